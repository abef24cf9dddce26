import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.stats.proportion import proportion_confint
from statsmodels.stats.rates import confint_poisson

from gwdash.analysis.report.briefing.trends import trend_test
from gwdash.analysis.results.rates import estimate_rates, usual_base


def villages(seed, trials=False, spread=True):
    random = np.random.default_rng(seed)
    people = np.round(random.lognormal(4 if trials else 8, 1.2, 80)) + 1
    truth = (0.2 if trials else 0.002) * (random.gamma(8, 1 / 8, 80) if spread else np.ones(80))
    cases = random.binomial(people.astype(int), np.minimum(truth, 1)) if trials else random.poisson(people * truth)
    return cases.astype(float), people, truth


@pytest.mark.filterwarnings("ignore")
def test_small_places_get_esdas_empirical_bayes_rate_and_large_ones_keep_their_own():
    from esda.smoothing import Empirical_Bayes

    cases, people, _ = villages(0)
    people[0], cases[0] = 90_000, 200
    rates = estimate_rates(cases, people)
    small = rates.smoothed
    assert small[people.argmin()] and not small[0]
    assert_allclose(rates.best[small], Empirical_Bayes(cases, people).r.ravel()[small], rtol=1e-10)
    assert rates.best[0] == 200 / 90_000
    assert_allclose((rates.low[0], rates.high[0]), confint_poisson(200, 90_000, method="exact-c"), rtol=1e-8)


@pytest.mark.parametrize("trials", [False, True])
def test_smoothing_lowers_the_error_and_its_intervals_cover(trials):
    runs = [(estimate_rates(y, n, trials=trials), truth) for y, n, truth in (villages(s, trials) for s in range(100))]
    assert 0.92 < np.mean([(rates.low <= truth) & (truth <= rates.high) for rates, truth in runs]) < 0.98
    best, recorded = (np.mean([(getattr(r, name) - truth) ** 2 for r, truth in runs]) for name in ("best", "recorded"))
    assert best < 0.7 * recorded


def test_places_with_one_true_rate_are_seldom_said_to_differ():
    assert np.mean([estimate_rates(*villages(seed, spread=False)[:2]).differ for seed in range(400)]) < 0.075


def test_gaps_none_and_all_have_their_limits():
    rates = estimate_rates(np.array([0, 2, np.nan, 1]), np.array([2, 2, 5, 0.0]), trials=True)
    assert_allclose([rates.low[:2], rates.high[:2]], proportion_confint([0, 2], 2, method="beta"))
    assert np.isnan([rates.best[2:], rates.low[2:], rates.high[2:]]).all() and rates.overall == 0.5
    assert not estimate_rates(np.zeros(5), np.ones(5)).differ


def test_a_rate_is_quoted_for_a_base_that_suits_it():
    assert [usual_base(rate) for rate in (0.0004, 0.2, 35)] == [100_000, 100, 1]


def test_a_trend_is_the_least_squares_test_where_residuals_do_not_follow_one_another():
    times, values = np.arange(6.0), np.array([3, 5, 4, 7, 6, 9.0])
    fit = sm.OLS(values, sm.add_constant(times)).fit()
    assert trend_test(times, values) == pytest.approx((fit.params[1], fit.pvalues[1]))
    assert np.isnan(trend_test(times[:2], values[:2])).all() and trend_test(times, np.full(6, 0.1))[1] == 1


def test_a_season_is_no_trend():
    times, random = np.arange(24.0), np.random.default_rng(0)
    series = [10 - times % 12 + random.normal(0, 0.5, 24) for _ in range(300)]
    assert np.mean([trend_test(times, each, 12)[1] <= 0.05 for each in series]) < 0.075
    assert trend_test(times, series[0] + 0.2 * times, 12)[1] < 0.001
    assert np.isnan(trend_test(times[:12], series[0][:12], 12)[1])
