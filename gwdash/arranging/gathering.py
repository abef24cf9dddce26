"""Wide tables, with a column for each period: recognising one, and giving each place a row for each period."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from gwdash.arranging.headers import Dated, dated_headers, measure_key, subject_of, without_years
from gwdash.arranging.periods import Periods, TimeUnit, read_periods
from gwdash.reading import Table, cell_text
from gwdash.reading.columns import unique_names
from gwdash.reading.limits import check_shape
from gwdash.reading.words import CODE_HEADER, SERIAL_HEADER, TIME_HEADER
from gwdash.texts import Message, Notice, UserError

# The new columns are named alike in every language, since commands and projects name them.
_TIME_COLUMNS: dict[TimeUnit, str] = {
    "year": "Tahun",
    "semester": "Semester",
    "quarter": "Triwulan",
    "month": "Bulan",
    "day": "Tanggal",
    "step": "Minggu",
}
_VALUE_COLUMN, _PLACE_COLUMN = "Nilai", "No"
_TOTAL_WORD = re.compile(
    r"(?<![a-z])(?:(?:grand |sub ?)?total|jumlah|jml|sum|rata[ -]*rata|rata2|rerata|mean|average|(?:se)?tahunan|setahun"
    r"|annual|kumulatif)(?![a-z])",
    re.IGNORECASE,
)
_SCALE = re.compile(r"\([^()]*(?:ribu|juta|mili?[ay]r|thousand|million|persen|percent|%)[^()]*\)", re.IGNORECASE)
# Between two periods' medians. Nothing real grows so, but 1.033 read in two ways does.
_OTHER_SCALE = 500


@dataclass(frozen=True, eq=False)
class Across:
    """How a table's columns stand to its periods."""

    periods: Periods
    cells: dict[str, dict[int, str]]
    """For each measure, the column that holds each period. A yearly column holds every month of its year."""
    totals: list[str]
    empty: list[str]
    """Columns of a period, or of a measure, that has no values at all."""
    footnoted: list[str]
    strays: list[str]
    """Columns that look like one more period of a measure, but whose headers say something besides."""

    @property
    def columns(self) -> set[str]:
        """All that are gone once the table is long."""
        return {*self.totals, *self.empty, *(name for held in self.cells.values() for name in held.values())}

    @property
    def counted(self) -> Message:
        """Such as "5 years"."""
        return Message(f"prepare.count_{self.periods.unit}", count=len(self.periods.labels))

    @property
    def span(self) -> dict[str, str]:
        return {"first": self.periods.labels[0], "last": self.periods.labels[-1]}


def find_across(table: Table) -> Across | None:
    """None unless some measure has values in two periods or more."""
    try:
        across = _across(table.frame)
    except UserError:
        return None
    if across is None or len(across.periods.labels) < 2:
        return None
    # A table that has its years down the side already is long, whatever years its headers mention.
    times = [table.frame[name] for name in table.frame if TIME_HEADER.fullmatch(name)]
    return None if across.periods.is_dated and any(column.nunique() > 1 for column in times) else across


def gather(table: Table) -> Table:
    """A row for each place and period, numbered as the place's row in the file. Nothing is added up."""
    frame, across = table.frame, _across(table.frame)
    if across is None:
        raise UserError(Message("across.no_periods", file=table.name, columns=list(frame)))
    periods, gone = across.periods, across.columns
    repeated, count = [name for name in frame if name not in gone], len(periods.labels)
    check_shape(len(frame) * count, len(repeated) + len(across.cells) + 1)
    kept = frame[repeated]
    if not any(_names_rows(kept[name]) for name in kept):
        kept = kept.assign(**{unique_names([*kept, _PLACE_COLUMN])[-1]: table.row_numbers.astype(float)})
    long = replace(table, frame=kept).take(np.repeat(np.arange(len(frame)), count))
    measures = [_measure_name(measure, table) for measure in across.cells]
    time, *made = unique_names([*kept, _TIME_COLUMNS[periods.unit], *measures])[kept.shape[1] :]
    held = dict(zip(made, across.cells.values(), strict=True))
    new = {time: _time_column(periods, len(frame))} | {name: _stacked(frame, held[name], count) for name in made}
    into = {column: name for name in made for column in held[name].values()}
    questions = tuple(
        replace(one, spread_into=tuple(into.get(name, name) for name in one.spread_into or (one.column,)))
        for one in table.questions
    )
    said = Message("across.gathered", periods=across.counted, time=time, made=made, rows=len(long.frame), **across.span)
    long = replace(long, frame=pd.concat([long.frame, pd.DataFrame(new)], axis="columns"), questions=questions)
    return long.noting(Notice("info", said), *_remarks(frame, across, held, repeated))


