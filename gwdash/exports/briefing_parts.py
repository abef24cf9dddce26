"""The briefing's parts as HTML. The page and the file lay out the same ones, from assets/briefing/parts.html.j2."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import jinja2
import numpy as np

from gwdash.analysis.report.amounts import rounded
from gwdash.analysis.report.briefing import Briefing, Wording, card_of, overview, three_things
from gwdash.analysis.report.briefing.trends import Series
from gwdash.analysis.report.describe import describe, significance_rule
from gwdash.analysis.report.hot_spots import spots_method
from gwdash.analysis.report.place_tables import MOST_LISTED
from gwdash.analysis.report.records import versions
from gwdash.analysis.report.scales import scale_sentence
from gwdash.analysis.spec.studies import STUDIES
from gwdash.arrays import Floats
from gwdash.resources import ASSETS
from gwdash.texts import Message, Translator

FOLDER = ASSETS / "briefing"

_LISTED_OF_MANY = 50
_CHART_WIDTH, _CHART_HEIGHT, _CHART_MARGIN = 300, 60, 4
# A chart's scale spans at least this share of its figures, so that a wobble does not look like a leap.
_LEAST_SPAN = 0.25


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


class Parts:
    """Each method gives markup in which the user's text is escaped."""

    def __init__(self, briefing: Briefing, t: Translator) -> None:
        self.briefing, self.outcome, self.t, self.wording = briefing, briefing.outcome, t, Wording(briefing)
        shared = {"t": t, "say": t.sentence, "outcome": self.outcome, "lines_of": _chart_lines}
        self._macros: Any = templates().get_template("parts.html.j2").make_module(shared)

    @property
    def lead(self) -> str:
        outcome, periods = self.outcome, self.outcome.periods
        values = {"response": outcome.name, "count": len(outcome.places)}
        if len(periods) > 1:
            return self.t.sentence(
                Message("handout.lead_periods", first=periods[0].label, last=periods[-1].label, **values)
            )
        return self.t.sentence(Message("handout.lead", **values))

    def notices(self) -> str:
        """What bears on every figure. It may be empty."""
        return str(self._macros.notices(self.briefing.reliability)).strip()

    def three_things(self) -> str:
        return str(self._macros.three_things(three_things(self.wording)))

    def card(self, place: int) -> str:
        return str(self._macros.card(card_of(self.wording, place)))

    def factors(self) -> str:
        items = [overview(self.wording, factor) for factor in self.briefing.factors]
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
        analysis, spots = self.briefing.analysis, self.outcome.spots
        study = STUDIES.get(analysis.example or "")
        model = [
            Message("plain.stated", link=each) for each in (describe(analysis), significance_rule(analysis.settings))
        ]
        for term in analysis.design.slopes() if analysis.scales else ():
            model.append(Message("scales.about", name=analysis.term_label(term), text=scale_sentence(analysis, term)))
        source = Message("handout.source", source=analysis.dataset.title, version=versions()["gwdash"])
        paragraphs = [
            [Message("handout.method")],
            [*model, *([spots_method(spots)] if spots else [])],
            [*([study.source] if study else []), source],
        ]
        return str(self._macros.about(paragraphs))


def _chart_lines(series: Series) -> list[str]:
    """The points of an SVG polyline for the series, and one for the area's beside it."""
    lines = [series.values] if series.area is None else [series.values, series.area]
    low, high = np.min(lines), np.max(lines)
    span = max(high - low, _LEAST_SPAN * max(abs(low), abs(high))) or 1.0
    x = _CHART_MARGIN + (_CHART_WIDTH - 2 * _CHART_MARGIN) * (series.times - series.times[0]) / np.ptp(series.times)

    def points(values: Floats) -> str:
        y = _CHART_HEIGHT / 2 - (_CHART_HEIGHT - 2 * _CHART_MARGIN) * (values - (low + high) / 2) / span
        return " ".join(f"{across:.0f},{down:.0f}" for across, down in zip(x, y, strict=True))

    return [points(values) for values in lines]
