"""A model in a few words, and as an equation."""

import math

import numpy as np

from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.groups import Group
from gwdash.analysis.spec.design import Design, Part
from gwdash.analysis.spec.rules import is_pooled_by_row, kind_label
from gwdash.analysis.spec.settings import BandwidthType, Settings, choice_name
from gwdash.arrays import Floats
from gwdash.texts import Message, Text


def model_name(settings: Settings, *, is_global: bool = False) -> Message:
    """With `is_global`, of the global model that it is compared with."""
    kind = settings.kind
    family = Message("model.binomial") if settings.trials else choice_name("family", settings.family)
    key = f"model.name_{kind.global_name if is_global else kind.name}"
    name = Message(key, family=family, effects=choice_name("effects", settings.effects), variant=kind_label(settings))
    return Message("model.name_stabilised", model=name) if settings.stabilise else name


def bandwidth_words(value: float, bandwidth_type: BandwidthType, design: Design, *, in_rows: bool = False) -> Message:
    """For instance "26 nearest neighbours" or "200 km". `in_rows` is for a fit that knows nothing of periods."""
    if math.isinf(value):
        return Message("model.bandwidth_global")
    if in_rows and design.times is not None and bandwidth_type == "neighbours":
        return Message("period.nearest_rows", value=value)
    return Message(f"model.bandwidth_{bandwidth_type}", value=value, unit=Message(f"model.unit_{design.distance_unit}"))


def bandwidth_of(analysis: Analysis) -> Message:
    if analysis.settings.kind.is_per_term:
        return Message("model.bandwidth_per_term")
    local = analysis.local
    in_rows = is_pooled_by_row(analysis.design, analysis.settings)
    in_space = bandwidth_words(local.bandwidth, analysis.settings.bandwidth_type, analysis.design, in_rows=in_rows)
    if most_neighbours(analysis) < local.bandwidth < math.inf:
        in_space = Message("model.bandwidth_beyond", most=most_neighbours(analysis), value=local.bandwidth)
    if local.tau is not None:
        key = "time.with_tau_as_time" if (reach := _reach_in_time(analysis)) else "time.with_tau"
        return Message(key, space=in_space, tau=local.tau, time=reach)
    if local.time_bandwidth is None or (local.is_global and math.isinf(local.time_bandwidth)):
        return in_space
    in_time = time_words(local.time_bandwidth, analysis)
    return Message("time.both", space=Message("time.whole_area") if local.is_global else in_space, time=in_time)


def _reach_in_time(analysis: Analysis) -> Message | None:
    """Under the distance √(s² + τΔt²), a radius h is h / √τ in time. This is for the median radius."""
    local = analysis.local
    radii = local.radius[np.isfinite(local.radius)]
    if not (local.tau and len(radii)):
        return None
    return time_words(float(f"{np.median(radii) / math.sqrt(local.tau):.2g}"), analysis)


def most_neighbours(analysis: Analysis) -> float:
    """How many there are to count, or infinity for a bandwidth that counts none."""
    if analysis.settings.bandwidth_type != "neighbours":
        return math.inf
    design, settings = analysis.design, analysis.settings
    return len(design) if settings.combined_distance or is_pooled_by_row(design, settings) else design.place_count


def time_words(value: float, analysis: Analysis) -> Message:
    """For instance "2 years"."""
    assert analysis.dataset.timeline is not None
    return Message("time.all_periods" if math.isinf(value) else f"time.{analysis.dataset.timeline.unit}s", count=value)


def abbreviation(settings: Settings) -> str:
    """The model's usual name in the literature."""
    return settings.kind.short(settings)


def describe(analysis: Analysis) -> Message:
    """The line under every heading of results: model, kernel and bandwidth."""
    settings = analysis.settings
    if not settings.kind.has_bandwidth:
        return Message("model.described_whole", model=model_name(settings))
    kernel = choice_name("kernel", settings.kernel)
    return Message("model.described", model=model_name(settings), kernel=kernel, bandwidth=bandwidth_of(analysis))


def significance_rule(settings: Settings) -> Message:
    if settings.by_placebo:
        return Message("placebo.rule", alpha=settings.alpha)
    if settings.correction == "none":
        return Message("model.significance_uncorrected", alpha=settings.alpha)
    correction = choice_name("correction", settings.correction)
    return Message("model.significance_rule", alpha=settings.alpha, correction=correction)


def symbol(design: Design, term: int) -> str:
    """X1, X2, ... for predictors, and Z1, Z2, ... in a zero part."""
    part = design.terms[term].part
    return f"{'Z' if part == 'zero' else 'X'}{design.numbers(part)[term]}"


def group_predictors(analysis: Analysis, group: Group) -> list[Text]:
    return [analysis.term_label(term, with_part=False) for term in group.terms] or [Message("model.no_group")]


def symbol_key(analysis: Analysis) -> Message:
    design = analysis.design
    meanings = [
        Message("table.means", symbol=symbol(design, term), name=analysis.term_label(term, with_part=False))
        for part in design.parts
        for term in design.slopes(part)
    ]
    own = all(meaning.values["symbol"] == meaning.values["name"] for meaning in meanings)
    return Message("table.own_symbols") if own else Message("table.symbols", meanings=meanings)


def equation(
    design: Design, settings: Settings, coef: Floats, part: Part = "main", period: tuple[str, float] | None = None
) -> Message:
    """One part's fitted equation, from a place's coefficients or the global ones, in the symbols of `symbol_key`.

    `period` is the label and the effect of a panel's period.
    """
    slopes = design.slopes(part)
    intercept = next(index for index, term in enumerate(design.terms) if term.part == part)
    linear: Message | float = float(coef[intercept])
    if period:
        key, name = "table.minus" if period[1] < 0 else "table.plus", Message("period.effect_of", period=period[0])
        linear = Message(key, before=linear, size=abs(period[1]), symbol=name)
    for term in slopes:
        key = "table.minus" if coef[term] < 0 else "table.plus"
        linear = Message(key, before=linear, size=abs(float(coef[term])), symbol=symbol(design, term))
    if part == "zero":
        return Message("table.equation_zero", linear=linear)
    if settings.exposure:
        return Message("table.equation_rate", linear=linear, exposure=settings.exposure)
    return Message(f"table.equation_{settings.traits.link}", linear=linear)
