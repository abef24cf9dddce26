"""Space-time regression against mgtwr, statsmodels and plain loops."""

import math

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import gwcore
from gwcore import Distance, Global, Neighbours, diagnostics
from gwcore._time.moments import MomentScorer
from tests.gwcore.helpers import reference, simulate, with_intercept
from tests.gwcore.time.panels import place_weights, published, simulated, time_weights

GLM = {"gaussian": sm.families.Gaussian, "poisson": sm.families.Poisson, "binomial": sm.families.Binomial}


def weighted_fit(X, y, weights, options):
    rows = weights > 0
    offset = np.log(options["exposure"][rows]) if "exposure" in options else None
    model = sm.GLM(y[rows], with_intercept(X)[rows], GLM[options["family"]](), offset=offset, var_weights=weights[rows])
    return model.fit(tol=1e-12).params


@pytest.mark.parametrize(
    ("case", "options", "aicc", "tolerance"),
    [
        ("A", {"kernel": "gaussian", "bandwidth": Distance(2.5), "tau": 2}, 584.743980, 1e-10),
        ("A", {"kernel": "gaussian", "bandwidth": Distance(2.5), "time_bandwidth": 2.5 / 2**0.5}, 584.743980, 1e-10),
        # mgtwr widens its radius by one part in ten million.
        ("B", {"bandwidth": Neighbours(50), "tau": 2}, 586.352309, 1e-6),
    ],
)
def test_mgtwr_is_reproduced(case, options, aicc, tolerance):
    X, y, coords, _, years = published()
    local, whole = (
        reference(f"time/{name}").query("case == @case", local_dict={"case": case})
        for name in ("gtwr_mgtwr", "gtwr_mgtwr_fit")
    )
    fit = gwcore.fit(X, y, coords, times=years, **options)
    assert_allclose(fit.coef, local[["b0", "b1", "b2"]], atol=tolerance, rtol=0)
    assert_allclose(fit.se, local[["se0", "se1", "se2"]], atol=tolerance, rtol=0)
    assert_allclose([fit.rss, fit.trace_s, fit.explained], whole[["rss", "tr_s", "r2"]].iloc[0], rtol=tolerance)
    assert fit.aicc == pytest.approx(aicc, abs=1e-4)


@pytest.mark.parametrize("family", GLM)
@pytest.mark.parametrize(("k", "length", "past_only"), [(20, 2, False), (25, 3, True), (None, 1.5, False)])
def test_each_row_has_the_weighted_fit_of_the_product_kernel(family, k, length, past_only):
    X, y, coords, _, times, options = simulated(family, 40)
    bandwidth = Neighbours(k) if k else Global()
    fit = gwcore.fit(
        X, y, coords, times=times, bandwidth=bandwidth, time_bandwidth=length, past_only=past_only, **options
    )
    weights = (place_weights(coords, k) if k else 1) * time_weights(times, length)
    weights *= times[:, None] >= times if past_only else 1
    rows = np.flatnonzero(fit.caution == "")[::25]
    assert len(rows) > 3 and not fit.is_global
    assert_allclose(fit.coef[rows], [weighted_fit(X, y, weights[row], options) for row in rows], atol=1e-6)


def test_many_months_on_the_sphere_match_a_plain_loop():
    X, y, coords, _, times, options = simulated(count=300, periods=12)
    fit = gwcore.fit(
        X, y, coords / 100, times=times, bandwidth=Neighbours(30), time_bandwidth=2, distance="great-circle"
    )
    weights = place_weights(coords, 30) * time_weights(times, 2)
    assert_allclose(fit.coef[::300], [weighted_fit(X, y, row, options) for row in weights[::300]], atol=1e-6)


@pytest.mark.parametrize("family", gwcore.FAMILIES)
def test_one_period_is_the_ordinary_model(family):
    X, y, coords = simulate(family, 110, p=1)
    plain, timed = (
        gwcore.fit(X, y, coords, family=family),
        gwcore.fit(X, y, coords, family=family, times=np.full(110, 2020)),
    )
    assert (timed.bandwidth, timed.time_bandwidth, timed.search.criterion) == (plain.bandwidth, math.inf, "aicc")
    for name in ("coef", "se", "local_fit", "aicc"):
        assert_allclose(getattr(timed, name), getattr(plain, name), rtol=1e-7)


def test_global_in_both_is_the_global_model():
    X, y, coords, _, times, options = simulated("poisson")
    fit = gwcore.fit(X, y, coords, times=times, bandwidth=Global(), time_bandwidth=math.inf, **options)
    assert fit.is_global
    assert_allclose(fit.coef[7], gwcore.fit_global(X, y, **options).coef)


@pytest.mark.parametrize("family", ["gaussian", "poisson"])
def test_the_default_score_predicts_each_place_from_the_others(family):
    X, y, coords, places, times, options = simulated(family, 16, 3)
    search = gwcore.fit(X, y, coords, times=times, bandwidth=Neighbours(14), **options).search
    weights = place_weights(coords, 14) * time_weights(times, 3) * (places[:, None] != places)
    eta = np.array([with_intercept(X)[row] @ weighted_fit(X, y, weights[row], options) for row in range(len(y))])
    expected = np.square(y - eta).sum()
    if family == "poisson":
        expected = -2 * sm.families.Poisson().loglike(y, np.exp(eta) * options["exposure"])
    assert search.criterion == "place-cv"
    assert search.surface.scores[search.surface.times == 3, 0] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("criterion", ["place-cv", "aicc", "cv"])
