"""Putting the rows of a later round under those of the earlier ones."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.arranging.periods import read_periods
from gwdash.dataset.columns import find_name_column, identifying_columns
from gwdash.dataset.file_periods import dated, in_columns_of, time_columns
from gwdash.dataset.panel import PanelChoice, find_panel, place_keys
from gwdash.dataset.recipe import Renaming, Round, Stack
from gwdash.dataset.sources import Sources, notices_of, rows_of
from gwdash.reading import ReadOptions, Table, cell_text
from gwdash.reading.limits import check_shape
from gwdash.reading.words import SERIAL_HEADER
from gwdash.regions import KeyColumns, find_coordinates, join_rows
from gwdash.texts import Message, Notice, UserError

Rows = NDArray[np.intp]
_LEAST_OFFSET = 1000


def stacked_table(
    sources: Sources,
    file: str,
    reading: ReadOptions,
    stack: Stack,
    choice: PanelChoice | None = None,
    *,
    by_order: bool = False,
) -> Table:
    """`choice` names the columns of time and place, if the user has."""
    table, kept = sources.table(file, reading), sources.kept.get(file)
    table = table if kept else with_names(table, stack.renamed)
    rounds = stack.rounds[kept.rounds if kept else 0 :]
    if not rounds:
        return table
    made_from = (
        reading,
        stack,
        choice,
        by_order,
        [sources.files.get(name) for name in (file, *(one.file for one in rounds))],
    )
    if (last := sources.stacked.get(file)) and last[0] == made_from:
        return last[1]
    for later in rounds:
        new = with_names(sources.table(later.file, later.reading), later.renamed)
        by_hand = choice if choice and choice.by_hand and set(choice.key_columns) <= set(table.frame) else None
        table = _stacked(table, stack.period, new, later, by_hand, by_order or reading.periods_across)
    sources.stacked[file] = made_from, table
    return table


def with_names(table: Table, renamed: tuple[Renaming, ...]) -> Table:
    names = {one.theirs: one.ours for one in renamed}
    table.require(*names)
    frame = table.frame.rename(columns=names)
    if frame.columns.has_duplicates:
        raise UserError(
            Message("rounds.name_taken", file=table.name, columns=list(frame.columns[frame.columns.duplicated()]))
        )
    return replace(table, frame=frame) if names else table


def place_columns(table: Table, time: tuple[str, ...]) -> tuple[str, ...]:
    """Those that tell places apart within a period: a name, and what namesakes differ in."""
    frame = table.frame.drop(columns=list(time))
    codes = [name for name in identifying_columns(frame) if not SERIAL_HEADER.fullmatch(name)]
    texts = sorted(frame.select_dtypes("str"), key=lambda name: -frame[name].nunique())
    named = find_name_column(replace(table, frame=frame))
    chosen: list[str] = []
    repeats = len(frame)
    for name in dict.fromkeys([*filter(None, [named]), *texts, *codes, *(find_coordinates(frame) or ())]):
        if (left := int(table.frame.duplicated([*time, *chosen, name]).sum())) < repeats:
            chosen, repeats = [*chosen, name], left
    panel = find_panel(table.frame) if time and not chosen else None
    return tuple(chosen or (panel.place if panel else identifying_columns(frame)[:1]))


def _stacked(old: Table, period: str, new: Table, later: Round, choice: PanelChoice | None, is_wide: bool) -> Table:
    old, time = dated(old, choice.time_columns if choice else time_columns(old.frame), period)
    theirs = time if set(time) <= set(new.frame) else time_columns(new.frame)
    new, theirs = dated(new, theirs, later.period)
    new = replace(new, frame=in_columns_of(old.frame, time, new.frame, theirs))
    place = choice.place if choice and choice.place else place_columns(old, time)
    if not (shared := tuple(name for name in place if name in new.frame)):
        raise UserError(Message("rounds.lacks_columns", file=new.name, columns=place, theirs=list(new.frame)))
    check_shape(len(old.frame) + len(new.frame), len({*old.frame, *new.frame}))
    new, respelt = _respelt(old, new, shared[0], later)
    both, count = _together(old, new), len(old.frame)
    periods, places = read_periods(both.frame, *time), place_keys(both.frame, shared).to_numpy()
    _check_periods(old, new, time, periods.of_row, periods.in_file_order)
    both, filled = _filled(both, old, new, places, time)
    both, offset = _numbered(both, count, places, periods.of_row, is_wide)
    earlier = both.frame
    rows, both = _settled(both, new, count, places * (len(periods.labels) + 1) + periods.of_row + 1, later.keeps_old)
    if is_wide:
        rows = rows[np.lexsort((periods.of_row[rows], both.row_numbers[rows]))]
    labels = [periods.labels[index] for index in np.unique(periods.of_row[count:]) if index >= 0]
    said = Message("rounds.stacked", file=new.name, count=len(new.frame), periods=labels)
    notices = [Notice("good", said), *respelt, *filled, *notices_of(new)]
    notices += _overwritten(earlier, both, shared[0], periods.row_labels, new.name)
    if (both.row_numbers[rows] > offset).any():
        first = int(new.row_numbers[0])
        notices.append(Notice("info", Message("rounds.numbered", file=new.name, row=first, number=offset + first)))
    return both.take(rows).noting(*notices)


def _overwritten(earlier: pd.DataFrame, both: Table, name: str, labels: NDArray[np.object_], file: str) -> list[Notice]:
    old, new = (frame.select_dtypes("number") for frame in (earlier, both.frame))
    old = old.drop(columns=identifying_columns(old))
    rows = np.flatnonzero((old.notna() & (old != new[old.columns])).any(axis=1))
    places = [f"{cell_text(earlier[name].iat[row])} ({labels[row]})" for row in rows]
    return [Notice("info", Message("rounds.overwritten", file=file, places=places))] if places else []


def _respelt(old: Table, new: Table, column: str, later: Round) -> tuple[Table, list[Notice]]:
    """A new name takes the spelling of one that has gone, if the user says so or if they are plainly one place."""
    ours, theirs = rows_of(old).texts(column), rows_of(new).texts(column)
    given = {one.theirs: one.ours for one in later.same_places}
    if unknown := [name for name in given.values() if name and name not in set(ours)]:
        raise UserError(Message("rounds.no_such_place", names=unknown, column=column))
    keys = place_keys(pd.DataFrame({column: pd.concat([ours, theirs], ignore_index=True).astype("str")}), (column,))
    before, after = keys[: len(ours)].to_numpy(), keys[len(ours) :].to_numpy()
    gone = np.flatnonzero(~np.isin(before, after) & ~ours.duplicated() & ~ours.isin(given.values()))
    fresh = np.flatnonzero(~np.isin(after, before) & ~theirs.duplicated() & ~theirs.isin(given))
    if len(gone) and len(fresh):
        found = join_rows(rows_of(new.take(fresh)), rows_of(old.take(gone)), KeyColumns(column, column)).positions
        alone = (found >= 0) & ~pd.Series(found).duplicated(keep=False).to_numpy()
        given |= dict(zip(theirs.iloc[fresh[alone]], ours.iloc[gone[found[alone]]], strict=True))
    given = {name: known for name, known in given.items() if known and name in set(theirs)}
    if not given:
        return new, []
    cells = dict(zip(ours, old.frame[column], strict=True))
    spelt = [
        cells[given[name]] if name in given else cell for name, cell in zip(theirs, new.frame[column], strict=True)
    ]
    pairs = [Message("places.pair", name=name, region=known) for name, known in given.items()]
    said = Notice("info", Message("rounds.respelt", file=new.name, pairs=pairs))
    return replace(new, frame=new.frame.assign(**{column: pd.Series(spelt, dtype=new.frame[column].dtype)})), [said]


def _together(old: Table, new: Table) -> Table:
    """A column that is text in either is text in both."""
    frames = [old.frame, new.frame]
    texts = {name for frame in frames for name in frame if frame[name].dtype != float}
    frame = pd.concat(frames, ignore_index=True)
    for name in texts:
        frame[name] = frame[name].map(cell_text, na_action="ignore").astype("str")
    geometry = None
    if old.geometry is not None:
        crs, theirs = old.geometry.crs, new.geometry
        theirs = theirs.to_crs(crs) if theirs is not None and crs and theirs.crs else theirs
        geometry = gpd.GeoSeries([*old.geometry, *([None] * len(new.frame) if theirs is None else theirs)], crs=crs)
    sections = [table.sections or ("",) * len(table.frame) for table in (old, new)]
    return replace(
        old,
        frame=frame,
        row_numbers=np.concatenate([old.row_numbers, new.row_numbers]),
        geometry=geometry,
        sections=sections[0] + sections[1] if old.sections or new.sections else (),
        whole=None,
    )


def _check_periods(old: Table, new: Table, time: tuple[str, ...], of_row: NDArray[np.int64], by_file: bool) -> None:
    """Years under months would be read as no period, or would leave the others in no order."""
    ours, theirs = read_periods(old.frame, *time), read_periods(new.frame, *time)
    was_read = np.concatenate([ours.of_row, theirs.of_row]) >= 0
    is_disordered = by_file and not (ours.in_file_order and theirs.in_file_order)
    if is_disordered or not theirs.labels or (was_read & (of_row < 0)).any():
        raise UserError(Message("rounds.other_periods", file=new.name, theirs=theirs.labels[:3], ours=ours.labels[-3:]))


def _filled(
    both: Table, old: Table, new: Table, places: NDArray[np.int64], time: tuple[str, ...]
) -> tuple[Table, list[Notice]]:
    """What is a fact about the place, such as its district, its point or its shape, need not be given again."""
    count, lacking = len(old.frame), [name for name in old.frame if name not in new.frame]
    by_place = old.frame[lacking].groupby(places[:count])
    has_recurred = len(read_periods(old.frame, *time).labels) > 1
    facts = {*old.frame.select_dtypes("str"), *identifying_columns(old.frame), *(find_coordinates(old.frame) or ())}
    steady = [name for name in lacking if (has_recurred or name in facts) and by_place[name].nunique().max() <= 1]
    known = by_place[steady].first().reindex(places[count:]).set_axis(both.frame.index[count:])
    frame, geometry = both.frame.fillna(known) if steady else both.frame, both.geometry
    if geometry is not None and new.geometry is None:
        shapes = dict(zip(places[:count], geometry, strict=False))
        geometry = gpd.GeoSeries([*geometry[:count], *map(shapes.get, places[count:])], crs=geometry.crs)
    listed = (
        ("info", "rounds.carried", steady),
        ("warning", "rounds.left_empty", [name for name in lacking if name not in steady]),
        ("info", "rounds.new_columns", [name for name in new.frame if name not in old.frame]),
    )
    notices = [
        Notice("warning" if level == "warning" else "info", Message(key, file=new.name, columns=names))
        for level, key, names in listed
        if names
    ]
    return replace(both, frame=frame, geometry=geometry), notices


def _numbered(
    both: Table, count: int, places: NDArray[np.int64], periods: NDArray[np.int64], is_wide: bool
) -> tuple[Table, int]:
    """The new rows count on from a round number. In a wide table a place keeps its number in every period."""
    numbers = both.row_numbers.copy()
    step = max(_LEAST_OFFSET, 10 ** len(str(numbers[count:].max())))
    offset = (int(numbers[:count].max()) // step + 1) * step
    numbers[count:] += offset
    if is_wide:
        turn = pd.Series(places).groupby([places, periods, np.arange(len(places)) < count]).cumcount()
        numbers = pd.Series(numbers).groupby([places, turn]).transform("first").to_numpy()
    return replace(both, row_numbers=numbers), offset


def _settled(both: Table, new: Table, count: int, cells: NDArray[np.int64], keeps_old: bool) -> tuple[Rows, Table]:
    """The rows to keep. A place and period that comes again takes its new figures where its old row stood."""
    is_old = np.arange(len(cells)) < count
    again = np.isin(cells, np.intersect1d(cells[:count], cells[count:]))
    if keeps_old or not again.any():
        return np.flatnonzero(is_old | ~again), both
    rows = pd.DataFrame({"cell": cells, "turn": pd.Series(cells).groupby([cells, is_old]).cumcount()}).reset_index()
    pairs = rows[is_old].merge(rows[~is_old], on=["cell", "turn"], suffixes=("_old", "_new"))
    earlier, later, frame = pairs["index_old"].to_numpy(), pairs["index_new"].to_numpy(), both.frame.copy()
    for name in new.frame:
        frame.loc[earlier, name] = frame[name].to_numpy()[later]
    is_kept = ~(is_old & again)
    is_kept[earlier], is_kept[later] = True, False
    return np.flatnonzero(is_kept), replace(both, frame=frame)
