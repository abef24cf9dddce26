"""What is done to a table as soon as it is read: keeping rows by value, and giving each place one row."""

from dataclasses import replace

import pandas as pd

from gwdash.arranging.filtering import keep_where
from gwdash.arranging.spreading import find_categories, spread
from gwdash.reading import ReadOptions, Table
from gwdash.regions import recognise
from gwdash.texts import Message, Notice

_FEWEST_PLACES = 4


def arrange(whole: Table, options: ReadOptions) -> Table:
    """Follow `where` and then `spread`. A table that still needs reshaping says so in a warning."""
    table = keep_where(whole, options.where) if options.where else whole
    if options.spread:
        table = spread(table, options.spread)
    if table.geometry is None and (advice := _advice(table)):
        table = table.noting(Notice("warning", advice))
    return replace(table, whole=whole)


def as_read(options: ReadOptions) -> ReadOptions:
    """The options that the reader itself follows."""
    return replace(options, where=(), spread=())


def _advice(table: Table) -> Message | None:
    frame = table.frame
    if column := find_categories(table):
        return Message("arrange.looks_long", column=column, values=frame[column].unique().tolist())
    headers = pd.Series(frame.select_dtypes("number").columns, dtype=object)
    if len(headers) < _FEWEST_PLACES or not table.understood.header_rows:
        return None
    found = recognise(headers)
    if found.count < _FEWEST_PLACES or found.share < 0.6:
        return None
    # A table of flows or distances has places down the side too.
    if any(recognise(frame[name].dropna()).share >= 0.5 for name in frame.select_dtypes(exclude="number")):
        return None
    return Message("arrange.looks_across", names=headers.tolist())
