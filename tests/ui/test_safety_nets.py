"""What keeps a choice from spoiling a study, and the way back when one does."""

from dataclasses import replace

import numpy as np
import pytest

from gwdash.analysis.results.predictions import Change
from gwdash.analysis.spec.settings import Settings
from gwdash.project import save_project
from gwdash.regions.search import search_names
from gwdash.saved.folder import StudyFolder, new_name
from gwdash.ui.data.recent import _about
from gwdash.ui.results import page as results_page
from gwdash.ui.workspace import Workspace
from tests.saved.test_folder import study
from tests.ui.helpers import MODEL, App, simulated, t

QUICK = replace(MODEL, correction="none", bandwidth=30)


@pytest.mark.parametrize(
    "change",
    [{"alpha": None}, {"alpha": 1.0}, {"alpha": np.nan}, {"kernel": "round"}, {"stabilise": None}, {"bandwidth": 1}],
)
def test_an_impossible_setting_is_refused_with_its_reason(change):
    space = Workspace(dataset=simulated(), settings=QUICK)
    space.use_settings(replace(QUICK, **change))
    assert space.settings == QUICK
    assert [t(said).startswith("That choice was not taken") for said in space.unsaid] == [True]


def test_settings_that_came_with_a_fault_can_still_be_changed():
    space = Workspace(dataset=simulated(), settings=replace(QUICK, bandwidth=1))
    space.use_settings(replace(space.settings, kernel="gaussian"))
    assert space.settings.kernel == "gaussian" and not space.unsaid


@pytest.fixture
def failing_at_one_percent(monkeypatch):
    def view(space, analysis):
        assert analysis.settings.alpha != 0.01

    monkeypatch.setitem(results_page.VIEWS, "maps", view)


def test_a_failing_page_goes_back_to_its_last_good_state(failing_at_one_percent):
    app = App("results", dataset=simulated(), settings=QUICK).set("alpha", 0.1).set("alpha", 0.01)
    assert app.errors == [t("shell.unexpected")]
    app.go("export").go("results").click(t("workspace.go_back"))
    assert app.space.settings == replace(QUICK, alpha=0.1) and not app.errors


def test_a_study_that_fails_as_it_opens_keeps_its_variables(failing_at_one_percent):
    app = App("results", dataset=simulated(), settings=replace(QUICK, alpha=0.01))
    app.click(t("workspace.usual_settings"))
    assert app.space.settings == MODEL and not app.errors


def test_an_included_scenario_follows_the_model_or_its_loss_is_said():
    app = App("predict", dataset=simulated(), settings=QUICK).set("scenario_variables", ["a"])
    app.set("scenario_amount_0", 2.0).set("scenario_included", True)
    app.space.use_settings(replace(QUICK, kernel="gaussian"))
    analysis = app.go("export").space.last_analysis
    assert analysis.settings.kernel == "gaussian" and analysis.scenario.changes == (Change("a", 2.0, "add"),)
    expected = 2.0 * analysis.local.coef[:, 1]
    np.testing.assert_allclose(analysis.scenario.difference, expected)

    app.space.use_settings(replace(QUICK, predictors=("b",)))
    assert app.run().space.last_analysis.scenario is None
    assert "no longer in the exports" in app.at.toast[0].value


def test_a_reader_has_no_control_over_the_findings(tmp_path, monkeypatch):
    path = tmp_path / "published.gwdash"
    path.write_bytes(save_project(App("export", dataset=simulated(), settings=QUICK).space.last_analysis))
    monkeypatch.setenv("GWDASH_VIEW", str(path))
    app = App("results")
    assert "α = 0.05" in app.text
    assert not set(app.at.session_state["controls"]) & {"alpha", "other_alpha", "correction"}


def test_vif_starts_without_the_columns_that_are_nearly_empty():
    dataset = simulated()
    sparse = dataset.frame[["y", "a", "b"]].assign(late=np.r_[1.5, 2.5, np.full(58, np.nan)])
    app = App("explore", dataset=replace(dataset, frame=sparse[["late", "y", "a", "b"]])).set("explore", "pairs")
    assert app.at.multiselect[0].value == ["y", "a", "b"]
    assert t("table.vif_note", rows=60) in app.text


NAMES = ["Bandung Barat", "Kota Bandung", "Bandung", "Gunungkidul", "Kota Baru", "Barru"]


@pytest.mark.parametrize(
    ("typed", "best"),
    [
        ("Kab. Bandung", "Bandung"),
        ("kabupaten bandung barat", "Bandung Barat"),
        ("KOTA BANDUNG", "Kota Bandung"),
        ("Gunung Kidul", "Gunungkidul"),
        ("Kotabaru", "Kota Baru"),
        ("kidul", "Gunungkidul"),
        ("Paris", None),
    ],
)
def test_a_place_is_found_however_it_is_spelt(typed, best):
    assert next((NAMES[position] for position in search_names(typed, NAMES)), None) == best


def test_saved_studies_of_one_file_are_told_apart_by_their_models(tmp_path):

    kept = StudyFolder(tmp_path, "key")
    for settings in (MODEL, Settings("y", ("a",)), replace(MODEL, family="poisson")):
        kept.save(new_name(), study(settings=settings))
    assert len({_about(each, t) for each in kept.listed()}) == 3
