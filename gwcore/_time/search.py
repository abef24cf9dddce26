"""Searches for the bandwidths in space and in time together: a scan of both, then the ordinary refinement in space."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gwcore._estimation.batches import Layout
from gwcore._numerics.arrays import Floats
from gwcore._numerics.parallel import Runner
from gwcore._search.driver import GridSearch
from gwcore._search.grid import BandwidthGrid
from gwcore._search.ordinary import score_bandwidth
from gwcore._search.result import Search, Surface, nothing_feasible
from gwcore._search.thresholds import (
    FINE_SEARCH_UP_TO,
    GUIDED_ABOVE,
    REFINED_TIMINGS,
    RISES_BEFORE_STOPPING,
    TIE,
    WHOLE_SURFACE_UP_TO,
)
from gwcore._spatial.bandwidths import Bandwidth, Global
from gwcore._time.guided import GuidedSearch
from gwcore._time.moments import MomentScorer
from gwcore._time.request import PLACE_CV, TimeRequest
from gwcore._time.scoring import PairScorer


class _BothSearch(GridSearch):
    """One curve for each timing."""

    def __init__(self, time: TimeRequest, scorer: PairScorer) -> None:
        super().__init__(_grid(time, dense=scorer.moments is not None), len(time.timings))
        self.scorer = scorer
        # Under the combined distance the best bandwidth moves too far with τ for one curve to speak for the others.
        self.is_costly = not scorer.moments and len(time.space) > WHOLE_SURFACE_UP_TO and time.timings[-1].tau is None
        self.global_scores = np.full(len(time.timings), np.nan)

    def scan(self, runner: Runner) -> None:
        nodes = self.grid.scan()
        if self.is_costly:
            self._descend(list(nodes), runner)
            return
        scores = self.scorer(range(len(self.scores)), [*map(self.grid.bandwidth, nodes), Global()], runner)
        self.global_scores = scores[:, -1]
        self._enter(nodes, scores[:, :-1])

    def _descend(self, nodes: list[int], runner: Runner) -> None:
        """One timing's curve until it has turned up; all timings at its lowest node; then the best ones beside that."""
        timings, pivot, lowest = range(len(self.scores)), len(self.scores) // 2, 0

        def enter(some: Sequence[int], chosen: list[int]) -> None:
            if some := [at for at in some if not set(chosen) <= set(self.scores[at])]:
                with runner.stage(0.1):
                    self._enter(chosen, self.scorer(some, [*map(self.grid.bandwidth, chosen)], runner))

        with runner.stage(0.05):
            self.global_scores = self.scorer(timings, [Global()], runner)[:, 0]
        for index, node in enumerate(nodes):
            enter([pivot], [node])
            if self.scores[pivot][node] <= self.scores[pivot][nodes[lowest]]:
                lowest = index
            elif (
                index - lowest >= RISES_BEFORE_STOPPING
                and self.scores[pivot][nodes[lowest]] < self.global_scores[pivot]
            ):
                break
        enter(timings, [nodes[lowest]])
        for node in nodes[max(lowest - 1, 0) : lowest + 2]:
            enter(self._leading(), [node])

    def _leading(self) -> list[int]:
        return np.argsort([min(curve.values()) for curve in self.scores])[:REFINED_TIMINGS].tolist()

    def next_nodes(self, runner: Runner) -> list[list[int]]:
        leading, grid = self._leading(), self.grid
        if self.is_costly:
            leading, grid = leading[:1], replace(grid, n=max(grid.n, FINE_SEARCH_UP_TO + 1))
        return [
            grid.split(curve, grid.open_gaps(curve)) if at in leading else [] for at, curve in enumerate(self.scores)
        ]

    def score(self, pending: list[list[int]], runner: Runner) -> None:
        if self.scorer.moments:
            pending = [sorted({node for nodes in pending for node in nodes})]
        for at, nodes in enumerate(pending):
            if nodes:
                with runner.stage(0.5):
                    self._enter(nodes, self.scorer([at], [*map(self.grid.bandwidth, nodes)], runner))

    def _enter(self, nodes: list[int], scores: Floats) -> None:
        for at, which in np.argwhere(~np.isnan(scores)).tolist():
            self.scores[at][nodes[which]] = float(scores[at, which])


