"""The diagnostics against statsmodels, mgwr, dense matrices, permutations and simulation."""

from itertools import permutations

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats
from scipy.spatial.distance import cdist
from statsmodels.stats.diagnostic import het_breuschpagan

import gwcore
from gwcore import diagnostics
from gwcore.diagnostics import HypothesisTest, SpatialWeights, _leung, _weights
from tests.gwcore.helpers import bisquare_weights, simulate, with_intercept

FORTY = gwcore.Neighbours(40)


@pytest.mark.parametrize(
    ("distribution", "df", "tail", "critical"),
    [
        ("normal", (), "two-sided", 1.95996),
        ("normal", (), "upper", 1.64485),
        ("chi-square", (4,), "upper", 9.48773),
        ("F", (4, 20), "upper", 2.86608),
        ("F", (20, 4), "lower", 1 / 2.86608),
    ],
)
def test_critical_values_are_the_tables(distribution, df, tail, critical):
    test = HypothesisTest(critical, distribution, df, tail)
    assert (test.critical_value(0.05), test.p_value) == approx((critical, 0.05), abs=1e-5)


def test_variance_tests_agree_with_statsmodels():
    X, y, _ = simulate("gaussian", 80)
    design = with_intercept(X)
    residuals = sm.OLS(y, design).fit().resid
    for studentised in (True, False):
        test = diagnostics.breusch_pagan(X, y, studentised=studentised)
        assert (test.statistic, test.p_value) == approx(het_breuschpagan(residuals, design, robust=studentised)[:2])
    assert diagnostics.glejser(gwcore.fit_global(X, y)).p_value == approx(sm.OLS(abs(residuals), design).fit().f_pvalue)


def test_a_perfect_fit_has_no_tests_of_its_residuals():
    X, _, coords = simulate("gaussian", 30)
    y = X @ [1.0, 2.0]
    fit = gwcore.fit_global(X, y)
    assert not diagnostics.breusch_pagan(X, y).defined
    assert not diagnostics.glejser(fit).defined
    assert not diagnostics.residual_morans_i(fit, SpatialWeights.neighbours(coords)).defined


def test_global_measures_agree_with_statsmodels():
    X, y, _ = simulate("gaussian", 60)
    ours, theirs = gwcore.fit_global(X, y), sm.OLS(y, with_intercept(X)).fit()
    assert diagnostics.simultaneous_test(ours).statistic == approx(theirs.fvalue)
    assert diagnostics.cooks_distance(ours) == approx(theirs.get_influence().cooks_distance[0])
    X, y, _ = simulate("negbin", 60)
    ours, theirs = gwcore.fit_global(X, y, family="negbin"), sm.NegativeBinomial(y, with_intercept(X)).fit(disp=0)
    assert diagnostics.simultaneous_test(ours).statistic == approx(theirs.llr, rel=1e-4)
    assert diagnostics.mcfadden(ours) == approx(theirs.prsquared, rel=1e-4)


def test_zero_inflated_tests_agree_with_statsmodels():
    X, y, _ = simulate("zip", 150)
    full, flat = with_intercept(X), np.ones((len(y), 1))

    def theirs(count, zero):
        return sm.ZeroInflatedPoisson(y, count, exog_infl=zero).fit(disp=0, maxiter=300, gtol=1e-7)

    fit, whole = gwcore.fit_global(X, y, family="zip"), theirs(full, full)
    for part, designs, df in (("all", (flat, flat), 4), ("count", (flat, full), 2), ("zero", (full, flat), 2)):
        test = diagnostics.simultaneous_test(fit, part)
        assert (test.statistic, test.df) == (approx(2 * (whole.llf - theirs(*designs).llf), abs=1e-4), (df,))
    poisson = sm.Poisson(y, full).fit(disp=0)
    m = whole.model.loglikeobs(whole.params) - poisson.model.loglikeobs(poisson.params)
    plain, scale = gwcore.fit_global(X, y, family="poisson"), len(y) ** 0.5 * m.std(ddof=1)
    assert diagnostics.vuong(fit, plain).statistic == approx(m.sum() / scale, rel=1e-4)
    assert diagnostics.vuong(fit, plain, corrected=True).statistic == approx((m.sum() - 3) / scale, rel=1e-4)
    assert not diagnostics.vuong(plain, plain).defined


