// Saves a chart as it stands in the browser: a plotly chart, or a lesson's sketch. See gwdash/ui/figures.py.
const SVG = "http://www.w3.org/2000/svg";
const FONT = "Arial, Helvetica, sans-serif";
// Laid out in pixels, so that letters come to about 8 points on paper; then enlarged to the pixels of a PNG.
const SIZES = {
  page: { width: 760, millimetres: 160, pixels: 1890 },
  column: { width: 440, millimetres: 85, pixels: 2010 },
  slide: { width: 800, height: 450, millimetres: 338.7, pixels: 1920 },
};
// The house colours are equally light, so in grey they are moved apart.
const TONES = { "29,118,176": 140, "201,80,15": 0, "68,53,143": 70 };

function add(parent, name, attributes, text = "") {
  const made = parent.appendChild(document.createElementNS(SVG, name));
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.textContent = text;
  return made;
}

async function fromPlotly(chart, width, height) {
  const layout = { ...chart.layout, paper_bgcolor: "#fff", font: { ...chart.layout.font, family: FONT } };
  const options = { format: "svg", width, height, imageDataOnly: true };
  const markup = await window.Plotly.toImage({ data: chart.data, layout }, options);
  return new DOMParser().parseFromString(markup, "image/svg+xml").documentElement;
}

// A sketch's lines are in percentages, with a width that would not grow with the picture.
function inPixels(stretched, { width, height }) {
  const path = stretched.firstChild;
  const corner = (_, x, y) => `${((x * width) / 100).toFixed(2)} ${((y * height) / 100).toFixed(2)}`;
  path.setAttribute("d", path.getAttribute("d").replace(/(-?[\d.]+) (-?[\d.]+)/g, corner));
  path.removeAttribute("vector-effect");
  stretched.removeAttribute("viewBox");
}

// A sketch is SVG laid out by CSS, so each piece is copied to where it stands.
function fromSketch(sketch, width, height) {
  const before = sketch.style.cssText;
  Object.assign(sketch.style, { width: `${width}px`, height: `${height}px`, padding: "8px 16px", fontFamily: FONT });
  const whole = sketch.getBoundingClientRect();
  const svg = document.createElementNS(SVG, "svg");
  const group = add(svg, "g", { "font-family": FONT, "font-size": 15, fill: "#1c2b33" });
  add(group, "rect", { width, height, fill: "#fff" });
  for (const piece of sketch.querySelectorAll(".frame, .legend svg, .legend span span, .x-label, .y-label")) {
    const box = piece.getBoundingClientRect();
    const place = { x: box.left - whole.left, y: box.top - whole.top, width: box.width, height: box.height };
    if (piece instanceof SVGElement) {
      const copy = add(group, "svg", { ...place, overflow: "visible" });
      copy.append(...piece.cloneNode(true).children);
      copy.querySelectorAll("svg[viewBox]").forEach((stretched) => inPixels(stretched, box));
      continue;
    }
    const turn = piece.matches(".y-label") ? -90 : 0;
    const transform = `translate(${place.x + box.width / 2} ${place.y + box.height / 2}) rotate(${turn})`;
    add(group, "text", { transform, dy: "0.35em", "text-anchor": "middle" }, piece.textContent);
  }
  sketch.style.cssText = before;
  return svg;
}

function turnGrey(svg) {
  const tone = (channels) => TONES[channels] ?? Math.round(0.299 * channels[0] + 0.587 * channels[1] + 0.114 * channels[2]);
  const three = (channels) => Array(3).fill(tone(channels)).join(",");
  const inHex = (level) => `#${level.toString(16).padStart(2, "0").repeat(3)}`;
  const hex = (digits) => digits.match(/../g).map((pair) => parseInt(pair, 16));
  for (const node of svg.querySelectorAll("*")) {
    for (const name of ["style", "fill", "stroke", "stop-color"].filter((each) => node.hasAttribute(each))) {
      const grey = node
        .getAttribute(name)
        .replace(/(rgba?\()(\d+), ?(\d+), ?(\d+)/g, (_, start, ...rest) => start + three(rest.slice(0, 3).map(Number)))
        .replace(/(?<![("'])#([0-9a-f]{6})(?=([0-9a-f]{2})?\b)/gi, (_, digits) => inHex(tone(hex(digits))));
      node.setAttribute(name, grey);
    }
  }
  const filter = add(svg, "filter", { id: "grey", "color-interpolation-filters": "sRGB" });
  add(filter, "feColorMatrix", { type: "saturate", values: 0 });
  for (const image of svg.querySelectorAll("image")) image.setAttribute("filter", "url(#grey)");
}

async function asPng(markup, width, height) {
  const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(markup)}` });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d").drawImage(image, 0, 0, width, height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

async function save({ key, size, grey }, format) {
  const frame = document.querySelector(`.st-key-figure_${key.replace(/[^\w-]/g, "-")}`);
  const chart = frame.querySelector(".js-plotly-plot");
  const sketch = [...frame.querySelectorAll("*")].map((host) => host.shadowRoot?.querySelector(".sketch")).find(Boolean);
  const { width, height = Math.max((chart ?? sketch).clientHeight, 320), millimetres, pixels } = SIZES[size];
  const svg = chart ? await fromPlotly(chart, width, height) : fromSketch(sketch, width, height);
  if (grey) turnGrey(svg);
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  svg.setAttribute("width", `${millimetres}mm`);
  svg.setAttribute("height", `${((millimetres * height) / width).toFixed(1)}mm`);
  const markup = new XMLSerializer().serializeToString(svg);
  const file =
    format === "svg"
      ? new Blob([markup], { type: "image/svg+xml" })
      : await asPng(markup, pixels, Math.round((pixels * height) / width));
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: `${key}.${format}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export default ({ data, parentElement }) => {
  const box = parentElement.querySelector("#buttons");
  const said = Object.assign(document.createElement("small"), { hidden: true, textContent: data.failed });
  const button = (format) =>
    Object.assign(document.createElement("button"), {
      textContent: format.toUpperCase(),
      onclick: () => save(data, format).then(() => (said.hidden = true), () => (said.hidden = false)),
    });
  box.replaceChildren(button("png"), button("svg"), said);
};
