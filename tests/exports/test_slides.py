import io
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pptx
import pytest

from gwdash.cli import main
from gwdash.exports import EXPORTS
from tests.exports.helpers import EN, ID, KINDS, MARKUP, ODD_NAMES, analysis_of

DISTRICTS = [f"Puskesmas {letter}" for letter in "ABCDEFGHIJKLMNOPQRST"]


def deck_of(study, t=EN):
    return pptx.Presentation(io.BytesIO(EXPORTS["pptx"].write(study, t)))


def shapes_of(deck, kind):
    return [getattr(shape, kind) for slide in deck.slides for shape in slide.shapes if getattr(shape, f"has_{kind}")]


def rows_of(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def assert_within_the_slides(deck):
    assert 5 <= len(deck.slides) <= 8
    for slide in deck.slides:
        assert (slide.shapes.title.text and len(slide.shapes) > 1) or slide == deck.slides[0]
        for shape in slide.shapes:
            assert shape.left + shape.width <= deck.slide_width and shape.top + shape.height <= deck.slide_height


def test_an_offices_deck_has_the_tables_own_figures(tmp_path):
    random = np.random.default_rng(3)
    frame = pd.MultiIndex.from_product([range(2019, 2025), DISTRICTS], names=["Tahun", "Puskesmas"]).to_frame(False)
    frame["Balita Diukur"] = np.tile(random.integers(900, 2000, len(DISTRICTS)), 6)
    rate = np.where(frame["Puskesmas"] == "Puskesmas C", 0.3, 0.1)
    rate[(frame["Puskesmas"] == "Puskesmas K") & (frame["Tahun"] == 2024)] = 0.18
    frame["Stunting"] = random.binomial(frame["Balita Diukur"], rate)
    frame.to_csv(tmp_path / "stunting.csv", index=False)
    asked = ["--response", "Stunting", "--trials", "Balita Diukur", "--target", "14", "--language", "id"]
    assert main(["brief", str(tmp_path / "stunting.csv"), *asked, "--export", "pptx", "--out", str(tmp_path)]) == 0

    deck = pptx.Presentation(tmp_path / "report.pptx")
    assert_within_the_slides(deck)
    assert "Puskesmas C" in deck.slides[0].shapes.title.text
    (bars, trend), (priorities, changed) = shapes_of(deck, "chart"), shapes_of(deck, "table")
    totals = frame.groupby("Tahun")[["Stunting", "Balita Diukur"]].sum()
    area, target = trend.plots[0].series
    assert list(trend.plots[0].categories) == [str(year) for year in totals.index] and set(target.values) == {14}
    assert area.values == pytest.approx(100 * totals["Stunting"] / totals["Balita Diukur"], abs=0.05)
    last = frame[frame["Tahun"] == 2024].set_index("Puskesmas")
    rates = (100 * last["Stunting"] / last["Balita Diukur"]).sort_values(ascending=False)
    assert list(bars.plots[0].categories)[:12] == list(rates.index[:12])
    assert bars.plots[0].series[0].values == pytest.approx([*rates[:12], area.values[-1], 14], abs=0.05)
    listed = pd.read_csv(tmp_path / "priorities.csv").dropna(subset="reasons")
    assert [row[1] for row in rows_of(priorities)[1:]] == list(listed["name"])
    assert [row[0] for row in rows_of(changed)[1:]] == ["Puskesmas K"]


@pytest.mark.parametrize(
    "kind", [kind if kind == "binomial" else pytest.param(kind, marks=pytest.mark.slow) for kind in KINDS]
)
def test_every_kind_of_model_has_a_deck_with_its_map(kind):
    deck = deck_of(analysis_of(kind), ID)
    assert_within_the_slides(deck)
    assert [shape.image.ext for shape in deck.slides[1].shapes if hasattr(shape, "image")] == ["png"]


def test_a_users_text_stays_text_on_the_slides_and_behind_the_charts():
    analysis = analysis_of("awkward")
    frame = analysis.dataset.frame.assign(FID=-np.arange(len(analysis.dataset), dtype=float))
    deck = deck_of(replace(analysis, dataset=replace(analysis.dataset, frame=frame)))
    assert deck.slides[0].shapes.title.text.startswith(MARKUP)
    (bars,) = shapes_of(deck, "chart")
    assert list(bars.plots[0].categories)[:5] == list(ODD_NAMES[:5])
    cells = openpyxl.load_workbook(io.BytesIO(bars.part.chart_workbook.xlsx_part.blob)).active["A"][1:6]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in ODD_NAMES[:5]]
