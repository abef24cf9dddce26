"""Penalties on the standardised slopes, in the form of the solver's priors. The intercept is free.

A window maximises Σ w ll - λ/2 Σ β² (ridge) or Σ w ll - λ Σ |β| (lasso). A Gaussian's ll is -r²/2 here.
"""

from dataclasses import dataclass

import numpy as np

from gwcore._estimation.problem import Problem
from gwcore._estimation.solver import Evaluation, Prior
from gwcore._numerics.arrays import Flags, Floats
from gwcore._numerics.linalg import Cholesky

PENALTIES = ("ridge", "lasso")
_STRENGTHS = 14
_PINNED = 4.0**50
"""The curvature of a slope held at zero. As a power of four, it makes the step to zero exact."""
_JITTER = 1e-10
"""Of the diagonal, so that a step exists even where the kept predictors repeat one another."""


def strengths_to_try(problem: Problem, penalty: str) -> Floats:
    """Falling, from one that leaves little of a global slope to one that hardly touches a local one."""
    n, family = len(problem), problem.family
    null = problem.predictors(np.repeat(problem.null_start[:, None], n, axis=1))
    if penalty == "ridge":
        return family.working_weights(*null).mean() * np.geomspace(2 * n, 0.01, _STRENGTHS)
    return family.score(problem.y, *null).std() * np.geomspace(0.3 * n, 0.005, _STRENGTHS)


def as_prior(penalty: str, strength: float, terms: int) -> Prior:
    weights = np.append(0.0, np.full(terms - 1, strength))
    return Prior(np.zeros(terms), weights) if penalty == "ridge" else Lasso(np.zeros(terms), np.zeros(terms), weights)


@dataclass(frozen=True, eq=False)
class Lasso(Prior):
    strengths: Floats

    def applied(self, found: Evaluation, parameters: Floats) -> Evaluation:
        """An evaluation whose Newton step is the proximal one: to the lasso estimate of the quadratic approximation."""
        curvature = found.curvature * (1 + _JITTER * np.eye(len(parameters)))[:, :, None]
        linear = found.gradient + np.einsum("ijb,jb->ib", curvature, parameters)
        best = _minimise(curvature, linear, self.strengths[:, None], parameters)
        pinned = _pinned(curvature, (best != 0) | (self.strengths == 0)[:, None])
        gradient = np.einsum("ijb,jb->ib", pinned, best - parameters)
        return Evaluation(found.value - self.strengths @ np.abs(parameters), gradient, pinned)


def _pinned(curvature: Floats, kept: Flags) -> Floats:
    return np.where(kept[:, None] & kept, curvature, _PINNED * np.eye(len(kept))[:, :, None])


def _minimise(curvature: Floats, linear: Floats, strengths: Floats, start: Floats) -> Floats:
    """β'Hβ/2 - c'β + Σ λ|β|, exactly, by an active set. Coordinate descent would crawl along collinear predictors.

    With the signs fixed the problem is linear. Go towards its answer until a slope reaches zero, and drop that slope;
    on arriving, take in the one whose gradient most exceeds its strength.
    """
    best, free = start.copy(), strengths == 0
    signs, going = np.sign(start) * ~free, np.arange(start.shape[1])
    for _ in range(10 * len(start)):
        point, sign, H, c = best[:, going], signs[:, going], curvature[:, :, going], linear[:, going]
        kept, each = free | (sign != 0), np.arange(len(going))
        target = Cholesky.of(_pinned(H, kept)).solve(np.where(kept, c - strengths * sign, 0.0))
        shares = np.where(target * sign < 0, point / (point - target), 1.0)
        first = shares.argmin(axis=0)
        blocked = shares[first, each] < 1
        point = np.where(blocked, point + shares[first, each] * (target - point), target)
        point[first[blocked], each[blocked]] = sign[first[blocked], each[blocked]] = 0.0
        gradient = c - np.einsum("ijb,jb->ib", H, point)
        excess = np.where(kept, 0.0, np.abs(gradient) - strengths * (1 + 1e-9))
        steepest = excess.argmax(axis=0)
        entering = ~blocked & (excess[steepest, each] > 0)
        sign[steepest[entering], each[entering]] = np.sign(gradient[steepest, each])[entering]
        best[:, going], signs[:, going] = point, sign
        if not len(going := going[blocked | entering]):
            break
    return best
