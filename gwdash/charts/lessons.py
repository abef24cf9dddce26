"""The Learn page's charts."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

import gwcore
from gwdash.analysis.analysis import Analysis
from gwdash.analysis.design import Floats
from gwdash.analysis.lessons.experiments import Errors
from gwdash.analysis.lessons.ladder import mean_along
from gwdash.analysis.window import Window
from gwdash.charts.style import ACCENT, CHOICE, FAINT, INK, MAIN, SOFT, escaped, log_axis, new_figure
from gwdash.texts import Message, Text, Translator

_WEIGHT_COLOURS = [[0, "#fff0c2"], [0.5, "#fe9929"], [1, "#8c2d04"]]


def kernel_chart(analysis: Analysis, window: Window, t: Translator, *, height: int) -> go.Figure:
    """The weight at every distance, with a dot for each place. The axis stays put as the bandwidth moves."""
    unit = Message(f"model.unit_{analysis.design.distance_unit}")
    figure = new_figure(t, x=Message("maps.distance", unit=unit), y=Message("learn.weight_w"), height=height)
    reach = 1.03 * float(window.distances.max())
    line = np.column_stack([np.linspace(0, reach, 300), np.zeros(300)])
    bandwidth = gwcore.Distance(window.radius) if 0 < window.radius < np.inf else gwcore.Global()
    distances, weights = gwcore.weights_around(line, 0, bandwidth=bandwidth, kernel=analysis.settings.kernel)
    traces = [_places(analysis, window, window.distances, window.weights, 8, t)]
    if window.radius > 0:
        curve = _line(distances, weights, ACCENT, width=2) | {"fill": "tozeroy", "fillcolor": "rgba(254,153,41,0.16)"}
        traces.insert(0, curve)
    if np.isfinite(window.radius):
        name = t("learn.radius", radius=window.radius, unit=unit)
        traces.append(_line([window.radius] * 2, [0, 1], INK, name, dash="dash", width=1.5))
    else:
        traces.append(_line([0, reach], [1, 1], INK, t("maps.unbounded"), dash="dash", width=1.5))
    figure.layout.update(xaxis_range=[-0.03 * reach, reach], yaxis_range=[-0.06, 1.06])
    return figure.add_traces(traces)


def local_fit_chart(
    analysis: Analysis, window: Window, term: int, truth: Floats | None, t: Translator, *, height: int
) -> go.Figure:
    """The data, as large and dark as they weigh, under the place's own curve, the global one and the true one."""
    design, settings = analysis.design, analysis.settings
    x, y = design.values(term), design.y if design.exposure is None else design.y / design.exposure
    response: Text = analysis.labels.variable(settings.response)
    if settings.exposure:
        response = Message(
            "learn.per_exposure", response=response, exposure=analysis.labels.variable(settings.exposure)
        )
    figure = new_figure(t, x=analysis.term_label(term), y=response, height=height)
    traces = [_places(analysis, window, x, y, 4 + 10 * np.sqrt(window.weights), t)]
    along = np.linspace(x.min(), x.max(), 60)
    curves = (
        ("learn.global_line", analysis.global_fit.coef, SOFT, "dash", 2),
        ("learn.true_line", None if truth is None else truth[window.position], INK, "dot", 2.5),
        ("learn.local_line", analysis.local.coef[window.position], MAIN, "solid", 4),
    )
    for name, coef, colour, dash, width in curves:
        if coef is not None and np.isfinite(coef).all():
            means = mean_along(analysis, coef, term, along, window.weights + 1e-300)
            traces.append(_line(along, means, colour, t(name), dash=dash, width=width))
    figure.layout.update(xaxis_range=_around(x), yaxis_range=_around(y))
    return figure.add_traces(traces)


def error_chart(bandwidths: Floats, errors: Errors, chosen: float, t: Translator, *, height: int) -> go.Figure:
    figure = new_figure(t, x=Message("charts.axis_neighbours"), y=Message("learn.slope_error"), height=height)
    finite = np.isfinite(bandwidths)
    x, total = bandwidths[finite], errors.total[finite]
    top = 1.1 * max(errors.squared_bias.max(), 3 * total.min())
    lowest = {"x": [x[total.argmin()]], "y": [total.min()], "mode": "markers", "marker": {"color": INK, "size": 13}}
    traces = [
        _line(x, errors.squared_bias[finite], ACCENT, t("learn.squared_bias"), dash="dash"),
        _line(x, errors.variance[finite], MAIN, t("learn.variance"), dash="dot"),
        _line(x, total, INK, t("learn.total_error")),
        lowest | {"name": t("charts.optimum", bandwidth=x[total.argmin()]), "hoverinfo": "skip"},
    ]
    if np.isfinite(chosen):
        traces.append(_line([chosen] * 2, [0, top], CHOICE, t("charts.chosen", bandwidth=chosen), width=2))
    figure.layout.update(xaxis=log_axis(x[0], x[-1], t), yaxis_range=[0, top])
    return figure.add_traces(traces)


def _line(x: Any, y: Any, colour: str, name: str = "", *, dash: str = "solid", width: float = 3) -> dict[str, Any]:
    line = {"color": colour, "dash": dash, "width": width}
    return {"x": x, "y": y, "mode": "lines", "line": line, "name": name, "showlegend": bool(name), "hoverinfo": "skip"}


def _places(analysis: Analysis, window: Window, x: Floats, y: Floats, size: Any, t: Translator) -> dict[str, Any]:
    order = np.argsort(window.weights, kind="stable")
    weights, names = window.weights[order], analysis.design.names
    marker = {
        "color": np.where(weights > 0, weights, -0.01),
        "colorscale": [[0, "#ffffff"], *([0.005 + 0.995 * at, colour] for at, colour in _WEIGHT_COLOURS)],
        "cmin": -0.01,
        "cmax": 1,
        "size": np.where(weights > 0, np.broadcast_to(size, order.shape)[order], 4),
        "opacity": 1,
        "line": {"color": FAINT, "width": 0.8},
    }
    hover = [f"<b>{escaped(names[row])}</b><br>w = {t.number(window.weights[row], '.3f')}" for row in order]
    trace = {"x": x[order], "y": y[order], "mode": "markers", "marker": marker, "showlegend": False}
    return trace | {"hovertext": hover, "hoverinfo": "text"}


def _around(values: Floats) -> list[float]:
    margin = 0.08 * float(np.ptp(values))
    return [float(values.min()) - margin, float(values.max()) + margin]
