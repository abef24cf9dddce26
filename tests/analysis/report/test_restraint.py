"""The rules that keep a result from being called clear too readily."""

import math
from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.multitest import multipletests

import gwcore
from gwdash.analysis.fitting import placebo
from gwdash.analysis.fitting.fits import refit
from gwdash.analysis.fitting.hot_spots import find_hot_spots
from gwdash.analysis.fitting.prediction.scenario import run_scenario
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.report.briefing.factors import CLEAR, NONE, SUGGESTIVE
from gwdash.analysis.report.briefing.trends import trend_test
from gwdash.analysis.report.predictions import scenario_significant
from gwdash.analysis.results.predictions import Change
from gwdash.analysis.spec.settings import Settings
from tests.analysis.helpers import simulated


def test_bonferroni_takes_one_p_value_in_every_place_as_one_test():
    p_values = np.array([[0.04, 0.04], [0.04, 0.03], [np.nan, 0.01]])
    found = gwcore.significant(p_values, correction="bonferroni")
    assert found.T.tolist() == [[True, True, False], [False, False, True]]


def test_no_place_is_clear_for_a_dummy_that_does_not_matter_among_the_others(monkeypatch):
    found = analyse(simulated(kind=np.tile(list("abcd"), 20)), Settings("y", ("kind",), bandwidth=math.inf))
    own = np.array([np.nan, 0.03, 0.5, 0.9])
    alone = replace(found.placebo, p_overall=own, p_map=np.tile(own, (80, 1)), p_place=np.tile(own, (80, 1)))
    monkeypatch.setattr(gwcore, "placebo_test", lambda *_, **__: alone)
    tested = placebo.run_placebo_test(found.dataset, found.design, None, None, None)
    assert tested.p_overall[1] == pytest.approx(0.09) and set(tested.grades()[:, 1]) == {"suggestive"}


def test_hot_spots_allow_for_the_number_of_places():
    dataset = simulated()
    values = np.random.default_rng(2).normal(size=80) + 2.5 * (dataset.coords[:, 0] > 112)
    spots = find_hot_spots(dataset, values)
    kept = multipletests(spots.p_values, method="fdr_bh")[0]
    assert 0 < kept.sum() < (spots.p_values <= 0.05).sum()
    assert ((spots.kinds != "none") == kept).all()


def test_a_trend_counts_fewer_periods_where_residuals_follow_one_another():
    times = np.arange(30.0)
    values = 0.05 * times + np.cos(times / 2)
    fit = sm.OLS(values, sm.add_constant(times)).fit()
    following = sm.tsa.acf(fit.resid, nlags=1)[1]
    df = 28 * (1 - following) / (1 + following)
    expected = 2 * stats.t.sf(abs(fit.tvalues[1]) * np.sqrt(df / 28), df)
    assert fit.pvalues[1] < 0.05 < expected == pytest.approx(trend_test(times, values)[1])


def test_a_fragile_place_is_at_most_suggestive_in_the_briefing():
    found = analyse(simulated(), Settings("y", ("a", "b"), bandwidth=40))
    fragile = replace(found, local=replace(found.local, caution=np.where(np.arange(80) == 0, "few_neighbours", "")))
    grades = [next(one for one in Briefing(each).factors if one.column == "b").grades[0] for each in (found, fragile)]
    assert grades == [CLEAR, SUGGESTIVE]


def test_a_factor_that_brings_zeros_goes_with_less_of_the_outcome():
    dataset, rng = simulated(150), np.random.default_rng(0)
    dataset.frame["count"] = 1.0 * rng.poisson(6, 150) * (rng.logistic(size=150) > 2 * dataset.frame["b"] - 1)
    found = analyse(dataset, Settings("count", ("noise",), "zip", zero_predictors=("b",), bandwidth=math.inf))
    factor = Briefing(found).factors[0]
    assert factor.column == "b" and found.local.coef[0, -1] > 0 and set(factor.signs) == {-1}


def test_two_clear_changes_that_cancel_out_are_not_significant():
    dataset = simulated()
    dataset.frame["y"] = dataset.frame["a"] + dataset.frame["b"] + 0.3 * dataset.frame["noise"]
    found = analyse(dataset, Settings("y", ("a", "b"), bandwidth=math.inf))
    together, opposed = (run_scenario(found, refit(found), [Change("a", 1), Change("b", way)]) for way in (1, -1))
    assert scenario_significant(found, together).all() and not scenario_significant(found, opposed).any()


@pytest.mark.parametrize(("unfitted", "highest"), [(0, CLEAR), (8, SUGGESTIVE), (9, NONE)])
def test_a_red_finding_caps_the_grades_on_the_briefings_maps(unfitted, highest):
    found = analyse(simulated(), Settings("y", ("a", "b"), bandwidth=40))
    status = np.where(np.arange(80) < unfitted, "singular", "ok")
    factors = Briefing(replace(found, local=replace(found.local, status=status))).factors
    assert max(factor.grades.max() for factor in factors) == highest
