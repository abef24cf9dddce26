"""The lag and error models and their tests, against spreg and against dense algebra."""

import contextlib
import io
import warnings
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

import gwcore
from gwcore import diagnostics
from gwcore.diagnostics import SpatialWeights

N = 60
each_weighting = pytest.mark.parametrize("kind", ["neighbours", "islands", "inverse-distance"])
each_model = pytest.mark.parametrize("model", ["lag", "error"])


@cache
def study(kind):
    """X, y, the engine's weights, and the same as a matrix made here."""
    rng = np.random.default_rng(4)
    coords, X = rng.random((N, 2)), rng.normal((50, 0), (10, 0.1), (N, 2))
    distances, W = cdist(coords, coords) + np.diag(np.full(N, np.inf)), np.zeros((N, N))
    if kind == "neighbours":
        weights = SpatialWeights.neighbours(coords, 4)
        np.put_along_axis(W, distances.argsort(axis=1)[:, :4], 1, axis=1)
    elif kind == "islands":
        pairs = Delaunay(coords[:-3]).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        weights = SpatialWeights.contiguity(pairs, N)
        W[pairs[:, 0], pairs[:, 1]] = W[pairs[:, 1], pairs[:, 0]] = 1
    else:
        weights, W = SpatialWeights.inverse_distance(coords), 1 / distances
    W /= np.where(W.any(axis=1), W.sum(axis=1), 1)[:, None]
    y = np.linalg.solve(np.eye(N) - 0.5 * W, X @ (0.1, -5) - 4 + np.sin(5 * coords[:, 0]) + rng.normal(size=N))
    return X, y, weights, W


@contextlib.contextmanager
def spreg_on(W):
    import libpysal
    import spreg

    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        yield spreg, libpysal.weights.full2W(W)


@each_weighting
@each_model
def test_the_fit_is_spregs(kind, model):
    X, y, weights, W = study(kind)
    found = gwcore.fit_spatial(X, y, weights, model)
    with spreg_on(W) as (spreg, w):
        theirs = (spreg.ML_Lag if model == "lag" else spreg.ML_Error)(y[:, None], X, w)
    assert_allclose([*found.coef, found.rho], theirs.betas[:, 0], rtol=1e-4)
    assert_allclose([*found.se, found.rho_se], theirs.std_err, rtol=1e-4)
    assert_allclose([*found.p_values, found.rho_p_value], [p for _, p in theirs.z_stat], rtol=1e-2)
    assert found.log_likelihood == pytest.approx(float(np.ravel(theirs.logll)[0]), abs=1e-7)
    assert found.aicc == pytest.approx(-2 * found.log_likelihood + 2 * 5 * N / (N - 6))


@each_weighting
def test_the_lagrange_multipliers_are_spregs(kind):
    X, y, weights, W = study(kind)
    found = diagnostics.lagrange_multipliers(gwcore.fit_global(X, y), weights)
    with spreg_on(W) as (spreg, w):
        theirs = spreg.LMtests(spreg.OLS(y[:, None], X), w)
    for name, other in {"lag": "lml", "error": "lme", "robust_lag": "rlml", "robust_error": "rlme"}.items():
        test = getattr(found, name)
        assert_allclose([test.statistic, test.p_value], getattr(theirs, other), rtol=1e-7)


@each_weighting
def test_the_effects_are_averages_of_the_inverse(kind):
    X, y, weights, W = study(kind)
    found = gwcore.fit_spatial(X, y, weights, "lag")
    with spreg_on(W) as (spreg, w):
        covariance = spreg.ML_Lag(y[:, None], X, w).vm

    def effects(estimates):
        inverse = np.linalg.inv(np.eye(N) - estimates[-1] * W)
        direct, total = np.trace(inverse) / N, inverse.sum() / N
        return np.outer([direct, total - direct, total], estimates[1:-1]).ravel()

    at, own = np.append(found.coef, found.rho), found.effects
    slopes = np.array([effects(at + step) - effects(at - step) for step in 1e-6 * np.eye(4)]) / 2e-6
    assert_allclose(np.concatenate([own.direct, own.indirect, own.total]), effects(at), rtol=1e-7)
    errors = np.sqrt(np.diag(slopes.T @ covariance @ slopes))
    assert_allclose(np.concatenate([own.direct_se, own.indirect_se, own.total_se]), errors, rtol=1e-4)


@each_weighting
@each_model
def test_a_left_out_row_is_kriged_from_the_others(kind, model):
    X, y, weights, W = study(kind)
    found = gwcore.fit_spatial(X, y, weights, model)
    inverse, design = np.linalg.inv(np.eye(N) - found.rho * W), np.column_stack([np.ones(N), X])
    covariance, design = inverse @ inverse.T, inverse @ design if model == "lag" else design
    for row in (0, 17, N - 1):
        rest = np.arange(N) != row
        precision = np.linalg.inv(covariance[np.ix_(rest, rest)])
        coef = np.linalg.solve(design[rest].T @ precision @ design[rest], design[rest].T @ precision @ y[rest])
        expected = design[row] @ coef + covariance[row, rest] @ precision @ (y[rest] - design[rest] @ coef)
        assert found.left_out_residuals[row] == pytest.approx(y[row] - expected)


def test_what_cannot_be_fitted_is_refused():
    X, y, weights, _ = study("neighbours")
    for arguments, words in (
        ((X, y, weights, "durbin"), "not known"),
        ((X[1:], y[1:], weights), "59 rows"),
        ((X, y, np.eye(N)), "SpatialWeights"),
        ((X, X @ (1, 2), weights), "exactly"),
    ):
        with pytest.raises(gwcore.InputError, match=words):
            gwcore.fit_spatial(*arguments)
    with pytest.raises(gwcore.InputError, match="poisson"):
        diagnostics.lagrange_multipliers(gwcore.fit_global(X, np.arange(N), family="poisson"), weights)


def test_without_predictors_there_are_no_robust_tests():
    _, y, weights, _ = study("neighbours")
    found = diagnostics.lagrange_multipliers(gwcore.fit_global(np.empty((N, 0)), y), weights)
    assert found.lag.statistic == pytest.approx(found.error.statistic)
    assert not found.robust_lag.defined and not found.robust_error.defined
