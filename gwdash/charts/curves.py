"""Bandwidth curves on the screen."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from gwdash.analysis.results.analysis import Analysis
from gwdash.charts.curve_plot import CurvePlot, bandwidth_plot
from gwdash.charts.style import ACCENT, BAND, CHOICE, MAIN, SOFT, log_ticks, new_figure
from gwdash.texts import Translator


def bandwidth_chart(analysis: Analysis, t: Translator) -> go.Figure | None:
    """None where no single bandwidth was searched for."""
    plot = bandwidth_plot(analysis)
    return plot and curve_chart(plot, t)


def place_curve_chart(analysis: Analysis, row: int, t: Translator) -> go.Figure | None:
    """One row's leave-one-out error against its own bandwidth. None if the row is not in the model."""
    plot = bandwidth_plot(analysis, row)
    return plot and curve_chart(plot, t)


def curve_chart(plot: CurvePlot, t: Translator, *, height: int = 400) -> go.Figure:
    figure = new_figure(t, x=plot.x_label, y=plot.y_label, height=height)
    figure.add_traces([*_bands(plot, t), _curve(plot, t), *_marks(plot, t)])
    figure.layout.yaxis.range = plot.y_range
    if plot.logarithmic:
        ticks = log_ticks(plot.candidates[0], plot.candidates[-1])
        figure.layout.xaxis.update(type="log", tickvals=ticks, ticktext=[t.number(tick) for tick in ticks])
    return figure


def _curve(plot: CurvePlot, t: Translator) -> dict[str, Any]:
    return {
        "x": plot.candidates,
        "y": np.where(plot.feasible, plot.scores, np.nan),
        "mode": "lines+markers" if plot.feasible.sum() <= 60 else "lines",
        "line": {"color": MAIN, "width": 2.5},
        "marker": {"size": 5},
        "hovertext": [f"{t.number(x)}: {t.number(y)}" for x, y in zip(plot.candidates, plot.scores, strict=True)],
        "hoverinfo": "text",
        "showlegend": False,
    }


def _bands(plot: CurvePlot, t: Translator) -> list[dict[str, Any]]:
    low, high = plot.y_range
    spans = [(span, t("charts.infeasible"), BAND, not order) for order, span in enumerate(plot.infeasible)]
    if plot.interval:
        left, right = plot.interval[0], min(plot.interval[1], plot.candidates[-1])
        spans.append(((min(left, right), right), t("charts.interval"), "rgba(29,118,176,0.13)", True))
    area = {"mode": "none", "fill": "toself", "hoverinfo": "skip", "legendrank": 1_001}
    return [
        area | {"x": [a, a, b, b], "y": [low, high, high, low], "name": name, "fillcolor": fill, "showlegend": listed}
        for (a, b), name, fill, listed in spans
    ]


def _marks(plot: CurvePlot, t: Translator) -> list[dict[str, Any]]:
    marks: list[dict[str, Any]] = []
    if plot.lowest:
        marker = {"color": "white" if plot.global_wins else ACCENT, "size": 13, "line": {"color": ACCENT, "width": 2}}
        x, y = plot.lowest
        marks.append({"x": [x], "y": [y], "mode": "markers", "marker": marker, "name": t(plot.lowest_label)})
    if np.isfinite(plot.global_score) and len(plot.candidates):
        line = {"color": ACCENT if plot.global_wins else SOFT, "width": 1.8, "dash": "dash"}
        ends = plot.candidates[[0, -1]]
        marks.append(
            {"x": ends, "y": [plot.global_score] * 2, "mode": "lines", "line": line, "name": t(plot.global_label)}
        )
    if np.isfinite(plot.chosen):
        line, name = {"color": CHOICE, "width": 2}, t("charts.chosen", bandwidth=plot.chosen)
        marks.append({"x": [plot.chosen] * 2, "y": plot.y_range, "mode": "lines", "line": line, "name": name})
        point = {"x": [plot.chosen], "y": [plot.chosen_score], "mode": "markers", "showlegend": False}
        marks.append(point | {"marker": {"color": CHOICE, "size": 11, "symbol": "diamond"}})
    return [{"hoverinfo": "skip", "showlegend": True} | mark for mark in marks]
