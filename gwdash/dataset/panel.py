"""Recognising a table that holds the same places in several periods, and the choices that it calls for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Literal

import pandas as pd

from gwdash.arranging.periods import PER_YEAR, Periods, TimeUnit, part_of_year, read_moment, read_periods
from gwdash.reading.words import CODE_HEADER, COORDINATE_HEADER, SERIAL_HEADER, TIME_HEADER

PanelMode = Literal["pool", "period", "years", "aggregate"]
Repeats = Literal["ask", "separate", "first", "last", "combine"]
_MOST_PERIODS = 1100
_COLUMNS_TRIED = 4
_MOST_REPEATS = 0.05
_STEP_HEADER = re.compile(r"(?:t|th|yr|tgl|wave|gelombang|putaran|round|tahap|hari|day)(?:[\W_]*ke\W*)?", re.I)


@dataclass(frozen=True)
class Panel:
    time: str
    place: tuple[str, ...]
    """The columns that together tell one place from another. Empty if each row is a place of its own."""
    periods: tuple[str, ...]
    places: int
    within: str = ""
    """The column of months, quarters, semesters or weeks, when `time` holds only the year."""
    unit: TimeUnit = "year"

    def choice(self, mode: PanelMode = "pool") -> "PanelChoice":
        return PanelChoice(mode, self.time, self.place, within=self.within)


@dataclass(frozen=True)
class PanelChoice:
    mode: PanelMode
    """Keep every period ("pool") or one, roll them up to "years", or "aggregate" them into one row a place."""
    time: str
    place: tuple[str, ...] = ()
    period: str = ""
    """The one to keep, in mode "period". A year stands for all its months."""
    summed: tuple[str, ...] = ()
    """Where rows are merged these are added up. Rates are recomputed or weighted, and other numbers averaged."""
    within: str = ""
    first: str = ""
    last: str = ""
    """The range of periods kept, both ends included; empty for no limit."""
    repeats: Repeats = "ask"
    """What a place's second row in one period is. Until that is said it counts as another place, with a warning."""
    by_hand: bool = False
    """The user named the columns of time and place."""
    summed_within: tuple[str, ...] = ()
    """Also added up where rows of one period are combined, but not over periods: the populations of an area's parts."""

    @property
    def time_columns(self) -> tuple[str, ...]:
        return (self.time, self.within) if self.within else (self.time,)

    @property
    def key_columns(self) -> tuple[str, ...]:
        return (*self.place, *self.time_columns)

    @property
    def merges_periods(self) -> bool:
        return self.mode in ("years", "aggregate")

    @property
    def merges(self) -> bool:
        return self.merges_periods or self.repeats == "combine"


def find_panel(frame: pd.DataFrame) -> Panel | None:
    """Look for periods, and for columns naming places that recur, once in each period."""
    candidates = list(_time_candidates(frame))
    times = {name for time, within, _ in candidates for name in (time, within)}
    keys_of = cache(lambda place: place_keys(frame, place))
    found: list[tuple[float, Panel]] = []
    for time, within, periods in candidates:
        best: tuple[float, tuple[str, ...], int] | None = None
        for place in _place_candidates(frame, times):
            places, repeated = keys_of(place).nunique(), repeated_rows(keys_of(place), periods).mean()
            # Some repeats are allowed, since a regency and a city may share a name, but most places fill most periods.
            covered = len(frame) * (1 - repeated) / (places * len(periods.labels))
            recurring = 2 <= places <= len(frame) / 1.5 and covered >= (0.9 if repeated > _MOST_REPEATS else 0.5)
            if recurring and repeated < (best[0] if best else 0.4):
                best = (repeated, place, places)
                if repeated == 0:
                    break
        if best and not (best[0] and _names_each_row(frame)):
            found.append((best[0], Panel(time, best[1], periods.labels, best[2], within, periods.unit)))
    return min(found, key=lambda one: (round(one[0], 1), one[1].places))[1] if found else None


def has_times(frame: pd.DataFrame) -> bool:
    """Whether some column could date the rows, although no place may recur."""
    return any(periods.is_dated for _, _, periods in _time_candidates(frame))


