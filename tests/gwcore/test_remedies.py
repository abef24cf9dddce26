"""Ridge, lasso and the robust fits, against independent fits at the same weights."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.optimize import linprog, minimize
from scipy.special import huber
from sklearn.linear_model import Lasso, LogisticRegression, PoissonRegressor, Ridge

import gwcore
from gwcore import Distance, Global, InputError, Neighbours
from tests.gwcore.helpers import bisquare, reference, simulate, with_intercept

PLACES = (0, 17, 58)


def in_users_units(X, intercept, slopes):
    return np.append(intercept - slopes @ (X.mean(axis=0) / X.std(axis=0)), slopes / X.std(axis=0))


def scaled(family):
    X, y, coords = simulate(family, 90, p=4)
    X = X * [1, 100, 0.01, 5] + 7
    return X, (X - X.mean(axis=0)) / X.std(axis=0), y, coords


@pytest.mark.parametrize(
    ("family", "penalty", "peer"),
    [
        ("gaussian", "ridge", lambda total: Ridge(3.0)),
        ("gaussian", "lasso", lambda total: Lasso(3.0 / total, tol=1e-13, max_iter=100_000)),
        ("poisson", "ridge", lambda total: PoissonRegressor(alpha=3.0 / total, tol=1e-12, solver="newton-cholesky")),
        ("binomial", "ridge", lambda total: LogisticRegression(C=1 / 3.0, tol=1e-12, solver="newton-cholesky")),
    ],
)
def test_a_penalised_window_is_scikit_learns(family, penalty, peer):
    X, standard, y, coords = scaled(family)
    fit = gwcore.fit(X, y, coords, family=family, bandwidth=Neighbours(50), penalty=penalty, strength=3.0)
    for place in PLACES:
        weights = bisquare(coords, 50)[place]
        other = peer(weights.sum()).fit(standard, y, sample_weight=weights)
        expected = in_users_units(X, np.ravel(other.intercept_)[0], np.ravel(other.coef_))
        assert_allclose(fit.coef[place], expected, rtol=1e-5, atol=1e-7)
    assert np.isnan(fit.se).all() and np.isnan(fit.p_values).all()


@pytest.mark.parametrize("family", ["poisson", "binomial"])
def test_a_lasso_window_meets_the_conditions_of_its_minimum(family):
    X, standard, y, coords = scaled(family)
    fit = gwcore.fit(X, y, coords, family=family, bandwidth=Neighbours(50), penalty="lasso", strength=3.0)
    link = {"poisson": sm.families.Poisson, "binomial": sm.families.Binomial}[family]().link
    means = link.inverse(fit.coef @ with_intercept(X).T)
    gradient = (bisquare(coords, 50) * (y - means)) @ with_intercept(standard)
    kept = fit.coef[:, 1:] != 0
    assert 0.05 < kept.mean() < 0.98
    assert_allclose(gradient[:, 0], 0, atol=1e-5)
    assert_allclose(gradient[:, 1:][kept], 3.0 * np.sign(fit.coef[:, 1:][kept]), atol=1e-5)
    assert (np.abs(gradient[:, 1:][~kept]) <= 3.0 + 1e-6).all()


def test_the_strength_is_the_one_with_the_least_left_out_error():
    X, standard, y, coords = scaled("gaussian")
    fit = gwcore.fit(X, y, coords, bandwidth=Neighbours(40), penalty="ridge")
    weights = bisquare(coords, 40) * (1 - np.eye(len(y)))
    guesses = [
        Ridge(fit.strength).fit(standard, y, sample_weight=w).predict(standard)[at] for at, w in enumerate(weights)
    ]
    assert_allclose(fit.strength_scores.min(), np.square(y - guesses).sum(), rtol=1e-5)
    assert fit.strength == fit.strengths[fit.strength_scores.argmin()]


@pytest.mark.parametrize(("penalty", "active"), [("ridge", [1, 1, 1]), ("lasso", [1, 0, 0])])
def test_ridge_steadies_slopes_that_are_alike_and_lasso_those_that_are_idle(penalty, active):
    rng = np.random.default_rng(0)
    coords, X = rng.random((100, 2)), rng.normal(size=(100, 1)) + rng.normal(0, 0.1, (100, 3))
    slopes = (0.3 + coords[:, :1]) * active
    y = (slopes * X).sum(axis=1) + rng.normal(size=100)
    plain, steadied = (gwcore.fit(X, y, coords, penalty=each) for each in (None, penalty))
    assert np.square(steadied.coef[:, 1:] - slopes).mean() < np.square(plain.coef[:, 1:] - slopes).mean()
    assert_allclose(steadied.predict(X, coords), steadied.fitted, rtol=1e-6)


def outliers():
    frame = reference("time/outliers_2020")
    return frame[["x1", "x2"]].to_numpy(), frame["y"].to_numpy(), frame[["u", "v"]].to_numpy()


def test_least_absolute_deviation_reaches_the_linear_programs_minimum():
    X, y, coords = outliers()
    fit, design, n = gwcore.fit(X, y, coords, bandwidth=Neighbours(20), robust="lad"), with_intercept(X), len(y)
    for coef, weights in zip(fit.coef, bisquare(coords, 20), strict=True):
        best = linprog(
            np.r_[np.zeros(3), weights, weights],
            A_eq=np.hstack([design, np.eye(n), -np.eye(n)]),
            b_eq=y,
            bounds=[(None, None)] * 3 + [(0, None)] * 2 * n,
        )
        assert_allclose(weights @ np.abs(y - design @ coef), best.fun, rtol=1e-7)


def test_hubers_estimate_minimises_his_loss():
    X, y, coords = outliers()
    fit, design = gwcore.fit(X, y, coords, bandwidth=Neighbours(20), robust="huber"), with_intercept(X)
    for coef, weights in zip(fit.coef[::6], bisquare(coords, 20)[::6], strict=True):
        best = minimize(lambda b, w=weights: w @ huber(1.345 * fit.scale, y - design @ b), np.zeros(3), tol=1e-12)
        assert_allclose(coef, best.x, atol=1e-5)


@pytest.mark.parametrize("robust", ["huber", "lad"])
@pytest.mark.parametrize("options", [{}, {"kernel": "gaussian", "bandwidth": Distance(4)}, {"bandwidth": Global()}])
def test_one_outlier_does_not_mask_the_other(robust, options):
    """GWmodel's rule leaves place 19 a weight of 0.97."""
    fit = gwcore.fit(*outliers(), robust=robust, **options)
    assert (np.flatnonzero(fit.row_weights < 0.3) + 1).tolist() == [7, 19]
    assert np.isnan(fit.aicc) and np.isfinite(fit.se).all()


