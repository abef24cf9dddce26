"""Tries the costliest bandwidths of large data on a sample of places, to learn which need no score.

A wide bandwidth costs n² and is seldom any good. The sample only decides what is scored, and is never reported.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gwcore._estimation.batches import Layout
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.parallel import Runner
from gwcore._search.scoring import ScoreRequest, run_request
from gwcore._search.thresholds import SUBSAMPLE_MARGIN, SUBSAMPLE_PLACES


@dataclass(frozen=True, eq=False)
class Subsample:
    rows: Integers
    shares: Floats
    """(bandwidths, 2, rows): the loss and S_ii."""

    @classmethod
    def run(cls, layout: Layout, request: ScoreRequest, runner: Runner) -> "Subsample":
        problem = layout.model.problem
        rows = np.random.default_rng(0).choice(len(problem), min(SUBSAMPLE_PLACES, len(problem)), replace=False)
        sample = Layout(layout.model, layout.places[rows])
        outcome = run_request(sample, request, problem.starts()[:, None, :, None], runner)
        return cls(rows, np.stack([outcome.loss[:, 0], outcome.influence[:, 0]], axis=1))

    @np.errstate(all="ignore")
    def lower_bound(self, which: int, known: Floats, score: Callable[[Floats, Floats], Floats]) -> float:
        """The lowest score to be hoped for, judged place by place against the `known` shares of another bandwidth."""
        gaps = self.shares[which] - known[:, self.rows]
        least = gaps.mean(axis=1) - SUBSAMPLE_MARGIN * gaps.std(axis=1) / np.sqrt(len(self.rows))
        lower_bound = float(score(*(known.sum(axis=1) + known.shape[1] * least)))
        return lower_bound if np.isfinite(lower_bound) else -np.inf
