"""The places of a printed map. All that look alike are one path, and a border that two share is drawn once."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform
from numpy.typing import NDArray

from gwdash.arrays import Floats
from gwdash.maps import colours
from gwdash.maps.geometry import DisplayGeometry
from gwdash.maps.layer import Entry
from gwdash.maps.mentions import CROWDED
from gwdash.maps.rings import rings_of
from gwdash.maps.sheet import Sheet

_MANY = 5_000
_SPECK = 0.035
_MOST_SPECKS = 0.2
_ISLET = 0.02
_PALE_BORDER, _VEILED_BORDER = "#dfe7ec", "#b4bcc1"
_THINNING = "\\" * 8
_OF_ALL = ("hatch", "hatch_linewidth")
_HATCHES = {
    "solid": "",
    "hatched": "//////",
    "dotted": ".....",
    "striped": "----",
    "upright": "||||",
    "slanted": "\\" * 4,
    "squared": "+++",
    "crossed": "xxxxx",
}


def fill(sheet: Sheet, entry: Entry, *, flagged: bool = False) -> dict[str, Any]:
    """An entry's look, as keywords for a patch or a collection."""
    hatch = _HATCHES[entry.pattern] + (_HATCHES["dotted"] if flagged and entry.pattern != "dotted" else "")
    hatch += _THINNING if entry.thinned else ""
    ink = _VEILED_BORDER if entry.veiled and not flagged else colours.ink_on(entry.colour)
    if (entry.thinned or entry.pattern == "striped") and not (entry.veiled or flagged):
        ink = "#ffffff"  # dark stripes would undo the order of the tones
    width = 0.45 if entry.blank or entry.veiled or "." in hatch or not hatch else 0.8
    return {"facecolor": entry.colour, "hatch": hatch or None, "hatchcolor": sheet.ink(ink), "hatch_linewidth": width}


def draw_together(sheet: Sheet, styled_paths: Sequence[tuple[Path, dict[str, Any]]], **shared: Any) -> None:
    """In as few collections as their hatching allows, since each costs more than drawing a small path does."""
    by_hatch = defaultdict(list)
    for path, style in styled_paths:
        if len(path):
            by_hatch[style.get("hatch"), style.get("hatch_linewidth")].append((path, style))
    for members in by_hatch.values():
        paths, styles = zip(*members, strict=True)
        own = {name: one if name in _OF_ALL else [each[name] for each in styles] for name, one in styles[0].items()}
        _add(sheet, PathCollection(paths, **own, **shared), shared.get("clip_path"))


def _add(sheet: Sheet, collection: PathCollection, frame: Rectangle | None) -> None:
    """Adding a collection forgets a rectangle that was to clip it, so that is set afterwards."""
    sheet.axes.add_collection(collection, autolim=False).set_clip_path(frame)


def _rim(sheet: Sheet, entry: Entry, fineness: float) -> dict[str, Any]:
    edge = colours.INK if entry.outlined else _VEILED_BORDER if entry.veiled else colours.BORDER
    return {"edgecolor": sheet.ink(edge), "linewidth": fineness * (0.6 if entry.outlined else 0.25)}


def _draw_dots(
    sheet: Sheet,
    spots: Floats,
    radii: Floats,
    styles: list[dict[str, Any]],
    style_of: NDArray[np.intp],
    shared: dict[str, Any],
) -> None:
    """In their order, with one collection for each hatching. `radii` are in points."""
    hatch_of = np.array([style["hatch"] or "" for style in styles])[style_of]
    for hatch in np.unique(hatch_of):
        chosen = hatch_of == hatch
        own = {name: styles[style_of[chosen][0]][name] for name in _OF_ALL}
        for name in ("facecolor", "edgecolor", "hatchcolor"):
            own[name] = to_rgba_array([style[name] for style in styles])[style_of[chosen]]
        own["linewidth"] = np.array([style["linewidth"] for style in styles])[style_of[chosen]]
        placed = {"offsets": spots[chosen], "offset_transform": sheet.axes.transData, "transform": IdentityTransform()}
        dots = PathCollection([Path.unit_circle()], radii[chosen] ** 2, zorder=4, **placed, **own, **shared)
        _add(sheet, dots, shared["clip_path"])


