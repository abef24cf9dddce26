"""Interpolates the score at every neighbour count between those already scored.

The curve over k is jagged, but only because the distance to the k-th neighbour grows in uneven steps: each location's
own share of the score is a smooth function of its radius. So interpolating every share in its radius reproduces the
dips, for the price of a matrix product. The interpolation only chooses what to score next, and is never reported.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gwcore._estimation.batches import Chunk, Layout
from gwcore._estimation.problem import Model
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.parallel import Runner
from gwcore._search.grid import BandwidthGrid, Curve
from gwcore._search.thresholds import INTERPOLATION_MARGIN, WIDEST_INTERPOLATED_GAP

_KEPT_RADII = 30_000_000
_CHUNK_ELEMENTS = 200_000


@dataclass(frozen=True, eq=False)
class Scored:
    """A feasible bandwidth's fits, one column a place."""

    parameters: Floats
    shares: Floats
    """The loss and S_ii."""
    radius: Floats


class Interpolator:
    """Holds the logarithm of every place's radius over the ranges of k that are still in question."""

    def __init__(self, layout: Layout, grid: BandwidthGrid, score: Callable[[Floats, Floats], Floats]) -> None:
        self.layout, self.grid, self.score = layout, grid, score
        self._radii: dict[int, NDArray[np.float32]] = {}
        self._known: dict[tuple[Scored, ...], tuple[float, int]] = {}

    def prepare(self, gaps: list[tuple[int, int]], runner: Runner) -> None:
        """Measures the radii inside the `gaps`, if there is room for them."""
        narrow = [(low, high) for low, high in gaps if high - low <= max(WIDEST_INTERPOLATED_GAP, low / 3)]
        wanted = sorted({k for low, high in narrow for k in range(low + 1, high)} - set(self._radii))
        if not wanted or (len(wanted) + len(self._radii)) * len(self.layout.places) > _KEPT_RADII:
            return
        chunks = self.layout.chunks([self.grid.bandwidth(wanted[-1])])
        radii = np.empty((len(wanted), len(self.layout.places)), dtype=np.float32)
        for chunk, part in zip(chunks, runner.map(_radii_in_chunk, chunks, np.array(wanted) - 1), strict=True):
            radii[:, chunk.positions] = self._log(part)
        self._radii.update(zip(wanted, radii, strict=True))

    def refine(self, curve: Curve, scored: dict[int, Scored], open_gaps: list[tuple[int, int]]) -> list[int]:
        """In each gap that may hold a lower score, the likeliest k; elsewhere the grid's choice."""
        nodes, best = sorted(curve), min(curve.values())
        pending, uncovered = [], []
        for at, (low, high) in enumerate(pairwise(nodes)):
            outer = [scored[node] for node in nodes[max(at - 1, 0) : at] + nodes[at + 2 : at + 3] if node in scored]
            if outer and low in scored and high in scored and low + 1 < high and self._covers(low, high):
                around = (scored[low], scored[high], *outer)
                if around not in self._known:
                    lower_bounds = self._lower_bounds(range(low + 1, high), *around)
                    self._known[around] = lower_bounds.min(), low + 1 + int(lower_bounds.argmin())
                lower_bound, likeliest = self._known[around]
                pending += [likeliest] * bool(lower_bound < best - self.grid.tolerance(best))
            elif (low, high) in open_gaps:
                uncovered.append((low, high))
        return pending + self.grid.split(curve, uncovered)

    def _covers(self, low: int, high: int) -> bool:
        return all(k in self._radii for k in range(low + 1, high))

    @np.errstate(all="ignore")
    def _lower_bounds(self, counts: range, low: Scored, high: Scored, *outer: Scored) -> Floats:
        """The lowest score to be hoped for at each of the neighbour `counts`.

        Each share follows the parabola through the gap's ends and the next scored bandwidth, on either side. How the
        two parabolas differ tells how far to trust them.
        """
        start = self._log(low.radius)
        width = self._log(high.radius) - start
        slope = _ratio(high.shares - low.shares, width)
        bends = []
        for other in outer:
            away = self._log(other.radius) - start
            bends.append(_ratio(other.shares - low.shares - slope * away, away * (away - width)))
        bend = np.mean(bends, axis=0)
        spread = (bends[0] - bends[1]) / 2 if len(bends) == 2 else bend / 2
        changes, step = [], max(_CHUNK_ELEMENTS // len(start), 1)
        for first in range(0, len(counts), step):
            along = np.array([self._radii[k] for k in counts[first : first + step]]) - start
            arch = along * (along - width)
            margin = np.abs(spread @ arch.T) / 2 + INTERPOLATION_MARGIN * np.sqrt(np.square(spread) @ np.square(arch).T)
            changes.append(slope @ along.T + bend @ arch.T - margin)
        return self.score(*(low.shares.sum(axis=1)[:, None] + np.hstack(changes)))

    def _log(self, radius: Floats) -> Floats:
        return np.log(radius / self.layout.model.space.diameter + 1e-12)


def _ratio(above: Floats, below: Floats) -> Floats:
    """Zero where tied distances leave nothing to divide by."""
    return above / np.where(np.abs(below) > 1e-9, below, np.inf)


def _radii_in_chunk(model: Model, chunk: Chunk, ranks: Integers) -> Floats:
    return np.hstack([model.space.ranked_distances(cluster, ranks.tolist()) for cluster in chunk.clusters])
