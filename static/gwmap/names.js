// Places' names on a map: the largest places first, and as many as have room. Zooming in brings more.
"use strict";

const GwNames = (() => {
  const MOST = 120;

  // A regency goes by its bare name, and a city keeps its title. A period's label is on the slider.
  function short(name, hasPeriods) {
    const bare = (hasPeriods ? name.replace(/ \([^()]*\)$/, "") : name).replace(/^(Kabupaten|Kab\.|Kecamatan|Kec\.) /i, "");
    return bare.length > 24 ? `${bare.slice(0, 23)}…` : bare;
  }

  // `spots` have a name, and x and y in the pane's pixels. A name stands `below` a mark or a point.
  function draw(pane, spots, below) {
    const em = 0.92 * parseFloat(getComputedStyle(pane).fontSize);
    const gap = spots.length > 60 ? 7 : 0;
    const placed = [];
    for (const { name, x, y } of spots) {
      const half = 0.25 * em * name.length + 1;
      const isFree = (at) =>
        !placed.some((other) => Math.abs(other.x - x) < other.half + half + gap && Math.abs(other.y - at) < em + gap);
      const at = (below ? [y + em, y - em] : gap ? [y] : [y, y - 0.6 * em, y + 0.6 * em]).find(isFree);
      if (at === undefined) continue;
      Object.assign(GwLegend.element("span", "gw-name", pane, name).style, { left: `${x}px`, top: `${at}px` });
      if (placed.push({ x, y: at, half }) >= MOST) return;
    }
  }

  return { short, draw };
})();
