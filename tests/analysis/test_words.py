import math
import re
from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from gwdash.analysis.briefing import brief_place, natural_step
from gwdash.analysis.describe import equation
from gwdash.analysis.explore import descriptive_table
from gwdash.analysis.labels import Labels
from gwdash.analysis.run import analyse
from gwdash.analysis.settings import Settings
from gwdash.analysis.verdict import verdict
from gwdash.texts import Translator
from tests.analysis.helpers import dataset_of, simulated

EN, ID = Translator("en"), Translator("id")
DATASET = simulated()
COUNTS = Settings("count", ("b", "noise"), "poisson", bandwidth=math.inf)


def first(analysis, topic):
    return next(finding for finding in verdict(analysis) if finding.topic == topic)


def test_a_briefing_gives_the_rate_ratio_and_its_interval_in_the_variables_unit():
    labels = Labels(variables={"count": "cases", "b": "unfit housing"}, units={"b": "%"})
    clear, unclear = brief_place(replace(analyse(DATASET, COUNTS), labels=labels), 0).factors
    glm = sm.GLM(DATASET.frame["count"], sm.add_constant(DATASET.frame[["b", "noise"]]), sm.families.Poisson()).fit()
    size, low, high = (f"{100 * math.expm1(value):.3g}%" for value in (glm.params["b"], *glm.conf_int().loc["b"]))
    assert EN(clear.sentence) == (
        f"Each extra point of unfit housing goes with {size} more cases (95% interval: {low} to {high})."
    )
    assert size.replace(".", ",") in ID(clear.sentence)
    assert (clear.direction, unclear.direction) == ("more", "unclear")
    assert not re.search(r"\d", EN(unclear.sentence))


def test_a_briefing_follows_the_sign_from_place_to_place():
    analysis = analyse(DATASET, Settings("y", ("a", "b")))
    west, east = DATASET.coords[:, 0].argmin(), DATASET.coords[:, 0].argmax()
    said = [next(f for f in brief_place(analysis, row).factors if f.term == 1) for row in (west, east)]
    assert [factor.direction for factor in said] == ["less", "more"]
    assert "lower by" in EN(said[0].sentence) and "higher by" in EN(said[1].sentence)


def test_a_place_left_out_gets_a_reason_and_no_number():
    analysis = analyse(simulated(b=[np.nan, *DATASET.frame["b"][1:]]), COUNTS)
    briefing = brief_place(analysis, 0)
    assert "left out" in EN(briefing.headline) and not briefing.factors


@pytest.mark.parametrize(("spread", "step"), [(0.03, 0.01), (3, 1), (40, 1), (1100, 100), (4e7, 1e7)])
def test_the_step_is_near_how_much_places_differ(spread, step):
    assert natural_step(np.array([-spread, spread])) == pytest.approx(step)


def test_an_equation_has_signs_symbols_and_the_exposure():
    settings = replace(COUNTS, exposure="people")
    written = equation(analyse(DATASET, settings).design, settings, np.array([-1.5, 0.25, -3.0]))
    assert ID(written) == "μ = people × exp(-1,5 + 0,25 X1 − 3 X2)"


def test_the_coefficient_of_variation_is_given_only_where_it_means_something():
    frame = dataset_of({"size": [2, 4, 6], "change": [-1, 0, 2]}).frame
    assert descriptive_table(frame, ["size", "change"]).columns[-1].written(EN) == ["50.0", "–"]


def test_the_verdict_tells_real_variation_from_none():
    assert first(analyse(DATASET, Settings("y", ("a", "b"))), "variation").level == "good"
    assert first(analyse(DATASET, Settings("noise", ("b",), bandwidth=20)), "variation").level == "warning"


def test_varying_coefficients_are_not_called_overdispersion():
    frame = DATASET.frame
    mean = np.exp(4 + 0.4 * (DATASET.coords[:, 0] - 110.5) / 2.5 * frame["a"])
    random = np.random.default_rng(3)
    varying = analyse(simulated(count=random.poisson(mean)), Settings("count", ("a",), "poisson"))
    noisy = analyse(simulated(count=random.negative_binomial(2, 0.04, len(frame))), varying.settings)
    assert [first(analysis, "family").level for analysis in (varying, noisy)] == ["warning", "error"]
    assert [first(analysis, "variation").level for analysis in (varying, noisy)] == ["good", "warning"]


def test_a_dummy_constant_over_a_region_is_named_and_can_be_held_global():
    dataset = simulated(coastal=(DATASET.coords[:, 0] > 112) * 1)
    finding = first(analyse(dataset, Settings("y", ("a", "coastal"), bandwidth=25)), "places")
    assert finding.level == "error" and "coastal" in EN(finding.message)
    held = finding.remedies[-1].settings
    assert held.global_predictors == ("coastal",)
    assert analyse(dataset, held).local.complete
