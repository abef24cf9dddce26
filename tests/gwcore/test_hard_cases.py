"""Awkward data: nothing crashes, and no meaningless number passes without a warning."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog

import gwcore
from gwcore import Distance, Neighbours
from tests.gwcore.helpers import bisquare_weights, simulate, with_intercept

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
every_family = pytest.mark.parametrize("family", gwcore.FAMILIES)


def assert_honest(fit):
    """For predictors of about unit size."""
    has_fit = np.isin(fit.status, ["ok", "stabilised"])
    for values in (fit.coef, fit.se, fit.p_values, fit.fitted, fit.influence):
        assert np.isfinite(values[has_fit]).all() and np.isnan(values[~has_fit]).all()
    assert fit.complete == has_fit.all()
    assert np.isnan([fit.aicc, fit.log_likelihood, fit.trace_s, fit.explained]).all() != fit.complete
    assert (np.abs(fit.coef[has_fit & (fit.caution == "")]) < 50).all()


def assert_search_steps_around(*data, **options):
    fit = gwcore.fit(*data, **options)
    assert fit.complete and np.isinf(fit.search.scores).any()
    assert_honest(fit)


def is_separated(family, design, y):
    """By linear programming: is there a direction in which no row's likelihood falls and some row's rises?"""
    if family == "binomial":
        rising, level = design * (2 * y - 1)[:, None], design[:0]
    else:
        rising, level = -design[y == 0], design[y > 0]
    found = linprog(-rising.sum(axis=0), -rising, np.zeros(len(rising)), level, np.zeros(len(level)), (-1, 1))
    return -found.fun > 1e-7


@every_family
def test_a_dummy_constant_over_a_region(family):
    X, y, coords = simulate(family, 150)
    X[:, 1] = coords[:, 0] > 0.5
    fit = gwcore.fit(X, y, coords, family=family, bandwidth=Neighbours(40))
    constant = np.array([np.ptp(X[bisquare_weights(coords, point, 40) > 0, 1]) == 0 for point in coords])
    assert constant.any() and ((fit.status == "singular") == constant).all()
    assert (fit.culprit[constant] == 2).all()
    assert_honest(fit)
    assert_search_steps_around(X, y, coords, family=family)
    stabilised = gwcore.fit(X, y, coords, family=family, bandwidth=Neighbours(40), stabilise=True)
    assert stabilised.complete and (stabilised.p_values[constant, 2] > 0.3).all()


def test_a_dummy_seen_only_through_tiny_weights():
    X, y, coords = simulate("gaussian", 150)
    X[:, 1] = coords[:, 0] > 0.8
    fit = gwcore.fit(X, y, coords, kernel="gaussian", bandwidth=Distance(0.1))
    far = coords[:, 0] < 0.3
    assert ((fit.status == "singular") | (fit.caution == "near_singular"))[far].all() and (fit.culprit[far] == 2).all()


@every_family
def test_repeated_columns(family):
    X, y, coords = simulate(family, 40, 3)
    with pytest.raises(gwcore.InputError, match=r"Column 3 .* column 1,") as error:
        gwcore.fit(np.column_stack([X, X[:, 1]]), y, coords, family=family)
    assert (error.value.code, error.value.columns) == ("collinear", (1, 3))


@every_family
@pytest.mark.parametrize("kernel", ["bisquare", "gaussian"])
def test_distant_islands_under_a_fixed_bandwidth(family, kernel):
    X, y, coords = simulate(family, 120, 1)
    coords[:2] += 40
    fit = gwcore.fit(X, y, coords, family=family, kernel=kernel, bandwidth=Distance(0.9))
    assert fit.status.tolist() == ["too_few_neighbours"] * 2 + ["ok"] * 118
    assert_honest(fit)
    assert gwcore.fit(X, y, coords, family=family, kernel=kernel, kind="distance").complete


@pytest.mark.parametrize("family", ["poisson", "binomial", "negbin", "zip"])
def test_all_zero_neighbourhoods(family):
    X, y, coords = simulate(family, 150, 1)
    y[coords[:, 0] < 0.45] = 0
    fit = gwcore.fit(X, y, coords, family=family, bandwidth=Neighbours(30))
    empty = np.array([bisquare_weights(coords, point, 30) @ y == 0 for point in coords])
    assert empty.any() and (fit.status[empty] == "no_finite_estimate").all()
    assert (fit.culprit[empty] == 0).all()
    assert_honest(fit)
    assert_search_steps_around(X, y, coords, family=family)
    assert gwcore.fit(X, y, coords, family=family, bandwidth=Neighbours(30), stabilise=True).complete


@pytest.mark.parametrize("family", ["binomial", "poisson"])
@pytest.mark.parametrize("seed", range(4))
def test_separation_agrees_with_linear_programming(family, seed):
    X, y, coords = simulate(family, 60, 3, seed)
    X[:, 2] = X[:, 2] > 0
    y *= family == "binomial" or np.random.default_rng(seed).random(60) < 0.3
    fit = gwcore.fit(X, y, coords, family=family, bandwidth=Neighbours(18))
    windows = [bisquare_weights(coords, point, 18) > 0 for point in coords]
    separated = np.array([is_separated(family, with_intercept(X)[rows], y[rows]) for rows in windows])
    assert separated.any() and not separated.all()
    assert fit.status.tolist() == np.where(separated, "no_finite_estimate", "ok").tolist()
    assert_honest(fit)


def test_local_separation_names_the_variable():
    X, y, coords = simulate("binomial", 200)
    west = coords[:, 0] < 0.5
    y[west] = X[west, 1] > 0
    fit = gwcore.fit(X, y, coords, family="binomial", bandwidth=Neighbours(25))
    deep = coords[:, 0] < 0.1
    assert (fit.status[deep] == "no_finite_estimate").all() and (fit.culprit[deep] == 2).all()
    assert_search_steps_around(X, y, coords, family="binomial")


@pytest.mark.parametrize("family", ["poisson", "binomial", "negbin"])
def test_one_event_in_forty_rows(family):
    X, _, coords = simulate(family, 40)
    y = np.arange(40) == np.abs(X).sum(axis=1).argmin()
    for fit in (gwcore.fit(X, y, coords, family=family, bandwidth=bandwidth) for bandwidth in (Neighbours(15), None)):
        assert_honest(fit)
        assert ((fit.status != "ok") | (fit.caution != "")).all()
    assert gwcore.fit_global(X, y, family=family).caution == "few_events"


@every_family
@pytest.mark.parametrize("kernel", ["bisquare", "gaussian"])
def test_thirty_rows_at_one_point(family, kernel):
    X, y, coords = simulate(family, 90, 1)
    coords[:30] = coords[0]
    fit = gwcore.fit(X, y, coords, family=family, kernel=kernel, bandwidth=Neighbours(20))
    assert_honest(fit)
    assert (fit.radius[:30] == 0).all()
    assert_allclose(fit.coef[0], gwcore.fit_global(X[:30], y[:30], family=family).coef, atol=1e-6)
    assert gwcore.fit(X, y, coords, family=family, kernel=kernel).complete


@every_family
def test_predictors_from_one_to_1e8_on_utm_metres(family):
    X, y, coords = simulate(family, 120, 3)
    sizes = np.array([1, 1e4, 1e8])
    plain = gwcore.fit(X, y, coords, family=family, kind="distance")
    fit = gwcore.fit((X + 5) * sizes, y, 3e5 * coords + [5e5, 9.1e6], family=family, kind="distance")
    assert float(fit.bandwidth) == pytest.approx(3e5 * float(plain.bandwidth), rel=1e-2)
    assert fit.aicc == pytest.approx(plain.aicc, abs=1e-3)
    assert_allclose(fit.coef[:, 1:4] * sizes, plain.coef[:, 1:4], atol=1e-2)


def test_one_value_1e8_times_the_rest():
    X, y, coords = simulate("gaussian", 100)
    X[0, 0] = 1e8
    fit = gwcore.fit(X, y, coords, bandwidth=Neighbours(30))
    for row in range(0, 100, 9):
        root = np.sqrt(bisquare_weights(coords, coords[row], 30))
        assert_allclose(fit.coef[row], np.linalg.lstsq(with_intercept(X) * root[:, None], y * root)[0], atol=1e-6)


def test_more_neighbours_than_rows_tends_to_the_global_model():
    X, y, coords = simulate("poisson", 40)
    overall = gwcore.fit_global(X, y, family="poisson").coef
    fits = [gwcore.fit(X, y, coords, family="poisson", bandwidth=Neighbours(k)) for k in (40, 41, 100, 10**6)]
    gaps = [np.abs(fit.coef - overall).max() for fit in fits]
    assert gaps == sorted(gaps, reverse=True) and gaps[-1] < 1e-8


@every_family
def test_no_window_has_enough_rows(family):
    fit = gwcore.fit(*simulate(family, 30), family=family, bandwidth=Neighbours(4))
    assert set(fit.status) == {"too_few_neighbours"}
    assert_honest(fit)


def test_a_perfect_fit():
    X, _, coords = simulate("gaussian", 40)
    fit = gwcore.fit(X, 1 + X @ [2, 0], coords)
    assert_allclose(fit.coef, np.tile([1, 2, 0], (40, 1)), atol=1e-9)
    assert not (fit.p_values[:, 2] < 0.05).any()


@pytest.mark.parametrize("seed", range(3))
def test_rounding_error_is_no_local_variation(seed):
    rng = np.random.default_rng(seed)
    X, coords = rng.uniform(1, 90, (60, 2)).round(2), rng.random((60, 2))
    assert gwcore.search_bandwidth(X, X @ [2, 1], coords).best == gwcore.Global()
    assert not gwcore.nonstationarity_test(X, X @ [2, 1], coords, draws=19).rejects(0.05)
