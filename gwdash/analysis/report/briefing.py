"""An analysis in plain sentences, for readers who never fit a model. They speak of association, never of cause."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gwdash.analysis.report.scales import extent
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.effects import interval, ratio
from gwdash.arrays import Floats
from gwdash.texts import Message, Notice, Text

Direction = Literal["more", "less", "unclear"]

_PERCENT_UNITS = {"%", "percent", "per cent", "persen", "pct"}
_SAID_AS_TIMES = 3.0
_LEAST_RATIO = 0.001  # a smaller one rounds to "100% fewer", which would mean none at all


@dataclass(frozen=True)
class Factor:
    """One predictor at one place."""

    term: int
    label: Text
    direction: Direction
    """Of the outcome, as the factor rises. In a zero part a positive coefficient means less of it."""
    sentence: Message
    comparisons: tuple[Message, ...]


@dataclass(frozen=True)
class PlaceBriefing:
    name: str
    headline: Message
    outcome: Message | None = None
    """The place's own figure beside the others'."""
    factors: tuple[Factor, ...] = ()
    """The strongest association first, the unclear ones last. Empty where the place has no fit."""
    caution: Message | None = None


def brief_place(analysis: Analysis, row: int) -> PlaceBriefing:
    """For one row of the dataset."""
    design, local = analysis.design, analysis.local
    name, position = analysis.dataset.names[row], design.position(row)
    if position is None:
        return PlaceBriefing(name, Message("plain.excluded", place=name))
    outcome = _outcome(analysis, position)
    if not local.has_fit[position]:
        return PlaceBriefing(name, Message("plain.no_fit", place=name), outcome)
    terms = [term for part in design.parts for term in design.slopes(part)]
    terms.sort(key=lambda term: -abs(local.coef[position, term]) * design.values(term).std())
    factors = sorted((_factor(analysis, position, term) for term in terms), key=lambda f: f.direction == "unclear")
    clear = len({design.terms[factor.term].variable for factor in factors if factor.direction != "unclear"})
    response = analysis.labels.variable(analysis.settings.response)
    headline = Message("plain.headline" if clear else "plain.nothing_clear", place=name, count=clear, response=response)
    caution = Message("plain.fragile") if local.caution[position] else None
    return PlaceBriefing(name, headline, outcome, tuple(factors), caution)


def directions(analysis: Analysis, term: int) -> Floats:
    """At each place 1 where the factor goes with more of the outcome, -1 with less, 0 if unclear, NaN with no fit."""
    towards_outcome = -1 if analysis.design.terms[term].part == "zero" else 1
    return towards_outcome * np.sign(analysis.local.coef[:, term]) * analysis.significant[:, term]


def factor_label(analysis: Analysis, term: int) -> Text:
    label = analysis.term_label(term, with_part=False)
    return Message("plain.zero_factor", factor=label) if analysis.design.terms[term].part == "zero" else label


def factor_overview(analysis: Analysis, term: int) -> Message:
    """One factor over all places: the sentence that goes with its map."""
    signs = directions(analysis, term)
    more, less = int((signs > 0).sum()), int((signs < 0).sum())
    key = "both" if more and less else "more" if more else "less" if less else "none"
    response = analysis.labels.variable(analysis.settings.response)
    if analysis.settings.traits.has_zero_part:
        response = Message(f"plain.outcome_of_{analysis.design.terms[term].part}", response=response)
    overview = Message(
        f"plain.overview_{key}",
        factor=analysis.term_label(term, with_part=False),
        response=response,
        more=more,
        less=less,
        places=int(analysis.local.has_fit.sum()),
    )
    if analysis.scales is None or key == "none":
        return overview
    return Message(f"plain.scale_{extent(analysis, term).removeprefix('nearly_')}", overview=overview)


def plain_cautions(analysis: Analysis) -> list[Notice]:
    """That this is association, then the verdict's cautions without their jargon."""
    findings = {finding.plain: finding.level for finding in verdict(analysis) if finding.plain}
    return [Notice("info", Message("plain.association")), *(Notice(level, plain) for plain, level in findings.items())]


def natural_step(values: Floats) -> float:
    """One unit, unless that is far from how much places differ; then a power of ten near that."""
    spread = float(values.std())
    if 0.5 <= spread < 100 or np.isin(values, (0, 1)).all():
        return 1.0
    return 10.0 ** math.floor(math.log10(spread / 2))


def _factor(analysis: Analysis, position: int, term: int) -> Factor:
    sign = directions(analysis, term)[position]
    label, level = factor_label(analysis, term), _level(analysis, position, term)
    if not sign:
        return Factor(term, label, "unclear", Message("plain.unclear"), level)
    comparisons = (_strength(analysis, position, term), *level)
    return Factor(term, label, "more" if sign > 0 else "less", _association(analysis, position, term), comparisons)


