"""The Learn page's charts. Their axes stay put as the bandwidth moves."""

from dataclasses import replace

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_hex

import gwcore
from gwdash.analysis.fitting.window import Window
from gwdash.analysis.results.analysis import Analysis
from gwdash.arrays import Floats
from gwdash.charts.curve_plot import CurvePlot
from gwdash.charts.style import ACCENT, BAND, CHOICE, INK, MAIN, SOFT
from gwdash.learn.bandwidth_grid import mean_along
from gwdash.learn.experiments import Errors
from gwdash.learn.sketch import Axis, Dash, Sketch
from gwdash.texts import Message, Text, Translator

_LONGEST_IN_METRES = 1000
_WEIGHT_RAMP = LinearSegmentedColormap.from_list("weights", ["#fff0c2", "#fe9929", "#8c2d04"])
_WEIGHT_COLOURS = np.array([to_hex(_WEIGHT_RAMP(weight)) for weight in np.linspace(0, 1, 21)])


def kernel_sketch(analysis: Analysis, window: Window, t: Translator) -> Sketch:
    """The weight at every distance, with a dot for each place."""
    unit_name = analysis.design.distance_unit
    if unit_name == "m" and window.distances.max() > _LONGEST_IN_METRES:
        unit_name, window = "km", replace(window, distances=window.distances / 1000, radius=window.radius / 1000)
    unit, reach = Message(f"model.unit_{unit_name}"), 1.03 * float(window.distances.max())
    x = Axis(Message("maps.distance", unit=unit), -0.03 * reach, reach)
    sketch = Sketch(x, Axis(Message("learn.weight_w"), -0.05, 1.05), t)
    if window.radius > 0:
        along = np.column_stack([np.linspace(0, reach, 200), np.zeros(200)])
        bandwidth = gwcore.Distance(window.radius) if np.isfinite(window.radius) else gwcore.Global()
        distances, weights = gwcore.weights_around(along, 0, bandwidth=bandwidth, kernel=analysis.settings.kernel)
        sketch.area(np.r_[0, distances, reach], np.r_[0, weights, 0], "#fe992929")
        sketch.line(distances, weights, ACCENT, width=2)
    if np.isfinite(window.radius):
        name = Message("learn.radius", radius=window.radius, unit=unit)
        sketch.line([window.radius] * 2, [0, 1], INK, name, dash="dashed", width=1.5)
    else:
        sketch.line([0, reach], [1, 1], INK, Message("learn.global"), dash="dashed", width=1.5)
    _places(sketch, analysis, window, window.distances, window.weights, np.full(len(window.weights), 4.0))
    return sketch


def local_fit_sketch(analysis: Analysis, window: Window, term: int, truth: Floats | None, t: Translator) -> Sketch:
    """The data, as large and dark as they weigh, under the place's own curve, the global one and the true one."""
    design, settings, labels = analysis.design, analysis.settings, analysis.labels
    x, y = design.values(term), design.y if design.exposure is None else design.y / design.exposure
    response: Text = labels.variable(settings.response)
    if settings.exposure:
        response = Message("learn.per_exposure", response=response, exposure=labels.variable(settings.exposure))
    sketch = Sketch(Axis.around(analysis.term_label(term), x), Axis.around(response, y), t)
    _places(sketch, analysis, window, x, y, 2 + 5.5 * np.sqrt(window.weights))
    along = np.linspace(x.min(), x.max(), 60)
    curves: tuple[tuple[str, Floats | None, str, Dash, float], ...] = (
        ("learn.global_line", analysis.global_fit.coef, SOFT, "dashed", 2),
        ("learn.true_line", None if truth is None else truth[window.position], INK, "dotted", 2.5),
        ("learn.local_line", analysis.local.coef[window.position], MAIN, "solid", 4),
    )
    for name, coef, colour, dash, width in curves:
        if coef is not None and np.isfinite(coef).all():
            means = mean_along(analysis, coef, term, along, window.weights)
            sketch.line(along, means, colour, Message(name), dash=dash, width=width)
    return sketch


def curve_sketch(plot: CurvePlot, chosen: float, t: Translator) -> Sketch:
    """A chosen bandwidth whose score is off the top is shown by its line alone."""
    (left, right), (low, high) = plot.candidates[[0, -1]], plot.y_range
    sketch = Sketch(Axis(plot.x_label, 0.95 * left, 1.08 * right, logarithmic=True), Axis(plot.y_label, low, high), t)
    for start, end in plot.infeasible:
        sketch.area([start, start, end, end], [low, high, high, low], BAND)
    if plot.infeasible:
        sketch.line([left, left], [np.nan, np.nan], BAND, Message("charts.infeasible"), width=12)
    if np.isfinite(plot.global_score):
        colour = CHOICE if np.isinf(chosen) else SOFT
        sketch.line(
            [left, right], [plot.global_score] * 2, colour, Message("learn.global_line"), dash="dashed", width=2
        )
    sketch.line(plot.candidates, plot.scores, MAIN)
    if plot.lowest:
        sketch.dots(*plot.lowest, 7.5, "#ffffff" if plot.global_wins else ACCENT)
        sketch.note(*plot.lowest, plot.lowest_label, ACCENT, rise=16)
    if np.isfinite(chosen):
        sketch.line([chosen] * 2, [low, high], CHOICE, width=1.5)
        sketch.dots(chosen, plot.scores[plot.candidates == chosen], 5.5, CHOICE)
    return sketch


def error_sketch(bandwidths: Floats, errors: Errors, chosen: float, t: Translator) -> Sketch:
    finite = np.isfinite(bandwidths)
    x, total = bandwidths[finite], errors.total[finite]
    top = 1.1 * max(errors.squared_bias[finite].max(), 3 * total.min())
    across = Axis(Message("charts.axis_neighbours"), x[0], 1.03 * x[-1], logarithmic=True)
    sketch = Sketch(across, Axis(Message("learn.slope_error"), 0, top), t)
    sketch.line(x, errors.squared_bias[finite], ACCENT, Message("learn.squared_bias"), dash="dashed", width=3)
    sketch.line(x, errors.variance[finite], MAIN, Message("learn.variance"), dash="dotted", width=3)
    sketch.line(x, total, INK, Message("learn.total_error"), width=3)
    best = float(x[total.argmin()])
    sketch.dots(best, total.min(), 6.5, INK)
    sketch.note(best, total.min(), Message("charts.optimum", bandwidth=best), INK, rise=14)
    if np.isfinite(chosen):
        sketch.line([chosen] * 2, [0, top], CHOICE, Message("charts.chosen", bandwidth=chosen), width=2)
    return sketch


def _places(sketch: Sketch, analysis: Analysis, window: Window, x: Floats, y: Floats, radii: Floats) -> None:
    """The heaviest on top; those with no weight small and white."""
    order = np.argsort(window.weights, kind="stable")
    weights, names = window.weights[order], analysis.design.names
    colours = np.where(weights > 0, _WEIGHT_COLOURS[np.rint(20 * weights).astype(int)], "#ffffff").tolist()
    hints = [f"{names[row]}: w = {sketch.t.number(window.weights[row], '.3f')}" for row in order]
    sketch.dots(x[order], y[order], np.where(weights > 0, radii[order], 2), colours, hints)
