"""Simplifying more shapes than memory holds, so that neighbours still share their borders."""

from collections.abc import Iterator
from typing import IO

import numpy as np
import shapely
from numpy.typing import NDArray

from gwdash.arrays import Shapes

TOLERANCE = 0.0003
"""In degrees, about 33 m. Visvalingam's rule: a corner goes if its triangle is smaller than this squared."""
CORNERS_A_TILE = 400_000


class Spool:
    """Shapes put aside in a file, with only their boxes and sizes in memory."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._ends = file, [0]
        self.bounds: list[tuple[float, ...]] = []
        self.corners: list[int] = []

    def append(self, shape: shapely.Geometry) -> None:
        self._ends.append(self._ends[-1] + self._file.write(shapely.to_wkb(shape, output_dimension=2)))
        self.bounds.append(shape.bounds)
        self.corners.append(int(shapely.get_num_coordinates(shape)))

    def take(self, positions: NDArray[np.intp]) -> Shapes:
        shapes = np.empty(len(positions), dtype=object)
        for index, position in enumerate(positions.tolist()):
            self._file.seek(self._ends[position])
            shapes[index] = shapely.from_wkb(self._file.read(self._ends[position + 1] - self._ends[position]))
        return shapes


def simplified(spool: Spool) -> Iterator[tuple[NDArray[np.intp], Shapes]]:
    """Positions and their valid shapes, a tile at a time.

    A tile is simplified together with the shapes around it. Its outer borders then end at the same junctions as they
    do for the next tile, and so lose the same corners.
    """
    bounds = np.array(spool.bounds)
    boxes = shapely.box(*bounds.T)
    tree = shapely.STRtree(boxes)
    for tile in _tiles(np.arange(len(boxes)), (bounds[:, :2] + bounds[:, 2:]) / 2, np.array(spool.corners)):
        around = np.unique(tree.query(boxes[tile])[1])
        shapes = spool.take(around)
        try:
            shapes = shapely.coverage_simplify(shapes, TOLERANCE)
        except shapely.errors.GEOSException:
            shapes = shapely.simplify(shapes, TOLERANCE / 2)
        shapes = shapes[np.searchsorted(around, tile)]
        invalid = ~shapely.is_valid(shapes)
        shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
        yield tile, shapes


def merged(shapes: Shapes) -> shapely.Geometry:
    """Their union, without the slivers that are left where two of them did not quite meet."""
    if len(shapes) == 1:
        return shapes[0]
    parts = [part for part in shapely.get_parts(shapely.union_all(shapes)) if isinstance(part, shapely.Polygon)]
    filled = shapely.multipolygons(
        [shapely.Polygon(part.exterior, list(filter(_is_wide, part.interiors))) for part in parts]
    )
    # An islet may have lain in a hole that is now filled.
    return filled if filled.is_valid else shapely.union_all(shapely.get_parts(filled))


def _is_wide(ring: shapely.LinearRing) -> bool:
    return bool(2 * shapely.Polygon(ring).area > TOLERANCE * ring.length)


def _tiles(
    positions: NDArray[np.intp], centres: NDArray[np.float64], corners: NDArray[np.int64]
) -> Iterator[NDArray[np.intp]]:
    """Halve across the longer side until each part is small enough."""
    if len(positions) == 1 or corners[positions].sum() <= CORNERS_A_TILE:
        yield positions
        return
    along = centres[positions, np.argmax(np.ptp(centres[positions], axis=0))]
    for half in np.array_split(positions[np.argsort(along, kind="stable")], 2):
        yield from _tiles(half, centres, corners)
