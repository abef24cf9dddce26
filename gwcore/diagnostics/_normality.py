"""Whether residuals could come from a normal distribution."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, ndtri

from gwcore import _checks
from gwcore._numerics.arrays import Floats
from gwcore.diagnostics._result import HypothesisTest

_FEWEST, _MOST_FOR_SHAPIRO = 5, 5000


def normality(residuals: ArrayLike) -> dict[str, HypothesisTest]:
    """Shapiro-Wilk's W, Kolmogorov-Smirnov's D with Lilliefors' correction, and Anderson-Darling's A².

    The mean and variance are estimated. Each test's `df` is the sample's size. All are NaN for fewer than 5 values or
    equal ones, and W also for more than 5,000.

    Parameters
    ----------
    residuals : array_like, (n,)
        Or any other sample.

    Returns
    -------
    dict of HypothesisTest
        Under "shapiro_wilk", "lilliefors" and "anderson_darling".

    Examples
    --------
    >>> diagnostics.normality(np.arange(1.0, 41) ** 4)["shapiro_wilk"].rejects()
    True
    """
    values = np.sort(_checks.numbers(residuals, "residuals"))
    n, w, d, a = len(values), math.nan, math.nan, math.nan
    if n >= _FEWEST and np.ptp(values) > 0:
        z, ranks = (values - values.mean()) / values.std(ddof=1), np.arange(1, n + 1)
        below = ndtr(z)
        d = float(np.maximum(ranks / n - below, below - (ranks - 1) / n).max())
        a = float(-n - np.mean((2 * ranks - 1) * (log_ndtr(z) + log_ndtr(-z[::-1]))))
        w = min(float(_shapiro_weights(n) @ z) ** 2 / (n - 1), 1.0) if n <= _MOST_FOR_SHAPIRO else math.nan
    return {
        "shapiro_wilk": HypothesisTest(w, "shapiro-wilk", (n,), "lower"),
        "lilliefors": HypothesisTest(d, "lilliefors", (n,)),
        "anderson_darling": HypothesisTest(a, "anderson-darling", (n,)),
    }


def _shapiro_weights(n: int) -> Floats:
    """Royston's (1992) approximation: normal scores of unit length, with the outer one or two pairs corrected."""
    scores, ends = ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25)), 2 if n > 5 else 1
    corrections = (
        (0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056),
        (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
    )
    outer = scores[::-1][:ends] / np.linalg.norm(scores) + [polyval(n**-0.5, each) for each in corrections[:ends]]
    inner = scores[ends:-ends]
    return np.concatenate([-outer, inner * np.sqrt(1 - 2 * outer @ outer) / np.linalg.norm(inner), outer[::-1]])
