"""A sheet of cells, before anything is known about its layout. Every tabular format is first read into one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from gwdash.reading.cells import Cells, Kind, Mask, Positions, examine
from gwdash.reading.limits import LAYOUT_ROWS, check_shape
from gwdash.texts import Message, UserError

NumberedRow = tuple[int, list[str]]
"""A row's number in the file, and its cells."""

_CELLS_AT_ONCE = 200_000
_FEWEST_ROWS_AT_ONCE = 500


@dataclass(frozen=True)
class Merge:
    """Merged cells: rows numbered as in the file, columns from 0, both ends included."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True, eq=False)
class Grid:
    """Blank rows are left out, so a row's position is not its number."""

    columns: list[Cells]
    row_numbers: NDArray[np.int64]
    lengths: NDArray[np.int64]
    """How many cells each row came with."""
    merges: tuple[Merge, ...] = ()

    def __len__(self) -> int:
        return len(self.row_numbers)

    @cached_property
    def kinds(self) -> NDArray[np.int8]:
        return np.stack([column.kinds for column in self.columns]).T

    def row(self, position: int) -> list[str]:
        return [column.text[position].as_py() for column in self.columns]

    def row_values(self, position: int) -> NDArray[np.float64]:
        return np.array([column.values[position] for column in self.columns])

    @cached_property
    def after_blank(self) -> Mask:
        """For each row. Some programs on Windows put a blank line after every row, and those mean nothing."""
        steps = np.diff(self.row_numbers)
        return np.append(False, steps > (2 if len(steps) > 2 and steps.min() > 1 else 1))

    def positions(self, row_numbers: Iterable[int]) -> Positions:
        return np.flatnonzero(np.isin(self.row_numbers, list(row_numbers)))


def is_blank(cells: list[str]) -> bool:
    return not (cells and cells[0].strip()) and not "".join(cells).strip()


def build_grid(records: Iterable[NumberedRow], merges: Iterable[Merge] = ()) -> Grid:
    """Gather rows into columns a batch at a time, so that only one batch is ever held as Python strings."""
    pieces: list[list[pa.Array]] = []
    numbers: list[int] = []
    lengths: list[int] = []
    for batch in _batches(records, numbers, lengths):
        columns = list(zip_longest(*batch, fillvalue=""))
        check_shape(len(numbers) - LAYOUT_ROWS, max(len(columns), len(pieces)))
        pieces.extend([_blanks(len(numbers) - len(batch))] for _ in range(len(columns) - len(pieces)))
        for column, cells in zip_longest(pieces, columns):
            column.append(_blanks(len(batch)) if cells is None else pa.array(cells, pa.string()))
    examined = []
    while pieces:
        examined.append(examine(pa.concat_arrays(pieces.pop(0))))
    grid = Grid(examined, np.array(numbers, dtype=np.int64), np.array(lengths, dtype=np.int64), tuple(merges))
    if not examined or not (grid.kinds != Kind.EMPTY).any():
        raise UserError(Message("reading.empty"))
    return grid


def _batches(records: Iterable[NumberedRow], numbers: list[int], lengths: list[int]) -> Iterator[list[list[str]]]:
    batch: list[list[str]] = []
    width = 0
    for number, cells in records:
        if is_blank(cells):
            continue
        numbers.append(number)
        lengths.append(len(cells))
        if len(cells) > width:
            cells = _without_blank_tail(cells, width)
            width = len(cells)
            check_shape(0, width)
        batch.append(cells)
        if len(batch) * width >= _CELLS_AT_ONCE and len(batch) >= _FEWEST_ROWS_AT_ONCE:
            yield batch
            batch = []
    if batch:
        yield batch


def _without_blank_tail(cells: list[str], shortest: int) -> list[str]:
    """Excel can pad every row with thousands of separators, and those are no columns."""
    length = len(cells)
    if not any(cells[shortest:]):
        return cells[:shortest]
    while not cells[length - 1]:
        length -= 1
    return cells[:length]


def _blanks(count: int) -> pa.Array:
    return pa.repeat("", count)
