import math
import statistics

import pytest

from gwdash.dataset.derived import Derived
from gwdash.dataset.panel import Panel, PanelChoice, find_panel
from gwdash.dataset.prepare import Preparation, prepare
from gwdash.texts import Translator, UserError
from tests.reading.helpers import columns_of, notices_of, table_of

PANEL = """\
Tahun,No,nama,kasus,persen,lon,status
2020,1,Agam,10,1.5,100.25,a
2020,2,Bima,0,2.5,118.5,a
2020,3,Ende,7,,121.75,b
2021,4,AGAM,20,2.5,100.25,b
2021,5,Bima,4,4.5,118.5,a
2021,6,Ende,,3,121.75,b
"""
FLAT = "nama,kasus,penduduk,selisih,kota\nA,10,2000,-1,ya\nB,0,500,2,tidak\nC,,100,3,\nD,5,1000,4,ya\n"


def derive(*steps):
    return columns_of(prepare(table_of(FLAT), Preparation(derived=steps)))[steps[-1].new_name]


def test_a_panel_is_recognised():
    assert find_panel(table_of(PANEL).frame) == Panel("Tahun", ("nama",), ("2020", "2021"), 3)


@pytest.mark.parametrize(
    "content",
    [
        FLAT,
        "prov,nama,Lama sekolah (tahun)\nA,a,7\nA,b,8\nA,c,8\nB,d,7\nB,e,8\nC,f,7\nC,g,8",
        "nama,tahun berdiri,y\nA,1999,1\nB,1999,2\nC,2002,3\nD,2002,5",
        "prov,nama,tahun,y\n" + "\n".join(f"P{row % 2},N{row},{2000 + row // 4},{row * 7 % 5}" for row in range(12)),
    ],
)
def test_a_cross_section_is_no_panel(content):
    assert find_panel(table_of(content).frame) is None


def test_namesakes_are_told_apart_by_code_or_not_merged():
    places = [(3506, "Kediri"), (3571, "Kediri"), (3579, "Batu")]
    rows = [f"{year},{code},{name},{code % 9}.5" for year in (2020, 2021) for code, name in places]
    table = table_of("\n".join(["tahun,kode,nama,y", *rows]))
    assert find_panel(table.frame).place == ("kode",)
    with pytest.raises(UserError, match="rows 3, 6"):
        prepare(table, Preparation(PanelChoice("aggregate", "tahun", ("nama",))))


def test_one_period():
    table = prepare(table_of(PANEL), Preparation(PanelChoice("period", "Tahun", period="2021")))
    assert (columns_of(table)["kasus"], table.row_numbers.tolist()) == ([20, 4, None], [5, 6, 7])
    with pytest.raises(UserError, match="2020, 2021"):
        prepare(table_of(PANEL), Preparation(PanelChoice("period", "Tahun", period="2019")))


def test_aggregate():
    table = prepare(table_of(PANEL), Preparation(PanelChoice("aggregate", "Tahun", ("nama",), summed=("kasus",))))
    found = columns_of(table)
    assert (found["nama"], found["lon"]) == (["Agam", "Bima", "Ende"], [100.25, 118.5, 121.75])
    assert (found["kasus"], found["persen"]) == ([30, 4, None], [2, 3.5, 3])
    assert (notices_of(table)["incomplete"], notices_of(table)["changing_text"]) == (
        {"rows": [4]},
        {"columns": ["status"]},
    )


def test_a_panel_left_alone_carries_the_caution():
    table = prepare(table_of(PANEL), Preparation())
    assert (len(table.frame), table.notices[-1].level, table.notices[-1].message.key) == (
        6,
        "warning",
        "prepare.pooled",
    )


def test_real_panel(real_files):
    table = table_of((real_files / "08_ipm_panel.xlsx").read_bytes(), "a.xlsx")
    panel = find_panel(table.frame)
    latest = prepare(table, Preparation(PanelChoice("period", panel.time, period=panel.periods[-1])))
    assert (panel.places, latest.frame["IPM"].sum()) == (34, pytest.approx(2446.92))


def test_new_variables():
    mean, spread = statistics.mean([10, 0, 5]), statistics.stdev([10, 0, 5])
    assert derive(Derived("log", "penduduk")) == pytest.approx([math.log(size) for size in (2000, 500, 100, 1000)])
    assert derive(Derived("log1p", "kasus")) == pytest.approx([math.log(11), 0, None, math.log(6)])
    assert derive(Derived("standardise", "kasus")) == [(10 - mean) / spread, -mean / spread, None, 0]
    assert derive(Derived("threshold", "kasus", threshold=5)) == [1, 0, None, 1]
    assert derive(Derived("threshold", "kasus", comparison=">", threshold=5)) == [1, 0, None, 0]
    assert derive(Derived("category", "kota", category="ya")) == [1, 0, None, 1]
    rate = Derived("rate", "kasus", "laju", population="penduduk", per=1000)
    assert derive(rate) == [5, 0, None, 5]
    assert derive(rate, Derived("threshold", "laju", comparison="<", threshold=1)) == [0, 1, None, 0]


@pytest.mark.parametrize(
    ("step", "key", "rows"),
    [
        (Derived("log", "kasus"), "prepare.log_of_zero", [3]),
        (Derived("log1p", "selisih"), "prepare.log_of_negative", [2]),
        (Derived("rate", "penduduk", population="selisih"), "prepare.population_negative", [2]),
        (Derived("log", "kota"), "prepare.not_numbers", None),
        (Derived("log", "lain"), "reading.no_column", None),
        (Derived("log", "penduduk", name="kasus"), "prepare.name_taken", None),
        (Derived("threshold", "kasus", threshold=99), "prepare.one_class", None),
    ],
)
def test_variables_that_cannot_be_made(step, key, rows):
    with pytest.raises(UserError) as caught:
        derive(step)
    assert (caught.value.message.key, caught.value.message.values.get("rows")) == (key, rows)
    assert Translator("id")(caught.value.message)
