import numpy as np
import pytest

from gwdash.reading import Cell, stray_cells
from tests.reading.helpers import columns_of, notices_of, refusal, table_of, workbook


def column(cells, header="y", beside=None, separator=";", **options):
    rows = [["nama", header, "x"]]
    rows += [[f"Desa {chr(65 + row)}", cell, beside[row] if beside else "1"] for row, cell in enumerate(cells)]
    return table_of("\n".join(separator.join(f'"{cell}"' for cell in row) for row in rows), **options)


@pytest.mark.parametrize(
    ("cell", "value", "remark"),
    [
        ("12,5", 12.5, None),
        (",5", 0.5, None),
        ("0.125", 0.125, None),
        ("1234,567", 1234.567, None),
        ("12 105", 12105, None),
        ("12\xa0105,5", 12105.5, None),
        ("1'234", 1234, None),
        ("1.234.567", 1234567, None),
        ("1.234,5", 1234.5, None),
        ("1,234,567.5", 1234567.5, None),
        ("1,5E+03", 1500, None),
        ("1.234e-2", 0.01234, None),
        ("−7,5", -7.5, None),
        ("+3", 3, None),
        ("１２", 12, None),
        ("'15", 15, None),
        ("110.25°", 110.25, None),
        ("(7.5)", -7.5, "brackets"),
        ("7.5-", -7.5, "brackets"),
        ("12,5 %", 12.5, "percent"),
        ("Rp 1.250.000,-", 1250000, "currency"),
        ("-Rp500", -500, "currency"),
        ("12,5**", 12.5, "footnotes"),
        ("12²", 12, "footnotes"),
        ("12 1)", 12, "footnotes"),
        ("-", None, "dashes"),
        ("–", None, "dashes"),
        ("...", None, "missing_signs"),
        ("NA", None, "missing_signs"),
        ("#DIV/0!", None, "missing_signs"),
        ("", None, None),
    ],
)
def test_spellings(cell, value, remark):
    table = column(["4", cell, "9"])
    assert columns_of(table)["y"] == [4, value, 9]
    assert list(notices_of(table)) == ([remark] if remark else [])
    assert not table.questions


@pytest.mark.parametrize("cell", ["12 5", "1.23.4", "1,23,456", "<5", "3-4", "12/5", "inf", "1e999", "--5", "12 org"])
def test_what_is_not_a_number_is_named_and_not_guessed(cell):
    table = column(["4", cell, "9"])
    assert columns_of(table)["y"] == ["4", cell, "9"]
    assert "stray_text" in notices_of(table)
    assert stray_cells(table.frame["y"], table.row_numbers) == (Cell(3, cell),)
    assert columns_of(column(["4", cell, "9"], number_columns=("y",)))["y"] == [4, None, 9]


def test_a_column_of_words_has_no_stray_cells():
    table = column(["desa", "kota", "3", "None", "NA"])
    assert columns_of(table)["y"] == ["desa", "kota", "3", "None", None]
    assert stray_cells(table.frame["y"], table.row_numbers) == ()


def test_both_decimal_marks_in_one_column():
    table = column(["18,98", "20.36", "7"])
    assert columns_of(table)["y"] == [18.98, 20.36, 7]
    assert notices_of(table) == {"mixed_marks": {"columns": ["y"]}}


@pytest.mark.parametrize("mark", ".,")
def test_thousands_among_whole_numbers_are_asked_about(mark):
    cells = ["789", f"1{mark}033", "466", f"2{mark}180"]
    table = column(cells)
    (question,) = table.questions
    assert (question.column, question.likelier, [cell.row for cell in question.cells]) == ("y", "thousands", [3, 5])
    assert columns_of(table)["y"] == [789, 1033, 466, 2180]
    for options, expected in [
        ({"thousands_columns": ("y",)}, 1033),
        ({"decimal_columns": ("y",)}, 1.033),
        ({"decimal": mark}, 1.033),
        ({"decimal": ",.".replace(mark, "")}, 1033),
    ]:
        answered = column(cells, **options)
        assert (answered.frame["y"][1], answered.questions) == (expected, ())


@pytest.mark.parametrize(
    ("cells", "settings", "first", "asked"),
    [
        (["1.033", "2.5", "7"], {}, 1.033, False),
        (["555.984", "1.223.745"], {}, 555984, False),
        (["1.033", "1.200,5"], {}, 1033, False),
        (["110.123", "111.456", "112"], {"header": "Longitude"}, 110.123, False),
        (["110.123", "111.456"], {"separator": ","}, 110.123, False),
        (["110,123", "111,456"], {}, 110.123, True),
        (["110,123", "111,456"], {"beside": ["0,5", "1,25"]}, 110.123, False),
        (["110.123", "111.456"], {"beside": ["0.5", "1.25"]}, 110.123, False),
        (["1.033", "789"], {"beside": ["0,5", "1,25"]}, 1033, False),
        (["555.984", "213.046"], {"header": "Jumlah penduduk", "separator": ","}, 555.984, True),
        (["555.984", "213.046"], {"header": "Jumlah penduduk"}, 555984, True),
        (["555.984", "213.046"], {"header": "Jumlah penduduk (ribu)", "separator": ","}, 555.984, False),
        (["Rp 12.500", "Rp 8.000"], {"separator": ","}, 12500, False),
        (["8.125", "9,48", "7,2"], {}, 8.125, True),
        (["12.345", "11.234", "10.987", "13.111", "12"], {}, 12.345, True),
    ],
)
def test_what_settles_three_digits_after_a_mark(cells, settings, first, asked):
    table = column(cells, **settings)
    assert (table.frame.iloc[0, 1], bool(table.questions)) == (first, asked)


