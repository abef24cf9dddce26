from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize_scalar
from scipy.special import expit
from scipy.stats import poisson

import gwcore
from gwcore import Distance, Neighbours
from tests.gwcore.helpers import bisquare, simulate_scales, with_intercept


@pytest.mark.parametrize("family", gwcore.FAMILIES)
def test_all_terms_global_is_the_global_fit_and_none_the_ordinary_one(family):
    X, y, coords, options = simulate_scales(family)
    whole = gwcore.fit_global(X, y, **options)
    fit = gwcore.fit(X, y, coords, bandwidth=Neighbours(80), global_terms=range(len(whole.coef)), **options)
    np.testing.assert_allclose(fit.coef, np.tile(whole.coef, (len(y), 1)))
    np.testing.assert_allclose(fit.se[0], whole.se)
    assert fit.aicc == pytest.approx(whole.aicc)
    ordinary = gwcore.fit(X, y, coords, bandwidth=Neighbours(80), **options)
    none = gwcore.fit(X, y, coords, bandwidth=Neighbours(80), global_terms=[], **options)
    np.testing.assert_array_equal(none.coef, ordinary.coef)


@pytest.mark.parametrize(
    ("family", "held"),
    [(family, held) for family in gwcore.FAMILIES for held in ([2], [0, 1])] + [("zip", [3, 4]), ("zip", [0, 1, 2])],
)
def test_a_vast_bandwidth_reaches_the_global_fit_the_long_way(family, held):
    X, y, coords, options = simulate_scales(family)
    whole = gwcore.fit_global(X, y, **options)
    fit = gwcore.fit(X, y, coords, bandwidth=Distance(1e6), global_terms=held, **options)
    np.testing.assert_allclose(fit.coef[7], whole.coef, atol=1e-5)
    if family == "zip":
        np.testing.assert_allclose(fit.se[7, held], expected_zip_errors(X, whole.coef, options)[held], rtol=1e-5)
    else:
        np.testing.assert_allclose(fit.se[7], whole.se, rtol=1e-5)
    assert fit.aicc == pytest.approx(whole.aicc, abs=1e-4)


def expected_zip_errors(X, coef, options):
    """Global terms rest on the expected information, here summed over every count."""
    counts = np.arange(300)[:, None]

    def log_probability(coef):
        zero = expit(with_intercept(options["X_zero"]) @ coef[3:])
        mean = options["exposure"] * np.exp(with_intercept(X) @ coef[:3])
        return np.log(zero * (counts == 0) + (1 - zero) * poisson.pmf(counts, mean) + 1e-300)

    scores = np.array([log_probability(coef + step) - log_probability(coef - step) for step in 1e-5 * np.eye(5)]) / 2e-5
    return np.diag(np.linalg.inv(np.einsum("iyn,jyn,yn->ij", scores, scores, np.exp(log_probability(coef))))) ** 0.5


@pytest.mark.parametrize("held", [[2], [0], [0, 2], [1, 2]])
def test_gaussian_matches_the_matrix_formulas(held):
    X, y, coords, _ = simulate_scales("gaussian", 150)
    X = X * [3, 1e4] + [5, 2e4]
    design, n = with_intercept(X), len(y)
    local = [term for term in range(3) if term not in held]
    A, Z = design[:, local], design[:, held]
    C = np.array([np.linalg.solve(A.T * w @ A, A.T * w) for w in bisquare(coords, 40)])
    R = np.eye(n) - np.einsum("ij,ijk->ik", A, C)
    G = np.linalg.solve((R @ Z).T @ R @ Z, (R @ Z).T @ R)
    maps = np.empty((n, 3, n))
    maps[:, held], maps[:, local] = G, C @ (np.eye(n) - Z @ G)
    S = np.einsum("ij,ijk->ik", design, maps)
    sigma2 = np.square(y - S @ y).sum() / (n - np.trace(S))

    fit = gwcore.fit(X, y, coords, bandwidth=Neighbours(40), global_terms=held)
    np.testing.assert_allclose(fit.coef, maps @ y, rtol=1e-7)
    np.testing.assert_allclose(fit.se, np.sqrt(sigma2 * np.square(maps).sum(axis=2)), rtol=1e-7)
    np.testing.assert_allclose(fit.influence, np.diag(S), rtol=1e-7)
    assert fit.trace_sts == pytest.approx(np.square(S).sum())
    assert (fit.term_parameters[held] == 1).all() and fit.global_terms == tuple(held)


