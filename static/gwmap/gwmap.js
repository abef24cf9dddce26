// A map of one dataset: heading, Leaflet map, legend and credit. gwdash/maps/web.py makes the data.
//
//   const map = GwMap.create(element, geometry, { onClick: (row) => ..., basemap: false });
//   map.show(layer, { selected: row });
"use strict";

class GwMap {
  static TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";

  // In an element that has a height.
  static create(parent, geometry, options = {}) {
    const crs = geometry.geographic ? L.CRS.EPSG3857 : L.CRS.Simple;
    const map = L.map(L.DomUtil.create("div"), { crs, zoomControl: false, attributionControl: false });
    return new GwMap(parent, map, geometry, options);
  }

  // Around the map that folium made in streamlit-folium's frame.
  static inStreamlit(map, geometry) {
    document.documentElement.classList.add("gw-framed");
    GwMap.borrowFonts();
    // Every report says what is on show, which a download then repeats.
    const report = (news) => {
      clearTimeout(made.waiting);
      made.reported = JSON.stringify(made.onShow());
      window.Streamlit.setComponentValue({ ...news, shown: made.onShow(), at: Date.now() });
    };
    const [onClick, onPeriod] = [(row) => report({ row }), (period) => report({ period })];
    const onChange = () => {
      clearTimeout(made.waiting);
      made.waiting = setTimeout(() => JSON.stringify(made.onShow()) !== made.reported && report({}), 700);
    };
    const frame = GwLegend.element("div", "gw-frame", document.body);
    const made = new GwMap(frame, map, geometry, { onClick, onPeriod, onChange, basemap: true });
    made.reported = JSON.stringify(made.onShow());
    return made;
  }

