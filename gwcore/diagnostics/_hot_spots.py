"""Where high or low values lie together: local Moran's I and Getis-Ord Gi*, tested by conditional permutation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gwcore import _checks
from gwcore._errors import InputError
from gwcore._numerics.arrays import Floats
from gwcore._numerics.display import short_repr
from gwcore.diagnostics._weights import SpatialWeights

_FEWEST_ROWS = 4
# A lone cluster needs a p-value below alpha / n, and so more than 40 n draws at 5%.
_DRAWS_A_ROW, _FEWEST_DRAWS, _MOST_DRAWS = 100, 9_999, 99_999
_TIE = 1e-9


@short_repr
@dataclass(frozen=True, eq=False)
class LocalClusters:
    """One entry a row. All but `standardised` are NaN for a row with no neighbour."""

    standardised: Floats
    """z = (x - mean) / s, where s divides by n."""
    lag: Floats
    """The mean of the neighbours' z. Against z it makes the Moran scatter plot."""
    moran: Floats
    """z_i lag_i (n - 1) / n, as in esda. Anselin's (1995) I_i is z_i lag_i, and has the same p-values."""
    getis_ord: Floats
    """Ord and Getis's (1995) Gi* as a z score, with a weight of 1 on the row and on each neighbour."""
    p_values: Floats
    """Two-sided. Given a row's own value both statistics follow its neighbours' sum, so they share one test."""
    draws: int


def local_clusters(
    values: ArrayLike, weights: SpatialWeights, *, draws: int | None = None, seed: int = 0
) -> LocalClusters:
    """Test where high or low values lie together.

    Each row keeps its value, and its neighbours are drawn from the other rows without replacement.

    Parameters
    ----------
    values : array_like, shape (n,)
    weights : SpatialWeights
        Of nearest neighbours or contiguity.
    draws : int, optional
        By default 100 a row, within 9,999 and 99,999.
    seed : int

    Returns
    -------
    LocalClusters

    Examples
    --------
    >>> import numpy as np
    >>> from gwcore import diagnostics
    >>> line = np.column_stack([np.arange(30.0), np.zeros(30)])
    >>> found = diagnostics.local_clusters(line[:, 0], diagnostics.SpatialWeights.neighbours(line, 4))
    >>> bool(found.getis_ord[-1] > 0 and found.p_values[-1] < 0.01)
    True
    """
    checked = _checks.numbers(values, "values", rows=len(weights))
    n, links = len(checked), weights._links
    if links is None:
        raise InputError("Local clusters need nearest-neighbour or contiguity weights.", argument="weights")
    if n < _FEWEST_ROWS:
        raise InputError(
            f"{n} rows are too few for local clusters. Give at least 4.", "too_few_rows", argument="values"
        )
    if draws is None:
        draws = min(max(_DRAWS_A_ROW * n - 1, _FEWEST_DRAWS), _MOST_DRAWS)
    if draws < 1:
        raise InputError(f"draws cannot be {draws!r}. Give a whole number of at least 1.", argument="draws")
    _checks.require_variation(checked, "values")
    z = (checked - checked.mean()) / checked.std()
    counts, sums = links.sum(axis=1).astype(np.int64), links @ z
    sizes = np.where(counts > 0, counts, np.nan)
    spread = np.sqrt((sizes + 1) * (n - sizes - 1) / (n - 1))
    getis_ord = (z + sums) / np.where(spread > 0, spread, np.nan)
    p_values = _p_values(z, sums, counts, draws, np.random.default_rng(seed))
    return LocalClusters(z, sums / sizes, z * sums / sizes * (n - 1) / n, getis_ord, p_values, draws)


def _p_values(z: Floats, sums: Floats, counts: NDArray[np.int64], draws: int, random: np.random.Generator) -> Floats:
    """Rows with k neighbours share the draws. Where a row draws itself, the draw's spare row takes its place."""
    n = len(z)
    drawn = _distinct_rows(n, int(counts.max()) + 1, draws, random)
    p_values = np.full(n, np.nan)
    for k in np.unique(counts[counts > 0]):
        totals, rows = z[drawn[:k]].sum(axis=0), np.flatnonzero(counts == k)
        slot, draw = np.nonzero(counts[drawn[:k]] == k)
        own = drawn[slot, draw]
        mended = totals[draw] - z[own] + z[drawn[k, draw]]
        tails = []
        for side in (1, -1):
            reach = side * sums - _TIE
            gained = (side * mended >= reach[own]).astype(float) - (side * totals[draw] >= reach[own])
            beyond = draws - np.searchsorted(np.sort(side * totals), reach[rows])
            tails.append(beyond + np.bincount(own, gained, n)[rows])
        p_values[rows] = np.minimum(2 * (np.minimum(*tails) + 1) / (draws + 1), 1)
    return p_values


def _distinct_rows(n: int, size: int, draws: int, random: np.random.Generator) -> NDArray[np.int32]:
    """(size, draws) row numbers, with none twice in a column."""
    drawn = random.integers(n, size=(size, draws), dtype=np.int32)
    for slot in range(1, size):
        repeated = np.flatnonzero((drawn[:slot] == drawn[slot]).any(axis=0))
        while len(repeated):
            drawn[slot, repeated] = random.integers(n, size=len(repeated))
            repeated = repeated[(drawn[:slot, repeated] == drawn[slot, repeated]).any(axis=0)]
    return drawn
