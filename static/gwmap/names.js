// The words on a map: groups' marks and places' names. None overprints another, and zooming in brings more.
// A spot is a shape with its name, and x and y in the pane's pixels.
"use strict";

class GwNames {
  static CROWDED = 150;
  static MOST = 120;
  static WAYS = [[0.7, -0.7], [0.7, 0.7], [-0.7, -0.7], [-0.7, 0.7], [0, -1], [0, 1], [1, 0], [-1, 0]];
  static ruler = document.createElement("canvas").getContext("2d");

  // A period's label is on the slider.
  static ofPlace = (name, hasPeriods) => (hasPeriods ? name.replace(/ \([^()]*\)$/, "") : name);

  // A regency goes by its bare name, and a city keeps its title.
  static short(name) {
    const bare = name.replace(/^(Kabupaten|Kab\.|Kecamatan|Kec\.) /i, "");
    return bare.length > 24 ? `${bare.slice(0, 23)}…` : bare;
  }

  // `room` is the part of the pane that is in sight.
  constructor(pane, room) {
    const { fontSize, fontFamily } = getComputedStyle(pane);
    Object.assign(this, { pane, room, em: parseFloat(fontSize), taken: [], named: new Set() });
    GwNames.ruler.font = `600 ${fontSize} ${fontFamily}`;
  }

  halfWidth = (text) => GwNames.ruler.measureText(text).width / 2 + 2;

  takes(x, y, half, gap = 0, tall = 0.58 * this.em) {
    const { min, max } = this.room;
    if (x - half < min.x || x + half > max.x || y - tall < min.y || y + tall > max.y) return false;
    const touches = (other) =>
      Math.abs(other.x - x) < other.half + half + gap && Math.abs(other.y - y) < other.tall + tall + gap;
    return !this.taken.some(touches) && this.taken.push({ x, y, half, tall }) > 0;
  }

  put(className, text, x, y, style = {}) {
    Object.assign(GwLegend.element("span", className, this.pane, text).style, { left: `${x}px`, top: `${y}px` }, style);
    return true;
  }

  // Among many places a name covers several, so a dot and a short line show which is meant.
  pointOut(spots) {
    for (const { x, y } of spots) this.taken.push({ x, y, half: 2, tall: 2 });
    for (const { shape, name, x, y } of spots) {
      const [text, half] = [GwNames.short(name), this.halfWidth(GwNames.short(name))];
      const tries = ([right, down], reach) => {
        const at = [x + right * reach + Math.sign(right) * half, y + down * (reach + (right ? 0 : 0.58 * this.em))];
        if (!this.takes(...at, half)) return false;
        this.put("gw-pointer", "", x, y, { width: `${reach}px`, rotate: `${Math.atan2(down, right)}rad` });
        this.named.add(shape);
        return this.put("gw-label", text, ...at);
      };
      [9, 24, 40].some((reach) => GwNames.WAYS.some((way) => tries(way, reach)));
    }
  }

  // The largest places first. A name stands `beside` a mark or a point, and otherwise on its place.
  name(spots, beside) {
    const [gap, line] = [spots.length > 60 ? 3 : 0, 1.17 * this.em];
    for (const { shape, name, x, y } of spots) {
      if (this.named.size >= GwNames.MOST) return;
      if (this.named.has(shape)) continue;
      const [text, half] = [GwNames.short(name), this.halfWidth(GwNames.short(name)) - 1];
      const left = Math.min(Math.max(x, this.room.min.x + half + 1), this.room.max.x - half - 1);
      const lifts = beside ? [1.25, -1.25] : gap ? [0] : [0, -0.6, 0.6];
      const lift = lifts.find((each) => this.takes(left, y + each * line, half, gap));
      if (lift !== undefined) this.put("gw-label", text, left, y + lift * line) && this.named.add(shape);
    }
  }

  // Each entry's largest place first, then others while there is room. These spots have an entry and a girth.
  mark(spots) {
    const most = this.taken.length + 160;
    const halves = new Map([...new Set(spots.map(({ entry }) => entry))].map((e) => [e, this.halfWidth(e.mark)]));
    const place = ({ entry, x, y }, gap) =>
      this.taken.length < most &&
      this.takes(x, y, halves.get(entry), gap) &&
      this.put("gw-mark", entry.mark, x, y, { color: entry.ink, background: entry.colour });
    const members = [...halves.keys()].map((entry) => spots.filter((spot) => spot.entry === entry));
    for (const own of members.sort((a, b) => a.length - b.length)) own.some((spot) => place(spot, 0));
    // Among a few places a mark must not hide its own; among many it stands for a patch of them.
    const gap = spots.length > 600 ? 46 : spots.length > 70 ? 22 : 0;
    for (const spot of spots) {
      const least = spots.length > 600 ? 0 : gap ? 6 : 1.4 * halves.get(spot.entry);
      if (!spot.shape.rings.length || spot.girth > least) place(spot, gap);
    }
  }
}
