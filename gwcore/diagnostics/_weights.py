"""Who counts as whose neighbour in Moran's I, and in the spatial lag and error models."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gwcore._errors import InputError
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.display import short_repr
from gwcore._spatial.neighbourhoods import Space
from gwcore._spec import ModelSpec

INVERSE_DISTANCE_ROWS = 6000
"""Every pair has a weight, so the time grows as n²."""
_BLOCK_ELEMENTS = 500_000


@short_repr
@dataclass(frozen=True, eq=False)
class SpatialWeights:
    """A row-standardised matrix W with an empty diagonal. Make one with a class method."""

    islands: Integers
    """Rows with no neighbour. They count in the mean and the variance, but in no pair."""
    _margins: Floats
    """Each place's row sum plus its column sum."""
    _s1: float
    """Σ (w_ij + w_ji)² / 2."""
    _times: Callable[[Floats], Floats]
    """Multiplies by (W + W') / 2, which is all of W that a quadratic form sees."""
    _lag: Callable[[Floats], Floats]
    """Multiplies by W."""
    _matrix: Callable[[], Floats | sparse.csr_array]
    """W itself, which only the lag and error models need whole."""
    _links: sparse.csr_array | None = None
    """1 for each neighbour. None where every pair has a weight."""

    def __len__(self) -> int:
        return len(self._margins)

    @classmethod
    def inverse_distance(cls, coords: ArrayLike, distance: str = "euclidean") -> "SpatialWeights":
        """1 / distance, for at most 6,000 rows. Rows at one point are as near as the nearest two that are not."""
        space = _space(coords, distance)
        if len(space) > INVERSE_DISTANCE_ROWS:
            message = (
                f"Inverse-distance weights are limited to {INVERSE_DISTANCE_ROWS} rows, and there are {len(space)}. "
                "Use nearest neighbours or contiguity."
            )
            raise InputError(message, argument="coords")
        nearest = _space(np.unique(np.asarray(coords), axis=0), distance).neighbour_distances(2).min()
        blocks = partial(_inverse_distances, space, max(float(nearest), 1e-12 * space.diameter, 1e-100))
        shares = 1 / np.concatenate([block.sum(axis=1) for _, block in blocks()])
        s1 = sum(np.square(block * (shares[rows, None] + shares)).sum() for rows, block in blocks()) / 2

        def times(values: Floats) -> Floats:
            both = np.hstack([values, shares[:, None] * values])
            forward, backward = np.hsplit(np.concatenate([block @ both for _, block in blocks()]), 2)
            return (shares[:, None] * forward + backward) / 2

        def lag(values: Floats) -> Floats:
            return shares[:, None] * np.concatenate([block @ values for _, block in blocks()])

        def matrix() -> Floats:
            return np.concatenate([shares[rows, None] * block for rows, block in blocks()])

        margins = 2 * times(np.ones((len(space), 1)))[:, 0]
        return cls(np.zeros(0, dtype=np.intp), margins, float(s1), times, lag, matrix)

    @classmethod
    def neighbours(cls, coords: ArrayLike, k: int = 5, distance: str = "euclidean") -> "SpatialWeights":
        """Equal weights on the `k` nearest other rows."""
        space = _space(coords, distance)
        n = len(space)
        if not 1 <= k < n:
            raise InputError(f"k cannot be {k!r}. Give a whole number from 1 to {n - 1}.", argument="k")
        nearest = space.tree.query(space.points, int(k) + 1)[1]
        # Among rows at one point, a row's own need not come first, or at all.
        others = nearest != np.arange(n)[:, None]
        others[others.all(axis=1), -1] = False
        return cls._linking(np.nonzero(others)[0], nearest[others], n)

    @classmethod
    def contiguity(cls, pairs: ArrayLike, n: int) -> "SpatialWeights":
        """Equal weights on those a row borders. `pairs` is (m, 2) row numbers, in either order or both."""
        links = np.asarray(pairs, dtype=np.intp).reshape(-1, 2)
        links = links[links[:, 0] != links[:, 1]]
        if not len(links) or links.min() < 0 or links.max() >= n:
            raise InputError(f"Give at least one pair of different rows, from 0 to {n - 1}.", argument="pairs")
        return cls._linking(links.ravel(), links[:, ::-1].ravel(), n)

    @classmethod
    def _linking(cls, rows: Integers, columns: Integers, n: int) -> "SpatialWeights":
        links = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(n, n)).sign()
        counts = links.sum(axis=1)
        weights = sparse.diags_array(1 / np.maximum(counts, 1)) @ links
        symmetric = (weights + weights.T) / 2
        s1 = 2 * float(symmetric.power(2).sum())
        islands, margins = np.flatnonzero(counts == 0), 2 * symmetric.sum(axis=1)
        return cls(islands, margins, s1, symmetric.dot, weights.dot, weights.copy, links)


def _space(coords: ArrayLike, distance: str) -> Space:
    return ModelSpec(distance=distance).space(coords)


def _inverse_distances(space: Space, floor: float) -> Iterator[tuple[Integers, Floats]]:
    step = max(_BLOCK_ELEMENTS // len(space), 1)
    for start in range(0, len(space), step):
        rows = np.arange(start, min(start + step, len(space)))
        block = 1 / np.sqrt(np.maximum(space.squared_distances(space.points[rows], space.points), floor**2))
        block[rows - start, rows] = 0.0
        yield rows, block
