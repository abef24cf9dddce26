"""A table that is in memory already: a DataFrame or a GeoDataFrame, whose columns keep their names and types."""

from collections import Counter
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gwdash.reading.attributes import attribute_table, stored_text
from gwdash.reading.cells import examine
from gwdash.reading.columns import make_table
from gwdash.reading.limits import check_shape
from gwdash.reading.options import ReadOptions, Upload
from gwdash.reading.table import Table, Understood
from gwdash.texts import Message, UserError

FRAME_NAME = "DataFrame"


@dataclass(frozen=True, eq=False)
class FrameUpload(Upload):
    """Stands wherever a file may."""

    name: str = FRAME_NAME
    content: bytes = b""
    frame: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)


def frame_table(upload: FrameUpload, options: ReadOptions) -> Table:
    """Rows are numbered from 1. Numbers stay numbers, and text and categories stay text, unless `options` differ."""
    frame, understood = upload.frame, Understood(FRAME_NAME)
    columns = _columns(frame)
    check_shape(len(frame), len(columns))
    of_rows = ReadOptions(drop_rows=options.drop_rows, places_across=options.places_across)
    table = attribute_table([], [], len(frame), understood, of_rows)
    rows = table.row_numbers - 1
    to_parse = {*options.number_columns, *options.thousands_columns, *options.decimal_columns}
    numbers = {name: values for name, column in columns.items() if (values := _numbers(column)) is not None}
    numbers = {name: values[rows] for name, values in numbers.items() if name not in {*to_parse, *options.text_columns}}
    cells = {name: examine(_texts(column)).take(rows) for name, column in columns.items() if name not in numbers}
    texts = (*options.text_columns, *(name for name in cells if name not in to_parse))
    parsed = make_table(cells, table.row_numbers, understood, replace(options, text_columns=texts))
    whole = pd.DataFrame({name: numbers[name] if name in numbers else parsed.frame[name] for name in columns})
    table = replace(
        parsed,
        name=upload.name,
        frame=whole.reindex(parsed.frame.index),
        set_aside=table.set_aside,
        notices=(*parsed.notices, *table.notices),
    )
    if (shapes := shapes_of(frame)) is None:
        return table
    from gwdash.reading.spatial.layer import with_shapes  # slow to load

    return with_shapes(table, np.array(shapes.array, dtype=object), shapes.array.crs)


def shapes_of(frame: pd.DataFrame) -> pd.Series | None:
    """A GeoDataFrame's active geometry, or else the first column of shapes, which a merge leaves in a DataFrame."""
    found = [column for _, column in frame.items() if column.dtype.name == "geometry"]
    active = getattr(frame, "active_geometry_name", None)
    return next((column for column in found if column.name == active), found[0] if found else None)


def _columns(frame: pd.DataFrame) -> dict[str, pd.Series]:
    """The index counts too, where it has a name or holds text: it is often the regions."""
    named = [(_header(label), column) for label, column in frame.items() if column.dtype.name != "geometry"]
    if twice := [name for name, count in Counter(name for name, _ in named).items() if count > 1]:
        raise UserError(Message("notebook.same_header", columns=twice))
    levels = {}
    for level, label in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if label is not None or values.inferred_type == "string":
            levels["index" if label is None else _header(label)] = pd.Series(values)
    return levels | dict(named)


def _header(label: Any) -> str:
    return " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)


def _numbers(column: pd.Series) -> np.ndarray | None:
    """True and False are 1 and 0."""
    is_numeric = column.dtype.kind in "biuf"
    if column.dtype == object:
        is_numeric = all(isinstance(cell, Real | Decimal | np.bool_) for cell in column.dropna())
    return column.to_numpy(float, copy=True, na_value=np.nan) if is_numeric else None


def _texts(column: pd.Series) -> pa.Array:
    cells = column.astype(str) if column.dtype.kind == "M" else column.astype(object)
    plain = (cell.item() if isinstance(cell, np.generic) else cell for cell in cells.where(column.notna(), None))
    return pa.array([stored_text(cell) for cell in plain], pa.string())
