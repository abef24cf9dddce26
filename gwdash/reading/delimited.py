"""Text with separators: CSV, TSV, aligned columns and pasted cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TextIO

from gwdash.reading.grid import Grid, NumberedRow, build_grid, is_blank
from gwdash.reading.limits import LAYOUT_ROWS, MAX_COLUMNS, MAX_ROWS, check_shape, too_many_rows
from gwdash.reading.words import SERIAL_HEADER
from gwdash.texts import Message, Notice, UserError

# Room for a detailed polygon written into a cell.
_LONGEST_LINE = 2**24
# Blank lines are no rows, and Excel may save a million of them.
_MOST_LINES = 2_200_000
_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 2**20
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_SPACED_FIELD = re.compile(r'"([^"]*)"|(\S+)')
_WORD = re.compile(r"(?!NA$)[^\W\d]")
_NUMBER = re.compile(r"[-–−\d.,%…]+|NA")

csv.field_size_limit(_LONGEST_LINE)


def read_delimited(open_text: Callable[[], TextIO], separator: str | None) -> tuple[Grid, str, list[Notice]]:
    """The cells, and the separator: the user's, else that of a `sep=` line, else the one that fits best."""
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise UserError(Message("reading.bad_separator", separator=separator))
    sample = _sample(open_text())
    declared = _DECLARATION.fullmatch(sample[0]) if sample else None
    sample = sample[bool(declared) :]
    separator = separator or (declared[1] if declared else find_separator(sample))
    split = _best_spacing(sample) if separator == " " else None
    notices: list[Notice] = []

    def records() -> Iterator[NumberedRow]:
        lines = islice(_lines(open_text()), bool(declared), None)
        rows = map(split, lines) if split else _rows(lines, separator, notices)
        return enumerate(rows, 1 + bool(declared))

    _refuse_too_long(open_text(), records)
    notices.clear()
    return build_grid(_with_row_names(records(), separator, notices)), separator, notices


def find_separator(sample: list[str]) -> str:
    """The one that gives most lines the same number of cells. The comma comes last: it is a decimal mark too."""
    scores = {mark: _regularity(list(csv.reader(sample, delimiter=mark, skipinitialspace=True))) for mark in "\t;|,"}
    best = max(scores, key=scores.__getitem__)
    if scores[best] == 1 and best != ",":
        return best
    spaced = _spaced_regularity(sample, _best_spacing(sample))
    lined_up_with_tabs = best == "\t" and _spaced_regularity(sample, _at_wide_gaps) == 1
    decimal_commas_only = best == "," and not any(re.search(r"[^\d\s],|,\D", line) for line in sample)
    if spaced > scores[best] and (scores[best] == 0 or lined_up_with_tabs or decimal_commas_only):
        return " "
    return best if scores[best] else ","


def _sample(text: TextIO) -> list[str]:
    lines, characters = [], 0
    for line in _lines(text):
        characters += len(line)
        if line.strip():
            lines.append(line)
        if len(lines) == _SAMPLE_LINES or characters > _SAMPLE_CHARACTERS:
            break
    return lines


def _regularity(rows: list[list[str]]) -> float:
    rows = [row for row in rows if not is_blank(row)]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0.0
    width, count = widths.most_common(1)[0]
    split = widths.total()
    if split < min(2, len(rows)):
        return 0.0
    # Cells that still hold a tab or a semicolon were probably cut at the wrong mark.
    cells = [cell for row in rows if len(row) == width for cell in row]
    unsplit = sum("\t" in cell or ";" in cell for cell in cells) / len(cells)
    return (count + split) / (2 * len(rows)) * (1 - unsplit / 2)


def _spaced_regularity(sample: list[str], split: Callable[[str], list[str]]) -> float:
    return _regularity([split(line) for line in sample])


def _best_spacing(sample: list[str]) -> Callable[[str], list[str]]:
    return max((_at_spaces, _at_wide_gaps, _around_name), key=lambda split: _spaced_regularity(sample, split))


