"""Joining a panel to a table: which period of the one goes with which rows of the other."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.arranging.periods import PER_YEAR, Periods, read_periods
from gwdash.dataset.panel import Panel, find_panel
from gwdash.reading import Table
from gwdash.reading.columns import unique_names
from gwdash.reading.limits import check_shape
from gwdash.texts import Message, Notice, UserError

Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class SharedPeriods:
    pairs: list[tuple[Rows, Rows]]
    """For each period that both tables have, its rows in the main table and in the other."""
    lacking: list[str]
    """The main table's periods that the other has not."""


def shared_periods(table: Table, other: Table, panel: Panel) -> SharedPeriods:
    """However the two tables write them. A yearly figure goes with every month of its year."""
    columns = _time_columns(table.frame, panel)
    if not columns:
        raise UserError(Message("places.second_is_panel", file=other.name, column=panel.time))
    own, theirs = read_periods(table.frame, *columns), read_periods(other.frame, panel.time, panel.within)
    keys, other_keys = _keys(own, theirs, own), _keys(own, theirs, theirs)
    of_row, of_other_row = (
        np.array([*names, ""], dtype=object)[periods.of_row] for names, periods in ((keys, own), (other_keys, theirs))
    )
    shared = [key for key in dict.fromkeys(keys) if key in other_keys]
    if not shared:
        raise UserError(Message("across.none_shared", file=other.name, theirs=theirs.labels, ours=own.labels))
    pairs = [(np.flatnonzero(of_row == key), np.flatnonzero(of_other_row == key)) for key in shared]
    lacking = [label for label, key in zip(own.labels, keys, strict=True) if key not in shared]
    return SharedPeriods(pairs, lacking)


def in_every_period(table: Table, other: Table, panel: Panel) -> Table:
    """A table with no periods, such as one of shapes, with each row repeated for those of the other."""
    if _time_columns(table.frame, panel):
        return table
    periods, times = read_periods(other.frame, panel.time, panel.within), list(panel.choice().time_columns)
    firsts = [int((periods.of_row == period).argmax()) for period in range(len(periods.labels))]
    check_shape(len(table.frame) * len(firsts), table.frame.shape[1])
    long = table.take(np.repeat(np.arange(len(table.frame)), len(firsts)))
    added = other.frame[times].iloc[np.tile(firsts, len(table.frame))].reset_index(drop=True)
    added.columns = unique_names([*table.frame, *times])[-len(times) :]
    said = Message("across.rows_repeated", file=other.name, periods=periods.labels)
    return replace(long, frame=pd.concat([long.frame, added], axis="columns")).noting(Notice("info", said))


def _time_columns(frame: pd.DataFrame, other: Panel) -> tuple[str, ...]:
    if own := find_panel(frame):
        return own.choice().time_columns
    headers = {name.lower(): name for name in frame}
    return tuple(headers[name.lower()] for name in other.choice().time_columns if name.lower() in headers)


def _keys(own: Periods, theirs: Periods, periods: Periods) -> list[str]:
    """For each of `periods`, which is one of the two, a text that is equal where they go together."""
    if periods.in_file_order:
        return list(periods.labels)
    if theirs.unit == "year" and theirs.is_dated and own.is_dated:
        return [str(one.year) for one in periods.moments]
    # "Jan" with no year is January 2023 only where there is no other January.
    is_one_year = len({one.year for one in (*own.moments, *theirs.moments)} - {None}) == 1
    if own.is_dated != theirs.is_dated and is_one_year and (per_year := PER_YEAR.get(periods.unit)):
        return [f"{one.unit} {one.position % per_year}" for one in periods.moments]
    return [f"{one.unit} {one.position}" for one in periods.moments]
