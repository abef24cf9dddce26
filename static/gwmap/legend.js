// A map's legend and tooltip. All text is set with textContent, so users' names are never read as HTML.
"use strict";

const GwLegend = (() => {
  const LISTED_ROWS = 6;

  function element(tag, className, parent, text = "") {
    const made = L.DomUtil.create(tag, className, parent);
    made.textContent = text;
    return made;
  }

  function swatch(entry, parent) {
    const box = element("span", "gw-swatch", parent);
    const svg = GwPainters.svgElement("svg", {}, box);
    GwPainters.svgElement("rect", { width: "100%", height: "100%", fill: GwPainters.svgFill(entry) }, svg);
    element("span", "", box, entry.mark).style.color = entry.ink;
    box.classList.toggle("gw-outlined", Boolean(entry.outlined));
  }

  // `spotlight` is told the entries under the pointer, or null.
  function draw(container, layer, spotlight, withAbsent) {
    const watch = (node, entries) => {
      node.addEventListener("mouseenter", () => spotlight(entries));
      node.addEventListener("mouseleave", () => spotlight(null));
    };
    container.replaceChildren();
    if (layer.scale) drawScale(element("div", "gw-scale", container), layer, watch);
    const list = element("div", "gw-swatches", container);
    const longest = Math.max(2, ...layer.swatches.map((index) => layer.entries[index].mark.length));
    list.style.setProperty("--mark-width", `calc(${0.88 * Math.min(longest, 9)}ch + 11px)`);
    const item = (entry, label) => {
      const made = element("div", "gw-item", list);
      swatch(entry, made);
      element("span", "", made, label);
      return made;
    };
    layer.gradeKeys.forEach((key, grade) => watch(item(key, key.label), layer.scale.bars[grade]));
    for (const index of layer.swatches) watch(item(layer.entries[index], layer.entries[index].label), [index]);
    if (withAbsent) item(layer.absent, layer.absent.label);
    if (layer.flagged.length) item({ colour: "#ffffff", ink: "#1c2b33", pattern: "dotted" }, layer.flag);
    if (layer.ring) item({ colour: "#ffffff", pattern: "solid" }, layer.words.ring).classList.add("gw-ring-key");
  }

  function drawScale(grid, layer, watch) {
    const { ticks, bars } = layer.scale;
    const widest = Math.max(...ticks.map((tick) => tick.length));
    grid.style.setProperty("--class-width", `${Math.max(5, widest + 1.5)}ch`);
    grid.style.setProperty("--classes", ticks.length - 1);
    const ramp = element("div", "gw-bar", grid);
    bars[0].forEach((index, order) => {
      const cell = element("span", "", ramp);
      cell.style.background = layer.entries[index].colour;
      watch(cell, bars.map((bar) => bar[order]));
    });
    const row = element("div", "gw-ticks", grid);
    for (const tick of ticks) element("span", "", element("span", "", row), tick);
  }

  // On a narrow map the ticks would run into each other, so every other one drops to a second line.
  function staggerTicks(container) {
    const row = container.querySelector(".gw-ticks");
    if (!row) return;
    const boxes = Array.from(row.children, (tick) => tick.firstChild.getBoundingClientRect());
    row.classList.toggle(
      "gw-staggered",
      boxes.some((box, index) => index && box.left < boxes[index - 1].right + 3),
    );
  }

  function fillTooltip(box, layer, name, shown, rows) {
    box.replaceChildren();
    element("div", "gw-name", box, name);
    if (layer.swatches.includes(layer.entryOf[shown])) {
      const entry = layer.entries[layer.entryOf[shown]];
      const item = element("div", "gw-item", box);
      swatch(entry, item);
      element("span", "", item, entry.label);
    }
    const lines = element("div", "gw-lines", box);
    for (const detail of layer.details) {
      const texts = rows.map((row) => textOf(detail, row));
      if (texts.every((text) => !text)) continue;
      const listed = new Set(texts).size === 1 ? texts.slice(0, 1) : texts.map((text) => text || "–");
      element("span", "", lines, detail.label);
      element("b", "", lines, (listed.length > LISTED_ROWS ? "… " : "") + listed.slice(-LISTED_ROWS).join(" · "));
    }
    if (layer.flagged.includes(shown)) element("div", "gw-flag", box, layer.flag);
  }

  const textOf = (detail, row) => detail.texts[detail.textOf ? detail.textOf[row] : row];

  return { draw, element, fillTooltip, staggerTicks };
})();