def test_thousands_that_a_spreadsheet_took_for_decimals():
    content = workbook({"a": [["nama", "y"], ["A", 789], ["B", 1.033], ["C", 466], ["D", 2.18], ["E", 1.695]]})
    table = table_of(content, "a.xlsx")
    assert (table.frame["y"][1], table.questions[0].likelier) == (1.033, "decimal")
    assert columns_of(table_of(content, "a.xlsx", thousands_columns=("y",)))["y"] == [789, 1033, 466, 2180, 1695]


def test_decimals_that_a_spreadsheet_took_for_thousands():
    assert notices_of(column(["0.25", "3.456.789", "0.7"]))["lost_decimals"]["cells"][0].values["row"] == 3


def test_stored_numbers_with_three_decimals_are_not_questioned():
    table = table_of(workbook({"a": [["nama", "Jumlah"], ["A", 7.125], ["B", 1.033], ["C", 4]]}), "a.xlsx")
    assert (columns_of(table)["Jumlah"], table.questions) == ([7.125, 1.033, 4], ())


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("y", ["0101", "0102", "1103"]),
        ("Kode wilayah", ["35.01", "35.10", "35.71"]),
        ("y", ["35.07", "35.08", "35.09", "35.10", "35.11", "35.71"]),
        ("NIK", ["3501010101900001", "3501010101900002"]),
    ],
)
def test_codes_stay_as_typed(header, cells):
    assert columns_of(column(cells, header))[header] == cells
    assert column(cells, header, number_columns=(header,)).frame[header].dtype == np.float64


def test_numbers_that_only_resemble_codes():
    assert columns_of(column(["05", "7", "120"]))["y"] == [5, 7, 120]
    assert columns_of(column(["35.01", "28.10", "41.71"]))["y"] == [35.01, 28.1, 41.71]
    assert columns_of(column(["3501.0", "3502.0"], "kode"))["kode"] == [3501, 3502]


def test_overrules():
    assert columns_of(column(["4", "-", "..."], dash_is_zero=True))["y"] == [4, 0, None]
    assert columns_of(column(["4,50", "7"], text_columns=("y",)))["y"] == ["4,50", "7"]
    assert refusal("a,b\nx,1", thousands_columns=("c",)).key == "reading.no_column"


def test_stored_numbers_that_may_all_have_swallowed_their_thousands_are_announced():
    def read(header, others, values=(4.702, 18.951, 2.36, 8.658)):
        rows = [["Nama", header, "Y"], *zip("abcd", values, others, strict=True)]
        return table_of(workbook({"Data": rows}), "a.xlsx")

    counts, measures = (3, 14, 0, 7), (0.5, 1.25, 0.75, 2.5)
    assert notices_of(read("X1", counts))["three_decimals"]["columns"] == ["X1"]
    assert notices_of(read("Jumlah kasus", measures))["three_decimals"]["columns"] == ["Jumlah kasus"]
    assert "three_decimals" not in notices_of(read("X1", measures)) | notices_of(read("Persen", counts))
    assert [one.column for one in read("Kasus", counts, (4.702, 18.951, 812, 8.658)).questions] == ["Kasus"]


AREAS = ["2.049", "4.221", "6.743", "180.27", "5.779", "1.135", "3.161"]


def test_one_stray_decimal_does_not_outweigh_the_rest_of_the_file():
    assert [question.column for question in column(AREAS, beside=["1,5"] * 7).questions] == ["y"]
    assert not column(AREAS, beside=["1.5"] * 7).questions
    assert columns_of(column(AREAS, beside=["1,5"] * 7, decimal=","))["y"][2:4] == [6743, 180.27]


@pytest.mark.parametrize("answer", [{"decimal": ","}, {"thousands_columns": ("Jumlah",)}])
def test_lost_zeros_are_put_back_only_on_request_and_with_a_warning(answer):
    cells = ["2.050", "2.193", "3.094", "1.25", "833"]
    assert column(cells, "Jumlah").questions
    table = column(cells, "Jumlah", **answer)
    assert columns_of(table)["Jumlah"] == [2050, 2193, 3094, 1250, 833]
    assert not table.questions and "lost_zeros" in notices_of(table)
