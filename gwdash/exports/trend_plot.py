"""Where the lines and the ticks of a briefing's small trend chart go."""

from dataclasses import dataclass

import numpy as np

from gwdash.analysis.report.amounts import round_step, rounded
from gwdash.analysis.report.briefing.trends import Series
from gwdash.arrays import Floats

_WIDTH, _HEIGHT, _MARGIN = 300, 100, 3
# The axis spans at least this share of the figures, so that a wobble does not look like a leap.
_LEAST_SPAN = 0.25


@dataclass(frozen=True)
class TrendPlot:
    """Lines are the points of SVG polylines, in a box of 300 by 100 whose top and bottom are the end ticks."""

    ticks: list[float]
    """Evenly spaced, from the top."""
    line: str
    area: str
    target: str


def trend_plot(series: Series) -> TrendPlot:
    shown = np.r_[series.values, [] if series.area is None else series.area]
    shown = np.r_[shown, [] if series.target is None else series.target]
    low, high = float(np.nanmin(shown)), float(np.nanmax(shown))
    spare = max(_LEAST_SPAN * max(abs(low), abs(high)) - (high - low), 0) / 2
    low, high = low - spare, high + spare
    step = round_step((high - low or 2.0) / 2)
    step = step if (high - low) / step <= 3 else round_step(2.5 * step)
    bottom = int(np.floor(low / step + 1e-9))
    top = max(int(np.ceil(high / step - 1e-9)), bottom + 2)
    x = _MARGIN + (_WIDTH - 2 * _MARGIN) * (series.times - series.times[0]) / np.ptp(series.times)

    def points(across: Floats, values: Floats) -> str:
        y = _HEIGHT * (top - values / step) / (top - bottom)
        return " ".join(f"{right:.0f},{down:.0f}" for right, down in zip(across, y, strict=True))

    return TrendPlot(
        [rounded(tick * step, 12) for tick in range(top, bottom - 1, -1)],
        points(x, series.values),
        "" if series.area is None else points(x, series.area),
        "" if series.target is None else points(np.array([0.0, _WIDTH]), np.full(2, series.target)),
    )
