"""Warnings go wherever the numbers go."""

import io
import zipfile
from dataclasses import replace

import docx
import numpy as np
import openpyxl
import pytest

from gwdash import maps
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.briefing import Briefing, Wording
from gwdash.analysis.report.briefing.summary import three_things
from gwdash.analysis.report.verdict import cautions
from gwdash.analysis.spec.settings import Settings
from gwdash.analysis.spec.studies import STUDIES
from gwdash.exports import EXPORTS
from gwdash.maps import printing
from gwdash.texts import Message, Notice
from tests.analysis.helpers import example_analysis
from tests.ui.helpers import App, simulated, t

SOUTH = Message("places.made_south", y="Lintang")


@pytest.fixture(scope="module")
def red():
    dataset = replace(simulated(), notices=(Notice("warning", SOUTH),))
    dataset.frame["cases"] *= np.random.default_rng(0).integers(1, 9, len(dataset))
    analysis = analyse(dataset, Settings("cases", ("a",), "poisson", "people", bandwidth=55))
    assert cautions(analysis)[0].level == "error"
    return analysis


def test_every_page_with_numbers_has_the_warnings(red):
    app = App(dataset=red.dataset, settings=red.settings, last_analysis=red)
    for page in ("explore", "model", "bandwidth", "predict", "export"):
        assert t.markdown(SOUTH) in app.go(page).text, page
        assert page in ("explore", "model") or t.markdown(cautions(red)[0].message) in app.text, page


def test_a_printed_map_has_the_red_findings_and_the_datas_warnings(red, monkeypatch):
    first, said = maps.offered(red)[:1], []
    monkeypatch.setattr(maps, "offered", lambda _: first)
    monkeypatch.setattr(printing.Sheet, "write", lambda _, x, y, text, *more, **style: said.append(text))
    assert len(zipfile.ZipFile(io.BytesIO(EXPORTS["svg"].write(red, t))).namelist()) == 1
    assert t(SOUTH) in " ".join(said) and t(cautions(red)[0].message) in " ".join(said)


@pytest.mark.parametrize("recommended", [False, True])
def test_only_a_published_analysis_takes_its_doubts_into_word_and_excel(recommended, monkeypatch):
    monkeypatch.setattr(maps, "offered", lambda _: ())
    analysis = example_analysis("hdi", recommended=recommended)
    word, excel = (io.BytesIO(EXPORTS[name].write(analysis, t)) for name in ("docx", "xlsx"))
    paragraphs = [paragraph.text for paragraph in docx.Document(word).paragraphs]
    cells = [row[0] for row in openpyxl.load_workbook(excel).worksheets[0].values]
    for doubt in map(t, STUDIES["hdi"].doubts):
        assert (doubt in paragraphs) == (doubt in cells) == (not recommended)


def test_a_viewed_example_shows_its_doubts_and_offers_no_other_analysis(tmp_path, monkeypatch):
    path = tmp_path / "hdi.gwdash"
    path.write_bytes(EXPORTS["project"].write(example_analysis("hdi"), t))
    monkeypatch.setenv("GWDASH_VIEW", str(path))
    app = App("results")
    assert t.markdown(STUDIES["hdi"].doubts[0]) in app.text
    assert not {"published", "recommended"} & {button.key for button in app.at.button}


def test_a_briefing_does_not_say_that_the_recorded_differences_may_be_chance():
    dataset = simulated(varying=False)
    dataset.frame["y"] = np.random.default_rng(3).normal(size=len(dataset))
    briefing = Briefing(analyse(dataset, Settings("y", ("a", "b"), bandwidth=40)))
    (doubt,) = (one for one in briefing.reliability.of_model if one.message.key == "verdict.unproven_plain")
    assert not briefing.mapped_factors and doubt not in [
        each for point in three_things(Wording(briefing)) for each in point.cautions
    ]
    assert "factor" in t(doubt.message) and "these maps" not in t(doubt.message)
