"""How much may be read. Each limit is checked before the memory for it is spent."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from gwdash.texts import Message, UserError

if TYPE_CHECKING:
    from gwdash.reading.options import Upload

MEGABYTE = 2**20
MAX_UPLOAD_BYTES = 200 * MEGABYTE
MAX_BOUNDARY_BYTES = 1024 * MEGABYTE
MAX_UNPACKED_BYTES = 1024 * MEGABYTE
MAX_MEMBERS = 10_000
MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 100_000_000
# Titles, headers and notes do not count as rows, but are only told from data once all is read.
LAYOUT_ROWS = 200


def size_of(uploads: Iterable["Upload"]) -> int:
    return sum(len(upload.content) for upload in uploads)


def check_upload(size: int, most: int = MAX_UPLOAD_BYTES) -> None:
    if size > most:
        raise UserError(Message("reading.too_large", size=size / MEGABYTE, limit=most // MEGABYTE))


def too_many_rows() -> UserError:
    return UserError(Message("reading.too_many_rows", limit=MAX_ROWS))


def check_shape(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise too_many_rows()
    if columns > MAX_COLUMNS:
        raise UserError(Message("reading.too_many_columns", limit=MAX_COLUMNS))
    check_cells(rows * columns)


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise UserError(Message("reading.too_many_cells", limit=MAX_CELLS))
