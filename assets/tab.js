// A browser's tabs share one cookie, so it names the tab last used, or the one that is being reloaded.
// It has no expiry date, and so ends when the browser closes.
(() => {
  const claim = (state) => {
    const { cookie, token } = window.gwdashTab;
    const secure = location.protocol === "https:" ? "; Secure" : "";
    document.cookie = `${cookie}=${token}${state}; Path=/; SameSite=Strict${secure}`;
  };
  document.documentElement.lang = window.gwdashTab.language;
  claim("");
  if (window.gwdashListening) return;
  window.gwdashListening = true;
  for (const name of ["focus", "pointerdown"]) addEventListener(name, () => claim(""));
  addEventListener("pagehide", () => claim(".left"));
})();
