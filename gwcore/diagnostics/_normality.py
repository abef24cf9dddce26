"""Whether residuals could come from a normal distribution."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from gwcore import _checks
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
        below = stats.norm.cdf(z)
        d = float(np.maximum(ranks / n - below, below - (ranks - 1) / n).max())
        a = float(-n - np.mean((2 * ranks - 1) * (stats.norm.logcdf(z) + stats.norm.logsf(z[::-1]))))
        w = float(stats.shapiro(z).statistic) if n <= _MOST_FOR_SHAPIRO else math.nan
    return {
        "shapiro_wilk": HypothesisTest(w, "shapiro-wilk", (n,), "lower"),
        "lilliefors": HypothesisTest(d, "lilliefors", (n,)),
        "anderson_darling": HypothesisTest(a, "anderson-darling", (n,)),
    }
