"""A study with no model, through the command, the stored forms and the pages."""

import io
import shlex
from dataclasses import replace
from itertools import takewhile

import docx
import openpyxl
import pandas as pd
import pytest

from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.briefing import Briefing, Wording, card_of
from gwdash.analysis.spec.indicator import Indicator, sounds_good
from gwdash.analysis.spec.settings import Settings
from gwdash.cli import main
from gwdash.dataset import Sources, suggest
from gwdash.exports import EXPORTS
from gwdash.exports.repeat import repeat_command
from gwdash.project import open_project, read_project, save_project
from gwdash.reading import Upload
from gwdash.saved.folder import StudyFolder
from gwdash.texts import UserError
from gwdash.ui import keeping
from gwdash.ui.briefing.study import require_study
from gwdash.ui.data.draft import start
from gwdash.ui.workspace import Workspace
from tests.office.helpers import EN, ID, STUNTING, rounds, study_of, written
from tests.ui.helpers import App

ASKED = Indicator("Stunting", "Balita Diukur", trials=True, target=14, target_per=100)


def table(mapped):
    return rounds() if mapped else rounds().drop(columns=["lon", "lat"])


def upload(space, frame):
    sources = Sources({"table.csv": [Upload("table.csv", frame.to_csv(index=False).encode())]})
    start(space, sources, suggest(sources, "table.csv"))
    return space


