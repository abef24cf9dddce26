"""Who is near whom, tile by tile. Nothing here knows about regression, and nothing holds an n x n matrix."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from gwcore._arrays import Floats, Integers
from gwcore._bandwidths import Bandwidth, Distance, PerLocation, rank_shares
from gwcore._kernels import Kernel

DISTANCES = ("euclidean", "great-circle")
EARTH_RADIUS_KM = 6371.0

TILE_TARGETS = 64
_TILE_ELEMENTS = 6_000_000
_SLACK = 1 + 1e-9
"""Widens every bound on a distance, so that rounding never loses a row on the edge."""


@dataclass(frozen=True, eq=False)
class Places:
    """Some locations at which to fit."""

    points: Floats
    """In the space's own coordinates."""
    rows: Integers
    """The row that each one is; for a new place, the nearest row."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: Integers | slice) -> "Places":
        return Places(self.points[chosen], self.rows[chosen])


@dataclass(frozen=True, eq=False)
class Tile:
    """A few nearby targets, the rows they can reach, and the distances between them."""

    targets: Integers
    """Positions among the places asked for; these are row numbers when the places are the rows themselves."""
    own_rows: Integers
    columns: Integers
    """Row numbers, nearest first, so that a smaller bandwidth needs only the leading ones."""
    squared: Floats
    """(targets, columns) squared distances."""
    squared_radii: Floats
    """(bandwidths, targets)."""
    widths: Integers
    """How many columns each bandwidth reaches."""
    kernel: Kernel

    @cached_property
    def own_columns(self) -> Integers:
        """Where each target's own row stands in `columns`."""
        touching = self.columns[: self.widths.min()]
        order = np.argsort(touching)
        return order[np.searchsorted(touching, self.own_rows, sorter=order)]

    @cached_property
    def _inverse_radii(self) -> Floats:
        # A radius of zero leaves the rows at the very point, with weight 1.
        return 1 / np.maximum(self.squared_radii, 1e-200)[:, :, None]

    def weights(self, which: int = 0, *, leave_out: bool = False, part: slice | None = None) -> Floats:
        """(targets, `widths[which]`) weights at one of the bandwidths, or a `part` of those columns."""
        part = part or slice(0, self.widths[which])
        weights = self.kernel.weigh(self.squared[:, part] * self._inverse_radii[which])
        if leave_out:
            inside = np.flatnonzero((self.own_columns >= part.start) & (self.own_columns < part.stop))
            weights[inside, self.own_columns[inside] - part.start] = 0.0
        return weights


