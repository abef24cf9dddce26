"""`gwdash update`, and the flags that stack files."""

import shlex
from dataclasses import replace

import pandas as pd
import pytest

from gwdash.analysis.report.outcome import outcome_of
from gwdash.cli import main
from gwdash.exports.repeat import repeat_command
from gwdash.maps.outcome import outcome_layer
from gwdash.project import read_project
from tests.rounds.helpers import NAMES, assert_same, centres, rounds, villages, villages_by_centre, write

ALL = rounds()
OLD, NEW = ALL[ALL.Tahun < 2024], ALL[ALL.Tahun == 2024]
RATE = ["--response", "Stunting", "--trials", "Balita Diukur"]
BRIEF = [*RATE, "--target", "14", "--label", "Stunting", "Balita pendek", "--export", "project"]
FIT = [*RATE, "--predictors", "Air", "--bandwidth", "20", "--target", "14", "--export", "project"]


@pytest.fixture(autouse=True)
def _in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words):
    assert main(words) == 0


@pytest.mark.parametrize(
    ("command", "flags", "result"),
    [("brief", BRIEF, "priorities.csv"), pytest.param("fit", FIT, "local.csv", marks=pytest.mark.slow)],
)
def test_update_writes_what_the_projects_command_would_on_the_whole_table(tmp_path, command, flags, result):
    old, new, whole = write(tmp_path, lama=OLD, gizi_2024=NEW.drop(columns="Tahun"), semua=ALL)
    run(command, old, *flags, "--out", "first")
    run(command, whole, *flags, "--out", "fresh")
    run("update", "first/report.gwdash", new, "--out", "next")
    study, fresh = read_project(tmp_path / "next/report.gwdash"), read_project(tmp_path / "fresh/report.gwdash")
    assert (study.indicator, replace(study.labels, maps={})) == (fresh.indicator, fresh.labels)
    first = read_project(tmp_path / "first/report.gwdash")
    then, now, anew = (outcome_layer(outcome_of(one)) for one in (first, study, fresh))
    assert now.scale.breaks[1:-1] == pytest.approx(then.scale.breaks[1:-1]) != anew.scale.breaks[1:-1]
    assert [entry.colour for entry in now.entries] == [entry.colour for entry in then.entries]
    run(*shlex.split(repeat_command(study, "sh"))[1:])
    tables = [
        pd.read_csv(tmp_path / name / result).drop(columns="row", errors="ignore")
        for name in ("fresh", "next", "results")
    ]
    for table in tables[1:]:
        pd.testing.assert_frame_equal(table, tables[0])


def test_what_changed_compares_like_seasons_and_opens_the_html(tmp_path, capsys):
    table = rounds(periods=("2023-02", "2023-08", "2024-02", "2024-08")).rename(columns={"Tahun": "Periode"})
    (old,) = write(tmp_path, gizi=table[table.Periode < "2024-08"])
    run("brief", old, *BRIEF, "--export", "html", "--out", "first")
    assert 'id="changes"' not in (tmp_path / "first/report.html").read_text(encoding="utf-8")
    run("update", "first/report.gwdash", *write(tmp_path, baru=table), "--export", "html", "--out", "next")
    sums = table.groupby("Periode")[["Stunting", "Balita Diukur"]].sum()
    then, now = (100 * sums.Stunting / sums["Balita Diukur"])[["2023-08", "2024-08"]]
    said = f"from {then:.1f}% in August 2023 to {now:.1f}%"
    assert said in capsys.readouterr().out and said in (tmp_path / "next/report.html").read_text(encoding="utf-8")
    run("update", "next/report.gwdash", old, "--replace", "--out", "back")
    printed = capsys.readouterr().out
    assert "no longer in the study: August 2024" in printed and "gizi.csv (2)" in printed


def test_a_lowest_figure_that_is_in_doubt_is_named_with_a_caution(tmp_path):
    fallen = ALL.assign(Stunting=ALL.Stunting.mask((ALL.Tahun == 2024) & (ALL.Kabupaten == NAMES[2]), 5))
    run("brief", *write(tmp_path, gizi=fallen), *RATE, "--export", "html", "--out", "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    said = page.partition(f"The lowest is {NAMES[2]}")[2].partition("</p>")[0]
    assert f"{NAMES[2]} need checking first" in said


@pytest.mark.slow
def test_a_models_workbook_has_the_priority_list_after_its_summary(tmp_path):
    run("fit", *write(tmp_path, gizi=NEW), *FIT, "--export", "xlsx", "--out", "out")
    with pd.ExcelFile(tmp_path / "out/report.xlsx", engine="openpyxl") as book:
        assert book.sheet_names[:3] == ["Summary", "Priorities", "Local results"]


def test_revisions_are_listed_and_the_old_project_is_never_overwritten(tmp_path, capsys):
    revised = ALL.copy()
    revised.loc[1, "Stunting"] = 999
    old, new = write(tmp_path, lama=OLD, baru=revised)
    run("brief", old, *BRIEF, "--out", "first")
    assert main(["update", "first/report.gwdash", new, "--out", "first"]) == 2
    run("update", "first/report.gwdash", new, "--out", "next")
    listed = pd.read_csv(tmp_path / "next/revisions.csv").to_numpy().tolist()
    assert listed == [[NAMES[1], 2021, "Stunting", ALL.Stunting[1], 999]]
    sums = ALL.groupby("Tahun")[["Stunting", "Balita Diukur"]].sum()
    then, now = (100 * sums.Stunting / sums["Balita Diukur"])[[2023, 2024]]
    assert f"rose from {then:.1f}% in 2023 to {now:.1f}%" in capsys.readouterr().out


@pytest.mark.slow
def test_a_join_of_another_period_is_stacked_unless_its_own_column_is_named(tmp_path):
    old, new = write(tmp_path, a=ALL[ALL.Tahun == 2023], b=NEW)
    run("brief", old, "--join", new, *BRIEF, "--out", "under")
    assert read_project(tmp_path / "under/report.gwdash").dataset.timeline.labels == ("2023", "2024")
    run("brief", old, "--join", new, "--response", "Stunting (b)", "--export", "project", "--out", "beside")
    assert len(read_project(tmp_path / "beside/report.gwdash").dataset) == 38


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "places"), [([], 12), (["--service-areas", "desa.csv"], 12), (["--by-area", "Kecamatan"], 6)]
)
def test_the_repeat_command_keeps_the_units(tmp_path, flags, places):
    table, _, shapes = write(tmp_path, gizi=centres(), desa=villages_by_centre(), batas=villages())
    run("brief", table, "--boundaries", shapes, *flags, *BRIEF, "--out", "first")
    study = read_project(tmp_path / "first/report.gwdash")
    run(*shlex.split(repeat_command(study, "sh"))[1:], "--export", "project")
    assert_same(read_project(tmp_path / "results/report.gwdash").dataset, study.dataset)
    assert len(study.dataset.places) == places and study.dataset.placed.all()