def test_excess_zeros_is_standard_normal_for_poisson_counts_and_finds_added_zeros():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200, 2))
    counts = rng.poisson(np.exp(0.2 + 0.5 * X[:, 0]), (300, 200))
    scores = [diagnostics.excess_zeros(gwcore.fit_global(X, y, family="poisson")).statistic for y in counts]
    assert (np.mean(scores), np.std(scores)) == approx((0, 1), abs=0.15)
    X, y, _ = simulate("zip", 100)
    assert diagnostics.excess_zeros(gwcore.fit_global(X, y, family="poisson")).p_value < 1e-6


def test_the_local_simultaneous_test_is_not_fooled_by_a_trend_in_the_response():
    rng = np.random.default_rng(1)
    coords, X = rng.random((100, 2)), rng.normal(size=(100, 2))
    p_values = [
        diagnostics.simultaneous_test(gwcore.fit(X, y, coords, family="poisson", bandwidth=FORTY)).p_value
        for y in rng.poisson(np.exp(1 + 0.8 * coords[:, 0]), (40, 100))
    ]
    assert np.mean(np.array(p_values) < 0.05) <= 0.1
    assert np.median(p_values) == approx(0.5, abs=0.2)
    assert diagnostics.simultaneous_test(gwcore.fit(*simulate("poisson", 100), family="poisson")).p_value < 1e-6


def test_classification():
    table = diagnostics.classify([1, 1, 1, 0, 0, 1], [0.9, 0.5, 0.2, 0.2, 0.6, np.nan])
    assert (table.true_positives, table.false_negatives, table.false_positives, table.true_negatives) == (2, 1, 1, 1)
    assert (table.accuracy, table.sensitivity, table.specificity, table.auc) == approx((0.6, 2 / 3, 0.5, 3.5 / 6))


def test_vif_is_infinite_only_for_the_columns_that_repeat():
    X = simulate("gaussian", 50, p=3)[0] * [1, 1e8, 1]
    factors = diagnostics.vif(np.column_stack([X, X[:, 0] + X[:, 1] / 1e8]))
    assert np.isinf(factors[[0, 1, 3]]).all()
    assert factors[2] == approx(diagnostics.vif(X)[2])


def test_local_collinearity_agrees_with_a_loop():
    X, y, coords = simulate("gaussian", 150, p=3)
    X[:, 1] += 5 + 3 * coords[:, 0] * X[:, 0]
    found = diagnostics.local_collinearity(gwcore.fit(X, y, coords, bandwidth=FORTY))
    for place in (0, 77, 149):
        weights = bisquare_weights(coords, coords[place], 40)
        covariance = np.cov(X.T, aweights=weights)
        assert found.vif[place] == approx(np.diag(np.linalg.inv(covariance)) * np.diag(covariance))
        weighted = with_intercept(X) * weights[:, None] ** 0.5
        assert found.condition_number[place] == approx(np.linalg.cond(weighted / np.linalg.norm(weighted, axis=0)))


def test_a_dummy_constant_over_a_region_has_an_infinite_local_vif_there():
    X, y, coords = simulate("gaussian", 150)
    fit = gwcore.fit(np.column_stack([X, coords[:, 0] > 0.5]), y, coords, bandwidth=gwcore.Neighbours(20))
    found = diagnostics.local_collinearity(fit)
    assert (singular := fit.status == "singular").any()
    assert np.isinf(found.vif[singular, 2]).all()
    assert np.isfinite(found.vif[:, :2]).all()


def test_leung_f3_degrees_of_freedom_match_the_statistics_spread_under_the_null():
    X, y, coords = simulate("gaussian", 60)
    design = with_intercept(X)
    maps = []
    for point in coords:
        weighted = design.T * bisquare_weights(coords, point, 40)
        maps.append(np.linalg.solve(weighted @ design, weighted)[1])
    variances = (np.array(maps) @ np.random.default_rng(0).normal(size=(60, 20_000))).var(axis=0)
    test = diagnostics.leung_tests(gwcore.fit(X, y, coords, bandwidth=FORTY)).f3[1]
    assert test.df[0] == approx(2 * variances.mean() ** 2 / variances.var(), rel=0.05)


