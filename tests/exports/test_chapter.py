"""The conclusion in Word, the workbook, the maps and the briefing."""

import io
from dataclasses import replace
from functools import cache

import docx
import numpy as np
import openpyxl
import pytest
from scipy.special import expit

from gwdash import maps
from gwdash.analysis.fitting import matrices
from gwdash.analysis.fitting.conclusion import with_conclusion
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report import worked_place
from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.report.conclusion import headlines
from gwdash.analysis.report.evidence import evidence_table
from gwdash.analysis.report.model_tables import global_table
from gwdash.analysis.report.place_tables import group_table, place_table
from gwdash.analysis.spec.settings import Settings
from gwdash.exports import EXPORTS
from gwdash.exports.word import report
from gwdash.exports.word.writer import ReportWriter
from tests.exports.helpers import EN, ID, KINDS, analysis_of, grid_dataset


@cache
def concluded():
    """Nothing is local: `rain` has one effect everywhere, and `clinics` none."""
    grid = grid_dataset(5)
    frame = grid.frame.assign(y=3 * grid.frame["rain"] + np.random.default_rng(1).normal(size=25))
    return with_conclusion(analyse(replace(grid, frame=frame), Settings("y", ("rain", "clinics"), bandwidth=np.inf)))


def answered(**changes):
    """The same, with another answer for each predictor named."""
    analysis = concluded()
    answers = tuple(replace(one, **changes.get(one.term.name, {})) for one in analysis.conclusion.answers)
    return replace(analysis, conclusion=replace(analysis.conclusion, answers=answers))


@pytest.fixture
def paragraphs(monkeypatch):
    """A report's styles and texts, with each figure as its caption alone."""
    monkeypatch.setattr(report, "map_image", lambda *_, **__: b"")
    monkeypatch.setattr(ReportWriter, "figure", lambda self, _, caption: self.paragraph(caption, "Figure Caption"))

    def read(analysis, t=EN):
        document = docx.Document(io.BytesIO(report.word_report(analysis, t)))
        return [(each.style.name, each.text) for each in document.paragraphs]

    return read


def test_with_nothing_local_the_chapter_states_a_finding_and_repeats_no_global_table(paragraphs):
    analysis = concluded()
    found = paragraphs(analysis)
    headings = [text.split("  ")[1] for style, text in found if style == "Heading 1"]
    assert {"Discussion", "Conclusions", EN("report.answers"), EN("report.spatial_models")} <= set(headings)
    assert not {"Local estimates", "Groups of locations", "The equation of each location"} & set(headings)
    assert {"rain", "clinics"} <= {text.lower() for style, text in found if style == "Figure Caption"}
    model, variation, rain, clinics, _ = (text for style, text in found if style == "List Number")
    X = np.column_stack([np.ones(25), analysis.design.X])
    coef, (rss,), *_ = np.linalg.lstsq(X, analysis.design.y)
    assert "global model" in model and f"{1 - rss / (25 * analysis.design.y.var()):.1%}" in model
    assert "one coefficient for each serves the whole area" in variation
    step = float(rain.split("a rise of ")[1].split()[0])
    assert rain.startswith("Rain holds") and f"being {step * coef[1]:.3g} higher" in rain
    assert clinics.startswith("Clinics is not shown") and "four times in five" in clinics


def test_diagnostic_maps_are_in_word_only_by_their_switch(paragraphs):
    analysis = concluded()
    switched = analysis.read_with(replace(analysis.settings, diagnostic_maps=True))
    influence = ("Figure Caption", ID.sentence(ID("maps.influence")))
    assert influence in paragraphs(switched, ID) and influence not in paragraphs(analysis, ID)


def notes_of(analysis):
    tables = (evidence_table(analysis), group_table(analysis), place_table(analysis, 0))
    shown = (*tables, maps.coefficient_layer(analysis, 1), maps.group_layer(analysis))
    return [" ".join(map(EN.text, each.notes)) for each in shown]


