"""Coefficients as intervals, and as rate or odds ratios."""

import math
from typing import Literal

import numpy as np
from scipy import special

from gwdash.analysis.design import Floats, Part
from gwdash.analysis.settings import Family

EffectScale = Literal["difference", "rate", "odds"]

_LARGEST_LOG_RATIO = 30.0


def effect_scale(family: Family, part: Part = "main") -> EffectScale:
    if family == "gaussian":
        return "difference"
    return "odds" if family == "binomial" or part == "zero" else "rate"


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
