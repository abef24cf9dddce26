"""Adding the columns of a second table, row by row of the same region."""

from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from gwdash.dataset.columns import identifying_columns
from gwdash.dataset.file_rows import join_once
from gwdash.dataset.locations import inferences
from gwdash.dataset.own_boundaries import key_columns, left_over
from gwdash.dataset.panel import find_panel
from gwdash.dataset.recipe import Join, Placement
from gwdash.dataset.shared_periods import SharedPeriods, in_every_period, shared_periods
from gwdash.dataset.sources import notices_of, rows_of
from gwdash.reading import Table
from gwdash.regions import NOWHERE, KeyColumns, Matching, Unmatched
from gwdash.regions.matching import by_hand
from gwdash.texts import Message, Notice


@dataclass(frozen=True, eq=False)
class Joined:
    table: Table
    """The main table with the new columns."""
    columns: KeyColumns
    matching: Matching
    notices: tuple[Notice, ...]


def join_table(table: Table, other: Table, join: Join, placement: Placement) -> Joined:
    panel = find_panel(other.frame)
    if panel and join.table.reading.periods_across:
        table = in_every_period(table, other, panel)
    times = panel.choice().time_columns if panel else ()
    # Twelve months in common would outnumber a few places.
    timeless = replace(other, frame=other.frame.drop(columns=[name for name in times if name != join.table.column]))
    columns = key_columns(table, timeless, join.by, join.table.column)
    ours = _with_names_settled(table, columns.left, placement)
    shared = shared_periods(table, other, panel) if panel else None
    if shared is None:
        matching = join_once(ours, other, columns, join.matches)
        positions = matching.positions
    else:
        matching, positions = _by_period(ours, other, columns, shared, join)
    skipped = {columns.right, *identifying_columns(other.frame), *times}
    added = other.frame.drop(columns=list(skipped)).reindex(positions).reset_index(drop=True)
    # The second table's own province or regency column says nothing new.
    added = added[[name for name in added if name not in table.frame or added[name].dtype == float]]
    titles = [other.title_of(name) for name in added]
    added.columns = _new_names(list(added), list(table.frame), PurePath(other.name).stem)
    found = positions != NOWHERE
    said = Message("places.joined", file=other.name, columns=list(added), count=int(found.sum()), by=columns.left)
    notices = [Notice("good" if found.any() else "warning", said)]
    if _spreads_over_periods(table, other):
        notices = [Notice("info", said), Notice("warning", Message("across.every_period", file=other.name))]
    if shared and shared.lacking:
        notices.append(Notice("warning", Message("across.periods_lacking", file=other.name, periods=shared.lacking)))
    if codes := [name for name in identifying_columns(other.frame) if name != columns.right]:
        notices.append(Notice("info", Message("measures.codes_not_joined", file=other.name, columns=codes)))
    if repeated := list(dict.fromkeys(one.name for one in matching.unmatched if one.doubt == "repeated")):
        notices.append(Notice("warning", Message("places.repeated_there", file=other.name, names=repeated)))
    sought = np.concatenate([rows for rows, _ in shared.pairs]) if shared else np.arange(len(found))
    if lacking := rows_of(ours).texts(columns.left).iloc[sought[~found[sought]]].unique().tolist():
        notices.append(Notice("warning", Message("places.not_joined", file=other.name, names=lacking)))
    notices += inferences(matching) + left_over(other, matching)
    titled = table.joined_titles | dict(zip(added, titles, strict=True))
    joined = replace(table, frame=pd.concat([table.frame, added], axis=1), joined_titles=titled)
    return Joined(joined.noting(*notices, *notices_of(other)), columns, matching, tuple(notices))


def _with_names_settled(table: Table, column: str, placement: Placement) -> Table:
    """Once the user has said which region "KB" is, that holds for the join too."""
    if column != placement.names or placement.boundaries or not placement.matches:
        return table
    names = rows_of(table).texts(column)
    given = by_hand(names, table.row_numbers, placement.matches).fillna("")
    return replace(table, frame=table.frame.assign(**{column: names.mask(given != "", given)}))


def _by_period(
    table: Table, other: Table, columns: KeyColumns, shared: SharedPeriods, join: Join
) -> tuple[Matching, np.ndarray]:
    """Two panels are joined period by period. The matching returned is that of the last period they share."""
    positions = np.full(len(table.frame), NOWHERE, dtype=np.intp)
    unmatched: list[Unmatched] = []
    for left, right in shared.pairs:
        matching = join_once(table.take(left), other.take(right), columns, join.matches)
        positions[left[matching.matched]] = right[matching.positions[matching.matched]]
        unmatched += matching.unmatched
    once_each = {one.settled(""): one for one in unmatched}
    return replace(matching, unmatched=tuple(once_each.values())), positions


def _spreads_over_periods(table: Table, other: Table) -> bool:
    return any(one.message.key == "across.looks_wide" for one in other.notices) and find_panel(table.frame) is not None


def _new_names(names: list[str], taken: list[str], file: str) -> list[str]:
    """BPS heads every indicator's column with the year, so one that is taken gets the file's name."""
    new: list[str] = []
    for name in names:
        while name in taken or name in new:
            name = f"{name} ({file})"
        new.append(name)
    return new
