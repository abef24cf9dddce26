"""Lays a table's columns out across the page, and writes them as Word's XML.

python-docx looks a cell up anew for every write, which takes minutes for the tables of 514 places.
"""

import re
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self
from xml.sax.saxutils import escape

import numpy as np
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from gwdash.analysis.report.table import Column
from gwdash.cancelling import checkpoint
from gwdash.exports.cells import printable
from gwdash.exports.word.styles import TABLE_POINTS, TABLE_STYLE, TEXT_WIDTH
from gwdash.texts import Translator
from gwdash.texts.translator import NO_NUMBER

# Widths are in Word's twips. A digit of Times New Roman is half as wide as the type is high.
_PAGE = TEXT_WIDTH.twips
_DIGIT = 10 * TABLE_POINTS
_PADDING = 210
_WRAPS_AT, _SHORT_CELL, _LONGEST_WORD = 13, 18, 26
_WIDTHS = dict.fromkeys(" .,:;ijlt", 0.55) | dict.fromkeys("()-frs", 0.7) | dict.fromkeys("acez", 0.9)
_WIDTHS |= dict.fromkeys("mw%", 1.6)
_KEPT_ON_ONE_PAGE = 16
_SENTENCE, _LONG_CELL = 40, 400
_MOST_DECIMALS = 7
_MINUS = re.compile(r"(?<= )-(?=\d)")
_TEXT = '<w:t xml:space="preserve">'


@dataclass(frozen=True)
class WrittenColumn:
    header: str
    cells: list[str]
    is_numeric: bool
    least: int
    """The width that breaks no word or number."""
    ideal: int
    """The width that breaks no cell."""

    @classmethod
    def of(cls, column: Column, rows: int, t: Translator) -> Self:
        shown = Column(column.header, column.cells[:rows], column.spec or _common_decimals(column.cells[:rows]))
        header, cells = printable(t.text(column.header)), [printable(cell) for cell in shown.written(t)]
        is_numeric = all(map(_is_number, shown.cells))
        longest = max(map(_width, cells), default=0)
        word = max((_width(word) for cell in cells for word in cell.split()), default=0)
        heading = 1.1 * max(map(_width, header.split()), default=0)
        unbroken = is_numeric or longest <= _SHORT_CELL
        least = max(longest if unbroken else max(word, _WRAPS_AT), heading)
        least = min(least, _LONGEST_WORD)
        ideal = max(least, longest, min(1.1 * _width(header), _WRAPS_AT))
        return cls(header, cells, is_numeric, *(round(_DIGIT * width) + _PADDING for width in (least, ideal)))


def _common_decimals(cells: Any) -> str:
    """A format that lines up a long column of like-sized numbers, with four digits for a typical one; else none."""
    if not isinstance(cells, np.ndarray) or cells.dtype.kind != "f" or len(cells) <= _KEPT_ON_ONE_PAGE:
        return ""
    sizes = np.abs(cells[np.isfinite(cells) & (cells != 0)])
    if (sizes == np.round(sizes)).all():
        return ""
    typical, smallest = np.floor(np.log10([np.median(sizes), sizes.min()]))
    decimals = int(max(2, 3 - typical, 1 - smallest))
    return f",.{decimals}f" if decimals <= _MOST_DECIMALS else ""


def _is_number(cell: Any) -> bool:
    return cell is None or (isinstance(cell, Real) and not isinstance(cell, bool | np.bool_))


def _width(text: str) -> float:
    """In digits, roughly."""
    return sum(_WIDTHS.get(character, 1.4 if character.isupper() else 1.0) for character in text[:120])


