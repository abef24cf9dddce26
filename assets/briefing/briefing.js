// The briefing's picker, map and card. gwdash/exports/briefing.py makes the data.
// A card is markup in which the template has escaped the user's words; all other text is written with textContent.
"use strict";

class Briefing {
  static MOST_OPTIONS = 1000;

  constructor(data) {
    const byId = (id) => document.getElementById(id);
    Object.assign(this, { data, names: Briefing.toldApart(data.geometry.names, data.words.row), row: null });
    Object.assign(this, { picker: byId("place"), search: byId("search"), reading: byId("reading"), notes: byId("map-notes") });
    const changing = ["title", "priorities", "things", "details", "scenario-words"].filter(byId);
    const parts = Object.fromEntries(changing.map((id) => [id, byId(id).innerHTML]));
    this.periods = [...data.earlier.map((period) => ({ ...data, ...period })), { ...data, parts }];
    this.order = [...this.names.keys()].sort(this.byName(new Intl.Collator(document.documentElement.lang, { numeric: true })));
    this.printer = byId("print");
    for (const part of document.querySelectorAll(data.aspect ? ".maps, .picker, #print" : ".picker, #print")) part.hidden = false;
    document.body.style.setProperty("--aspect", data.aspect);
    if (data.aspect) this.map = GwMap.create(byId("map"), data.geometry, { onClick: (row) => this.turnTo(row) });
    this.listen();
    this.offerLayers(0);
    this.chooseFromAddress();
  }

  // The same map stays on show, if that period has it.
  showPeriod(index) {
    const name = this.data.names[this.shown];
    this.data = this.periods[index];
    for (const [id, markup] of Object.entries(this.data.parts)) if (markup) document.getElementById(id).innerHTML = markup;
    this.offerLayers(Math.max(this.data.names.indexOf(name), 0));
    this.choose(this.row);
  }

  offerLayers(shown) {
    const holder = document.getElementById("layers");
    holder.replaceChildren();
    holder.hidden = this.data.names.length < 2;
    this.buttons = this.data.names.map((name, index) =>
      Object.assign(GwLegend.element("button", "", holder, name), { type: "button", onclick: () => this.showLayer(index) }),
    );
    if (this.map) this.showLayer(shown);
  }

  // Villages share names.
  static toldApart(names, word) {
    const counts = new Map();
    for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
    return names.map((name, row) => (counts.get(name) > 1 ? `${name} (${word} ${row + 1})` : name));
  }

  byName(collator) {
    return (a, b) => collator.compare(this.names[a], this.names[b]);
  }

  listen() {
    document.getElementById("period")?.addEventListener("change", ({ target }) => this.showPeriod(target.selectedIndex));
    this.picker.onchange = () => this.turnTo(this.picker.value === "" ? null : Number(this.picker.value));
    this.search?.addEventListener("input", () => this.find());
    document.querySelector("main").onclick = ({ target }) => {
      const line = target.closest("[data-place]");
      if (line) this.turnTo(Number(line.dataset.place));
    };
    this.printer.onclick = () => print();
    addEventListener("beforeprint", () => this.layOutForPaper(true));
    addEventListener("afterprint", () => this.layOutForPaper(false));
  }

  // The address keeps the place, so that a reload or a bookmark returns to it.
  chooseFromAddress() {
    const row = Number(location.hash.match(/^#place-(\d+)$/)?.[1]) - 1;
    this.choose(row in this.names ? row : null);
  }

  find() {
    const found = this.matches();
    found.length === 1 ? this.choose(found[0]) : this.fillPicker();
  }

  matches() {
    const wanted = (this.search?.value ?? "").trim().toLowerCase();
    return this.order.filter((row) => this.names[row].toLowerCase().includes(wanted));
  }

  fillPicker() {
    const found = this.matches();
    const rows = found.slice(0, Briefing.MOST_OPTIONS);
    if (this.row !== null && !rows.includes(this.row)) rows.unshift(this.row);
    const { choose, nothing_found, type_more } = this.data.words;
    const prompt = !found.length ? nothing_found : found.length > Briefing.MOST_OPTIONS ? type_more : choose;
    this.picker.replaceChildren(new Option(prompt, ""), ...rows.map((row) => new Option(this.names[row], row)));
    this.picker.value = this.row ?? "";
  }

  showLayer(index) {
    this.shown = index;
    this.buttons.forEach((button, other) => button.setAttribute("aria-pressed", other === index));
    this.map.show(this.data.layers[index], { selected: this.row });
    this.notes.textContent = this.data.notes[index];
  }

  choose(row) {
    this.row = row;
    this.fillPicker();
    this.map?.select(row);
    this.reading.replaceChildren();
    this.printer.textContent = this.data.words[row === null ? "print" : "print_card"];
    if (row !== null) this.data.cards ? this.read(this.data.cards[row]) : this.readFromMaps(row);
    try {
      history.replaceState(null, "", row === null ? location.href.split("#")[0] : `#place-${row + 1}`);
    } catch {
      // Some phones' file viewers allow no change of address.
    }
  }

  // On a phone the card is below the map, out of sight.
  turnTo(row) {
    this.choose(row);
    const { top } = this.reading.getBoundingClientRect();
    if (row !== null && (top < 0 || top > 0.7 * innerHeight)) this.reading.scrollIntoView({ behavior: "smooth" });
  }

  // A line travels as the number of its wording, and the figures that go between that wording's pieces.
  read(lines) {
    const unpacked = ([wording, ...figures]) => this.data.wordings[wording].map((piece, at) => piece + (figures[at] ?? "")).join("");
    this.reading.innerHTML = lines.map((line) => unpacked([line].flat())).join("\n");
  }

  readFromMaps(row) {
    const { element } = GwLegend;
    const card = element("article", "gb gb-card", this.reading);
    element("h2", "", card, this.names[row]);
    for (const layer of this.data.layers) {
      const figure = layer.scale && layer.details[0].texts[layer.details[0].textOf?.[row] ?? row];
      element("h3", "", card, layer.title);
      element("p", "", card, figure || layer.entries[layer.entryOf[row]].label);
    }
    element("p", "gb-small", card, this.data.words.no_cards);
  }

  // A browser prints without letting maps notice the page's width, so they are given their size beforehand.
  layOutForPaper(printing) {
    const { classList } = document.documentElement;
    const oneCard = this.row !== null;
    classList.toggle("paper", printing);
    classList.toggle("one-card", printing && oneCard);
    if (printing) this.unfolded = [...document.querySelectorAll(`${oneCard ? ".gb-more" : "details"}:not([open])`)];
    for (const folded of this.unfolded ?? []) folded.open = printing;
    if (!this.map) return;
    if (printing && !oneCard && this.data.cards) this.printOtherMaps();
    this.map.fitted = true;
    this.map.resize();
  }

  printOtherMaps() {
    const holder = document.getElementById("printed-maps");
    const others = this.data.layers.filter((layer) => layer !== this.map.layer);
    holder.replaceChildren();
    const printed = others.map(() => GwMap.create(GwLegend.element("div", "printed-map", holder), this.data.geometry));
    printed.forEach((map, index) => map.show(others[index]));
  }
}
