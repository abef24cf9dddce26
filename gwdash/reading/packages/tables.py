"""From what a parser's process prints to tables."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from gwdash.reading.archive import open_stream, stream_size
from gwdash.reading.attributes import attribute_table
from gwdash.reading.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MEGABYTE, check_cells, check_shape
from gwdash.reading.options import ReadOptions
from gwdash.reading.packages.times import lacks_zone, with_times_spelt
from gwdash.reading.table import Table, Understood, cell_text
from gwdash.reading.watched import Stopped, replies
from gwdash.texts import Message, Notice, UserError

# A cell of one byte becomes a Python object.
_MEMORY_PER_BYTE, _MOST_MEMORY = 100, 3072 * MEGABYTE


def package_tables(content: bytes, package: str, options: ReadOptions) -> dict[str, Callable[[], Table]]:
    size = stream_size(content)
    program = Path(__file__).with_name("r_process.py" if package == "R" else "readstat_process.py")
    request = {"package": package, "encoding": options.encoding, "limits": [MAX_ROWS, MAX_COLUMNS, MAX_CELLS]}
    memory = min(_MEMORY_PER_BYTE * size, _MOST_MEMORY)
    try:
        found = list(replies(str(program), request, open_stream(content).read(), size, memory))
    except Stopped as stopped:
        key = "reading.bad_package_file" if stopped.exit_code else "reading.out_of_proportion"
        raise UserError(Message(key, format=package)) from stopped
    if not found:
        raise UserError(Message("reading.no_r_table"))
    return {one["name"]: partial(_table, one, package, options) for one in found}


def _table(parsed: dict[str, Any], package: str, options: ReadOptions) -> Table:
    check_shape(parsed["rows"], parsed["width"])
    if "columns" not in parsed:
        check_cells(MAX_CELLS + 1)
    names, columns, notices = [], [], []
    remarks: dict[str, list[Any]] = {"variable_labels": [], "declared_missing": [], "value_labels": [], "not_plain": []}
    for column in parsed["columns"]:
        name, values = column["name"], column["values"]
        if values is None:
            remarks["not_plain"].append(name)
            continue
        try:
            values = with_times_spelt(column)
        except ValueError:
            notices.append(Notice("warning", Message("dates.not_dates", column=name)))
        if lacks_zone(column):
            notices.append(Notice("warning", Message("dates.local_zone", column=name)))
        names.append(name)
        columns.append(values)
        if column.get("label") and column["label"] != name:
            remarks["variable_labels"].append(f"{name} = {column['label']}")
        if column.get("declared_missing"):
            remarks["declared_missing"].append(f"{name} ({column['declared_missing']})")
        labels = dict(column.get("value_labels", ()))
        present = {value for value in values if value is not None and value != ""} if labels else set()
        labelled = sorted(present & set(labels))
        if 2 * len(labelled) > len(present):
            names.append(f"{name} (label)")
            columns.append([labels.get(value, value) for value in values])
            remarks["value_labels"].append(name)
        elif labelled:
            pairs = [f"{cell_text(value)} = {labels[value]}" for value in labelled]
            notices.append(Notice("warning", Message("reading.some_labelled", column=name, pairs=pairs)))
    notices += [Notice("info", Message(f"reading.{key}", columns=listed)) for key, listed in remarks.items() if listed]
    rows = parsed["rows"] if names or "shapes" in parsed else 0
    table = attribute_table(names, columns, rows, Understood(package), options).noting(*notices)
    if "shapes" not in parsed:
        return table
    from gwdash.reading.spatial.r_shapes import with_r_shapes  # slow to load

    return with_r_shapes(table, parsed["shapes"], parsed["crs"])
