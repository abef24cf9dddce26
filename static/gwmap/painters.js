// Two ways to paint places: Leaflet's SVG paths, which stay sharp and print well, and one canvas for thousands.
// A shape has an anchor (x, y), a box and rings, all in Leaflet's pixels at zoom 0. A point has no rings.
// A paint has a colour, a pattern, and says whether it is outlined, thinned, veiled or dimmed.
"use strict";

const GwPainters = (() => {
  const INK = "#1c2b33";
  const BORDER = "#51626c";
  const VEILED_BORDER = "#a3adb3";
  const TILE = 7;
  const SPECK = 5; // An area narrower than this many pixels also gets a dot, or a city would vanish from a country.

  const isSpeck = (shape, scale) => shape.size * scale < SPECK;

  // A point has its own outline. Areas share one, which `around` finds.
  function borderOf(paint, round) {
    if (paint.veiled) return VEILED_BORDER;
    return round && paint.outlined ? INK : round || paint.ink === INK ? BORDER : paint.ink;
  }

  // The lines around the area that these shapes make together: their edges that no two share. Islets get none.
  function around(shapes, islet) {
    const uses = new Map();
    const middle = (spots, at) => spots[at] + spots[at + 1];
    for (const spots of shapes.flatMap((shape) => shape.spots)) {
      for (let at = 0; at < spots.length - 1; at++) uses.set(middle(spots, at), (uses.get(middle(spots, at)) ?? 0) + 1);
    }
    const lines = [];
    for (const shape of shapes) {
      shape.rings.forEach((ring, index) => {
        let line = null;
        for (let at = 0; at < ring.length / 2 - 1; at++) {
          if (uses.get(middle(shape.spots[index], at)) > 1) line = null;
          else {
            if (!line) lines.push((line = [[ring[2 * at], ring[2 * at + 1]]]));
            line.push([ring[2 * at + 2], ring[2 * at + 3]]);
          }
        }
        if (line?.length === ring.length / 2 && GwMap.area(ring) < islet ** 2) lines.pop();
      });
    }
    return lines;
  }

  // Points among areas stay small.
  function pointRadius(shapes, map, magnified) {
    const largest = shapes.some((shape) => shape.rings.length) ? 3 : 9;
    const { x, y } = map.getSize();
    return Math.min(largest, Math.max(1, 0.27 * Math.sqrt((x * y) / shapes.length) * magnified ** 0.75));
  }

  const PATTERNS = {
    hatched: { path: `M-1 1L1 -1M0 ${TILE}L${TILE} 0M${TILE - 1} ${TILE + 1}L${TILE + 1} ${TILE - 1}`, width: 1.1 },
    dotted: { path: "M1.75 1.75h.01M5.25 5.25h.01", width: 1.9 },
  };
  const diagonal = (shift) => `M${shift * TILE - 1} -1l${TILE + 2} ${TILE + 2}`;
  const THINNING = { path: [-1, -0.5, 0, 0.5, 1].map(diagonal).join(""), width: 1, ink: "#ffffff" };

  // The marks on one tile of a paint, as SVG paths to stroke.
  const marks = (paint) => [
    ...(paint.thinned ? [THINNING] : []),
    ...(paint.pattern === "solid" ? [] : [{ ...PATTERNS[paint.pattern], ink: paint.ink }]),
  ];

  function svgElement(name, attributes, parent) {
    const element = document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    return parent.appendChild(element);
  }

  let definitions;
  function svgFill(paint) {
    if (!marks(paint).length) return paint.colour;
    const id = `gw-${paint.pattern}-${paint.colour.slice(1)}${paint.thinned ? "-thinned" : ""}`;
    if (!document.getElementById(id)) {
      definitions ??= svgElement("svg", { class: "gw-patterns", "aria-hidden": true }, document.body);
      const tile = { width: TILE, height: TILE };
      const pattern = svgElement("pattern", { id, patternUnits: "userSpaceOnUse", ...tile }, definitions);
      svgElement("rect", { fill: paint.colour, ...tile }, pattern);
      for (const { path, width, ink } of marks(paint)) {
        svgElement("path", { d: path, stroke: ink, "stroke-width": width, "stroke-linecap": "round" }, pattern);
      }
    }
    return `url(#${id})`;
  }

  function canvasFill(context, paint) {
    if (!marks(paint).length) return paint.colour;
    const tile = Object.assign(document.createElement("canvas"), { width: TILE, height: TILE }).getContext("2d");
    Object.assign(tile, { fillStyle: paint.colour, lineCap: "round" }).fillRect(0, 0, TILE, TILE);
    for (const { path, width, ink } of marks(paint)) {
      Object.assign(tile, { strokeStyle: ink, lineWidth: width }).stroke(new Path2D(path));
    }
    return context.createPattern(tile.canvas, "repeat");
  }

  function leafletShape(map, shape, options) {
    const place = (x, y) => map.unproject([x, y], 0);
    if (!shape.rings.length) return L.circleMarker(place(shape.x, shape.y), options);
    const corners = (ring) => Array.from({ length: ring.length / 2 }, (_, i) => place(ring[2 * i], ring[2 * i + 1]));
    return L.polygon(shape.rings.map(corners), { smoothFactor: 0.35, ...options });
  }

  class SvgPainter {
    constructor(map, shapes) {
      Object.assign(this, { map, shapes, dots: new Map(), paints: [], fine: shapes.length > 150 });
      const renderer = L.svg({ padding: 0.6 });
      this.dotRenderer = L.svg({ padding: 0.6, pane: "gwDots" });
      this.paths = shapes.map((shape) => {
        const options = { className: "gw-place", renderer: shape.rings.length ? renderer : this.dotRenderer };
        const path = leafletShape(map, shape, { ...options, fillOpacity: 0, opacity: 0 }).addTo(map);
        path.getElement().dataset.row = shape.rows[0];
        return path;
      });
    }

    paint(paints) {
      this.paints = paints;
      this.paths.forEach((path, index) => {
        path.setStyle(this.style(index, !this.shapes[index].rings.length));
        if (paints[index].outlined && !this.shapes[index].rings.length) path.bringToFront();
      });
      this.dots.forEach((dot, index) => dot.setStyle(this.style(index, true)));
    }

    style(index, round) {
      const paint = this.paints[index];
      const strength = paint.dimmed ? 0.12 : 1;
      return {
        fillColor: svgFill(paint),
        fillOpacity: strength,
        color: borderOf(paint, round),
        opacity: strength * (round ? 0.9 : 0.6),
        weight: (paint.outlined && round ? 1.5 : 0.7) * (this.fine ? 0.6 : 1),
      };
    }

    view(scale, radius) {
      this.shapes.forEach((shape, index) => {
        if (!shape.rings.length) return this.paths[index].setRadius(radius);
        if (isSpeck(shape, scale * (this.fine ? 2 : 1)) === this.dots.has(index)) return;
        if (this.dots.has(index)) return (this.dots.get(index).remove(), this.dots.delete(index));
        const size = this.fine ? 1.5 : 3.5;
        const options = { ...this.style(index, true), radius: size, interactive: false, renderer: this.dotRenderer };
        this.dots.set(index, leafletShape(this.map, { ...shape, rings: [] }, options).addTo(this.map));
      });
    }
  }

  class CanvasPainter {
    constructor(map, shapes) {
      Object.assign(this, { map, shapes, paints: [] });
      this.canvas = L.DomUtil.create("canvas", "gw-canvas leaflet-zoom-hide", map.getPane("overlayPane"));
    }

    paint(paints) {
      this.paints = paints;
      if (this.scale) this.view(this.scale, this.radius);
    }

    view(scale, radius) {
      Object.assign(this, { scale, radius });
      this.frame ??= requestAnimationFrame(() => {
        this.frame = null;
        this.draw();
      });
    }

    draw() {
      const { map, canvas, scale, radius } = this;
      const size = map.getSize();
      const corner = map.containerPointToLayerPoint([0, 0]);
      const origin = corner.add(map.getPixelOrigin());
      const density = window.devicePixelRatio || 1;
      L.DomUtil.setPosition(canvas, corner);
      Object.assign(canvas, { width: size.x * density, height: size.y * density });
      Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
      const context = canvas.getContext("2d");
      context.scale(density, density);
      context.lineJoin = "round";
      const [left, top] = [(origin.x - radius) / scale, (origin.y - radius) / scale];
      const [right, bottom] = [(origin.x + size.x + radius) / scale, (origin.y + size.y + radius) / scale];
      const fills = new Map();
      let current;
      let drawn = 0;
      this.shapes.forEach((shape, index) => {
        if (shape.right < left || shape.left > right || shape.bottom < top || shape.top > bottom) return;
        const paint = this.paints[index];
        if (paint !== current) {
          if (!fills.has(paint)) fills.set(paint, canvasFill(context, paint));
          context.fillStyle = fills.get(paint);
          context.globalAlpha = paint.dimmed ? 0.1 : 1;
          current = paint;
        }
        this.drawShape(context, shape, paint, origin);
        drawn += 1;
      });
      canvas.dataset.drawn = drawn;
    }

    drawShape(context, shape, paint, origin) {
      const { scale, radius } = this;
      const [x, y] = [shape.x * scale - origin.x, shape.y * scale - origin.y];
      const width = shape.rings.length ? shape.size * scale : 2 * radius;
      if (width < 3.5) {
        const side = Math.max(width, 1.5);
        return context.fillRect(x - side / 2, y - side / 2, side, side);
      }
      context.beginPath();
      if (!shape.rings.length) context.arc(x, y, radius, 0, 2 * Math.PI);
      for (const ring of shape.rings) {
        context.moveTo(ring[0] * scale - origin.x, ring[1] * scale - origin.y);
        for (let i = 2; i < ring.length; i += 2) {
          context.lineTo(ring[i] * scale - origin.x, ring[i + 1] * scale - origin.y);
        }
      }
      context.fill("evenodd");
      if (width < 7) return;
      context.strokeStyle = borderOf(paint, !shape.rings.length);
      context.lineWidth = paint.outlined && !shape.rings.length ? 0.7 : Math.min(0.6, width / 70);
      context.stroke();
    }
  }

  const create = (map, shapes) => new (shapes.length > 1500 ? CanvasPainter : SvgPainter)(map, shapes);

  return { around, create, isSpeck, leafletShape, pointRadius, svgElement, svgFill };
})();
