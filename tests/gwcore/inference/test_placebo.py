"""The placebo test. Its level and power are measured at length by benchmarks/placebo.py."""

import math

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist

import gwcore
from gwcore import Global, InputError, Neighbours, diagnostics
from gwcore._inference.placebo import fields
from tests.gwcore.helpers import bisquare, simulate, with_intercept
from tests.gwcore.time.panels import simulated

pytestmark = pytest.mark.filterwarnings("ignore::gwcore.FragileFitWarning")


def clustered(rng, coords, columns):
    covariance = 0.8 * np.exp(-cdist(coords, coords) / 0.25) + 0.2 * np.eye(len(coords))
    return np.linalg.cholesky(covariance) @ rng.normal(size=(len(coords), columns))


def test_a_places_p_is_its_rank_among_weighted_least_squares_fits():
    X, y, coords = simulate("gaussian", 50)
    fit = gwcore.fit(X, y, coords, bandwidth=Neighbours(25))
    test, placebos = gwcore.placebo_test(fit, draws=99), gwcore.draw_placebos(fit, 1, draws=99)
    for place, weights in list(enumerate(bisquare(coords, 25)))[::7]:
        t = [sm.WLS(y, with_intercept(np.c_[x, X[:, 1]]), weights).fit().tvalues[1] for x in (X[:, 0], *placebos)]
        assert test.p_place[place, 1] == pytest.approx(np.mean(np.abs(t) >= abs(t[0])))


def test_clustered_noise_is_seldom_marked_where_the_classical_test_often_marks_it():
    marked = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        coords = rng.random((80, 2))
        X, y = clustered(rng, coords, 2), clustered(rng, coords, 1)[:, 0]
        fit = gwcore.fit(X, y, coords, bandwidth=Neighbours(45))
        classical = gwcore.significant(fit.p_values, term_parameters=fit.term_parameters)
        marked.append([gwcore.placebo_test(fit, draws=199).grades() == "clear", classical])
    placebo, classical = np.array(marked)[..., 1:].any(axis=2).mean(axis=(0, 2))
    assert placebo <= 0.1 < 0.25 <= classical


@pytest.mark.parametrize(
    "options",
    [
        *({"family": family} for family in gwcore.FAMILIES),
        {"global_terms": [2]},
        {"family": "poisson", "global_terms": [1]},
        {"penalty": "lasso"},
        {"penalty": "ridge", "family": "poisson"},
        {"robust": "huber"},
        {"bandwidth": Global()},
        {"multiscale": True},
        {"trials": np.full(150, 60), "family": "binomial"},
    ],
    ids=lambda options: "-".join(f"{key}={value}"[:20] for key, value in options.items()),
)
def test_every_model_finds_a_real_predictor_and_its_intervals_agree_with_its_grades(options):
    options = dict(options)
    X, y, coords = simulate("poisson" if "trials" in options else options.get("family", "gaussian"), 150, variation=0.5)
    X = np.c_[X, np.random.default_rng(5).normal(size=150)]
    if options.pop("multiscale", False):
        fit = gwcore.fit_multiscale(X, y, coords)
    else:
        fit = gwcore.fit(X, y, coords, **{"bandwidth": Neighbours(110), **options})
    test = gwcore.placebo_test(fit, draws=399)
    assert np.isnan(test.p_overall[0]) and np.isnan(test.p_place[:, 0]).all()
    assert test.p_overall[1:3].min() <= 0.05 < test.p_overall[3]
    grades, (low, high) = test.grades(), test.interval()
    assert_array_equal((low > 0) | (high < 0), grades != "none")
    tested = np.isfinite(test.p_place)
    assert ((low <= fit.coef) & (fit.coef <= high))[tested].all()
    assert (grades[:, 3] != "clear").all() and (grades[fit.coef == 0] == "none").all()


def test_the_seed_fixes_the_result_and_units_do_not_matter():
    X, y, coords = simulate("gaussian", 60)
    one, other, reseeded = (
        gwcore.placebo_test(gwcore.fit(a * X + 3, a * y, a * coords, bandwidth=Neighbours(30)), draws=199, seed=seed)
        for a, seed in ((1, 0), (1000, 0), (1, 1))
    )
    assert_allclose(one.p_place, other.p_place, atol=0.0051)
    assert not np.allclose(one.p_place[:, 1:], reseeded.p_place[:, 1:])


@pytest.mark.parametrize("dense", [700, 0])
def test_placebos_cluster_as_the_predictor_does(dense, monkeypatch):
    monkeypatch.setattr(fields, "DENSE_PLACES", dense)
    rng = np.random.default_rng(0)
    coords = rng.random((300, 2))
    X, weights = (
        np.c_[clustered(rng, coords, 1), rng.normal(size=300)],
        diagnostics.SpatialWeights.neighbours(coords, 5),
    )
    fit = gwcore.fit(X, rng.normal(size=300), coords, bandwidth=Global())
    for term in (1, 2):
        made = [diagnostics.morans_i(x, weights).estimate for x in gwcore.draw_placebos(fit, term, draws=20)]
        assert np.mean(made) == pytest.approx(diagnostics.morans_i(X[:, term - 1], weights).estimate, abs=0.12)


def test_too_few_places_cannot_reach_a_low_p():
    coords, x = np.random.default_rng(0).random((5, 2)), np.arange(5.0)
    test = gwcore.placebo_test(gwcore.fit(x, 2 * x + [0, 0.1, 0, -0.1, 0], coords, bandwidth=Global()))
    assert test.least_p == 1 / 16 <= test.p_overall[1]


@pytest.mark.parametrize("model", ["pooled", "space-time", "panel"])
@pytest.mark.parametrize("family", ["gaussian", "poisson"])
def test_a_panels_real_predictor_is_found_and_a_copied_series_is_not(model, family):
    X, y, coords, places, times, options = simulated(family, count=40, periods=6)
    rng = np.random.default_rng(1)
    X = np.c_[X, rng.normal(size=40)[places] * (times - 2012)]
    options["bandwidth"] = Neighbours(25)
    if model == "panel":
        fit = gwcore.fit_panel(X, y, coords, places=places, times=times, **options)
    else:
        fit = gwcore.fit(X, y, coords, times=times, time_bandwidth=math.inf if model == "pooled" else 3, **options)
    test = gwcore.placebo_test(fit, draws=199)
    assert test.places == 40 and test.p_overall[2] <= 0.01 < test.p_overall[3]
    assert (len(np.unique(test.effect[places == 0, 1].round(9))) > 1) == (model == "space-time")


@pytest.mark.parametrize("options", [{"draws": 0}, {"seed": -1}, {"draws": 1.5}])
def test_bad_arguments_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        gwcore.placebo_test(gwcore.fit(*simulate("gaussian", 30)), **options)


def test_a_slope_that_the_lasso_dropped_has_no_grade():
    rng = np.random.default_rng(0)
    coords, X = rng.random((100, 2)), rng.normal(size=(100, 2))
    y = 2 * X[:, 0] + 0.4 * X[:, 1] + rng.normal(0, 0.3, 100)
    fit = gwcore.fit(X, y, coords, penalty="lasso", strength=70, bandwidth=gwcore.Global())
    test = gwcore.placebo_test(fit, draws=99)
    assert fit.coef[0, 2] == 0 and test.p_overall[2] <= 0.05
    assert test.grades()[0].tolist() == ["none", "clear", "none"]
