"""Scores the bandwidths of a mixed model."""

import numpy as np

from gwcore._estimation.batches import Layout
from gwcore._estimation.criteria import information_criterion
from gwcore._estimation.status import Status
from gwcore._mixed.model import MixedModel
from gwcore._mixed.profile import global_starts, mixed_parameters, solve_profile
from gwcore._numerics.parallel import Runner
from gwcore._search.driver import GridSearch, grid_for
from gwcore._spatial.bandwidths import Bandwidth


class MixedScorer:
    """Each bandwidth sets out from the estimates at the last one that was feasible."""

    def __init__(self, layout: Layout, criterion: str) -> None:
        self.layout, self.criterion = layout, criterion
        self._starts = global_starts(layout.model.problem)
        self._hopeless = 0.0

    @np.errstate(all="ignore")
    def __call__(self, bandwidth: Bandwidth, runner: Runner) -> float:
        """Infinite where some location has no fit, or tr S >= n - 2.

        For "cv" each local fit leaves its own row out, and the row's pull on γ is divided out, to first order.
        """
        if float(bandwidth) <= self._hopeless:
            return np.inf
        problem, is_cv = self.layout.model.problem, self.criterion == "cv"
        family, n = problem.family, len(problem)
        profile, parameters, converged = solve_profile(
            self.layout, bandwidth, runner, leave_out=is_cv, scoring=self._starts
        )
        # Too few rows, a singular design and separation only get worse in a narrower window.
        worst = Status.NO_FINITE_ESTIMATE if family.unimodal else Status.SINGULAR
        if ((profile.status > Status.OK) & (profile.status <= worst)).any():
            self._hopeless = float(bandwidth)
        local_trace = float(profile.local_influence.sum())
        trace = local_trace + float(profile.global_influence.sum())
        if not converged or profile.status.any() or not trace < n - 2 - 1e-9:
            return np.inf
        if family.unimodal:  # otherwise it might find another mode than the final fit will
            self._starts = parameters
        eta, extra = problem.predictors(parameters)
        if is_cv:
            score = np.square((problem.y - family.mean(eta, extra)) / (1 - profile.global_influence)).sum()
        else:
            log_likelihood = problem.log_likelihood(family.loss(problem.y, eta, extra).sum())
            count = mixed_parameters(profile.model, trace, local_trace)
            score = information_criterion(self.criterion, log_likelihood, count, n)
        return float(score) if np.isfinite(score) else np.inf


class MixedSearch(GridSearch):
    def __init__(self, layout: Layout, kind: str, criterion: str) -> None:
        assert isinstance(layout.model, MixedModel)
        super().__init__(grid_for(layout.model, kind, criterion, len(layout.model.local)))
        self._scorer = MixedScorer(layout, criterion)

    def score(self, pending: list[list[int]], runner: Runner) -> None:
        for left, node in reversed(list(enumerate(pending[0], start=1))):
            with runner.stage(1 / left):
                self.scores[0][node] = self._scorer(self.grid.bandwidth(node), runner)
