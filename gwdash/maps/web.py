"""Shapes and layers as the compact data that static/gwmap.js draws, in the dashboard and in stand-alone pages.

Users' text travels only as data, and the script writes it with ``textContent``, so nothing here is HTML.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from gwdash.analysis.report.table import Column
from gwdash.analysis.spec.map_style import Names
from gwdash.dataset import Dataset
from gwdash.maps import colours
from gwdash.maps.geometry import DisplayGeometry
from gwdash.maps.layer import ABSENT, Entry, Layer
from gwdash.maps.mentions import CROWDED, extreme_shapes
from gwdash.maps.outlines import credit_of, outlines_behind
from gwdash.texts import Language, Translator

SCRIPTS = (
    "leaflet/leaflet.js",
    "gwmap/painters.js",
    "gwmap/legend.js",
    "gwmap/periods.js",
    "gwmap/names.js",
    "gwmap/gwmap.js",
)
STYLES = ("leaflet/leaflet.css", "gwmap/gwmap.css")
"""Under `gwdash.resources.STATIC`, in the order to load them."""

_GRID_STEPS = 250_000
_PLANE_SIZE = 100.0
# What HTML, Jinja or streamlit-folium's rewriting of scripts could take for its own.
_INERT = {ord(character): f"\\u{ord(character):04x}" for character in "<>&{}_(`"}

_written: WeakKeyDictionary[DisplayGeometry, dict[tuple[Language, str, bytes], dict[str, Any]]] = WeakKeyDictionary()


def as_script(data: Any) -> str:
    """A JavaScript expression for the data, safe inside a script element or a template."""
    compact = json.dumps(data, separators=(",", ":"), ensure_ascii=False, allow_nan=False, default=np.generic.item)
    literal = json.dumps(compact)
    return f"JSON.parse({literal.translate(_INERT)})"


def geometry_data(dataset: Dataset, geometry: DisplayGeometry) -> dict[str, Any]:
    """Corners are whole steps on a grid, each given as the move from the one before. A point has no rings."""
    bounds = _on_screen(geometry, geometry.bounds.reshape(2, 2))
    step = float((bounds[1] - bounds[0]).max()) / _GRID_STEPS

    def moves(points: NDArray[np.float64]) -> list[int]:
        steps = np.rint((_on_screen(geometry, points) - bounds[0]) / step).astype(np.int64)
        return list(np.diff(steps, axis=0, prepend=0).ravel().tolist())

    parts, shape_of_part = shapely.get_parts(geometry.shapes, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    one_each = np.array_equal(geometry.shape_of, np.arange(len(dataset)))
    return {
        "geographic": geometry.geographic,
        "bounds": bounds.ravel().tolist(),
        "step": step,
        "anchors": moves(geometry.anchors),
        "rings": np.bincount(shape_of_part[part_of_ring]).tolist(),
        "lengths": shapely.get_num_coordinates(rings).tolist(),
        "corners": moves(shapely.get_coordinates(rings)),
        "names": dataset.names,
        "areas": dataset.drawn_names if dataset.areas else None,
        "shapeOf": None if one_each else geometry.shape_of.tolist(),
        "credit": credit_of(dataset, geometry),
        "outlines": [_on_screen(geometry, line)[:, ::-1].round(4).tolist() for line in outlines_behind(geometry)],
        "periods": dataset.timeline and {"labels": dataset.timeline.labels, "ofRow": geometry.period_of.tolist()},
    }


def layer_data(layer: Layer, geometry: DisplayGeometry, t: Translator) -> dict[str, Any]:
    scale = layer.scale
    shared = len(geometry.shapes) != len(layer.entry_of) and geometry.timeline is None
    return {
        "title": layer.heading(t),
        "subtitle": t.text(layer.subtitle),
        "subtitles": [t.text(each) for each in layer.subtitles],
        "entries": [_entry_data(entry, t) for entry in layer.entries],
        "entryOf": layer.entry_of.tolist(),
        "shownRows": geometry.shown_rows(layer).tolist() if shared else None,
        "absent": geometry.timeline and _entry_data(ABSENT, t),
        "swatches": layer.swatches,
        "scale": scale and {"ticks": scale.ticks(t), "bars": [bar for _, bar in scale.bars]},
        "gradeKeys": [_entry_data(entry, t) for entry in layer.grade_keys],
        "details": _details_data(layer.details, geometry, t),
        "flagged": [] if layer.flagged is None else np.flatnonzero(layer.flagged).tolist(),
        "flag": t.text(layer.flag),
        "centre": layer.centre,
        "names": names_on_screen(layer, geometry),
        "mentioned": layer.mentioned,
        "extremes": _extremes(layer, geometry),
        "ring": None if layer.ring is None else _on_screen(geometry, layer.ring)[:, ::-1].round(6).tolist(),
        "words": {word: t(f"maps.button_{word}") for word in ("in", "out", "fit", "names", "basemap")}
        | {"offline": t("maps.basemap_offline"), "ring": t("maps.ring"), "period": t("prepare.period")},
    }


def names_on_screen(layer: Layer, geometry: DisplayGeometry) -> Names:
    """Until the visitor presses the button for names."""
    if layer.names != "auto" or layer.named:
        return layer.names
    clear = layer.classing.significant if layer.classing else None
    has_key_places = bool(layer.mentioned) or (clear is not None and clear.any())
    return "mentioned" if has_key_places and len(geometry.shapes) > CROWDED else "none"


def _extremes(layer: Layer, geometry: DisplayGeometry) -> list[list[int]]:
    """For each period, where no text says which places to name."""
    if layer.mentioned or names_on_screen(layer, geometry) == "none":
        return []
    periods = range(len(geometry.timeline.labels) if geometry.timeline else 1)
    return [extreme_shapes(geometry, layer, geometry.shown_rows(layer, period)) for period in periods]


def _on_screen(geometry: DisplayGeometry, points: NDArray[np.float64]) -> NDArray[np.float64]:
    """A plane of any scale is brought to one size, so that the same zoom levels suit it."""
    if geometry.geographic:
        return points
    bounds = geometry.bounds
    return np.asarray((points - bounds[:2]) * _PLANE_SIZE / (bounds[2:] - bounds[:2]).max())


def _entry_data(entry: Entry, t: Translator) -> dict[str, Any]:
    labels = {"label": t.text(entry.label), "by_period": [t.text(label) for label in entry.by_period]}
    return vars(entry) | labels | {"ink": colours.ink_on(entry.colour)}


def _details_data(columns: Sequence[Column], geometry: DisplayGeometry, t: Translator) -> list[dict[str, Any]]:
    """Writing numbers is most of a large map's time, so the last layer's are kept for the next click or alpha."""
    earlier, kept, details = _written.get(geometry, {}), {}, []
    for column in columns:
        if isinstance(column.cells, np.ndarray) and column.cells.dtype == float:
            key = (t.language, column.spec, column.cells.tobytes())
            cells = kept[key] = earlier.get(key) or _cells_data(column, t)
        else:
            cells = _cells_data(column, t)
        details.append({"label": t.text(column.header), **cells})
    _written[geometry] = kept
    return details


def _cells_data(column: Column, t: Translator) -> dict[str, Any]:
    """Where cells repeat, each distinct one is written once and the rows point to it; -1 is a blank."""
    cells = column.cells if isinstance(column.cells, np.ndarray) else _as_objects(column.cells)
    codes, distinct = pd.factorize(cells)
    texts = replace(column, cells=distinct.tolist()).written(t)
    in_order = np.array_equal(codes, np.arange(len(codes)))
    return {"texts": texts, "textOf": None if in_order else codes.tolist()}


def _as_objects(cells: Sequence[Any]) -> NDArray[np.object_]:
    return np.fromiter((tuple(cell) if isinstance(cell, list) else cell for cell in cells), object, len(cells))
