from concurrent.futures import CancelledError, ThreadPoolExecutor

import libpysal
import numpy as np
import pandas as pd
import pytest
from mgwr.gwr import MGWR
from mgwr.sel_bw import Sel_BW
from scipy.special import expit
from scipy.stats import nbinom

import gwcore
from gwcore import Distance, Global, Neighbours
from gwcore._multiscale import smoother
from tests.gwcore.helpers import bisquare, simulate_scales, with_intercept

FAMILIES = ["gaussian", "poisson", "binomial", "negbin"]
GIVEN = [Neighbours(45), Neighbours(80), Global()]


def georgia():
    frame = pd.read_csv(libpysal.examples.get_path("GData_utm.csv"))
    values = frame[["PctFB", "PctBlack", "PctRural", "PctBach"]].to_numpy()
    values = (values - values.mean(axis=0)) / values.std(axis=0)
    return values[:, :3], values[:, 3], frame[["X", "Y"]].to_numpy(), [92, 101, 136, 158]


def simulated():
    return *simulate_scales("gaussian", 320)[:3], [40, 90, 300]


@pytest.mark.parametrize("data", [georgia, simulated])
def test_gaussian_matches_mgwr(data):
    X, y, coords, counts = data()
    selector = Sel_BW(coords, y[:, None], X, multi=True, n_jobs=1)
    selector.search(multi_bw_min=counts, multi_bw_max=counts, init_multi=100, tol_multi=1e-7, bws_same_times=1)
    expected = MGWR(coords, y[:, None], X, selector, n_jobs=1).fit()
    fit = gwcore.fit_multiscale(X, y, coords, bandwidths=[Neighbours(k) for k in counts])
    np.testing.assert_allclose(fit.coef, expected.params, atol=1e-4)
    np.testing.assert_allclose(fit.se, expected.bse, rtol=1e-3)
    np.testing.assert_allclose(fit.term_parameters, expected.ENP_j, rtol=1e-3)
    np.testing.assert_allclose(fit.corrected_alpha(), expected.adj_alpha_j[:, 1], rtol=1e-3)
    assert fit.aicc == pytest.approx(expected.aicc, abs=1e-2)


def test_the_search_on_georgia_does_as_well_as_mgwrs_bandwidths():
    X, y, coords, counts = georgia()
    theirs = gwcore.fit_multiscale(X, y, coords, bandwidths=[Neighbours(k) for k in counts])
    assert gwcore.fit_multiscale(X, y, coords).aicc < theirs.aicc + 0.01


def linear_maps(design, weights, kernels):
    """(terms, n, n): from the working response to the coefficients, by one dense solve."""
    n = len(design)
    smooth = [W * (weights * x) / (W @ (weights * x * x))[:, None] for W, x in zip(kernels, design.T, strict=True)]
    system = np.block([[np.eye(n) if j == k else B * x for k, x in enumerate(design.T)] for j, B in enumerate(smooth)])
    return np.linalg.solve(system, np.vstack(smooth)).reshape(-1, n, n)


@pytest.mark.parametrize("n", [120, 330])
@pytest.mark.parametrize("family", FAMILIES)
def test_solves_the_local_scoring_equations_with_predictors_far_from_zero(family, n):
    X, y, coords, options = simulate_scales(family, n)
    X = X * [2, 1e6] + [6, 0]
    fit = gwcore.fit_multiscale(X, y, coords, bandwidths=GIVEN, **options)
    design, mean = with_intercept(X), fit.fitted
    slope = {"gaussian": np.ones(n), "binomial": mean * (1 - mean)}.get(family, mean)
    weights = slope / (1 + mean / fit.theta) if family == "negbin" else slope
    maps = linear_maps(design, weights, [bisquare(coords, 45), bisquare(coords, 80), np.ones((n, n))])
    working = np.vecdot(design, fit.coef) + (y - mean) / slope
    np.testing.assert_allclose(fit.coef / fit.se, (maps @ working).T / fit.se, atol=1e-4)
    np.testing.assert_allclose(fit.se, np.sqrt(fit.sigma2 * np.square(maps) @ (1 / weights)).T, rtol=1e-3)
    S = np.einsum("ij,jik->ik", design, maps)
    assert fit.trace_s == pytest.approx(np.trace(S), rel=1e-4)
    assert fit.trace_sts == pytest.approx(weights @ np.square(S) @ (1 / weights), rel=1e-4)


@pytest.mark.parametrize("family", FAMILIES)
def test_all_terms_global_is_the_global_fit(family):
    X, y, coords, options = simulate_scales(family)
    fit = gwcore.fit_multiscale(X, y, coords, bandwidths=[Global()] * 3, **options)
    whole = gwcore.fit_global(X, y, **options)
    np.testing.assert_allclose(fit.coef[3], whole.coef, rtol=1e-6)
    np.testing.assert_allclose(fit.se[3], whole.se, rtol=1e-5)
    assert fit.aicc == pytest.approx(whole.aicc)


