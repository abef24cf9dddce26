"""The placebo test against one weighted regression for each window and candidate, and against known truth."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import rankdata

import gwcore
from tests.gwcore.helpers import bisquare

DRAWS = 199
TIE = 1 - 1e-4


def t_of(x, y, other, weights):
    root = np.sqrt(weights)
    design = np.c_[x, np.ones(len(x)), other] * root[:, None]
    coef, rss = np.linalg.lstsq(design, y * root)[:2]
    return coef[0] / np.sqrt(rss[0] * np.linalg.inv(design.T @ design)[0, 0])


def patchy(seed, strength):
    rng = np.random.default_rng(seed)
    coords, X = rng.random((45, 2)), rng.normal(size=(45, 2))
    return X, strength * (coords[:, 0] > 0.6) * X[:, 0] + X[:, 1] + rng.normal(size=45), coords


@pytest.mark.parametrize(("seed", "strength"), [(1, 1.5), (2, 2.0), (3, 0.0)])
def test_the_overall_and_map_wide_p_values(seed, strength):
    X, y, coords = patchy(seed, strength)
    fit = gwcore.fit(X, y, coords, bandwidth=gwcore.Neighbours(22))
    test, candidates = gwcore.placebo_test(fit, draws=DRAWS), [X[:, 0], *gwcore.draw_placebos(fit, 1, draws=DRAWS)]
    sizes = np.abs([[t_of(x, y, X[:, 1], weights) for x in candidates] for weights in bisquare(coords, 22)])
    sizes /= np.sqrt(np.mean(sizes**2, axis=1, keepdims=True))
    real = sizes[:, 0]

    ranks = [sorted(pair) for pair in zip(rankdata(-sizes.max(0)), rankdata(-(sizes**2).sum(0)), strict=True)]
    overall = np.mean([rank <= ranks[0] for rank in ranks])
    assert test.p_overall[1] == pytest.approx(overall)

    own = np.mean(sizes >= TIE * real[:, None], axis=1)
    by_largest = np.array([np.mean(sizes.max(0) >= TIE * size) for size in real])
    # The false discovery rate counts sizes in steps of 1/64.
    steps = np.floor(64 * real * TIE) / 64
    rates = {step: np.sum(sizes >= step) / (DRAWS + 1) / np.sum(steps >= step) for step in steps}
    by_rate = np.array([min(rate for step, rate in rates.items() if step <= reached) for reached in steps])
    expected = np.maximum(np.minimum(by_largest, by_rate), np.maximum(own, overall))
    assert_allclose(test.p_map[:, 1], expected, atol=1e-3)
    assert (expected > np.maximum(own, overall) + 0.02).sum() >= 5


def test_an_answer_near_alpha_gets_more_placebos_and_a_plain_one_does_not():
    X, y, coords = patchy(1, 1.35)
    fit = gwcore.fit(X, y, coords, bandwidth=gwcore.Neighbours(22))
    first = gwcore.placebo_test(fit, draws=1999)
    assert first.term_draws is None and any(first.borderline(alpha)[1] for alpha in (0.01, 0.05, 0.1))
    settled = gwcore.placebo_test(gwcore.fit(X, y + 9 * X[:, 1], coords, bandwidth=gwcore.Neighbours(22)))
    assert settled.term_draws[1:].tolist() == [9999, 1999]
    assert settled.p_overall[1] == gwcore.placebo_test(fit, draws=9999).p_overall[1]
    assert_allclose(settled.margin(0.05)[1:], [0.0056, 0.0126], atol=1e-4)


def test_a_predictors_position_does_not_change_its_placebos():
    X, y, coords = patchy(1, 1.5)
    one, other = (
        gwcore.placebo_test(gwcore.fit(columns, y, coords, bandwidth=gwcore.Neighbours(22)), draws=DRAWS)
        for columns in (X, X[:, ::-1])
    )
    assert_array_equal(one.p_map[:, 1:], other.p_map[:, :0:-1])


def test_no_grade_stands_beside_a_coefficient_of_the_other_sign():
    X, y, coords = patchy(1, 1.5)
    fit = gwcore.fit(X, y, coords, bandwidth=gwcore.Neighbours(22))
    assert (gwcore.placebo_test(fit, draws=DRAWS).grades()[:, 2] == "clear").any()
    assert (gwcore.placebo_test(replace(fit, coef=-fit.coef), draws=DRAWS).p_place[:, 1:] == 1).all()


def test_with_independent_errors_the_interval_holds_the_slope_and_is_about_as_wide_as_walds():
    rng = np.random.default_rng(0)
    coords, X = rng.random((200, 2)), rng.normal(size=(200, 2))
    fit = gwcore.fit(X, X[:, 0] + rng.normal(size=200), coords, bandwidth=gwcore.Neighbours(90))
    test = gwcore.placebo_test(fit, draws=399)
    low, high = test.interval()
    real, idle = np.median((high - low) / (2 * 1.96 * fit.se), axis=0)[1:]
    # Placebos leave a real effect in the residuals, which widens its interval by up to y's spread over the errors'.
    assert idle == pytest.approx(1, abs=0.2) and 1 < real < 1.2 * np.sqrt(2)
    assert np.mean(((low < [0, 1, 0]) & (high > [0, 1, 0]))[:, 1:]) > 0.85


def test_outliers_do_not_hide_a_robust_fits_predictor():
    X, y, coords = patchy(1, 0.0)
    y[:3] += [300, -400, 500]
    fit = gwcore.fit(X, y, coords, robust="huber", bandwidth=gwcore.Global())
    assert gwcore.placebo_test(fit, draws=DRAWS).p_overall[2] <= 0.01


def test_zeros_from_a_low_mean_are_not_put_down_to_the_zero_part():
    rng = np.random.default_rng(0)
    coords, x = rng.random((400, 2)), rng.normal(size=400)
    y = rng.poisson(np.exp(0.3 + 1.2 * x)) * (rng.random(400) > 0.25)
    test = gwcore.placebo_test(gwcore.fit(x, y, coords, family="zip", bandwidth=gwcore.Global()), draws=DRAWS)
    assert test.p_overall[1] <= 0.01 and test.p_overall[3] > 0.1
