"""Periods' headers with footnotes, or that name their period twice."""

import pandas as pd
import pytest

from gwdash.arranging.periods import read_periods
from tests.arranging.test_gathering import PLACES, arranged, first_place, long, wide


def keys(table):
    return {notice.message.key for notice in table.notices}


@pytest.mark.parametrize(
    "marks",
    [("*", "**"), ("r", "*"), ("x", "xx"), (" 1)", "2)"), ("*)", " (r)"), ("²", " (Angka Sementara)"), ("e", "e")],
)
@pytest.mark.parametrize("form", ["{}", "Kasus {}", "{} Kasus"])
def test_a_footnote_makes_no_other_measure(marks, form):
    table = long(wide(*map(form.format, ["2020", "2021", "2022" + marks[0], "2023" + marks[1]])), "Kasus.csv")
    assert first_place(table) == {"Tahun": ["2020", "2021", "2022", "2023"], "Kasus": [1, 2, 3, 4]}
    assert "across.footnoted" in keys(table)


@pytest.mark.parametrize(
    ("headers", "measures"),
    [
        (["2022 L", "2022 P", "2023 L", "2023 P"], {"L": [1, 3], "P": [2, 4]}),
        (["2022", "2022 P", "2023", "2023 P"], {"kasus": [1, 3], "P": [2, 4]}),
        (["2022 x", "2022 y", "2023 x", "2023 y"], {"x": [1, 3], "y": [2, 4]}),
    ],
)
def test_a_letter_that_tells_columns_apart_is_no_footnote(headers, measures):
    assert first_place(long(wide(*headers))) == {"Tahun": ["2022", "2023"], **measures}


def test_a_period_with_an_unknown_remark_is_warned_of():
    assert "across.strays" in keys(long(wide("2021", "2022", "2023 proyeksi")))
    assert "across.strays" not in keys(long(wide("2021", "2022", "Luas 2015")))


def test_a_year_down_the_side_may_have_a_footnote():
    periods = read_periods(pd.DataFrame({"Tahun": ["2020", "2021 1)", "2022*"]}), "Tahun")
    assert periods.labels == ("2020", "2021", "2022")


@pytest.mark.parametrize(
    ("parts", "time", "letter"),
    [
        (("Semester 1 (Maret)", "Semester 2 (September)"), "Semester", "S"),
        (("Maret (Semester I)", "September (Semester II)"), "Semester", "S"),
        (("TW I (Jan-Mar)", "TW II Apr s.d. Jun"), "Triwulan", "Q"),
    ],
)
def test_months_beside_a_semester_or_quarter_only_explain_it(parts, time, letter):
    table = long(wide(*(f"Miskin {year} {part}" for year in (2022, 2023) for part in parts)))
    labels = [f"{year}-{letter}{part}" for year in (2022, 2023) for part in (1, 2)]
    assert first_place(table) == {time: labels, "Miskin": [1, 2, 3, 4]}


def test_bare_periods_are_named_by_a_title_in_bps_form_and_never_as_the_time_is():
    titled = "Tabel 3.1 Jumlah Penduduk Menurut Kabupaten/Kota\n(Ribu Jiwa)\n\n" + wide("2021", "2022")
    assert long(titled, "rb.csv").frame.columns[-1] == "Jumlah Penduduk (Ribu Jiwa)"
    assert list(long(wide("Jan", "Feb"), "bulan.csv").frame) == ["Kabupaten", "Bulan", "Nilai"]


def test_the_column_of_years_is_not_among_the_places_across_the_top():
    table = arranged("Tahun,Pacitan,Ponorogo,Ngawi,Tuban\n2021,5,9,2,7\n2022,6,8,3,1\n")
    assert table.notices[-1].message.values["names"] == PLACES
