"""From tables with years across the columns, as BPS publishes them, to a panel's map of rates."""

import numpy as np
import pytest
from playwright.sync_api import expect

from gwdash.texts import Message
from tests.reading.helpers import workbook
from tests.regions.helpers import csv, official

NAMES = [name.removeprefix("Kabupaten ") for name in official("35")["name"]]
YEARS = [2021, 2022, 2023]
_chance = np.random.default_rng(1)
THOUSANDS = (_chance.uniform(300, 2000, (38, 1)) * [1, 1.01, 1.02]).round(1)
RAIN = _chance.uniform(100, 300, (38, 3)).round(1)
CASES = _chance.poisson(THOUSANDS * RAIN / 500)


def bps_files(folder):
    rows = [
        ["Wilayah Jawa Timur", "Jumlah Kasus DBD", None, None, "Curah Hujan (mm)", None, None],
        [None, *YEARS, *YEARS],
        *([name, *cases, *rain] for name, cases, rain in zip(NAMES, CASES.tolist(), RAIN.tolist(), strict=True)),
        ["Jawa Timur", *CASES.sum(axis=0).tolist()],
        [],
        ["Sumber: BPS"],
    ]
    cases, people = folder / "dbd.xlsx", folder / "Jumlah Penduduk Menurut Kabupaten_Kota (Ribu Jiwa).csv"
    cases.write_bytes(workbook({"Data": rows}))
    people.write_bytes(csv(Kabupaten=NAMES[::-1], **{str(year): THOUSANDS[::-1, at] for at, year in enumerate(YEARS)}))
    return cases, people


def test_a_wide_table_and_a_wide_population_become_a_panels_map_of_rates(visitor, tmp_path):
    t, (cases, people) = visitor.t, bps_files(tmp_path)
    offer = t("across.use_as", periods=Message("prepare.count_year", count=3))
    visitor.open().upload(cases)
    expect(visitor.page.get_by_role("button", name=offer)).to_be_in_viewport()
    visitor.click(offer)
    assert "38 places × 3 years" in visitor.text
    visitor.click(t("data.join")).widget("data_join").locator("input").set_input_files(people)
    expect(visitor.page.get_by_test_id("stMain")).to_contain_text("114 rows matched")

    visitor.settle().go("explore").choose("explore.variable", "Jumlah Kasus DBD")
    box = visitor.page.get_by_role("combobox", name=t("rates.divide_by"))
    box.click()
    visitor.page.get_by_role("option", name="Jumlah Penduduk (Ribu Jiwa)").click()
    expect(visitor.settle().shapes("explore_map")).to_have_count(38)
    frame = visitor.map("explore_map")
    assert "per 100,000" in frame.locator("body").inner_text()
    for at in (2, 1):
        frame.locator("path.gw-place").first.hover(force=True)
        expect(frame.locator(".gw-name")).to_have_text(f"Pacitan ({YEARS[at]})")
        shown = float(frame.locator(".gw-lines b").first.inner_text())
        assert shown == pytest.approx(CASES[0, at] / THOUSANDS[0, at] * 100, rel=2e-3)
        frame.get_by_role("slider").press("ArrowLeft")
        visitor.settle()
