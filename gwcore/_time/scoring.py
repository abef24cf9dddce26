"""The exact scores of pairs of bandwidths, one in time and one in space."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gwcore._estimation.batches import Layout
from gwcore._numerics.arrays import Floats
from gwcore._numerics.parallel import Runner
from gwcore._search.ordinary import global_scores
from gwcore._search.scoring import ScoreRequest, criterion_scores, run_request
from gwcore._search.thresholds import SEARCH_TOLERANCE
from gwcore._spatial.bandwidths import Bandwidth
from gwcore._spatial.spacetime import Timing
from gwcore._time.moments import MomentScorer
from gwcore._time.request import PLACE_CV, TimeRequest


class PairScorer:
    """Scores some of the timings, each at some bandwidths. It answers for the others too, where that is free."""

    def __init__(self, time: TimeRequest) -> None:
        self.time = time
        is_quick = time.untimed.problem.family.quadratic and MomentScorer.suits(time)
        self.moments = MomentScorer(time) if is_quick else None

    def __call__(self, timings: Sequence[int], bandwidths: Sequence[Bandwidth], runner: Runner) -> Floats:
        """(all timings, bandwidths), NaN where not scored. The `bandwidths` rise."""
        if self.moments:
            return self.moments(bandwidths, runner)
        scores = np.full((len(self.time.timings), len(bandwidths)), np.nan)
        for done, at in enumerate(timings):
            with runner.stage(1 / (len(timings) - done)):
                scores[at] = self._score(self.time.timings[at], bandwidths[::-1], runner)[::-1]
        return scores

    def _score(self, timing: Timing, bandwidths: Sequence[Bandwidth], runner: Runner) -> Floats:
        criterion = self.time.criterion
        model = self.time.model(replace(timing, without_own_place=criterion == PLACE_CV))
        problem, layout = model.problem, Layout(model)
        with runner.sharing(model):
            if model.space.is_global(bandwidths[0]):
                overall = global_scores(layout, criterion, runner)
                return np.append(overall, self._score(timing, bandwidths[1:], runner) if bandwidths[1:] else [])
            wanted = np.ones((len(bandwidths), 1), dtype=bool)
            request = ScoreRequest(bandwidths, wanted, leave_out=criterion == "cv", tolerance=SEARCH_TOLERANCE)
            outcome = run_request(layout, request, problem.starts()[:, None, :, None], runner)
        loss, trace = outcome.loss[:, 0].sum(axis=-1), outcome.influence[:, 0].sum(axis=-1)
        if criterion != PLACE_CV:
            return criterion_scores(problem, criterion, loss, trace)
        return criterion_scores(problem, "cv", loss * (1 if problem.family.estimates_scale else 2), 0 * trace)