@pytest.mark.parametrize("family", ["poisson", "binomial"])
def test_the_global_term_maximises_the_profile_likelihood(family):
    X, y, coords, options = simulate_scales(family, 50)
    glm = {"poisson": sm.families.Poisson(), "binomial": sm.families.Binomial()}[family]
    A, y = with_intercept(X[:, 0]), y.astype(float)

    def deviance(gamma):
        offset = gamma * X[:, 1] + np.log(options.get("exposure", 1))
        fits = (sm.GLM(y, A, glm, offset=offset, var_weights=w + 1e-12).fit() for w in bisquare(coords, 40))
        return glm.deviance(y, np.array([fit.mu[row] for row, fit in enumerate(fits)]))

    fit = gwcore.fit(X, y, coords, bandwidth=Neighbours(40), global_terms=[2], **options)
    gamma = fit.coef[0, 2]
    best = minimize_scalar(deviance, bounds=(gamma - 0.1, gamma + 0.2), options={"xatol": 1e-4})
    assert gamma == pytest.approx(best.x, abs=2e-4)
    assert fit.deviance == pytest.approx(best.fun, abs=1e-4)


@pytest.mark.parametrize("family", gwcore.FAMILIES)
def test_search_scores_the_fit_and_prediction_returns_it(family):
    X, y, coords, options = simulate_scales(family, 150)
    held = [2, 3, 4] if family == "zip" else [2]
    with ThreadPoolExecutor(2) as executor:
        fit = gwcore.fit(X, y, coords, global_terms=held, executor=executor, **options)
    assert fit.complete and fit.aicc == pytest.approx(fit.search.score, abs=0.01)
    assert np.ptp(fit.coef[:, 2]) < 1e-12 and abs(fit.coef[0, 2] - 0.5) < 3 * fit.se[0, 2]
    options.pop("family")
    details = fit.predict_details(X, coords, **options)
    np.testing.assert_allclose(details.mean, fit.fitted, rtol=1e-6)
    np.testing.assert_allclose(details.covariance, fit.covariance, atol=1e-7)


@pytest.mark.parametrize("family", ["gaussian", "poisson", "negbin"])
def test_holding_a_regional_dummy_cures_singular_windows(family):
    X, y, coords, options = simulate_scales(family, 200)
    X[:, 1] = coords[:, 1] > 0.8
    assert "singular" in gwcore.fit(X, y, coords, bandwidth=Neighbours(40), **options).status
    fit = gwcore.fit(X, y, coords, bandwidth=Neighbours(40), global_terms=[2], **options)
    assert fit.complete and "near_singular" not in fit.caution
    if family == "gaussian":
        assert gwcore.suggest_global_terms(X, y, coords).best.global_terms == (2,)


def test_a_global_term_that_separates_or_is_imitated_gives_a_status():
    X, y, coords, _ = simulate_scales("binomial")
    X[:, 1] = y & (np.arange(len(y)) % 5 == 0)
    fit = gwcore.fit(X, y, coords, family="binomial", bandwidth=Neighbours(90), global_terms=[2])
    assert set(fit.status) == {"no_finite_estimate"} and set(fit.culprit) == {2} and np.isnan(fit.coef).all()
    calmed = gwcore.fit(X, y, coords, family="binomial", bandwidth=Neighbours(90), global_terms=[2], stabilise=True)
    assert set(calmed.status) == {"stabilised"}

    X[:, 1] = np.arange(len(y)) % 2
    islands = gwcore.fit(X, y, coords + 50 * X[:, 1:], bandwidth=Distance(2), global_terms=[2])
    assert set(islands.status) == {"singular"} and np.isnan(islands.coef).all()


def test_suggests_the_constant_term_only():
    X, y, coords, _ = simulate_scales("gaussian", 250)
    suggestion = gwcore.suggest_global_terms(X, y, coords)
    assert suggestion.best.global_terms == (2,)
    assert suggestion.best.aicc == pytest.approx(gwcore.fit(X, y, coords, global_terms=[2]).aicc)
    assert suggestion.best.aicc < suggestion.path[0].aicc < suggestion.global_aicc


def test_cross_validation_is_near_true_refits():
    X, y, coords, _ = simulate_scales("gaussian", 60)
    search = gwcore.search_bandwidth(X, y, coords, global_terms=[2], criterion="cv", kind="distance")
    errors = []
    for row in range(len(y)):
        rest = np.arange(len(y)) != row
        fit = gwcore.fit(X[rest], y[rest], coords[rest], bandwidth=search.best, global_terms=[2])
        errors.append(y[row] - fit.predict(X[~rest], coords[~rest])[0])
    assert search.score == pytest.approx(np.square(errors).sum(), rel=0.03)


@pytest.mark.parametrize("held", [[3], [-1], [0.5], 1, ["a"], [True]])
def test_refuses_what_is_no_position(held):
    X, y, coords, _ = simulate_scales("gaussian")
    with pytest.raises(gwcore.InputError, match="from 0"):
        gwcore.fit(X, y, coords, global_terms=held)
