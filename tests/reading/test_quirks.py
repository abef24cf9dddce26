"""Labels written once for a block, the nulls of map programs, doubled signs, and places across the top."""

import sys
import warnings

import numpy as np
import pytest

from tests.reading.helpers import columns_of, notices_of, reasons_of, refusal, table_of, workbook
from tests.regions.helpers import opened, squares

BANTEN = """No,Kab/Kota,Nama,miskin,stunting
1,Kabupaten,Pandeglang,18.9,21.4
2,,Lebak,4.1,9.7
3,,Tangerang,16.0,19.0
4,,Serang,17.0,15.9
5,Kota,Tangerang,6.2,10.1
6,,Cilegon,10.7,16.2
7,,Serang,17.0,15.6
8,,Tangerang Selatan,4.2,12.6
"""
ACROSS = [
    ["Indikator", "Pacitan", "Ponorogo", "Trenggalek", "Tulungagung", "Jumlah"],
    ["Kasus", 10, 20, 30, 45, 105],
    ["Bidan", 7, 8, 9, 11, 35],
    ["Sumber: dinas"],
]


def test_the_kind_of_region_is_carried_down_its_block_and_tells_the_two_serangs_apart():
    table = table_of(BANTEN)
    assert columns_of(table)["Kab/Kota"] == ["Kabupaten"] * 4 + ["Kota"] * 4
    assert notices_of(table)["filled_down"]["columns"] == ["Kab/Kota"]
    dataset = opened(BANTEN.encode()).dataset
    assert dataset.placed.all()
    assert (dataset.names[3], dataset.names[6]) == ("Kabupaten Serang", "Kota Serang")
    assert columns_of(table_of(BANTEN, text_columns=("Kab/Kota",)))["Kab/Kota"][:2] == ["Kabupaten", None]


def test_a_group_is_carried_down_with_its_code():
    text = "Kode Kec,Kecamatan,Desa,y\n10,Ubud,Mas,1.5\n,,Sayan,2.5\n,,Petulu,7\n20,Kuta,Legian,4\n,,Tuban,5\n"
    columns = columns_of(table_of(text))
    assert (columns["Kecamatan"], columns["Kode Kec"]) == (["Ubud"] * 3 + ["Kuta"] * 2, [10] * 3 + [20] * 2)


@pytest.mark.parametrize(("header", "second"), [("Catatan", "Kuta"), ("Kecamatan", "Ubud")])
def test_remarks_and_labels_that_are_written_again_keep_their_gaps(header, second):
    text = f"{header},Desa,y\nUbud,Mas,1.5\n,Sayan,2.5\n,Petulu,7\n{second},Legian,4\n,Tuban,5\n"
    assert columns_of(table_of(text))[header] == ["Ubud", None, None, second, None]


@pytest.mark.parametrize(
    "null",
    ["-1.7976931348623157e+308", "-1,79769313486232E+308", "-1.80E+308", "-3.4028235e+38", f"{-sys.float_info.max:f}"],
)
def test_the_null_of_a_map_program_is_a_blank(null):
    with warnings.catch_warnings(action="error"):
        table = table_of(f"desa;miskin\nA;18.7\nB;{null}\nC;6.5\n")
    assert columns_of(table)["miskin"] == [18.7, None, 6.5]
    assert notices_of(table)["gis_null"] == {"column": "miskin", "rows": [3]}


@pytest.mark.parametrize("null", [-sys.float_info.max, float(np.finfo("f4").min)])
def test_such_a_null_stored_as_a_number_is_a_blank_too(null):
    sheet = workbook({"a": [["desa", "y"], ["A", 1.5], ["B", null * (1 - 1e-15)], ["C", 2]]})
    for table in (table_of(squares(y=[1.5, null, 2]), "a.geojson"), table_of(sheet, "a.xlsx")):
        assert (columns_of(table)["y"], "gis_null" in notices_of(table)) == ([1.5, None, 2], True)


def test_large_true_numbers_are_not_nulls():
    assert columns_of(table_of("desa,y\nA,3.4e+18\nB,1.79e+30\n"))["y"] == [3.4e18, 1.79e30]


def test_a_doubled_percent_sign():
    assert columns_of(table_of("desa;y\nA;5.4% %\nB;6.1%\nC;7,5 %%\nD;8\n"))["y"] == [5.4, 6.1, 7.5, 8]


@pytest.mark.parametrize("as_text", [True, False])
def test_a_table_with_places_across_the_top_is_turned_before_totals_are_looked_for(as_text):
    text = "\n".join(",".join(map(str, row)) for row in ACROSS)
    table = table_of(text if as_text else workbook({"a": ACROSS}), places_across=True)
    assert columns_of(table) == {"Wilayah": ACROSS[0][1:5], "Kasus": [10, 20, 30, 45], "Bidan": [7, 8, 9, 11]}
    assert (table.row_numbers.tolist(), reasons_of(table)) == ([2, 3, 4, 5], {6: "total"})
    assert notices_of(table)["not_turned"]["rows"] == ["4"]


def test_an_indicator_and_its_years_make_the_turned_header():
    text = "No,Indikator,Tahun,Batu,Blitar\n1,IPM,2021,70.5,71.5\n2,,2022,72.5,73.5\n3,TPT,2022,4.5,5.5\n"
    assert columns_of(table_of(text, places_across=True)) == {
        "Wilayah": ["Batu", "Blitar"],
        "IPM 2021": [70.5, 71.5],
        "IPM 2022": [72.5, 73.5],
        "TPT 2022": [4.5, 5.5],
    }


@pytest.mark.parametrize("content", [squares(y=[1, 2]), "a,b\n1.5,2.5\n3.5,4.5\n"])
def test_what_cannot_be_turned_is_refused(content):
    assert refusal(content, places_across=True).key == "reading.cannot_turn"
