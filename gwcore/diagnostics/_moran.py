"""Moran's I = (n / S0) z'Wz / z'z, with S0 the sum of the weights. The statistic is its normal score."""

import math

import numpy as np
from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._errors import InputError
from gwcore.diagnostics._fits import AnyFit, pearson_residuals, weighted_basis
from gwcore.diagnostics._result import HypothesisTest, Tail, ratio
from gwcore.diagnostics._weights import SpatialWeights

_FEWEST_ROWS = 4
_ROUNDING = 1e-12


def morans_i(values: ArrayLike, weights: SpatialWeights) -> HypothesisTest:
    """Two-sided, with the mean and variance of I over all permutations of the values (randomisation).

    Parameters
    ----------
    values : array_like, (n,)
        One for each place.
    weights : SpatialWeights
        Who is whose neighbour.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> chain = diagnostics.SpatialWeights.contiguity([[0, 1], [1, 2], [2, 3]], 4)
    >>> round(diagnostics.morans_i([1, 2, 3, 4], chain).estimate, 2)
    0.4
    """
    checked = _checks.numbers(values, "values", rows=len(weights))
    n = len(checked)
    if n < _FEWEST_ROWS:
        raise InputError(f"{n} rows are too few for Moran's I. Give at least 4.", "too_few_rows", argument="values")
    _checks.require_variation(checked, "values")
    z = (checked - checked.mean()) / checked.std()
    s0, s1, s2 = weights._margins.sum() / 2, weights._s1, np.square(weights._margins).sum()
    plain = n * ((n * n - 3 * n + 3) * s1 - n * s2 + 3 * s0**2)
    peaked = np.mean(z**4) * ((n * n - n) * s1 - 2 * n * s2 + 6 * s0**2)
    second_moment = (plain - peaked) / ((n - 1) * (n - 2) * (n - 3) * s0**2)
    return _scored(z @ weights._times(z[:, None])[:, 0] / s0, -1 / (n - 1), second_moment, "two-sided")


def residual_morans_i(fit: AnyFit, weights: SpatialWeights) -> HypothesisTest:
    """Of the Pearson residuals, with Cliff and Ord's moments for the residuals of a global regression on X.

    Only the upper tail is tested. A local fit makes neighbours' residuals unlike, so there the test is conservative.

    Parameters
    ----------
    fit : Fit or GlobalFit
        The fitted model.
    weights : SpatialWeights
        Who is whose neighbour.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> weights = diagnostics.SpatialWeights.neighbours(coords)
    >>> diagnostics.residual_morans_i(gwcore.fit_global(X, y + 5 * coords[:, 1]), weights).rejects()
    True
    """
    residuals = pearson_residuals(fit)
    if len(weights) != fit.n:
        raise InputError(f"The weights are for {len(weights)} rows, not {fit.n}.", "shape", argument="weights")
    if not (np.isfinite(residuals).all() and fit.explained < 1 - _ROUNDING):
        return _scored(math.nan, math.nan, math.nan, "upper")
    basis = weighted_basis(fit)
    lagged = weights._times(np.column_stack([residuals, basis]))
    inner, left = basis.T @ lagged[:, 1:], fit.n - basis.shape[1]
    trace = -np.trace(inner)
    trace_of_square = weights._s1 / 2 - 2 * np.square(lagged[:, 1:]).sum() + np.square(inner).sum()
    scale = 2 * fit.n / weights._margins.sum()
    second_moment = scale**2 * (2 * trace_of_square + trace**2) / (left * (left + 2))
    index = scale * ratio(float(residuals @ lagged[:, 0]), float(residuals @ residuals))
    return _scored(index, scale * trace / left, second_moment, "upper")


def _scored(index: float, expected: float, second_moment: float, tail: Tail) -> HypothesisTest:
    variance = second_moment - expected**2
    score = (index - expected) / math.sqrt(variance) if variance > _ROUNDING * second_moment else math.nan
    return HypothesisTest(float(score), "normal", tail=tail, estimate=float(index), expected=float(expected))