@pytest.mark.parametrize("robust", ["huber", "lad"])
def test_a_global_robust_fits_standard_errors_are_statsmodels(robust):
    """They estimate the errors' scale and density in other ways, so the two agree only in large samples."""
    rng = np.random.default_rng(0)
    coords, X = rng.random((1500, 2)), rng.normal(size=(1500, 2))
    y = X[:, 0] + 2 * rng.standard_t(3, 1500)
    fit = gwcore.fit(X, y, coords, robust=robust, bandwidth=Global())
    if robust == "huber":
        assert_allclose(fit.se[0], sm.RLM(y, with_intercept(X)).fit().bse, rtol=0.01)
    else:
        assert_allclose(fit.se[0], sm.QuantReg(y, with_intercept(X)).fit(vcov="iid").bse, rtol=0.1)


@pytest.mark.parametrize("robust", ["huber", "lad"])
def test_a_local_robust_fits_standard_errors_are_the_spread_of_its_estimates(robust):
    rng = np.random.default_rng(1)
    coords, X = rng.random((120, 2)), rng.normal(size=(120, 2))
    errors = rng.normal(size=(30, 120)) * np.where(rng.random((30, 120)) < 0.05, 20, 1)
    fits = [gwcore.fit(X, X[:, 0] + each, coords, robust=robust, bandwidth=Neighbours(80)) for each in errors]
    t = np.array([(fit.coef - [0, 1, 0]) / fit.se for fit in fits])
    assert np.mean(np.abs(t) < 1.96) == pytest.approx(0.95, abs=0.03)
    assert t.std() == pytest.approx(1, abs=0.15)
    weights, design = bisquare(coords, 80)[7], with_intercept(X)
    hat = np.linalg.solve(design.T * weights @ design, design.T * weights)
    assert_allclose(fits[0].covariance[7], fits[0].sigma2 * hat @ hat.T, rtol=1e-6)


@pytest.mark.parametrize("robust", ["huber", "lad"])
def test_making_an_outlier_wilder_changes_nothing(robust):
    X, y, coords = outliers()
    wilder = y + 1000 * (np.arange(len(y)) == 6)
    one, other = (gwcore.fit(X, each, coords, robust=robust, bandwidth=Neighbours(25)) for each in (y, wilder))
    assert_allclose(one.coef, other.coef, atol=1e-5)


@pytest.mark.parametrize(
    ("options", "argument"),
    [
        ({"penalty": "ridge", "robust": "huber"}, "robust"),
        ({"penalty": "lasso", "family": "negbin"}, "penalty"),
        ({"robust": "lad", "family": "poisson"}, "robust"),
        ({"penalty": "ridge", "global_terms": [1]}, "penalty"),
        ({"penalty": "ridge", "times": np.arange(60) % 3}, "penalty"),
        ({"penalty": "ridge", "strength": -1}, "strength"),
        ({"strength": 1.0}, "strength"),
        ({"robust": "median"}, "robust"),
    ],
)
def test_what_is_not_offered_is_refused(options, argument):
    with pytest.raises(InputError) as refusal:
        gwcore.fit(*simulate("poisson", 60), **options)
    assert refusal.value.argument == argument
