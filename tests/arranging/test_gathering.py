"""Periods across the columns: reading the headers, and making the table long."""

import datetime
import os
import random
from pathlib import Path

import pandas as pd
import pytest

from gwdash.arranging.steps import arrange
from gwdash.dataset.panel import find_panel
from gwdash.reading import ReadOptions, cell_text
from gwdash.texts import LANGUAGES, Translator, UserError
from tests.reading.helpers import columns_of, notices_of, table_of, workbook

FILES = Path(__file__).with_name("files")
PLACES = ["Pacitan", "Ponorogo", "Ngawi", "Tuban"]


def arranged(content, name="kasus.csv", **options):
    table = arrange(table_of(content, name, **options), ReadOptions(**options))
    assert all(Translator(language)(notice.message) for language in LANGUAGES for notice in table.notices)
    return table


def long(content, name="kasus.csv", **options):
    return arranged(content, name, periods_across=True, **options)


def wide(*headers):
    """A cell is 100 × its row + 10 × its column + 0.5, both counted from 1."""
    rows = [
        [name, *(100 * row + 10 * at + 0.5 for at in range(1, len(headers) + 1))] for row, name in enumerate(PLACES, 1)
    ]
    return pd.DataFrame(rows, columns=["Kabupaten", *headers]).to_csv(index=False)


def first_place(table):
    """The first place's rows, with each value told by its column in `wide`."""
    rows = table.frame[table.frame["Kabupaten"] == PLACES[0]].drop(columns="Kabupaten")

    def told(value):
        return int(value - 100) // 10 if isinstance(value, float) and value % 1 == 0.5 else cell_text(value)

    return {name: [told(value) for value in column] for name, column in rows.items()}


YEARS = ["2019", "2020"]


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        (["2020", "2019"], {"Tahun": YEARS, "kasus": [2, 1]}),
        (["Tahun 2019", "Tahun 2020"], {"Tahun": YEARS, "kasus": [1, 2]}),
        (["ipm_2019", "IPM 2020", "t2019", "t2020"], {"Tahun": YEARS, "ipm": [1, 2], "t": [3, 4]}),
        (["2019_ipm", "2020_ipm", "Luas 2019"], {"Luas 2019": [3, 3], "Tahun": YEARS, "ipm": [1, 2]}),
        (["Miskin (2019) (%)", "Miskin (2020) (%)"], {"Tahun": YEARS, "Miskin (%)": [1, 2]}),
        (["PDRB ADHK 2010 2019", "PDRB ADHK 2010 2020"], {"Tahun": YEARS, "PDRB ADHK 2010": [1, 2]}),
        (["2019 IHK (2012=100)", "2020 IHK (2012=100)"], {"Tahun": YEARS, "IHK (2012=100)": [1, 2]}),
        (["Miskin Maret 2019", "Miskin Maret 2020"], {"Tahun": YEARS, "Miskin Maret": [1, 2]}),
        (["Murid 2019/2020", "Murid 2020/2021"], {"Tahun": ["2019/2020", "2020/2021"], "Murid": [1, 2]}),
        (["a 2019", "a 2020", "b 2020", "b 2021"], {"Tahun": [*YEARS, "2021"], "a": [1, 2, ""], "b": ["", 3, 4]}),
        (["jan p", "jan m", "feb p", "feb m"], {"Bulan": ["jan", "feb"], "p": [1, 3], "m": [2, 4]}),
        (["KasusNov", "KasusDes", "KasusJan"], {"Bulan": ["Nov", "Des", "Jan"], "Kasus": [1, 2, 3]}),
        (["Bulan 1", "Bulan 2"], {"Bulan": ["Bulan 1", "Bulan 2"], "kasus": [1, 2]}),
        (["Des-22", "Jan-23"], {"Bulan": ["2022-12", "2023-01"], "kasus": [1, 2]}),
        (["y_202301", "y_202212"], {"Bulan": ["2022-12", "2023-01"], "y": [2, 1]}),
        (["2023-01", "2023-02"], {"Bulan": ["2023-01", "2023-02"], "kasus": [1, 2]}),
        (["2023 DBD Januari", "2023 DBD Februari"], {"Bulan": ["2023-01", "2023-02"], "DBD": [1, 2]}),
        (["1/1/2023", "2/1/2023", "3/1/2023"], {"Bulan": ["2023-01", "2023-02", "2023-03"], "kasus": [1, 2, 3]}),
        (["y 2023Q1", "y 2023Q2"], {"Triwulan": ["2023-Q1", "2023-Q2"], "y": [1, 2]}),
        (["y 2022 Triwulan IV", "y 2023 Triwulan I"], {"Triwulan": ["2022-Q4", "2023-Q1"], "y": [1, 2]}),
        (["TW I", "TW II"], {"Triwulan": ["TW I", "TW II"], "kasus": [1, 2]}),
        (["y 2023 Semester 1", "y 2023 Semester 2"], {"Semester": ["2023-S1", "2023-S2"], "y": [1, 2]}),
        (["Minggu 9", "Minggu 10"], {"Minggu": ["9", "10"], "kasus": [1, 2]}),
        (
            ["y Nov 2022", "y Des 2022", "y Jan 2023", "n 2022", "n 2023"],
            {"Bulan": ["2022-11", "2022-12", "2023-01"], "y": [1, 2, 3], "n": [4, 4, 5]},
        ),
    ],
)
def test_headers_are_parted_into_measure_and_period(headers, expected):
    assert "looks_wide" in notices_of(arranged(wide(*headers)))
    table = long(wide(*headers))
    assert first_place(table) == expected
    assert find_panel(table.frame).places == len(PLACES)