def search_both(time: TimeRequest, bandwidth: Bandwidth | None, runner: Runner) -> Search:
    """Given a `bandwidth`, only the timing is chosen."""
    scorer = PairScorer(time)
    if bandwidth is None:
        search = _search_for(time, scorer)
        with runner.stage(0.95):
            search.minimise(runner)
        nodes = sorted({node for curve in search.scores for node in curve})
        bandwidths = [*map(search.grid.bandwidth, nodes), Global()]
        local = [[curve.get(node, np.nan) for node in nodes] for curve in search.scores]
        scores, charted = np.column_stack([local, search.global_scores]), np.isin(nodes, search.grid.scan())
    else:
        bandwidths = [Global()] if isinstance(bandwidth, Global) else [bandwidth, Global()]
        scores, charted = np.full((len(time.timings), len(bandwidths)), np.nan), np.ones(len(bandwidths) - 1, bool)
        scores[:, :1] = scorer(range(len(time.timings)), bandwidths[:1], runner)
    at, which = _winner(time, bandwidths, scores, runner)
    values, curve = np.array([float(candidate) for candidate in bandwidths]), scores[at]
    tried = np.flatnonzero(~np.isnan(curve[:-1]))
    best_local = min(tried[np.isfinite(curve[tried])][::-1], key=lambda column: curve[column], default=None)
    charted = np.append(charted | ~np.isnan(scores[:, :-1]).any(axis=0), True)
    return Search(
        kind=time.kind,
        criterion=time.criterion,
        best=bandwidths[which],
        best_local=None if best_local is None else bandwidths[best_local],
        score=float(curve[which]),
        global_score=float(curve[-1]),
        candidates=values[tried],
        scores=curve[tried],
        time_bandwidth=time.stated(time.timings[at]),
        tau=time.timings[at].tau,
        surface=Surface(values[charted], time.values, scores[:, charted]),
    )


def _search_for(time: TimeRequest, scorer: PairScorer) -> _BothSearch | GuidedSearch:
    # A local dispersion or a boxcar makes small dips that are hard to foresee, so there the whole scan is kept longer.
    is_foreseeable = time.untimed.problem.family.canonical and time.untimed.kernel.smooth
    most_unguided = GUIDED_ABOVE if is_foreseeable else WHOLE_SURFACE_UP_TO
    if not scorer.moments and MomentScorer.suits(time) and len(time.space) > most_unguided:
        return GuidedSearch(scorer, _grid(time, dense=False))
    return _BothSearch(time, scorer)


def _winner(time: TimeRequest, bandwidths: list[Bandwidth], scores: Floats, runner: Runner) -> tuple[int, int]:
    """The best pair; of equals, the widest. A pair at which the final fit would fail has its score made infinite."""
    while np.isfinite(scores).any():
        lowest = np.nanmin(scores)
        ties = np.argwhere(scores <= lowest + TIE * abs(lowest)).tolist()
        at, which = max(ties, key=lambda pair: (pair[1], pair[0] if time.timings[0].tau is None else -pair[0]))
        if time.untimed.problem.family.unimodal:
            return at, which
        model = time.model(time.timings[at])
        with runner.sharing(model), runner.stage(0.3):
            if np.isfinite(score_bandwidth(Layout(model), bandwidths[which], runner, leave_out=False)[0][0]):
                return at, which
        scores[at, which] = np.inf
    raise nothing_feasible()


def _grid(time: TimeRequest, *, dense: bool) -> BandwidthGrid:
    """Over the places, or under the combined distance over the rows. It is `dense` where scores are cheap."""
    model, space, tau = time.untimed, time.space, time.timings[-1].tau
    rows = (1 if model.problem.stabilise else model.problem.terms + 1) + (time.criterion == "cv")
    if tau is not None:
        grid = BandwidthGrid.of(time.kind, model.space, model.kernel, rows)
        return grid.reaching(np.hypot(space.diameter, tau**0.5 * np.ptp(space.periods)))
    places = -(-rows // int(space.counts.max())) + 1 + (time.criterion == PLACE_CV)
    grid = BandwidthGrid.of(time.kind, space.sites, model.kernel, places)
    return grid if dense else replace(grid, n=len(space))
