import numpy as np
import pytest
from statsmodels.stats.weightstats import DescrStatsW

import gwcore
from tests.gwcore.helpers import bisquare, simulate_scales


def test_matches_weighted_statistics_even_far_from_zero():
    X, y, coords, _ = simulate_scales("gaussian", 200)
    values = np.column_stack([X, y + 1e8])
    summary = gwcore.local_summary(values, coords, bandwidth=gwcore.Neighbours(30))
    for row, weights in enumerate(bisquare(coords, 30)):
        expected = DescrStatsW(values, weights)
        np.testing.assert_allclose(summary.mean[row], expected.mean, rtol=1e-10)
        np.testing.assert_allclose(summary.std[row], expected.std, rtol=1e-7)
        np.testing.assert_allclose(summary.correlation[row], expected.corrcoef, atol=1e-7)


def test_gives_no_correlation_where_a_variable_is_constant_or_rows_are_few():
    X, _, coords, _ = simulate_scales("gaussian", 200)
    values = np.column_stack([X[:, 0], 0.1 + (coords[:, 0] > 0.5)])
    summary = gwcore.local_summary(values, coords, bandwidth=gwcore.Distance(0.2))
    inside = np.abs(coords[:, 0] - 0.5) > 0.2
    assert (summary.std[inside, 1] == 0).all() and np.isnan(summary.correlation[inside, 0, 1]).all()
    assert np.isfinite(summary.correlation[np.abs(coords[:, 0] - 0.5) < 0.02]).all()
    assert np.isnan(gwcore.local_summary(X, coords, bandwidth=gwcore.Neighbours(3)).correlation).all()


def test_refuses_gaps():
    with pytest.raises(gwcore.InputError, match="row 1"):
        gwcore.local_summary([1, np.nan, 3], np.eye(3)[:, :2], bandwidth=gwcore.Global())
