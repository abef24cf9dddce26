"""Each family against SciPy's distributions, finite differences and statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, stats
from scipy.special import expit

import gwcore
from gwcore._estimation.solver import Controls
from gwcore._estimation.windows import Observations, Windows
from gwcore._families import FAMILY_TABLE
from gwcore._spec import ModelSpec
from tests.gwcore.helpers import bisquare_weights, simulate, with_intercept


def log_density(family, y, eta, extra):
    if family == "zip":
        return np.log(expit(extra) * (y == 0) + expit(-extra) * stats.poisson.pmf(y, np.exp(eta)))
    return {
        "gaussian": lambda: stats.norm.logpdf(y, eta, np.sqrt(extra)),
        "poisson": lambda: stats.poisson.logpmf(y, np.exp(eta)),
        "binomial": lambda: stats.bernoulli.logpmf(y, expit(eta)),
        "negbin": lambda: stats.nbinom.logpmf(y, 1 / extra, 1 / (1 + extra * np.exp(eta))),
    }[family]()


@pytest.mark.parametrize("name", gwcore.FAMILIES)
@pytest.mark.parametrize("extra", [0.01, 0.7, 5.0])
def test_log_likelihood(name, extra):
    X, y, _ = simulate(name, 50)
    assert_allclose(FAMILY_TABLE[name].log_likelihood(y, X[:, 0], extra), log_density(name, y, X[:, 0], extra), 1e-10)


@pytest.mark.parametrize("name", gwcore.FAMILIES)
def test_simulated_responses_have_the_stated_moments(name):
    family, eta = FAMILY_TABLE[name], np.full(200_000, 0.8)
    extra = 1.0 if name == "gaussian" else 0.4
    y = family.simulate(np.random.default_rng(1), eta, extra)
    assert y.mean() == pytest.approx(family.mean(eta, extra)[0], rel=0.01)
    assert y.var() == pytest.approx(family.variance(eta, extra)[0], rel=0.02)
    assert np.square(family.score(y, eta, extra)).mean() == pytest.approx(family.working_weights(eta, extra)[0], 0.02)


@pytest.mark.parametrize("name", gwcore.FAMILIES)
@pytest.mark.parametrize("own_responses", [False, True])
def test_derivatives_match_finite_differences(name, own_responses):
    X, y, _ = simulate(name, 90)
    y[::7] *= 20 if name == "negbin" else 1
    rng = np.random.default_rng(2)
    problem = ModelSpec(name).problem(X, y, exposure=1 + rng.random(90) if FAMILY_TABLE[name].takes_exposure else None)
    count = len(problem.null_start)
    data = problem.observations(y=np.tile(y, (2 * count + 1, 1)) if own_responses else None)
    windows = Windows.dense(np.tile(rng.random(90), (2 * count + 1, 1)), data)
    nudges = 1e-5 * np.hstack([np.zeros((count, 1)), np.eye(count), -np.eye(count)])
    found = problem.family.evaluate(windows, (problem.null_start + 0.1 * rng.normal(size=count))[:, None] + nudges)

    def slope(values):
        return (values[..., 1 : count + 1] - values[..., count + 1 :]) / 2e-5

    assert_allclose(found.gradient[:, 0], slope(found.value), rtol=1e-6, atol=1e-6)
    assert_allclose(found.curvature[:, :, 0], -slope(found.gradient), rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("name", ["gaussian", "poisson", "binomial"])
def test_global_fit_matches_statsmodels(name):
    X, y, _ = simulate(name, 120, 3)
    exposure = 1 + np.arange(120) % 3 if name == "poisson" else None
    fit = gwcore.fit_global(X, y, family=name, exposure=exposure)
    family = getattr(sm.families, name.title())()
    other = sm.GLM(y, with_intercept(X), family, exposure=exposure).fit(tol=1e-13, use_t=name == "gaussian")
    assert_allclose([fit.coef, fit.se, fit.p_values], [other.params, other.bse, other.pvalues], rtol=1e-5)
    assert_allclose([fit.deviance, fit.null_deviance], [other.deviance, other.null_deviance])
    assert fit.log_likelihood == pytest.approx(other.llf)
    assert_allclose(fit.influence, other.get_hat_matrix_diag(), rtol=1e-5)
    assert_allclose(fit.predict(X, exposure), other.fittedvalues)


def test_global_zero_inflated_matches_statsmodels():
    X, y, _ = simulate("zip", 300)
    exposure = 1 + np.arange(300) % 2
    fit = gwcore.fit_global(X, y, family="zip", X_zero=X[:, :1], exposure=exposure)
    model = sm.ZeroInflatedPoisson(y, with_intercept(X), with_intercept(X[:, :1]), exposure=exposure)
    other = model.fit(disp=0, gtol=1e-9, maxiter=500)
    assert_allclose(fit.coef, np.roll(other.params, -2), atol=1e-5)
    assert fit.log_likelihood == pytest.approx(other.llf)
    assert fit.trace_s == pytest.approx(5)


@pytest.mark.parametrize("name", ["negbin", "zip"])
def test_local_fit_maximises_the_weighted_likelihood(name):
    X, y, coords = simulate(name, 200)
    exposure = 1 + 0.1 * (np.arange(200) % 4)
    fit = gwcore.fit(X, y, coords, family=name, exposure=exposure, bandwidth=gwcore.Neighbours(120))
    design, weights = with_intercept(X), bisquare_weights(coords, coords[7], 120)
    weights /= weights.sum()

    def loss(values):
        extra = np.exp(values[3]) if name == "negbin" else design @ values[3:]
        return -weights @ log_density(name, y, design @ values[:3] + np.log(exposure), extra)

    ours = np.append(fit.coef[7], -np.log(fit.theta[7])) if name == "negbin" else fit.coef[7]
    assert_allclose(ours, optimize.minimize(loss, np.zeros(len(ours)), jac="3-point", tol=1e-8).x, atol=1e-4)


def test_negative_binomial_falls_to_poisson():
    X, _, coords = simulate("poisson", 80)
    y = np.random.default_rng(0).binomial(10, expit(0.5 * X[:, 0]))
    negbin, poisson = (
        gwcore.fit(X, y, coords, family=f, bandwidth=gwcore.Neighbours(50)) for f in ("negbin", "poisson")
    )
    assert np.isinf(negbin.theta).all()
    assert_allclose([negbin.coef, negbin.se], [poisson.coef, poisson.se], rtol=1e-9)
    assert negbin.log_likelihood == pytest.approx(poisson.log_likelihood)
    assert gwcore.fit_global(X, y, family="negbin").theta == np.inf


def test_shared_dispersion_is_the_global_models():
    X, y, coords = simulate("negbin", 100)
    fit = gwcore.fit(X, y, coords, family="negbin", dispersion="shared", bandwidth=gwcore.Neighbours(60))
    theta = gwcore.fit_global(X, y, family="negbin").theta
    assert_allclose(fit.theta, theta)
    family, weights = sm.families.NegativeBinomial(alpha=1 / theta), bisquare_weights(coords, coords[0], 60)
    other = sm.GLM(y[weights > 0], with_intercept(X)[weights > 0], family, var_weights=weights[weights > 0])
    assert_allclose(fit.coef[0], other.fit(tol=1e-13).params, atol=1e-6)
    assert fit.parameters == pytest.approx(fit.trace_s + 1)


@pytest.mark.parametrize("size", [1e3, 1e7])
def test_negative_binomial_with_large_counts(size):
    rng = np.random.default_rng(3)
    x = rng.normal(size=400)
    fit = gwcore.fit_global(x, rng.poisson(size * np.exp(0.5 * x) * rng.gamma(4, 1 / 4, 400)), family="negbin")
    assert fit.status == "ok"
    assert_allclose([fit.coef[1], fit.theta], [0.5, 4], rtol=0.15)


@pytest.mark.parametrize("name", ["gaussian", "poisson", "binomial"])
def test_an_offset_stands_in_for_a_known_intercept(name):
    X, y, _ = simulate(name, 80)
    whole = gwcore.fit_global(X, y, family=name)
    windows = Windows.dense(np.ones((1, 80)), Observations.of(X.T, y, np.full(80, whole.coef[0])))
    solution = FAMILY_TABLE[name].solve(windows, np.zeros((2, 1)), Controls(np.ones(2)))
    assert_allclose(solution.parameters[:, 0], whole.coef[1:])


def test_stabilised_fit_is_the_posterior_mode():
    X, _, _ = simulate("binomial", 30)
    y = (X[:, 0] > 0).astype(float)
    design = with_intercept((X - np.median(X, axis=0)) / X.std(axis=0))
    centre = np.array([np.log(y.mean() / (1 - y.mean())), 0, 0])

    def loss(coef):
        return (
            np.square((coef - centre) / [10, 2.5, 2.5]).sum() / 2 - log_density("binomial", y, design @ coef, 0).sum()
        )

    fit = gwcore.fit_global(X, y, family="binomial", stabilise=True)
    assert (gwcore.fit_global(X, y, family="binomial").status, fit.status) == ("no_finite_estimate", "stabilised")
    assert_allclose(fit.fitted, expit(design @ optimize.minimize(loss, centre, jac="3-point").x), atol=1e-5)


def test_a_new_family_with_an_extra_parameter_stays_itself(monkeypatch):
    class Other(type(FAMILY_TABLE["poisson"])):
        ancillary_start = (2.0,)

    monkeypatch.setitem(FAMILY_TABLE, "poisson", Other())
    problem = ModelSpec("poisson").problem(*simulate("poisson", 30)[:2])
    assert type(problem.family) is Other and problem.null_start[-1] == 2.0
    assert problem.family.theta(problem.null_start[:, None]) is None
