"""Reading periods from one column or two, and putting them in the order of time."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.reading import cell_text

TimeUnit = Literal["year", "semester", "quarter", "month", "day", "step"]
PER_YEAR: dict[TimeUnit, int] = {"year": 1, "semester": 2, "quarter": 4, "month": 12}
MONTH_NAMES = (
    "jan(?:uar[iy])?",
    "[fp]eb(?:ruar[iy])?",
    "mar(?:et|ch)?|mrt",
    "apr(?:il)?",
    "mei|may",
    "jun[ie]?",
    "jul[iy]?",
    "ag(?:u|t|s|st|ust|ustus)|aug(?:ust)?",
    "sep(?:t|tember)?",
    "o[ck]t(?:ober)?",
    "no[pv](?:ember)?",
    "de[cs](?:ember)?",
)
_PART_WORDS: dict[TimeUnit, str] = {
    "month": "bulan|bln|month|m",
    "quarter": "triwulan|trw|tw|kuartal|quarter|qtr|q",
    "semester": "semester|smt|sem|half|s|h",
}
_WEEK_WORDS = "minggu|pekan|week|mg|w"
_FILLERS = {"tahun", "thn", "th", "year", "ke", "periode", "period"}
_ORDINALS = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "ganjil": 1, "gasal": 1, "genap": 2}
_CLOCK = re.compile(r"[ t]\d\d?:\d\d.*$")
_FOOTNOTE = re.compile(r"(?<=^\d{4}) ?\d\)$")
_EXCEL_EPOCH = date(1899, 12, 30).toordinal()
_READ_SHARE = 0.75


@dataclass(frozen=True)
class Moment:
    unit: TimeUnit
    position: int
    """Days as `date.toordinal` counts them; other units from the year 0, or from January if no year is given."""
    year: int | None = None

    @property
    def label(self) -> str:
        """Empty without a year, as the cell is then its own best label."""
        if self.year is None:
            return ""
        if self.unit == "day":
            return date.fromordinal(self.position).isoformat()
        part = self.position % PER_YEAR[self.unit] + 1
        return f"{self.year}" + {"semester": f"-S{part}", "quarter": f"-Q{part}", "month": f"-{part:02}"}.get(
            self.unit, ""
        )


@dataclass(frozen=True, eq=False)
class Periods:
    of_row: NDArray[np.int64]
    """An index into the other fields; -1 where the cell is empty or is no period."""
    labels: tuple[str, ...]
    moments: tuple[Moment, ...]
    in_file_order: bool = False
    """The cells are words such as "before" and "after", so only the file tells their order."""
    month_first: str = ""
    """A cell such as 2/1/2023, if it was read as February although the day could have come first in every cell."""

    @property
    def unit(self) -> TimeUnit:
        return self.moments[0].unit if self.moments else "step"

    @property
    def is_dated(self) -> bool:
        return bool(self.moments) and self.moments[0].year is not None

    @property
    def row_labels(self) -> NDArray[np.object_]:
        return np.array([*self.labels, ""], dtype=object)[self.of_row]

    def named(self, text: str) -> list[int]:
        """The periods that `text` stands for: one, in any spelling, or all those of a year."""
        if text in self.labels:
            return [self.labels.index(text)]
        asked = read_moment(text, self.unit)
        if asked is not None and asked.unit == "day" and self.unit in ("month", "year"):
            asked = _containing(asked, self.unit)
        if asked is not None and asked.unit == "year":
            return [index for index, moment in enumerate(self.moments) if moment.year == asked.year]
        return [index for index, moment in enumerate(self.moments) if moment == asked]


def read_periods(frame: pd.DataFrame, time: str, within: str = "") -> Periods:
    """`within` is a column of months, quarters, semesters or weeks, when `time` holds only the year."""
    columns = [time, within] if within else [time]
    codes = frame.groupby(columns, sort=False, dropna=False).ngroup().to_numpy()
    distinct = frame[columns].iloc[np.unique(codes, return_index=True)[1]]
    cells = [[cell_text(cell).strip() for cell in row] for row in distinct.itertuples(index=False)]
    texts = [" ".join(row) if all(row) else "" for row in cells]
    if within:
        moments, month_first = [_year_and_part(year, part, within) for year, part in cells], ""
    else:
        moments, month_first = _one_column(texts, time)
    units = [(moment.unit, moment.year is None) for moment in moments if moment]
    usual = max(units, key=units.count, default=None)
    moments = [moment if moment and (moment.unit, moment.year is None) == usual else None for moment in moments]
    is_read = np.array([moment is not None for moment in moments], dtype=bool)[codes]
    in_file_order = is_read.sum() < _READ_SHARE * np.array([bool(text) for text in texts], dtype=bool)[codes].sum()
    if in_file_order:
        steps = {text: step for step, text in enumerate(dict.fromkeys(filter(None, texts)), 1)}
        moments = [Moment("step", steps[text]) if text else None for text in texts]
    moments = _across_new_year(_coarsened(moments))
    labels: dict[Moment, str] = {}
    for moment, text in zip(moments, texts, strict=True):
        if moment:
            # A school year keeps both its halves.
            labels.setdefault(moment, text if re.fullmatch(r"\d{4}\W+\d{4}", text) else moment.label or text)
    ordered = sorted(labels, key=lambda moment: moment.position)
    index = {moment: number for number, moment in enumerate(ordered)}
    of_row = np.array([index[moment] if moment else -1 for moment in moments], dtype=np.int64)[codes]
    return Periods(
        of_row, tuple(labels[moment] for moment in ordered), tuple(ordered), bool(in_file_order), month_first
    )


def part_of_year(header: str) -> TimeUnit | None:
    """What a header says that its numbers count. Weeks are held as days."""
    words = [word for word in _tokens(header) if len(word) > 1]
    if any(re.fullmatch(_WEEK_WORDS, word) for word in words):
        return "day"
    return next((unit for word in words if (unit := _unit_word(word))), None)


def read_moment(text: str, hint: TimeUnit | None = None, month_first: bool = False) -> Moment | None:
    """`hint` says what a bare number counts."""
    tokens = [token for token in _tokens(_CLOCK.sub("", _FOOTNOTE.sub("", text).lower())) if token not in _FILLERS]
    month = next(filter(None, map(_month, tokens)), None)
    unit = next(filter(None, map(_unit_word, tokens)), None)
    digits = [str(_ORDINALS.get(token, token)) for token in tokens if token.isdigit() or token in _ORDINALS]
    if any(len(number) > 8 for number in digits):
        return None
    if len(digits) == 1 and len(digits[0]) > 4 and _is_year(int(digits[0][:4])):
        digits = list(filter(None, [digits[0][:4], digits[0][4:6], digits[0][6:]]))
    numbers = [int(number) for number in digits]
    years, rest = [number for number in numbers if _is_year(number)], [n for n in numbers if not _is_year(n)]
    if not years and rest and len(digits[-1]) == 2 and (month or len(rest) == 3):
        short = rest.pop()
        years = [short + (2000 if short < 70 else 1900)]
    year = years[0] if years else None
    if month and year and len(rest) == 1 and rest[0] != month:
        return _day(year, month, rest[0])
    if month:
        return _day(year, month, month) if year and rest and hint == "day" else _part("month", month, year)
    if year and len(rest) == 2:
        return _day(year, *(rest if month_first or numbers[0] == year else rest[::-1]))
    if year and not rest:
        return Moment("year", year, year)
    if len(rest) != 1:
        return None
    if year and any(re.fullmatch(_WEEK_WORDS, token) for token in tokens):
        return _week(year, rest[0])
    unit = unit or (hint if hint in _PART_WORDS else None) or ("month" if year else None)
    if unit and (year or rest[0] <= PER_YEAR[unit]):
        return _part(unit, rest[0], year)
    return Moment("step", -rest[0] if re.fullmatch(r"-\d+", text) else rest[0])


def _one_column(texts: Sequence[str], header: str) -> tuple[list[Moment | None], str]:
    """And the example for `Periods.month_first`."""
    hint = part_of_year(header)
    if re.search("tanggal|tgl|date", header, re.I) and all(re.fullmatch(r"[3-5]\d{4}|", text) for text in texts):
        return [_of_date(date.fromordinal(_EXCEL_EPOCH + int(text))) if text else None for text in texts], ""
    if all(re.fullmatch(r"\d{1,3}|", text) for text in texts) and hint in PER_YEAR:
        # Months may be counted on past December.
        return [Moment(hint, int(text) - 1) if text else None for text in texts], ""
    if all(len(_tokens(_CLOCK.sub("", text.lower()))) in (0, 3) for text in texts) and not hint:
        hint = "day"
    usual, swapped = ([read_moment(text, hint, month_first) for text in texts] for month_first in (False, True))
    if _implausibility(usual) <= _implausibility(swapped):
        return usual, ""
    differing = (text for text, one, other in zip(texts, usual, swapped, strict=True) if one != other)
    return swapped, next(differing) if usual.count(None) == swapped.count(None) else ""


def _implausibility(moments: list[Moment | None]) -> tuple[int, bool]:
    """Day first unless that fails, or makes 1/1, 2/1, 3/1 the first days of a single month."""
    days = [date.fromordinal(moment.position) for moment in moments if moment and moment.unit == "day"]
    return moments.count(None), len({day.month for day in days}) == 1


def _year_and_part(year_text: str, part_text: str, header: str) -> Moment | None:
    hint = part_of_year(header)
    year, part = read_moment(year_text), read_moment(part_text, hint)
    if year is None or year.year is None or part is None:
        return None
    if part.year is not None:
        return part
    if part.unit == "step":
        return _week(year.year, part.position) if hint == "day" else None
    return _part(part.unit, part.position + 1, year.year)


def _coarsened(moments: list[Moment | None]) -> list[Moment | None]:
    """Dates that come once a year, or once a month, stand for years or months."""
    days = sorted({moment.position for moment in moments if moment and moment.unit == "day"})
    if len(days) < 2:
        return moments
    dates, shortest = [date.fromordinal(day) for day in days], min(b - a for a, b in pairwise(days))
    units: tuple[tuple[TimeUnit, int, Callable[[date], object]], ...] = (
        ("year", 360, lambda day: day.year),
        ("month", 25, lambda day: (day.year, day.month)),
    )
    for unit, least, key in units:
        if shortest >= least and len(set(map(key, dates))) == len(dates):
            return [moment and _containing(moment, unit) for moment in moments]
    return moments


def _across_new_year(moments: list[Moment | None]) -> list[Moment | None]:
    """November, December, January, with no year, run on."""
    months = list(dict.fromkeys(one.position for one in moments if one and one.unit == "month" and one.year is None))
    if not months or any((later - earlier) % 12 != 1 for earlier, later in pairwise(months)):
        return moments
    return [moment and Moment("month", months[0] + months.index(moment.position)) for moment in moments]


def _containing(moment: Moment, unit: TimeUnit) -> Moment | None:
    day = date.fromordinal(moment.position)
    return _part(unit, day.month if unit == "month" else 1, day.year)


def _part(unit: TimeUnit, number: int, year: int | None) -> Moment | None:
    return Moment(unit, (year or 0) * PER_YEAR[unit] + number - 1, year) if 1 <= number <= PER_YEAR[unit] else None


def _day(year: int, month: int, day: int) -> Moment | None:
    try:
        return _of_date(date(year, month, day))
    except ValueError:
        return None


def _of_date(day: date) -> Moment:
    return Moment("day", day.toordinal(), day.year)


def _week(year: int, week: int) -> Moment | None:
    """The Thursday of an ISO week, which always lies in that year. A 53rd that ISO lacks is the year's last day."""
    if not 1 <= week <= 53:
        return None
    thursday = date.fromisocalendar(year, 1, 4).toordinal() + 7 * (week - 1)
    return Moment("day", min(thursday, date(year, 12, 31).toordinal()), year)


def _tokens(text: str) -> list[str]:
    return re.findall(r"[a-z]+|[0-9]+", text.lower())


def _month(word: str) -> int | None:
    return next((number for number, name in enumerate(MONTH_NAMES, 1) if re.fullmatch(name, word)), None)


def _unit_word(word: str) -> TimeUnit | None:
    return next((unit for unit, words in _PART_WORDS.items() if re.fullmatch(words, word)), None)


def _is_year(number: int) -> bool:
    return 1900 <= number <= 2100
