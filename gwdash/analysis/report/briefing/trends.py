"""Is it rising? For the whole area, and for each place."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

from gwdash.analysis.report.amounts import rounded
from gwdash.analysis.report.dating import period_name
from gwdash.analysis.report.outcome import Outcome
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.arrays import Floats
from gwdash.texts import Message, Text

_LEVEL = 0.05
_A_YEAR = {"semester": 2, "quarter": 4, "month": 12}


@dataclass(frozen=True, eq=False)
class Series:
    """At least two periods, each with a figure."""

    periods: list[Text]
    times: Floats
    values: Floats
    way: str
    """One of "rising", "falling", "unsteady" and "short"."""
    area: Floats | None = None
    """Beside a place's figures, the whole area's."""
    target: float | None = None


@dataclass(frozen=True, eq=False)
class Trends:
    periods: tuple[Text, ...]
    times: Floats
    area: Floats
    area_way: str
    places: Floats
    """(places, periods), as recorded."""
    ways: NDArray[np.str_]
    comparable: bool
    """Whether the area's figure is on the places' scale, which a total is not."""
    target: float | None = None

    def series(self, place: int | None = None) -> Series | None:
        values, way = (self.area, self.area_way) if place is None else (self.places[place], str(self.ways[place]))
        known = np.flatnonzero(np.isfinite(values))
        area = self.area[known] if place is not None and self.comparable else None
        periods = [self.periods[period] for period in known]
        target = self.target if place is not None or self.comparable else None
        return Series(periods, self.times[known], values[known], way, area, target) if len(known) > 1 else None


def find_trends(outcome: Outcome) -> Trends | None:
    """Places that come and go must not make a trend, so the area's must also hold within its places."""
    timeline = outcome.dataset.timeline
    if timeline is None or len(outcome.periods) < 2:
        return None
    times = np.array(timeline.positions[: len(outcome.periods)], dtype=float)
    cycle = _A_YEAR.get(timeline.unit, 1)
    cases = outcome.by_period(outcome.column)
    base = outcome.by_period(outcome.denominator) if outcome.denominator else np.ones(cases.shape)
    known = np.isfinite(cases) & (base > 0) & ~((cases > base) & outcome.trials)
    known &= (cases >= 0) | (outcome.kind == "measure")
    cases, base = np.where(known, cases, 0.0), np.where(known, base, 0.0)
    with np.errstate(invalid="ignore", divide="ignore"):
        places, area = cases / base, cases.sum(axis=0) / base.sum(axis=0)
        usual = np.nan_to_num(cases.sum(axis=1) / base.sum(axis=1))
        within = area - usual @ base / base.sum(axis=0)
    if outcome.kind in ("count", "binary"):
        area = area * base.sum(axis=0)
    slopes, p_values = np.array([trend_test(times, values, cycle) for values in (area, within, *places)]).T
    tested = np.flatnonzero(np.isfinite(p_values[2:])) + 2
    p_values[tested] = stats.false_discovery_control(p_values[tested]) if len(tested) else []
    ways = np.select([np.isnan(p_values), p_values > _LEVEL, slopes > 0], ["short", "unsteady", "rising"], "falling")
    area_way = str(ways[0]) if ways[0] == ways[1] else "unsteady"
    comparable = outcome.kind in ("rate", "measure")
    labels = tuple(period_name(period) for period in outcome.periods)
    area, places = outcome.quoted(area), outcome.quoted(places)
    return Trends(labels, times, area, area_way, places, ways[2:], comparable, outcome.indicator.target)


def trend_table(outcome: Outcome, trends: Trends) -> ResultTable:
    """As recorded: the whole area, and then each place."""
    whole = Message("priority.on_average" if outcome.kind == "measure" else "plain.overall_rate")
    figures = zip(trends.periods, np.vstack([trends.area, trends.places]).T, strict=True)
    columns = (Column(Message("table.place"), [whole, *outcome.places.names]), *(Column(*each) for each in figures))
    return ResultTable(Message("priority.trend_table", title=outcome.title), columns)


def trend_title(series: Series) -> Message:
    return Message(f"plain.trend_{series.way}")


def trend_sentence(outcome: Outcome, series: Series, *, whole_area: bool, just_moved: bool = False) -> Message:
    """The last figure beside the first of its season. With `just_moved` the last change was no ordinary one."""
    start = _start(outcome, series)
    first, last = series.values[[start, -1]]
    reading = "priority.trend_is_step" if just_moved and series.way == "unsteady" else f"plain.trend_is_{series.way}"
    if whole_area and outcome.kind == "measure":
        first, last = rounded(first, 4), rounded(last, 4)
    subject = Message(f"plain.trend_of_{outcome.kind if whole_area else 'place'}", response=outcome.name)
    return Message(
        "plain.trend_figures",
        subject=subject,
        first=outcome.amount(first),
        start=series.periods[start],
        last=outcome.bare(last),
        end=series.periods[-1],
        reading=Message(reading, count=len(series.periods)),
    )


def reporting_notes(outcome: Outcome, trends: Trends, series: Series) -> list[Message]:
    """Where the two figures of the whole area's sentence are not of the same places."""
    ends = np.searchsorted(trends.times, series.times[[_start(outcome, series), -1]])
    then, now = np.isfinite(trends.places[:, ends]).T
    said = Message("priority.other_reporters", then=int(then.sum()), now=int(now.sum()))
    return [said] if (then != now).any() else []


def _start(outcome: Outcome, series: Series) -> int:
    timeline = outcome.dataset.timeline
    cycle = _A_YEAR.get(timeline.unit, 1) if timeline else 1
    return int(np.argmax((series.times[-1] - series.times[:-1]) % cycle == 0))


def trend_test(times: Floats, values: Floats, cycle: int = 1) -> tuple[float, float]:
    """The least-squares slope and its two-sided p-value; NaN where the series is too short for one.

    `times` count periods, `cycle` of them to a year. Each season has its own level, so that only like months are
    compared. Residuals that follow one another shrink the sample to n (1 - r) / (1 + r) (Santer and others, 2000).
    """
    known = np.isfinite(values)
    times, values = times[known], values[known]
    seasons, season = np.unique(times % cycle if cycle > 1 else 0 * times, return_inverse=True)
    df = len(values) - len(seasons) - 1.0
    if df < 1:
        return np.nan, np.nan
    x, y = (each - (np.bincount(season, each) / np.bincount(season))[season] for each in (times, values))
    slope = float(x @ y / (x @ x))
    residuals = y - slope * x
    unexplained = float(residuals @ residuals)
    if unexplained <= 1e-20 * float(values @ values):
        return slope, float(np.abs(y).max() <= 1e-9 * np.abs(values).max())
    following = max(float(residuals[1:] @ residuals[:-1]) / unexplained, 0.0)
    df = max(df * (1 - following) / (1 + following), 1.0)
    return slope, float(2 * special.stdtr(df, -abs(slope) / np.sqrt(unexplained / df / (x @ x))))
