import math
import re
from dataclasses import replace

import numpy as np

from gwcore.diagnostics import HypothesisTest
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.describe import equation
from gwdash.analysis.report.descriptives import descriptive_table
from gwdash.analysis.report.records import summary
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.results.evidence import Bootstrap
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Message, Notice, Translator
from tests.analysis.helpers import briefing_cautions, dataset_of, simulated

EN, ID = Translator("en"), Translator("id")
DATASET = simulated()
COUNTS = Settings("count", ("b", "noise"), "poisson", bandwidth=math.inf)


def first(analysis, topic):
    return next(finding for finding in verdict(analysis) if finding.topic == topic)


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


def test_parameters_are_not_called_few_enough_while_places_have_no_fit():
    dataset = simulated(coastal=(DATASET.coords[:, 0] > 112) * 1)
    few, many = (analyse(dataset, Settings("y", ("a", "coastal"), bandwidth=k)) for k in (40, 6))
    assert not few.local.complete and first(few, "size").level == "info"
    assert not many.local.complete and first(many, "size").level != "good"
    narrow = analyse(DATASET, Settings("yes", ("a", "b"), "binomial", bandwidth=12))
    assert not narrow.local.complete and "at least" in EN(first(narrow, "size").message)


def test_the_verdict_on_a_global_model_heeds_the_bootstrap():
    analysis = analyse(DATASET, Settings("noise", ("b",), bandwidth=math.inf))
    tests = [HypothesisTest(statistic, "bootstrap", draws=tuple(range(99))) for statistic in (50, 100)]
    findings = [first(replace(analysis, bootstrap=Bootstrap(0, test, ())), "variation") for test in tests]
    assert [finding.level for finding in findings] == ["info", "warning"]
    assert "0.010" in EN(findings[1].message)


def test_bonferroni_counts_a_global_term_as_one_test():
    settings = Settings("y", ("a", "b"), global_predictors=("b",), bandwidth=30, correction="bonferroni")
    analysis = analyse(simulated(y=DATASET.frame["noise"]), settings)
    p_values = analysis.local.p_values
    significant = analysis.read_with(replace(settings, alpha=(1 + p_values[0, 2]) / 2)).significant
    assert significant[:, 2].all() and significant[:, 1].sum() <= (p_values[:, 1] < 1 / 80).sum()


def test_the_summary_counts_fragile_places():
    analysis = analyse(DATASET, Settings("yes", ("a", "b"), "binomial", bandwidth=12))
    fragile = (analysis.local.caution == "near_separation").sum()
    assert fragile and summary(analysis, EN)["cautions"]["near_separation"] == fragile


def test_a_global_model_without_own_rows_is_not_said_to_be_the_same_everywhere():
    analysis = analyse(DATASET, replace(COUNTS, leave_out=True))
    assert np.ptp(analysis.local.coef[:, 1]) > 0
    assert "own row" in EN(first(analysis, "variation").message)


def test_large_counts_are_not_called_a_measurement():
    dataset = simulated(count=DATASET.frame["count"] + 20)
    findings = [first(analyse(dataset, Settings(y, ("b",), bandwidth=math.inf)), "family") for y in ("count", "noise")]
    assert [finding.level for finding in findings] == ["info", "good"]


def test_a_column_called_x5_is_x5_in_equations_and_on_the_map():
    frame = DATASET.frame
    dataset = dataset_of({"y": frame["y"], "X5": frame["b"], "x2": frame["a"], "noise": frame["noise"]})
    analysis = analyse(dataset, Settings("y", ("X5", "noise", "x2"), bandwidth=40))
    written = EN(equation(analysis.design, analysis.settings, analysis.local.coef[0]))
    assert re.findall(r"X\d", written) == ["X5", "X6", "X2"]
    assert "2+5" in [group.label for group in analysis.groups()]


def test_pooled_periods_are_no_evidence_of_local_variation():
    pooled = Notice("warning", Message("prepare.pooled", column="year", periods=("2020", "2021")))
    settings = Settings("y", ("a", "b"))
    assert first(analyse(DATASET, settings), "variation").level == "good"
    analysis = analyse(replace(DATASET, notices=(pooled,)), settings)
    assert first(analysis, "variation").level == "warning"
    assert first(analysis, "data").message == pooled.message
    assert any("all periods together (2020" in EN(caution.message) for caution in briefing_cautions(analysis))


def test_the_briefing_names_the_period():
    kept = Notice("info", Message("prepare.one_period", column="year", period="2021", rows=80, total=160))
    cautions = briefing_cautions(analyse(replace(DATASET, notices=(kept,)), COUNTS))
    assert "The figures are those of 2021." in [EN(caution.message) for caution in cautions]


def test_a_global_model_is_not_told_to_widen_its_bandwidth():
    size = first(analyse(simulated(7), Settings("y", ("a", "b"), bandwidth=math.inf)), "size")
    assert EN(size.message).endswith("Use fewer predictors.")