@pytest.mark.parametrize(
    "headers",
    [
        ["IPM 2020", "TPT 2020"],
        ["IPM 2020", "TPT 2021"],
        ["S1", "S2", "S3"],
        ["Q1", "Q2", "Q3", "Q4", "Q5"],
        ["Marah", "Desa", "Mayor"],
        ["KODE2010", "KODE2020"],
        ["x1", "x2", "m2"],
        ["Laju 2000-2010", "Laju 2010-2020"],
    ],
)
def test_other_headers_are_not_taken_for_periods(headers):
    assert "looks_wide" not in notices_of(arranged(wide(*headers)))


@pytest.mark.parametrize("total", ["Jumlah", "Kasus Total", "Rata-rata 2022-2023", "Kasus 2023", "Kasus Tahunan"])
def test_a_total_is_set_aside_and_a_constant_is_repeated(total):
    table = long(wide("Jumlah Penduduk", "Kasus Jan 2023", "Kasus Feb 2023", total))
    assert first_place(table) == {"Jumlah Penduduk": [1, 1], "Bulan": ["2023-01", "2023-02"], "Kasus": [2, 3]}
    assert (notices_of(table)["totals"], notices_of(table)["repeated"]) == (
        {"columns": [total]},
        {"columns": ["Jumlah Penduduk"]},
    )


def test_a_total_under_any_name_is_told_by_its_sum_and_an_empty_year_is_no_period():
    table = long("Kab,2021,2022,2023,Semua\nPacitan,1,2,-,3\nNgawi,40,5,-,45\nTuban,7,19,-,26\n")
    assert (list(table.frame), table.frame["kasus"].tolist()) == (["Kab", "Tahun", "kasus"], [1, 2, 40, 5, 7, 19])
    assert (notices_of(table)["totals"]["columns"], notices_of(table)["empty"]["columns"]) == (["Semua"], ["2023"])
    assert table.row_numbers.tolist() == [2, 2, 3, 3, 4, 4]


def test_years_under_an_indicator_and_dates_in_a_workbook():
    rows = [["Wilayah", "IPM", None, "TPT", None], [None, 2021, 2022, 2021, 2022]]
    rows += [[name, 70.5 + at, 71.5 + at, 4.5 + at, 3.5 + at] for at, name in enumerate(PLACES)]
    assert long(workbook({"a": rows}), "a.xlsx").frame.iloc[3].tolist() == ["Ponorogo", 2022, 72.5, 4.5]
    rows = [["Wilayah", datetime.date(2023, 1, 1), datetime.date(2023, 2, 1)], *(row[:3] for row in rows[2:])]
    assert long(workbook({"a": rows}), "a.xlsx").frame.iloc[3].tolist() == ["Ponorogo", "2023-02", 72.5]


