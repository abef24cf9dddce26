"""Cells that look like something else: thousands like decimals, and names like gaps."""

import pytest

from tests.reading.helpers import columns_of, table_of, workbook

DENSITIES = [431, 688, 792, 645, 612, 1.074, 823, 634, 2.917, 1.206, 8.611]


def densities(values, kind, **options):
    rows = [("Kabupaten", "Kepadatan"), *((f"Tempat {chr(65 + row)}", value) for row, value in enumerate(values))]
    content = workbook({"a": rows}) if kind == "xlsx" else "\n".join(f"{name},{value}" for name, value in rows)
    return table_of(content, f"a.{kind}", **options)


@pytest.mark.parametrize("kind", ["xlsx", "csv"])
@pytest.mark.parametrize("odd", [1.1235, 0.5, 1200.5])
def test_one_odd_cell_does_not_silence_the_question_about_thousands(kind, odd):
    (question,) = densities([*DENSITIES, odd], kind).questions
    assert (question.column, question.example) == ("Kepadatan", 1.074)
    answered = densities([*DENSITIES, odd], kind, thousands_columns=("Kepadatan",))
    assert (columns_of(answered)["Kepadatan"][4:9], answered.questions) == ([612, 1074, 823, 634, 2917], ())


def test_measurements_with_four_decimals_raise_no_question():
    assert not densities([1.0741, 2.917, 1.2062, 8.611, 3.5, 4, 7.113, 2.208], "xlsx").questions


@pytest.mark.parametrize("header", ["Provinsi", "changwat"])
def test_places_called_na_or_nan_keep_their_names(header):
    names = ["Phrae", "NA", "nan", "Lampang", "Tak", "Loei"]
    table = table_of("\n".join([f"{header},y", *(f"{name},{row * 7 % 5}" for row, name in enumerate(names))]))
    assert columns_of(table)[header] == names


def test_they_keep_them_in_a_panel_where_other_columns_have_gaps():
    rows = [
        f"{name},{year},{kind}" for year in (2021, 2022) for name, kind in (("Tak", "a"), ("Nan", "NA"), ("Loei", "a"))
    ]
    found = columns_of(table_of("\n".join(["nama,tahun,jenis", *rows])))
    assert (found["nama"][:3], found["jenis"][:3]) == (["Tak", "Nan", "Loei"], ["a", None, "a"])


def test_na_that_recurs_among_names_is_a_gap():
    assert columns_of(table_of("nama,y\nTak,1\nNA,5\nLoei,2\nNA,9"))["nama"] == ["Tak", None, "Loei", None]
