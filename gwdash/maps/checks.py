"""The maps of how well a model fits, and of where it is fragile."""

from dataclasses import replace

import numpy as np

from gwdash.analysis.report.dating import said_of
from gwdash.analysis.report.fitted import comparable, comparable_name
from gwdash.analysis.report.table import Column
from gwdash.analysis.results.analysis import Analysis
from gwdash.arrays import Floats
from gwdash.maps import colours
from gwdash.maps.builders import NO_FIT, categories, diverging, sequential
from gwdash.maps.layer import Entry, Layer
from gwdash.maps.results import fit_columns, model_layer, without_left_out
from gwdash.texts import Message, Text

_PROBABILITIES = np.linspace(0, 1, 6)
_STATUS_COLOURS = {
    "ok": "#d5ebe2",
    "stabilised": "#88ccee",
    "too_few_neighbours": "#e69f00",
    "singular": "#cc79a7",
    "no_finite_estimate": "#c9500f",
    "not_converged": "#44358f",
}


def residual_layer(analysis: Analysis, title: Text) -> Layer:
    layer = diverging(title, analysis.spread(analysis.local.residuals), label=Message("maps.residual"))
    details = fit_columns(analysis, fitted_value=analysis.local.fitted)
    return model_layer(analysis, layer.described(subtitle=Message("maps.residuals_subtitle"), details=details))


def fitted_layer(analysis: Analysis, title: Text) -> Layer:
    breaks = _PROBABILITIES if analysis.settings.traits.response == "binary" else None
    values = (analysis.local.fitted, analysis.design.y, analysis.local.residuals)
    fitted, observed, residuals = (analysis.spread(comparable(analysis, each)) for each in values)
    layer = sequential(title, fitted, label=Message("maps.fitted_value"), breaks=breaks)
    details = [Column(comparable_name(analysis), observed), Column(Message("maps.residual"), residuals)]
    return model_layer(analysis, layer.described(details=details))


def local_fit_layer(analysis: Analysis, title: Text) -> Layer:
    return _measure(analysis, title, analysis.local.local_fit, "local_fit")


def zero_probability_layer(analysis: Analysis, title: Text) -> Layer:
    assert analysis.local.zero_probability is not None
    layer = _measure(analysis, title, analysis.local.zero_probability, "zero_probability", _PROBABILITIES)
    return layer.described(details=fit_columns(analysis))


def dispersion_layer(analysis: Analysis, title: Text) -> Layer:
    """1/θ, since that grows with the overdispersion and is zero, not infinite, for a Poisson count."""
    assert analysis.local.theta is not None
    layer = _measure(analysis, title, 1 / analysis.local.theta, "dispersion")
    return layer.described(details=[Column("θ", analysis.spread(analysis.local.theta))])


def influence_layer(analysis: Analysis, title: Text) -> Layer:
    return _measure(analysis, title, analysis.local.influence, "influence")


def discounted_layer(analysis: Analysis, title: Text) -> Layer:
    assert analysis.local.row_weights is not None
    layer = _measure(analysis, title, 1 - analysis.local.row_weights, "discounted", _PROBABILITIES)
    return layer.described(details=fit_columns(analysis, residual=analysis.local.residuals))


def limited_layer(analysis: Analysis, title: Text, *, values: Floats, limit: float) -> Layer:
    """A measure of trouble, such as a local VIF, stippled where it passes its usual limit."""
    spread = analysis.spread(values)
    layer = sequential(title, spread, ramp=colours.WEIGHTS).flagging(spread > limit, Message("maps.above", limit=limit))
    subtitles = tuple(
        said_of(Message("maps.limit", limit=limit, count=period.count(spread > limit)), period)
        for period in analysis.dataset.places.periods
    )
    return model_layer(analysis, replace(layer, subtitle=subtitles[analysis.latest_period.index], subtitles=subtitles))


def bandwidth_layer(analysis: Analysis, title: Text) -> Layer:
    radius = analysis.spread(analysis.local.radius)
    layer = sequential(title, radius, label=Message("maps.ring")).described(subtitle=Message("maps.bandwidth_subtitle"))
    unbounded = Entry(Message("maps.unbounded"), colours.CATEGORIES[1], mark="∞")
    return model_layer(analysis, layer.painted(np.isinf(radius), unbounded))


def status_layer(analysis: Analysis, title: Text) -> Layer:
    """Each kind of failure has its own colour here, under the hatching that means no fit on every map."""
    local = analysis.local
    fitted = set(local.status[local.has_fit])
    entries = {
        status: Entry(Message(f"model.status_{status}"), colour, "solid" if status in fitted else NO_FIT.pattern)
        for status, colour in _STATUS_COLOURS.items()
    }
    cautions = [Message(f"verdict.caution_{caution}") if caution else None for caution in local.caution]
    culprits = [analysis.term_label(term) if term >= 0 else None for term in local.culprit]
    details = [
        Column(Message(header), analysis.spread(np.array(cells, dtype=object), None))
        for header, cells in (("table.caution", cautions), ("table.culprit", culprits))
    ]
    layer = categories(title, analysis.spread(local.status.astype(object), None), entries=entries)
    layer = layer.flagging(analysis.spread(local.has_fit & (local.caution != ""), False), Message("maps.fragile"))
    return without_left_out(analysis, layer.described(details=details))


def _measure(analysis: Analysis, title: Text, values: Floats, name: str, breaks: Floats | None = None) -> Layer:
    layer = sequential(title, analysis.spread(values), breaks=breaks)
    return model_layer(analysis, layer.described(subtitle=Message(f"maps.{name}_subtitle")))
