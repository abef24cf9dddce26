"""The search against fitting every bandwidth."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gwcore
from gwcore import Distance, Fraction, Global, Neighbours
from gwcore._numerics.parallel import Runner, Serial
from gwcore._search.driver import GridSearch
from gwcore._search.grid import BandwidthGrid
from gwcore._search.ordinary import search_many
from gwcore._spec import ModelSpec
from tests.gwcore.helpers import simulate


@pytest.mark.parametrize("family", gwcore.FAMILIES)
@pytest.mark.parametrize("criterion", ["aicc", "aic", "bic"])
@pytest.mark.parametrize("n", [50, 150])
def test_scores_are_those_of_the_fits(family, criterion, n):
    data = simulate(family, n, 1, seed=4)
    search = gwcore.search_bandwidth(*data, family=family, criterion=criterion)
    assert (np.diff(search.candidates) > 0).all()
    assert search.global_score == pytest.approx(getattr(gwcore.fit_global(*data[:2], family=family), criterion))
    for index in (search.scores.argmin(), -1):
        fit = gwcore.fit(*data, family=family, bandwidth=Neighbours(search.candidates[index]))
        assert search.scores[index] == pytest.approx(getattr(fit, criterion), rel=1e-6)


@pytest.mark.parametrize("family", ["gaussian", "poisson", "binomial"])
@pytest.mark.parametrize("kernel", ["bisquare", "gaussian"])
def test_cv_refits_without_each_row(family, kernel):
    data = simulate(family, 130, 1)
    search = gwcore.search_bandwidth(*data, family=family, kernel=kernel, criterion="cv")
    for bandwidth, score in ((search.best_local, search.scores.min()), (Global(), search.global_score)):
        assert score == pytest.approx(
            gwcore.fit(*data, family=family, kernel=kernel, bandwidth=bandwidth, leave_out=True).rss
        )


@pytest.mark.parametrize("n", [17, 24, 40])
def test_small_data_try_every_neighbour_count(n):
    data = simulate("gaussian", n, 3)
    search = gwcore.search_bandwidth(*data)
    scores = dict(zip(search.candidates, search.scores, strict=True))
    for k in range(1, n + 1):
        fit = gwcore.fit(*data, bandwidth=Neighbours(k))
        assert scores.get(k, np.inf) == pytest.approx(fit.aicc if fit.trace_s < n - 2 else np.inf)


@pytest.mark.parametrize(("family", "seed"), [("gaussian", 0), ("gaussian", 1), ("poisson", 2), ("binomial", 3)])
def test_larger_data_find_the_lowest_neighbour_count(family, seed):
    data = simulate(family, 130, 1, seed)
    lowest = np.nanmin([gwcore.fit(*data, family=family, bandwidth=Neighbours(k)).aicc for k in range(10, 131)])
    assert gwcore.search_bandwidth(*data, family=family).scores.min() == pytest.approx(lowest, abs=1e-3)


@pytest.mark.parametrize(("kind", "make"), [("distance", Distance), ("fraction", Fraction)])
@pytest.mark.parametrize("kernel", ["bisquare", "gaussian", "exponential"])
def test_continuous_bandwidths_beat_a_grid(kind, make, kernel):
    data = simulate("gaussian", 110, 1)
    fit = gwcore.fit(*data, kind=kind, kernel=kernel)
    grid = [gwcore.fit(*data, kernel=kernel, bandwidth=make(size)).aicc for size in np.geomspace(0.03, 1, 25)]
    assert isinstance(fit.bandwidth, make) and fit.aicc <= np.nanmin(grid) + 1e-3


@pytest.mark.parametrize(("variation", "criterion"), [(1, "aicc"), (1, "cv"), (0.05, "aicc")])
def test_a_subsample_passes_over_only_what_cannot_win(variation, criterion, monkeypatch):
    data = simulate("gaussian", 1800, variation=variation)
    whole = gwcore.search_bandwidth(*data, criterion=criterion)
    monkeypatch.setattr(gwcore._search.ordinary, "SUBSAMPLE_ABOVE", 0)
    sampled = gwcore.search_bandwidth(*data, criterion=criterion)
    assert sampled.best == whole.best and sampled.score == pytest.approx(whole.score)
    assert (sampled.candidates[-1] < 1800) == (variation == 1)


@pytest.mark.parametrize("seed", range(3))
def test_following_only_the_shape_ends_near_the_lowest_dip(seed, monkeypatch):
    data = simulate("gaussian", 1800, seed=seed)
    fine = gwcore.search_bandwidth(*data)
    for module in (gwcore._search.ordinary, gwcore._search.grid):
        monkeypatch.setattr(module, "FINE_SEARCH_UP_TO", 0)
    shape = gwcore.search_bandwidth(*data)
    assert shape.best.k == pytest.approx(fine.best.k, rel=0.1)
    assert shape.score == pytest.approx(gwcore.fit(*data, bandwidth=shape.best).aicc, rel=1e-12)


@pytest.mark.parametrize("family", ["poisson", "binomial"])
def test_chunks_that_stop_each_other_give_the_same_curve(family):
    data = simulate(family, 1200, 1)
    threads, alone = (gwcore.search_bandwidth(*data, family=family, executor=one) for one in (None, Serial()))
    assert np.isinf(alone.scores[0]) and np.isfinite(alone.scores[-1])
    assert_allclose(threads.scores, alone.scores, rtol=1e-12)


def minimise(grid, function):
    class Plain(GridSearch):
        def score(self, pending, runner):
            self.scores[0].update(zip(pending[0], function(pending[0]).tolist(), strict=True))

    search = Plain(grid)
    search.minimise(Runner(None))
    return search.scores[0]


def test_a_narrow_deep_minimum_beats_a_wide_shallow_one():
    def score(nodes):
        place = np.log(nodes)
        return -np.exp(-np.square(place - 7.5)) - 1.5 * np.exp(-np.square((place - np.log(70)) / 0.3))

    curve = minimise(BandwidthGrid("neighbours", 6, 5000, 5000), score)
    assert min(curve, key=curve.get) == 70 and len(curve) < 60


def test_a_minimum_at_the_edge_of_the_feasible_range():
    curve = minimise(
        BandwidthGrid("neighbours", 6, 5000, 5000), lambda nodes: np.where(np.less(nodes, 137), np.inf, nodes)
    )
    assert min(curve, key=curve.get) == 137


def test_a_boxcar_over_all_rows_counts_as_the_global_model():
    X, y, coords = simulate("gaussian", 7, variation=0, seed=1)
    search = gwcore.search_bandwidth(X, y, coords, kernel="boxcar")
    assert (search.best_local, search.best) == (Neighbours(7), Global())


def test_the_global_model_can_win():
    fit = gwcore.fit(*simulate("gaussian", 60, variation=0, seed=1), criterion="bic")
    assert fit.bandwidth == fit.search.best == Global() and isinstance(fit.search.best_local, Neighbours)
    assert np.isinf(fit.radius).all() and fit.trace_s == pytest.approx(3)


def test_nothing_feasible_is_an_error():
    X, _, coords = simulate("binomial", 30)
    with pytest.raises(gwcore.InputError, match="stabilise") as error:
        gwcore.fit(X, X[:, 0] > 0, coords, family="binomial")
    assert error.value.code == "no_feasible_bandwidth"
    assert gwcore.fit(X, X[:, 0] > 0, coords, family="binomial", stabilise=True).complete


@pytest.mark.parametrize("family", gwcore.FAMILIES)
@pytest.mark.parametrize(("n", "kind"), [(45, "neighbours"), (140, "distance")])
def test_many_responses_are_searched_as_each_alone(family, n, kind):
    X, y, coords = simulate(family, n, 1, seed=4)
    overall = gwcore.fit_global(X, y, family=family)
    responses = overall._problem.family.simulate(
        np.random.default_rng(0), np.tile(overall._eta, (3, 1)), overall._extra
    )
    many = search_many(ModelSpec().model(ModelSpec(family).problem(X, y), coords), responses, kind)
    for draw, response in enumerate(responses):
        alone = gwcore.search_bandwidth(X, response, coords, family=family, kind=kind)
        assert_allclose([many.score[draw], many.global_score[draw]], [alone.scores.min(), alone.global_score], 1e-6)
        fit = gwcore.fit(X, response, coords, family=family, bandwidth=type(alone.best_local)(many.bandwidth[draw]))
        assert_allclose(many.coef[draw], fit.coef, atol=1e-4)
        assert_allclose([many.score[draw], many.trace_s[draw]], [fit.aicc, fit.trace_s], 1e-4)
