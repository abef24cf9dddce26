"""Charts of a model of time: the score over both bandwidths, and one place through its periods."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from gwdash.analysis.report.describe import time_words
from gwdash.analysis.report.fitted import comparable, comparable_name
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.settings import choice_name
from gwdash.arrays import Floats
from gwdash.charts.curve_plot import bandwidth_axis
from gwdash.charts.style import ACCENT, GRID, MAIN, SOFT, escaped, new_figure
from gwdash.texts import Message, Text, Translator

_SCORES = [[0, "#0b4f7c"], [0.15, "#3d8ec4"], [0.5, "#b3d5e8"], [1, "#f4f8fa"]]
_MOST_TICKS = 8


def surface_chart(analysis: Analysis, t: Translator) -> go.Figure | None:
    """Darker is better. Blank cells were not feasible, or too far behind to be tried."""
    curve = analysis.curve
    if curve is None or (surface := curve.surface) is None or len(surface.times) < 2:
        return None
    by_tau, scores = curve.tau is not None, np.where(np.isfinite(surface.scores), surface.scores, np.nan)
    if np.isnan(scores).all():
        return None
    across = [t.number(value) for value in surface.bandwidths]
    down = [t.number(value) if by_tau else t(time_words(value, analysis)) for value in surface.times]
    x_label = bandwidth_axis(curve.bandwidth_type, analysis.design)
    figure = new_figure(t, x=x_label, y="τ" if by_tau else Message("setting.time_bandwidth"), height=400)
    row, column = np.unravel_index(np.nanargmin(scores), scores.shape)
    best = scores[row, column]
    figure.add_heatmap(
        z=scores,
        zmin=best,
        zmax=max(np.nanquantile(scores, 0.8), best + 0.02 * abs(best)),
        colorscale=_SCORES,
        hovertext=[
            [f"{x}; {y}: {t.number(z)}" for x, z in zip(across, line, strict=True)]
            for y, line in zip(down, scores, strict=True)
        ],
        hoverinfo="text",
        hoverongaps=False,
        ygap=1,
        colorbar={"thickness": 10, "outlinewidth": 0, "title": t(choice_name("criterion", curve.criterion))},
    )
    marker = {"color": ACCENT, "size": 13, "line": {"color": "white", "width": 2}}
    # The search goes on between the columns.
    chosen = analysis.local.bandwidth if analysis.settings.searches else surface.bandwidths[column]
    finite = surface.bandwidths[np.isfinite(surface.bandwidths)]
    x = float(np.interp(chosen, finite, np.arange(len(finite)))) if np.isfinite(chosen) else len(across) - 1
    name = t("time.best_pair", space=t.number(chosen), time=down[row])
    figure.add_scatter(x=[x], y=[row], mode="markers", marker=marker, name=name, showlegend=True, hoverinfo="skip")
    ticks = np.unique(np.linspace(0, len(across) - 1, _MOST_TICKS).round().astype(int))
    figure.layout.xaxis.update(tickvals=ticks, ticktext=[across[tick] for tick in ticks], showgrid=False)
    figure.layout.yaxis.update(tickvals=list(range(len(down))), ticktext=down, showgrid=False)
    return figure


def place_charts(analysis: Analysis, row: int, t: Translator) -> list[tuple[Text, go.Figure]]:
    """The outcome at a row's place over time and, where they may change, its coefficients."""
    timeline, design, local = analysis.dataset.timeline, analysis.design, analysis.local
    if timeline is None:
        return []
    own = np.flatnonzero(timeline.places[design.rows] == timeline.places[row])
    own = own[np.argsort(timeline.periods[design.rows[own]])]
    if len(own) < 2:
        return []
    periods = timeline.periods[design.rows[own]]
    times, labels = np.array(timeline.positions)[periods], [timeline.labels[period] for period in periods]
    outcome = _over_periods(times, labels, t)
    observed, fitted = (comparable(analysis, values)[own] for values in (design.y, local.fitted))
    outcome.add_scatter(x=times, y=observed, name=t("time.observed"), line={"color": MAIN}, mode="lines+markers")
    outcome.add_scatter(x=times, y=fitted, name=t("time.fitted"), line={"color": ACCENT, "dash": "dash"}, mode="lines")
    charts = [(comparable_name(analysis), outcome)]
    slopes = [term for part in design.parts for term in design.slopes(part)]
    for term in slopes if analysis.settings.kind.varies_in_time else ():
        figure, (low, high) = _over_periods(times, labels, t), (ends[own, term] for ends in analysis.intervals)
        band = {"fill": "toself", "fillcolor": "rgba(29,118,176,0.15)", "mode": "none", "hoverinfo": "skip"}
        level = t("table.interval", level=100 * (1 - analysis.settings.alpha))
        figure.add_scatter(x=np.r_[times, times[::-1]], y=np.r_[low, high[::-1]], name=level, **band)
        figure.add_scatter(
            x=times, y=local.coef[own, term], name=t("table.estimate"), line={"color": MAIN}, mode="lines+markers"
        )
        figure.layout.yaxis.update(zeroline=True, zerolinecolor=SOFT, rangemode="tozero")
        charts.append((analysis.term_label(term), figure))
    return charts


def _over_periods(times: Floats, labels: Sequence[str], t: Translator) -> go.Figure:
    figure = new_figure(t, height=210)
    shown = range(0, len(times), -(-len(times) // 6))
    ticks = {"tickvals": [times[at] for at in shown], "ticktext": [escaped(labels[at]) for at in shown]}
    figure.layout.xaxis.update(gridcolor=GRID, **ticks)
    return figure
