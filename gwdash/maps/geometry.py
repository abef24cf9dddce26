"""A dataset's shapes as maps draw them: each shape once, simplified along shared borders, with a spot for its label."""

import threading
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import NDArray

from gwdash.arrays import Shapes
from gwdash.dataset import Dataset, Timeline
from gwdash.maps.layer import Layer
from gwdash.texts import Message, Text

SCREEN_VERTICES = 45_000
_VERTICES_A_SHAPE = 16
_FINEST_DETAIL = 1 / 8_000
_SIMPLIFYING_ROUNDS = 14
_LABELLED_WITH_CARE = 1_500
_EARTH = pyproj.Geod(a=6_371_008.8, f=0)


@dataclass(frozen=True, eq=False)
class DisplayGeometry:
    shapes: Shapes
    """Distinct points and (multi)polygons."""
    shape_of: NDArray[np.int64]
    """For each row of the dataset; -1 if it has none. A place's periods share a shape."""
    anchors: NDArray[np.float64]
    """(shapes, 2): a spot well inside each."""
    geographic: bool
    """Longitude and latitude, or else a plane."""
    timeline: Timeline | None = None

    @property
    def bounds(self) -> NDArray[np.float64]:
        """West, south, east, north. It has an extent even for one point."""
        bounds = shapely.total_bounds(self.shapes) if len(self.shapes) else np.zeros(4)
        margin = 0.0 if (bounds[2:] > bounds[:2]).all() else 0.05 * (max(bounds[2:] - bounds[:2]) or 1.0)
        return np.asarray(bounds + margin * np.array([-1, -1, 1, 1]))

    @property
    def stretch(self) -> float:
        """How much longer a unit of y is than a unit of x, in the middle of the map."""
        return 1 / max(float(np.cos(np.radians(self.bounds[1::2].mean()))), 0.1) if self.geographic else 1.0

    @property
    def aspect(self) -> float:
        """Width over height."""
        west, south, east, north = self.bounds
        return float((east - west) / ((north - south) * self.stretch))

    @property
    def is_point(self) -> NDArray[np.bool_]:
        return np.asarray(shapely.get_dimensions(self.shapes) == 0)

    def shown_rows(self, layer: Layer, period: int | None = None) -> NDArray[np.int64]:
        """The row whose colour each shape takes: its last that has a value, or else its last; -1 if it has none."""
        has_value = ~np.array([entry.blank for entry in layer.entries])[layer.entry_of]
        rows = np.flatnonzero(self.shape_of >= 0)
        if period is not None:
            rows = rows[self.period_of[rows] == period]
        rows = rows[np.lexsort((rows, has_value[rows], self.shape_of[rows]))]
        rows = rows[np.diff(self.shape_of[rows], append=-1) != 0]
        shown = np.full(len(self.shapes), -1, dtype=np.int64)
        shown[self.shape_of[rows]] = rows
        return shown

    @property
    def period_of(self) -> NDArray[np.int64]:
        return self.timeline.periods if self.timeline else np.zeros_like(self.shape_of)

    def differs_within(self, layer: Layer, *, period: bool) -> bool:
        """Whether the rows of one shape, or of one shape in one period, are painted differently."""
        drawn = self.shape_of >= 0
        cells = (self.shape_of + (len(self.shapes) * self.period_of if period else 0))[drawn]
        paints = 2 * layer.entry_of + (0 if layer.flagged is None else layer.flagged)
        return len(np.unique(cells * 2 * len(layer.entries) + paints[drawn])) > len(np.unique(cells))

    def notes(self, layer: Layer) -> tuple[Text, ...]:
        """The layer's notes, and what the shapes keep it from showing."""
        drawn = self.shape_of >= 0
        notes = list(layer.notes)
        if count := self.timeline.take(~drawn).place_count if self.timeline else int((~drawn).sum()):
            notes.append(Message("maps.not_drawn", count=count))
        if self.differs_within(layer, period=True):
            notes.append(Message("maps.shared_shapes"))
        return tuple(notes)


_kept: WeakKeyDictionary[Dataset, dict[int, DisplayGeometry]] = WeakKeyDictionary()
_keeping = threading.Lock()


def display_geometry(dataset: Dataset, vertices: int = SCREEN_VERTICES) -> DisplayGeometry:
    """With about `vertices` corners in all, or 16 a shape if that is more. Kept for as long as the dataset lives."""
    with _keeping:
        kept = _kept.setdefault(dataset, {})
    if vertices not in kept:
        kept[vertices] = _prepare(dataset, vertices)
    return kept[vertices]


