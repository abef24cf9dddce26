"""Whether counts need a zero part."""

import math

import numpy as np

from gwcore._errors import InputError
from gwcore._results import GlobalFit
from gwcore.diagnostics._fits import require_family, weighted_basis, working_weights
from gwcore.diagnostics._result import HypothesisTest, ratio

_SAME_FIT = 1e-6


@np.errstate(all="ignore")
def excess_zeros(fit: GlobalFit) -> HypothesisTest:
    """The zeros seen, less those that a Poisson or negative binomial fit expects, over the difference's deviation.

    With q each row's chance of a zero and A the working weights, the variance is Σ q(1 - q) less what estimating the
    coefficients takes up, q'AX (X'AX)⁻¹ X'Aq. The first-order bias of the estimated Σq is taken off.

    Parameters
    ----------
    fit : GlobalFit
        Poisson or negative binomial.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 1))
    >>> y = rng.poisson(np.exp(1.5 + 0.5 * X[:, 0])) * (rng.random(200) > 0.3)
    >>> diagnostics.excess_zeros(gwcore.fit_global(X, y, family="poisson")).rejects()
    True
    """
    require_family(fit, "The test of excess zeros", lambda family: family.takes_exposure and not family.has_zero_part)
    zeros = float(np.count_nonzero(fit._problem.y == 0))
    if not fit.complete:
        return HypothesisTest(math.nan, "normal", estimate=zeros, expected=math.nan)
    chance = np.exp(fit._problem.family.log_likelihood(np.zeros(fit.n), fit._eta, fit._extra))
    weights, basis = working_weights(fit), weighted_basis(fit)
    absorbed, leverage = (chance * np.sqrt(weights)) @ basis, np.square(basis).sum(axis=1)
    deviation = math.sqrt(max(chance @ (1 - chance) - absorbed @ absorbed, 1e-12))
    curvature = chance * weights * (1 - 1 / fit.fitted)
    bias = (curvature @ leverage + absorbed @ ((leverage / np.sqrt(weights)) @ basis)) / 2
    expected = float(chance.sum())
    return HypothesisTest(float(zeros - expected + bias) / deviation, "normal", estimate=zeros, expected=expected)


@np.errstate(all="ignore")
def vuong(first: GlobalFit, second: GlobalFit, *, corrected: bool = False) -> HypothesisTest:
    """Whether `first` fits better: Σm / (√n sd m), with m the rows' differences in log-likelihood.

    The `corrected` statistic takes the difference in parameters off Σm, as AIC does. The normal distribution holds for
    models that do not overlap, which a zero-inflated model and its Poisson limit do.

    Parameters
    ----------
    first : GlobalFit
        The model that a large statistic favours.
    second : GlobalFit
        Its rival, on the same response.
    corrected : bool
        Whether to charge for parameters.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 1))
    >>> y = rng.poisson(np.exp(1.5 + 0.5 * X[:, 0])) * (rng.random(200) > 0.3)
    >>> diagnostics.vuong(gwcore.fit_global(X, y, family="zip"), gwcore.fit_global(X, y, family="poisson")).rejects()
    True
    """
    if not np.array_equal(first._problem.y, second._problem.y):
        raise InputError("The two fits have different responses. Fit both to the same y.", argument="second")
    one, other = (fit._problem.family.log_likelihood(fit._problem.y, fit._eta, fit._extra) for fit in (first, second))
    gain = (one - other).sum() - corrected * (first.parameters - second.parameters)
    spread = float(np.std(one - other, ddof=1))
    return HypothesisTest(ratio(gain, math.sqrt(first.n) * spread * (spread > _SAME_FIT)), "normal")
