// A browser's tabs share one cookie, so it names the tab last used, or the one that is being reloaded. It ends when
// the browser closes. A second cookie, which lasts, is the key to the browser's saved studies.
(() => {
  const YEAR = 365 * 24 * 3600;
  const setCookie = (text) => {
    document.cookie = `${text}; Path=/; SameSite=Strict${location.protocol === "https:" ? "; Secure" : ""}`;
  };
  const claim = (state) => setCookie(`${window.gwdashTab.cookie}=${window.gwdashTab.note}${state}`);
  document.documentElement.lang = window.gwdashTab.language;
  claim("");
  const key = window.gwdashTab.browser;
  const isHeld = document.cookie.split("; ").includes(key);
  if (key && !(isHeld && window.gwdashKeyKept)) {
    if (!isHeld) setCookie(`${key}; Max-Age=${YEAR}`);
    // Some browsers drop a script's cookie after a week, so the server sets it again.
    window.gwdashKeyKept = true;
    fetch("keep-key", { method: "POST" }).catch(() => (window.gwdashKeyKept = false));
  }
  if (window.gwdashListening) return;
  window.gwdashListening = true;
  for (const name of ["focus", "pointerdown"]) addEventListener(name, () => claim(""));
  addEventListener("pagehide", () => claim(".left"));

  // Streamlit leaves the old page standing after it reconnects, even to a server that knows nothing of it.
  const askForPage = (socket) => {
    const button = document.querySelector(".st-key-reconnected button");
    if (socket.readyState !== socket.OPEN) return;
    if (button && !button.disabled) button.click();
    else setTimeout(askForPage, 100, socket);
  };
  // The cookie may name another tab, so a tab that reconnects says who it is, after Streamlit's own subprotocols.
  window.WebSocket = class extends WebSocket {
    constructor(address, protocols) {
      const isOurs = Array.isArray(protocols) && protocols[0] === "streamlit";
      super(address, isOurs ? [...protocols, `gwdash.${window.gwdashTab.note}`] : protocols);
      if (isOurs) this.addEventListener("open", () => setTimeout(askForPage, 100, this));
    }
  };
})();
