"""Whether the slopes vary over space, against the model whose level varies and whose slopes do not."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse

from gwcore import _checks
from gwcore._frames import rows_in_one_order
from gwcore._mixed.model import checked_terms
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.parallel import one_blas_thread
from gwcore._results import GlobalFit
from gwcore._spatial.neighbourhoods import Space
from gwcore._spatial.spacetime import numbered
from gwcore._spec import ModelSpec
from gwcore.diagnostics._flips import SlopeTests, Working, cells_of, signs_of, slope_tests
from gwcore.diagnostics._levels import Whitener

_FIELD_PLACES, _FIELD_ROWS = 800, 20_000
"""Up to here the level is a random field, which costs the cube of the places. Beyond, each small cell has its own."""
_MOST_CELLS, _CELL_PLACES = 512, 8
_FEWEST_UNITS = 8
_SPARSEST_PANEL = 4
"""Cells of places × periods for each row. Beyond it the rows are no panel, but happen to share some points."""
_SLOPE_RANGES = (0.2, 0.8)
"""Of the Gaussian kernels with which a slope's scores are compared, as shares of the median distance between places."""


@rows_in_one_order
def slope_variation(
    fit: GlobalFit,
    coords: ArrayLike,
    *,
    times: ArrayLike | None = None,
    terms: list[int] | None = None,
    distance: str = "euclidean",
    draws: int = 499,
    seed: int = 0,
) -> SlopeTests:
    """A score test of varying slopes, by the wild bootstrap, which allows for clustered and uneven errors.

    With a the residuals once the global slopes and a local level are taken out, and x a centred predictor, the
    statistic is Σ K_ik (x_i a_i)(x_k a_k): whether neighbours pull the slope the same way. It is standardised over the
    draws, and the largest over two kernels and all the slopes is tested. A draw flips the sign of each place's
    whitened residuals.

    Parameters
    ----------
    fit : GlobalFit
        Of any family. A zero part's slopes are not tested.
    coords : array_like, (n, 2)
        x or longitude first.
    times : array_like, (n,), optional
        Each row's period, where a place has several rows. The level may then change from period to period.
    terms : list of int, optional
        Positions among the coefficients. By default, every slope.
    distance : {"euclidean", "great-circle"}
        As in `gwcore.fit`.
    draws : int
        How many times to flip the signs.
    seed : int
        The same seed gives the same draws.

    Returns
    -------
    SlopeTests

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + 2 * coords[:, 1] + rng.normal(0, 0.3, 80)
    >>> [test.rejects() for test in diagnostics.slope_variation(gwcore.fit_global(X, y), coords).terms]
    [False, True, False]
    """
    _checks.require_draws(draws, seed)
    problem, space = fit._problem, ModelSpec(distance=distance).space(coords, fit.n)
    asked = range(problem.terms) if terms is None else checked_terms(terms, problem)
    slopes = [term for term in asked if 0 < term < len(problem.X)]
    points, places = np.unique(space.points, axis=0, return_inverse=True)
    periods = None if times is None else _periods(_checks.numbers(times, "times", rows=fit.n), places.ravel())
    sizes = np.full((problem.terms, draws + 1), np.nan)
    if slopes and fit.complete and len(points) >= _FEWEST_UNITS and fit.rss > 1e-20 * fit.n * problem.y.var():
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0,)))
        scores = _field_scores if len(points) <= _FIELD_PLACES and fit.n <= _FIELD_ROWS else _cell_scores
        with one_blas_thread:
            sizes[slopes] = list(scores(Working.of(fit), space, points, places.ravel(), periods, slopes, draws, rng))
    return slope_tests(sizes)


def _periods(times: Floats, places: Integers) -> Integers | None:
    """Numbered from 0. Rows that share a place and a time take turns."""
    order = np.lexsort([places, times])
    first = np.r_[True, (np.diff(times[order]) != 0) | (np.diff(places[order]) != 0)]
    turns = np.empty_like(places)
    turns[order] = np.arange(len(order)) - np.flatnonzero(first)[np.cumsum(first) - 1]
    periods = numbered(np.column_stack([times, turns]))
    return periods if (periods.max() + 1) * (places.max() + 1) <= _SPARSEST_PANEL * len(places) else None