class Space:
    """The rows' locations and the way distance is measured between them.

    Longitudes and latitudes become points on a sphere, where straight chords sort as great circles do.
    """

    def __init__(self, coords: Floats, distance: str = "euclidean") -> None:
        self.spherical = distance == "great-circle"
        self.points = self._embed(coords)

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def tree(self) -> cKDTree:
        return cKDTree(self.points)

    def places(self, coords: Floats | None = None) -> Places:
        """The rows themselves, or new places."""
        if coords is None:
            return Places(self.points, np.arange(len(self)))
        points = self._embed(coords)
        return Places(points, self.tree.query(points)[1])

    def squared_distances(self, points: Floats, others: Floats) -> Floats:
        squared = cdist(points, others, "sqeuclidean")
        if self.spherical:
            np.square(self._arc(np.sqrt(squared, out=squared)), out=squared)
        return squared

    def neighbour_distances(self, k: int) -> Floats:
        """From each row to its k-th nearest, itself counted. For small k."""
        return self._arc(self.tree.query(self.points, [min(k, len(self))])[0][:, 0])

    @cached_property
    def diameter(self) -> float:
        """The diagonal of the bounding box: no distance is longer."""
        return float(self._arc(np.array([np.linalg.norm(np.ptp(self.points, axis=0))]))[0])

    def tiles(self, kernel: Kernel, bandwidths: Sequence[Bandwidth], places: Places | None = None) -> Iterator[Tile]:
        """Every place once, with all that any of the `bandwidths` reaches."""
        places = self.places() if places is None else places
        for targets in clusters(places.points):
            yield from self.tiles_of(targets, places[targets], kernel, bandwidths)

    def tiles_of(
        self, targets: Integers, places: Places, kernel: Kernel, bandwidths: Sequence[Bandwidth]
    ) -> Iterator[Tile]:
        """The tile of one cluster of places; several if one would be too large."""
        shares = [rank_shares(bandwidth, len(self)) for bandwidth in bandwidths]
        fixed = np.array([_fixed_radii(bandwidth, places.rows) for bandwidth in bandwidths])
        columns, gaps = self._within_reach(places.points, kernel.reach, shares, fixed.max())
        reached = self.points[columns]
        step = max(_TILE_ELEMENTS // len(columns), 1)
        for start in range(0, len(targets), step):
            part = slice(start, start + step)
            squared = self.squared_distances(places.points[part], reached)
            radii = _squared_radii(squared, shares, fixed[:, part])
            widths = np.searchsorted(gaps, np.sqrt(radii.max(axis=1)) * kernel.reach * _SLACK, side="right")
            widths = np.maximum(widths, 1)
            width = widths.max()
            yield Tile(targets[part], places.rows[part], columns[:width], squared[:, :width], radii, widths, kernel)

    def _within_reach(
        self, points: Floats, reach: float, shares: list[list[tuple[int, float]]], radius: float
    ) -> tuple[Integers, Floats]:
        """The rows that may matter to `points`, sorted by a lower bound on their distance; and that bound."""
        low, high = points.min(axis=0), points.max(axis=0)
        centre, spread = (low + high) / 2, float(np.linalg.norm(high - low)) / 2
        rank = max((rank for share in shares for rank, _ in share), default=0)
        limit = np.inf
        if 4 * rank < len(self) > 4 * TILE_TARGETS:
            adaptive = self._arc(self.tree.query(centre, [rank + 1])[0] + spread)[0]
            limit = max(radius, adaptive) * reach * _SLACK
        if limit < self.diameter / 4:
            # A chord is no longer than its arc, so the ball holds all that is in reach.
            columns = np.array(self.tree.query_ball_point(centre, (limit + spread) * _SLACK, return_sorted=False))
        else:
            columns = np.arange(len(self))
        nearby = self.points[columns]
        outside = nearby - nearby.clip(low, high)
        gaps = self._arc(np.sqrt(np.einsum("ij,ij->i", outside, outside)))
        order = np.argsort(gaps)[: np.count_nonzero(gaps <= limit)]
        return columns[order], gaps[order]

    def _embed(self, coords: Floats) -> Floats:
        if not self.spherical:
            return np.array(coords, dtype=float, order="C")
        longitude, latitude = np.radians(coords).T
        ring = np.cos(latitude)
        return EARTH_RADIUS_KM * np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])

    def _arc(self, chord: Floats) -> Floats:
        """Turns straight distances into the space's own, in place."""
        if self.spherical:
            chord *= 0.5 / EARTH_RADIUS_KM
            np.arcsin(chord.clip(0.0, 1.0, out=chord), out=chord)
            chord *= 2 * EARTH_RADIUS_KM
        return chord


def clusters(points: Floats, size: int = TILE_TARGETS) -> list[Integers]:
    """Positions of `points` in compact groups of about `size`: the leaves of a k-d tree, equal even among ties."""
    leaves, pending = [], [(np.arange(len(points)), max(round(len(points) / size), 1))]
    while pending:
        members, count = pending.pop()
        if count == 1:
            leaves.append(members)
            continue
        block = points[members].T.copy()
        cut = len(members) * (count // 2) // count
        order = members[np.argpartition(block[np.ptp(block, axis=1).argmax()], cut)]
        pending += [(order[cut:], count - count // 2), (order[:cut], count // 2)]
    return [leaf for leaf in leaves if len(leaf)]


def _fixed_radii(bandwidth: Bandwidth, rows: Integers) -> Floats:
    if isinstance(bandwidth, PerLocation):
        return bandwidth.distances[rows]
    is_distance = isinstance(bandwidth, Distance) or float(bandwidth) == np.inf
    return np.full(len(rows), float(bandwidth) if is_distance else 0.0)


def _squared_radii(squared: Floats, shares: list[list[tuple[int, float]]], fixed: Floats) -> Floats:
    ranked = _order_statistics(squared, {rank for share in shares for rank, _ in share})
    radii = np.square(fixed)
    for index, share in enumerate(shares):
        if len(share) == 1:
            radii[index] = ranked[share[0][0]] * share[0][1] ** 2
        elif share:
            radii[index] = sum(np.sqrt(ranked[rank]) * weight for rank, weight in share) ** 2
    return radii


def _order_statistics(values: Floats, ranks: set[int]) -> dict[int, Floats]:
    """Each row's values at some ranks. NumPy is quick at one rank at a time, so the range is cut again and again."""
    if not ranks:
        return {}
    work, pending = values.copy(), [(0, values.shape[1], sorted(ranks))]
    while pending:
        start, stop, wanted = pending.pop()
        if len(wanted) > 3 and stop - start < 600:
            work[:, start:stop].sort(axis=1)
        elif wanted:
            middle = min(wanted, key=lambda rank: abs(2 * rank - start - stop))
            work[:, start:stop].partition(middle - start, axis=1)
            at = wanted.index(middle)
            pending += [(start, middle, wanted[:at]), (middle + 1, stop, wanted[at + 1 :])]
    return {rank: work[:, rank] for rank in ranks}