def _across(frame: pd.DataFrame) -> Across | None:
    dated = dated_headers([name for name in frame if not CODE_HEADER.search(name)])
    own = _of_the_usual_unit(dated)
    filled = {name: one for name, one in own.items() if frame[name].notna().any()}
    if not any(frame[name].dtype == float for name in filled):
        return None
    periods = read_periods(pd.DataFrame({"": [one.period for one in filled.values()]}), "")
    if periods.in_file_order or (periods.of_row < 0).any():
        return None
    spelling: dict[str, str] = {}
    cells: dict[str, dict[int, str]] = defaultdict(dict)
    for (name, one), period in zip(filled.items(), periods.of_row.tolist(), strict=True):
        held = cells[spelling.setdefault(measure_key(one.measure), one.measure)]
        if held.setdefault(period, name) != name:
            raise UserError(Message("across.twice", first=held[period], second=name, period=periods.labels[period]))
    others = [name for name in frame.select_dtypes("number") if name not in own]
    measures, sums = {measure_key(_TOTAL_WORD.sub("", measure)) for measure in cells}, _sums(frame, others, cells)
    totals = [name for name in others if name in sums or _is_headed_as_total(name, dated.get(name), measures)]
    coarser = {name: one for name, one in dated.items() if name not in own and name not in totals}
    for name, one in _recurring(coarser).items():
        if one.moment.unit == "year" and (months := periods.named(str(one.moment.year))):
            cells[spelling.setdefault(measure_key(one.measure), one.measure)] |= dict.fromkeys(months, name)
    empty, footnoted = [name for name in own if name not in filled], [name for name in filled if own[name].has_footnote]
    strays = [name for name, one in coarser.items() if _is_stray(name, one, own, periods)]
    return Across(periods, dict(cells), totals, empty, footnoted, strays)


def _is_stray(name: str, dated: Dated, own: dict[str, Dated], periods: Periods) -> bool:
    """Such as "2023 proyeksi" after "2021" and "2022"."""
    return dated.moment not in periods.moments and any(
        measure_key(dated.measure).startswith(measure_key(one.measure))
        if one.measure
        else name.startswith(dated.period)
        for one in own.values()
        if _kind(one) == _kind(dated)
    )


def _kind(one: Dated) -> tuple[TimeUnit, bool]:
    return one.moment.unit, one.moment.year is None


def _recurring(dated: dict[str, Dated]) -> dict[str, Dated]:
    counts = Counter((measure_key(one.measure), _kind(one)) for one in dated.values())
    return {name: one for name, one in dated.items() if counts[measure_key(one.measure), _kind(one)] > 1}


def _of_the_usual_unit(dated: dict[str, Dated]) -> dict[str, Dated]:
    """Among measures that recur, "Luas 2020" is a fact about the place, and keeps its header."""
    is_one_period = len({one.moment for one in dated.values()}) == 1
    chosen = dated if is_one_period else _recurring(dated)
    kinds = Counter(map(_kind, chosen.values()))
    distinct = {kind: len({one.moment for one in chosen.values() if _kind(one) == kind}) for kind in kinds}
    usual = max(kinds, key=lambda kind: (distinct[kind], kinds[kind]), default=None)
    return {name: one for name, one in chosen.items() if _kind(one) == usual}


