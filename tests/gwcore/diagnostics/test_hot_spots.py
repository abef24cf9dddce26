import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gwcore import InputError
from gwcore.diagnostics import SpatialWeights, local_clusters


def lattice(side):
    cells = np.arange(side * side).reshape(side, side)
    across, down = (cells[:, :-1], cells[:, 1:]), (cells[:-1], cells[1:])
    return np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in (across, down)])


@pytest.mark.filterwarnings("ignore")
def test_the_statistics_and_p_values_are_esdas():
    import esda
    from libpysal.weights import lat2W

    values = np.random.default_rng(1).gamma(2, size=49) + np.arange(49) // 7 / 2
    found = local_clusters(values, SpatialWeights.contiguity(lattice(7), 49))
    moran = esda.Moran_Local(values, lat2W(7, 7), permutations=9999, seed=1)
    assert_allclose(found.moran, moran.Is, rtol=1e-10)
    getis_ord = esda.G_Local(values, lat2W(7, 7), transform="B", star=True, permutations=0)
    assert_allclose(found.getis_ord, getis_ord.Zs, rtol=1e-9)
    # esda reports the smaller tail. Each estimate has a standard error of at most 0.005.
    assert_allclose(found.p_values / 2, moran.p_sim, atol=0.025)


def test_p_values_are_those_of_every_possible_set_of_neighbours_ties_included():
    values, pairs = np.array([0, 0, 1, 1, 1, 2, 5, 9, 30.0]), lattice(3)
    found = local_clusters(values, SpatialWeights.contiguity(pairs, 9), draws=99_999)
    for row in range(9):
        neighbours = pairs[(pairs == row).any(axis=1)].sum(axis=1) - row
        sums = np.array([sum(each) for each in itertools.combinations(np.delete(values, row), len(neighbours))])
        seen = values[neighbours].sum()
        exact = min(1, 2 * (sums >= seen).mean(), 2 * (sums <= seen).mean())
        assert found.p_values[row] == pytest.approx(exact, abs=0.012)


def test_a_seed_repeats_and_an_island_has_no_result():
    values, weights = np.random.default_rng(0).normal(size=17), SpatialWeights.contiguity(lattice(4), 17)
    first, again, other = (local_clusters(values, weights, seed=seed).p_values for seed in (3, 3, 4))
    assert_array_equal(first, again)
    assert (first != other)[:16].any() and np.isnan(first[16]) and np.isfinite(first[:16]).all()


def test_inverse_distance_weights_are_refused():
    points = np.random.default_rng(0).random((9, 2))
    with pytest.raises(InputError, match="contiguity"):
        local_clusters(points[:, 0], SpatialWeights.inverse_distance(points))
