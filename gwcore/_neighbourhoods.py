"""Who is near whom, tile by tile. Nothing here knows about regression, and nothing holds an n x n matrix."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from gwcore._arrays import Floats, Integers
from gwcore._bandwidths import Bandwidth, Distance, PerLocation, rank_shares
from gwcore._kernels import Kernel
from gwcore._ranks import ranked_values

DISTANCES = ("euclidean", "great-circle")
EARTH_RADIUS_KM = 6371.0

TILE_TARGETS = 64
_TILE_ELEMENTS = 3_500_000
_CACHED_ELEMENTS = 64_000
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


@dataclass(frozen=True, eq=False)
class _Reach:
    """The rows that may matter to a cluster of points, nearest to its bounding box first."""

    columns: Integers
    points: Floats
    gaps: Floats
    """Rising lower bounds on their straight distance from any of the points."""
    corners: Floats
    """(axes, columns): how far each is from the far side of the box."""

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """Rising bounds, lower and upper, on the squared distances."""
        farthest = np.maximum.accumulate(np.einsum("ij,ij->j", self.corners, self.corners))
        return np.square(self.gaps) / _SLACK, farthest * _SLACK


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
        return self._unbend(cdist(points, others, "sqeuclidean"))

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
        ranks = sorted({rank for share in shares for rank, _ in share})
        fixed = np.array([_fixed_radii(bandwidth, places.rows) for bandwidth in bandwidths])
        reach = self._reach(places.points, kernel.reach, max(ranks, default=0), fixed.max())
        for part, squared, ranked in self._measure(places.points, reach, np.array(ranks)):
            radii = _squared_radii(dict(zip(ranks, self._unbend(ranked), strict=True)), shares, fixed[:, part])
            farthest = self._chord(np.sqrt(radii.max(axis=1)) * kernel.reach) * _SLACK
            widths = np.maximum(np.searchsorted(reach.gaps, farthest, side="right"), 1)
            columns = reach.columns[: widths.max()]
            squared = self._unbend(squared[:, : len(columns)])
            yield Tile(targets[part], places.rows[part], columns, squared, radii, widths, kernel)

    def ranked_distances(self, points: Floats, ranks: Integers) -> Floats:
        """(ranks, points): from a cluster of points to their rows of each zero-based rank, these rising."""
        parts = self._measure(points, self._reach(points, 1.0, ranks[-1], 0.0), ranks)
        return self._arc(np.sqrt(np.hstack([ranked for _, _, ranked in parts])))

    def _measure(self, points: Floats, reach: _Reach, ranks: Integers) -> Iterator[tuple[slice, Floats, Floats]]:
        """Squared straight distances, as many points at a time as memory allows, and those of some `ranks`."""
        step = max(_TILE_ELEMENTS // len(reach.columns), 1)
        for start in range(0, len(points), step):
            squared = cdist(points[start : start + step], reach.points, "sqeuclidean")
            ranked = ranked_values(squared, ranks, *reach.bounds) if len(ranks) else np.empty((0, len(squared)))
            yield slice(start, start + step), squared, ranked

    def _reach(self, points: Floats, multiple: float, rank: int, radius: float) -> _Reach:
        """The rows that may lie within a `multiple` of `radius`, or of the distance to the row of some `rank`."""
        low, high = points.min(axis=0), points.max(axis=0)
        centre, half = (low + high) / 2, (high - low) / 2
        spread, limit, columns = math.hypot(*half), np.inf, None
        if 4 * rank < len(self) > 4 * TILE_TARGETS:
            if rank:
                radius = max(radius, self._arc(self.tree.query(centre, [rank + 1])[0] + spread)[0])
            # A chord is no longer than its arc, so nothing in reach is lost.
            limit = radius * multiple * _SLACK + self._rounding
        if limit < self.diameter / 12:
            columns = np.array(self.tree.query_ball_point(centre, (limit + spread) * _SLACK), dtype=np.intp)
        if columns is None or not len(columns):
            columns = np.arange(len(self))
        away = np.abs(self._axes.take(columns, axis=1) - centre[:, None])
        half = half[:, None] + self._rounding
        outside = np.maximum(away - half, 0.0)
        gaps = np.sqrt(np.einsum("ij,ij->j", outside, outside))
        order = _rough_order(gaps, limit)
        # In an order that is only nearly right, the least of the gaps still to come is the bound that rises.
        gaps = np.minimum.accumulate(gaps[order][::-1])[::-1]
        columns = columns[order]
        return _Reach(columns, self.points.take(columns, axis=0), gaps, away.take(order, axis=1) + half)

    @cached_property
    def _axes(self) -> Floats:
        return self.points.T.copy()

    @cached_property
    def _rounding(self) -> float:
        """The most by which a difference of coordinates can be off."""
        return 4 * float(np.spacing(np.abs(self.points).max()))

    def _unbend(self, squared: Floats) -> Floats:
        """Turns squared straight distances into the space's own, in place."""
        if self.spherical:
            step = max(_CACHED_ELEMENTS // max(squared.shape[1], 1), 1)
            for start in range(0, len(squared), step):
                part = squared[start : start + step]
                np.square(self._arc(np.sqrt(part, out=part)), out=part)
        return squared

    def _chord(self, distance: Floats) -> Floats:
        if not self.spherical:
            return distance
        return 2 * EARTH_RADIUS_KM * np.sin(np.minimum(distance / (2 * EARTH_RADIUS_KM), np.pi / 2))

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


def _squared_radii(ranked: dict[int, Floats], shares: list[list[tuple[int, float]]], fixed: Floats) -> Floats:
    radii = np.square(fixed)
    for index, share in enumerate(shares):
        if len(share) == 1:
            radii[index] = ranked[share[0][0]] * share[0][1] ** 2
        elif share:
            radii[index] = sum(np.sqrt(ranked[rank]) * weight for rank, weight in share) ** 2
    return radii


def _rough_order(gaps: Floats, limit: float) -> Integers:
    """The gaps within `limit`, and at least one, nearly in order: 16-bit keys sort in linear time. Zeros come first."""
    kept = np.flatnonzero(gaps <= max(limit, gaps.min()))
    roots = np.sqrt(gaps[kept])
    return kept[np.ceil(roots * (65_000 / (roots.max() + 1e-150))).astype(np.uint16).argsort(kind="stable")]
