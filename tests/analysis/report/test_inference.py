"""The tests as the pages, reports and command give them."""

import json
from dataclasses import replace
from functools import cache

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pytest import approx

from gwcore.diagnostics import HypothesisTest
from gwdash.analysis.fitting import checks, moran
from gwdash.analysis.fitting.bootstrap import run_bootstrap
from gwdash.analysis.fitting.comparison import adopting, is_in_use, run_comparison
from gwdash.analysis.fitting.run import analyse, fit_baseline
from gwdash.analysis.fitting.selection import run_selection, with_chosen
from gwdash.analysis.report import check_tables
from gwdash.analysis.report.bootstrap import bootstrap_table
from gwdash.analysis.report.comparison import comparison_table
from gwdash.analysis.report.hypotheses import WORDINGS, NamedTest
from gwdash.analysis.report.hypotheses import tests_table as table_of_tests
from gwdash.analysis.report.selection import selection_outcome, selection_table
from gwdash.analysis.spec.settings import Settings
from gwdash.cli import main
from gwdash.project.file import open_project, save_project
from gwdash.resources import DATA
from gwdash.texts import LANGUAGES, Message, Translator, UserError
from tests.analysis.helpers import all_tables, example_analysis
from tests.ui.helpers import MODEL, simulated, t

COUNTS = Settings("cases", ("a",), "poisson", exposure="people")


@cache
def published(key):
    return example_analysis(key)


def rows(table, t=t):
    cells = zip(*(column.written(t) for column in table.columns), strict=True)
    return [[cell.replace("\xa0", " ") for cell in row] for row in cells]


def notes(table):
    return " ".join(t.text(note) for note in table.notes)


def with_columns(dataset, **columns):
    return replace(dataset, frame=dataset.frame.assign(**columns))


def test_a_test_has_its_hypothesis_figures_and_conclusion():
    analysis = published("tuberculosis")
    assert rows(check_tables.global_tests_table(analysis.baseline, analysis.settings))[0] == [
        "Simultaneous test",
        "Every predictor's coefficient is zero",
        "G = 542.37",
        "4",
        "> 7.779",
        "< 0.0001",
        "Reject H₀. At least one predictor is associated with the response.",
    ]


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_test_has_words_for_either_conclusion(language):
    for name in WORDINGS:
        stated = [NamedTest(name, HypothesisTest(z, "normal", estimate=2.0, expected=1.0), "a") for z in (5, 0)]
        table = table_of_tests(Message("test.test"), stated, MODEL.with_preset("textbook"))
        rejected, kept = (row[-1].split(". ", 1) for row in rows(table, Translator(language)))
        assert rejected[0] != kept[0]
        assert rejected[1] != kept[1]


def test_the_conclusion_follows_alpha_without_a_refit():
    analysis = published("poverty")

    def breusch_pagan(alpha):
        return rows(check_tables.spatial_tests_table(analysis.baseline, replace(analysis.settings, alpha=alpha)))[0]

    assert breusch_pagan(0.10)[-1].startswith("Reject")
    assert breusch_pagan(0.05)[-1].startswith("Do not reject")


def test_a_misleading_test_is_hidden_or_else_warned_of_in_the_report():
    analysis = published("tuberculosis")

    def tables_with_it(analysis):
        tables = all_tables(analysis)
        return [table for table in tables if any("Textbook F" in row[0] for row in rows(table))]

    (table,) = tables_with_it(analysis)
    assert "this test is not valid" in notes(table)
    assert not tables_with_it(analysis.read_with(replace(analysis.settings, classical_tests=False)))


def test_a_zero_inflated_model_is_tested_part_by_part_and_not_as_a_whole_when_places_fail():
    analysis = published("tetanus")
    tests = analysis.baseline.checks.tests
    assert [tests[name].df for name in ("simultaneous", "count_part", "zero_part")] == [(8,), (4,), (4,)]
    assert tests["poisson_deviance"].statistic == approx(52.7625, abs=5e-5)
    table = check_tables.local_tests_table(analysis)
    assert not len(table)
    assert "Some places have no fit" in notes(table)


def test_contiguity_names_its_islands_and_points_fall_back_on_neighbours():
    dataset, settings = simulated(12), replace(MODEL, moran_weights="contiguity")
    assert "nearest neighbours are used instead" in t(fit_baseline(dataset, settings).checks.notes[1])
    # A row of squares whose borders all but meet, and one far off.
    squares = [shapely.box(left, 0, left + 0.9999, 1) for left in (*range(11), 20)]
    dataset = with_columns(replace(dataset, shapes=gpd.GeoSeries(squares)), y=np.arange(12.0) % 2)
    found = fit_baseline(dataset, settings).checks
    assert t(found.notes[1]).endswith("P11.")
    assert found.tests["moran_response"].estimate == approx(-1)


