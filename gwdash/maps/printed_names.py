"""Places' names on a printed map: the largest places first, and as many as have room."""

import re

import numpy as np
import shapely
from matplotlib.patheffects import withStroke

from gwdash.arrays import Floats
from gwdash.dataset import Dataset
from gwdash.maps.geometry import DisplayGeometry
from gwdash.maps.sheet import MARGIN, WIDTH, Sheet, text_width

MOST_NAMED = 150
_SIZE, _LONGEST = 5.0, 24
_LINE = 1.15 * _SIZE / 72
_TITLE = re.compile(r"^(?:Kabupaten|Kab\.|Kecamatan|Kec\.) ", re.IGNORECASE)


def draw_names(sheet: Sheet, dataset: Dataset, geometry: DisplayGeometry, anchors: Floats, *, marked: bool) -> None:
    """`anchors` are on the sheet. A name stands beside a mark or a point, and otherwise on its place."""
    if len(anchors) > MOST_NAMED:
        return
    timeline, halo = dataset.timeline, [withStroke(linewidth=1.3, foreground="#ffffffdd")]
    names = [timeline.place_names[place] for place in timeline.places] if timeline else dataset.names
    name_of = dict(zip(geometry.shape_of.tolist(), names, strict=True))
    lifts = (1.25, -1.25) if marked or geometry.is_point.all() else (0, -0.6, 0.6)
    placed: list[tuple[float, float, float]] = []
    for shape in np.argsort(-shapely.area(geometry.shapes), kind="stable"):
        name = _TITLE.sub("", " ".join("".join(c if c.isprintable() else " " for c in name_of[shape]).split()))
        name = name if len(name) <= _LONGEST else f"{name[: _LONGEST - 1]}…"
        half = text_width(name, _SIZE) / 2
        x = float(np.clip(anchors[shape, 0], MARGIN + half, WIDTH - MARGIN - half))
        for y in (anchors[shape, 1] + lift * _LINE for lift in lifts):
            if not any(abs(a - x) < other + half and abs(b - y) < _LINE for a, b, other in placed):
                placed.append((x, y, half))
                sheet.write(x, y, name, _SIZE, ha="center", va="center_baseline", path_effects=halo, zorder=8)
                break
