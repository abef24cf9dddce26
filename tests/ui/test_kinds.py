"""On the pages, the latest choice wins, and whatever it turns off is said."""

import numpy as np
import pytest

from gwdash.analysis.spec.settings import Settings
from tests.analysis.helpers import loaded, panel_frame, simulated
from tests.ui.helpers import App


@pytest.mark.slow
def test_a_remedy_that_turns_the_ridge_off_says_so_before_and_after():
    counts = np.random.default_rng(0).negative_binomial(1, 0.02, 40)
    ridge = Settings("count", ("a", "b"), "poisson", penalty="ridge", bandwidth=30, strength=1.0)
    app = App("model", dataset=simulated(40, count=counts), settings=ridge)
    assert "Penalty: **ridge**, set under Advanced. It is not offered with a mixed or multiscale model" in app.text
    button = next(button for button in app.go("results").at.button if button.label == "Use negative binomial")
    assert "This turns off: Penalty: ridge" in button.help
    app.click(button.label, wait=False)
    assert (app.space.settings.family, app.space.settings.penalty) == ("negbin", "none")
    assert "Penalty: ridge" in app.at.toast[0].value and not app.run().at.toast


def test_under_a_panel_the_same_choice_is_no_error():
    panel = Settings("cases", ("a", "b"), "poisson", "people", time_model="panel", criterion="place-cv")
    app = App("model", dataset=loaded(panel_frame(20, 3)), settings=panel)
    assert "It cannot be mixed or multiscale" in app.text
    app.set("family", "negbin", wait=False)
    assert app.space.settings.kind.name == "space-time" and "Model of time: panel" in app.at.toast[0].value
    assert not app.run().errors


@pytest.mark.slow
def test_a_family_that_was_only_suggested_gives_way_to_the_panel_and_a_chosen_one_does_not():
    frame = panel_frame(20, 3).assign(cases=np.random.default_rng(0).negative_binomial(1, 0.02, 60))
    app = App("model", dataset=loaded(frame)).set("response", "cases").set("predictors", ["a", "b"])
    assert app.space.settings.family == "negbin"
    settings = app.set("time_model", "panel").space.settings
    assert (settings.kind.name, settings.family) == ("panel", "poisson") and not app.errors
    settings = app.set("family", "negbin").set("time_model", "panel", wait=False).space.settings
    assert (settings.kind.name, settings.family) == ("space-time", "negbin")
    assert "not offered together with this family" in app.at.toast[0].value
