from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx

import gwcore
from gwcore.diagnostics import HypothesisTest
from tests.gwcore.helpers import simulate, study


def one_slope_varies(n=60, seed=0):
    rng = np.random.default_rng(seed)
    coords, X = rng.random((n, 2)), rng.normal(size=(n, 2))
    return X, 4 * coords[:, 0] * X[:, 0] + X[:, 1] + rng.normal(0, 0.5, n), coords


def test_the_p_value_counts_ties_and_agrees_with_the_critical_value():
    draws = tuple(map(float, range(1, 40)))
    tied, beyond = (HypothesisTest(value, "bootstrap", draws=draws) for value in (38.0, 38.5))
    assert (tied.p_value, beyond.p_value, tied.critical_value(0.05)) == (3 / 40, 2 / 40, 38)
    assert beyond.rejects(0.05)
    assert not tied.rejects(0.05)
    assert beyond.critical_value(0.01) == np.inf


@pytest.mark.parametrize("family", gwcore.FAMILIES)
def test_the_statistic_is_the_gain_of_the_best_local_model_and_has_no_ties(family):
    X, y, coords = simulate(family, 36, p=1, seed=3)
    test = gwcore.nonstationarity_test(X, y, coords, family=family, draws=5)
    search = gwcore.search_bandwidth(X, y, coords, family=family)
    assert test.statistic == approx(search.global_score - search.scores.min(), abs=1e-5)
    assert len(set(test.draws)) == 5
    assert test.p_value == (1 + sum(draw >= test.statistic for draw in test.draws)) / 6


@pytest.mark.parametrize("family", gwcore.FAMILIES)
def test_every_family_has_a_test_of_one_coefficient(family):
    test = gwcore.nonstationarity_test(*simulate(family, 36, p=1, seed=3), family=family, draws=3, term=1)
    assert all(0 < value < np.inf for value in (test.statistic, *test.draws))


def test_only_the_slope_that_varies_is_found_to():
    data = one_slope_varies()
    overall, varying, constant = (gwcore.nonstationarity_test(*data, draws=39, term=term) for term in (None, 1, 2))
    assert overall.p_value == varying.p_value == 1 / 40
    assert constant.p_value > 0.1


def test_p_values_are_uniform_where_nothing_varies():
    p_values = [
        gwcore.nonstationarity_test(*simulate("gaussian", 20, p=1, seed=seed, variation=0), draws=3, seed=seed).p_value
        for seed in range(160)
    ]
    assert np.unique(p_values, return_counts=True)[1] == approx([40] * 4, abs=15)


def test_noise_alone_gives_a_coefficient_a_statistic_near_one():
    test = gwcore.nonstationarity_test(
        *simulate("poisson", 40, seed=2, variation=0), family="poisson", draws=60, term=1
    )
    assert 0.6 < np.mean(test.draws) < 1.7


def test_the_result_depends_on_the_seed_and_not_on_the_executor_or_the_units():
    X, y, coords = one_slope_varies(40)
    seen = []
    first = gwcore.nonstationarity_test(X, y, coords, draws=45, seed=7, progress=lambda done, _: seen.append(done))
    with ThreadPoolExecutor(3) as executor:
        assert gwcore.nonstationarity_test(X, y, coords, draws=45, seed=7, executor=executor) == first
    assert gwcore.nonstationarity_test(X * 1e6, y * 50 + 3, coords * 1e3, draws=45, seed=7).draws == approx(first.draws)
    assert gwcore.nonstationarity_test(X, y, coords, draws=45, seed=8).draws != first.draws
    assert seen == sorted(seen)
    assert len(set(seen)) > 3


def test_separated_draws_are_replaced_and_counted():
    test = gwcore.nonstationarity_test(*study("poverty"), family="binomial", draws=9)
    assert np.isfinite(test.draws).sum() == 9
    assert test.redrawn > 0


def test_separated_data_are_refused_unless_stabilised():
    X, _, coords = simulate("binomial", 30)
    with pytest.raises(gwcore.InputError, match="stabilise"):
        gwcore.nonstationarity_test(X, X[:, 0] > 0, coords, family="binomial", draws=3)
    assert gwcore.nonstationarity_test(X, X[:, 0] > 0, coords, family="binomial", draws=3, stabilise=True).defined


@pytest.mark.parametrize("options", [{"draws": 0}, {"draws": 2.5}, {"seed": -1}, {"term": 3}, {"kind": "per-location"}])
def test_unusable_options_are_named(options):
    with pytest.raises(gwcore.InputError) as caught:
        gwcore.nonstationarity_test(*one_slope_varies(20), **options)
    assert caught.value.argument in options


def test_the_draws_do_not_repeat_the_numbers_of_data_simulated_from_the_same_seed():
    rng = np.random.default_rng(0)
    X, coords, y = rng.normal(size=(30, 1)), rng.random((30, 2)), rng.normal(size=30)
    # Were a draw's noise X itself, it would be fitted exactly, and its statistic would not depend on the noise at all.
    exact = gwcore.nonstationarity_test(X, 1 + X[:, 0], coords, draws=1).statistic
    assert gwcore.nonstationarity_test(X, y, coords, draws=1, seed=0).draws[0] != approx(exact)
