"""Standard errors and effective parameters.

At the final working weights the coefficients are linear in the working response. Backfitting a unit error in one row
gives a column of that map; a few columns are solved at a time, and only their sums are kept.
"""

from dataclasses import dataclass

import numpy as np

from gwcore._multiscale.backfitting import Backfitting
from gwcore._multiscale.smoother import SINGLE_PRECISION_FROM
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.fixed_point import fixed_point
from gwcore._numerics.parallel import Runner

_ELEMENTS_AT_ONCE = 3_200_000
_COLUMNS_AT_ONCE = 128
_QUICK_SWEEPS = 16
"""Slower convergence than this leaves an error far above the last step, which single precision cannot remove."""


@dataclass(frozen=True, eq=False)
class PropagatedErrors:
    covariance: Floats
    """(terms, terms, places), at unit scale."""
    influence: Floats
    """(terms, n): each term's share of S_ii."""
    trace_sts: float
    converged: bool


@dataclass(frozen=True, eq=False)
class _Task:
    backfitting: Backfitting
    weights: Floats
    information: Floats
    elsewhere: Backfitting | None
    information_elsewhere: Floats


def propagate_errors(
    backfitting: Backfitting, weights: Floats, runner: Runner, elsewhere: Backfitting | None = None
) -> PropagatedErrors:
    """With the covariance at the rows, or `elsewhere`."""
    terms, n = backfitting.problem.X.shape
    information = backfitting.information(weights)
    there = information if elsewhere is None else elsewhere.information(weights)
    task = runner.share(_Task(backfitting, weights, information, elsewhere, there))
    size = np.clip(_ELEMENTS_AT_ONCE // (terms * max(n, there.shape[1])), 16, _COLUMNS_AT_ONCE)
    chunks = np.array_split(np.arange(n), -(-n // size))
    covariance, influence, spread, converged = np.zeros((terms, *there.shape)), [], 0.0, True
    for part in runner.map(_propagate_rows, chunks, task):
        covariance += part.covariance
        influence.append(part.influence)
        spread, converged = spread + part.trace_sts, converged and part.converged
    return PropagatedErrors(covariance, np.concatenate(influence, axis=1), spread, converged)


@np.errstate(all="ignore")
def _propagate_rows(_: object, rows: Integers, task: _Task) -> PropagatedErrors:
    X, own = task.backfitting.problem.X, (rows, np.arange(len(rows)))
    roots, large = np.sqrt(task.weights[rows]), X.shape[1] > SINGLE_PRECISION_FROM

    def residuals(coef: Floats) -> Floats:
        result = np.einsum("jn,jnc->nc", (-task.weights * X).astype(coef.dtype), coef)
        result[own] += roots
        return result

    def step(coef: Floats) -> Floats:
        return task.backfitting.sweep(coef, residuals(coef), task.weights, task.information)

    coef, converged = np.zeros((*X.shape, len(rows)), np.float32 if large else np.float64), False
    if large:
        found = fixed_point(step, coef, 3e-5, limit=_QUICK_SWEEPS, memory=4)
        coef, converged = found.value, found.converged
    if not converged:
        memory = int(np.clip(3 * _ELEMENTS_AT_ONCE // coef.size, 4, 16))
        found = fixed_point(step, np.nan_to_num(coef.astype(float)), 1e-6 if large else 1e-8, limit=400, memory=memory)
        coef, converged = found.value, found.converged

    influence = X[:, rows] * coef[:, own[0], own[1]] * roots
    fitted = np.einsum("jn,jnc->nc", X.astype(coef.dtype), coef)
    spread = float(task.weights @ np.vecdot(fitted, fitted))
    if task.elsewhere is not None:
        coef = task.elsewhere.extend(coef, residuals(coef), task.weights, task.information_elsewhere)
    covariance = coef.transpose(1, 0, 2) @ coef.transpose(1, 2, 0)
    return PropagatedErrors(covariance.transpose(1, 2, 0), influence, spread, converged)
