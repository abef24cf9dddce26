"""Which bandwidths to score next, given the scores so far. It knows nothing of models.

Each kind of bandwidth is laid on a grid of whole-numbered nodes, so that one method serves them all.
"""

from dataclasses import dataclass, replace

import numpy as np

from gwcore._numerics.arrays import Floats, Integers
from gwcore._search.thresholds import (
    DISTANCE_STRIDE,
    EXHAUSTIVE_BOXCAR_UP_TO,
    EXHAUSTIVE_UP_TO,
    FINE_GAP,
    FINE_SEARCH_UP_TO,
    NEGLIGIBLE_GAIN,
    NODES_PER_E,
    SCAN_RATIOS,
    for_rows,
)
from gwcore._spatial.bandwidths import Bandwidth, Distance, Fraction, Neighbours
from gwcore._spatial.kernels import Kernel
from gwcore._spatial.neighbourhoods import Space

Curve = dict[int, float]
"""Scores by node; infinite where infeasible."""


@dataclass(frozen=True)
class BandwidthGrid:
    kind: str
    lowest: int
    highest: int
    n: int
    smooth: bool = True
    """If not, rows enter the windows abruptly, and the curve is rough at every scale."""

    @classmethod
    def of(cls, kind: str, space: Space, kernel: Kernel, rows_needed: int) -> "BandwidthGrid":
        """From the least bandwidth that could give each location `rows_needed` rows, to one that takes in all."""
        n, compact = len(space), kernel.reach == 1
        fewest = min(max(rows_needed, 2), n) if compact else 2
        if kind == "neighbours":
            return cls(kind, fewest, n, n, kernel.smooth)
        if kind == "fraction":
            return cls(kind, int(np.log((fewest - 1) / n) * NODES_PER_E), 0, n, kernel.smooth)
        # Beyond three quarters of its reach, an endless kernel's weights are negligible.
        shortest = space.neighbour_distances(max(rows_needed, 2)).max() / max(0.75 * kernel.reach, 1.0)
        low, high = np.log([max(shortest, 1e-4 * space.diameter), 2 * space.diameter]) * NODES_PER_E
        return cls(kind, int(low), int(high), n, kernel.smooth)

    def reaching(self, diameter: float) -> "BandwidthGrid":
        """The grid where distances run up to `diameter`."""
        return replace(self, highest=int(np.log(2 * diameter) * NODES_PER_E)) if self.kind == "distance" else self

    def bandwidth(self, node: int) -> Bandwidth:
        if self.kind == "neighbours":
            return Neighbours(node)
        return (Fraction if self.kind == "fraction" else Distance)(float(np.exp(node / NODES_PER_E)))

    def scan(self) -> list[int]:
        """The whole range: densely for few rows, and in larger strides as each score gets costlier and smoother."""
        if self.n <= (EXHAUSTIVE_UP_TO if self.smooth else EXHAUSTIVE_BOXCAR_UP_TO) and self.kind == "neighbours":
            return list(range(self.lowest, self.highest + 1))
        stride = np.log(for_rows(SCAN_RATIOS, self.n))
        if self.kind == "neighbours":
            count = int(np.ceil(np.log(self.highest / self.lowest) / stride)) + 1
            nodes = np.geomspace(self.lowest, self.highest, count)
        else:
            stride *= NODES_PER_E * (DISTANCE_STRIDE if self.kind == "distance" and self.n > EXHAUSTIVE_UP_TO else 1.0)
            nodes = np.linspace(self.lowest, self.highest, int(np.ceil((self.highest - self.lowest) / stride)) + 1)
        return sorted(set(np.rint(nodes).astype(int).tolist()))

    def tolerance(self, best: float) -> float:
        """A gain too small to look for."""
        return abs(best) / self.n * for_rows(NEGLIGIBLE_GAIN, self.n)

    def split(self, curve: Curve, gaps: list[tuple[int, int]]) -> list[int]:
        """The gaps' middles. But around the lowest score, a close pair astride the bottom of its parabola."""
        best = min(curve, key=curve.__getitem__)
        beside = [gap for gap in gaps if best in gap]
        pair = self._astride(curve, beside[0][0], best, beside[1][1]) if len(beside) == 2 else []
        return sorted(pair + [(low + high) // 2 for low, high in gaps if not (pair and best in (low, high))])

    def _astride(self, curve: Curve, *nodes: int) -> list[int]:
        places, scores = self.positions(np.array(nodes)), np.array([curve[node] for node in nodes])
        if self.n <= EXHAUSTIVE_UP_TO or not np.isfinite(scores).all():
            return []
        (falling, rising), (left, right) = np.diff(scores) / np.diff(places), (places[:-1] + places[1:]) / 2
        if falling == rising:
            return []
        pair = left - falling * (right - left) / (rising - falling) + np.array([-1, 1]) * (right - left) / 6
        found = np.rint(np.exp(pair) if self.kind == "neighbours" else pair * NODES_PER_E).astype(int).tolist()
        return [node for node in set(found) if nodes[0] < node < nodes[-1] and node not in curve]

    def positions(self, nodes: Integers) -> Floats:
        """The logarithm of the bandwidth."""
        return np.log(nodes) if self.kind == "neighbours" else nodes / NODES_PER_E

    def open_gaps(self, curve: Curve) -> list[tuple[int, int]]:
        """The gaps between scored nodes in which the curve might dip below its lowest score so far.

        How far it might dip is judged by how far the gap's ends lie off the lines between their own neighbours. That
        shrinks quickly on a smooth curve, and stays at the size of the dips on a jagged one.
        """
        nodes = np.array(sorted(curve))
        scores = np.array([curve[node] for node in nodes.tolist()])
        if len(nodes) < 2 or not np.isfinite(best := scores.min()):
            return []
        places = self.positions(nodes)
        dip = _possible_dips(places, scores) * (1 if self.smooth or self.kind != "neighbours" else 2)
        ends = np.minimum(scores[:-1], scores[1:])
        with np.errstate(invalid="ignore"):
            open_gaps = (np.diff(nodes) > 1) & ((ends == best) | (ends - dip < best))
        worthwhile = (dip > self.tolerance(best)) | (np.diff(places) > FINE_GAP / 4)
        open_gaps &= worthwhile | ((self.kind == "neighbours") & (np.diff(nodes) < EXHAUSTIVE_UP_TO))
        open_gaps &= (self.n <= FINE_SEARCH_UP_TO) | (np.diff(places) > FINE_GAP)
        return list(zip(nodes[:-1][open_gaps].tolist(), nodes[1:][open_gaps].tolist(), strict=True))


@np.errstate(invalid="ignore", over="ignore")
def _possible_dips(places: Floats, scores: Floats) -> Floats:
    widths, rises = np.diff(places), np.diff(scores)
    slopes, before, after = rises / widths, rises[:-1], rises[1:]
    bends = np.abs(np.diff(slopes)) * widths[:-1] * widths[1:] / (widths[:-1] + widths[1:])
    # A steep slope that only levels off is no sign of a dip.
    bends = np.where(before * after > 0, np.minimum(bends, np.minimum(np.abs(before), np.abs(after))), bends)
    bends = np.concatenate([[0.0], np.where(np.isfinite(bends), bends, 0.0), [0.0]])
    at_lower_end = np.where(rises > 0, bends[:-1], bends[1:])
    dips = np.where(widths < FINE_GAP, np.maximum(bends[:-1], bends[1:]), at_lower_end)
    dips[[0, -1]] = np.maximum(dips[[0, -1]], bends[[1, -2]] * (scores[[0, -1]] < scores[[1, -2]]))
    # A jagged curve can look straight by chance, so a fine gap inherits the dips of its like close by.
    nearby = np.clip(np.arange(len(dips)) + np.array([[-2], [-1], [1], [2]]), 0, len(dips) - 1)
    alike = (widths[nearby] < 2.2 * widths) & (widths < FINE_GAP)
    dips = np.maximum(dips, np.where(alike, dips[nearby], 0.0).max(axis=0))
    # A curve that falls towards the infeasible range may go on falling, and faster.
    falling = np.where(np.isfinite(slopes), np.maximum(slopes, 0.0), 0.0)
    dips[:-1] += np.where(np.isinf(scores[:-2]), 2 * falling[1:] * widths[:-1], 0.0)
    return np.where(np.isinf(rises) & (np.isfinite(scores).sum() < 3), np.inf, dips)
