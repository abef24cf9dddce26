"""What the reader is given: files, and the user's corrections to its guesses."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal

from gwdash.reading.limits import MAX_ROWS
from gwdash.texts import Message, UserError

DecimalMark = Literal[".", ","]
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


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
    places_across: bool = False
    """The places head the columns. Rows are then numbered as the file's columns."""
    where: tuple[str, ...] = ()
    """Each is COLUMN=VALUE. A row is kept if, for every column named, it has one of the values."""
    spread: tuple[str, ...] = ()
    """In a long table, the columns whose values become headers. `arranging` follows this, `where` and the next."""
    periods_across: bool = False
    """The periods head the columns. A place's rows, one for each period, then share its number."""


def parse_rows(typed: str) -> tuple[int, ...]:
    """Row numbers from text such as "5, 40-42"."""
    rows: set[int] = set()
    for part in re.findall(r"[^\s,;]+", re.sub(r" ?[-–] ?", "-", typed)):
        span = re.fullmatch(r"([0-9]{1,7})(?:-([0-9]{1,7}))?", part)
        if not span or not 0 <= int(span[2] or span[1]) - int(span[1]) <= MAX_ROWS:
            raise UserError(Message("reading.bad_rows", typed=typed))
        rows.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return tuple(sorted(rows))


def parse_header_rows(typed: str) -> tuple[int, int] | None:
    rows = parse_rows(typed)
    return (rows[0], rows[-1]) if rows else None


def format_rows(rows: Iterable[int]) -> str:
    """The reverse of `parse_rows`."""
    runs = [[row for _, row in run] for _, run in groupby(enumerate(sorted(rows)), lambda pair: pair[1] - pair[0])]
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)
