"""The briefing says what the numbers behind it say, and no more than the verdict allows."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.briefing import Briefing, Wording, overview, three_things
from gwdash.analysis.report.briefing.links import realistic_step
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Translator
from tests.analysis.helpers import cards_of, example_analysis, simulated

EN = Translator("en")
DATASET = simulated()
COUNTS = Settings("count", ("b", "noise"), "negbin", bandwidth=math.inf)


def said(item):
    return " ".join(map(EN, item.sentences))


def of_factor(card, name):
    return next(item for item in card.items if item.label == name)


def test_an_effect_is_given_in_cases_for_a_stated_change():
    labels = Labels(variables={"count": "cases", "b": "unfit housing"}, units={"b": "%"})
    analysis = analyse(DATASET, replace(COUNTS, family="poisson", correction="da-silva"))
    analysis = replace(analysis, labels=labels)
    frame = DATASET.frame
    slope = sm.GLM(frame["count"], sm.add_constant(frame[["b", "noise"]]), sm.families.Poisson()).fit().params["b"]
    wording = Wording(Briefing(analysis))
    step, size = realistic_step(frame["b"].to_numpy()), frame["count"][0] * np.expm1(slope * realistic_step(frame["b"]))
    sentence = EN(wording._sized(1, 0, 0))
    assert sentence.startswith(f"among places alike in the other factors, places {step:g} percentage point")
    assert f"have about {size:.2g} more cases" in sentence and "odds" not in sentence


def test_a_factor_without_a_grade_gets_no_number():
    card = cards_of(analyse(DATASET, COUNTS))[0]
    assert [(item.label, item.grade) for item in card.items] == [("b", "clear"), ("noise", "none")]
    assert not of_factor(card, "noise").sentences


def test_it_follows_the_sign_from_place_to_place():
    cards, east = cards_of(analyse(DATASET, Settings("y", ("a", "b")))), DATASET.coords[:, 0]
    items = [of_factor(cards[row], "a") for row in (east.argmin(), east.argmax())]
    assert [item.sign for item in items] == [-1, 1]
    assert "lower in y" in said(items[0]) and "higher in y" in said(items[1])


def test_a_constant_effect_is_nowhere_called_stronger_or_weaker():
    cards = cards_of(analyse(DATASET, Settings("y", ("a", "b"))))
    assert not any(re.search("stronger|weaker", said(of_factor(card, "b"))) for card in cards)


def test_a_global_coefficient_is_one_finding():
    briefing = Briefing(analyse(DATASET, COUNTS))
    item = overview(Wording(briefing), briefing.factors[0])
    assert "one finding for the whole area" in said(item) and "80" not in said(item)


def test_a_place_left_out_gets_a_reason_and_no_factor():
    card = cards_of(analyse(simulated(b=[np.nan, *DATASET.frame["b"][1:]]), COUNTS))[0]
    assert "left out" in EN(card.headline) and not card.items


@pytest.mark.parametrize("spread", [0.03, 3.3, 40.5, 1100.5, 4e7 + 0.5])
def test_the_step_is_round_and_near_how_much_places_differ(spread):
    values = np.random.default_rng(0).normal(0, spread, 500)
    step = realistic_step(values)
    assert spread / 3 <= step <= 1.1 * spread and float(f"{step:.1g}") == pytest.approx(step)


def test_a_fancifully_steep_link_gets_a_direction_and_no_size():
    analysis = analyse(DATASET, COUNTS)
    steep = replace(analysis, local=replace(analysis.local, coef=50 * analysis.local.coef))
    assert "too steep" in said(cards_of(steep)[0].items[0])


def test_a_factor_in_both_parts_of_a_model_is_listed_once():
    dataset = simulated(count=DATASET.frame["count"] * (np.arange(80) % 3 > 0))
    assert sorted(item.label for item in cards_of(analyse(dataset, replace(COUNTS, family="zip")))[0].items) == [
        "b",
        "noise",
    ]


def test_under_a_red_finding_nothing_is_clear():
    analysis = example_analysis("tuberculosis")
    assert analysis.significant[:, 1:].any() and "error" in [finding.level for finding in verdict(analysis)]
    assert {item.grade for card in cards_of(analysis) for item in card.items} == {"withheld"}


@pytest.mark.parametrize("recommended", [False, True])
@pytest.mark.parametrize("key", ["poverty", "tetanus"])
def test_the_examples_announce_no_absurd_link(key, recommended):
    items = [item for card in cards_of(example_analysis(key, recommended=recommended)) for item in card.items]
    doubtful = [item for item in items if re.search("Life expectancy|immunisation", EN.text(item.label), re.I)]
    assert doubtful and not any(item.grade == "clear" and item.sign > 0 for item in doubtful)


def test_the_simulated_example_finds_its_truth():
    analysis = example_analysis("simulated")
    east, clear = analysis.design.coords[:, 0], analysis.significant
    assert {finding.level for finding in verdict(analysis)} <= {"good", "info"}
    assert clear[east > 111.5, 1].all() and not clear[east < 107.5, 1].any()
    assert clear[:, 2].all() and not clear[:, 3].any()
    np.testing.assert_allclose(analysis.local.coef[east > 112.5, 1:3].mean(axis=0), [0.03, -0.015], atol=0.003)
    assert "Clearly linked" in EN(three_things(Wording(Briefing(analysis)))[-1].title)
