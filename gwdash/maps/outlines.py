"""The regions' outlines that stand behind a map of points."""

from functools import lru_cache

import numpy as np
import shapely

from gwdash.arrays import Floats
from gwdash.dataset import Dataset
from gwdash.maps.geometry import DisplayGeometry
from gwdash.regions import built_in
from gwdash.regions.boundaries import CREDIT
from gwdash.regions.detection import in_indonesia

_MOST_REGENCIES = 150
_DETAIL = 1 / 900


def outlines_behind(geometry: DisplayGeometry) -> tuple[Floats, ...]:
    """Rings in longitude and latitude: of the regencies in view, or the provinces if those are many."""
    if not (geometry.geographic and geometry.is_point.all() and in_indonesia(geometry.anchors).any()):
        return ()
    return _outlines(*geometry.bounds.tolist())


def credit_of(dataset: Dataset, geometry: DisplayGeometry) -> str:
    return dataset.credit or (CREDIT if outlines_behind(geometry) else "")


@lru_cache(maxsize=8)
def _outlines(west: float, south: float, east: float, north: float) -> tuple[Floats, ...]:
    size = max(east - west, north - south)
    view = shapely.box(west, south, east, north).buffer(0.4 * size, join_style="mitre")
    shapes = built_in("regencies").shapes.to_numpy()
    if shapely.intersects(shapes, view).sum() > _MOST_REGENCIES:
        shapes = built_in("provinces-38").shapes.to_numpy()
    parts = shapely.get_parts(shapes)
    parts = parts[shapely.intersects(parts, view) & (np.sqrt(shapely.area(parts)) > 3 * size * _DETAIL)]
    rings = shapely.get_exterior_ring(shapely.simplify(parts, size * _DETAIL))
    return tuple(shapely.get_coordinates(ring) for ring in rings)
