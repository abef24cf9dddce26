"""Local fits against a plain loop, and identities that must hold."""

import dataclasses
import pickle

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.stats.multitest import multipletests

import gwcore
from gwcore import Distance, Global, Neighbours, PerLocation
from gwcore.diagnostics._leung import hat_rows
from tests.gwcore.helpers import bisquare_weights, simulate, with_intercept

ONE_PART = ["gaussian", "poisson", "binomial"]


def plain_fit(family, X, y, weights):
    """Coefficients, (X'WAX)⁻¹, and the working weights A."""
    design, kept = with_intercept(X), weights > 0
    family = getattr(sm.families, family.title())()
    coef = sm.GLM(y[kept], design[kept], family, var_weights=weights[kept]).fit(tol=1e-13).params
    working = family.weights(family.fitted(design @ coef))
    return coef, np.linalg.inv(design.T * weights * working @ design), working


@pytest.mark.parametrize("family", ONE_PART)
@pytest.mark.parametrize("leave_out", [False, True])
@pytest.mark.parametrize(("n", "k"), [(300, 80), (1100, 1000)])
def test_against_a_plain_loop(family, leave_out, n, k):
    X, y, coords = simulate(family, n)
    options = {"family": family, "bandwidth": Neighbours(k), "leave_out": leave_out}
    fit, other = (gwcore.fit(X, y, coords, standard_errors=kind, **options) for kind in ("sandwich", "information"))
    design = with_intercept(X)
    for row in range(0, n, n // 4):
        weights = bisquare_weights(coords, coords[row], k)
        weights[row] = not leave_out
        coef, inverse, working = plain_fit(family, X, y, weights)
        assert_allclose(fit.coef[row], coef, atol=1e-7)
        assert_allclose(other.covariance[row], fit.sigma2 * inverse, atol=1e-7)
        filling = design.T * weights**2 * working @ design
        assert_allclose(fit.covariance[row], fit.sigma2 * inverse @ filling @ inverse, atol=1e-7)
        restored = np.linalg.inv(inverse) + leave_out * working[row] * np.outer(design[row], design[row])
        assert fit.influence[row] == pytest.approx(working[row] * design[row] @ np.linalg.solve(restored, design[row]))


@pytest.mark.parametrize("family", gwcore.FAMILIES)
@pytest.mark.parametrize("bandwidth", [Global(), Distance(1e9), Distance(1e300)])
@pytest.mark.parametrize("stabilise", [False, True])
def test_an_unbounded_bandwidth_is_the_global_model(family, bandwidth, stabilise):
    X, y, coords = simulate(family, 100)
    fit = gwcore.fit(X, y, coords, family=family, bandwidth=bandwidth, stabilise=stabilise)
    overall = gwcore.fit_global(X, y, family=family, stabilise=stabilise)
    for name in ("coef", "se", "p_values"):
        assert_allclose(getattr(fit, name), np.tile(getattr(overall, name), (100, 1)), rtol=1e-6)
    for name in ("fitted", "influence", "trace_s", "log_likelihood", "aicc", "bic", "explained"):
        assert_allclose(getattr(fit, name), getattr(overall, name), rtol=1e-6)


@given(st.sampled_from(gwcore.FAMILIES), st.sampled_from(gwcore.KERNELS), st.integers(0, 99))
def test_units_and_row_order_change_nothing(family, kernel, seed):
    X, y, coords = simulate(family, 110, seed=seed % 3)
    rng = np.random.default_rng(seed)
    order, scale = rng.permutation(110), 10.0 ** rng.integers(-6, 9, 2)
    options = {"family": family, "kernel": kernel, "bandwidth": Neighbours(100)}
    fit = gwcore.fit(X, y, coords, **options)
    moved = gwcore.fit(((X + 50) * scale)[order], y[order], (1e5 * coords + [5e5, 9e6])[order], **options)
    assert_allclose(moved.coef[:, 1:3] * scale, fit.coef[order, 1:3], atol=1e-6)
    assert_allclose(moved.p_values[:, 1:3], fit.p_values[order, 1:3], atol=1e-6)
    assert_allclose(moved.aicc, fit.aicc)


@pytest.mark.parametrize("family", gwcore.FAMILIES)
def test_prediction_at_the_rows_is_the_fit(family):
    X, y, coords = simulate(family, 120)
    exposure = 1 + np.arange(120) % 2 if family in ("poisson", "negbin", "zip") else None
    X_zero = X[:, :1] if family == "zip" else None
    bandwidth = PerLocation(np.where(np.arange(120) % 2, 0.9, np.inf))
    fit = gwcore.fit(X, y, coords, family=family, bandwidth=bandwidth, exposure=exposure, X_zero=X_zero)
    found = fit.predict_details(X, coords, exposure, X_zero)
    assert fit.complete
    assert_allclose(found.mean, fit.fitted)
    assert_allclose(found.covariance, fit.covariance)


@pytest.mark.parametrize("count", [0, 1, 500])
def test_prediction_at_any_number_of_places(count):
    X, y, coords = simulate("poisson", 60)
    new_X, _, new_coords = simulate("poisson", count, seed=1)
    means = gwcore.fit(X, y, coords, family="poisson", bandwidth=Neighbours(40)).predict(new_X, new_coords)
    assert means.shape == (count,)
    for row in range(count)[::200]:
        coef = plain_fit("poisson", X, y, bisquare_weights(coords, new_coords[row], 40))[0]
        assert means[row] == pytest.approx(np.exp(with_intercept(new_X)[row] @ coef))


def test_no_prediction_beyond_reach():
    X, y, coords = simulate("gaussian", 400)
    found = gwcore.fit(X, y, coords, bandwidth=Distance(0.2)).predict_details(X[:1], [[30, 30]])
    assert found.status[0] == "too_few_neighbours" and np.isnan(found.mean[0])


def test_no_predictors_gives_weighted_means():
    _, y, coords = simulate("gaussian", 50)
    fit = gwcore.fit(np.empty((50, 0)), y, coords, bandwidth=Neighbours(12))
    assert_allclose(fit.coef[:, 0], [np.average(y, weights=bisquare_weights(coords, point, 12)) for point in coords])


def test_rows_of_the_hat_matrix():
    X, y, coords = simulate("gaussian", 200)
    fit = gwcore.fit(X, y, coords, bandwidth=Neighbours(40))
    S, C = np.zeros((200, 200)), np.zeros((200, 3, 200))
    for rows in hat_rows(fit):
        S[np.ix_(rows.targets, rows.columns)], C[np.ix_(rows.targets, range(3), rows.columns)] = rows.S, rows.C
    assert_allclose(S @ y, fit.fitted)
    assert_allclose(C @ y, fit.coef)
    assert_allclose([np.trace(S), np.square(S).sum()], [fit.trace_s, fit.trace_sts])


@pytest.mark.parametrize("family", ONE_PART)
def test_newton_steps_climb_to_the_fit(family):
    X, y, coords = simulate(family, 80)
    steps = gwcore.newton_steps(X, y, coords, 5, family=family, bandwidth=Neighbours(50))
    assert_allclose(steps.coef[0], gwcore.fit_global(X, y, family=family).coef)
    assert_allclose(steps.coef[-1], gwcore.fit(X, y, coords, family=family, bandwidth=Neighbours(50)).coef[5])
    assert (np.diff(steps.log_likelihood) > -1e-9).all() and steps.log_likelihood[-1] > steps.log_likelihood[0]
    assert steps.status == "ok"


def test_a_fit_is_frozen_and_keeps_its_own_data():
    X, y, coords = simulate("gaussian", 40)
    fit, new = gwcore.fit(X, y, coords, bandwidth=Neighbours(20)), (X.copy(), coords.copy())
    X[:], y[:], coords[:] = 0, 0, 0
    assert_allclose(pickle.loads(pickle.dumps(fit)).predict(*new), fit.fitted)
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.aicc = 0
    with pytest.raises(ValueError, match="read-only"):
        fit.coef[0, 0] = 0


@pytest.mark.parametrize(("correction", "method"), [("benjamini-hochberg", "fdr_bh"), ("bonferroni", "bonferroni")])
def test_corrections_match_statsmodels(correction, method):
    p_values = np.random.default_rng(0).random((60, 3)) ** [1, 4, 8]
    p_values[:7] = np.nan
    found = gwcore.significant(p_values, 0.05, correction)
    assert not found[:7].any() and found.any()
    assert found[7:].T.tolist() == [multipletests(column, 0.05, method)[0].tolist() for column in p_values[7:].T]


def test_da_silva_divides_alpha_by_each_terms_parameters():
    found = gwcore.significant([[0.02, 0.02], [0.009, np.nan]], 0.05, term_parameters=[5, 2])
    assert found.tolist() == [[False, True], [True, False]]