@pytest.mark.parametrize("past_only", [False, True])
def test_the_quick_scores_of_least_squares_are_those_of_the_fits(criterion, past_only, monkeypatch):
    X, y, coords, _, times, _ = simulated()
    options = {"times": times, "criterion": criterion, "past_only": past_only}
    quick = gwcore.search_bandwidth(X, y, coords, **options)
    monkeypatch.setattr(MomentScorer, "suits", lambda time: False)
    slow = gwcore.search_bandwidth(X, y, coords, **options)
    scored = ~np.isnan(slow.surface.scores)
    shared = quick.surface.scores[:, np.isin(quick.surface.bandwidths, slow.surface.bandwidths)]
    assert_allclose(shared[scored], slow.surface.scores[scored], rtol=1e-6)
    assert (quick.best, quick.time_bandwidth) == (slow.best, slow.time_bandwidth)
    assert quick.score == quick.surface.scores.min() == quick.scores.min()


def test_a_pooled_panel_is_not_rewarded_for_remembering_each_place():
    chosen = []
    for seed in range(7):
        X, y, coords, _, times, _ = simulated(count=40, periods=8, drift=0, levels=2, seed=seed)
        y -= coords[:, 0] * X[:, 0]  # now only the places' own levels differ, and not with their neighbours'
        pooled = {"times": times, "time_bandwidth": math.inf}
        assert float(gwcore.search_bandwidth(X, y, coords, criterion="aicc", **pooled).best) <= 4
        chosen.append(float(gwcore.search_bandwidth(X, y, coords, **pooled).best))
    assert np.median(chosen) >= 20


def test_either_bandwidth_comes_out_global_where_nothing_varies():
    X, _, coords, _, times, _ = simulated(count=80, periods=6)
    noise = np.random.default_rng(1).normal(0, 0.3, len(X))
    in_time = gwcore.fit(X, (times - 2017) * X[:, 0] + noise, coords, times=times)
    in_space = gwcore.fit(X, coords[:, 0] * X[:, 0] + noise, coords, times=times)
    assert in_time.bandwidth == Global() and in_time.time_bandwidth <= 1.5
    assert float(in_space.bandwidth) < 50 and in_space.time_bandwidth >= 6


def test_the_search_of_tau_does_not_depend_on_the_units():
    X, y, coords, _, times, _ = simulated(drift=0.3)
    near, far = (gwcore.fit(X, y, coords * scale, times=times, tau="search") for scale in (1, 1000))
    assert near.tau > 0 and near.time_bandwidth is None
    assert (far.bandwidth, far.tau) == (near.bandwidth, pytest.approx(near.tau * 1e6))


@pytest.mark.parametrize("family", ["binomial", "negbin", "zip"])
def test_every_family_is_searched_and_checked(family):
    X, y, coords, _, times, options = simulated(family, 30, 3)
    fit = gwcore.fit(X[:, :1], y, coords, times=times, **options)
    assert fit.complete and fit.search.score == np.nanmin(fit.search.surface.scores)
    assert diagnostics.simultaneous_test(fit).defined and diagnostics.local_collinearity(fit).vif.shape == (len(y), 1)


def test_a_later_period_takes_the_last_estimates():
    X, y, coords, _, times, options = simulated("poisson")
    fit = gwcore.fit(X, y, coords, times=times, bandwidth=Neighbours(20), time_bandwidth=2, **options)
    exposure, last = options["exposure"], times == times.max()
    assert_allclose(fit.predict(X, coords, exposure, times=times), fit.fitted)
    assert_allclose(fit.predict(X, coords, exposure, times=times + 1)[last], fit.fitted[last])
    assert fit.predict(X[:0], coords[:0], exposure[:0]).shape == (0,)


def test_the_last_period_is_held_out():
    X, y, coords, places, times, options = simulated("poisson")
    exposure, early = options["exposure"], times < times.max()
    given = {"family": "poisson", "bandwidth": Neighbours(20), "time_bandwidth": 2}
    held = gwcore.hold_out_last_period(gwcore.fit(X, y, coords, times=times, exposure=exposure, **given))
    before = gwcore.fit(X[early], y[early], coords[early], times=times[early], exposure=exposure[early], **given)
    assert_allclose(held.predicted, before.predict(X[~early], coords[~early], exposure[~early]))
    latest = [max(np.flatnonzero(early & (places == place)), key=times.__getitem__) for place in places[~early]]
    assert_allclose(held.unchanged, (y / exposure)[latest] * exposure[~early])
    assert held.rmse == pytest.approx(np.sqrt(np.mean((held.predicted - y[~early]) ** 2)))
    assert held.unchanged_mae == pytest.approx(np.mean(np.abs(held.unchanged - y[~early])))


@pytest.mark.parametrize(
    ("options", "argument"),
    [
        ({"times": None, "time_bandwidth": 2}, "time_bandwidth"),
        ({"times": None, "past_only": True}, "past_only"),
        ({"times": None, "criterion": "place-cv"}, "criterion"),
        ({"times": [1, 2]}, "times"),
        ({"time_bandwidth": 0}, "time_bandwidth"),
        ({"tau": -1}, "tau"),
        ({"tau": 1, "time_bandwidth": 2}, "tau"),
        ({"global_terms": [1]}, "global_terms"),
        ({"global_terms": [0, 1, 2]}, "global_terms"),
        ({"kind": "per-location"}, "kind"),
    ],
)
def test_what_is_not_offered_is_refused(options, argument):
    X, y, coords, _, times, _ = simulated()
    with pytest.raises(gwcore.InputError) as refusal:
        gwcore.fit(X, y, coords, **{"times": times} | options)
    assert refusal.value.argument == argument