def _is_headed_as_total(name: str, dated: Dated | None, measures: set[str]) -> bool:
    """Such as "Jumlah", "Kasus Total", or "Kasus 2023" beside that year's months."""
    rest = measure_key(_TOTAL_WORD.sub("", dated.measure if dated else without_years(name)))
    return (rest in measures and measure_key(name) != rest) or (not rest and bool(_TOTAL_WORD.search(name)))


def _sums(frame: pd.DataFrame, others: list[str], cells: dict[str, dict[int, str]]) -> set[str]:
    """The other columns that equal a measure's sum over its periods, in every row."""

    def digits(values: pd.Series) -> bytes:
        return (values.fillna(0).to_numpy(float).round(6) + 0.0).tobytes()

    sums = {
        digits(frame[list(held.values())].sum(axis=1, numeric_only=True)) for held in cells.values() if len(held) > 1
    }
    return {name for name in others if (frame[name] > 0).sum() >= 3 and digits(frame[name]) in sums}


def _names_rows(column: pd.Series) -> bool:
    name = str(column.name)
    is_label = column.dtype != float or CODE_HEADER.search(name) or SERIAL_HEADER.fullmatch(name)
    return bool(is_label and column.nunique() > 1)


def _measure_name(measure: str, table: Table) -> str:
    """Periods that stand alone are of what the file's name says, or a title in BPS's form, in the unit they give."""
    if not re.fullmatch(r"(?:\(.*\))?", measure):
        return measure
    stem = re.sub(r" ?\(\d+\)$", "", PurePath(table.name).stem)
    subject = next(filter(None, map(subject_of, (stem, table.titles))), stem)
    name = without_years(subject)
    name = _VALUE_COLUMN if not name or name.capitalize() in _TIME_COLUMNS.values() else name
    scale = None if _SCALE.search(name + measure) else _SCALE.search(f"{stem} {table.titles}")
    return " ".join(filter(None, [name, scale and scale[0], measure]))


def _time_column(periods: Periods, places: int) -> pd.Series:
    labels = pd.Series(np.tile(periods.labels, places), dtype="str")
    if periods.unit == "step":
        return pd.Series(np.tile([float(moment.position) for moment in periods.moments], places))
    return labels.astype(float) if all(map(str.isdecimal, periods.labels)) else labels


def _stacked(frame: pd.DataFrame, held: dict[int, str], count: int) -> pd.Series:
    """One place's periods, then the next one's. Text in any period makes the whole column text."""
    are_numbers = all(frame[name].dtype == float for name in held.values())
    values = np.full((len(frame), count), np.nan, dtype=float if are_numbers else object)
    for period, name in held.items():
        values[:, period] = frame[name] if are_numbers else frame[name].map(cell_text, na_action="ignore")
    return pd.Series(values.ravel(), dtype=float if are_numbers else "str")


def _remarks(frame: pd.DataFrame, across: Across, held: dict[str, dict[int, str]], repeated: list[str]) -> list[Notice]:
    labels = across.periods.labels
    constant = [name for name in repeated if frame[name].dtype == float and not _names_rows(frame[name])]
    listed = {"repeated": constant, "totals": across.totals, "empty": across.empty, "footnoted": across.footnoted}
    notices = [Notice("info", Message(f"across.{key}", columns=columns)) for key, columns in listed.items() if columns]
    if across.strays:
        notices.append(Notice("warning", Message("across.strays", columns=across.strays)))
    for name, columns in held.items():
        if lacking := [label for period, label in enumerate(labels) if period not in columns]:
            notices.append(Notice("info", Message("across.gaps", column=name, periods=lacking)))
        sizes = frame[list(dict.fromkeys(columns.values()))].select_dtypes("number").abs().median()
        sizes = sizes[sizes > 0]
        if len(sizes) and sizes.max() > _OTHER_SCALE * sizes.min():
            said = Message("across.other_scale", large=sizes.idxmax(), small=sizes.idxmin())
            notices.append(Notice("warning", said))
    return notices
