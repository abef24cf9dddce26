import math
from dataclasses import replace

from gwdash.analysis.results.predictions import Change
from gwdash.analysis.spec.settings import TermBandwidth
from gwdash.project.file import open_project, save_project
from tests.ui.helpers import MODEL, App, simulated, t


def test_the_suggestion_is_adopted_and_its_estimate_shown():
    app = App("model", dataset=simulated(), settings=MODEL).set("structure", "mixed").click(t("scales.ask"))
    assert "Holding b global" in app.text
    app.click(t("scales.adopt")).go("results").set("results_view", "comparison")
    assert app.space.settings.global_predictors == ("b",) and app.space.last_analysis.suggestion
    assert t("scales.held_table") in app.text and not app.errors


def test_each_term_can_be_fixed_bounded_or_made_global():
    app = App("model", dataset=simulated(), settings=replace(MODEL, criterion="cv")).set("structure", "multiscale")
    app.set("term_0", "global").set("term_2", "fixed").set("term_2_fixed", 50).go("bandwidth")
    assert app.space.settings.term_bandwidths == (TermBandwidth("intercept", math.inf), TermBandwidth("b", 50))
    assert "**a**\nRegional: it changes gradually" in app.text and len(app.at.get("plotly_chart")) == 1
    app.set("term_1", "bounded").set("term_1_lowest", 45)
    assert "above its highest" in app.errors[0]
    app.set("term_1_highest", 55)
    assert app.space.last_analysis.scales.terms[1].bandwidth == 45
    for page in ("results", "briefing", "export"):
        assert not app.go(page).errors


def test_a_multiscale_zero_inflated_model_is_refused_on_the_model_page():
    settings = replace(MODEL, response="east", family="zip", multiscale=True)
    assert "not offered" in App("model", dataset=simulated(), settings=settings).errors[0]


def test_a_scenario_follows_the_model_and_survives_saving():
    app = App("predict", dataset=simulated(), settings=MODEL).set("scenario_variables", ["a"])
    assert app.set("scenario_amount_0", -5.0).space.last_analysis.scenario is None
    app.set("scenario_included", True)
    assert "a down 5" in app.text and "not cause" in app.text and "extrapolation" in app.text
    first = app.space.last_analysis
    app.space.use_settings(replace(MODEL, bandwidth=math.inf))
    assert app.run().space.last_analysis.scenario.difference.std() < 1e-9 < first.scenario.difference.std()

    app.space.open_analysis(open_project(save_project(first)))
    assert "a down 5" in app.run().text and app.space.last_analysis.scenario.changes == (Change("a", -5.0),)
    assert app.set("scenario_variables", []).space.last_analysis.scenario is None


def test_new_places_and_cross_validation_join_the_analysis():
    app = App("predict", dataset=simulated(), settings=MODEL).set("predict_view", "places")
    app.at.file_uploader("new_places.0").upload("new.csv", b"longitude,latitude,a\n110.5,-7.25,1\n", "text/csv")
    assert "lacks these columns: b" in app.run().errors[0]
    app.at.file_uploader("new_places.1").upload("new.csv", b"longitude,latitude,a,b\n110.5,-7.25,1,0\n", "text/csv")
    assert "Predictions for new.csv" in app.run().text
    app.set("predict_view", "held_out").set("blocks", 4).click(t("predict.validate"))
    assert "predicts better" in app.text
    assert app.space.last_analysis.held_out.blocks == 4 and len(app.space.last_analysis.new_places.places) == 1
    app.set("predict_view", "places").click(t("predict.remove"))
    assert app.space.last_analysis.new_places is None
