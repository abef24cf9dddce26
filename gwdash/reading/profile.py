"""The broad shape of a grid: which columns hold numbers, which names the rows, and which rows look like data."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from gwdash.reading.cells import Kind, Mask
from gwdash.reading.grid import Grid

_SAMPLE_ROWS = 2000
_COLUMN_NUMBER = re.compile(r"([(\[-]?) ?(\d{1,4}) ?[)\].]?")


@dataclass(frozen=True, eq=False)
class Profile:
    grid: Grid
    core: Mask
    """The table's own columns: not empty, and not notes beside it."""
    numeric: Mask
    name_column: int | None
    filled: NDArray[np.int64]
    """For each row, its cells in core columns; then its numbers, and its words, in numeric columns."""
    numbers: NDArray[np.int64]
    words: NDArray[np.int64]
    full: Mask
    """Rows with about as many values as most."""
    first_column: NDArray[np.intp]
    labels: list[str]
    """Each row's first cell."""

    def is_named(self, position: int) -> bool:
        return self.name_column is not None and bool(self.grid.kinds[position, self.name_column] != Kind.EMPTY)

    def core_row(self, position: int) -> list[str]:
        return [cell for cell, core in zip(self.grid.row(position), self.core, strict=True) if core]

    def is_numbering(self, position: int) -> bool:
        """Whether the row only numbers the columns: (1) (2) (3), which Excel turns into -1 -2 -3, or 1 2 3."""
        if self.filled[position] < 2 or not _COLUMN_NUMBER.fullmatch(self.labels[position]):
            return False
        found = [_COLUMN_NUMBER.match(cell) for cell in self.core_row(position) if cell]
        cells = [cell for cell in found if cell and (cell.end() == len(cell.string) or "=" in cell.string)]
        steps = np.diff([int(cell[2]) for cell in cells])
        if len(cells) < len(found) or cells[0][2] != "1" or (steps < 1).any():
            return False
        in_text_column = (self.grid.kinds[position, self.core & ~self.numeric] >= Kind.WHOLE).any()
        return all(cell[1] in ("(", "[") for cell in cells) or bool(in_text_column and (steps > 1).sum() <= 1)

    def holds_years(self, position: int) -> bool:
        """Whether the row's numbers are all years, in columns whose other values are not."""
        columns = np.flatnonzero(self.numeric & (self.grid.kinds[position] >= Kind.WHOLE))
        if not columns.size or not _are_years(self.grid.row_values(position)[columns]).all():
            return False
        others = np.concatenate([self.grid.columns[column].values[:_SAMPLE_ROWS] for column in columns])
        return bool(_are_years(others).sum() - columns.size < max(1, (np.isfinite(others).sum() - columns.size) / 2))


def make_profile(grid: Grid) -> Profile:
    present = grid.kinds != Kind.EMPTY
    core = _core_columns(present)
    filled = present[:, core].sum(axis=1)
    width = int(core.sum())
    with_numbers = (grid.kinds[:, core] >= Kind.WHOLE).any(axis=1) & (filled >= min(2, width))
    sample = grid.kinds[np.flatnonzero(with_numbers)[:_SAMPLE_ROWS]]
    numeric = core & ((sample >= Kind.MISSING).sum(axis=0) > (sample == Kind.TEXT).sum(axis=0))
    # One number in a column of words makes that row the whole sample.
    numeric &= 4 * (grid.kinds >= Kind.MISSING).sum(axis=0) >= (grid.kinds == Kind.TEXT).sum(axis=0)
    in_numeric = grid.kinds[:, numeric]
    numbers, words = (in_numeric >= Kind.WHOLE).sum(axis=1), (in_numeric == Kind.TEXT).sum(axis=1)
    full = filled >= min(3, _usual(filled))
    if numeric.any():
        values = (in_numeric >= Kind.MISSING).sum(axis=1)
        full &= 2 * values >= max(1, _usual(values))
    first_column = (present & core).argmax(axis=1)
    name_column = _name_column(grid, core & ~numeric, full)
    labels = _labels(grid, first_column)
    return Profile(grid, core, numeric, name_column, filled, numbers, words, full, first_column, labels)


def letters_of(text: pa.Array) -> pa.Array:
    """Lower-case letters alone: "01  N i a s" becomes "nias"."""
    return pc.replace_substring_regex(pc.utf8_lower(text), r"\PL+", "")


def _are_years(values: NDArray[np.float64]) -> Mask:
    return np.asarray((values >= 1900) & (values <= 2100) & (values % 1 == 0))


def _usual(counts: NDArray[np.int64]) -> int:
    """High in the range, since titles and notes may outnumber the rows of a short table."""
    return int(np.quantile(counts, 0.8, method="higher"))


def _core_columns(present: Mask) -> Mask:
    """Without the thinly filled columns that follow an empty one, on the right."""
    counts = present.sum(axis=0)
    core = counts > 0
    last_dense = np.flatnonzero(2 * counts >= counts.max())[-1]
    gaps = np.flatnonzero(~core[last_dense:])
    if gaps.size:
        core[last_dense + gaps[0] :] = False
    return np.asarray(core)


def _name_column(grid: Grid, candidates: Mask, full: Mask) -> int | None:
    """The first column of text with nearly as many different words as any."""
    rows = np.flatnonzero(full)[:_SAMPLE_ROWS]
    variety = {
        int(column): len(letters_of(grid.columns[column].text.take(rows)).unique())
        for column in np.flatnonzero(candidates)
    }
    return next((column for column, count in variety.items() if count >= 0.7 * max(variety.values())), None)


def _labels(grid: Grid, first_column: NDArray[np.intp]) -> list[str]:
    labels = np.empty(len(grid), dtype=object)
    for column in np.unique(first_column):
        rows = np.flatnonzero(first_column == column)
        labels[rows] = grid.columns[column].texts(rows)
    return list(labels)