def _association(analysis: Analysis, position: int, term: int) -> Message:
    local, settings, described = analysis.local, analysis.settings, analysis.design.terms[term]
    step = natural_step(analysis.design.values(term))
    coef, se = step * local.coef[position, term], step * local.se[position, term]
    sizes = np.array([coef, *interval(coef, se, settings.alpha, local.residual_df)])
    scale, way = settings.traits.effect_scale(described.part), "up" if coef > 0 else "down"
    unit: Text = unit_of_difference(analysis, settings.response)
    if scale != "difference":
        sizes, unit = ratio(sizes), "%"
        if np.isnan(sizes).any() or sizes[0] < _LEAST_RATIO:
            return Message(f"plain.beyond_measure_{way}", change=_change(analysis, term, step))
        if sizes[0] >= _SAID_AS_TIMES:
            way, unit = "times", "×"
        else:
            sizes = 100 * (sizes - 1)
    size, low, high = (_three_digits(abs(value)) for value in sizes)
    outcome = Message(
        f"plain.{'zero' if described.part == 'zero' else scale}_{way}",
        size=amount_in(size, unit),
        response=analysis.labels.variable(settings.response),
    )
    if settings.exposure and described.part == "main":
        exposure = analysis.labels.variable(settings.exposure)
        outcome = Message("plain.at_same_exposure", outcome=outcome, exposure=exposure)
    if settings.traits.has_zero_part and described.part == "main":
        outcome = Message("plain.where_possible", outcome=outcome)
    return Message(
        "plain.association_here",
        change=_change(analysis, term, step),
        outcome=outcome,
        level=100 * (1 - settings.alpha),
        low=amount_in(min(low, high), unit),
        high=amount_in(max(low, high), unit),
    )


def _change(analysis: Analysis, term: int, step: float) -> Message:
    """The difference between places that the sentence is about."""
    described = analysis.design.terms[term]
    column = described.variable or ""
    variable, unit = analysis.labels.variable(column), analysis.labels.unit(column)
    if described.level is not None:
        return Message("plain.change_category", variable=variable, level=described.level, other=described.reference)
    if np.isin(analysis.design.values(term), (0, 1)).all():
        return Message("plain.change_category", variable=variable, level="1", other="0")
    if _is_percent(unit):
        return Message("plain.change_points", variable=variable, count=step)
    return Message(
        "plain.change_amount" if unit else "plain.change_bare", variable=variable, step=amount_in(step, unit)
    )


def _strength(analysis: Analysis, position: int, term: int) -> Message:
    coef = analysis.local.coef[:, term]
    along = np.sign(coef[position]) * coef[np.isfinite(coef)]
    here = abs(coef[position])
    if np.ptp(along) <= 1e-6 * here:
        return Message("plain.same_everywhere")
    if analysis.scales and extent(analysis, term) == "nearly_global":
        return Message("plain.link_typical")
    share = (along < here).sum() / (len(along) - 1)
    return Message(f"plain.link_{'stronger' if share > 0.75 else 'weaker' if share < 0.25 else 'typical'}")


def _level(analysis: Analysis, position: int, term: int) -> tuple[Message, ...]:
    described, values = analysis.design.terms[term], analysis.design.values(term)
    if described.level is not None:
        return ()
    return (_beside_others("plain.level", values, position, analysis.labels.unit(described.variable or "")),)


def _outcome(analysis: Analysis, position: int) -> Message:
    y, response = analysis.design.y, analysis.settings.response
    label = analysis.labels.variable(response)
    if analysis.settings.traits.response == "binary":
        return Message("plain.outcome_binary", response=label, here=bool(y[position]), yes=int(y.sum()), places=len(y))
    return _beside_others("plain.outcome", y, position, analysis.labels.unit(response), response=label)


def _beside_others(key: str, values: Floats, position: int, unit: Text, **named: Text) -> Message:
    here, others = float(values[position]), len(values) - 1
    below, above = int((values < here).sum()), int((values > here).sum())
    side, count = ("above", below) if below >= above else ("below", above)
    rank = Message(f"plain.{side}_{'all' if count == others else 'some'}", places=count, others=others)
    return Message(
        key, here=amount_in(here, unit), middle=amount_in(float(np.median(values)), unit), rank=rank, **named
    )


def _is_percent(unit: Text) -> bool:
    return isinstance(unit, str) and unit.strip().lower() in _PERCENT_UNITS


def unit_of_difference(analysis: Analysis, column: str) -> Text:
    unit = analysis.labels.unit(column)
    return Message("plain.points") if _is_percent(unit) else unit


def amount_in(value: float, unit: Text) -> Message | float:
    if not unit:
        return value
    if _is_percent(unit):
        return Message("plain.percent", value=value)
    return Message("plain.times", value=value) if unit == "×" else Message("plain.with_unit", value=value, unit=unit)


def _three_digits(value: float) -> float:
    return float(f"{value:.3g}")
