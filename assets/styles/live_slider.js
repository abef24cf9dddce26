// A slider that reports while it is dragged. It waits for each value to come back before it sends the next,
// so a quick drag skips steps instead of queueing them.
export default function ({ data, parentElement, setStateValue }) {
  const input = parentElement.querySelector("input");
  const show = () => {
    parentElement.querySelector("output").textContent = input.ariaValueText = data.names[input.value];
  };
  const send = () => {
    if (Number(input.value) === data.index && input.awaited === undefined) return;
    input.awaited = Number(input.value);
    setStateValue("moved", { index: input.awaited, at: Date.now() });
  };
  parentElement.querySelector("span").textContent = data.label;
  const dragged = input.awaited !== undefined && input.dataset.grid === data.grid;
  input.dataset.grid = data.grid;
  if (!dragged) {
    Object.assign(input, { max: data.names.length - 1, value: data.index, awaited: undefined });
  } else if (input.awaited === data.index) {
    input.awaited = undefined;
    send();
  }
  show();
  input.oninput = () => (show(), input.awaited === undefined && send());
  input.onchange = () => input.awaited !== Number(input.value) && send();
}
