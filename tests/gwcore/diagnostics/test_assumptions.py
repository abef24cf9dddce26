import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.diagnostic import het_breuschpagan, lilliefors, normal_ad

import gwcore
from gwcore import diagnostics


@pytest.mark.parametrize("n", [6, 11, 12, 38, 514])
@pytest.mark.parametrize("df", [3, 30])
def test_normality_agrees_with_scipy_and_statsmodels(n, df):
    sample = np.random.default_rng(n).standard_t(df, n)
    w, d, a = diagnostics.normality(sample).values()
    assert (w.statistic, w.p_value) == pytest.approx(tuple(stats.shapiro(sample)), rel=1e-4)
    assert (a.statistic, a.p_value) == pytest.approx(normal_ad(sample), abs=1e-9)
    assert d.statistic == pytest.approx(lilliefors(sample)[0])


@pytest.mark.parametrize("n", [12, 38, 300])
def test_lilliefors_p_values_are_those_of_simulation(n):
    samples = stats.zscore(np.sort(np.random.default_rng(0).normal(size=(6000, n))), axis=1, ddof=1)
    distances = np.abs(stats.norm.cdf(samples) - (np.arange(n) + 0.5) / n).max(axis=1) + 0.5 / n
    for p in (0.01, 0.05, 0.1, 0.25, 0.5, 0.8):
        test = diagnostics.HypothesisTest(np.quantile(distances, 1 - p), "lilliefors", (n,))
        assert test.p_value == pytest.approx(p, abs=4 * (p * (1 - p) / 6000) ** 0.5)


def test_critical_values_are_the_tabled_ones():
    w, d, a = (test.critical_value() for test in diagnostics.normality(np.arange(20)).values())
    assert (w, d, a * (1 + 0.75 / 20 + 2.25 / 400)) == pytest.approx((0.905, 0.192, 0.752), abs=0.002)


def test_normality_is_undefined_where_it_cannot_be_tested():
    assert not any(test.defined for sample in ([1, 2, 4], [3] * 9) for test in diagnostics.normality(sample).values())
    assert [test.defined for test in diagnostics.normality(np.arange(5001)).values()] == [False, True, True]


def test_spread_and_dfbetas_agree_with_statsmodels():
    rng = np.random.default_rng(0)
    X = rng.normal(5, 2, (60, 2))
    y = X[:, 0] + rng.normal(size=60) * X[:, 1]
    fit, ols = gwcore.fit_global(X, y), sm.OLS(y, sm.add_constant(X)).fit()
    test = diagnostics.uneven_spread(fit)
    assert (test.statistic, test.p_value) == pytest.approx(het_breuschpagan(ols.resid, ols.model.exog)[:2])
    np.testing.assert_allclose(diagnostics.dfbetas(fit), ols.get_influence().dfbetas, atol=1e-9)


def test_dfbetas_of_counts_are_near_those_of_refitting():
    rng = np.random.default_rng(1)
    X = rng.normal(size=(80, 1))
    y = rng.binomial(40, 0.4 * np.exp(0.2 * X[:, 0]))
    fit = gwcore.fit_global(X, y, family="poisson")
    without = [gwcore.fit_global(np.delete(X, row, 0), np.delete(y, row), family="poisson").coef for row in range(80)]
    np.testing.assert_allclose(diagnostics.dfbetas(fit), (fit.coef - without) / fit.se, atol=0.01)


def slope_tests(n, seed, change, repeats=1):
    """The level and both predictors follow waves over the map. The first slope changes by `change`."""
    rng = np.random.default_rng(seed)
    coords = np.repeat(rng.random((n, 2)), repeats, axis=0)
    waves = np.cos(coords @ rng.normal(0, 6, (2, 30)) + rng.uniform(0, 7, 30)).reshape(-1, 3, 10).sum(axis=2) / 2
    noise = rng.normal(0, 0.6, waves.shape)
    X = (waves + noise)[:, :2]
    y = X.sum(axis=1) + (waves + noise)[:, 2] + change * coords[:, 0] * X[:, 0]
    return diagnostics.slope_variation(gwcore.fit_global(X, y), coords, draws=99, seed=seed)


@pytest.mark.parametrize(("n", "repeats"), [(80, 1), (40, 3), (900, 1)])
def test_a_varying_level_is_not_taken_for_a_varying_slope(n, repeats):
    assert sum(slope_tests(n, seed, 0, repeats).overall.rejects() for seed in range(40)) <= 5
    found = [slope_tests(n, seed, 4, repeats) for seed in range(10)]
    assert sum(tests.terms[1].rejects() for tests in found) >= 8
    assert sum(tests.terms[2].rejects() for tests in found) <= 2
    assert all(tests.overall.rejects() == any(test.rejects() for test in tests.terms) for tests in found)


def test_slopes_are_not_tested_at_too_few_places_or_in_an_exact_fit():
    assert not slope_tests(5, 0, 4, repeats=8).overall.defined
    coords = np.random.default_rng(0).random((30, 2))
    assert not diagnostics.slope_variation(gwcore.fit_global(coords, coords.sum(axis=1)), coords).overall.defined


@pytest.mark.parametrize(
    ("name", "law", "df"), [("normal", stats.norm, ()), ("chi-square", stats.chi2, (3.5,)), ("F", stats.f, (2.5, 17))]
)
def test_p_values_and_critical_values_are_scipys(name, law, df):
    for value in (-0.5, 0.3, 2.0, 30.0):
        upper, lower = (diagnostics.HypothesisTest(value, name, df, tail) for tail in ("upper", "lower"))
        assert (upper.p_value, lower.p_value) == pytest.approx((law.sf(value, *df), law.cdf(value, *df)), 1e-9, 0)
    assert (upper.critical_value(), lower.critical_value()) == pytest.approx((law.isf(0.05, *df), law.ppf(0.05, *df)))
