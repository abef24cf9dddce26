"""What is done to a table as soon as it is read: keeping rows by value, and reshaping it."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from gwdash.arranging.filtering import keep_where
from gwdash.arranging.gathering import find_across, gather
from gwdash.arranging.spreading import find_categories, spread
from gwdash.reading import ReadOptions, Table
from gwdash.reading.words import TIME_HEADER
from gwdash.regions import recognise
from gwdash.texts import Message, Notice, UserError

_FEWEST_PLACES = 4


def arrange(whole: Table, options: ReadOptions) -> Table:
    """Follow `where`, `spread` and `periods_across`, in that order. A table that still needs reshaping says so."""
    table = keep_where(whole, options.where) if options.where else whole
    if options.spread:
        table = spread(table, options.spread)
    if options.periods_across:
        table = _gathered(table)
    if table.geometry is None and (advice := _advice(table)):
        table = table.noting(Notice("warning", advice))
    elif not options.periods_across and (across := find_across(table)):
        # No warning, since one period's column is a fair response.
        table = table.noting(Notice("info", Message("across.looks_wide", periods=across.counted, **across.span)))
    return replace(table, whole=whole)


def as_read(options: ReadOptions) -> ReadOptions:
    """The options that the reader itself follows."""
    return replace(options, where=(), spread=(), periods_across=False)


def _gathered(table: Table) -> Table:
    try:
        return gather(table)
    except UserError as error:
        if error.message.key == "across.no_periods" and (places := _places_across(table)):
            raise UserError(places) from error
        raise


def _advice(table: Table) -> Message | None:
    if column := find_categories(table):
        return Message("arrange.looks_long", column=column, values=table.frame[column].unique().tolist())
    return _places_across(table)


def _places_across(table: Table) -> Message | None:
    frame, span = table.frame, table.understood.header_rows
    headers = [name for name in frame.select_dtypes("number") if not TIME_HEADER.fullmatch(name)]
    if len(headers) < _FEWEST_PLACES or not span:
        return None
    readings = [headers, *([_of_one_measure(headers, side) for side in (1, -1)] if span[1] > span[0] else [])]
    names = next(filter(_are_places, readings), None)
    # A table of flows or distances has places down the side too.
    if not names or any(recognise(frame[name].dropna()).share >= 0.5 for name in frame.select_dtypes(exclude="number")):
        return None
    return Message("arrange.looks_across", names=names)


def _are_places(names: list[str]) -> bool:
    found = recognise(pd.Series(names, dtype=object)) if len(names) >= _FEWEST_PLACES else None
    return found is not None and found.count >= _FEWEST_PLACES and found.share >= 0.6


def _of_one_measure(headers: list[str], side: int) -> list[str]:
    """What is left of the headers that share the commonest beginning (1) or ending (-1): "Aceh" of "Aceh Kasus"."""
    words = [tuple(header.split()[::side]) for header in headers]
    counts = Counter(one[:length] for one in words for length in range(1, len(one)))
    shared = max(counts, key=lambda part: (counts[part], len(part)), default=())
    return [" ".join(one[len(shared) :][::side]) for one in words if one[: len(shared)] == shared]
