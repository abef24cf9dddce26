"""Geographically weighted summary statistics."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._frames import rows_in_one_order
from gwcore._numerics.arrays import Floats
from gwcore._numerics.display import short_repr
from gwcore._numerics.linalg import pair_products, unpack
from gwcore._numerics.parallel import one_blas_thread
from gwcore._spatial.bandwidths import Bandwidth, check_bandwidth
from gwcore._spatial.kernels import KERNEL_TABLE, NEGLIGIBLE_WEIGHT
from gwcore._spec import ModelSpec

_ROUNDING = 1e-13
"""A variance below this share of the mean square is rounding error."""


@short_repr
@dataclass(frozen=True, eq=False)
class LocalSummary:
    """One row a location, and one column a variable."""

    mean: Floats
    std: Floats
    """√(Σw(x - mean)² / Σw). NaN where the window holds only one row."""
    correlation: Floats
    """(n, variables, variables). NaN where the window holds under three rows, or either variable is constant in it."""


@rows_in_one_order
def local_summary(
    values: ArrayLike, coords: ArrayLike, *, bandwidth: Bandwidth, kernel: str = "bisquare", distance: str = "euclidean"
) -> LocalSummary:
    """The kernel-weighted mean, standard deviation and Pearson correlation of `values`, (n, variables), at each row.

    Parameters
    ----------
    values : array_like, (n, variables)
        What to summarise.
    coords : array_like, (n, 2)
        x or longitude first.
    bandwidth, kernel, distance
        As in `gwcore.fit`.

    Returns
    -------
    LocalSummary

    Examples
    --------
    >>> coords = [[0, 0], [1, 0], [2, 0]]
    >>> summary = gwcore.local_summary([1, 2, 6], coords, bandwidth=gwcore.Distance(1), kernel="boxcar")
    >>> summary.mean.round(2).tolist()
    [[1.5], [3.0], [4.0]]
    """
    spec = ModelSpec(kernel=kernel, distance=distance)
    table = _checks.numbers(values, "values", table=True)
    n, count = table.shape
    _checks.require_rows(n, 1)
    space = spec.space(coords, n)
    check_bandwidth(bandwidth, n)
    mean, covariance, neighbours = np.empty((n, count)), np.empty((n, count, count)), np.empty(n)
    with one_blas_thread:
        for tile in space.tiles(KERNEL_TABLE[kernel], [bandwidth]):
            weights = tile.weights()
            neighbours[tile.targets] = (weights > NEGLIGIBLE_WEIGHT).sum(axis=1)
            # Around a nearby value, so that large values with a small spread lose no digits.
            origin = np.median(table[tile.targets], axis=0)
            shift, covariance[tile.targets] = _moments(table[tile.columns] - origin, weights)
            mean[tile.targets] = origin + shift
    std = np.sqrt(np.einsum("nii->ni", covariance))
    products = std[:, :, None] * std[:, None]
    correlation = covariance / np.where((products > 0) & (neighbours > 2)[:, None, None], products, np.nan)
    return LocalSummary(mean, np.where(neighbours[:, None] > 1, std, np.nan), correlation.clip(-1.0, 1.0))


def _moments(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    shares = weights / weights.sum(axis=1, keepdims=True)
    mean, second = shares @ values, unpack(pair_products(values.T) @ shares.T).transpose(2, 0, 1)
    covariance = second - mean[:, :, None] * mean[:, None]
    varies = np.einsum("nii->ni", covariance) > _ROUNDING * np.einsum("nii->ni", second)
    return mean, covariance * (varies[:, :, None] & varies[:, None])
