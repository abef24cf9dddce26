import numpy as np
import pytest
from scipy.spatial.distance import cdist

import gwcore
from gwcore import diagnostics

PLACES, YEARS = 64, 5
POINTS = np.random.default_rng(0).random((PLACES, 2))
ROOT = np.linalg.cholesky(0.7 * np.exp(-cdist(POINTS, POINTS) / 0.2) + 0.3 * np.eye(PLACES))


def rejected(seed, drift, keep=1.0):
    """Predictors and errors are alike among neighbours, and the first slope varies over space."""
    rng, (years, places) = np.random.default_rng(seed), np.divmod(np.arange(PLACES * YEARS), PLACES)
    data = (ROOT @ rng.normal(size=(YEARS, PLACES, 3))).reshape(-1, 3)
    y = (2 * POINTS[places, 0] + drift * years) * data[:, 0] + data[:, 2]
    used = rng.random(len(y)) < keep
    tests = diagnostics.slope_drift(gwcore.fit_global(data[used, :2], y[used]), POINTS[places[used]], years[used])
    return [test.rejects() for test in tests.terms[1:]]


@pytest.mark.parametrize("keep", [1.0, 0.7])
def test_slopes_that_vary_only_over_space_raise_few_alarms(keep):
    assert sum(any(rejected(seed, 0.0, keep)) for seed in range(150)) <= 14


def test_the_slope_that_drifts_is_the_one_named():
    first, second = np.mean([rejected(seed, 0.6) for seed in range(30)], axis=0)
    assert first > 0.7 and second < 0.15


def test_too_few_places_give_no_test():
    rng, (years, places) = np.random.default_rng(0), np.divmod(np.arange(75), 15)
    fit = gwcore.fit_global(rng.normal(size=75), rng.normal(size=75))
    assert not diagnostics.slope_drift(fit, rng.random((15, 2))[places], years).overall.defined


@pytest.mark.parametrize("keep", [1.0, 0.8])
def test_each_years_own_clusters_do_not_pass_for_slopes_that_vary(keep):
    def varies(seed, change):
        rng, (years, places) = np.random.default_rng(seed), np.divmod(np.arange(PLACES * YEARS), PLACES)
        data = (ROOT @ rng.normal(size=(YEARS, PLACES, 3))).reshape(-1, 3)
        y, used = change * POINTS[places, 0] * data[:, 0] + data[:, 2], rng.random(len(data)) < keep
        fit = gwcore.fit_global(data[used, :2], y[used])
        return diagnostics.slope_variation(fit, POINTS[places[used]], times=years[used], draws=99).overall.rejects()

    assert sum(varies(seed, 0.0) for seed in range(100)) <= 11
    assert sum(varies(seed, 2.0) for seed in range(10)) >= 8
