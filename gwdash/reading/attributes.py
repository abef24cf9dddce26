"""Tables whose format names the columns and types the cells, so that there is no layout to find."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from gwdash.reading.cells import STORED_MARK, examine
from gwdash.reading.columns import make_table, unique_names
from gwdash.reading.layout import set_aside_notices
from gwdash.reading.limits import check_shape
from gwdash.reading.options import ReadOptions
from gwdash.reading.table import SetAside, Table, Understood
from gwdash.texts import Message, UserError


def attribute_table(
    names: Sequence[str], columns: Iterable[Sequence[Any]], count: int, understood: Understood, options: ReadOptions
) -> Table:
    """Rows are numbered from 1, and every one is data unless the user drops it."""
    check_shape(count, len(names))
    if options.places_across:
        raise UserError(Message("reading.cannot_turn"))
    numbers = np.arange(1, count + 1, dtype=np.int64)
    dropped = np.isin(numbers, options.drop_rows)
    if dropped.all():
        raise UserError(Message("reading.no_rows"))
    headers = unique_names([" ".join(name.split()) or f"V{index}" for index, name in enumerate(names, 1)])
    rows = np.flatnonzero(~dropped)
    cells = {
        header: examine(pa.array([stored_text(value) for value in values], pa.string())).take(rows)
        for header, values in zip(headers, columns, strict=True)
    }
    set_aside = tuple(SetAside(int(number), "dropped", "") for number in numbers[dropped])
    table = make_table(cells, numbers[rows], understood, options)
    return replace(table, set_aside=set_aside).noting(*set_aside_notices(set_aside))


def records_table(records: Sequence[dict[str, Any]], understood: Understood, options: ReadOptions) -> Table:
    names = list(dict.fromkeys(name for record in records for name in record))
    columns = ([record.get(name) for record in records] for name in names)
    return attribute_table(names, columns, len(records), understood, options)


def stored_text(value: Any) -> str:
    if isinstance(value, str):
        # JSON can hold half of a surrogate pair, which is no text.
        return value if value.isascii() else value.encode("utf-8", "replace").decode()
    if value is None or isinstance(value, bytes) or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    return STORED_MARK + repr(value).removesuffix(".0") if isinstance(value, int | float) else stored_text(str(value))