def dense_weights(kind, coords):
    distances = cdist(coords, coords) + np.diag(np.full(len(coords), np.inf))
    if kind == "inverse":
        raw, weights = 1 / distances, SpatialWeights.inverse_distance(coords)
    elif kind == "nearest":
        raw, weights = distances <= np.sort(distances)[:, 1:2], SpatialWeights.neighbours(coords, 2)
    else:
        pairs = np.array([[0, 1], [1, 0], [1, 2], [3, 2], [0, 2], [4, 5]])
        raw, weights = np.zeros(distances.shape), SpatialWeights.contiguity(pairs, len(coords))
        raw[pairs[:, 0], pairs[:, 1]] = raw[pairs[:, 1], pairs[:, 0]] = 1
        assert weights.islands.tolist() == list(range(6, len(coords)))
    return raw / np.maximum(raw.sum(axis=1, keepdims=True), 1e-300), weights


@pytest.mark.parametrize("kind", ["inverse", "nearest", "borders with an island"])
def test_morans_moments_are_those_of_all_permutations(kind, monkeypatch):
    monkeypatch.setattr(_weights, "_BLOCK_ELEMENTS", 20)
    rng = np.random.default_rng(2)
    values, (matrix, weights) = rng.gamma(1, size=7), dense_weights(kind, rng.random((7, 2)))
    z = np.array(list(permutations(stats.zscore(values))))
    indices = ((z @ matrix) * z).sum(axis=1) / matrix.sum()
    test = diagnostics.morans_i(values, weights)
    assert (test.estimate, test.expected, test.statistic) == approx(
        (indices[0], indices.mean(), stats.zscore(indices)[0])
    )


@pytest.mark.parametrize("kind", ["inverse", "nearest", "borders with an island"])
def test_residual_morans_moments_are_those_of_simulated_residuals(kind):
    X, y, coords = simulate("gaussian", 12)
    X[:, 0] = coords[:, 0]
    (matrix, weights), design = dense_weights(kind, coords), with_intercept(X)
    responses = np.vstack([y, np.random.default_rng(0).normal(size=(100_000, 12))])
    residuals = responses - responses @ design @ np.linalg.pinv(design)
    indices = 12 / matrix.sum() * ((residuals @ matrix) * residuals).sum(axis=1) / np.square(residuals).sum(axis=1)
    test = diagnostics.residual_morans_i(gwcore.fit_global(X, y), weights)
    assert test.estimate == approx(indices[0])
    assert test.statistic == approx(stats.zscore(indices)[0], abs=0.02)


def test_weights_cope_with_thirty_rows_at_one_point():
    _, y, coords = simulate("gaussian", 60)
    coords[:30], y[:30] = coords[0], y[:30] + 5
    for weights in (SpatialWeights.inverse_distance(coords), SpatialWeights.neighbours(coords, 4)):
        assert weights._margins.sum() == approx(120)
        assert diagnostics.morans_i(y, weights).statistic > 3


def test_great_circle_neighbours_reach_across_the_date_line():
    coords = [[179.5, 0], [-179.5, 0], [170, 0], [171, 0], [-170, 0], [-171, 0]]
    weights = SpatialWeights.neighbours(coords, 1, "great-circle")
    assert diagnostics.morans_i([1, 1, 5, 5, 9, 9], weights).estimate == approx(1)


def test_tests_that_need_every_pair_refuse_large_data_beforehand(monkeypatch):
    X, y, coords = simulate("gaussian", 60)
    monkeypatch.setattr(_leung, "LEUNG_ROWS", 50)
    monkeypatch.setattr(_weights, "INVERSE_DISTANCE_ROWS", 50)
    with pytest.raises(gwcore.InputError, match="limited to 50 rows"):
        diagnostics.leung_tests(gwcore.fit(X, y, coords, bandwidth=FORTY))
    with pytest.raises(gwcore.InputError, match="limited to 50 rows"):
        SpatialWeights.inverse_distance(coords)


@pytest.mark.parametrize(
    "diagnostic", [diagnostics.leung_tests, diagnostics.local_collinearity, diagnostics.simultaneous_test]
)
def test_diagnostics_of_one_kernel_refuse_a_mixed_fit(diagnostic):
    with pytest.raises(gwcore.InputError, match="mixed or multiscale"):
        diagnostic(gwcore.fit(*simulate("gaussian", 60), bandwidth=FORTY, global_terms=[1]))


@pytest.mark.parametrize("diagnostic", [diagnostics.overdispersion, diagnostics.excess_zeros, diagnostics.mcfadden])
def test_diagnostics_of_counts_refuse_a_gaussian_fit(diagnostic):
    with pytest.raises(gwcore.InputError, match="gaussian family"):
        diagnostic(gwcore.fit_global(*simulate("gaussian", 30)[:2]))
