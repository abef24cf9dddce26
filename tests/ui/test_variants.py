"""Every page, for the models that have parts of their own."""

from dataclasses import replace

import pytest

from gwdash.analysis.spec.settings import Settings
from gwdash.ui.results.page import VIEWS
from tests.analysis.helpers import loaded, panel_frame, study_frame
from tests.ui.helpers import App, t

YEARS, ONE = loaded(panel_frame(30, 3)), loaded(study_frame(50))
LEVEL = Settings("level", ("a", "b"))
TIMED = replace(LEVEL, criterion="place-cv")
TABS = {"results": list(VIEWS), "predict": ["scenario", "places", "held_out"]}
MODELS = {
    "panel": replace(TIMED, time_model="panel"),
    "space-time": replace(TIMED, time_model="space-time"),
    "combined": replace(TIMED, time_model="space-time", combined_distance=True),
    "trials": Settings("cases", ("a", "b"), "binomial", trials="people"),
    "lasso": replace(LEVEL, penalty="lasso"),
    "lad": replace(LEVEL, robust="lad"),
}


@pytest.mark.parametrize("name", MODELS)
def test_every_page_and_tab_shows_it(name):
    app = App(dataset=YEARS if MODELS[name].is_timed else ONE, settings=MODELS[name])
    for page in ("explore", "model", "bandwidth", "results", "predict", "briefing", "export"):
        assert not app.go(page).errors, page
        for view in TABS.get(page, ()):
            assert not app.set(f"{page}_view", view).errors, (page, view)
    assert app.space.last_analysis.settings == MODELS[name]


def test_the_textbook_preset_under_a_penalty_is_explained_and_not_a_failure():
    app = App("results", dataset=ONE, settings=MODELS["lasso"].with_preset("textbook"))
    assert "use the placebo test" in app.errors[0].replace("\\", "") and t("shell.unexpected") not in app.text
