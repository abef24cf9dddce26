"""A number is on the scale that its label names, and a missing interval has a reason."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gwcore import diagnostics
from gwdash import maps
from gwdash.analysis.fitting.fits import refit
from gwdash.analysis.fitting.prediction.new_places import predict_places
from gwdash.analysis.fitting.prediction.scenario import run_scenario
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.describe import bandwidth_of
from gwdash.analysis.report.predictions import places_frame, places_table, scenario_table
from gwdash.analysis.report.time_tables import panel_tables
from gwdash.analysis.results.predictions import Change
from gwdash.analysis.spec.settings import Settings
from gwdash.charts.over_time import place_charts
from gwdash.maps.predictions import scenario_layer
from gwdash.texts import Translator
from tests.analysis.helpers import loaded, panel_frame, simulated, study_frame
from tests.gwcore.time.panels import published

EN, ID = Translator("en"), Translator("id")


def test_a_scenarios_tooltip_is_on_its_tables_scale():
    frame = study_frame(50)
    found = analyse(loaded(frame), Settings("cases", ("a",), "binomial", trials="people", bandwidth=40))
    scenario = run_scenario(found, refit(found), [Change("a", 1)])
    shown = {EN.text(column.header): column.cells for column in scenario_layer(found, scenario).details}
    assert_allclose(shown["Expected now"], scenario_table(found, scenario).columns[1].cells, atol=5e-5)
    assert_allclose(shown["Expected now"], found.local.fitted / frame["people"])


@pytest.mark.parametrize(
    "model", [{"family": "poisson", "exposure": "people"}, {"family": "binomial", "trials": "people"}]
)
def test_fitted_cases_with_a_denominator_are_shown_as_rates(model):
    frame = panel_frame(20, 3)
    found = analyse(loaded(frame), Settings("cases", ("a",), bandwidth=np.inf, **model))
    layer = next(offer for offer in maps.offered(found) if offer.key == "fitted").build()
    fitted, observed, residual = (np.asarray(column.cells, float) for column in layer.details[:3])
    assert "cases (% of people)" in EN.text(layer.title)
    assert_allclose([fitted, observed], [100 * each / frame["people"] for each in (found.local.fitted, frame["cases"])])
    assert_allclose(residual, observed - fitted)
    title, chart = place_charts(found, 0, EN)[0]
    assert "cases (% of people)" in EN.text(title)
    assert_allclose([trace.y for trace in chart.data], [observed[::20], fitted[::20]])


def predicted(found):
    return predict_places(found, refit(found), found.dataset)


@pytest.mark.parametrize(
    ("model", "reason"), [({"penalty": "ridge"}, "penalty"), ({"time_model": "panel"}, "own effect")]
)
def test_a_prediction_without_intervals_says_why_and_has_no_column_of_dashes(model, reason):
    frame = panel_frame(20, 3 if "time_model" in model else 1)
    found = analyse(loaded(frame), Settings("level", ("a",), bandwidth=15, **model))
    table = places_table(found, predicted(found))
    assert [EN.text(column.header) for column in table.columns] == ["Place", "expected level", "Remarks"]
    assert reason in EN(table.notes[0]) and ID(table.notes[0])


@pytest.mark.parametrize("robust", ["huber", "lad"])
def test_a_robust_interval_for_one_observation_leaves_out_the_outliers(robust):
    dataset = simulated(200)
    wild = np.arange(200) % 40 == 0
    dataset.frame["y"] = dataset.frame["b"] + np.random.default_rng(7).normal(size=200) + 100 * wild
    found = analyse(dataset, Settings("y", ("b",), robust=robust, bandwidth=150))
    places = predicted(found)
    for each in (found, replace(found, local=replace(found.local, scale=None))):
        frame = places_frame(each, places)
        assert np.median(frame["observation_high"] - frame["predicted"]) == pytest.approx(1.96, rel=0.35)
    frame = places_frame(found, places)
    assert 0.9 < dataset.frame["y"].between(frame["observation_low"], frame["observation_high"])[~wild].mean() < 0.99


def test_a_panel_with_period_effects_says_how_its_tests_differ_from_plms():
    """plm 2.6-7, y ~ x1 + x2 + factor(year), effect = "individual": pFtest, and plmtest(type = "bp")."""
    X, y, _, places, years = published()
    for kept, expected in ((np.s_[:], [10.3977145, 96.1287804]), (np.arange(180) % 7 > 0, [8.88749201, 70.7858602])):
        models = diagnostics.panel_models(
            X[kept], y[kept], places=places[kept], times=years[kept], effects="place-and-period"
        )
        assert_allclose([models.chow.statistic, models.breusch_pagan.statistic], expected, rtol=1e-8)
    for effects in ("place", "place-and-period"):
        settings = Settings("level", ("a",), time_model="panel", effects=effects, bandwidth=np.inf)
        found = analyse(loaded(panel_frame(20, 3)), settings)
        notes = " ".join(EN.text(note) for note in [*panel_tables(found.baseline, settings, found.labels)][1].notes)
        assert ("twoways" in notes) == (effects != "place")


def test_tau_is_also_given_as_a_bandwidth_in_time():
    settings = Settings("level", ("a",), time_model="space-time", combined_distance=True, bandwidth_type="distance")
    for tau, said in ((6400.0, "200 km, τ = 6,400 (about 2.5 years in time)"), (0.0, "200 km, τ = 0")):
        found = analyse(loaded(panel_frame(20, 4)), replace(settings, bandwidth=200.0, tau=tau))
        assert EN(bandwidth_of(found)) == said