def test_the_dispersion_maximises_the_likelihood():
    X, y, coords, options = simulate_scales("negbin")
    fit = gwcore.fit_multiscale(X, y, coords, bandwidths=GIVEN, **options)
    below, at, above = (
        nbinom.logpmf(y, t, t / (t + fit.fitted)).sum() for t in fit.theta[0] * np.array([0.99, 1, 1.01])
    )
    assert at == pytest.approx(fit.log_likelihood) and at > max(below, above)


@pytest.mark.parametrize("family", FAMILIES)
def test_finds_the_scales_and_predicts_its_own_rows(family):
    X, y, coords, options = simulate_scales(family, 400)
    with ThreadPoolExecutor(2) as executor:
        fit = gwcore.fit_multiscale(X, y, coords, centre=True, executor=executor, **options)
    assert fit.converged and fit.complete and not fit.cancelled
    assert float(fit.bandwidths[0]) < float(fit.bandwidths[2]) and fit.term_searches[2].interval[1] == np.inf
    for bandwidth, search in zip(fit.bandwidths, fit.term_searches, strict=True):
        assert search.interval[0] <= float(bandwidth) <= search.interval[1]
    assert fit.aicc < gwcore.fit_global(X, y, **options).aicc
    details = fit.predict_details(X[:50], coords[:50], options["exposure"][:50] if "exposure" in options else None)
    np.testing.assert_allclose(details.mean, fit.fitted[:50], rtol=1e-5, atol=1e-6)
    np.testing.assert_allclose(details.covariance, fit.covariance[:50], atol=1e-5)


def test_predicts_new_places_from_the_partial_residuals():
    X, y, coords, _ = simulate_scales("binomial", 150)
    fit = gwcore.fit_multiscale(X, y, coords, family="binomial", bandwidths=[Neighbours(60)] * 3)
    new_X, _, places, _ = simulate_scales("binomial", 9, seed=5)
    W, design, weights = bisquare(coords, 60, places), with_intercept(X), (fit.fitted * (1 - fit.fitted))[:, None]
    coef = W @ (design * (fit.residuals[:, None] + weights * design * fit.coef)) / (W @ (weights * design**2))
    np.testing.assert_allclose(fit.predict(new_X, places), expit(np.vecdot(coef, with_intercept(new_X))))
    assert fit.predict(new_X[:0], places[:0]).shape == (0,)
    near = gwcore.fit_multiscale(X, y, coords, family="binomial", bandwidths=[Distance(0.6)] * 3)
    assert set(near.predict_details(new_X, places + 5).status) == {"too_few_neighbours"}


def test_centring_makes_the_fit_independent_of_the_predictors_zeros():
    X, y, coords, _ = simulate_scales("gaussian")
    fit, shifted = (gwcore.fit_multiscale(X + shift, y + shift, coords, centre=True) for shift in (0, 1e5))
    assert fit.bandwidths == shifted.bandwidths
    np.testing.assert_allclose(shifted.coef[:, 1:], fit.coef[:, 1:], atol=1e-6)
    np.testing.assert_allclose(np.vecdot(shifted.coef, with_intercept(X + 1e5)), fit.fitted + 1e5)


@pytest.mark.parametrize(("kind", "low", "high"), [("neighbours", 70, 90), ("distance", 0.7, 0.9)])
def test_keeps_to_fixed_and_bounded_bandwidths(kind, low, high):
    X, y, coords, _ = simulate_scales("gaussian", 150)
    make = {"neighbours": Neighbours, "distance": Distance}[kind]
    fit = gwcore.fit_multiscale(X, y, coords, kind=kind, bandwidths=[(make(low), None), Global(), (None, make(high))])
    assert fit.bandwidths[:2] == (make(low), Global()) and float(fit.bandwidths[2]) <= high
    assert fit.term_searches[1] is None and np.isnan(fit.term_searches[2].global_score)
    assert fit.term_parameters[1] == 1 and np.ptp(fit.coef[:, 1]) == 0


def test_a_search_centres_predictors_that_are_far_from_zero_and_plain_numbers_repeat_it():
    X, y, coords, _ = simulate_scales("gaussian")
    fit = gwcore.fit_multiscale(X + 3, y, coords)
    assert fit.centred and fit.aicc < gwcore.fit(X + 3, y, coords).aicc
    assert gwcore.fit_multiscale(X + 3, y, coords, bandwidths=fit.bandwidths).aicc == pytest.approx(fit.aicc)
    assert not gwcore.fit_multiscale(X, y, coords).centred
    numbers = np.array([float(bandwidth) for bandwidth in fit.bandwidths])
    again = gwcore.fit_multiscale(X + 3, y, coords, bandwidths=numbers, centre=fit.centred)
    assert again.bandwidths == fit.bandwidths and again.aicc == pytest.approx(fit.aicc)


