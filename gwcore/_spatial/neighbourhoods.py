"""Who is near whom, tile by tile. Nothing here knows about regression, and memory is bounded whatever the rows."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from gwcore._numerics.arrays import Floats, Integers
from gwcore._spatial.bandwidths import Bandwidth, Distance, Global, PerLocation, rank_shares
from gwcore._spatial.kernels import Kernel
from gwcore._spatial.ranks import DistanceTable

DISTANCES = ("euclidean", "great-circle")
EARTH_RADIUS_KM = 6371.0

TILE_TARGETS = 64
_LEAF_ROWS = 256
TILE_ELEMENTS = 3_500_000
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
    times: Floats | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: Integers | slice) -> "Places":
        return Places(self.points[chosen], self.rows[chosen], None if self.times is None else self.times[chosen])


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
    factor: Floats | None = None
    """(targets, columns): what multiplies the kernel's weights at every bandwidth, such as a kernel in time."""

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
        if self.factor is not None:
            weights *= self.factor[:, part]
        if leave_out:
            inside = np.flatnonzero((self.own_columns >= part.start) & (self.own_columns < part.stop))
            weights[inside, self.own_columns[inside] - part.start] = 0.0
        return weights


@dataclass(eq=False)
class Cluster:
    """Places that lie close together."""

    places: Places
    keep: bool = False
    """Whether to measure their distances to all the rows once, and keep them from one pass to the next."""
    kept: list[DistanceTable] = field(default_factory=list)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"kept": []}