  // A frame does not inherit the page's typeface, but may load the same files.
  static borrowFonts() {
    const page = window.frameElement?.ownerDocument;
    if (!page) return;
    const style = document.head.appendChild(document.createElement("style"));
    for (const sheet of page.styleSheets) {
      if (sheet.href && new URL(sheet.href).origin !== location.origin) continue;
      const absolute = (_, url) => `url("${new URL(url, sheet.href ?? page.baseURI)}")`;
      for (const rule of sheet.cssRules) {
        if (rule.type === CSSRule.FONT_FACE_RULE) style.append(rule.cssText.replace(/url\("([^"]+)"\)/g, absolute));
      }
    }
    const text = window.parent.getComputedStyle(window.frameElement.parentElement);
    document.documentElement.style.setProperty("--gw-font", `14px/1.25 ${text.fontFamily}`);
  }

  constructor(parent, map, geometry, { onClick = null, onPeriod = null, onChange = () => {}, basemap = false }) {
    Object.assign(this, { map, geometry, onClick, onChange, names: null, fitted: true, outlines: {}, buttons: {} });
    Object.assign(map.options, { zoomSnap: 0, zoomDelta: 0.75 });
    const [west, south, east, north] = geometry.bounds;
    this.bounds = L.latLngBounds([south, west], [north, east]);
    this.buildFrame(parent);
    map.setView(this.bounds.getCenter(), 1, { animate: false });
    this.fit();
    ["gwDots", "gwOutlines", "gwMarks"].forEach((name, index) => (map.createPane(name).style.zIndex = 410 + index));
    map.getPane("gwMarks").classList.add("leaflet-zoom-hide");
    map.createPane("gwBehind").style.zIndex = 350;
    for (const ring of geometry.outlines) L.polygon(ring, { className: "gw-behind", interactive: false, pane: "gwBehind" }).addTo(map);
    this.shapes = this.decode(geometry);
    this.painter = GwPainters.create(map, this.shapes);
    const repaint = () => (this.drawWords(), this.paint(null), this.hover(null), this.drawMarks());
    const report = (period) => (this.periods.asked === null ? onChange() : onPeriod?.(period));
    this.periods = geometry.periods && new GwPeriods(this.heading, geometry.periods, this.shapes, repaint, report);
    this.addButtons(basemap && geometry.geographic);
    if (geometry.geographic) L.control.scale({ imperial: false, maxWidth: 110 }).addTo(map);
    this.listen();
  }

  buildFrame(parent) {
    const { element } = GwLegend;
    this.root = element("figure", "gw-map", parent);
    const heading = (this.heading = element("figcaption", "gw-heading", this.root));
    this.title = element("div", "gw-title", heading);
    this.subtitle = element("div", "gw-subtitle", heading);
    this.stage = element("div", "gw-stage", this.root);
    this.stage.appendChild(this.map.getContainer());
    this.tooltip = element("div", "gw-tooltip", this.root);
    this.tooltip.hidden = true;
    this.legend = element("div", "gw-legend", this.root);
    this.credit = element("div", "gw-credit", this.root, this.geometry.credit);
  }

  decode({ bounds, step, anchors, rings, lengths, corners, shapeOf }) {
    const reader = (moves) => {
      let [at, x, y] = [0, 0, 0];
      return () => {
        x += moves[at++];
        y += moves[at++];
        // One whole number for the spot, so that neighbours' corners can be matched.
        return { ...this.map.project([bounds[1] + y * step, bounds[0] + x * step], 0), spot: x * 2 ** 20 + y };
      };
    };
    const [nextAnchor, nextCorner] = [reader(anchors), reader(corners)];
    let ringsRead = 0;
    const shapes = Array.from({ length: anchors.length / 2 }, (_, index) => {
      const { x, y } = nextAnchor();
      const shape = { x, y, left: x, right: x, top: y, bottom: y, rings: [], spots: [] };
      shape.rows = shapeOf ? [] : [index];
      for (let count = rings[index] ?? 0; count > 0; count--) {
        const ring = new Float64Array(2 * lengths[ringsRead++]);
        const spots = new Float64Array(ring.length / 2);
        for (let i = 0; i < ring.length; i += 2) {
          ({ x: ring[i], y: ring[i + 1], spot: spots[i / 2] } = nextCorner());
          shape.left = Math.min(shape.left, ring[i]);
          shape.right = Math.max(shape.right, ring[i]);
          shape.top = Math.min(shape.top, ring[i + 1]);
          shape.bottom = Math.max(shape.bottom, ring[i + 1]);
        }
        shape.rings.push(ring);
        shape.spots.push(spots);
      }
      shape.size = Math.max(shape.right - shape.left, shape.bottom - shape.top);
      shape.girth = Math.sqrt(shape.rings.reduce((most, ring) => Math.max(most, GwMap.area(ring)), 0));
      return shape;
    });
    shapeOf?.forEach((index, row) => shapes[index]?.rows.push(row));
    return shapes;
  }

  addButtons(withBasemap) {
    const actions = {
      in: ["M8 3v10M3 8h10", () => this.map.zoomIn()],
      out: ["M3 8h10", () => this.map.zoomOut()],
      fit: ["M3 6V3h3M10 3h3v3M13 10v3h-3M6 13H3v-3", () => (this.fit(), this.onChange())],
      names: ["M3.5 13L8 3l4.5 10M5.2 9.5h5.6", () => this.toggleNames()],
      basemap: ["M8 2.5l6 3.3-6 3.3-6-3.3zM2 9.7l6 3.3 6-3.3", () => this.toggleBasemap()],
    };
    if (!withBasemap) delete actions.basemap;
    const bar = GwLegend.element("div", "gw-buttons", this.root);
    for (const [name, [icon, action]] of Object.entries(actions)) {
      const button = (this.buttons[name] = GwLegend.element("button", `gw-${name}`, bar));
      GwPainters.svgElement("path", { d: icon }, GwPainters.svgElement("svg", { viewBox: "0 0 16 16" }, button));
      Object.assign(button, { type: "button", onclick: action });
    }
  }

  listen() {
    const { map } = this;
    // The wheel scrolls the page until the map has been clicked.
    map.scrollWheelZoom.disable();
    map.on("mousedown", () => map.scrollWheelZoom.enable());
    this.stage.addEventListener("mouseleave", () => (map.scrollWheelZoom.disable(), this.hover(null)));
    map.on("mousemove", (event) => this.hover(this.shapeAt(event.latlng), event.containerPoint));
    map.on("click", (event) => this.click(event));
    map.on("movestart", () => {
      this.hover(null);
      if (!this.fitting) this.fitted = false;
    });
    map.on("moveend", () => this.fitting || (this.redraw(), this.onChange()));
    const observer = new ResizeObserver(() => this.resize());
    [this.root, this.stage].forEach((node) => observer.observe(node));
  }

  // Given a `period`, the map reports each move of its slider, so that the page can follow.
  show(layer, { selected = null, clickable = true, large = false, period = null } = {}) {
    if (this.names && layer.names !== this.layer.names) (this.names = null), this.onChange();
    Object.assign(this, { layer, clickable: clickable && Boolean(this.onClick) });
    this.root.classList.toggle("gw-large", large);
    this.title.textContent = layer.title;
    for (const [name, button] of Object.entries(this.buttons)) button.title = button.ariaLabel = layer.words[name];
    this.periods?.show(layer, selected ?? layer.centre, period);
    this.drawWords();
    this.paint(null);
    this.hover(null);
    this.outlines.ring?.remove();
    const dashed = { className: "gw-ring", interactive: false, pane: "gwOutlines" };
    this.outlines.ring = layer.ring && L.polyline(layer.ring, dashed).addTo(this.map);
    this.selected = this.shapeOfRow(selected ?? layer.centre);
    this.resize();
    this.root.dataset.shown = Number(this.root.dataset.shown ?? 0) + 1;
  }

  // What the visitor has changed: the names, the period, and the view as shares of the whole map.
  onShow() {
    const [west, south, east, north] = this.geometry.bounds;
    const seen = this.fitted ? null : this.map.getBounds();
    const across = (x) => (x - west) / (east - west);
    const up = (y) => (y - south) / (north - south);
    const view = seen && [across(seen.getWest()), up(seen.getSouth()), across(seen.getEast()), up(seen.getNorth())];
    return { names: this.names, period: this.periods?.current ?? null, view };
  }

  drawWords() {
    this.worded = this.periods?.worded() ?? this.layer;
    this.subtitle.textContent = this.worded.subtitle;
    GwLegend.draw(this.legend, this.worded, (entries) => this.paint(entries), this.periods?.hasGaps);
    GwLegend.staggerTicks(this.legend);
  }

  select(row) {
    this.selected = this.shapeOfRow(row);
    if (this.periods && this.layer) {
      this.periods.followed = null;
      this.periods.follow(row);
      this.drawWords();
      this.paint(null);
    }
    this.redraw();
  }

  shapeOfRow(row) {
    return (row !== null && this.shapes[this.geometry.shapeOf ? this.geometry.shapeOf[row] : row]) || null;
  }

  shownRow(shape) {
    if (this.periods) return this.periods.rowOf(shape);
    return this.layer.shownRows ? this.layer.shownRows[this.geometry.shapeOf[shape.rows[0]]] : shape.rows[0];
  }

  paint(spotlit) {
    const { entries, entryOf } = this.layer;
    const plain = entries.map((entry, index) => ({ ...entry, dimmed: spotlit !== null && !spotlit.includes(index) }));
    const dotted = plain.map((paint) => ({ ...paint, pattern: "dotted" }));
    const flagged = new Set(this.layer.flagged);
    const absent = { ...this.layer.absent, dimmed: spotlit !== null };
    const paintOf = (row) => (flagged.has(row) ? dotted : plain)[entryOf[row]] ?? absent;
    const paints = this.shapes.map((shape) => paintOf(this.shownRow(shape)));
    this.painter.paint(paints);
    this.outlineTogether(this.shapes.filter((_, index) => paints[index].outlined));
  }

  outlineTogether(shapes) {
    if (shapes.length === this.together?.length && shapes.every((shape, at) => shape === this.together[at])) return;
    const { map } = this;
    const size = map.project(this.bounds.getNorthEast(), 0).distanceTo(map.project(this.bounds.getSouthWest(), 0));
    const lines = GwPainters.around(shapes, size / 250).map((line) => line.map((corner) => map.unproject(corner, 0)));
    const fine = this.shapes.length > GwNames.CROWDED ? " gw-fine" : "";
    const stroke = (name) => L.polyline(lines, { className: name + fine, interactive: false, pane: "gwOutlines", smoothFactor: 0.5 });
    this.together = shapes;
    this.outlines.together?.remove();
    this.outlines.together = L.layerGroup(["gw-around-rim", "gw-around"].map(stroke));
    if (lines.length) this.outlines.together.addTo(map);
  }

  // A long list of groups goes beside the map when that leaves the map larger.
  placeLegend() {
    const spread = this.map
      .project(this.bounds.getNorthEast(), 0)
      .subtract(this.map.project(this.bounds.getSouthWest(), 0));
    const magnification = (beside) => {
      this.root.classList.toggle("gw-beside", beside);
      return Math.min(this.stage.clientWidth / spread.x, this.stage.clientHeight / -spread.y);
    };
    this.root.classList.toggle("gw-narrow", this.root.clientWidth < 480);
    const possible = !this.layer.scale && this.root.clientWidth >= 560;
    this.root.classList.toggle("gw-beside", possible && magnification(true) > magnification(false));
    GwLegend.staggerTicks(this.legend);
  }

  resize() {
    if (!this.layer || !this.root.clientWidth) return;
    this.placeLegend();
    this.fitting = true;
    this.map.invalidateSize({ animate: false });
    this.fitting = false;
    this.fitted ? this.fit() : this.redraw();
  }

  fit() {
    const { map } = this;
    const size = map.getSize();
    if (size.x < 60 || size.y < 60) return;
    const margin = Math.min(36, 0.07 * Math.min(size.x, size.y));
    this.fitting = true;
    map.options.minZoom = -10;
    const zoom = map.getBoundsZoom(this.bounds, false, L.point(margin, margin));
    const centre = map
      .project(this.bounds.getNorthEast(), 0)
      .add(map.project(this.bounds.getSouthWest(), 0))
      .divideBy(2);
    const offset = map.latLngToContainerPoint(map.unproject(centre, 0)).distanceTo(size.divideBy(2));
    if (Math.abs(zoom - map.getZoom()) > 1e-6 || offset > 3) {
      // A reset leaves the paths at a fraction of a pixel, and so blurred, until the end of a move.
      map.setView(map.unproject(centre, 0), zoom, { reset: true }).fire("moveend");
    }
    Object.assign(map.options, { minZoom: zoom - 2, maxZoom: Math.max(zoom + 9, 12) });
    Object.assign(this, { fitting: false, fitted: true, fittedZoom: zoom });
    this.redraw();
  }

  redraw() {
    if (!this.layer || this.fittedZoom === undefined) return;
    const zoom = this.map.getZoom();
    this.scale = 2 ** zoom;
    this.radius = GwPainters.pointRadius(this.shapes, this.map, 2 ** (zoom - this.fittedZoom));
    this.painter.view(this.scale, this.radius);
    this.outline("halo", this.selected);
    this.outline("selected", this.selected);
    this.drawMarks();
  }

  outline(name, shape) {
    this.outlines[name]?.remove();
    if (!shape) return;
    // An outline would blot out a small area, so that gets a circle around it.
    const round = shape.girth * this.scale < 11;
    const radius = shape.rings.length
      ? Math.min((shape.size * this.scale) / 2 + 5, 14)
      : Math.max(this.radius + 1.5, 4);
    const options = { className: `gw-${name}`, interactive: false, fill: false, pane: "gwOutlines", radius };
    const outline = GwPainters.leafletShape(this.map, round ? { ...shape, rings: [] } : shape, options);
    this.outlines[name] = outline.addTo(this.map);
  }

  drawMarks() {
    const { map, layer, scale } = this;
    const pane = map.getPane("gwMarks");
    const [names, marked] = [this.names ?? layer.names, layer.entries.some((entry) => entry.mark)];
    pane.replaceChildren();
    this.buttons.names.ariaPressed = names !== "none";
    if ((names === "none" && !marked) || !scale) return;
    const [view, origin] = [map.getPixelBounds(), map.getPixelOrigin()];
    const inView = ({ x, y }) =>
      x * scale > view.min.x && x * scale < view.max.x && y * scale > view.min.y && y * scale < view.max.y;
    const spotOf = (shape) => ({
      shape,
      name: names === "none" ? "" : GwNames.ofPlace((this.geometry.areas ?? this.geometry.names)[shape.rows[0]], Boolean(this.periods)),
      entry: layer.entries[layer.entryOf[this.shownRow(shape)]] ?? layer.absent,
      girth: shape.girth * scale,
      x: shape.x * scale - origin.x,
      y: shape.y * scale - origin.y,
    });
    const seen = this.shapes.filter(inView).sort((a, b) => b.girth - a.girth).map(spotOf);
    const words = new GwNames(pane, { min: view.min.subtract(origin), max: view.max.subtract(origin) });
    const crowded = seen.length > GwNames.CROWDED;
    if (names === "mentioned" || (names !== "none" && (crowded || (layer.mentioned.length && seen.length > 60)))) {
      const extremes = (layer.extremes[this.periods?.current ?? 0] ?? []).map((index) => this.shapes[index]);
      const mentioned = layer.mentioned.flatMap((name) => seen.find((spot) => spot.name === name) ?? []);
      words.pointOut([...mentioned, ...extremes.filter(inView).map(spotOf)]);
    }
    words.mark(seen.filter(({ entry }) => entry.mark));
    if (names === "all" || (names === "auto" && !crowded)) {
      const later = (spot) => !layer.mentioned.includes(spot.name);
      words.name(seen.slice(0, 2000).sort((a, b) => later(a) - later(b)), marked || !seen[0]?.shape.rings.length);
    }
  }

  // Points and specks are met within a few pixels, and win over the area that they lie in.
  shapeAt(position) {
    if (!this.scale) return null;
    const { x, y } = this.map.project(position, 0);
    let [nearest, least, around] = [null, Infinity, null];
    for (const shape of this.shapes) {
      const reach = (shape.rings.length ? 4 : this.radius + 4) / this.scale;
      if (x < shape.left - reach || x > shape.right + reach || y < shape.top - reach || y > shape.bottom + reach)
        continue;
      const distance = Math.hypot(shape.x - x, shape.y - y);
      if (GwPainters.isSpeck(shape, this.scale) && distance < Math.min(reach, least))
        [nearest, least] = [shape, distance];
      if (GwMap.contains(shape, x, y)) around = shape;
    }
    return nearest ?? around;
  }

  static area(ring) {
    let twice = 0;
    for (let i = 2; i < ring.length; i += 2) twice += (ring[i] - ring[i - 2]) * (ring[i + 1] + ring[i - 1]);
    return Math.abs(twice) / 2;
  }

  static contains(shape, x, y) {
    let inside = false;
    for (const ring of shape.rings) {
      for (let i = 2; i < ring.length; i += 2) {
        const [x0, y0, x1, y1] = [ring[i - 2], ring[i - 1], ring[i], ring[i + 1]];
        if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside;
      }
    }
    return inside;
  }

  hover(shape, point) {
    if (shape && this.shownRow(shape) === undefined) shape = null;
    const { tooltip, root, stage } = this;
    if (shape !== this.hovered) {
      this.hovered = shape;
      this.outline("hovered", shape);
      tooltip.hidden = !shape;
      stage.classList.toggle("gw-pointing", Boolean(shape) && this.clickable);
      const row = shape && this.shownRow(shape);
      const rows = shape && (this.periods?.rowsOf(shape) ?? shape.rows);
      if (shape) GwLegend.fillTooltip(tooltip, this.worded, (this.geometry.areas ?? this.geometry.names)[row], row, rows);
    }
    if (!shape) return;
    const beside = (at, length, room) => Math.max(4, at + 14 + length < room ? at + 14 : at - 14 - length);
    tooltip.style.left = `${beside(stage.offsetLeft + point.x, tooltip.offsetWidth, root.clientWidth)}px`;
    tooltip.style.top = `${beside(stage.offsetTop + point.y, tooltip.offsetHeight, root.clientHeight)}px`;
  }

  click(event) {
    const shape = this.shapeAt(event.latlng);
    this.hover(shape, event.containerPoint);
    if (!shape || !this.clickable || this.shownRow(shape) === undefined) return;
    this.select(this.shownRow(shape));
    this.onClick(this.shownRow(shape));
  }

  toggleNames() {
    this.names = (this.names ?? this.layer.names) === "none" ? "all" : "none";
    this.drawMarks();
    this.onChange();
  }

  // The only thing here that uses the network, and only after this button is pressed.
  toggleBasemap() {
    const wanted = this.root.classList.toggle("gw-with-basemap");
    const credit = (extra) => (this.credit.textContent = [this.geometry.credit, extra].filter(Boolean).join(" · "));
    this.buttons.basemap.ariaPressed = wanted;
    this.tiles?.remove();
    credit("");
    if (!wanted) return;
    this.credit.append(this.geometry.credit ? " · © " : "© ");
    const link = { href: "https://www.openstreetmap.org/copyright", target: "_blank", rel: "noopener" };
    Object.assign(GwLegend.element("a", "", this.credit, "OpenStreetMap contributors"), link);
    this.tiles = L.tileLayer(GwMap.TILES, { maxNativeZoom: 18, maxZoom: 30 }).addTo(this.map);
    this.tiles.once("tileerror", () => credit(this.layer.words.offline));
  }
}
