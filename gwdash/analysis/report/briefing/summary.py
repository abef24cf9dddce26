"""The three things to know (where is it highest, is it rising, what goes with it), and each factor over all places."""

from dataclasses import dataclass, replace

import numpy as np

from gwdash.analysis.report.briefing.card import Item, contrary_caution, grade_name, untestable
from gwdash.analysis.report.briefing.factors import CLEAR, NONE, Factor
from gwdash.analysis.report.briefing.links import Wording
from gwdash.analysis.report.briefing.trends import Series, reporting_notes, trend_sentence, trend_title
from gwdash.analysis.report.dating import period_name, said_of
from gwdash.analysis.report.hot_spots import spots_in_words
from gwdash.analysis.report.outcome import Outcome
from gwdash.analysis.report.priorities import Priorities
from gwdash.texts import Message, Notice

_NAMED = 3
_FACTORS_TOLD = 2


@dataclass(frozen=True)
class KeyPoint:
    title: Message
    sentences: tuple[Message, ...]
    series: Series | None = None
    cautions: tuple[Notice, ...] = ()
    """To be read before the sentences."""


def three_things(wording: Wording) -> tuple[KeyPoint, ...]:
    """Two, where there is no model."""
    outcome, trends = wording.outcome, wording.briefing.trends
    where, spots = _where(outcome, wording.briefing.priorities), outcome.spots
    where = replace(where, title=said_of(where.title, outcome.period))
    clusters = tuple(spots_in_words(outcome, spots)) if spots else ()
    hot = int((spots.kinds == "hot").sum()) if spots else 0
    if trends and (series := trends.series()):
        where = KeyPoint(where.title, (*where.sentences, *clusters[: hot > 0]))
        said = (trend_sentence(outcome, series, whole_area=True), *reporting_notes(outcome, trends, series))
        second = KeyPoint(trend_title(series), said, series)
    elif spots:
        second = KeyPoint(Message("plain.hot_spots" if hot else "plain.no_hot_spots", count=hot), clusters)
    else:
        second = KeyPoint(Message("plain.trend_short"), (Message("plain.one_period"),))
    return (where, second, _what(wording)) if wording.briefing.has_model else (where, second)


def overview(wording: Wording, factor: Factor) -> Item:
    """Hints are left to the cards: over a whole map some arise by chance alone."""
    briefing, fitted = wording.briefing, np.flatnonzero(factor.grades >= NONE)
    grade = int(factor.grades.max(initial=NONE))
    if factor.is_untestable:
        return Item(factor.label, "withheld", 0, (untestable([factor]),))
    if factor.is_global and grade > NONE:
        place = int(fitted[0])
        sentences = (*wording.at(factor, place, whole_area=True), Message("plain.one_finding"))
        return Item(
            factor.label,
            grade_name(briefing, grade),
            int(factor.signs[place]),
            sentences,
            None,
            contrary_caution(factor),
        )
    if grade != CLEAR:
        unclear = (Message("plain.clear_nowhere"),) if briefing.reliability.allows == "findings" and len(fitted) else ()
        return Item(factor.label, grade_name(briefing, NONE) if unclear else "withheld", 0, unclear)
    signs, counts = np.unique(factor.signs[factor.clear], return_counts=True)
    said = []
    for count, sign in sorted(zip(counts.tolist(), signs.tolist(), strict=True), reverse=True):
        link = wording.way(factor, sign, int(factor.terms[factor.clear & (factor.signs == sign)][0]))
        said.append(Message("plain.clear_in", link=wording.alike(link), count=count, places=len(fitted)))
    return Item(factor.label, "clear", int(signs[0]) * (len(signs) == 1), tuple(said), None, contrary_caution(factor))


def _where(outcome: Outcome, priorities: Priorities | None) -> KeyPoint:
    values, names, response = outcome.values, outcome.places.names, outcome.name
    if outcome.kind == "binary":
        yes = [names[place] for place in np.flatnonzero(values == 1)]
        title = Message("plain.where_binary", response=response, yes=len(yes), places=outcome.known)
        return KeyPoint(title, (Message("plain.they_are", names=yes),) if yes else ())
    if outcome.kind == "count":
        title = Message("plain.where_count", response=response, total=outcome.amount(float(np.nansum(values))))
        some = Message("plain.some_have_none", count=int((values > 0).sum()), places=outcome.known)
        return KeyPoint(title, (*[some] * bool((values == 0).any()), Message("plain.not_ranked")))
    overall = Message(f"plain.against_{outcome.kind}", value=outcome.bare(outcome.overall))
    if outcome.rates and not outcome.rates.differ:
        alike = Message("plain.all_alike", response=response, value=outcome.amount(outcome.overall))
        return KeyPoint(Message("plain.none_stands_out"), (alike,))
    order = outcome.order[: outcome.known]
    order = order[::-1] if outcome.indicator.higher_is_better else order
    first = [names[place] for place in order if values[place] == values[order[0]]]

    def listed(place: int) -> Message:
        return Message("plain.place_figure", place=names[place], value=outcome.bare(values[place]))

    said = [Message("plain.highest", response=response, value=outcome.amount(values[order[0]]), overall=overall)]
    if following := [listed(place) for place in order[len(first) : _NAMED]]:
        key = "priority.next_lowest" if outcome.indicator.higher_is_better else "plain.next"
        said.append(Message(key, places=following, last=listed(order[-1])))
    named = dict.fromkeys([*order[:_NAMED], order[-1]] if following else order[: len(first)])
    if doubted := [names[place] for place in named if priorities and priorities.marks["check"][place]]:
        said.append(Message("plain.check_first", names=doubted))
    key = "priority.where_lowest" if outcome.indicator.higher_is_better else "plain.where_highest"
    return KeyPoint(Message(key, names=first), tuple(said))


def _what(wording: Wording) -> KeyPoint:
    briefing, response = wording.briefing, wording.outcome.name
    # With no map of a factor, a doubt about differences between places would be read as one about the recorded figures.
    cautions = tuple(
        caution
        for caution in briefing.reliability.of_model
        if briefing.mapped_factors or caution.message.key != "verdict.unproven_plain"
    )
    if (briefing.positions < 0).all():
        return KeyPoint(
            Message("period.not_judged"), (Message("period.unmodelled", period=period_name(wording.outcome.period)),)
        )
    if briefing.reliability.allows != "findings":
        return KeyPoint(Message("plain.what_withheld"), (Message("plain.withheld"),), cautions=cautions)
    clear = [factor for factor in briefing.factors if factor.clear.any()]
    if not clear:
        labels = [factor.label for factor in briefing.factors if not factor.is_untestable]
        untested = [factor for factor in briefing.factors if factor.is_untestable]
        reasons = (untestable(untested),) if untested else ()
        if not labels:
            return KeyPoint(Message("period.not_judged"), reasons)
        said = Message("plain.none_of", factors=labels, count=len(labels), response=response)
        return KeyPoint(
            Message("plain.what_nothing"), (said, *reasons), cautions=tuple(c for c in cautions if c.level != "info")
        )
    items = [overview(wording, factor) for factor in clear[:_FACTORS_TOLD]]
    contrary = [Notice("warning", item.caution) for item in items if item.caution]
    title = Message("plain.what_clear", factors=[factor.label for factor in clear])
    sentences = [each for item in items for each in item.sentences if each.key != "plain.one_finding"]
    return KeyPoint(title, tuple(sentences), cautions=(*contrary, *cautions))
