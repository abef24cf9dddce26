"""Lagrange multiplier tests of a least-squares fit against the spatial lag and error models.

With residuals e, s² = e'e / n and T = tr(W'W + WW), the scores are e'We / s² for the error model and e'Wy / s² for the
lag model. Their variances are T, and D = T + |M W Xβ|² / s², where M projects off X. The robust forms are those of
Anselin, Bera, Florax and Yoon (1996).
"""

import math
from dataclasses import dataclass

import numpy as np

from gwcore._errors import InputError
from gwcore._results import GlobalFit
from gwcore.diagnostics._fits import require_family, weighted_basis
from gwcore.diagnostics._result import HypothesisTest, ratio
from gwcore.diagnostics._weights import SpatialWeights

_ROUNDING = 1e-12


@dataclass(frozen=True)
class LagrangeMultipliers:
    """Each is chi-square on 1 degree of freedom. A robust test allows for the other kind of dependence."""

    lag: HypothesisTest
    error: HypothesisTest
    robust_lag: HypothesisTest
    robust_error: HypothesisTest


def lagrange_multipliers(global_fit: GlobalFit, weights: SpatialWeights) -> LagrangeMultipliers:
    """Tests whether a spatial lag or a spatial error is missing from a global Gaussian model.

    Parameters
    ----------
    global_fit : GlobalFit
        Of the Gaussian family.
    weights : SpatialWeights
        Who is whose neighbour.

    Returns
    -------
    LagrangeMultipliers

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, x = rng.random((80, 2)), rng.normal(size=80)
    >>> y = 2 * x + np.sin(6 * coords[:, 0]) + rng.normal(0, 0.3, 80)
    >>> tests = diagnostics.lagrange_multipliers(gwcore.fit_global(x, y), diagnostics.SpatialWeights.neighbours(coords))
    >>> tests.robust_error.rejects(), tests.robust_lag.rejects()
    (True, False)
    """
    fit = global_fit
    if not isinstance(fit, GlobalFit):
        raise InputError("The Lagrange multiplier tests need a fit from fit_global.", argument="global_fit")
    require_family(fit, "A Lagrange multiplier test", lambda family: family.quadratic)
    if len(weights) != fit.n:
        raise InputError(f"The weights are for {len(weights)} rows, not {fit.n}.", "shape", argument="weights")
    if not fit.explained < 1 - _ROUNDING:
        return LagrangeMultipliers(*[_test(math.nan, math.nan)] * 4)
    variance, basis, trace = fit.rss / fit.n, weighted_basis(fit), weights._s1
    lagged_residuals, lagged_fitted = weights._lag(np.column_stack([fit.residuals, fit.fitted])).T
    error = float(fit.residuals @ lagged_residuals) / variance
    lag = error + float(fit.residuals @ lagged_fitted) / variance
    beyond = float(np.square(lagged_fitted - basis @ (basis.T @ lagged_fitted)).sum()) / variance
    # With no predictor the two models are one, and the robust tests cannot tell them apart.
    beyond = beyond if beyond > _ROUNDING * trace else 0.0
    whole = trace + beyond
    return LagrangeMultipliers(
        lag=_test(lag, whole),
        error=_test(error, trace),
        robust_lag=_test(lag - error, beyond),
        robust_error=_test(error - trace / whole * lag, trace * beyond / whole),
    )


def _test(score: float, variance: float) -> HypothesisTest:
    return HypothesisTest(ratio(score**2, variance), "chi-square", (1,))
