"""Adding the columns of a second table, row by row of the same region."""

from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from gwdash.arranging.periods import Periods, read_periods
from gwdash.dataset.columns import identifying_columns
from gwdash.dataset.own_boundaries import key_columns, left_over
from gwdash.dataset.panel import Panel, find_panel
from gwdash.dataset.recipe import Join, Placement
from gwdash.dataset.sources import notices_of, rows_of
from gwdash.reading import Table
from gwdash.regions import NOWHERE, KeyColumns, Matching, Rows, Unmatched, join_rows
from gwdash.regions.matching import by_hand
from gwdash.texts import Message, Notice, UserError


@dataclass(frozen=True, eq=False)
class Joined:
    table: Table
    """The main table with the new columns."""
    columns: KeyColumns
    matching: Matching
    notices: tuple[Notice, ...]


def join_table(table: Table, other: Table, join: Join, placement: Placement) -> Joined:
    columns = key_columns(table, other, join.by, join.table.column)
    ours = _with_names_settled(table, columns.left, placement)
    panel = find_panel(other.frame)
    if panel is None:
        matching = join_rows(ours, rows_of(other), columns, join.matches)
        positions = matching.positions
    else:
        matching, positions = _by_period(table, ours, other, columns, panel, join)
    skipped = {columns.right, *identifying_columns(other.frame), *(panel.choice().time_columns if panel else ())}
    added = other.frame.drop(columns=list(skipped)).reindex(positions).reset_index(drop=True)
    # The second table's own province or regency column says nothing new.
    added = added[[name for name in added if name not in table.frame or added[name].dtype == float]]
    added.columns = _new_names(list(added), list(table.frame), PurePath(other.name).stem)
    found = positions != NOWHERE
    said = Message("places.joined", file=other.name, columns=list(added), count=int(found.sum()), by=columns.left)
    notices = [Notice("good" if found.any() else "warning", said)]
    if codes := [name for name in identifying_columns(other.frame) if name != columns.right]:
        notices.append(Notice("info", Message("measures.codes_not_joined", file=other.name, columns=codes)))
    if repeated := list(dict.fromkeys(one.name for one in matching.unmatched if one.doubt == "repeated")):
        notices.append(Notice("warning", Message("places.repeated_there", file=other.name, names=repeated)))
    if not found.all():
        lacking = ours.texts(columns.left)[~found].unique().tolist()
        notices.append(Notice("warning", Message("places.not_joined", file=other.name, names=lacking)))
    notices += left_over(other, matching)
    joined = replace(table, frame=pd.concat([table.frame, added], axis=1)).noting(*notices, *notices_of(other))
    return Joined(joined, columns, matching, tuple(notices))


def _with_names_settled(table: Table, column: str, placement: Placement) -> Rows:
    """Once the user has said which region "KB" is, that holds for the join too."""
    rows = rows_of(table)
    if column != placement.names or placement.boundaries or not placement.matches:
        return rows
    names = rows.texts(column)
    given = by_hand(names, rows.numbers, placement.matches).fillna("")
    return replace(rows, frame=rows.frame.assign(**{column: names.mask(given != "", given)}))


def _by_period(
    table: Table, ours: Rows, other: Table, columns: KeyColumns, panel: Panel, join: Join
) -> tuple[Matching, np.ndarray]:
    """Two panels are joined period by period. The matching returned is that of the last period they share."""
    own, theirs = _periods_in_common_terms(table.frame, other.frame, panel)
    shared = sorted(set(own) & set(theirs) - {""}, key=own.tolist().index)
    if not shared:
        raise UserError(Message("places.second_is_panel", file=other.name, column=panel.time))
    positions = np.full(len(table.frame), NOWHERE, dtype=np.intp)
    unmatched: list[Unmatched] = []
    for period in shared:
        left, right = np.flatnonzero(own == period), np.flatnonzero(theirs == period)
        part = rows_of(replace(table, frame=ours.frame).take(left))
        matching = join_rows(part, rows_of(other.take(right)), columns, join.matches)
        positions[left[matching.matched]] = right[matching.positions[matching.matched]]
        unmatched += matching.unmatched
    once_each = {one.settled(""): one for one in unmatched}
    return replace(matching, unmatched=tuple(once_each.values())), positions


def _periods_in_common_terms(ours: pd.DataFrame, theirs: pd.DataFrame, panel: Panel) -> tuple[np.ndarray, np.ndarray]:
    """Each row's period, however the two tables write it. A yearly figure goes with every month of its year."""
    other = read_periods(theirs, panel.time, panel.within)
    if own_panel := find_panel(ours):
        columns = list(own_panel.choice().time_columns)
    else:
        headers = {name.lower(): name for name in ours}
        columns = [headers[name.lower()] for name in panel.choice().time_columns if name.lower() in headers]
    if not columns:
        return np.full(len(ours), "", dtype=object), other.row_labels
    own = read_periods(ours, *columns)
    by_year = other.unit == "year" and other.is_dated and own.is_dated

    def terms(periods: Periods) -> np.ndarray:
        if periods.in_file_order:
            return periods.row_labels
        keys = [str(one.year) if by_year else f"{one.unit} {one.position}" for one in periods.moments]
        return np.array([*keys, ""], dtype=object)[periods.of_row]

    return terms(own), terms(other)


def _new_names(names: list[str], taken: list[str], file: str) -> list[str]:
    """BPS heads every indicator's column with the year, so one that is taken gets the file's name."""
    new: list[str] = []
    for name in names:
        while name in taken or name in new:
            name = f"{name} ({file})"
        new.append(name)
    return new
