"""Successes out of trials, against the 0/1 rows that they sum up and against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.special import expit

import gwcore
from gwcore import diagnostics


def survey(seed=0, n=60, most=12, noise=0.0, varying=1.5):
    rng = np.random.default_rng(seed)
    coords, X, trials = rng.random((n, 2)), rng.normal(size=(n, 2)), rng.integers(most // 4, most, n)
    chance = expit(-0.5 + (0.2 + varying * coords[:, 0]) * X[:, 0] - 0.4 * X[:, 1] + noise * rng.normal(size=n))
    return X, rng.binomial(trials, chance), coords, trials


def one_row_a_trial(X, y, coords, trials):
    rows = np.repeat(np.arange(len(y)), trials)
    first = np.cumsum(trials) - trials
    return (X[rows], np.arange(len(rows)) - first[rows] < y[rows], coords[rows]), first


@pytest.mark.parametrize("options", [{}, {"global_terms": [2]}, {"standard_errors": "information"}])
def test_equals_the_fit_of_its_rows_of_zeros_and_ones(options):
    X, y, coords, trials = data = survey()
    rows, first = one_row_a_trial(*data)
    options |= {"family": "binomial", "kernel": "gaussian", "bandwidth": gwcore.Distance(0.3)}
    summed, single = gwcore.fit(X, y, coords, trials=trials, **options), gwcore.fit(*rows, **options)
    assert summed.sigma2 == 1
    np.testing.assert_allclose(summed.coef, single.coef[first], atol=1e-6)
    np.testing.assert_allclose(summed.se, single.se[first], rtol=1e-6)
    np.testing.assert_allclose(summed.fitted, trials * single.fitted[first], rtol=1e-6)
    assert summed.trace_s == pytest.approx(single.trace_s)
    np.testing.assert_allclose(summed.predict(X, coords), single.fitted[first], rtol=1e-6)


def test_multiscale_equals_the_fit_of_its_rows_of_zeros_and_ones():
    X, y, coords, trials = data = survey(n=40, most=8)
    rows, first = one_row_a_trial(*data)
    bandwidths = [gwcore.Distance(0.5), gwcore.Distance(0.3), gwcore.Global()]
    options = {"family": "binomial", "kernel": "gaussian", "bandwidths": bandwidths}
    summed = gwcore.fit_multiscale(X, y, coords, trials=trials, **options)
    single = gwcore.fit_multiscale(*rows, **options)
    np.testing.assert_allclose(summed.coef, single.coef[first], atol=1e-6)
    np.testing.assert_allclose(summed.se / np.sqrt(summed.sigma2), single.se[first], rtol=1e-5)


@pytest.mark.parametrize(("noise", "scale"), [(0.0, None), (0.8, "X2")])
def test_the_global_fit_is_statsmodels_and_quasi_binomial_when_overdispersed(noise, scale):
    X, y, _, trials = survey(most=200, noise=noise, varying=0)
    fit = gwcore.fit_global(X, y, family="binomial", trials=trials)
    other = sm.GLM(np.column_stack([y, trials - y]), sm.add_constant(X), sm.families.Binomial()).fit()
    dispersion = other.pearson_chi2 / other.df_resid
    np.testing.assert_allclose(fit.coef, other.params, atol=1e-7)
    np.testing.assert_allclose(fit.se, other.bse * np.sqrt(dispersion if scale else 1), rtol=1e-6)
    assert (fit.log_likelihood, fit.deviance) == pytest.approx((other.llf, other.deviance))
    assert fit.null_deviance == pytest.approx(other.null_deviance)
    test = diagnostics.overdispersion(fit)
    assert (test.estimate, test.rejects()) == (pytest.approx(dispersion), bool(scale))
    assert diagnostics.simultaneous_test(fit).distribution == ("F" if scale else "chi-square")


@pytest.mark.parametrize("options", [{}, {"global_terms": [2]}, {"criterion": "bic"}])
def test_the_search_scores_what_the_fit_reports(options):
    X, y, coords, trials = survey(most=200, noise=0.3)
    fit = gwcore.fit(X, y, coords, family="binomial", trials=trials, **options)
    assert isinstance(fit.bandwidth, gwcore.Neighbours)
    assert fit.search.score == pytest.approx(getattr(fit, options.get("criterion", "aicc")), rel=1e-6)


def test_overdispersion_does_not_pass_for_local_variation():
    sizes = []
    for seed in range(8):
        X, y, coords, trials = survey(seed, n=120, most=2000, noise=0.5, varying=0)
        sizes.append(gwcore.fit(X, y, coords, family="binomial", trials=trials).trace_s)
    assert np.median(sizes) < 6


def test_one_trial_a_row_is_the_plain_binomial():
    X, y, coords, _ = survey(n=120)
    options = {"family": "binomial", "bandwidth": gwcore.Neighbours(80)}
    plain = gwcore.fit(X, y > 2, coords, **options)
    assert gwcore.fit(X, y > 2, coords, trials=np.ones(120), **options).aicc == plain.aicc


def test_a_window_of_nothing_but_successes_has_no_estimate():
    X, y, coords, trials = survey()
    y = np.where(coords[:, 0] < 0.6, trials, y)
    fit = gwcore.fit(X, y, coords, family="binomial", trials=trials, bandwidth=gwcore.Neighbours(12))
    assert fit.status[coords[:, 0].argmin()] == "no_finite_estimate"


def test_impossible_rows_are_refused_by_row():
    X, y, coords, trials = survey()
    with pytest.raises(gwcore.InputError, match="more successes than trials") as caught:
        gwcore.fit(X, np.where(np.isin(np.arange(60), (3, 41)), 99, y), coords, family="binomial", trials=trials)
    assert (caught.value.code, caught.value.rows) == ("out_of_range", (3, 41))
    with pytest.raises(gwcore.InputError, match="trials has impossible values in row 0"):
        gwcore.fit(X, y, coords, family="binomial", trials=np.append(0, trials[1:]))
    with pytest.raises(gwcore.InputError, match="takes no trials"):
        gwcore.fit(X, y, coords, family="poisson", trials=trials)
