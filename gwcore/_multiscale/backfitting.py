"""The coefficients at given bandwidths, by backfitting inside local scoring.

With working weights a and working response z, each term's coefficient at location i is the weighted regression of its
partial residual on its own predictor: β_j(i) = Σ w_j a x_j (z - Σ_{l≠j} x_l β_l) / Σ w_j a x_j².
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gwcore._estimation.problem import SLOPE_PRIOR_SD, Problem
from gwcore._estimation.solver import Controls
from gwcore._estimation.status import Status
from gwcore._estimation.windows import Observations, Windows
from gwcore._multiscale.smoother import Smoother, fault_columns, window_faults
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.fixed_point import FixedPoint, fixed_point

_SWEEPS_A_STEP = 2
_LONGEST_STEP = 1.0


@dataclass(frozen=True, eq=False)
class State:
    """Standardised coefficients, (terms, n), the intercept measured from the null model's; and what follows."""

    problem: Problem
    coef: Floats
    ancillary: Floats
    """The family's other parameters, (0 or 1, 1): one for all places."""

    @classmethod
    def of_global_fit(cls, problem: Problem) -> "State":
        start, terms = problem.starts(), problem.terms
        return cls(problem, np.repeat(start[:terms] - problem.null_start[:terms, None], len(problem), 1), start[terms:])

    def parameters(self, coef: Floats) -> Floats:
        """In the solver's layout, for the coefficients of any places."""
        level = self.problem.null_start[: len(coef), None]
        return np.concatenate([coef + level, np.repeat(self.ancillary, coef.shape[1], axis=1)])

    @cached_property
    def distribution(self) -> tuple[Floats, Floats]:
        return self.problem.predictors(self.parameters(self.coef))

    @cached_property
    def weights(self) -> Floats:
        return self.problem.family.working_weights(*self.distribution)

    @cached_property
    def scores(self) -> Floats:
        """Weighted working residuals."""
        return self.problem.family.score(self.problem.y, *self.distribution)

    def with_best_dispersion(self) -> "State":
        problem = self.problem
        if not problem.family.ancillary:
            return self
        data = Observations.of(np.empty((0, len(problem))), problem.y, self.distribution[0])
        windows = Windows.dense(np.ones((1, len(problem))), data)
        solution = problem.family.pooled.solve(windows, self.ancillary, Controls(np.ones(1)))
        return State(problem, self.coef, solution.parameters) if solution.fitted[0] else self


def prior_precision(problem: Problem) -> Floats:
    return np.zeros(problem.terms) if problem.prior is None else problem.prior.precision[: problem.terms]


class Backfitting:
    """The terms' smoothers at some places: the rows themselves, or `new` ones."""

    def __init__(self, problem: Problem, smoothers: Sequence[Smoother], *, new: bool = False) -> None:
        self.problem, self.smoothers = problem, smoothers
        self.faults: Integers = np.array(
            [
                window_faults(problem, term, smooth(fault_columns(problem, term)).T, own_weight=0.0 if new else 1.0)
                for term, smooth in enumerate(smoothers)
            ]
        )
        # A window with no estimate gets none reported, but is held finite so that it does not spoil its neighbours'.
        self._precision = np.where(self.faults == Status.OK, prior_precision(problem)[:, None], SLOPE_PRIOR_SD**-2)

    def information(self, weights: Floats) -> Floats:
        """Σ w a x² with the prior's precision, (terms, places)."""
        squares = weights * np.square(self.problem.X)
        sums = [smooth(column[:, None])[:, 0] for smooth, column in zip(self.smoothers, squares, strict=True)]
        return np.maximum(np.array(sums) + self._precision, 1e-30)

    def sweep(self, coef: Floats, residuals: Floats, weights: Floats, information: Floats) -> Floats:
        """Updates each term in turn, for (terms, n, responses); the weighted `residuals` follow, in place."""
        updated = np.empty_like(coef)
        for term, (smooth, x) in enumerate(zip(self.smoothers, self.problem.X, strict=True)):
            x, weighted, divisor = (v[:, None].astype(coef.dtype) for v in (x, weights * x, information[term]))
            residuals += weighted * coef[term]
            np.divide(smooth(x * residuals), divisor, out=updated[term])
            residuals -= weighted * updated[term]
        return updated

    def extend(self, coef: Floats, residuals: Floats, weights: Floats, information: Floats) -> Floats:
        """The rows' partial residuals smoothed at these places, with the arguments of `sweep`."""
        extended = []
        for term, (smooth, x) in enumerate(zip(self.smoothers, self.problem.X, strict=True)):
            moments = x[:, None] * (residuals + (weights * x)[:, None] * coef[term])
            extended.append(smooth(moments.astype(coef.dtype)) / information[term, :, None].astype(coef.dtype))
        return np.array(extended)

    @np.errstate(all="ignore")
    def solve(self, start: State, tolerance: float, limit: int) -> tuple[State, FixedPoint]:
        problem, state, linear = self.problem, start, self.problem.family.estimates_scale
        information = self.information(start.weights)

        def step(coef: Floats) -> Floats:
            nonlocal state, information
            state = State(problem, coef, state.ancillary).with_best_dispersion()
            if not linear:
                information = self.information(state.weights)
            updated, residuals = coef[:, :, None], state.scores[:, None].copy()
            for _ in range(_SWEEPS_A_STEP):
                updated = self.sweep(updated, residuals, state.weights, information)
            change = updated[:, :, 0] - coef
            return coef + change / (1.0 if linear else np.maximum(np.abs(change).max(axis=0) / _LONGEST_STEP, 1.0))

        floor = len(problem) ** 0.5 * (problem.y.std() if linear else 1.0)
        found = fixed_point(step, start.coef, tolerance, limit=limit, memory=12 if linear else 6, floor=floor)
        return State(problem, found.value, state.ancillary), found
