"""One place's card: its figure against the whole area's, its trend, and each factor with its grade."""

from dataclasses import dataclass

import numpy as np

from gwdash.analysis.report.amounts import amount_in, rounded
from gwdash.analysis.report.briefing.content import Briefing
from gwdash.analysis.report.briefing.factors import CLEAR, GRADES, NONE, Factor
from gwdash.analysis.report.briefing.links import Wording
from gwdash.analysis.report.briefing.trends import Series, trend_sentence, trend_title
from gwdash.analysis.report.dating import period_name
from gwdash.analysis.report.outcome import Outcome
from gwdash.texts import Message, Notice, Text


@dataclass(frozen=True)
class Item:
    """One factor, at one place or over all."""

    label: Text
    grade: str
    """One of `GRADES`, or "withheld"."""
    sign: int
    sentences: tuple[Message, ...]
    level: Message | None = None
    caution: Message | None = None


@dataclass(frozen=True)
class Bar:
    label: Text
    figure: Message | float
    share: float


@dataclass(frozen=True)
class Card:
    name: str
    figure: Message | float | bool | None
    bars: tuple[Bar, ...]
    """The place and the whole area."""
    about_figure: tuple[Message, ...]
    series: Series | None
    trend: tuple[Message, Message] | None
    """A title and a sentence."""
    cautions: tuple[Notice, ...]
    headline: Message | None
    """None where there is no model."""
    items: tuple[Item, ...]
    """The best graded first. Empty where the place has no fit."""
    standing: tuple[Message, ...] = ()
    """For a priority place, how it stands on each factor that is clear there."""


def card_of(wording: Wording, place: int) -> Card:
    briefing, outcome = wording.briefing, wording.outcome
    name, value = outcome.places.names[place], outcome.values[place]
    series = briefing.trends.series(place) if briefing.trends else None
    change = briefing.priorities.change if briefing.priorities else None
    moved = change is not None and bool(change.worse[place] or change.jumped[place])
    trend = None
    if series:
        trend = (trend_title(series), trend_sentence(outcome, series, whole_area=False, just_moved=moved))
    figure = None if np.isnan(value) else bool(value) if outcome.kind == "binary" else outcome.bare(value)
    about = (name, figure, _bars(outcome, place), tuple(_about_figure(outcome, place)), series, trend)
    if not briefing.has_model:
        return Card(*about, (), None, ())
    position, local = briefing.positions[place], briefing.analysis.local
    if position < 0 or not local.has_fit[position]:
        excluded = "period.excluded" if outcome.period.label else "plain.excluded"
        why = Message(excluded if position < 0 else "plain.no_fit", place=name, period=period_name(outcome.period))
        return Card(*about, (), why, ())
    factors = sorted(briefing.factors, key=lambda factor: -factor.grades[place])
    clear = sum(factor.grades[place] == CLEAR for factor in factors)
    is_judged = briefing.reliability.allows == "findings" and not all(factor.is_untestable for factor in factors)
    key = "headline" if clear else "nothing_clear"
    headline = Message(f"plain.{key}", place=name, count=int(clear), response=outcome.name)
    if not is_judged:
        headline = Message("period.none_testable" if briefing.reliability.allows == "findings" else "plain.withheld")
    fragile = [Notice("warning", Message("plain.fragile"))] if local.caution[position] else []
    items = tuple(_item(wording, factor, place) for factor in factors)
    is_priority = briefing.priorities is not None and briefing.priorities.signals[place] > 0
    standing = tuple(filter(None, (wording.standing(factor, place) for factor in factors if is_priority)))
    return Card(*about, (*fragile, *briefing.reliability.of_model), headline, items, standing)


def grade_name(briefing: Briefing, grade: int) -> str:
    return "withheld" if briefing.reliability.allows == "nothing" else GRADES[grade]


def contrary_caution(factor: Factor) -> Message | None:
    return Message("plain.contrary", factor=factor.label) if factor.contrary else None


def untestable(factors: list[Factor]) -> Message:
    return Message("period.untestable", factors=[factor.label for factor in factors], count=len(factors))


def _item(wording: Wording, factor: Factor, place: int) -> Item:
    grade, level = int(factor.grades[place]), wording.level(factor, place)
    name = grade_name(wording.briefing, grade)
    if factor.is_untestable:
        return Item(factor.label, "withheld", 0, (untestable([factor]),))
    if grade == NONE:
        return Item(factor.label, name, 0, (), level)
    sentences = tuple(wording.at(factor, place))
    return Item(factor.label, name, int(factor.signs[place]), sentences, level, contrary_caution(factor))


def _bars(outcome: Outcome, place: int) -> tuple[Bar, ...]:
    here, overall = float(outcome.values[place]), outcome.overall
    if not (outcome.ranked and here >= 0 and overall > 0):
        return ()
    figures = ((outcome.places.names[place], here), (Message(f"plain.overall_{outcome.kind}"), overall))
    return tuple(Bar(label, outcome.bare(value), value / max(here, overall)) for label, value in figures)


def _about_figure(outcome: Outcome, place: int) -> list[Message]:
    value, rates, said = outcome.values[place], outcome.rates, []
    if np.isnan(value):
        return [Message("plain.no_figure")]
    if outcome.kind == "binary":
        said.append(Message("plain.yes_in", yes=int(np.nansum(outcome.values)), places=outcome.known))
    elif outcome.kind == "count":
        said.append(Message("plain.count_here", total=outcome.amount(float(np.nansum(outcome.values)))))
    elif rates is None or rates.differ:
        said.append(Message("plain.rank", rank=int(outcome.ranks[place]), places=outcome.known))
    if rates:
        if outcome.in_single_cases:
            low, high = (rounded(each[place] * outcome.scale) for each in (rates.low, rates.high))
            side = "above" if rates.low[place] > rates.overall else "below" if rates.high[place] < rates.overall else ""
            key = f"plain.rate_{side if side and rates.differ else 'like'}"
            said.append(Message(key, low=low, high=high))
        cases, base = (
            amount_in(float(values[place]), outcome.labels.unit(column or ""))
            for values, column in ((outcome.cases, outcome.column), (outcome.base, outcome.denominator))
        )
        denominator = outcome.labels.variable(outcome.denominator or "")
        said.append(Message("plain.recorded", response=outcome.name, cases=cases, denominator=denominator, base=base))
        if rates.smoothed[place]:
            said.append(Message("plain.smoothed_here", rate=rounded(rates.recorded[place] * outcome.scale)))
    if outcome.spots and (kind := outcome.spots.kinds[place]) in ("hot", "cold"):
        said.append(Message(f"plain.{kind}_here"))
    return said
