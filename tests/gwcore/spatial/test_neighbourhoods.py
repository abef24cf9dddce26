"""Tiles against the plain n x n calculation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import gwcore
from gwcore import Distance, Fraction, Global, Neighbours, PerLocation
from gwcore._spatial.kernels import KERNEL_TABLE
from gwcore._spatial.neighbourhoods import Cluster, Space, clusters

FORMULAS = {
    "bisquare": lambda z: np.where(z < 1, (1 - z**2) ** 2, 0),
    "tricube": lambda z: np.where(z < 1, (1 - z**3) ** 3, 0),
    "boxcar": lambda z: 1.0 * (z <= 1),
    "gaussian": lambda z: np.exp(-(z**2) / 2),
    "exponential": lambda z: np.exp(-z),
}


def all_distances(targets, coords, distance):
    if distance == "euclidean":
        return np.linalg.norm(targets[:, None] - coords, axis=2)
    (x1, y1), (x2, y2) = np.radians(targets).T[:, :, None], np.radians(coords).T
    return (
        2 * 6371 * np.arcsin(np.sqrt(np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x2 - x1) / 2) ** 2))
    )


@given(
    st.integers(0, 999),
    st.sampled_from([30, 200, 700]),
    st.sampled_from(gwcore.KERNELS),
    st.sampled_from(["euclidean", "great-circle"]),
    st.floats(0.01, 1),
    st.booleans(),
)
def test_tiles_hold_every_weight(seed, n, kernel, distance, share, new_places):
    rng = np.random.default_rng(seed)
    coords = rng.uniform([95, -10], [141, 6], (8, 2))[rng.integers(8, size=n)]
    coords += rng.normal(size=(n, 2)) * rng.choice([0.01, 1], (n, 1))
    targets = rng.uniform([90, -15], [150, 10], (150, 2)) if new_places else coords
    distances, k = all_distances(targets, coords, distance), max(int(share**2 * n), 2)
    h = share**2 * distances.max()
    space = Space(coords, distance)
    places = space.places(targets if new_places else None)
    for bandwidths, radii in (
        ([Neighbours(k), Neighbours(2)], np.sort(distances)[:, [k - 1, 1]].T[:, :, None]),
        ([Distance(h / 2), Distance(h)], [h / 2, h]),
    ):
        found = np.zeros((2, *distances.shape))
        for tile in space.tiles(KERNEL_TABLE[kernel], bandwidths, places):
            for which in range(2):
                found[which][np.ix_(tile.targets, tile.columns[: tile.widths[which]])] += tile.weights(which)
        assert np.abs(found - [FORMULAS[kernel](distances / radius) for radius in radii]).max() < 1e-7


@given(st.integers(0, 999), st.sampled_from([3, 40, 10**9]))
def test_ranked_distances_are_exact_even_among_ties(seed, levels):
    rng = np.random.default_rng(seed)
    space = Space(rng.integers(levels, size=(1500, 2)) * rng.choice([1, 1e-4], (1500, 1)))
    places = space.places()[rng.choice(clusters(space.points, 50))]
    ranks = np.unique(np.append(rng.integers(rng.choice([100, 1500]), size=rng.integers(1, 12)), 0)).tolist()
    expected = np.sqrt(np.sort(space.squared_distances(places.points, space.points))[:, ranks].T)
    for keep in (False, True):
        assert np.array_equal(space.ranked_distances(Cluster(places, keep), ranks), expected)


def test_great_circle_crosses_the_date_line():
    coords = [[179.5, 0], [-179.5, 0], [0, 90]]
    distances, _ = gwcore.weights_around(coords, 0, bandwidth=Global(), distance="great-circle")
    assert_allclose(distances, np.radians([0, 1, 90]) * 6371)


@pytest.mark.parametrize(
    ("bandwidth", "radius"),
    [
        (Neighbours(4), 3),
        (Neighbours(10), 9),
        (Neighbours(20), 18),
        (Fraction(0.3), 3),
        (Fraction(0.35), 3.5),
        (Fraction(0.8), 7),
        (Fraction(1), 9),
        (PerLocation([2.5] + [np.inf] * 9), 2.5),
        (Global(), np.inf),
    ],
)
def test_what_each_bandwidth_means(bandwidth, radius):
    coords = np.column_stack([np.arange(10.0), np.zeros(10)])
    distances, weights = gwcore.weights_around(coords, 0, bandwidth=bandwidth, kernel="exponential")
    assert_allclose(weights, np.exp(-distances / radius))


def test_tiles_stay_narrow_as_rows_grow():
    space = Space(np.random.default_rng(0).random((20_000, 2)))
    assert max(len(tile.columns) for tile in space.tiles(KERNEL_TABLE["bisquare"], [Neighbours(50)])) < 700
