"""A quick pass over an xlsx sheet's XML for what the parser would not report, or would report too late."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from gwdash.reading.archive import unpack
from gwdash.reading.limits import LAYOUT_ROWS, MAX_COLUMNS, MAX_ROWS, MEGABYTE
from gwdash.texts import Message, Notice, UserError

_BOOK, _RELATIONS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
# Cells with content, from column BXA or from row 500,000 on. Formatting alone may reach anywhere.
_FAR_CELL = re.compile(
    rb' r="((?:B[X-Z][A-Z]|[C-Z][A-Z]{2})\d{1,9}|[A-Z]{1,3}(?:[5-9]\d{5}|\d{7,9}))"[^<>]{0,200}(?<!/)><(?!/)'
)
_ERROR = re.compile(rb' t="e"')
_FORMULA = re.compile(rb"<f[ >]")
_NO_RESULT = re.compile(rb"<f(?: [^<>]{0,200})?(?:/>|>[^<]{0,9000}</f>)(?:<v ?/>|<v></v>)?</c>")
_ZERO_RESULT = re.compile(rb"</f><v>0</v>")
_CELL_START = re.compile(rb'<c r="([A-Z]+\d+)"([^<>]*)>')
_CELLS_NAMED = 1000


def survey_sheet(archive: zipfile.ZipFile, sheet: str) -> list[Notice]:
    """Refuse a sheet that reaches past the limits; report error cells, and formulas that were never calculated."""
    member = _sheet_member(archive, sheet)
    if member is None:
        return []
    errors: list[str] = []
    uncalculated: list[str] = []
    formulas = zeros = 0
    for block in _blocks(archive, member):
        for cell in _FAR_CELL.finditer(block):
            _check_reach(cell[1].decode())
        errors += _references(block, _ERROR, _CELLS_NAMED - len(errors))
        uncalculated += _references(block, _NO_RESULT, _CELLS_NAMED - len(uncalculated))
        formulas += len(_FORMULA.findall(block))
        zeros += len(_ZERO_RESULT.findall(block))
    notices = [Notice("warning", Message("reading.error_cells", cells=errors))] if errors else []
    if uncalculated:
        notices.append(Notice("warning", Message("reading.uncalculated", cells=uncalculated)))
    # Programs that cannot calculate store 0 for every formula, and ask Excel to do it on opening.
    if zeros == formulas > 0 and b'fullCalcOnLoad="1"' in unpack(archive, archive.getinfo(_BOOK)):
        notices.append(Notice("warning", Message("reading.formulas_all_zero")))
    return notices


def _sheet_member(archive: zipfile.ZipFile, sheet: str) -> zipfile.ZipInfo | None:
    members = {member.filename: member for member in archive.infolist()}
    if any(name not in members or members[name].file_size > 16 * MEGABYTE for name in (_BOOK, _RELATIONS)):
        return None
    book, relations = (ElementTree.fromstring(unpack(archive, members[name])) for name in (_BOOK, _RELATIONS))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    for element in book.iterfind(".//{*}sheet"):
        if element.get("name") == sheet:
            target = next((targets.get(value, "") for key, value in element.items() if key.endswith("}id")), "")
            return members.get(target[1:] if target.startswith("/") else f"xl/{target}")
    return None


def _blocks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """The XML in pieces that end where a cell does."""
    rest = b""
    with archive.open(member) as stream:
        while block := stream.read(4 * MEGABYTE):
            whole, cell_end, tail = block.rpartition(b"</c>")
            yield rest + whole + cell_end
            rest = tail
    yield rest


def _check_reach(reference: str) -> None:
    letters = reference.rstrip("0123456789")
    column = sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
    if column > MAX_COLUMNS or int(reference[len(letters) :]) > MAX_ROWS + LAYOUT_ROWS:
        raise UserError(Message("reading.far_cell", cell=reference, rows=MAX_ROWS, columns=MAX_COLUMNS))


def _references(block: bytes, pattern: re.Pattern[bytes], most: int) -> list[str]:
    references = []
    for _, found in zip(range(most), pattern.finditer(block), strict=False):
        start = _CELL_START.match(block, max(0, block.rfind(b"<c ", 0, found.start())))
        # A formula may rightly come to empty text.
        if start and b't="str"' not in start[2]:
            references.append(start[1].decode())
    return references
