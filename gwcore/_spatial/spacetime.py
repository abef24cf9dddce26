"""Rows that have a place and a time. A place is a point, and may have any number of rows."""

import copy
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gwcore._numerics.arrays import Floats, Integers
from gwcore._spatial.bandwidths import Bandwidth, Global
from gwcore._spatial.kernels import Kernel
from gwcore._spatial.neighbourhoods import TILE_ELEMENTS, TILE_TARGETS, Cluster, Places, Space, Tile, clusters
from gwcore._spatial.ranks import DistanceTable


@dataclass(frozen=True)
class Timing:
    """How time enters the weights. The default pools the periods."""

    bandwidth: float = math.inf
    """The spatial weight is multiplied by the same kernel of |Δt| / bandwidth."""
    tau: float | None = None
    """If given, there is instead one kernel of the distance √(s² + τΔt²), and `Neighbours` counts rows."""
    past_only: bool = False
    without_own_place: bool = False
    """Gives no weight to any row of the target's place."""

    def weights(self, kernel: Kernel, lags: Floats) -> Floats:
        """The factor that time gives to rows which lie `lags` before their target."""
        weights = kernel.weigh(np.square(lags / self.bandwidth))
        return weights * (lags >= 0) if self.past_only else weights


class SpaceTime(Space):
    """`points` has an entry for each row, as in any space. `sites` is the space of the places, each once."""

    def __init__(self, space: Space, times: Floats, place_of: Integers | None = None) -> None:
        """By default, rows at one point are one place."""
        self.spherical, self.points, self.times, self.timing = space.spherical, space.points, times, Timing()
        self.place_of = numbered(space.points) if place_of is None else place_of
        self.periods, self.period_of = np.unique(times, return_inverse=True)
        self.counts = np.bincount(self.place_of)
        self._by_place, self._starts = np.argsort(self.place_of, kind="stable"), np.cumsum(self.counts) - self.counts
        self.first_rows = self._by_place[self._starts]
        self.sites = space.take(self.first_rows)

    def timed(self, timing: Timing) -> "SpaceTime":
        other = copy.copy(self)
        other.timing = timing
        return other

    def take(self, rows: Integers) -> "SpaceTime":
        return SpaceTime(super().take(rows), self.times[rows], numbered(self.place_of[rows])).timed(self.timing)

    @property
    def units(self) -> int:
        return len(self.sites) if self.timing.tau is None else len(self)

    def is_global(self, bandwidth: Bandwidth) -> bool:
        timing = self.timing
        pooled = len(self.periods) == 1 or (timing.bandwidth == math.inf and not timing.past_only)
        return isinstance(bandwidth, Global) and pooled and not timing.without_own_place

    def places(self, coords: Floats | None = None, times: Floats | None = None) -> Places:
        """The rows themselves, or new ones. These are in the last period unless their `times` are given."""
        places = super().places(coords)
        if times is None:
            times = self.times if coords is None else np.full(len(places), self.periods[-1])
        return replace(places, times=times)

    def grouped(self, places: Places) -> list[Integers]:
        """Where time limits the reach, a group keeps to a band of periods about as long as the bandwidth."""
        assert places.times is not None
        span = self.periods[-1] - self.periods[0]
        if not 2 * self.timing.bandwidth <= span:
            return clusters(places.points)
        length = max(self.timing.bandwidth, span * TILE_TARGETS / len(places))
        band = (places.times - self.periods[0]) // length
        bands = [np.flatnonzero(band == number) for number in np.unique(band)]
        return [members[group] for members in bands for group in clusters(places.points[members])]

    def tiles_of(
        self, targets: Integers, cluster: Cluster, kernel: Kernel, bandwidths: Sequence[Bandwidth]
    ) -> Iterator[Tile]:
        combined = self.timing.tau is not None
        done = 0
        for tile in Space.tiles_of(self if combined else self.sites, targets, cluster, kernel, bandwidths):
            assert cluster.places.times is not None
            times, done = cluster.places.times[done : done + len(tile.targets)], done + len(tile.targets)
            if combined:
                yield replace(tile, factor=self._factor(kernel, times, tile.own_rows, tile.columns))
            else:
                yield from self._over_rows(tile, times)

    def _over_rows(self, tile: Tile, times: Floats) -> Iterator[Tile]:
        """Turns a tile whose columns are places into tiles whose columns are their rows."""
        counts = self.counts[tile.columns]
        place = np.repeat(np.arange(len(counts)), counts)
        rows = self._by_place[np.arange(len(place)) + (self._starts[tile.columns] - np.cumsum(counts) + counts)[place]]
        reach, when = self.timing.bandwidth * tile.kernel.reach * (1 + 1e-9), self.times[rows]
        within = (when >= times.min() - reach) & (when <= times.max() + (0 if self.timing.past_only else reach))
        within[0] = True  # so that no tile is empty
        place, rows = place[within], rows[within]
        widths, step = np.searchsorted(place, tile.widths), max(TILE_ELEMENTS // len(rows), 1)
        for part in (slice(start, start + step) for start in range(0, len(times), step)):
            own_rows, squared = tile.own_rows[part], tile.squared[part].take(place, axis=1)
            factor = self._factor(tile.kernel, times[part], own_rows, rows)
            radii = tile.squared_radii[:, part]
            yield Tile(tile.targets[part], own_rows, rows, squared, radii, widths, tile.kernel, factor)

    def _factor(self, kernel: Kernel, times: Floats, own_rows: Integers, rows: Integers) -> Floats | None:
        if self.timing == Timing(tau=self.timing.tau):
            return None
        distinct, which = np.unique(times, return_inverse=True)
        factor = self.timing.weights(kernel, distinct[:, None] - self.times[rows])[which]
        if self.timing.without_own_place:
            factor[self.place_of[own_rows, None] == self.place_of[rows]] = 0.0
        return factor

    def _distance_tables(self, cluster: Cluster, multiple: float, rank: int, radius: float) -> Iterable[DistanceTable]:
        """The combined distance, to every row."""
        places, step = cluster.places, max(TILE_ELEMENTS // len(self), 1)
        assert places.times is not None and self.timing.tau is not None
        for part in (slice(start, start + step) for start in range(0, len(places), step)):
            squared = self.squared_distances(places.points[part], self.points)
            squared += self.timing.tau * np.square(places.times[part, None] - self.times)
            order = np.argsort(squared.min(axis=0), kind="stable")
            squared = squared.take(order, axis=1)
            highest = np.maximum.accumulate(squared.max(axis=0))
            yield DistanceTable(part, order, squared, squared.min(axis=0), highest, kept=False)


def numbered(labels: np.ndarray) -> Integers:
    """Equal labels, or equal rows of a table, get one number: 0, 1, 2 in the order of their first appearance."""
    _, firsts, inverse = np.unique(labels, axis=0, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[inverse.ravel()]
