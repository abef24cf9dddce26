import io
import zipfile

import pytest
import xlsxwriter

from gwdash.reading import ReadOptions, Upload, read
from gwdash.texts import LANGUAGES, Translator, UserError


def table_of(content, name="data.csv", **options):
    """Read, and check that all that is said about the table can be said in both languages."""
    table = read([Upload(name, content.encode() if isinstance(content, str) else content)], ReadOptions(**options))
    for language in LANGUAGES:
        for said in (*table.notices, *table.questions):
            assert Translator(language)(said.message)
    return table


def refusal(content, name="data.csv", **options):
    with pytest.raises(UserError) as caught:
        table_of(content, name, **options)
    assert all(Translator(language)(caught.value.message) for language in LANGUAGES)
    return caught.value.message


def columns_of(table):
    """With None for a gap, so that it can be compared."""
    return {name: [None if value != value else value for value in column] for name, column in table.frame.items()}


def notices_of(table):
    return {notice.message.key.partition(".")[2]: notice.message.values for notice in table.notices}


def reasons_of(table):
    return {row.row: row.reason for row in table.set_aside}


def workbook(sheets, finish=None):
    """An xlsx file from rows by sheet name. `finish` gets the workbook, to add what rows cannot hold."""
    stream = io.BytesIO()
    settings = {"in_memory": True, "strings_to_formulas": False, "default_date_format": "dd/mm/yyyy"}
    with xlsxwriter.Workbook(stream, settings) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if finish:
            finish(book)
    return stream.getvalue()


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def edited(content, member, old, new):
    """A zip with something replaced in one member."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[member]
    return zipped(members | {member: members[member].replace(old, new)})
