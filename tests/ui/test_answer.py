from dataclasses import replace

import numpy as np

from gwdash import maps
from gwdash.analysis.spec.settings import Settings
from gwdash.ui import concluding
from tests.ui.helpers import MODEL, App, simulated, t


def test_the_conclusion_comes_by_itself_once_and_one_click_adopts_its_model(monkeypatch):
    calls, conclude = [], concluding.conclude
    monkeypatch.setattr(concluding, "conclude", lambda *a, **k: calls.append(1) or conclude(*a, **k))
    asked = replace(MODEL, bandwidth=20)
    app = App("results", dataset=simulated(30, varying=False), settings=asked, concludes=True)
    assert "**Holds: a.**" in app.text and "**global**, not the one on screen" in app.text
    app.click(t("answer.adopt"))
    assert app.space.last_analysis.local.is_global and "**global**, is on screen" in app.text
    assert t("answer.adopt") not in [button.label for button in app.at.button]
    text = app.set("results_view", "conclusion").text
    assert t("conclusion.standing_recommended") in text and t("conclusion.lm_title") in text
    assert len(calls) == 1
    app.concludes = False
    app.space.use_settings(replace(app.space.settings, alpha=0.1))
    assert app.run().space.last_analysis.conclusion is None and "**Holds" not in app.text
    app.space.use_settings(replace(app.space.settings, alpha=0.05))
    assert "**Holds: a.**" in app.run().text and len(calls) == 1


def test_with_nothing_clear_it_opens_on_the_chart_and_diagnostics_wait_for_their_switch():
    dataset = simulated(30)
    dataset = replace(dataset, frame=dataset.frame.assign(y=np.random.default_rng(4).normal(size=30)))
    app = App("results", dataset=dataset, settings=Settings("y", ("a", "b"), bandwidth=25))
    analysis = app.space.last_analysis
    assert not analysis.significant.any()
    assert app.control("shown_map").value == "effects" and len(app.at.get("plotly_chart")) == 1
    hidden = {t.sentence(offer.name) for offer in maps.offered(analysis) if offer.kind == "diagnostic"}
    assert hidden and hidden.isdisjoint(app.control("shown_map").options)
    assert hidden <= set(app.set("diagnostic_maps", True).control("shown_map").options)
    assert app.space.last_analysis.local is analysis.local
