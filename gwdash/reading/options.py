"""What the reader is given: files, and the user's corrections to its guesses."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, Self

DecimalMark = Literal[".", ","]


@dataclass(frozen=True)
class Upload:
    """A file's bytes. The name is only shown, and never used as a path."""

    name: str
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class ReadOptions:
    """None, or an empty tuple, leaves the choice to the reader. Rows are numbered as in the file, from 1."""

    sheet: str | None = None
    """A sheet, a layer, or a file inside a zip."""
    encoding: str | None = None
    separator: str | None = None
    """One character; a space stands for any run of spaces."""
    decimal: DecimalMark | None = None
    """Settles cells such as 1.033 in every column that is not named below."""
    header_rows: tuple[int, int] | None = None
    """The first and the last. (0, 0) means that there is no header."""
    keep_rows: tuple[int, ...] = ()
    drop_rows: tuple[int, ...] = ()
    thousands_columns: tuple[str, ...] = ()
    """Columns in which 1.033 or 1,033 is one thousand and thirty-three."""
    decimal_columns: tuple[str, ...] = ()
    """Columns in which it is a little over one."""
    number_columns: tuple[str, ...] = ()
    """Columns to read as numbers, any other text in them as missing."""
    text_columns: tuple[str, ...] = ()
    """Columns to keep as typed."""
    dash_is_zero: bool = False
    """Read a lone dash among numbers as 0 instead of missing."""

    def to_json(self) -> dict[str, Any]:
        return {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        values: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value for name, value in stored.items()
        }
        return cls(**values)
