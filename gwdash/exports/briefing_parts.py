"""The briefing's parts as HTML. The page and the file lay out the same ones, from assets/briefing/parts.html.j2."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import jinja2
import numpy as np

from gwdash.analysis.report.amounts import rounded
from gwdash.analysis.report.briefing import Briefing, Wording, card_of, overview, three_things
from gwdash.analysis.report.dating import period_name
from gwdash.analysis.report.describe import describe, significance_rule
from gwdash.analysis.report.hot_spots import spots_method
from gwdash.analysis.report.place_tables import MOST_LISTED
from gwdash.analysis.report.priorities import Priorities, finding, priority_notes, reason_name, reasons_in_words, tally
from gwdash.analysis.report.priorities.listing import Reason
from gwdash.analysis.report.records import versions
from gwdash.analysis.report.scales import scale_sentence
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.studies import STUDIES
from gwdash.exports.trend_plot import trend_plot
from gwdash.resources import ASSETS
from gwdash.texts import Message, Translator

FOLDER = ASSETS / "briefing"

_LISTED_OF_MANY = 50
_IN_SIGHT, _FOLDED = 5, 45


@cache
def templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(FOLDER),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


@dataclass(frozen=True)
class _Line:
    """Of the table of all places. Lengths are in per cent of the longest."""

    place: int
    name: str
    rank: float
    figure: Any
    length: float
    interval: Message | None
    spot: str


@dataclass(frozen=True)
class _Priority:
    place: int
    name: str
    rank: int | None
    figure: Message | float | None
    counts: Message | None
    reasons: list[tuple[Reason, Message, Message]]
    """The key of each, its name, and a phrase with its figures."""


class Parts:
    """Each method gives markup in which the user's text is escaped."""

    def __init__(self, briefing: Briefing, t: Translator) -> None:
        self.briefing, self.outcome, self.t, self.wording = briefing, briefing.outcome, t, Wording(briefing)
        shared = {"t": t, "say": t.sentence, "outcome": self.outcome, "plot_of": trend_plot}
        self._macros: Any = templates().get_template("parts.html.j2").make_module(shared)

    @property
    def lead(self) -> str:
        outcome, periods = self.outcome, self.outcome.periods
        values = {"response": outcome.name, "count": len(outcome.places)}
        key = "handout.lead" if self.briefing.has_model else "priority.lead"
        if len(periods) > 1:
            first, last = period_name(periods[0]), period_name(periods[-1])
            return self.t.sentence(Message(f"{key}_periods", first=first, last=last, **values))
        return self.t.sentence(Message(key, **values))

    def priorities(self) -> str:
        """It is empty for a yes or no."""
        if (found := self.briefing.priorities) is None:
            return ""
        listed = found.listed
        lines = [self._priority(found, place) for place in listed[: _IN_SIGHT + _FOLDED]]
        # Under a title that was typed, the finding still comes first.
        about = finding(found) if self.briefing.study.labels.title else self.outcome.dated_title
        parts = (lines[:_IN_SIGHT], lines[_IN_SIGHT:], len(listed) - len(lines), priority_notes(found))
        return str(self._macros.priorities([Message("plain.stated", link=about), *tally(found)], *parts))

    def _priority(self, found: Priorities, place: int) -> _Priority:
        outcome, value = self.outcome, found.values[place]
        reasons = [(key, reason_name(found, key), phrase) for key, phrase in reasons_in_words(found, place)]
        is_known = bool(np.isfinite(value))
        counts = Message("priority.out_of", cases=outcome.cases[place], base=outcome.base[place])
        is_plain = outcome.denominator and outcome.in_single_cases and outcome.scale == outcome.quoted_for
        return _Priority(
            place,
            outcome.places.names[place],
            int(found.ranks[place]) if found.signals[place] else None,
            outcome.bare(value) if is_known else None,
            counts if is_known and is_plain else None,
            reasons,
        )

    def notices(self) -> str:
        """What bears on every figure. It may be empty."""
        return str(self._macros.notices(self.briefing.reliability)).strip()

    def three_things(self) -> str:
        return str(self._macros.three_things(three_things(self.wording)))

    def card(self, place: int) -> str:
        card, found = card_of(self.wording, place), self.briefing.priorities
        if self._links_nothing:
            card = replace(card, items=tuple(item for item in card.items if item.sentences))
        priority = self._priority(found, place) if found and found.reasons(place) else None
        return str(self._macros.card(card, priority, found and np.count_nonzero(found.signals)))

    @cached_property
    def _links_nothing(self) -> bool:
        is_judged = self.briefing.reliability.allows == "findings"
        return is_judged and not any(factor.clear.any() for factor in self.briefing.factors)

    def factors(self) -> str:
        """It is empty with no model. Where nothing is linked, the third thing to know says so, and that is all."""
        items = [overview(self.wording, factor) for factor in self.briefing.factors]
        if not items or (self._links_nothing and not any(item.grade == "suggestive" for item in items)):
            return ""
        return str(self._macros.factors(items, self.briefing.reliability.of_model))

    def places(self) -> str:
        outcome, rates = self.outcome, self.outcome.rates
        barred = outcome.ranked and np.nanmin(outcome.values) >= 0 < np.nanmax(outcome.values)
        longest = np.nanmax(outcome.values) / 100 if barred else np.nan
        ranged = rates is not None and outcome.in_single_cases

        def line(place: int) -> _Line:
            value, interval = outcome.values[place], None
            if rates and ranged and np.isfinite(value):
                low, high = (rounded(each[place] * outcome.scale) for each in (rates.low, rates.high))
                interval = Message("handout.range", low=low, high=high)
            figure = None if np.isnan(value) else bool(value) if outcome.kind == "binary" else outcome.bare(value)
            spot = str(outcome.spots.kinds[place]) if outcome.spots else ""
            name, length = outcome.places.names[place], float(np.nan_to_num(value / longest))
            return _Line(place, name, outcome.ranks[place], figure, length, interval, spot)

        order = outcome.order if len(outcome.order) <= MOST_LISTED else outcome.order[:_LISTED_OF_MANY]
        notes = list(outcome.notes)
        if barred:
            notes.append(
                Message("handout.area_line" if rates else "handout.middle_line", value=outcome.bare(outcome.overall))
            )
        if len(order) < len(outcome.order):
            notes.append(Message("handout.only_first", count=len(order), places=len(outcome.order)))
        mark = outcome.overall / longest if barred else None
        return str(self._macros.places([line(place) for place in order.tolist()], mark, ranged, notes))

    def about(self) -> str:
        study, spots = self.briefing.study, self.outcome.spots
        example = STUDIES.get(study.example or "")
        source = Message("handout.source", source=study.dataset.title, version=versions()["gwdash"])
        paragraphs = [
            [Message("priority.method")] if self.briefing.priorities else [],
            [Message("handout.method")] if self.briefing.has_model else [],
            [
                *(_model_in_words(study) if isinstance(study, Analysis) else ()),
                *([spots_method(spots)] if spots else []),
            ],
            [*([example.source] if example else []), source],
        ]
        return str(self._macros.about(filter(None, paragraphs)))


def _model_in_words(analysis: Analysis) -> list[Message]:
    stated = (analysis.title, describe(analysis), significance_rule(analysis.settings))
    said = [Message("plain.stated", link=each) for each in stated]
    for term in analysis.design.slopes() if analysis.scales else ():
        said.append(Message("scales.about", name=analysis.term_label(term), text=scale_sentence(analysis, term)))
    return said
