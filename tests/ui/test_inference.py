from dataclasses import replace

from tests.ui.helpers import MODEL, App, simulated


def test_the_bootstrap_reaches_the_verdict_and_lasts_only_while_it_is_true():
    app = App("results", dataset=simulated(40), settings=MODEL).set("results_view", "tests")
    app.set("bootstrap_draws", 39).click("Run the bootstrap test")
    assert "Bootstrap: all coefficients" in app.text
    assert "p = 0.025 from 39 draws" in app.text.replace("\\", "")
    app.space.use_settings(replace(MODEL, bandwidth=30))
    assert "Bootstrap: all coefficients" in app.run().text
    app.space.use_settings(replace(MODEL, predictors=("a",)))
    assert "Bootstrap: all coefficients" not in app.run().text


def test_a_selection_is_used_with_one_click_and_reaches_the_analysis():
    offered = replace(MODEL, predictors=("a", "people", "b"))
    app = App("model", dataset=simulated(), settings=offered).set("model_view", "selection")
    app.click("Run the selection").click("Use these predictors")
    assert app.space.settings.predictors == ("a", "b")
    assert app.go("results").space.last_analysis.selection.chosen == ("a", "b")
    assert app.go("model").click("Back to all the predictors").space.settings == offered


def test_adopting_a_compared_model_keeps_the_table():
    app = App("bandwidth", dataset=simulated(40), settings=MODEL)
    app.set("rival_kernels", ["gaussian"]).set("rival_types", ["distance"]).click("Compare the models")
    rows = app.space.last_analysis.comparison
    analysis = app.click("Use").space.last_analysis
    assert (analysis.settings.kernel, analysis.local.bandwidth) == ("gaussian", rows[0].bandwidth)
    assert analysis.comparison == rows
    assert [button.label for button in app.at.button if button.key.startswith("adopt")] == ["In use", "Use"]


def test_the_textbook_tests_come_with_their_warning():
    counts = replace(MODEL, response="cases", family="poisson")
    app = App("model", dataset=simulated(40), settings=counts).set("model_view", "tests")
    assert "Glejser" not in app.text
    assert "no evidence of spatial heterogeneity" in app.set("tests_classical", True).at.warning[-1].value