@pytest.mark.parametrize(
    ("name", "title", "column"),
    [
        ("Penduduk Menurut Kabupaten_Kota (Ribu Jiwa), 2019-2020 (1).csv", "", "Penduduk (Ribu Jiwa)"),
        ("penduduk_2020.csv", "Jumlah penduduk (ribu jiwa)\n\n", "penduduk (ribu jiwa)"),
        ("2019-2020.csv", "", "Nilai"),
    ],
)
def test_bare_years_are_named_after_the_file_and_keep_their_unit(name, title, column):
    assert long(title + wide(*YEARS), name).frame.columns[-1] == column


def test_indicators_down_the_side_and_years_across():
    rows = [
        f"{name},{kind},{at}1.5,{at}2.5" for at, (name, kind) in enumerate(((p, k) for p in PLACES for k in "AB"), 1)
    ]
    table = long("\n".join(["Kabupaten,Indikator,2019,2020", *rows]), spread=("Indikator",))
    assert table.frame.iloc[1].to_dict() == {"Kabupaten": "Pacitan", "Tahun": 2020, "A": 12.5, "B": 22.5}


def test_a_doubt_about_one_years_numbers_follows_them():
    table = long("Kab;2019;2020\nPacitan;1.033;1.100\nNgawi;789;1.200\nTuban;466;1.300\nJember;512;1.400\n")
    assert {name for question in table.questions for name in question.spread_into} == {"kasus"}
    mixed = long(wide(*YEARS).replace("20.5", "20500"))
    assert notices_of(mixed)["other_scale"] == {"large": "2020", "small": "2019"}


@pytest.mark.parametrize(
    ("content", "key"),
    [
        (wide("a", "b"), "across.no_periods"),
        (wide("ipm 2019", "IPM_2019", "ipm 2020"), "across.twice"),
        ((FILES / "places_across.csv").read_text(), "arrange.looks_across"),
    ],
    ids=["none", "twice", "turned"],
)
def test_refusals(content, key):
    with pytest.raises(UserError) as caught:
        long(content)
    assert caught.value.message.key == key


@pytest.mark.parametrize(
    ("name", "turned", "shape", "column", "total"),
    [
        ("wide_cases.csv", False, (12, 4), "wide_cases", 14277),
        ("wide_months.csv", False, (12, 4), "p", 400),
        ("places_over_measures.csv", True, (12, 4), "Kasus", 923),
        ("places_across.csv", True, (38, 6), "places_across", None),
    ],
)
def test_whole_files(name, turned, shape, column, total):
    content = (FILES / name).read_bytes()
    assert ("looks_across" if turned else "looks_wide") in notices_of(arranged(content, name))
    frame = long(content, name, places_across=turned).frame
    panel = find_panel(frame)
    assert (panel.places, len(panel.periods), len(frame)) == (*shape, shape[0] * shape[1])
    assert frame[column].sum() == pytest.approx(total or pd.read_csv(FILES / name, index_col=0).to_numpy().sum())


def test_measures_over_places_are_turned_too():
    rows = [["Tahun", "Kasus", "", "", "", "Mati", "", "", ""], ["", *PLACES, *PLACES]]
    rows += [[2021, 11, 25, 13, 14, 1, 2, 7, 4], [2022, 21, 22, 39, 24, 5, 9, 7, 8]]
    content = "\n".join(",".join(map(str, row)) for row in rows)
    assert notices_of(arranged(content))["looks_across"]["names"] == PLACES
    found = columns_of(long(content, places_across=True))
    assert [found[name][2:4] for name in found] == [["Ponorogo"] * 2, [2021, 2022], [25, 22], [2, 9]]


