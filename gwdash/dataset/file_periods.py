"""Which periods a file's rows are of, when the file may hold just one, and may say so only in its name."""

import re
from dataclasses import replace
from datetime import date
from pathlib import PurePath

import numpy as np
import pandas as pd

from gwdash.arranging.headers import Dated, dated_headers, measure_key
from gwdash.arranging.periods import PER_YEAR, Moment, Periods, part_of_year, read_moment, read_periods
from gwdash.dataset.panel import find_panel
from gwdash.reading import Table, cell_text
from gwdash.reading.columns import unique_names
from gwdash.reading.words import TIME_HEADER
from gwdash.texts import Message, UserError

# Named alike in every language, since commands and projects name them.
_PERIOD_COLUMN, _YEAR_COLUMN = "Periode", "Tahun"
_MOST_IN_ONE_FILE = 12


def time_columns(frame: pd.DataFrame) -> tuple[str, ...]:
    """One column, or a year's and that of its part. None if the rows do not tell their period."""
    panel = find_panel(frame)
    if panel and (panel.within or (panel.unit != "year" and read_periods(frame, panel.time).is_dated)):
        return panel.choice().time_columns
    named = [name for name in frame if TIME_HEADER.search(name) or part_of_year(name) or (panel and name == panel.time)]
    few = {name for name in named if _has_few_values(frame[name]) or (panel and name == panel.time)}
    read = {name: read_periods(frame, name) for name in named if name in few}
    dated = [name for name, periods in read.items() if periods.is_dated]
    years = [name for name in dated if read[name].unit == "year"]
    parts = [name for name, one in read.items() if name not in dated and one.labels and _is_part(name, one)]
    if finer := [name for name in dated if name not in years]:
        return (finer[0],)
    return (*years[:1], *parts[:1]) or ((panel.time,) if panel else ())


def _has_few_values(column: pd.Series) -> bool:
    is_whole = column.dtype != float or bool((column.dropna() % 1 == 0).all())
    return is_whole and 1 <= column.nunique() <= max(1, min(_MOST_IN_ONE_FILE, len(column) / 2))


def _is_part(header: str, periods: Periods) -> bool:
    is_plain = bool(TIME_HEADER.fullmatch(header)) or len(header.split()) <= 2
    return is_plain and not periods.in_file_order and (periods.unit in PER_YEAR or part_of_year(header) == "day")


def _dated_name(name: str) -> Dated | None:
    """The finest reading, so that "stunting Feb 2024" is of February."""
    name = re.sub(r" ?\(\d+\)$", "", name)
    if (yearly := dated_headers([name]).get(name)) is None:
        return None
    part = dated_headers([yearly.measure]).get(yearly.measure) if yearly.moment.unit == "year" else None
    moment = read_moment(f"{part.period} {yearly.period}") if part and part.moment.year is None else None
    if part and moment:
        return Dated(part.measure, moment.label, moment)
    numbered = re.search(
        r"(?<!\d)(?:(?:19|20)\d\d[-_. ](?:0[1-9]|1[0-2])|(?:0[1-9]|1[0-2])[-_. ](?:19|20)\d\d)(?!\d)", name
    )
    if numbered and yearly.moment.unit == "year" and (moment := read_moment(numbered[0])):
        return Dated(name.replace(numbered[0], ""), moment.label, moment)
    return yearly


def stated_period(table: Table) -> str:
    """The period that the sheet's name, the file's name or the title gives. Empty if none does."""
    names = (table.understood.sheet or "", PurePath(table.name).stem, table.understood.title)
    found = [one for name in names if name and (one := _dated_name(name))]
    best = max(found, key=lambda one: (one.moment.year is not None, one.moment.unit != "year"), default=None)
    return best.moment.label or best.period if best else ""


def are_named_alike(one: Table, other: Table) -> bool:
    """Apart from their periods, as kasus_2023 and kasus_2024 are, and ipm_2023 and miskin_2024 are not."""
    stems = [PurePath(table.name).stem for table in (one, other)]
    first, second = (measure_key(found.measure if (found := _dated_name(stem)) else stem) for stem in stems)
    return first == second


def dated(table: Table, time: tuple[str, ...], period: str) -> tuple[Table, tuple[str, ...]]:
    """With `period` in a column, where the rows lack it: the whole period, or the year of their months."""
    frame, moment = table.frame, read_moment(period)
    is_year = moment is not None and moment.unit == "year"
    if time and not (is_year and len(time) == 1 and lacks_year(frame, time)):
        return table, time
    if not period:
        raise UserError(Message("rounds.which_period", file=table.name))
    name = unique_names([*frame, _YEAR_COLUMN if is_year else _PERIOD_COLUMN])[-1]
    cell = float(moment.position) if moment and is_year else (moment and moment.label) or period
    return replace(table, frame=frame.assign(**{name: cell})), (name, *time)


def lacks_year(frame: pd.DataFrame, time: tuple[str, ...]) -> bool:
    periods = read_periods(frame, *time)
    return not periods.is_dated and (periods.unit in PER_YEAR or part_of_year(time[-1]) == "day")


def in_columns_of(old: pd.DataFrame, time: tuple[str, ...], new: pd.DataFrame, theirs: tuple[str, ...]) -> pd.DataFrame:
    """The new rows with their periods written where, and as, the old rows have theirs."""
    if theirs == time and all(old[name].dtype == new[name].dtype for name in time):
        return new
    periods = read_periods(new, *theirs)
    written = [
        _written(old, time, moment, label) for moment, label in zip(periods.moments, periods.labels, strict=True)
    ]
    cells = pd.DataFrame(written, columns=list(time)).reindex(periods.of_row).reset_index(drop=True)
    return pd.concat([new.drop(columns=[name for name in new if name in (*theirs, *time)]), cells], axis="columns")


def _written(old: pd.DataFrame, time: tuple[str, ...], moment: Moment, label: str) -> list[float | str]:
    are_numbers, per_year = old[time[-1]].dtype == float, PER_YEAR.get(moment.unit, 1)
    part = float(moment.position % per_year + 1) if per_year > 1 else None
    if len(time) == 2 and moment.year is not None:
        return [float(moment.year), part if are_numbers and part else label]
    first = read_moment(cell_text(old[time[0]].dropna().iloc[0]))
    if first and first.unit == "day" and moment.year and moment.unit in ("month", "year"):
        return [date(moment.year, int(part or 1), 1).isoformat()]
    if are_numbers and (label.isdecimal() or (part and moment.year is None)):
        return [float(label) if label.isdecimal() else part or np.nan] * len(time)
    return [label] * len(time)
