"""Hot spots of one figure for each place."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import spatial

from gwcore.diagnostics import HypothesisTest, SpatialWeights, local_clusters, morans_i
from gwdash.arrays import Floats, Shapes
from gwdash.dataset import Dataset
from gwdash.texts import Message

KINDS = ("hot", "cold", "high_among_low", "low_among_high", "none")
FEWEST_PLACES = 10
FALSE_DISCOVERIES = 0.05

_NEIGHBOURS, _ISLAND_NEIGHBOURS = 5, 2
_MOST_BORDERED = 10_000
_BORDER_GAP = 0.002
"""As a share of a typical region's width: borders drawn separately seldom meet exactly."""


@dataclass(frozen=True, eq=False)
class HotSpots:
    """Arrays have an entry for each row of the dataset: NaN, or an empty kind, where it has no value or no place."""

    kinds: NDArray[np.str_]
    """One of `KINDS`."""
    standardised: Floats
    lag: Floats
    moran: Floats
    getis_ord: Floats
    p_values: Floats
    adjusted: Floats
    """By Benjamini and Hochberg."""
    overall: HypothesisTest
    neighbours: Message
    draws: int


def find_hot_spots(dataset: Dataset, values: Floats) -> HotSpots | None:
    """None if the places are too few, or all alike."""
    rows = np.flatnonzero(dataset.placed & np.isfinite(values))
    if len(rows) < FEWEST_PLACES or np.ptp(values[rows]) <= 1e-9 * np.abs(values[rows]).max():
        return None
    weights, neighbours = _weights(dataset, rows)
    found = local_clusters(values[rows], weights)
    from scipy.stats import false_discovery_control  # slow to load, and a plain fit finds no hot spots

    adjusted = false_discovery_control(found.p_values)
    high, among_high = found.standardised > 0, found.lag > 0
    kinds = np.full(len(dataset), "", dtype=f"U{max(map(len, KINDS))}")
    kinds[rows] = np.select(
        [adjusted > FALSE_DISCOVERIES, high & among_high, high, among_high],
        ["none", "hot", "high_among_low", "low_among_high"],
        "cold",
    )
    figures = np.full((6, len(dataset)), np.nan)
    figures[:, rows] = found.standardised, found.lag, found.moran, found.getis_ord, found.p_values, adjusted
    standardised, lag, moran, getis_ord, p_values, adjusted = figures
    overall = morans_i(values[rows], weights)
    return HotSpots(kinds, standardised, lag, moran, getis_ord, p_values, adjusted, overall, neighbours, found.draws)


def borders(shapes: Shapes) -> NDArray[np.intp]:
    """(pairs, 2) places whose polygons touch, if only at a corner."""
    areas = np.nan_to_num(shapely.area(shapes))
    if not areas.any():
        return np.zeros((0, 2), dtype=np.intp)
    shapes = np.where(areas > 0, shapes, np.array(None))
    gap = _BORDER_GAP * np.sqrt(np.median(areas[areas > 0]))
    pairs = shapely.STRtree(shapes).query(shapes, predicate="dwithin", distance=gap).T
    return np.asarray(pairs[pairs[:, 0] < pairs[:, 1]])


def _weights(dataset: Dataset, rows: NDArray[np.intp]) -> tuple[SpatialWeights, Message]:
    """Shared borders where most places have one, with each island tied to its nearest; otherwise nearest neighbours."""
    coords, count = dataset.coords[rows], len(rows)
    pairs = borders(dataset.shapes.to_numpy()[rows if count <= _MOST_BORDERED else []])
    islands = np.setdiff1d(np.arange(count), pairs)
    if 2 * len(islands) > count:
        distance = "great-circle" if dataset.unit == "degree" else "euclidean"
        return SpatialWeights.neighbours(coords, _NEIGHBOURS, distance), Message("spots.nearest", count=_NEIGHBOURS)
    if not len(islands):
        return SpatialWeights.contiguity(pairs, count), Message("spots.bordering")
    nearest = spatial.KDTree(coords).query(coords[islands], _ISLAND_NEIGHBOURS + 1)[1]
    ties = np.column_stack([np.repeat(islands, _ISLAND_NEIGHBOURS + 1), nearest.ravel()])
    words = Message("spots.bordering_or_nearest", count=len(islands), nearest=_ISLAND_NEIGHBOURS)
    return SpatialWeights.contiguity(np.vstack([pairs, ties]), count), words
