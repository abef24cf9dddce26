"""From a user's own table to what they came for."""

import io
from pathlib import Path

import docx
from playwright.sync_api import expect

from tests.atlas.helpers import SURABAYA, villages

YEARS = Path(__file__).parents[1] / "dataset" / "files" / "yearly-noise.csv"


def choose_model(visitor):
    visitor.go("model").choose("response", "Kasus DBD").choose("predictors", "ABJ (%)", "Rumah Kumuh (%)")
    return visitor.choose("exposure", "Jumlah Penduduk")


def test_a_table_of_districts_becomes_a_briefing_and_no_other_visitor_gets_its_boundaries(visit, tmp_path):
    villages().to_file(path := tmp_path / "official.geojson")
    officer = visit().open().upload(SURABAYA)
    assert "cod-ab-idn" in officer.text
    officer.widget("data_areas").locator("input").set_input_files(path)
    expect(officer.shapes("data_map")).to_have_count(31)
    choose_model(officer.settle()).go("briefing")
    expect(officer.shapes("briefing_map")).to_have_count(31)
    expect(officer.page.locator(".gb-places tbody th")).to_have_count(31)
    assert "Asemrowo" in officer.text and "per 100,000" in officer.text

    assert "cod-ab-idn" in visit().open().upload(SURABAYA).text
    officer.open("/data").upload(SURABAYA)
    expect(officer.shapes("data_map")).to_have_count(31)


def test_a_table_of_several_years_becomes_a_word_report(visitor):
    choose_model(visitor.open().upload(YEARS)).click("panel").go("results")
    expect(visitor.shapes("results_map")).to_have_count(38)
    with visitor.go("export").page.expect_download() as started:
        visitor.widget("download_docx").locator("button:visible").click()
    text = " ".join(each.text for each in docx.Document(io.BytesIO(started.value.path().read_bytes())).paragraphs)
    assert "GW panel" in text and "Do the effects change over time?" in text
