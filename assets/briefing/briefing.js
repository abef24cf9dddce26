// The briefing's picker, map and reading pane. gwdash/exports/briefing.py makes the data.
// Text is only ever written with textContent, so a user's words stay words.
"use strict";

class Briefing {
  static MOST_OPTIONS = 1000;

  constructor(data) {
    const byId = (id) => document.getElementById(id);
    Object.assign(this, { data, names: Briefing.toldApart(data.geometry.names, data.words.row), row: null });
    Object.assign(this, { picker: byId("place"), search: byId("search"), reading: byId("reading"), notes: byId("map-notes") });
    this.buttons = [...byId("layers").children];
    this.order = [...this.names.keys()].sort(this.byName(new Intl.Collator(document.documentElement.lang, { numeric: true })));
    byId("explorer").hidden = false;
    document.body.style.setProperty("--aspect", data.aspect);
    this.map = GwMap.create(byId("map"), data.geometry, { onClick: (row) => this.choose(row) });
    this.listen();
    this.showLayer(0);
    this.chooseFromAddress();
  }

  // Villages share names, and so do the years of one place.
  static toldApart(names, word) {
    const counts = new Map();
    for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
    return names.map((name, row) => (counts.get(name) > 1 ? `${name} (${word} ${row + 1})` : name));
  }

  byName(collator) {
    return (a, b) => collator.compare(this.names[a], this.names[b]);
  }

  listen() {
    this.buttons.forEach((button, index) => (button.onclick = () => this.showLayer(index)));
    this.picker.onchange = () => this.turnTo(this.picker.value === "" ? null : Number(this.picker.value));
    this.search?.addEventListener("input", () => this.find());
    document.querySelectorAll("#all-places tbody tr").forEach((line, row) => {
      line.onclick = () => this.turnTo(row);
    });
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
    this.buttons.forEach((button, other) => button.setAttribute("aria-pressed", other === index));
    this.map.show(this.data.layers[index], { selected: this.row });
    this.notes.textContent = this.data.notes[index];
  }

  choose(row) {
    this.row = row;
    this.fillPicker();
    this.map.select(row);
    this.reading.replaceChildren();
    this.reading.classList.toggle("empty", row === null);
    if (row === null) return void this.add("p", "", this.reading, this.data.words.start);
    this.add("h2", "", this.reading, this.names[row]);
    this.data.places ? this.read(this.data.places[row]) : this.readFromMaps(row);
    try {
      history.replaceState(null, "", `#place-${row + 1}`);
    } catch {
      // Some phones' file viewers allow no change of address.
    }
  }

  // On a phone the reading pane is below the map, out of sight.
  turnTo(row) {
    this.choose(row);
    const { top } = this.reading.getBoundingClientRect();
    if (row !== null && (top < 0 || top > 0.7 * innerHeight)) this.reading.scrollIntoView({ behavior: "smooth" });
  }

  read([headline, outcome, caution, factors]) {
    this.add("p", "headline", this.reading, this.sentence(headline));
    if (caution) this.add("p", "caution warning", this.reading, this.sentence(caution));
    if (outcome) this.add("p", "outcome", this.reading, this.sentence(outcome));
    for (const [factor, direction, sentence, ...comparisons] of factors) {
      const item = this.addFactor(factor, direction);
      this.add("p", "", item, this.sentence(sentence));
      this.add("p", "small", item, comparisons.map((packed) => this.sentence(packed)).join(" "));
    }
  }

  readFromMaps(row) {
    this.data.layers.slice(0, this.data.factors).forEach((layer, factor) => {
      this.add("p", "", this.addFactor(factor, null), layer.entries[layer.entryOf[row]].label);
    });
    this.add("p", "small", this.reading, this.data.words.no_sentences);
  }

  addFactor(factor, direction) {
    const item = this.add("div", "factor", this.reading);
    if (direction) this.add("b", `sign ${direction}`, item, this.data.signs[direction]).ariaHidden = true;
    const name = this.add("button", "", this.add("h3", "", item), this.buttons[factor].textContent);
    name.title = this.data.words.show_map;
    name.onclick = () => (this.showLayer(factor), this.map.root.scrollIntoView({ block: "nearest", behavior: "smooth" }));
    return item;
  }

  // A sentence travels as the number of its wording, and the figures that go between that wording's pieces.
  sentence([wording, ...figures]) {
    return this.data.wordings[wording].map((piece, index) => piece + (figures[index] ?? "")).join("");
  }

  add(...description) {
    return GwLegend.element(...description);
  }

  // A browser prints without letting maps notice the page's width, so they are given their size beforehand.
  layOutForPaper(printing) {
    document.documentElement.classList.toggle("paper", printing);
    if (printing && this.data.places) {
      const holders = [...document.querySelectorAll(".printed-map")]; // of the first factors: those clear somewhere
      this.printedMaps ??= holders.map((holder) => GwMap.create(holder, this.data.geometry));
      this.printedMaps.forEach((map, factor) => map.show(this.data.layers[factor], { selected: this.row }));
    }
    this.map.fitted = true;
    this.map.resize();
  }
}
