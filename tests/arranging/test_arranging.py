"""Keeping rows by value or province, and making columns of a long table."""

import numpy as np
import pandas as pd
import pytest

from gwdash.dataset import follow, suggest
from gwdash.reading import ReadOptions
from gwdash.regions.boundaries import register
from gwdash.texts import LANGUAGES, Translator, UserError
from tests.reading.helpers import columns_of, notices_of
from tests.regions.helpers import csv, official, sources, squares

PLACES = ["Pacitan", "Ponorogo", "Ngawi", "Tuban"]
PANEL = csv(kab=PLACES * 2, Tahun=[2021] * 4 + [2022] * 4, tipe=["Desa", "Kota"] * 4, y=np.arange(8) + 0.5)
LONG = {
    "kab": np.repeat(PLACES, 2),
    "indikator": ["Stunting", "Bidan"] * 4,
    "satuan": ["persen", "orang"] * 4,
    "nilai": [20.5, 7, 21.5, 8, 22.5, 9, 23.5, 11],
}


def arranged(content, **options):
    table = sources({"a.csv": content}).table("a.csv", ReadOptions(**options))
    assert all(Translator(language)(notice.message) for language in LANGUAGES for notice in table.notices)
    return table


def refusal(content, **options):
    with pytest.raises(UserError) as caught:
        arranged(content, **options)
    assert all(Translator(language)(caught.value.message) for language in LANGUAGES)
    return caught.value.message


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        (["Tahun=2022"], [6, 7, 8, 9]),
        (["tahun = 2022", "tipe=kota"], [7, 9]),
        (["kab=Ngawi", "kab=Pacitan"], [2, 4, 6, 8]),
        (["y=1,50"], [3]),
    ],
)
def test_rows_are_kept_by_value_and_keep_their_numbers(where, rows):
    table = arranged(PANEL, where=tuple(where))
    assert table.row_numbers.tolist() == rows
    assert table.frame["y"].tolist() == [row - 1.5 for row in rows]
    assert (notices_of(table)["kept"]["kept"], notices_of(table)["kept"]["count"]) == (len(rows), 8)


@pytest.mark.parametrize(
    ("where", "key"),
    [
        (["Tahun"], "arrange.bad_where"),
        (["Year=2022"], "reading.no_column"),
        (["Tahun=2030"], "arrange.no_such_value"),
        (["provinsi=Bali"], "arrange.no_such_value"),
        (["kab=Ngawi", "tipe=Kota"], "arrange.none_together"),
    ],
)
def test_a_condition_that_keeps_nothing_is_refused(where, key):
    assert refusal(PANEL, where=tuple(where)).key == key


def test_shapes_stay_with_their_rows():
    table = arranged(squares(kind=["a", "b", "a"]), where=("kind=b",))
    assert table.geometry[0].bounds[0] == pytest.approx(10.1)


@pytest.mark.parametrize("told_by", ["names", "codes", "provinces", "province codes"])
def test_one_province_of_a_national_table(told_by):
    regencies = register("regencies")
    provinces = register("provinces-38").set_index("code")["name"]
    columns = {
        "names": {"wilayah": regencies["name"]},
        "codes": {"kode": regencies["code"]},
        "provinces": {"Provinsi": regencies["province_38"].map(provinces).str.upper(), "kab": regencies["name"]},
        "province codes": {"provinsi": regencies["province_38"], "kab": regencies["name"]},
    }[told_by]
    files = sources({"a.csv": csv(**columns, y=np.sqrt(np.arange(len(regencies))))})
    dataset = follow(files, suggest(files, "a.csv", ReadOptions(where=("provinsi=Jatim",)))).dataset
    assert list(dataset.names) == official("35")["name"].tolist()
    assert dataset.placed.sum() == 38


def test_a_misspelt_regency_is_never_lost_in_silence():
    names = ["Pacitan", "Zzonorogo", "Ngawi", "Tuban", "Qqq", "Badung", "Gianyar", "Bangli"]
    table = arranged(csv(kab=names, y=np.sqrt(range(8))), where=("province=Jawa Timur",))
    assert table.frame["kab"].tolist() == names[:4]
    said = notices_of(table)
    assert (said["province_by_position"]["names"], said["province_unknown"]["names"]) == (
        ["Zzonorogo (3)"],
        ["Qqq (6)"],
    )


def test_other_conditions_do_not_read_the_file_again():
    files = sources({"a.csv": PANEL})
    first, second = (files.table("a.csv", ReadOptions(where=where)) for where in [(), ("Tahun=2021",)])
    assert (second.whole is first.whole, len(first.frame), len(second.frame)) == (True, 8, 4)
    assert len(files.table("a.csv", ReadOptions(where=("Tahun=2021",), drop_rows=(2,))).frame) == 3


def test_a_long_table_is_noticed_and_made_wide():
    assert notices_of(arranged(csv(**LONG)))["looks_long"]["column"] == "indikator"
    table = arranged(csv(**LONG), spread=("indikator",))
    assert columns_of(table) == {"kab": PLACES, "Stunting": [20.5, 21.5, 22.5, 23.5], "Bidan": [7, 8, 9, 11]}
    assert (set(notices_of(table)), table.row_numbers.tolist()) == ({"spread", "spread_dropped"}, [2, 4, 6, 8])
    assert "looks_long" not in notices_of(arranged(csv(**LONG), where=("indikator=Bidan",)))


@pytest.mark.parametrize("seed", range(3))
def test_spreading_agrees_with_a_pivot_whatever_the_order_and_the_gaps(seed):
    rng = np.random.default_rng(seed)
    index = pd.MultiIndex.from_product([PLACES, [2021, 2022], ["L", "P"]], names=["kab", "tahun", "jenis"])
    long = pd.DataFrame(rng.uniform(1, 9, (16, 2)).round(2), index, ["kasus", "sembuh"]).sample(14, random_state=rng)
    table = arranged(long.to_csv().encode(), spread=("jenis",))
    expected = long.unstack("jenis")
    found = table.frame.set_index(["kab", "tahun"]).sort_index()[[" ".join(name) for name in expected]]
    np.testing.assert_array_equal(found, expected)
    assert ("spread_gaps" in notices_of(table)) == expected.isna().any(axis=None)


def test_repeats_and_blank_categories_are_refused_with_their_rows():
    repeated = refusal(csv(**LONG) + b"Ngawi,Bidan,orang,99\n", spread=("indikator",))
    assert (repeated.key, repeated.values["rows"]) == ("arrange.spread_repeats", [7, 10])
    blank = refusal(csv(**LONG | {"indikator": [*LONG["indikator"][:7], None]}), spread=("indikator",))
    assert (blank.key, blank.values["rows"]) == ("arrange.spread_blank", [9])


def test_places_across_the_top_are_noticed_but_not_in_a_table_of_flows():
    values = dict(zip(PLACES, np.sqrt(np.arange(16)).reshape(4, 4), strict=True))
    assert "looks_across" in notices_of(arranged(csv(indikator=["IPM", "TPT", "AHH", "RLS"], **values)))
    assert "looks_across" not in notices_of(arranged(csv(asal=PLACES, **values)))


def test_a_panel_is_not_taken_for_a_long_table():
    assert not notices_of(arranged(PANEL))