def _field_scores(
    working: Working,
    space: Space,
    points: Floats,
    places: Integers,
    periods: Integers | None,
    slopes: list[int],
    draws: int,
    rng: np.random.Generator,
) -> Iterator[Floats]:
    distances = _relative_distances(space, points)
    whiten = Whitener(working, distances, places, periods)
    basis = linalg.orth(whiten(working.design.T).T, 1e-8)

    def unexplained(values: Floats) -> Floats:
        return values - values @ basis @ basis.T

    left = whiten(unexplained(signs_of(rng, draws, len(points))[:, places] * unexplained(whiten(working.residuals))))
    kernels, cells = _kernels(distances), (np.arange(len(places)), places)
    return (_likeness(left @ sparse.csr_array((working.design[:, term], cells)), kernels) for term in slopes)


def _cell_scores(
    working: Working,
    space: Space,
    points: Floats,
    places: Integers,
    periods: Integers | None,
    slopes: list[int],
    draws: int,
    rng: np.random.Generator,
) -> Iterator[Floats]:
    """Each cell's level is a plane of its own in each period, and all its rows are flipped together."""
    of_point = cells_of(points, min(max(len(points) // _CELL_PLACES, _FEWEST_UNITS), _MOST_CELLS))
    cells, root = of_point[places], working.root

    def totals(values: Floats, groups: Integers = cells) -> Floats:
        return np.column_stack([np.bincount(groups, column) for column in values.T])

    both = np.column_stack([working.design[:, 1:], working.residuals])
    centred = points - points.mean(axis=0)
    flat = (centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T)[places]
    planes = cells if periods is None else numbered(np.column_stack([cells, periods]))
    for rows in np.split(np.argsort(planes), np.cumsum(np.bincount(planes))[:-1]):
        away = flat[rows] - flat[rows[0]]
        plane = np.column_stack([np.ones(len(rows)), away / (np.abs(away).max() or 1.0)]) * root[rows, None]
        both[rows] -= plane @ np.linalg.lstsq(plane, both[rows], rcond=1e-8)[0]
    X, residuals = both[:, :-1], both[:, -1]
    inverse = np.linalg.pinv(X.T @ X, rcond=1e-10, hermitian=True)
    scores = totals(X * (residuals - X @ (inverse @ (X.T @ residuals)))[:, None])
    signs = signs_of(rng, draws, len(scores))
    refitted = signs @ scores @ inverse
    kernels = _kernels(_relative_distances(space, totals(points, of_point) / np.bincount(of_point)[:, None]))
    for term in slopes:
        x = X[:, term - 1, None]
        # A predictor that is constant within cells cannot be told from the level.
        seen = np.square(x).sum() > 1e-12 * len(x)
        yield _likeness((signs * scores[:, term - 1] - refitted @ totals(X * x).T) * seen, kernels)


def _relative_distances(space: Space, points: Floats) -> Floats:
    distances = np.sqrt(space.squared_distances(points, points))
    return distances / np.median(distances[distances > 0])


def _kernels(distances: Floats) -> list[Floats]:
    return [np.exp(-np.minimum(np.square(distances / reach), 100.0)) * (distances > 0) for reach in _SLOPE_RANGES]


@np.errstate(all="ignore")
def _likeness(scores: Floats, kernels: list[Floats]) -> Floats:
    """For each row of `scores`, how alike the neighbours are, in standard deviations over the rows."""
    forms = np.array([np.vecdot(scores @ kernel, scores) for kernel in kernels]) / np.square(scores).sum(axis=1)
    return np.fmax.reduce((forms - forms.mean(axis=1, keepdims=True)) / forms.std(axis=1, keepdims=True), axis=0)