def clear_factors(analysis):
    return [factor.column for factor in Briefing(analysis).factors if factor.clear.any()]


def test_what_does_not_hold_is_clear_in_no_briefing_and_every_table_and_map_says_so():
    agreed, doubted = concluded(), answered(rain={"outcome": "depends"})
    assert clear_factors(agreed) == ["rain"] and not any("conclusion" in notes for notes in notes_of(agreed))
    assert clear_factors(doubted) == [] and all("rain (depends on the model)" in each for each in notes_of(doubted))
    table = global_table(doubted.baseline, doubted.settings, doubted.labels, doubted.conclusion)
    assert "rain (depends on the model)" in EN(table.notes[-1])


def test_a_model_that_opposes_or_misses_what_holds_says_so():
    opposed = answered(rain={"effect": -1.0})
    assert clear_factors(opposed) == [] and all("opposite sign" in notes for notes in notes_of(opposed))
    missing = answered(clinics={"outcome": "holds"})
    assert "misses what holds" in " ".join(map(EN.text, maps.coefficient_layer(missing, 2).notes))


def test_a_patchy_map_of_an_effect_that_is_not_shown_to_vary_says_so():
    analysis = concluded()
    p_map = np.where(np.arange(25)[:, None] < 10, analysis.placebo.p_map, 1.0)
    patchy = replace(analysis, placebo=replace(analysis.placebo, p_map=p_map))
    assert all("only some places" in notes for notes in notes_of(patchy))


def test_a_ratio_beyond_belief_gets_a_direction_and_no_size():
    analysis = answered(rain={"effect": 9.0, "low": 1.0, "high": 17.0})
    as_counts = replace(analysis, settings=replace(analysis.settings, family="poisson"))
    (_, (_, size)), *_ = headlines(as_counts)
    assert EN(size) == "Its link is positive, but too uncertain to be given a size."


@pytest.mark.parametrize("kind", ["gaussian", "poisson", "binomial", "zip", "mixed"])
def test_the_worked_sum_leads_to_the_models_fitted_value(kind):
    analysis = analysis_of(kind)
    position = worked_place.typical_position(analysis)
    total = worked_place.sum_table(analysis, position).columns[-1].cells[-1]
    fitted = {"identity": total, "log": np.exp(total), "logit": expit(total)}[analysis.settings.traits.link]
    for sentence in worked_place.fitted_sentences(analysis, position):
        fitted *= sentence.values.get("base", 1) * sentence.values.get("share", 1)
    assert fitted == pytest.approx(analysis.local.fitted[position])


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_model_has_a_whole_chapter(kind, paragraphs):
    analysis = with_conclusion(analysis_of(kind))
    assert sum(style == "List Number" for style, _ in paragraphs(analysis, ID)) >= 4
    assert "Jawaban" in openpyxl.load_workbook(io.BytesIO(EXPORTS["xlsx"].write(analysis, ID))).sheetnames


def test_the_workbooks_weights_give_each_places_coefficients_and_follow_from_its_distances(monkeypatch):
    analysis = analysis_of("gaussian")
    book = openpyxl.load_workbook(io.BytesIO(EXPORTS["xlsx"].write(analysis, EN)), read_only=True)
    distances, weights = (
        np.array([row[1:] for row in book[name].iter_rows(min_row=3, values_only=True)], float)
        for name in ("Distance matrix", "Weight matrix")
    )
    assert distances[0, 8] == pytest.approx(11.12, abs=0.01)  # a tenth of a degree to the north, in km
    assert weights == pytest.approx(np.clip(1 - (distances / analysis.local.radius[:, None]) ** 2, 0, 1) ** 2)
    X, y = np.column_stack([np.ones(64), analysis.design.X]), analysis.design.y
    assert np.array([np.linalg.solve(X.T * w @ X, X.T * w @ y) for w in weights]) == pytest.approx(analysis.local.coef)
    monkeypatch.setattr(matrices, "MOST_PLACES", 63)
    assert matrices.matrices_of(analysis) is None