def set_apart(columns: list[WrittenColumn]) -> tuple[list[WrittenColumn], WrittenColumn | None]:
    """A last column of sentences would be squeezed, so each of its cells gets a line of the page's width."""
    *others, last = columns
    is_squeezed = sum(column.ideal for column in others) + min(last.ideal, _PAGE // 2) > _PAGE
    is_prose = not last.is_numeric and max(map(len, last.cells), default=0) > _SENTENCE
    return (
        (others, last)
        if len(others) > 2 and is_prose and (is_squeezed or last.ideal >= _PAGE // 2)
        else (columns, None)
    )


def across_pages(columns: list[WrittenColumn]) -> list[list[WrittenColumn]]:
    """As few parts as fit the page, of about equal size. Each repeats the first column, which names the rows."""
    first, *rest = columns
    for count in range(1, len(rest)):
        parts = [[first, *(rest[i] for i in chosen)] for chosen in np.array_split(np.arange(len(rest)), count)]
        if all(sum(column.least for column in part) <= _PAGE for part in parts):
            return parts
    return [[first, column] for column in rest] or [columns]


def _widths(columns: list[WrittenColumn]) -> list[int]:
    least, ideal = np.array([(column.least, column.ideal) for column in columns], dtype=float).T
    if ideal.sum() > _PAGE > least.sum():
        # Columns that are only a little short get all they need; those of running text share the rest.
        wanted, spare = ideal - least, _PAGE - least.sum()
        modest = wanted <= spare / (2 * np.count_nonzero(wanted))
        share = (spare - wanted[modest].sum()) / wanted[~modest].sum()
        ideal = least + wanted * np.where(modest, 1, share)
    return [int(width) for width in ideal * _PAGE / ideal.sum()]


def table_element(columns: list[WrittenColumn], beneath: WrittenColumn | None, *, has_notes: bool) -> Any:
    widths, rows = _widths(columns), list(zip(*(column.cells for column in columns), strict=True))
    is_small = len(rows) <= _KEPT_ON_ONE_PAGE and sum(len(cell) for cells in rows for cell in cells) < 3 * _LONG_CELL

    def row(cells: Any, *, with_next: bool, is_header: bool = False) -> str:
        checkpoint()
        whole = "<w:cantSplit/>" if max(map(len, cells)) < _LONG_CELL else ""
        written = (
            _cell(text, width, column.is_numeric, with_next, is_header)
            for text, width, column in zip(cells, widths, columns, strict=True)
        )
        return f"<w:tr><w:trPr>{whole}{'<w:tblHeader/>' * is_header}</w:trPr>{''.join(written)}</w:tr>"

    header = row([column.header for column in columns], with_next=True, is_header=True)
    body = ""
    for number, cells in enumerate(rows, 1):
        with_next = has_notes if number == len(rows) else is_small or number in (1, 2, len(rows) - 1)
        text = beneath.cells[number - 1] if beneath else NO_NUMBER
        body += row(cells, with_next=with_next or text != NO_NUMBER)
        if beneath and text != NO_NUMBER:
            text = f"{beneath.header}: {text}"
            body += (
                f"<w:tr>{_cell(text, _PAGE, False, with_next and len(text) < _LONG_CELL, False, len(columns))}</w:tr>"
            )
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return parse_xml(
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblStyle w:val="{TABLE_STYLE}"/><w:tblW w:w="{_PAGE}" w:type="dxa"/>'
        '<w:tblLayout w:type="fixed"/><w:tblLook w:val="0020" w:firstRow="1"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{header}{body}</w:tbl>"
    )


def _cell(text: str, width: int, is_numeric: bool, with_next: bool, is_header: bool, span: int = 0) -> str:
    style = "TableSentence" if span else "TableNumber" if is_numeric else "TableText"
    spanning = f'<w:gridSpan w:val="{span}"/>' if span else ""
    # A line that broke after a minus sign would leave its number looking positive.
    content = escape(text) if is_numeric else _MINUS.sub(f"</w:t><w:noBreakHyphen/>{_TEXT}", escape(text))
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{spanning}</w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{"<w:keepNext/>" * with_next}</w:pPr>'
        f"<w:r>{'<w:rPr><w:b/></w:rPr>' * is_header}{_TEXT}{content}</w:t></w:r></w:p></w:tc>"
    )
