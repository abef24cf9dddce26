import math
import threading
from dataclasses import replace

import numpy as np
import pytest

import gwcore
from gwdash import maps
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.spec.settings import Settings
from gwdash.ui import fitting, jobs
from gwdash.ui.model import page as model_page
from gwdash.ui.results import page as results_page
from tests.ui.helpers import MODEL, App, simulated, t


@pytest.fixture
def searches(monkeypatch):
    calls, search = [], gwcore.search_bandwidth
    monkeypatch.setattr(gwcore, "search_bandwidth", lambda *a, **k: calls.append(1) or search(*a, **k))
    return calls


@pytest.mark.parametrize("page", ["model", "bandwidth", "results", "briefing"])
def test_a_page_opened_without_data_says_what_to_do_first(page):
    assert t("shell.needs_data") in App(page).text


@pytest.mark.parametrize("page", ["bandwidth", "results", "predict"])
def test_a_page_opened_without_a_model_points_to_the_model_page(page):
    app = App(page, dataset=simulated())
    assert t("shell.needs_model") in app.text
    assert "Go to Model" in [link.proto.label for link in app.at.get("page_link")]


def test_the_family_is_suggested_with_its_reason_and_the_global_model_follows():
    app = App("model", dataset=simulated()).set("response", "cases").set("predictors", ["a"]).set("exposure", "people")
    assert app.space.settings == Settings("cases", ("a",), "poisson", "people")
    assert "looks like a count" in app.text
    design = fitting.fit_baseline(app.space.dataset, app.space.settings).design
    slope = gwcore.fit_global(design.X, design.y, family="poisson", exposure=design.exposure).coef[1]
    assert t.number(slope) in app.text

    app.set("response", "y")
    assert app.space.settings == Settings("y", ("a",))


def test_a_bad_predictor_is_named_and_the_choices_stay():
    app = App("model", dataset=simulated(), settings=MODEL).set("predictors", ["a", "flat"])
    assert len(app.errors) == 1 and "flat" in app.errors[0]
    assert app.control("predictors").value == ["a", "flat"]
    assert not app.set("predictors", ["a"]).errors


def test_choices_outlive_page_moves_and_a_change_of_language():
    app = App("model", dataset=simulated(), settings=MODEL).set("kernel", "tricube").set("preset", "textbook")
    app.go("results").set("shown_map", "residuals").set("results_place", 7).set("language", "id")
    assert "Model untuk P7" in app.text
    assert app.go("model").control("kernel").value == "tricube"
    assert app.go("results").control("shown_map").value == "residuals"
    assert app.space.settings == replace(MODEL, kernel="tricube").with_preset("textbook")


def test_the_address_sets_the_language():
    assert App(query={"lang": "id"}).space.language == "id"
    assert App(query={"lang": "xx"}).space.language == "en"


def test_alpha_and_correction_change_the_groups_without_a_fit(monkeypatch):
    app = App("results", dataset=simulated(), settings=MODEL)
    before = app.space.last_analysis
    monkeypatch.setattr(fitting, "analyse", None)
    app.set("correction", "none").set("other_alpha", 0.4).go("bandwidth").go("briefing")
    after = app.space.last_analysis
    assert not app.errors and after.local is before.local
    assert np.array_equal(after.significant, after.local.p_values < 0.4)
    assert after.significant.sum() > before.significant.sum()


def test_an_earlier_change_never_leaves_the_old_result_on_show():
    app = App("results", dataset=simulated(), settings=MODEL)
    assert "<table" in app.text
    app.go("model").set("predictors", ["a", "flat"]).go("results")
    assert app.errors and "<table" not in app.text
    assert "<table" in app.click(t("shell.previous_model")).text and app.space.settings == MODEL
    app.go("model").set("predictors", ["b"]).go("results")
    assert [term.name for term in app.space.last_analysis.design.terms] == ["intercept", "b"]


