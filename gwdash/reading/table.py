"""What the reader returns: the table, and an account of how it was understood."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.reading.options import DecimalMark
from gwdash.texts import Message, Notice, UserError

if TYPE_CHECKING:
    import geopandas as gpd

SetAsideReason = Literal["title", "numbering", "section", "total", "repeated_header", "note", "other_table", "dropped"]
Reading = Literal["thousands", "decimal"]


@dataclass(frozen=True)
class Cell:
    row: int
    text: str

    @property
    def message(self) -> Message:
        return Message("reading.cell", text=self.text, row=self.row)


@dataclass(frozen=True)
class SetAside:
    """A row of the file that is neither header nor data. `ReadOptions.keep_rows` takes it back."""

    row: int
    reason: SetAsideReason
    text: str

    @property
    def why(self) -> Message:
        return Message(f"reading.reason_{self.reason}")


@dataclass(frozen=True)
class MarkQuestion:
    """Cells such as 1.033, whose mark may set off thousands or decimals. The table holds the likelier reading."""

    column: str
    cells: tuple[Cell, ...]
    likelier: Reading
    example: float
    """The first cell, read as a decimal."""
    spread_into: tuple[str, ...] = ()
    """The columns that hold this one's values, once a long table has been made wide."""

    @property
    def message(self) -> Message:
        return Message(
            f"reading.question_{self.likelier}", column=self.column, cells=[cell.message for cell in self.cells]
        )


@dataclass(frozen=True)
class Understood:
    """The choices made, by the reader or by the user. None where one does not apply to the format."""

    format: str
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal_marks: tuple[DecimalMark, ...] = ()
    header_rows: tuple[int, int] | None = None
    title: str = ""
    """The line above the header, if there is one."""


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    """The file's name."""
    frame: pd.DataFrame
    """Unique string headers and a range index. A column is float64 or text; a gap is NaN."""
    row_numbers: NDArray[np.int64]
    """Each row's number in the file, from 1."""
    understood: Understood
    geometry: "gpd.GeoSeries | None" = None
    """A valid shape or None for each row, in the file's own CRS, which may be None."""
    sections: tuple[str, ...] = ()
    """For each row the section row above it, such as "Kabupaten" or "Kota", or "". Empty if there are none."""
    notices: tuple[Notice, ...] = ()
    set_aside: tuple[SetAside, ...] = ()
    questions: tuple[MarkQuestion, ...] = ()
    sheets: tuple[str, ...] = ()
    """All that `ReadOptions.sheet` may name."""
    whole: "Table | None" = None
    """The table as it was read, before rows were chosen by value or spread into columns."""
    joined_titles: dict[str, str] = field(default_factory=dict)
    """For each column that another table brought, what `title_of` gave there."""

    @property
    def titles(self) -> str:
        """All the lines above the header, as one."""
        return " ".join(one.text for one in self.set_aside if one.reason == "title") or self.understood.title

    def title_of(self, column: str) -> str:
        """That of the table which a column came from. BPS's downloads have it as the file's name."""
        return self.joined_titles.get(column, f"{self.titles} {self.name}".strip())

    def take(self, rows: NDArray[np.intp]) -> Self:
        """The same table with only the rows at these positions."""
        return replace(
            self,
            frame=self.frame.iloc[rows].reset_index(drop=True),
            row_numbers=self.row_numbers[rows],
            geometry=None if self.geometry is None else self.geometry.iloc[rows].reset_index(drop=True),
            sections=tuple(self.sections[row] for row in rows) if self.sections else (),
        )

    def noting(self, *notices: Notice) -> Self:
        return replace(self, notices=(*self.notices, *notices))

    def require(self, *columns: str) -> None:
        for column in columns:
            if column not in self.frame:
                raise UserError(Message("reading.no_column", column=column, columns=list(self.frame)))


def cell_text(value: float | str) -> str:
    """A cell of a table's frame as plain text: 2022 and not 2022.0, and nothing for a gap."""
    if isinstance(value, str):
        return value
    return "" if math.isnan(value) else repr(float(value) + 0.0).removesuffix(".0")