def ring_around(dataset: Dataset, row: int, radius: float, *, great_circle: bool) -> NDArray[np.float64] | None:
    """The points at a distance from a row, in the coordinates of the shapes; None if that cannot be drawn."""
    geometry = display_geometry(dataset)
    if not 0 < radius < np.inf or geometry.shape_of[row] < 0:
        return None
    bearings = np.linspace(0, 360, 121)
    anchor = geometry.anchors[geometry.shape_of[row]]
    if not geometry.geographic or (dataset.unit == "degree" and not great_circle):
        circle = np.column_stack([np.sin(np.radians(bearings)), np.cos(np.radians(bearings))])
        return np.asarray(dataset.coords[row] + radius * circle)
    metres = radius * (1 if dataset.unit == "m" else 1_000)
    if dataset.unit == "unit" or metres > 6e6:
        return None
    x, y = dataset.coords[row] if dataset.unit == "degree" else anchor
    each = np.ones_like(bearings)
    east, north, _ = _EARTH.fwd(x * each, y * each, bearings, metres * each)
    return np.column_stack([(east - anchor[0] + 180) % 360 - 180 + anchor[0], north])


def _prepare(dataset: Dataset, vertices: int) -> DisplayGeometry:
    every = dataset.shapes.to_numpy().copy()
    every[shapely.is_empty(every)] = None
    shape_of, _ = pd.factorize(shapely.to_wkb(every))
    codes, first = np.unique(shape_of, return_index=True)
    shapes = _points_or_polygons(shapely.force_2d(every[first[codes >= 0]]))
    geographic = dataset.shapes.crs is not None
    if geographic and len(shapes):
        shapes = _across_date_line(shapes)
    areas = shapely.get_dimensions(shapes) == 2
    if areas.any():
        shapes[areas] = _simplified(shapes[areas], max(vertices, _VERTICES_A_SHAPE * int(areas.sum())))
    return DisplayGeometry(shapes, shape_of.astype(np.int64), _anchors(shapes), geographic, dataset.timeline)


def _points_or_polygons(shapes: Shapes) -> Shapes:
    kinds = shapely.GeometryType
    drawable = np.isin(shapely.get_type_id(shapes), [kinds.POINT, kinds.POLYGON, kinds.MULTIPOLYGON])
    for index in np.flatnonzero(~drawable):
        parts = shapely.get_parts(shapely.get_parts(shapes[index]))
        polygons = parts[shapely.get_type_id(parts) == kinds.POLYGON]
        shapes[index] = shapely.multipolygons(polygons) if len(polygons) else shapes[index].representative_point()
    return shapes


def _across_date_line(shapes: Shapes) -> Shapes:
    """Count longitudes past 180 where that keeps a country, such as Fiji, in one piece."""
    longitudes = shapely.get_coordinates(shapes)[:, 0]
    if np.ptp(longitudes) <= 180 or np.ptp(longitudes % 360) >= 180:
        return shapes
    return np.asarray(shapely.transform(shapes, lambda points: np.column_stack([points[:, 0] % 360, points[:, 1]])))


def _simplified(polygons: Shapes, vertices: int) -> Shapes:
    """Coarsen until the budget is met. A border that neighbours share is simplified once, so no gaps open."""
    bounds = shapely.total_bounds(polygons)
    tolerance = _FINEST_DETAIL * min(max(bounds[2:] - bounds[:2]), 200 * np.sqrt(np.median(shapely.area(polygons))))
    for _ in range(_SIMPLIFYING_ROUNDS):
        excess = shapely.get_num_coordinates(polygons).sum() / vertices
        if excess <= 1:
            break
        polygons = _without_specks(polygons, tolerance**2)
        try:
            polygons = shapely.coverage_simplify(polygons, tolerance)
        except shapely.errors.GEOSException:
            polygons = shapely.simplify(polygons, tolerance)
        tolerance *= np.clip(shapely.get_num_coordinates(polygons).sum() / vertices, 1.4, 4)
    return polygons


def _without_specks(polygons: Shapes, area: float) -> Shapes:
    """Drop islets too small to see, but never a shape's largest part."""
    parts, owner = shapely.get_parts(polygons, return_index=True)
    kept = shapely.area(parts) >= area
    kept[_largest(parts, owner)] = True
    return np.asarray(shapely.multipolygons(parts[kept], indices=owner[kept]))


def _largest(parts: Shapes, owner: NDArray[np.int64]) -> NDArray[np.int64]:
    order = np.lexsort((shapely.area(parts), owner))
    return order[np.diff(owner[order], append=-1) != 0]


def _anchors(shapes: Shapes) -> NDArray[np.float64]:
    parts, owner = shapely.get_parts(shapes, return_index=True)
    mainlands = parts[_largest(parts, owner)]
    spots = shapely.point_on_surface(mainlands)
    if len(shapes) <= _LABELLED_WITH_CARE:
        roomy = shapely.area(mainlands) > 0
        circles = shapely.maximum_inscribed_circle(mainlands[roomy], np.sqrt(shapely.area(mainlands[roomy])) / 30)
        spots[roomy] = shapely.get_point(circles, 0)
    return np.asarray(shapely.get_coordinates(spots))