def test_a_bandwidth_by_hand_starts_at_the_best_and_reuses_the_curve(searches):
    app = App("bandwidth", dataset=simulated(), settings=MODEL)
    best = app.space.last_analysis.local.bandwidth
    assert app.set("bandwidth_mode", "given").control("bandwidth_neighbours").value == best
    app.set("bandwidth_neighbours", 45)
    assert app.space.last_analysis.local.bandwidth == 45 and len(searches) == 1
    assert "was not taken" in app.set("bandwidth_neighbours", 1).at.toast[0].value
    assert app.space.settings.bandwidth == app.control("bandwidth_neighbours").value == 45
    app.set("bandwidth_type", "distance")
    assert app.space.settings.searches and not app.errors


def test_when_the_global_model_is_best_the_local_one_is_a_click_away():
    app = App("bandwidth", dataset=simulated(varying=False), settings=MODEL)
    assert "The global model is best" in app.text
    app.click(t("bandwidth.see_local"))
    assert math.isfinite(app.space.last_analysis.local.bandwidth) and "may be chance" in app.text
    assert app.click(t("bandwidth.back_to_global")).space.last_analysis.local.is_global


def test_a_remedy_takes_one_click_and_a_stabilised_fit_is_labelled():
    app = App("results", dataset=simulated(), settings=Settings("y", ("a", "east"), bandwidth=12))
    assert not app.space.last_analysis.local.complete and "Stabilised" not in app.text
    app.click(t("verdict.stabilise"))
    assert app.space.last_analysis.local.complete and "Stabilised" in app.text
    assert "stabilised" in app.go("briefing").text and "stabilised" in app.go("bandwidth").text.lower()


@pytest.mark.parametrize(
    ("key", "language"), [("tuberculosis", "en"), ("poverty", "id"), ("hdi", "en"), ("tetanus", "id")]
)
def test_every_view_of_every_example_draws(key, language):
    app = App(query={"example": key, "lang": language}).go("results").set("results_place", 3)
    for page, views in (("results", results_page.VIEWS), ("model", model_page.VIEWS)):
        app.go(page)
        for view in views:
            assert not app.set(f"{page}_view", view).errors
    assert not app.go("bandwidth").errors and not app.go("briefing").errors


@pytest.mark.parametrize("model", [MODEL, Settings("cases", ("a",), "negbin", "people"), replace(MODEL, bandwidth=4)])
def test_every_map_draws_and_the_residual_map_lists_its_extremes(model):
    app = App("results", dataset=simulated(), settings=replace(model, diagnostic_maps=True))
    analysis = app.space.last_analysis
    for offer in maps.offered(analysis):
        assert not app.set("shown_map", offer.key).errors
    if analysis.local.has_fit.any():
        highest = np.nanargmax(analysis.local.residuals)
        assert f"<tbody><tr><td>P{highest}</td>" in app.set("shown_map", "residuals").text


def test_labels_reach_the_briefing_without_a_fit(searches):
    app = App("briefing", dataset=simulated(), settings=MODEL).set("briefing_place", 1)
    app.set("title", "Our study").set("variables_1", "unfit <housing>").set("units_1", "%")
    assert "Our study" in app.text and "higher in unfit &lt;housing&gt;" in app.text
    assert len(searches) == 1


def test_long_work_shows_progress_survives_a_move_and_can_be_cancelled(monkeypatch):
    release, starts = threading.Event(), []

    def slow(dataset, settings, *, progress, **options):
        starts.append(1)
        while not release.wait(0.01):
            progress(1, 2)
        return analyse(dataset, settings)

    monkeypatch.setattr(fitting, "analyse", slow)
    monkeypatch.setattr(jobs, "_QUIET_SECONDS", 0)
    app = App(dataset=simulated(), settings=MODEL).go("results", wait=False)
    assert app.at.get("progress")
    assert app.go("model").go("briefing", wait=False).at.get("progress") and len(starts) == 1
    assert t("shell.cancelled") in app.click(t("shell.cancel")).text
    assert t("shell.cancelled") in app.go("results").text and len(starts) == 1
    release.set()
    assert "<table" in app.click(t("shell.start_again")).text


def test_a_fault_in_a_page_shows_no_detail(monkeypatch):
    def broken(*_):
        raise RuntimeError("private detail")

    monkeypatch.setitem(results_page.VIEWS, "maps", broken)
    app = App("results", dataset=simulated(), settings=MODEL)
    assert app.errors == [t("shell.unexpected")] and "private detail" not in app.text
