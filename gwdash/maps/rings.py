"""A map's areas as flat arrays, from which matplotlib's paths are cut without a loop over places."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from matplotlib.path import Path
from numpy.typing import NDArray

from gwdash.arrays import Floats
from gwdash.maps.geometry import DisplayGeometry

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Rings:
    """Each array has an item for each corner. An edge leads from a corner to the next one of its ring."""

    corners: Floats
    codes: NDArray[np.uint8]
    shape: NDArray[np.int64]
    across: NDArray[np.int64]
    """The shape on the other side of the edge; -1 on a coast."""
    girth: Floats
    """The root of an island's area; infinite on a ring that has neighbours."""

    def areas(self, corners: Floats, shapes: Mask) -> Path:
        """`corners` are this object's, moved to where they are drawn."""
        chosen = shapes[self.shape]
        return Path(corners[chosen], self.codes[chosen])

    def lines(self, corners: Floats, edges: Mask) -> Path:
        edges = edges & (self.codes != Path.CLOSEPOLY)
        led_to = np.roll(edges, 1)
        return Path(corners[edges | led_to], np.where(led_to, Path.LINETO, Path.MOVETO)[edges | led_to])

    def around(self, shapes: Mask) -> Mask:
        """The edges of the area that these shapes make together."""
        return np.asarray(shapes[self.shape] & ~np.append(shapes, False)[self.across])


_kept: WeakKeyDictionary[DisplayGeometry, Rings] = WeakKeyDictionary()


def rings_of(geometry: DisplayGeometry) -> Rings:
    if geometry not in _kept:
        _kept[geometry] = _flattened(geometry)
    return _kept[geometry]


def _flattened(geometry: DisplayGeometry) -> Rings:
    # Holes stay empty only if they wind against their shell.
    parts, shape_of_part = shapely.get_parts(shapely.orient_polygons(geometry.shapes), return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    codes = np.full(len(corners), Path.LINETO, np.uint8)
    codes[np.diff(ring, prepend=-1) != 0] = Path.MOVETO
    codes[np.diff(ring, append=-1) != 0] = Path.CLOSEPOLY
    shape, across = shape_of_part[part_of_ring[ring]], np.full(len(corners), -1)
    spot = np.unique(corners[:, 0] + 1j * corners[:, 1], return_inverse=True)[1]
    edges = np.flatnonzero(codes != Path.CLOSEPOLY)
    ends = np.minimum(spot[edges], spot[edges + 1]) * len(corners) + np.maximum(spot[edges], spot[edges + 1])
    order = np.argsort(ends)
    twins = np.flatnonzero(np.diff(ends[order]) == 0)
    one, other = edges[order[twins]], edges[order[twins + 1]]
    across[one], across[other] = shape[other], shape[one]
    girth = np.sqrt(shapely.area(shapely.polygons(rings)))
    girth[ring[across >= 0]] = np.inf
    return Rings(corners, codes, shape, across, girth[ring])