def draw_places(
    sheet: Sheet,
    frame: Rectangle,
    geometry: DisplayGeometry,
    on_sheet: Callable[[Floats], Floats],
    entries: Sequence[Entry],
    entry_of: NDArray[np.int64],
    flagged: NDArray[np.bool_],
    crowd: float,
) -> None:
    """`entry_of` and `flagged` are by shape. `crowd` is how many places a full-sized map as dense would hold."""
    rings, anchors, points = rings_of(geometry), on_sheet(geometry.anchors), geometry.is_point
    corners, inches = on_sheet(rings.corners), float(np.diff(on_sheet(np.eye(2))[::-1, 0])[0])
    boxes = shapely.bounds(geometry.shapes)
    specks = ~points & (((boxes[:, 2:] - boxes[:, :2]) * (1, geometry.stretch)).max(axis=1) * inches < _SPECK)
    if crowd > CROWDED and specks.mean() > _MOST_SPECKS:  # their dots would hide each other
        specks[:] = False
    radius = float(np.clip(70 / np.sqrt(max(crowd, 1)), 0.35, 4.5 if points.all() else 1.6))
    radii = np.where(points, radius, min(radius, 1.3))
    fineness = 1.0 if crowd <= CROWDED else 0.5 if crowd <= _MANY / 3 else 0.25 if crowd <= 2 * _MANY else 0.0
    shared = {"rasterized": len(anchors) > _MANY, "clip_path": frame, "snap": False}

    looks = np.unique(2 * entry_of + flagged).tolist()
    areas = [
        (rings.areas(corners, 2 * entry_of + flagged == look), fill(sheet, entries[look // 2], flagged=bool(look % 2)))
        for look in looks
    ]
    draw_together(sheet, areas, linewidth=0, zorder=1, **shared)
    if (dots := np.flatnonzero(points | specks)).size:
        dots = dots[np.argsort(np.array([entry.outlined - entry.veiled for entry in entries])[entry_of[dots]])]
        styles = [
            style | _rim(sheet, entries[look // 2], fineness) for look, (_, style) in zip(looks, areas, strict=True)
        ]
        style_of = np.searchsorted(looks, 2 * entry_of + flagged)
        _draw_dots(sheet, anchors[dots], radii[dots], styles, style_of[dots], shared)

    def on_both_sides(of_entry: list[bool], *, coast: bool) -> NDArray[np.bool_]:
        of_shape = np.append(np.array(of_entry)[entry_of], coast)
        return np.asarray(of_shape[rings.shape] & of_shape[rings.across])

    borders = (rings.shape > rings.across) if fineness else np.zeros(len(corners), bool)
    dark = on_both_sides([colours.ink_on(entry.colour) != colours.INK for entry in entries], coast=False)
    veiled = on_both_sides([entry.veiled for entry in entries], coast=True)
    plain, coast = ~dark & ~veiled, rings.across < 0
    outlined = np.array([entry.outlined for entry in entries])[entry_of]
    outline, bold = rings.around(outlined) & (rings.girth * inches > _ISLET), 0.9 if crowd <= CROWDED else 0.5
    lines = (
        (borders & dark, _PALE_BORDER, 0.25 * fineness),
        (borders & veiled, _VEILED_BORDER, 0.25 * fineness),
        (borders & plain & ~coast, colours.BORDER, 0.25 * fineness),
        (borders & plain & coast, colours.BORDER, 0.25 * max(fineness, 0.7)),
        (outline, "#ffffff", 2.2 * bold),  # or the outline is lost in a dark class
        (outline, colours.INK, bold),
    )
    strokes = [(rings.lines(corners, edges), {"edgecolor": sheet.ink(ink), "linewidth": w}) for edges, ink, w in lines]
    draw_together(sheet, strokes, facecolor="none", joinstyle="bevel", zorder=2, **shared)