def _at_spaces(line: str) -> list[str]:
    return [field[1] or field[2] or "" for field in islice(_SPACED_FIELD.finditer(line), MAX_COLUMNS + 1)]


def _at_wide_gaps(line: str) -> list[str]:
    """Columns are set apart by tabs or two spaces, so a single space belongs to a name."""
    return re.split(r"\s{2,}|\t", line.strip(), maxsplit=MAX_COLUMNS)


def _around_name(line: str) -> list[str]:
    """Text copied from a PDF has single spaces throughout. The first run of words in a row of numbers is its name."""
    cells = _at_spaces(line)
    is_word = [bool(_WORD.match(cell)) for cell in cells]
    if True not in is_word or not _NUMBER.fullmatch(cells[-1]):
        return cells
    start = is_word.index(True)
    end = is_word.index(False, start)
    start -= start == 1 and cells[0].endswith(".")  # 01. Cilacap
    return [*cells[:start], " ".join(cells[start:end]), *cells[end:]]


def _lines(text: TextIO) -> Iterator[str]:
    for count, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
        if count > _MOST_LINES:
            raise too_many_rows()
        if len(line) == _LONGEST_LINE:
            raise UserError(Message("reading.line_too_long", row=count, limit=MAX_COLUMNS))
        yield line


def _rows(lines: Iterable[str], separator: str, notices: list[Notice]) -> Iterator[list[str]]:
    """Split lines into cells. A quotation mark left open would swallow the rows after it, so that is looked for."""
    consumed: list[str] = []

    def watched() -> Iterator[str]:
        for line in lines:
            consumed.append(line)
            yield line

    number = 0
    try:
        for number, row in enumerate(csv.reader(watched(), delimiter=separator, skipinitialspace=True), 1):
            if len(consumed) > 1 or (row and row[-1].endswith("\n")):
                _check_quotes(consumed, row, number, separator, notices)
            consumed.clear()
            yield row
    except csv.Error as error:
        raise UserError(Message("reading.open_quote", row=number + 1)) from error


def _check_quotes(lines: list[str], row: list[str], number: int, separator: str, notices: list[Notice]) -> None:
    try:
        list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise UserError(Message("reading.open_quote", row=number)) from error
    if not notices and any("\n" in cell and cell.count(separator) >= len(row) - 1 > 0 for cell in row):
        notices.append(Notice("warning", Message("reading.rows_in_a_cell", row=number)))


def _refuse_too_long(text: TextIO, records: Callable[[], Iterator[NumberedRow]]) -> None:
    """Count before storing anything, so that the refusal is quick and needs no memory."""
    line_count = 0
    while line_count <= MAX_ROWS + LAYOUT_ROWS:
        block = text.read(_SAMPLE_CHARACTERS)
        if not block:
            return
        line_count += block.count("\n")
    filled = (cells for _, cells in records() if not is_blank(cells))
    check_shape(sum(1 for _ in islice(filled, LAYOUT_ROWS, MAX_ROWS + LAYOUT_ROWS + 1)), 0)


def _with_row_names(records: Iterator[NumberedRow], separator: str, notices: list[Notice]) -> Iterator[NumberedRow]:
    """R writes no header over its row names, which leaves the header one cell short of every row."""
    first = list(islice(records, _SAMPLE_LINES))
    filled = [cells for _, cells in first if not is_blank(cells)]
    if len(filled) > 2 and _lacks_first_header(filled[0], filled[1:], separator):
        filled[0].insert(0, "")
        notices.append(Notice("info", Message("reading.row_names")))
    yield from first
    yield from records


def _lacks_first_header(header: list[str], rows: list[list[str]], separator: str) -> bool:
    if len(header) < 2 or not all(header) or SERIAL_HEADER.fullmatch(header[0]):
        return False
    if any(len(row) != len(header) + 1 for row in rows) or not any(row[-1].strip() for row in rows):
        return False
    names = [row[0] for row in rows]
    # With commas or spaces, a decimal comma or a name of two words lengthens each row in just the same way.
    return len(set(names)) == len(names) and (separator not in ", " or all(name.isdigit() for name in names))
