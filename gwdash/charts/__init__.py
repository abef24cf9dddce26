"""Charts: plotly for the screen, and in `printing` matplotlib for paper."""

from gwdash.charts.comparison import global_local_chart
from gwdash.charts.curve_plot import CurvePlot, bandwidth_axis
from gwdash.charts.curves import bandwidth_chart, curve_chart, place_curve_chart
from gwdash.charts.variables import correlation_chart, histogram, scatter

__all__ = [
    "CurvePlot",
    "bandwidth_axis",
    "bandwidth_chart",
    "correlation_chart",
    "curve_chart",
    "global_local_chart",
    "histogram",
    "place_curve_chart",
    "scatter",
]
