"""Tables in HTML and in Excel 2003's XML, which web sites hand out under the name .xls."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import TextIO

from gwdash.reading.cells import STORED_MARK
from gwdash.reading.grid import Merge, NumberedRow
from gwdash.reading.limits import LAYOUT_ROWS, MAX_COLUMNS, check_cells, check_shape
from gwdash.texts import Message, UserError

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_BLOCK_CHARACTERS = 2**22
_MOST_TABLES = 1000


@dataclass
class MarkupTable:
    name: str
    records: list[NumberedRow] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    covered_until: dict[int, int] = field(default_factory=dict)
    """For a column, the last row that a merged cell above reaches."""


def holds_markup_table(sample: str) -> bool:
    return sample.lstrip().startswith("<") and bool(re.search(r"<(?:\w+:)?(?:html|table|workbook)\b", sample, re.I))


def read_markup(text: TextIO) -> dict[str, MarkupTable]:
    """Every table by name. Links, entities and scripts are never followed."""
    parser = _TableParser()
    while block := text.read(_BLOCK_CHARACTERS):
        parser.feed(block)
    # Not `close()`, which takes quadratic time over a tail of unfinished tags.
    parser.end_cell()
    tables = {table.name: table for table in parser.tables if table.records}
    if not tables:
        raise UserError(Message("reading.no_markup_table"))
    return tables


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[MarkupTable] = []
        self._open: list[MarkupTable] = []
        self._sheet_name = ""
        self._cell: list[str] | None = None
        self._span = 1
        self._inside = ""
        self._cell_count = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        attributes = {name.rpartition(":")[2]: value or "" for name, value in attrs}
        if tag in ("table", "tr", "row", "td", "th", "cell"):
            self.end_cell()
        if tag == "worksheet":
            self._sheet_name = attributes.get("name", "")
        elif tag == "table" and len(self.tables) < _MOST_TABLES:
            self.tables.append(MarkupTable(self._sheet_name or str(len(self.tables) + 1)))
            self._open.append(self.tables[-1])
        elif tag in ("tr", "row") and self._open:
            records = self._open[-1].records
            following = records[-1][0] + 1 if records else 1
            records.append((max(following, _number(attributes, "index", 0)), []))
        elif tag in ("td", "th", "cell") and self._open and self._open[-1].records:
            self._start_cell(self._open[-1], attributes)
        elif tag in ("sup", "script", "style", "comment"):
            self._inside = tag
        elif self._cell is not None and tag in ("br", "p", "div"):
            self._cell.append(" ")
        elif self._cell is not None and tag == "data" and attributes.get("type") == "Number":
            self._cell[:] = [STORED_MARK]

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("table", "tr", "row", "td", "th", "cell"):
            self.end_cell()
        if tag == "table" and self._open:
            self._open.pop()
        elif tag == self._inside:
            self._inside = ""

    def handle_data(self, data: str) -> None:
        if self._cell is not None and self._inside in ("", "sup"):
            # A footnote's number must not become one more digit of the value.
            self._cell.append(data.translate(_SUPERSCRIPTS) if self._inside else data)

    def end_cell(self) -> None:
        if self._cell is not None:
            self._open[-1].records[-1][1][-self._span] = re.sub(r"[ \t\n]+", " ", "".join(self._cell))
            self._cell = None

    def _start_cell(self, table: MarkupTable, attributes: dict[str, str]) -> None:
        number, cells = table.records[-1]
        left = max(len(cells), _number(attributes, "index", 0) - 1)
        while table.covered_until.get(left, 0) >= number:
            left += 1
        across = min(MAX_COLUMNS, max(1, _number(attributes, "colspan", 1 + _number(attributes, "mergeacross", 0))))
        down = max(1, _number(attributes, "rowspan", 1 + _number(attributes, "mergedown", 0)))
        self._cell_count += left + across - len(cells)
        check_shape(len(table.records) - LAYOUT_ROWS, left + 1)
        check_cells(self._cell_count)
        cells.extend([""] * (left + across - len(cells)))
        if across > 1 or down > 1:
            table.merges.append(Merge(number, number + down - 1, left, left + across - 1))
        if down > 1:
            table.covered_until.update(dict.fromkeys(range(left, left + across), number + down - 1))
        self._cell, self._span = [], across


def _number(attributes: dict[str, str], name: str, default: int) -> int:
    value = attributes.get(name, "")
    return int(value) if re.fullmatch(r"[0-9]{1,7}", value) else default