@pytest.mark.parametrize("mapped", [True, False])
def test_the_command_writes_a_list_and_exports_that_its_project_repeats(tmp_path, monkeypatch, capsys, mapped):
    monkeypatch.chdir(tmp_path)
    written(table(mapped).replace("Pos 0", "=Pos <b>"), tmp_path)
    flags = [*STUNTING, "--target", "14", "--out", "out", "--export", "html", "xlsx", "project"]
    assert main(["brief", "table.csv", *flags]) == 0
    assert ("There is no map" in capsys.readouterr().err) != mapped
    found = pd.read_csv("out/priorities.csv")
    assert (list(found), len(found)) == (["name", "value", "cases", "above_target", "reasons"], 20)
    assert "'=Pos <b>" in list(found.name[:3])
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "Pos <b>" not in page
    assert page.index('class="gb gb-priorities"') < page.index('id="map"') < page.index('class="gb-chart"')
    sheet = openpyxl.load_workbook("out/report.xlsx").worksheets[0]
    assert [sheet.cell(row, 2).value for row in range(3, 23)] == list(found.name.str.lstrip("'"))
    study = read_project(tmp_path / "out/report.gwdash")
    assert study.indicator == ASKED
    assert main(shlex.split(repeat_command(study, "sh"))[1:]) == 0
    pd.testing.assert_frame_equal(pd.read_csv("results/priorities.csv"), found)
    assert main(["export", "out/report.gwdash", "--export", "docx", "--out", "out"]) == 2
    assert "has no model" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--response", "Nama"], "holds text"),
        (["--response", "Stunting", "--exposure", "Stunting"], "out of itself"),
        ([*STUNTING, "--target", "140"], "from 0 to 100"),
        ([*STUNTING, "--target", "nan"], "finite number"),
        (["--response", "Stunting", "--exposure", "Diukur"], "Balita Diukur"),
    ],
)
def test_the_command_refuses_what_makes_no_briefing(tmp_path, capsys, flags, said):
    assert main(["brief", str(written(rounds(), tmp_path)), *flags, "--out", str(tmp_path / "out")]) == 2
    assert said in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_target_keeps_its_unit_when_the_rate_crosses_one_per_cent(tmp_path):
    frame, flags = rounds(), ("--response", "Stunting", "--exposure", "Balita Diukur")
    rare = study_of(written(frame.assign(Stunting=frame.Stunting // 50), tmp_path), *flags, "--target", 200)
    common = replace(study_of(written(frame, tmp_path), *flags), indicator=rare.indicator)
    assert Briefing(common).outcome.quoted_for == 100_000
    assert "--target 0.2 " in repeat_command(common, "sh")


def test_a_project_whose_indicator_names_no_column_is_refused(tmp_path):
    study = study_of(written(rounds(), tmp_path), *STUNTING)
    with pytest.raises((UserError, ValueError), match="indicator"):
        open_project(save_project(replace(study, indicator=Indicator("gone"))))


@pytest.mark.parametrize("origin", ["mapped", "unmapped", "project"])
def test_it_is_saved_and_reopens(tmp_path, origin):
    space, folder = upload(Workspace(), table(origin != "unmapped")), StudyFolder(tmp_path, "browser")
    space.indicator = ASKED
    if origin == "project":
        space.open_analysis(open_project(save_project(require_study(space))))
    keeping.save(space, folder)
    keeping.reopen(again := Workspace(), folder, space.slot.name)
    assert require_study(again).indicator == ASKED
    assert require_study(again).dataset.digest == require_study(space).dataset.digest


@pytest.mark.parametrize("mapped", [True, False])
def test_the_page_opens_on_the_likely_answers_and_takes_a_target(mapped):
    app = App()
    upload(app.space, table(mapped))
    app.go("briefing")
    assert "in August 2024" in app.at.title[0].value
    assert (app.control("briefing_response").value, app.control("briefing_denominator").value) == STUNTING[1::2]
    assert (EN("priority.unmapped") in app.text) != mapped
    assert "cases above the target" in app.set("briefing_target", 14.0).text
    assert app.set("briefing_target", 140.0).space.indicator == ASKED
    assert "gwdash brief table.csv" in app.go("export").text
    assert not app.errors


def test_a_project_with_no_model_is_served_read_only(tmp_path, monkeypatch):
    study = study_of(written(table(mapped=False), tmp_path), *STUNTING, "--target", 14)
    (tmp_path / "study.gwdash").write_bytes(save_project(study))
    monkeypatch.setenv("GWDASH_VIEW", str(tmp_path / "study.gwdash"))
    app = App()
    assert "cases above the target" in app.text
    assert not (app.at.number_input or app.errors)
    assert [link.proto.label for link in app.at.get("page_link")] == ["Briefing"]


@pytest.fixture(scope="module")
def modelled(tmp_path_factory):
    frame = rounds(60).query("Tahun == 2024 and Bulan == 'Agustus'").drop(columns=["Tahun", "Bulan"])
    frame["miskin"] = (100 * frame.Stunting / frame["Balita Diukur"]).round() + frame.index % 3
    dataset = study_of(written(frame, tmp_path_factory.mktemp("model")), *STUNTING).dataset
    settings = Settings("Stunting", ("miskin",), "binomial", trials="Balita Diukur", bandwidth=float("inf"))
    return replace(analyse(dataset, replace(settings, correction="da-silva")), indicator=ASKED)


@pytest.mark.slow
def test_a_models_report_names_the_first_priorities_before_any_section(modelled):
    report = docx.Document(io.BytesIO(EXPORTS["docx"].write(modelled, ID)))
    opening = takewhile(lambda each: each.style.name != "Heading 1", report.paragraphs)
    assert any("dahulukan Pos 2" in each.text for each in opening)
    listed = next(table for table in report.tables if table.rows[0].cells[-1].text == "Kasus di atas target")
    assert listed.cell(1, 1).text == "Pos 2"
    assert "Tinggi: di atas target (14%)" in listed.rows[2].cells[0].text


def test_a_models_workbook_begins_with_the_list_and_its_project_keeps_the_target(modelled):
    book = openpyxl.load_workbook(io.BytesIO(EXPORTS["xlsx"].write(modelled, ID)))
    assert any(
        str(row[0].value).startswith("Pos 2. Tinggi: di atas target (14%)") for row in book.worksheets[0]["A1:A8"]
    )
    assert book["Prioritas"].cell(3, 2).value == "Pos 2"
    assert "--target 14 " in repeat_command(open_project(save_project(modelled)), "sh")


def test_a_priority_places_card_says_how_it_stands_on_a_clear_factor(modelled):
    wording = Wording(Briefing(modelled))
    assert "on the worse side" in EN(card_of(wording, 0).standing[0])
    assert card_of(wording, int(wording.briefing.priorities.order[-1])).standing == ()


def test_a_target_for_another_rate_is_not_used_in_silence(modelled):
    briefing = Briefing(replace(modelled, indicator=Indicator("Stunting", target=100)))
    assert briefing.outcome.target is None
    assert "is not used here" in EN(briefing.reliability.of_data[-1].message)


def test_coverage_sounds_good_and_its_lack_does_not():
    headers = ["Cakupan imunisasi (%)", "IPM", "rumah_tidak_layak", "Stunting", "Kasus TB"]
    assert list(map(sounds_good, headers)) == [True, True, False, False, False]