def panel_by(frame: pd.DataFrame, time: str, within: str = "", place: tuple[str, ...] = ()) -> Panel:
    """With the columns given. If those of the place are not, the ones that repeat least within a period.

    There are none where each point is seen once, as in house sales: a district that holds many is not their place.
    """
    periods = read_periods(frame, time, within)
    if not place:
        keys = {place: place_keys(frame, place) for place in _place_candidates(frame, {time, within})}
        recurring = [place for place in keys if keys[place].nunique() < len(frame)]
        place = min(recurring, key=lambda place: repeated_rows(keys[place], periods).sum(), default=())
        points = [pair for pair in keys if len(pair) == 2 and set(pair) <= set(_coordinate_columns(frame))]
        if (
            points
            and keys[points[0]].is_unique
            and place
            and repeated_rows(keys[place], periods).mean() > _MOST_REPEATS
        ):
            place = ()
    return Panel(time, place, periods.labels, place_keys(frame, place).nunique(), within, periods.unit)


def place_keys(frame: pd.DataFrame, place: tuple[str, ...]) -> pd.Series:
    """A number for each place, in order of first appearance. Case and spacing do not tell places apart."""
    if not place:
        return pd.Series(range(len(frame)))
    parts = [
        frame[name] if frame[name].dtype == float else frame[name].str.lower().str.replace(r"[\s.]", "", regex=True)
        for name in place
    ]
    return frame.groupby(parts, sort=False, dropna=False).ngroup()


def repeated_rows(keys: pd.Series, periods: Periods) -> pd.Series:
    """The rows whose place already has one in that period."""
    return pd.DataFrame({"place": keys, "period": periods.of_row}).duplicated() & (periods.of_row >= 0)


def _time_candidates(frame: pd.DataFrame) -> Iterator[tuple[str, str, Periods]]:
    """Those that tell the year come first: July to June would be put out of order by the months alone."""
    read = {name: read_periods(frame, name) for name in frame if _may_hold_periods(frame[name])}
    years = [name for name, periods in read.items() if periods.is_dated and periods.unit == "year"]
    parts = [
        name
        for name, periods in read.items()
        if not periods.is_dated and (periods.unit in PER_YEAR or part_of_year(name))
    ]
    found = [(name, "", periods) for name, periods in read.items() if periods.is_dated]
    found += [(year, part, read_periods(frame, year, part)) for year in years for part in parts]
    found += [(name, "", periods) for name, periods in read.items() if not periods.is_dated]
    return (one for one in found if 2 <= len(one[2].labels) <= min(_MOST_PERIODS, len(frame) / 2))


def _may_hold_periods(column: pd.Series) -> bool:
    name, values = str(column.name), column.dropna()
    named = bool(TIME_HEADER.search(name) or _STEP_HEADER.fullmatch(name) or part_of_year(name))
    if values.empty:
        return False
    if column.dtype == float:
        # "Lama sekolah (tahun)" has the word but not whole numbers.
        fits = (named or values.between(1950, 2100).all()) and (values % 1 == 0).all()
    else:
        fits = named or all(_is_plainly_a_period(text) for text in values.head(50).unique())
    return bool(fits) and values.nunique() <= min(_MOST_PERIODS, len(column) / 2)


def _is_plainly_a_period(text: str) -> bool:
    """Under a header that says nothing, "S1" may be a degree and "Puskesmas 2" is a clinic."""
    moment = read_moment(text) if len(text) <= 20 else None
    is_month_name = moment is not None and moment.unit == "month" and text.isalpha()
    return is_month_name or (moment is not None and moment.year is not None and moment.unit != "year")


def _names_each_row(frame: pd.DataFrame) -> bool:
    return any(column.dropna().is_unique and column.notna().all() for _, column in frame.select_dtypes("str").items())


def _coordinate_columns(frame: pd.DataFrame) -> list[str]:
    numbers = frame.select_dtypes("number")
    return [name for name in numbers if COORDINATE_HEADER.search(name) or name.lower() in ("x", "y", "u", "v")]


def _place_candidates(frame: pd.DataFrame, times: set[str]) -> Iterator[tuple[str, ...]]:
    others = [name for name in frame if name not in times and not TIME_HEADER.search(name)]
    texts = [name for name in others if frame[name].dtype != float]
    texts = sorted(texts, key=lambda name: -frame[name].nunique())[:_COLUMNS_TRIED]
    numbers = [name for name in others if frame[name].dtype == float]
    codes = [name for name in numbers if CODE_HEADER.search(name) or SERIAL_HEADER.fullmatch(name)][:_COLUMNS_TRIED]
    coordinates = [name for name in _coordinate_columns(frame) if name in others]
    yield from ((name,) for name in texts + codes)
    yield from combinations(coordinates[:_COLUMNS_TRIED], 2)
    yield from combinations(texts + codes, 2)
