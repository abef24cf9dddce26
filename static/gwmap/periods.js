// The slider of a map with several periods. Every period's colours are already here, so moving it only repaints.
"use strict";

class GwPeriods {
  constructor(parent, { labels, ofRow }, shapes, onChange, onRelease) {
    Object.assign(this, { labels, ofRow, current: null, followed: null, asked: null });
    this.hasGaps = shapes.some((shape) => new Set(shape.rows.map((row) => ofRow[row])).size < labels.length);
    const bar = GwLegend.element("label", "gw-periods", parent);
    this.name = GwLegend.element("span", "", bar);
    this.slider = GwLegend.element("input", "", bar);
    this.label = GwLegend.element("output", "", bar);
    this.label.style.minWidth = `${Math.min(18, Math.max(...labels.map((label) => label.length)) + 1)}ch`;
    Object.assign(this.slider, { type: "range", min: 0, max: labels.length - 1, step: 1 });
    this.slider.addEventListener("input", () => {
      this.moveTo(this.slider.valueAsNumber);
      onChange();
    });
    this.slider.addEventListener("change", () => onRelease(this.current));
  }

  moveTo(period) {
    this.current = this.slider.value = period;
    this.label.textContent = this.slider.ariaValueText = this.labels[period];
  }

  // The slider starts at the last period that has values, and then stays put unless another row or period is chosen.
  show(layer, chosen, asked) {
    this.layer = layer;
    this.name.textContent = layer.words.period;
    if (this.current === null) {
      const last = this.ofRow.reduce((most, period, row) => (period > most && this.hasValue(row) ? period : most), -1);
      this.moveTo(last < 0 ? this.labels.length - 1 : last);
    }
    this.follow(chosen);
    if (asked !== null && asked !== this.asked) this.moveTo(asked);
    this.asked = asked;
  }

  follow(row) {
    if (row !== null && row !== this.followed) this.moveTo(this.ofRow[row]);
    this.followed = row;
  }

  // The layer with the words that count this period's places.
  worded() {
    const { layer, current } = this;
    const entries = layer.entries.map((entry) => ({ ...entry, label: entry.by_period[current] ?? entry.label }));
    return { ...layer, entries, subtitle: layer.subtitles[current] ?? layer.subtitle };
  }

  hasValue(row) {
    return !this.layer.entries[this.layer.entryOf[row]].blank;
  }

  rowsOf(shape) {
    return shape.rows.filter((row) => this.ofRow[row] === this.current);
  }

  // Undefined if the place has no row in this period.
  rowOf(shape) {
    const rows = this.rowsOf(shape);
    return rows.filter((row) => this.hasValue(row)).pop() ?? rows.pop();
  }
}
