"""xlsx, xls and ods workbooks.

The library that parses them holds a sheet as a full rectangle, and ends the whole process when a damaged file or one
far-away cell makes it ask for too much memory. So it runs in a process of its own, which is watched.
"""

from collections.abc import Generator
from contextlib import closing
from typing import Any

from gwdash.reading import workbook_process
from gwdash.reading.cells import STORED_MARK
from gwdash.reading.grid import Grid, Merge, build_grid
from gwdash.reading.watched import Stopped, replies
from gwdash.texts import Message, UserError

_MEMORY_PER_BYTE = 8
_REFUSALS = {None: "reading.sheet_too_spread", workbook_process.PASSWORD_EXIT: "reading.password"}


def sheet_names(content: bytes, unpacked_size: int) -> list[str]:
    """Visible sheets first."""
    (names,) = _replies(content, unpacked_size, None)
    return list(names)


def read_sheet(content: bytes, unpacked_size: int, sheet: str) -> Grid:
    with closing(_replies(content, unpacked_size, sheet)) as lines:
        next(lines)
        merges = [Merge(*corners) for corners in next(lines)]
        return build_grid((record for batch in lines for record in batch), merges)


def _replies(content: bytes, unpacked_size: int, sheet: str | None) -> Generator[Any, None, None]:
    request, memory = {"sheet": sheet, "stored_mark": STORED_MARK}, _MEMORY_PER_BYTE * unpacked_size
    try:
        yield from replies(workbook_process.__file__, request, content, unpacked_size, memory)
    except Stopped as stopped:
        raise UserError(Message(_REFUSALS.get(stopped.exit_code, "reading.bad_workbook"))) from stopped
