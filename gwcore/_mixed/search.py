"""Scores the bandwidths of a mixed model."""

import numpy as np

from gwcore._estimation.batches import Layout
from gwcore._estimation.criteria import information_criterion
from gwcore._estimation.solver import Status
from gwcore._mixed.model import MixedModel
from gwcore._mixed.profile import global_starts, mixed_parameters, solve_profile
from gwcore._numerics.arrays import Floats
from gwcore._numerics.parallel import Runner
from gwcore._search.grid import BandwidthGrid, Curve, minimise
from gwcore._spatial.bandwidths import Bandwidth


class MixedScorer:
    """Each bandwidth sets out from the estimates at the last one that was feasible."""

    def __init__(self, layout: Layout, criterion: str, runner: Runner) -> None:
        self.layout, self.criterion, self.runner = layout, criterion, runner
        self._starts = global_starts(layout.model.problem)
        self._hopeless = 0.0

    @np.errstate(all="ignore")
    def __call__(self, bandwidth: Bandwidth) -> float:
        """Infinite where some location has no fit, or tr S >= n - 2.

        For "cv" each local fit leaves its own row out, and the row's pull on γ is divided out, to first order.
        """
        if float(bandwidth) <= self._hopeless:
            return np.inf
        problem, is_cv = self.layout.model.problem, self.criterion == "cv"
        family, n = problem.family, len(problem)
        profile, parameters, converged = solve_profile(
            self.layout, bandwidth, self.runner, leave_out=is_cv, scoring=self._starts
        )
        # Too few rows, a singular design and separation only get worse in a narrower window.
        worst = Status.NO_FINITE_ESTIMATE if family.unimodal else Status.SINGULAR
        if ((profile.status > Status.OK) & (profile.status <= worst)).any():
            self._hopeless = float(bandwidth)
        local_trace = float(profile.local_influence.sum())
        trace = local_trace + float(profile.global_influence.sum())
        if not converged or profile.status.any() or not trace < n - 2 - 1e-9:
            return np.inf
        if family.unimodal:  # otherwise it might climb another mode than the final fit will
            self._starts = parameters
        eta, extra = problem.predictors(parameters)
        if is_cv:
            score = np.square((problem.y - family.mean(eta, extra)) / (1 - profile.global_influence)).sum()
        else:
            log_likelihood = problem.log_likelihood(family.loss(problem.y, eta, extra).sum())
            count = mixed_parameters(profile.model, trace, local_trace)
            score = information_criterion(self.criterion, log_likelihood, count, n)
        return float(score) if np.isfinite(score) else np.inf


def mixed_curve(layout: Layout, kind: str, criterion: str, runner: Runner) -> tuple[BandwidthGrid, Curve]:
    model, scorer = layout.model, MixedScorer(layout, criterion, runner)
    assert isinstance(model, MixedModel)
    needed = (1 if model.problem.stabilise else len(model.local) + 1) + (criterion == "cv")
    grid = BandwidthGrid.of(kind, model.space, model.kernel, needed)

    def score(nodes: list[int]) -> Floats:
        scores = np.empty(len(nodes))
        for index in reversed(range(len(nodes))):
            with runner.stage(1 / (index + 7)):
                scores[index] = scorer(grid.bandwidth(nodes[index]))
        return scores

    return grid, minimise(grid, score)