def test_large_data_are_told_what_is_left_out(monkeypatch):
    monkeypatch.setattr(checks, "LEUNG_ROWS", 50)
    monkeypatch.setattr(moran, "INVERSE_DISTANCE_ROWS", 50)
    said = notes(check_tables.local_tests_table(analyse(simulated(), MODEL)))
    assert "Leung's tests are not computed" in said
    assert "Inverse-distance weights are limited to 50 places" in said


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("bandwidth", [15, np.inf])
@pytest.mark.parametrize("stabilise", [False, True])
@pytest.mark.parametrize("family", ["poisson", "binomial", "negbin", "zip"])
def test_one_event_in_forty_rows_shows_no_test_without_a_p_value(family, stabilise, bandwidth):
    dataset = simulated(40)
    dataset = with_columns(dataset, y=(dataset.frame["a"] == dataset.frame["a"].max()).astype(float))
    settings = Settings("y", ("a",), family, stabilise=stabilise, bandwidth=bandwidth, classical_tests=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gwdash.analysis.fitting.fits._ALWAYS_SEARCHED", 0)
        analysis = analyse(dataset, settings)
    before, after = (
        check_tables.global_tests_table(analysis.baseline, settings),
        check_tables.local_tests_table(analysis),
    )
    assert all(0 <= p <= 1 for table in (before, after) for p in table.columns[5].cells)
    assert ("Not available" in notes(before)) or analysis.global_fit.has_fit


def test_the_bootstrap_warns_that_overdispersion_looks_like_variation():
    analysis = published("tuberculosis")
    table = bootstrap_table(replace(analysis, bootstrap=run_bootstrap(analysis, draws=19)))
    assert rows(table)[0][5] == "0.0500"
    assert "overdispersed" in notes(table)
    with pytest.raises(UserError, match="at least 19 draws"):
        run_bootstrap(analysis, draws=5)


def test_selection_moves_a_text_predictor_whole_and_its_result_can_be_fitted():
    dataset = simulated()
    island = np.array(["Java", "Bali", "Madura"])[np.arange(60) % 3]
    dataset = with_columns(dataset, island=island, y=dataset.frame["y"] + 3 * (island == "Madura"))
    settings = Settings("y", ("people", "island", "a"))
    design = fit_baseline(dataset, settings).design
    found = run_selection(design, settings)
    assert found.chosen == ("island", "a")
    analysis = analyse(dataset, with_chosen(found, design, settings))
    assert analysis.local.bandwidth == found.bandwidth
    assert analysis.local.aicc == approx([row for row in found.rows if row.taken][-1].aicc)
    assert len(selection_table(found, design, analysis.labels)) == len(found.rows)


def test_the_ratio_test_says_why_it_admitted_nothing():
    analysis = published("hdi")
    found = run_selection(analysis.design, analysis.settings, rule="leung", held=True)
    assert {row.bandwidth for row in found.rows} == {analysis.settings.bandwidth}
    assert "weak test, and with 24 rows" in t(selection_outcome(found, analysis.design, analysis.labels).message)


def test_adopting_any_row_of_a_comparison_gives_that_rows_model():
    dataset = simulated(36)
    design = fit_baseline(dataset, COUNTS).design
    found = run_comparison(design, COUNTS, kernels=["gaussian"], types=["neighbours"])
    assert sorted(row.settings.family for row in found) == ["negbin", "negbin", "poisson", "poisson"]
    assert [row.aicc for row in found] == sorted(row.aicc for row in found)
    for row in found:
        analysis = analyse(dataset, adopting(row, replace(COUNTS, alpha=0.2)))
        assert (analysis.local.aicc, analysis.settings.alpha) == (approx(row.aicc), 0.2)
        assert [other for other in found if is_in_use(other, analysis.settings, analysis.local.bandwidth)] == [row]


def test_a_comparison_keeps_the_rows_that_have_no_fit():
    dataset = simulated(30)
    dataset, settings = (
        with_columns(dataset, y=(dataset.frame["a"] > 0).astype(float)),
        Settings("y", ("a",), "binomial"),
    )
    design = fit_baseline(dataset, settings).design
    table = comparison_table(run_comparison(design, settings, kernels=["bisquare"], types=["neighbours"]), design)
    assert [row[2].startswith("no fit") for row in rows(table)] == [True, True]


def test_the_command_selects_tests_and_compares_and_the_project_keeps_it_all(tmp_path):
    predictors = ["poverty_pct", "grdp_per_capita", "high_school_enrolment_pct", "unemployment_pct"]
    model = ["--response", "hdi", "--predictors", *predictors, "--coords", "longitude", "latitude"]
    asked = ["--select", "backward", "--bootstrap", "19", "--bootstrap-terms", "--seed", "3", "--compare"]
    file = str(DATA / "examples" / "hdi_south_sulawesi_2014.csv")
    assert main(["fit", file, *model, *asked, "--export", "project", "--out", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    assert summary["selection"]["chosen"] == summary["terms"][1:] == [predictors[0], *predictors[2:]]
    assert list(summary["bootstrap"]["terms"]) == summary["terms"]
    assert summary["tests"]["local"]["leung_f1"]["warning"]
    reopened = open_project(save_project(open_project((tmp_path / "report.gwdash").read_bytes())))
    assert reopened.bootstrap.overall == run_bootstrap(reopened, draws=19, seed=3).overall
    assert [row.aicc for row in reopened.comparison] == [row["aicc"] for row in summary["comparison"]]
    titles = {t.text(table.title) for table in all_tables(reopened)}
    assert {"Is a local model needed?", "Selection of predictors: backward", "Comparison of models"} <= titles
