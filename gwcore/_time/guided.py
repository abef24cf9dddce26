"""A space-time search that fits only the pairs of bandwidths to which a cheap approximation points.

The approximation, in `moments`, has the true scores' small dips, since both come from the same radii. What it gets
wrong changes slowly, and so is interpolated between the pairs that were fitted. It only chooses what to fit next: every
score that is reported is exact.
"""

from collections.abc import Iterable

import numpy as np

from gwcore._estimation.batches import Layout
from gwcore._numerics.arrays import Floats
from gwcore._numerics.parallel import Runner
from gwcore._search.grid import BandwidthGrid, Curve
from gwcore._search.scoring import ScoreRequest, run_request
from gwcore._search.thresholds import (
    CHARTED_STEPS,
    REFINED_TIMINGS,
    RUNNERS_UP,
    SEARCH_TOLERANCE,
    TIE,
    WHOLE_SURFACE_UP_TO,
)
from gwcore._spatial.bandwidths import Bandwidth, Global
from gwcore._time.moments import MomentScorer, Pilot
from gwcore._time.request import TimeRequest
from gwcore._time.scoring import PairScorer

Pair = tuple[int, int]
"""A timing's number and a node. The node after the grid's highest is global in space."""


class GuidedSearch:
    """Ends at a pair that beats those around it, when no other is expected to beat it."""

    def __init__(self, scorer: PairScorer, grid: BandwidthGrid) -> None:
        self.scorer, self.grid = scorer, grid
        self._timings, self._global = range(len(scorer.time.timings)), grid.highest + 1
        self._scan = [*grid.scan(), self._global]
        self._exact: dict[Pair, float] = {}
        self._rough: dict[int, Floats] = {}
        """By node, every timing's approximate score."""
        is_cheap = len(scorer.time.space) <= WHOLE_SURFACE_UP_TO
        self._runners_up, self._steps = (RUNNERS_UP, CHARTED_STEPS) if is_cheap else (0, 1)

    @property
    def scores(self) -> list[Curve]:
        local = {pair: score for pair, score in self._exact.items() if pair[1] != self._global}
        return [{node: score for (own, node), score in local.items() if own == at} for at in self._timings]

    @property
    def global_scores(self) -> Floats:
        return np.array([self._exact.get((at, self._global), np.nan) for at in self._timings])

    def minimise(self, runner: Runner) -> None:
        with runner.stage(0.04):
            self._guide = MomentScorer(self.scorer.time, _pilot(self.scorer.time, self._middle(), runner))
        with runner.stage(0.1):
            self._approximate(self._scan, runner)
        while pending := self._next_pairs(runner):
            for at in sorted({at for at, _ in pending}):
                nodes = sorted(node for own, node in pending if own == at)
                with runner.stage(0.5 if self._global in nodes else 0.1):
                    scores = self.scorer([at], [*map(self._bandwidth, nodes)], runner)[at]
                self._exact.update(zip([(at, node) for node in nodes], scores.tolist(), strict=True))

    def _middle(self) -> Bandwidth:
        return self._bandwidth(self._scan[len(self._scan) // 2])

    def _bandwidth(self, node: int) -> Bandwidth:
        return Global() if node == self._global else self.grid.bandwidth(node)

    def _approximate(self, nodes: list[int], runner: Runner) -> None:
        self._rough.update(zip(nodes, self._guide([*map(self._bandwidth, nodes)], runner).T, strict=True))

    def _unfitted(self, pairs: Iterable[Pair]) -> set[Pair]:
        return set(pairs) - set(self._exact)

    def _next_pairs(self, runner: Runner) -> set[Pair]:
        """The most promising scanned pair, and downhill from it; then the dips between; then what is reported."""
        if not self._exact:
            return {min(((at, node) for node in self._scan[::-1] for at in self._timings), key=self._rough_score)}
        if (best := min(self._exact.values())) == np.inf:
            return self._widest_unfitted()
        node, at = max((node, at) for (at, node), score in self._exact.items() if score <= best + TIE * abs(best))
        return (
            self._unfitted(self._around(at, node, 1))
            or self._promising(at, best, runner)
            or self._unfitted([(at, self._global), *self._around(at, node, self._steps)])
        )

    def _rough_score(self, pair: Pair) -> float:
        return float(self._rough[pair[1]][pair[0]])

    def _widest_unfitted(self) -> set[Pair]:
        """For as long as nothing has been feasible."""
        left = self._unfitted((at, node) for at in self._timings for node in self._scan)
        return {max(left)} if left else set()

    def _around(self, at: int, node: int, steps: int) -> list[Pair]:
        """The scanned nodes on either side, and the next timings at the nearest of them."""
        below = [other for other in self._scan if other < node][-steps:]
        above = [other for other in self._scan if other > node][:steps]
        beside = [(other, self._nearest_scanned(node)) for other in self._timings if abs(other - at) <= steps]
        return [(at, other) for other in below + above] + beside

    def _nearest_scanned(self, node: int) -> int:
        positions = self.grid.positions(np.array([node, *self._scan]))
        return self._scan[np.abs(positions[1:] - positions[0]).argmin()]

    def _promising(self, leader: int, best: float, runner: Runner) -> set[Pair]:
        """The unfitted pair of the lowest expected score, if it may beat the `best`. The curves are first refined."""
        while True:
            curves = self._expected(leader)
            leading = sorted(curves, key=lambda curve: min(curve.values()))[:REFINED_TIMINGS]
            local = [{node: score for node, score in curve.items() if node != self._global} for curve in leading]
            nodes = sorted({node for curve in local for node in self.grid.split(curve, self.grid.open_gaps(curve))})
            if not nodes:
                break
            with runner.stage(0.02):
                self._approximate(nodes, runner)
        expected = {(at, node): score for at, curve in enumerate(curves) for node, score in curve.items()}
        ranked = sorted(self._unfitted(expected), key=lambda pair: (expected[pair], pair))
        if ranked and expected[ranked[0]] < best - self.grid.tolerance(best):
            return {ranked[0]}
        count, self._runners_up = self._runners_up, 0
        return set(ranked[:count])

    def _expected(self, leader: int) -> list[Curve]:
        """Every timing's curve: exact where it was fitted, and elsewhere approximate, with the error taken off.

        The error has its course over space from the `leader`. A timing moves that to pass through its own fits, or
        through those of the nearest timing that has any.
        """
        nodes = sorted(self._rough)
        positions, rough = self.grid.positions(np.array(nodes)), np.array([self._rough[node] for node in nodes]).T
        exact = np.array([[self._exact.get((at, node), np.nan) for node in nodes] for at in self._timings])
        with np.errstate(invalid="ignore"):
            errors = exact - rough
        course = _through(positions, errors[leader])
        known = np.flatnonzero(np.isfinite(errors).any(axis=1)).tolist() or [leader]
        nearest = [known[np.abs(np.subtract(known, at)).argmin()] for at in self._timings]
        expected = rough + course + np.array([_through(positions, errors[at] - course) for at in nearest])
        # A window that has no fit has none when it is narrower.
        expected[np.logical_or.accumulate(np.isinf(exact)[:, ::-1], axis=1)[:, ::-1]] = np.inf
        return [dict(zip(nodes, curve, strict=True)) for curve in np.where(np.isnan(exact), expected, exact).tolist()]


def _through(positions: Floats, values: Floats) -> Floats:
    """Straight lines through the finite `values`, and level beyond them."""
    known = np.isfinite(values)
    return np.interp(positions, positions[known], values[known]) if known.any() else np.zeros(len(values))


def _pilot(time: TimeRequest, bandwidth: Bandwidth, runner: Runner) -> Pilot:
    """The fit at the middle timing; the global one for a row whose window has none."""
    model = time.model(time.timings[len(time.timings) // 2])
    problem = model.problem
    request = ScoreRequest([bandwidth], np.ones((1, 1), dtype=bool), tolerance=SEARCH_TOLERANCE, exhaustive=True)
    with runner.sharing(model):
        parameters = run_request(Layout(model), request, problem.starts()[:, None, :, None], runner).parameters[:, 0, 0]
    return Pilot(*problem.predictors(np.where(np.isnan(parameters), problem.starts(), parameters)))
