"""Whether a series rises or falls steadily."""

import numpy as np
from scipy import special

from gwdash.arrays import Floats


def trend_test(times: Floats, values: Floats, cycle: int = 1) -> tuple[float, float]:
    """The least-squares slope and its two-sided p-value; NaN where the series is too short for one.

    `times` count periods, `cycle` of them to a year. Each season has its own level, so that only like months are
    compared. Residuals that follow one another shrink the sample to n (1 - r) / (1 + r) (Santer and others, 2000).
    """
    known = np.isfinite(values)
    times, values = times[known], values[known]
    seasons, season = np.unique(times % cycle if cycle > 1 else 0 * times, return_inverse=True)
    df = len(values) - len(seasons) - 1.0
    if df < 1:
        return np.nan, np.nan
    x, y = (each - (np.bincount(season, each) / np.bincount(season))[season] for each in (times, values))
    slope = float(x @ y / (x @ x))
    residuals = y - slope * x
    unexplained = float(residuals @ residuals)
    if unexplained <= 1e-20 * float(values @ values):
        return slope, float(np.abs(y).max() <= 1e-9 * np.abs(values).max())
    following = max(float(residuals[1:] @ residuals[:-1]) / unexplained, 0.0)
    df = max(df * (1 - following) / (1 + following), 1.0)
    return slope, float(2 * special.stdtr(df, -abs(slope) / np.sqrt(unexplained / df / (x @ x))))
