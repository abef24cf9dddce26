import numpy as np
import pytest
from numpy.testing import assert_allclose

import gwcore
from gwcore._numerics.parallel import Runner, Serial
from gwcore._spatial.bandwidths import Global
from gwcore._spec import ModelSpec
from gwcore._time import search
from gwcore._time.moments import MomentScorer, Pilot
from gwcore._time.request import TimeRequest
from gwcore._time.scoring import PairScorer
from tests.gwcore.time.panels import simulated


def towns(over_space, over_time, levels, exposure, places=110, years=4):
    """Counts in clustered places, with a level for each place that the model lacks."""
    rng, (times, place) = np.random.default_rng(0), np.divmod(np.arange(places * years), places)
    coords = (rng.random((6, 2))[rng.integers(0, 6, places)] + rng.normal(0, 0.08, (places, 2)))[place]
    X = 0.7 * (rng.normal(size=(places, 2))[place] + rng.normal(size=(len(place), 2)))
    eta = over_space * np.sin(4 * coords[:, 0]) * (1 + X[:, 0] / 2) + over_time * times * X[:, 1]
    exposure = exposure * rng.lognormal(0, 0.7, places)[place]
    y = rng.poisson(exposure * np.exp(eta + rng.normal(0, levels, places)[place]))
    return (X, y, coords), {"times": times, "exposure": exposure, "family": "poisson"}


def both_searches(monkeypatch, data, options):
    found = []
    for threshold in (np.inf, 0):
        monkeypatch.setattr(search, "GUIDED_ABOVE", threshold)
        found.append(gwcore.search_bandwidth(*data, **options))
    return found


@pytest.mark.parametrize(
    ("truth", "more"),
    [
        ((1.5, 0.15, 0.3, 10), {}),
        ((0, 0, 0, 10), {}),
        ((0, 0.15, 1.0, 300), {}),
        ((0.5, 0, 0, 0.5), {}),
        ((1.5, 0.15, 0, 10), {"criterion": "aicc"}),
        ((0.5, 0.15, 0, 10), {"criterion": "cv"}),
        ((0.5, 0.15, 0.3, 300), {"kind": "distance", "kernel": "gaussian"}),
        ((0.5, 0.15, 0, 10), {"past_only": True}),
        ((0.5, 0.15, 0, 10), {"time_bandwidth": 2}),
    ],
)
def test_few_fits_find_as_good_a_pair_as_the_whole_scan(monkeypatch, truth, more):
    data, options = towns(*truth)
    whole, guided = both_searches(monkeypatch, data, options | more)
    assert guided.score <= whole.score * (1 + 1e-4)
    assert np.isfinite(guided.global_score) and len(guided.candidates) < len(whole.candidates)
    # What is reported was fitted, and is no approximation.
    shared = whole.surface.scores[:, np.isin(whole.surface.bandwidths, guided.surface.bandwidths)]
    own = guided.surface.scores[:, np.isin(guided.surface.bandwidths, whole.surface.bandwidths)]
    assert_allclose(own[~np.isnan(own)], shared[~np.isnan(own)], rtol=1e-4)


@pytest.mark.slow
def test_so_they_do_at_the_size_of_the_regencies(monkeypatch):
    whole, guided = both_searches(monkeypatch, *towns(0.5, 0.15, 0.3, 10, places=514, years=5))
    assert guided.score <= whole.score * (1 + 1e-5)
    assert np.isfinite(guided.surface.scores).sum() < np.isfinite(whole.surface.scores).sum() / 5


@pytest.mark.slow
def test_a_large_negative_binomial_does_as_well_as_by_following_the_slope(monkeypatch):
    data, options = towns(0.5, 0.15, 0.3, 10)
    monkeypatch.setattr(search, "WHOLE_SURFACE_UP_TO", 0)
    guided = gwcore.search_bandwidth(*data, **options | {"family": "negbin"})
    monkeypatch.setattr(MomentScorer, "suits", lambda time: False)
    followed = gwcore.search_bandwidth(*data, **options | {"family": "negbin"})
    assert guided.score <= followed.score * (1 + 1e-4) and len(guided.candidates) != len(followed.candidates)


@pytest.mark.parametrize("family", ["binomial", "poisson"])
def test_an_unbalanced_panel_in_no_order_is_guided_too(monkeypatch, family):
    X, y, coords, _, times, options = simulated(family, 90, 4)
    whole, guided = both_searches(monkeypatch, (X, y, coords), options | {"times": times})
    assert guided.score <= whole.score * (1 + 1e-4)


@pytest.mark.parametrize(("criterion", "tolerance"), [("aicc", 1e-8), ("cv", 1e-2), ("place-cv", 1e-3)])
def test_about_the_global_fit_the_approximation_is_the_global_score(criterion, tolerance):
    X, y, coords, _, times, options = simulated("poisson", 60)
    spec = ModelSpec("poisson")
    model = spec.model(spec.problem(X, y, options["exposure"], None, None), coords)
    time = TimeRequest.of(model, times, np.inf, None, False, "neighbours", criterion)
    pilot = Pilot(*model.problem.predictors(np.repeat(model.problem.starts(), len(y), axis=1)))
    with Runner(model, Serial()) as runner:
        rough, exact = MomentScorer(time, pilot)([Global()], runner), PairScorer(time)([0], [Global()], runner)
    assert_allclose(rough, exact, rtol=tolerance)


def test_when_no_pair_is_feasible_it_says_so(monkeypatch):
    X, _, coords, _, times, _ = simulated("binomial")
    monkeypatch.setattr(search, "GUIDED_ABOVE", 0)
    with pytest.raises(gwcore.InputError, match="No bandwidth is feasible"):
        gwcore.search_bandwidth(X, X[:, 0] > 0, coords, times=times, family="binomial")
