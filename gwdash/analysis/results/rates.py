"""Cases over a denominator, with empirical-Bayes rates for the places too small to speak for themselves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from gwdash.arrays import Floats

_TAIL = 0.025
_DIFFERING = 0.05
# With fewer cases in all, the chi-square does not hold.
_FEWEST_EXPECTED = 5
# A place is small if its own cases would carry less than this share of its empirical-Bayes rate.
_OWN_WEIGHT = 0.9


@dataclass(frozen=True, eq=False)
class Rates:
    """For one unit of the denominator. NaN where a place has no figures."""

    overall: float
    recorded: Floats
    best: Floats
    """Empirical-Bayes where `smoothed`, and elsewhere as recorded."""
    low: Floats
    high: Floats
    """A 95% interval: the posterior's where `smoothed`, and elsewhere the exact one."""
    smoothed: NDArray[np.bool_]
    differ: bool
    """Whether the places differ by more than chance. If not, there is no spread to smooth with."""


def estimate_rates(cases: Floats, base: Floats, *, trials: bool = False) -> Rates:
    """Marshall's (1991) global estimator, with a gamma prior of its moments; a beta prior if `base` counts trials."""
    known = (cases >= 0) & (base > 0) & ~((cases > base) & trials)
    y, n = np.where(known, cases, np.nan), np.where(known, base, np.nan)
    recorded, places = y / n, int(known.sum())
    overall = float(np.nansum(y) / np.nansum(n)) if places else np.nan
    noise = overall * (1 - overall) if trials else overall
    pearson = float(np.nansum(n * (recorded - overall) ** 2) / noise) if noise > 0 else 0.0
    is_testable = places > 1 and noise * np.nansum(n) >= _FEWEST_EXPECTED
    differ = is_testable and pearson > places and _homogeneity(pearson, noise * n[known]) <= _DIFFERING
    # The prior is worth this much of the denominator.
    prior = float(np.nansum(n) / (pearson - places)) if differ else 0.0
    smoothed = n / (n + prior) < _OWN_WEIGHT
    borrowed = np.where(smoothed, prior, 0.0)
    y, n, exact = y + borrowed * overall, n + borrowed, ~smoothed
    if trials:
        low = special.betaincinv(y, n - y + exact, _TAIL)
        high = np.where(y == n, 1.0, special.betaincinv(y + exact, n - y, 1 - _TAIL))
    else:
        low, high = special.gammaincinv(y, _TAIL) / n, special.gammaincinv(y + exact, 1 - _TAIL) / n
    return Rates(overall, recorded, y / n, np.where(y == 0, 0.0, low), high, smoothed, bool(differ))


def usual_base(overall: float) -> int:
    """How many of the denominator a rate is quoted for."""
    return 1 if overall >= 10 else 100 if overall >= 0.01 else 100_000


def _homogeneity(pearson: float, expected: Floats) -> float:
    """The p-value of Pearson's statistic, by a chi-square scaled to the variance that small expected counts add."""
    df = len(expected) - 1
    scale = 1 + max(np.sum(1 / expected) - len(expected) ** 2 / expected.sum(), 0) / (2 * df)
    return float(special.chdtrc(df / scale, pearson / scale))