class Space:
    """The rows' locations and the way distance is measured between them.

    Longitudes and latitudes become points on a sphere, where straight chords sort as great circles do.
    """

    def __init__(self, coords: Floats, distance: str = "euclidean") -> None:
        self.spherical = distance == "great-circle"
        self.points = self._embed(coords)

    def __len__(self) -> int:
        return len(self.points)

    def take(self, rows: Integers) -> "Space":
        """The space of some of the rows."""
        other = Space(self.points[rows])
        other.spherical = self.spherical
        return other

    @property
    def units(self) -> int:
        """How many there are of what `Neighbours` counts."""
        return len(self)

    def is_global(self, bandwidth: Bandwidth) -> bool:
        """Whether every row has weight 1 in every window."""
        return isinstance(bandwidth, Global)

    def grouped(self, places: Places) -> list[Integers]:
        """Positions among `places`, in groups that reach much the same rows."""
        return clusters(places.points)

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
        for targets in self.grouped(places):
            yield from self.tiles_of(targets, Cluster(places[targets]), kernel, bandwidths)

    def tiles_of(
        self, targets: Integers, cluster: Cluster, kernel: Kernel, bandwidths: Sequence[Bandwidth]
    ) -> Iterator[Tile]:
        """The tile of one cluster of places; several if one would be too large."""
        rows = cluster.places.rows
        shares = [rank_shares(bandwidth, self.units) for bandwidth in bandwidths]
        ranks = sorted({rank for share in shares for rank, _ in share})
        fixed = np.array([_fixed_radii(bandwidth, rows) for bandwidth in bandwidths])
        for table in self._distance_tables(cluster, kernel.reach, max(ranks, default=0), fixed.max()):
            part = table.part
            radii = _squared_radii(dict(zip(ranks, table.ranked(ranks), strict=True)), shares, fixed[:, part])
            widths = np.maximum(np.searchsorted(table.lowest, radii.max(axis=1) * kernel.reach**2, side="right"), 1)
            width = widths.max()
            yield Tile(
                targets[part], rows[part], table.columns[:width], table.squared[:, :width], radii, widths, kernel
            )

    def ranked_distances(self, cluster: Cluster, ranks: Sequence[int]) -> Floats:
        """(ranks, places): the distance to the row of each zero-based rank, these rising."""
        return np.sqrt(
            np.hstack([table.ranked(ranks) for table in self._distance_tables(cluster, 1.0, ranks[-1], 0.0)])
        )

    def _distance_tables(self, cluster: Cluster, multiple: float, rank: int, radius: float) -> Iterable[DistanceTable]:
        """Out to a `multiple` of `radius`, or of the distance to the row of some `rank`."""
        if not cluster.keep:
            return self._measure(cluster.places.points, multiple, rank, radius)
        cluster.kept = cluster.kept or list(self._measure(cluster.places.points, 1.0, len(self), np.inf, keep=True))
        return cluster.kept

    def _measure(
        self, points: Floats, multiple: float, rank: int, radius: float, *, keep: bool = False
    ) -> Iterator[DistanceTable]:
        """As many points at a time as memory allows, with the rows nearest to their bounding box first."""
        low, high = points.min(axis=0), points.max(axis=0)
        centre, half = (low + high) / 2, (high - low) / 2 + self._rounding
        columns, limit = self._candidates(centre, half, multiple, rank, radius)
        away = np.abs(self._axes.take(columns, axis=1) - centre[:, None])
        near, far = (np.square(side).sum(axis=0) for side in ((away - half[:, None]).clip(0), away + half[:, None]))
        order = _rough_order(near, limit**2)
        columns = columns[order]
        # The order is only nearly right, so the bounds are made to rise.
        bounds = [np.minimum.accumulate(near[order][::-1])[::-1], np.maximum.accumulate(far[order])]
        lowest, highest = self._unbend(np.array(bounds) * [[1 / _SLACK], [_SLACK]])
        reached, step = self.points.take(columns, axis=0), max(TILE_ELEMENTS // len(columns), 1)
        for part in (slice(start, start + step) for start in range(0, len(points), step)):
            yield DistanceTable(part, columns, self.squared_distances(points[part], reached), lowest, highest, keep)

    def _candidates(
        self, centre: Floats, half: Floats, multiple: float, rank: int, radius: float
    ) -> tuple[Integers, float]:
        """Rows that include all in reach of any point in a box; and how far that reach may be."""
        if 4 * rank >= len(self) or len(self) <= _LEAF_ROWS:
            return np.arange(len(self)), np.inf
        if rank:
            radius = max(radius, self._arc(self.tree.query(centre, [rank + 1])[0] + math.hypot(*half))[0])
        # A chord is no longer than its arc, so nothing in reach is lost.
        limit = radius * multiple * _SLACK
        members, lows, highs = self._leaves
        apart = np.maximum(lows - (centre + half)[:, None], (centre - half)[:, None] - highs).clip(0)
        gaps = np.square(apart).sum(axis=0)
        return np.concatenate([members[leaf] for leaf in np.flatnonzero(gaps <= max(limit**2, gaps.min()))]), limit

    @cached_property
    def _leaves(self) -> tuple[list[Integers], Floats, Floats]:
        """The rows in compact groups, with the corners of their bounding boxes, (axes, groups)."""
        members = clusters(self.points, _LEAF_ROWS)
        ordered, starts = self._axes[:, np.concatenate(members)], np.cumsum([0, *map(len, members[:-1])])
        return members, np.minimum.reduceat(ordered, starts, axis=1), np.maximum.reduceat(ordered, starts, axis=1)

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


def clusters(points: Floats, size: float = TILE_TARGETS) -> list[Integers]:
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
        radii = bandwidth.distances[rows]
    else:
        radii = np.full(len(rows), float(bandwidth) if isinstance(bandwidth, Distance | Global) else 0.0)
    return np.where(radii < 1e150, radii, np.inf)  # or its square would overflow


def _squared_radii(ranked: dict[int, Floats], shares: list[list[tuple[int, float]]], fixed: Floats) -> Floats:
    radii = np.square(fixed)
    for index, share in enumerate(shares):
        if len(share) == 1:
            radii[index] = ranked[share[0][0]] * share[0][1] ** 2
        elif share:
            radii[index] = sum(np.sqrt(ranked[rank]) * weight for rank, weight in share) ** 2
    return radii


def _rough_order(gaps: Floats, limit: float) -> Integers:
    """The squared gaps within `limit` (at least one), nearly in order, zeros first. 16-bit keys sort in linear time."""
    kept = np.flatnonzero(gaps <= max(limit, gaps.min()))
    roots = np.sqrt(np.sqrt(gaps[kept]))
    return kept[np.ceil(roots * (65_000 / (roots.max() + 1e-150))).astype(np.uint16).argsort(kind="stable")]
