import datetime
from pathlib import Path

import pytest

from tests.reading.helpers import columns_of, edited, notices_of, reasons_of, refusal, table_of, workbook, zipped

ROWS = [["nama", "y", "x"], ["A", 1.5, 2], ["B", 2.25, 30], ["C", 4, 7]]
SHEET = "xl/worksheets/sheet1.xml"
EXPECTED = {"Wilayah": ["Agam", "Bima", "Cianjur"], "IPM 2020": [70.5, 68.25, 71], "IPM 2021": [71.5, None, 72]}


@pytest.mark.parametrize("extension", ["xls", "ods"])
def test_other_workbook_formats(extension):
    """Both were saved by LibreOffice: a cover, then a table with a merged header that starts in B3."""
    table = table_of((Path(__file__).parent / "files" / f"merged.{extension}").read_bytes(), f"merged.{extension}")
    assert columns_of(table) == EXPECTED
    assert (table.understood.format, table.understood.sheet, table.row_numbers[0]) == (extension, "Data", 5)


def test_html_named_xls():
    page = """<html><table><tr><td>Menu</table><table><tr><td colspan=3>Indeks
    <tr><th rowspan=2>Wilayah<th colspan=2>IPM<tr><th>2020<th>2021
    <tr><td>Agam<td>70,5<sup>1</sup><td>71,5<tr><td>Bima<td>68,25<td>&nbsp;<tr><td><b>Cianjur</b><td>71<td>72</table>"""
    assert columns_of(table_of(page, "bps.xls")) == EXPECTED


def test_excel_2003_xml():
    def row(*cells):
        return "<Row>" + "".join(
            f'<Cell{place}><Data ss:Type="{kind}">{text}</Data></Cell>' for place, kind, text in cells
        )

    rows = row(("", "String", "nama"), ("", "String", "y"), ("", "String", "x"))
    rows += row(("", "String", "A"), (' ss:Index="3"', "Number", "1.033"))
    rows += row(("", "String", "B"), ("", "Number", "4"), ("", "Number", "2.5"))
    content = f'<?xml version="1.0"?><Workbook><Worksheet ss:Name="Data"><Table>{rows}</Table></Worksheet></Workbook>'
    assert columns_of(table_of(content, "a.xls")) == {"nama": ["A", "B"], "y": [None, 4], "x": [1.033, 2.5]}


def test_the_first_sheet_with_a_table_is_chosen():
    contents = [["No", "Judul"], *([number, f"Tabel {number}"] for number in range(1, 9))]
    content = workbook({"Kosong": [], "Sampul": [["Profil"], ["Tahun", 2023]], "Isi": contents, "Data": ROWS})
    table = table_of(content, "a.xlsx")
    assert (table.understood.sheet, table.sheets) == ("Data", ("Kosong", "Sampul", "Isi", "Data"))
    assert "sheet_chosen" in notices_of(table)
    assert list(table_of(content, "a.xlsx", sheet="isi").frame) == ["No", "Judul"]
    assert refusal(content, "a.xlsx", sheet="Lain").key == "reading.no_sheet"


def test_a_hidden_sheet_is_not_preferred():
    def hide(book):
        book.worksheets()[1].activate()
        book.worksheets()[0].hide()

    assert table_of(workbook({"Lama": ROWS, "Baru": ROWS}, hide), "a.xlsx").understood.sheet == "Baru"


def test_merged_cells():
    def merge(book):
        sheet = book.worksheets()[0]
        sheet.merge_range("A1:E1", "Judul tabel")
        sheet.merge_range("C2:D2", "Kasus")
        sheet.merge_range("A4:A5", "Aceh")

    rows = [[], [], ["prov", "kab", "L", "P", "luas"], [None, "Pidie", 1, 2, 5], [None, "Sabang", 3, 9, 4]]
    table = table_of(workbook({"a": [*rows, ["Riau", "Siak", 8, 1, 3]]}, merge), "a.xlsx")
    assert list(table.frame) == ["prov", "kab", "Kasus L", "Kasus P", "luas"]
    assert columns_of(table)["prov"] == ["Aceh", "Aceh", "Riau"]
    assert reasons_of(table) == {1: "title"}


def test_dates_and_truth_values_are_text():
    rows = [["nama", "tanggal", "kota", "y"], ["A", datetime.date(2023, 1, 5), True, "1,5"], ["B", None, False, 2]]
    assert columns_of(table_of(workbook({"a": rows}), "a.xlsx")) == {
        "nama": ["A", "B"],
        "tanggal": ["2023-01-05", None],
        "kota": ["TRUE", "FALSE"],
        "y": [1.5, 2],
    }


def test_formulas():
    def with_result(result):
        return workbook({"a": ROWS}, lambda book: book.worksheets()[0].write_formula("B3", "=C3/D3", None, result))

    assert table_of(with_result(7), "a.xlsx").frame["y"][1] == 7
    failed = table_of(with_result("#DIV/0!"), "a.xlsx")
    assert (columns_of(failed)["y"], notices_of(failed)) == ([1.5, None, 4], {"error_cells": {"cells": ["B3"]}})
    uncalculated = table_of(edited(with_result(7), SHEET, b'<v>7</v></c><c r="C3"', b'<v/></c><c r="C3"'), "a.xlsx")
    assert notices_of(uncalculated) == {"uncalculated": {"cells": ["B3"]}}
    assert "formulas_all_zero" in notices_of(table_of(with_result(0), "a.xlsx"))


def test_percent_text_among_stored_fractions_is_flagged():
    table = table_of(workbook({"a": [["nama", "y"], ["A", 0.15], ["B", "12,5%"], ["C", 0.2]]}), "a.xlsx")
    assert "percent_among_stored" in notices_of(table)


def test_csv_pasted_into_one_column():
    table = table_of(workbook({"a": [["nama,y"], ["A,1.5"], ["B,2"]]}), "a.xlsx")
    assert columns_of(table) == {"nama": ["A", "B"], "y": [1.5, 2]}


def test_tables_in_a_zip():
    content = zipped(
        {"readme.txt": "hello", "d/a.csv": "n,y\nA,1\nB,2", "d/b.xlsx": workbook({"p": ROWS, "q": ROWS[:3]})}
    )
    assert table_of(content, "a.zip").sheets == ("d/b.xlsx: p", "d/b.xlsx: q", "d/a.csv", "readme.txt")
    assert len(table_of(content, "a.zip", sheet="d/b.xlsx: q").frame) == 2
    assert list(table_of(content, "a.zip", sheet="a").frame) == ["n", "y"]
    assert refusal(zipped({"a.docx": "x"}), "a.zip").key == "reading.nothing_in_zip"