@pytest.mark.skipif(not os.environ.get("GWDASH_REAL_FILES"), reason="Needs analysts' own files")
def test_a_table_as_bps_publishes_it():
    frame = long(Path(os.environ["GWDASH_REAL_FILES"], "13_bps_jabar_ipm.xlsx").read_bytes(), "a.xlsx").frame
    assert (len(frame), frame["Tahun"].nunique()) == (81, 3)
    assert frame.query("Tahun == 2022")["Indeks Pembangunan Manusia"].sum() == pytest.approx(1960.55)


_STYLES = ["{m} {p}", "{m}_{p}", "{p} {m}", "{m} ({p})", "{p}_{m}", "{m} - {p}"]
_SERIES = [["2018", "2019", "2021", "2022"], ["Jan", "Feb", "Mar", "Apr"], ["2022-Q3", "2022-Q4", "2023-Q1", "2023-Q2"]]


def test_any_long_table_made_wide_comes_back():
    for seed in range(40):
        chance = random.Random(seed)
        periods, style = chance.choice(_SERIES)[: chance.randint(2, 4)], chance.choice(_STYLES)
        measures = chance.sample(["ipm", "Kasus DBD", "y", "Miskin (%)", "x1"], chance.randint(1, 3))
        cells = {(k, p, m): chance.randint(1, 9000) + 0.25 for k in PLACES for p in periods for m in measures}
        columns = chance.sample([(p, m) for p in periods for m in measures], len(periods) * len(measures))
        made = {style.format(m=m, p=p): [cells[k, p, m] for k in PLACES] for p, m in columns}
        frame = long(pd.DataFrame({"Kabupaten": PLACES} | made).to_csv(index=False)).frame
        found = {(row.iloc[0], cell_text(row.iloc[1]), m): row[m] for _, row in frame.iterrows() for m in measures}
        assert found == cells, seed


_PIECES = [
    *("2019", "2020", "2021", "2019/2020", "2010-2020", "Jan", "feb", "Mei", "Q1", "TW II", "Triwulan 9", "Minggu 60"),
    *(
        "2023-13",
        "31/2/2023",
        "1/2/2023",
        "202301",
        "Jan-22",
        "Total",
        "Jumlah",
        "Tahun",
        "Bulan",
        "No",
        "kasus",
        "ipm",
    ),
    *("(2)", "(", "%", "=100", "_", "", "٢٠٢٠", "İ", "ſep", "Aceh", "Riau", "Bali", "9" * 30, "Kode"),
]


@pytest.mark.parametrize("seeds", [range(80), pytest.param(range(80, 500), marks=pytest.mark.slow)])
def test_any_headers_give_a_table_that_loses_no_value_unsaid_or_a_clear_refusal(seeds):
    gathered = 0
    for seed in seeds:
        chance = random.Random(seed)
        pieces, width = chance.sample(_PIECES, 6), chance.randint(1, 7)
        rows = [
            ["Kab", *(chance.choice(" _-").join(chance.sample(pieces, chance.randint(1, 3))) for _ in range(width))]
            for _ in range(chance.choice([1, 1, 2]))
        ]
        for at, name in enumerate(PLACES[: chance.randint(1, 4)]):
            rows.append([name, *(chance.choice([f"{at + 1}{one}.5"] * 8 + ["", "-", "<5"]) for one in range(width))])
        content = "\n".join(",".join(row) for row in rows)
        options = {"places_across": chance.random() < 0.15}
        try:
            before, after = arranged(content, **options), long(content, **options)
        except UserError as error:
            assert error.message.key != "reading.damaged", seed
            assert all(Translator(language)(error.message) for language in LANGUAGES)
            continue
        gathered += 1
        said = notices_of(after)
        aside = [name for key in ("totals", "empty") for name in said.get(key, {}).get("columns", ())]
        kept = set(map(cell_text, before.frame.drop(columns=aside).to_numpy().ravel())) - {""}
        assert kept <= set(map(cell_text, after.frame.to_numpy().ravel())), seed
        assert after.frame.columns.is_unique
        assert len(after.frame) == len(after.row_numbers)
    assert gathered > len(seeds) / 5
