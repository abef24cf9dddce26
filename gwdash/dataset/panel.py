"""Tables that hold the same places in several periods: recognising one, and making one row a place of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd

from gwdash.reading import Table, cell_text
from gwdash.reading.words import CODE_HEADER, COORDINATE_HEADER, SERIAL_HEADER, TIME_HEADER
from gwdash.texts import Message, Notice, UserError

PanelMode = Literal["period", "aggregate", "pool"]
_MOST_PERIODS = 200
_COLUMNS_TRIED = 4


@dataclass(frozen=True)
class Panel:
    time: str
    place: tuple[str, ...]
    """The columns that together tell one place from another."""
    periods: tuple[str, ...]
    places: int


@dataclass(frozen=True)
class PanelChoice:
    mode: PanelMode
    time: str
    place: tuple[str, ...] = ()
    period: str = ""
    """The one to keep, in mode "period"."""
    summed: tuple[str, ...] = ()
    """In mode "aggregate" these are added up over the periods, and all other numbers averaged."""


def find_panel(frame: pd.DataFrame) -> Panel | None:
    """Look for a column of periods, and for columns naming places that recur, once in each period."""
    for time in (name for name in frame if _holds_periods(frame[name])):
        best: tuple[float, tuple[str, ...], int] | None = None
        for place in _place_candidates(frame, time):
            keys = _place_keys(frame, place)
            places, repeated = keys.nunique(), _repeated(keys, frame[time]).mean()
            # Some repeats are allowed, since a regency and a city may share a name, but most places fill most periods.
            covered = len(frame) * (1 - repeated) / (places * frame[time].nunique())
            recurring = 2 <= places <= len(frame) / 1.5 and covered >= (0.9 if repeated else 0.5)
            if recurring and repeated < (best[0] if best else 0.4):
                best = (repeated, place, places)
                if repeated == 0:
                    break
        if best and not (best[0] and _names_each_row(frame)):
            return Panel(time, best[1], _periods(frame[time]), best[2])
    return None


def reduce_panel(table: Table, choice: PanelChoice | None) -> Table:
    """Keep one period, aggregate, or pool. A panel about which nothing was chosen is pooled, with the caution."""
    if choice is None:
        panel = find_panel(table.frame)
        return _pooled(table, panel.time) if panel else table
    table.require(choice.time, *choice.place, *choice.summed)
    if choice.mode == "pool":
        return _pooled(table, choice.time)
    return _one_period(table, choice) if choice.mode == "period" else _aggregated(table, choice)


def _holds_periods(column: pd.Series) -> bool:
    named = bool(TIME_HEADER.search(str(column.name)))
    if column.dtype == float:
        values = column.dropna()
        # "Lama sekolah (tahun)" has the word but not whole numbers.
        if (values % 1 != 0).any() or not (named or values.between(1950, 2100).all()):
            return False
    elif not named:
        return False
    return 2 <= column.nunique() <= min(_MOST_PERIODS, len(column) / 2)


def _names_each_row(frame: pd.DataFrame) -> bool:
    return any(column.dropna().is_unique and column.notna().all() for _, column in frame.select_dtypes("str").items())


def _place_candidates(frame: pd.DataFrame, time: str) -> Iterator[tuple[str, ...]]:
    others = [name for name in frame if name != time and not TIME_HEADER.search(name)]
    texts = [name for name in others if frame[name].dtype != float]
    texts = sorted(texts, key=lambda name: -frame[name].nunique())[:_COLUMNS_TRIED]
    numbers = [name for name in others if frame[name].dtype == float]
    codes = [name for name in numbers if CODE_HEADER.search(name) or SERIAL_HEADER.fullmatch(name)][:_COLUMNS_TRIED]
    coordinates = [name for name in numbers if COORDINATE_HEADER.search(name) or name.lower() in ("x", "y", "u", "v")]
    yield from ((name,) for name in texts + codes)
    yield from combinations(texts + codes, 2)
    yield from combinations(coordinates[:_COLUMNS_TRIED], 2)


def _place_keys(frame: pd.DataFrame, place: tuple[str, ...]) -> pd.Series:
    """A number for each place, in order of first appearance. Case and spacing do not tell places apart."""
    parts = [
        frame[name] if frame[name].dtype == float else frame[name].str.lower().str.replace(r"[\s.]", "", regex=True)
        for name in place
    ]
    return frame.groupby(parts, sort=False, dropna=False).ngroup()


def _repeated(keys: pd.Series, time: pd.Series) -> pd.Series:
    return pd.DataFrame({"place": keys, "time": time}).duplicated()


def _periods(time: pd.Series) -> tuple[str, ...]:
    values = time.dropna().unique()
    return tuple(cell_text(value) for value in (np.sort(values) if time.dtype == float else values))


def _pooled(table: Table, time: str) -> Table:
    message = Message("prepare.pooled", column=time, periods=_periods(table.frame[time]))
    return table.noting(Notice("warning", message))


def _one_period(table: Table, choice: PanelChoice) -> Table:
    time = table.frame[choice.time]
    rows = np.flatnonzero(time.map(cell_text) == choice.period)
    if not rows.size:
        raise UserError(Message("prepare.no_period", period=choice.period, column=choice.time, periods=_periods(time)))
    message = Message("prepare.one_period", column=choice.time, period=choice.period, rows=len(rows), total=len(time))
    return table.take(rows).noting(Notice("info", message))


def _aggregated(table: Table, choice: PanelChoice) -> Table:
    keys, time = _place_keys(table.frame, choice.place), table.frame[choice.time]
    unusable = _repeated(keys, time) | table.frame[list(choice.place)].isna().all(axis=1)
    if unusable.any():
        rows = table.row_numbers[unusable.to_numpy()]
        raise UserError(Message("prepare.repeated_place", columns=choice.place, rows=rows.tolist()))
    periods = _periods(time)
    first = table.take(np.flatnonzero(~keys.duplicated()))
    groups = table.frame.groupby(keys)
    columns, changing, incomplete = {}, [], np.zeros(len(first.frame), dtype=bool)
    for name in table.frame.columns.drop(choice.time):
        values = groups[name]
        if name in choice.summed and table.frame[name].dtype == float:
            # A sum over fewer periods would not compare with the others.
            columns[name] = values.sum(min_count=len(periods))
        elif name in choice.place or values.nunique().max() <= 1:
            columns[name] = values.first()
            continue
        elif table.frame[name].dtype == float:
            columns[name] = values.mean()
        else:
            changing.append(name)
            continue
        incomplete |= (values.count() < len(periods)).to_numpy()
    notices = [Notice("info", Message("prepare.aggregated", periods=periods, count=len(first.frame)))]
    if incomplete.any():
        notices.append(Notice("warning", Message("prepare.incomplete", rows=first.row_numbers[incomplete].tolist())))
    if changing:
        notices.append(Notice("info", Message("prepare.changing_text", columns=changing)))
    return replace(first, frame=pd.DataFrame(columns).reset_index(drop=True)).noting(*notices)
