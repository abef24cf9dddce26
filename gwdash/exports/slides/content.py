"""What each slide says. Every sentence is the briefing's own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gwdash.analysis.report.amounts import rounded
from gwdash.analysis.report.briefing import Briefing, KeyPoint, Wording, overview, three_things
from gwdash.analysis.report.changes import WhatChanged, change_sentences, what_changed
from gwdash.analysis.report.dating import dated
from gwdash.analysis.report.outcome import Outcome
from gwdash.analysis.report.priorities import Priorities, finding, priority_notes, priority_table, tally
from gwdash.analysis.report.priorities.listing import Reason
from gwdash.analysis.report.priorities.words import all_reasons, reason_name
from gwdash.analysis.report.records import versions
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.spec.studies import STUDIES
from gwdash.maps.mentions import mentioned_in
from gwdash.maps.outcome import outcome_layer
from gwdash.maps.printing import Look, map_image
from gwdash.texts import Message, Text, Translator

FEWEST_SLIDES = 5
_BARS, _MOST_ROWS = 12, 12
_MOST_EXPLAINED = 3
"""With more priorities than this, a slide has room for the names of their reasons, but not for their figures."""
_OF_A_CHANGE: tuple[Reason, ...] = ("worse", "check")


@dataclass(frozen=True)
class SlidePicture:
    png: bytes
    description: Text


@dataclass(frozen=True)
class Bars:
    axis: Text
    places: list[tuple[Text, float]]
    benchmarks: list[tuple[Text, float]]


@dataclass(frozen=True)
class Trend:
    axis: Text
    name: Text
    periods: Sequence[Text]
    values: list[float | None]
    target: float | None


@dataclass(frozen=True)
class Listing:
    """A slide holds as many of its rows as fit, and says how many that is of the `total`."""

    table: ResultTable
    total: int


@dataclass(frozen=True)
class Slide:
    title: Text
    sentences: Sequence[Text] = ()
    body: SlidePicture | Bars | Trend | Listing | None = None
    notes: Sequence[Text] = ()


def slides_of(briefing: Briefing, t: Translator) -> list[Slide]:
    """Five to eight."""
    outcome, found, wording = briefing.outcome, briefing.priorities, Wording(briefing)
    where, second, *what = three_things(wording)
    slides = [_finding(briefing)]
    if outcome.places.placed.any():
        slides.append(_map(outcome, where, t))
    if found:
        slides.append(_priorities(found))
    if outcome.ranked:
        slides.append(_ranking(outcome))
    if second.series:
        slides.append(_trend(briefing, second))
    if (changed := what_changed(briefing)) and (change_sentences(changed) or (found and found.change)):
        slides.append(_changes(changed, found))
    slides += [_factors(wording, point) for point in what]
    spare = [_figures(outcome, where), Slide(Message("slides.reading"), priority_notes(found) if found else ())]
    return [*slides, *spare[: max(FEWEST_SLIDES - 1 - len(slides), 0)], _about(briefing)]


def _finding(briefing: Briefing) -> Slide:
    found, is_titled = briefing.priorities, bool(briefing.study.labels.title)
    said = [*[Message("plain.stated", link=finding(found))] * is_titled, *tally(found)] if found else []
    return Slide(briefing.title, said, notes=[notice.message for notice in briefing.reliability.of_data])


def _map(outcome: Outcome, where: KeyPoint, t: Translator) -> Slide:
    said = " ".join(map(t, (where.title, *where.sentences)))
    layer = replace(outcome_layer(outcome), mentioned=mentioned_in(said, outcome.places))
    png = map_image(outcome.places, layer, t, look=Look("slide"))
    return Slide(where.title, where.sentences, SlidePicture(png, layer.title))


def _priorities(found: Priorities) -> Slide:
    rule, *notes = priority_notes(found)
    if not found.listed:
        return Slide(Message("slides.no_priorities"), tally(found), notes=notes)
    table = priority_table(found, shown := found.listed[:_MOST_ROWS])
    if len(shown) > _MOST_EXPLAINED:
        *figures, reasons = table.columns
        named = [[reason_name(found, reason) for reason in found.reasons(place)] for place in shown]
        table = replace(table, columns=(*figures, replace(reasons, cells=named)))
    return Slide(table.title, (), Listing(table, len(found.listed)), [_joined([rule, *notes])])


def _ranking(outcome: Outcome) -> Slide:
    order, is_turned = outcome.order[: outcome.known], outcome.indicator.higher_is_better
    order = (order[::-1] if is_turned else order)[:_BARS]
    places: list[tuple[Text, float]] = [(outcome.places.names[at], outcome.figure(outcome.values[at])) for at in order]
    whole = Message("plain.overall_rate" if outcome.rates else "slides.middle")
    benchmarks: list[tuple[Text, float]] = [(whole, outcome.figure(outcome.overall))]
    if (target := outcome.indicator.target) is not None:
        benchmarks.append((Message("slides.target"), target))
    title = Message("slides.lowest" if is_turned else "slides.highest", count=len(order), places=outcome.known)
    title = Message("slides.every_place") if len(order) == outcome.known else title
    return Slide(title, (), Bars(outcome.dated_title, places, benchmarks), outcome.notes)


def _trend(briefing: Briefing, point: KeyPoint) -> Slide:
    outcome, trends, series = briefing.outcome, briefing.trends, point.series
    assert trends is not None and series is not None
    name = Message("priority.on_average" if outcome.kind == "measure" else "plain.overall_rate")
    figure = partial(rounded, digits=4) if outcome.kind == "measure" else outcome.figure  # as in the sentence
    values = [figure(value) if np.isfinite(value) else None for value in trends.area]
    chart = Trend(outcome.title, name, trends.periods, values, series.target)
    return Slide(point.title, point.sentences, chart)


def _changes(changed: WhatChanged, found: Priorities | None) -> Slide:
    outcome, said = changed.outcome, change_sentences(changed)
    title = dated(Message("rounds.what_changed"), outcome.period)
    if found is None or (change := found.change) is None:
        return Slide(title, said)
    moved = [int(place) for place in found.order if (change.worse | change.jumped | change.other_base)[place]]
    if not moved:
        is_judged = np.isfinite(change.spread).any()
        return Slide(title, [*said, Message("slides.nothing_changed" if is_judged else "priority.moves_unknown")])
    rows = [
        (outcome.places.names[place], outcome.figure(found.values[place]), all_reasons(found, place, _OF_A_CHANGE))
        for place in moved[:_MOST_ROWS]
    ]
    table = ResultTable.from_rows(title, [Message("table.place"), outcome.dated_title, Message("slides.signal")], rows)
    return Slide(title, said, Listing(table, len(moved)))


def _factors(wording: Wording, point: KeyPoint) -> Slide:
    slide = Slide(point.title, point.sentences, notes=[caution.message for caution in point.cautions])
    items = [item for factor in wording.briefing.factors if (item := overview(wording, factor)).grade == "clear"]
    if not items:
        return slide
    rows = [(item.label, _joined([*item.sentences, *filter(None, [item.caution])])) for item in items]
    table = ResultTable.from_rows(point.title, [Message("slides.factor"), Message("slides.link")], rows)
    return replace(
        slide, sentences=(), body=Listing(table, len(rows)), notes=[*slide.notes, Message("slides.no_cause")]
    )


def _joined(sentences: Sequence[Text]) -> Text:
    first, *rest = sentences
    return Message("slides.then", first=first, second=_joined(rest)) if rest else first


def _figures(outcome: Outcome, where: KeyPoint) -> Slide:
    known = [int(place) for place in outcome.order if np.isfinite(outcome.values[place])]
    shown, is_binary = known[:_MOST_ROWS], outcome.kind == "binary"
    figures = [bool(value) if is_binary else outcome.figure(value) for value in outcome.values[shown]]
    names = [outcome.places.names[place] for place in shown]
    table = ResultTable(
        outcome.dated_title, (Column(Message("table.place"), names), Column(outcome.dated_title, figures))
    )
    return Slide(outcome.dated_title, where.sentences, Listing(table, len(known)))


def _about(briefing: Briefing) -> Slide:
    study = briefing.study
    said = [Message("priority.method")] * bool(briefing.priorities) + [Message("handout.method")] * briefing.has_model
    example = STUDIES.get(study.example or "")
    source = Message("handout.source", source=study.dataset.title, version=versions()["gwdash"])
    return Slide(Message("handout.about"), said, notes=[*([example.source] if example else []), source])
