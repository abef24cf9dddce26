"""A multiscale model's placebo test of a predictor that nearly repeats another (r = 0.998)."""

import numpy as np
import pytest
import statsmodels.api as sm

import gwcore
from tests.gwcore.inference.test_placebo import clustered

pytestmark = pytest.mark.filterwarnings("ignore::gwcore.FragileFitWarning")


def copied(seed, own_effect):
    """The placebo test's p of the copy; and that of least squares, told how the original's slope varies."""
    rng = np.random.default_rng(seed)
    coords = rng.random((120, 2))
    original, own = 7 * clustered(rng, coords, 1)[:, 0], rng.normal(0, 0.45, 120)
    y = (0.2 + coords[:, 0]) * original + own_effect * own + rng.normal(0, 1.4, 120)
    X = np.c_[original, original + own]
    test = gwcore.placebo_test(gwcore.fit_multiscale(X, y, coords), draws=199)
    return test.p_overall[2], sm.OLS(y, sm.add_constant(np.c_[X, coords[:, 0] * original])).fit().pvalues[2]


def test_a_near_copy_matters_if_what_is_its_own_predicts_the_response():
    placebo, told = copied(0, own_effect=2.0)
    assert told < 1e-4 and placebo <= 0.01


@pytest.mark.slow
def test_a_near_copy_does_not_borrow_the_effect_of_its_original():
    placebo = np.array([copied(seed, own_effect=0.0)[0] for seed in range(40)])
    # Of 40 valid tests, more than 5 reject one time in 70.
    assert np.count_nonzero(placebo <= 0.05) <= 5 and np.nanmedian(placebo) > 0.25