def test_cancelling_keeps_the_best_so_far():
    X, y, coords, _ = simulate_scales("gaussian", 150)
    calls = []

    def progress(done, total):
        calls.append(done)
        if done > 0.2 * total:
            raise CancelledError

    stopped = gwcore.fit_multiscale(X, y, coords, progress=progress)
    assert stopped.cancelled and not stopped.converged and calls == sorted(calls)
    assert stopped.aicc < gwcore.fit_global(X, y).aicc
    again = gwcore.fit_multiscale(X, y, coords, bandwidths=stopped.bandwidths)
    np.testing.assert_allclose(stopped.se, again.se, rtol=1e-6)


def test_weights_that_do_not_fit_in_memory_give_the_same_fit(monkeypatch):
    X, y, coords, _ = simulate_scales("gaussian", 150)
    kept = gwcore.fit_multiscale(X, y, coords, bandwidths=GIVEN)
    monkeypatch.setattr(smoother, "_KEPT_WEIGHTS", 12_000)
    np.testing.assert_allclose(gwcore.fit_multiscale(X, y, coords, bandwidths=GIVEN).se, kept.se, rtol=1e-9)


def test_an_island_of_zeros_fails_alone_and_the_search_steps_around_it():
    X, y, coords, options = simulate_scales("poisson", 150)
    coords[:20] += 5
    y[:20] = 0
    fit = gwcore.fit_multiscale(X, y, coords, bandwidths=[Neighbours(18), Global(), Global()], **options)
    assert set(fit.status[:20]) == {"no_finite_estimate"} and set(fit.status[20:]) == {"ok"}
    assert np.isnan(fit.coef[:20]).all() and np.isnan(fit.aicc) and set(fit.culprit[:20]) == {0}
    assert gwcore.fit_multiscale(X, y, coords, **options).complete


def test_a_regional_dummy_is_singular_in_narrow_windows():
    X, y, coords, _ = simulate_scales("gaussian", 150)
    X[:, 1] = coords[:, 1] > 0.7
    fit = gwcore.fit_multiscale(X, y, coords, bandwidths=[Neighbours(30)] * 3, centre=True)
    assert set(fit.status) == {"ok", "singular"} and set(fit.culprit[fit.status == "singular"]) == {2}
    assert gwcore.fit_multiscale(X, y, coords, centre=True).complete


@pytest.mark.parametrize("seed", range(4))
def test_separation_never_gives_a_huge_number_marked_ok(seed):
    X, y, coords, _ = simulate_scales("binomial", 80, seed)
    y = np.where(coords[:, 0] < 0.6, X.sum(axis=1) > 0, y)
    for bandwidths in (None, [Neighbours(12)] * 3):
        fit = gwcore.fit_multiscale(X, y, coords, family="binomial", bandwidths=bandwidths)
        trusted = (fit.status == "ok") & (fit.caution == "")
        assert (np.abs(fit.coef[trusted]) < 35).all() and np.isnan(fit.coef[fit.status != "ok"]).all()
    calmed = gwcore.fit_multiscale(X, y, coords, family="binomial", bandwidths=bandwidths, stabilise=True)
    assert set(calmed.status) == {"stabilised"}


def test_complete_separation_has_no_fit():
    X, _, coords, _ = simulate_scales("binomial")
    fit = gwcore.fit_multiscale(X, X.sum(axis=1) > 0, coords, family="binomial", bandwidths=GIVEN)
    assert set(fit.status) == {"no_finite_estimate"}
    with pytest.raises(gwcore.InputError, match="No bandwidth is feasible"):
        gwcore.fit_multiscale(X, X.sum(axis=1) > 0, coords, family="binomial")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"family": "zip"}, "zero-inflated model is not offered"),
        ({"bandwidths": [None]}, "List 3"),
        ({"bandwidths": ["wide", None, None]}, "Neighbours"),
        ({"bandwidths": [(Neighbours(9), Neighbours(5)), None, None]}, "Bounds"),
        ({"bandwidths": [(Distance(1), None), None, None]}, "Bounds"),
        ({"kind": "per-location"}, "kind"),
        ({"criterion": "cv"}, "criterion"),
    ],
)
def test_refusals(options, words):
    X, y, coords, _ = simulate_scales("poisson")
    with pytest.raises(gwcore.InputError, match=words):
        gwcore.fit_multiscale(X, y, coords, **options)
