"""Coefficients as means, as intervals, and as rate or odds ratios."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from gwdash.analysis.spec.families import FAMILIES, Family, Link
from gwdash.arrays import Floats

_LARGEST_LOG_RATIO = 30.0


_LARGEST_LOG = 35.0  # a count beyond e to this power is no prediction
_INVERSE_LINKS: dict[Link, Callable[[Floats], Floats]] = {
    "identity": lambda linear: linear,
    "log": lambda linear: np.exp(np.where(linear <= _LARGEST_LOG, linear, np.nan)),
    "logit": special.expit,
}


def mean_of(linear: Floats, family: Family) -> Floats:
    return _INVERSE_LINKS[FAMILIES[family].link](linear)


def critical_value(alpha: float, residual_df: float) -> float:
    """Two-sided: Student's t, or the normal where the degrees of freedom are infinite."""
    upper = 1 - alpha / 2
    return float(special.ndtri(upper) if math.isinf(residual_df) else special.stdtrit(residual_df, upper))


def interval(coef: Floats, se: Floats, alpha: float, residual_df: float) -> tuple[Floats, Floats]:
    """Wald's, at level 1 - alpha for one place on its own: no correction for multiple tests."""
    margin = critical_value(alpha, residual_df) * se
    return coef - margin, coef + margin


def ratio(log_ratio: Floats) -> Floats:
    """exp, or NaN past 10^13 either way, where a ratio for one unit has no meaning left."""
    usable = np.abs(log_ratio) <= _LARGEST_LOG_RATIO
    return np.where(usable, np.exp(np.where(usable, log_ratio, 0)), np.nan)
