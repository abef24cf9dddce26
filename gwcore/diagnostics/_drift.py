"""Whether the slopes change over time."""

import numpy as np
from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._frames import rows_in_one_order
from gwcore._numerics.arrays import Floats, Integers
from gwcore._panel.effects import Effects
from gwcore._results import GlobalFit
from gwcore._spatial.spacetime import numbered
from gwcore._spec import ModelSpec
from gwcore.diagnostics._flips import SlopeTests, Working, cells_of, signs_of, slope_tests

# Smaller cells would resemble their neighbours, and flipping them apart would raise false alarms.
_FEWEST_CELLS, _MOST_CELLS, _CELL_PLACES = 8, 32, 16


@rows_in_one_order
def slope_drift(
    fit: GlobalFit, coords: ArrayLike, times: ArrayLike, *, distance: str = "euclidean", draws: int = 499, seed: int = 0
) -> SlopeTests:
    """A score test of slopes that change over time, by the wild bootstrap over groups of neighbouring places.

    Each group has its own slopes, and a level for each place and each period. With a the residuals and x a centred
    predictor, a period's score is Σ x a. The statistics are the scores' trend and their sum of squares. A draw flips
    the sign of all the rows of a group, so a place's series stays whole, and neighbours stay together.

    Parameters
    ----------
    fit : GlobalFit
        Of all the periods, and of any family. A zero part's slopes are not tested.
    coords : array_like, (n, 2)
        x or longitude first. Rows at one point are one place.
    times : array_like, (n,)
        Each row's time, as a number.
    distance, draws, seed
        As in `slope_variation`.

    Returns
    -------
    SlopeTests
        Undefined with fewer than 16 places, or one period.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> places, years = np.divmod(np.arange(200), 5)
    >>> coords, X = rng.random((40, 2))[places], rng.normal(size=(200, 2))
    >>> y = 0.3 * years * X[:, 0] + X[:, 1] + rng.normal(0, 0.3, 200)
    >>> [test.rejects() for test in diagnostics.slope_drift(gwcore.fit_global(X, y), coords, years).terms]
    [False, True, False]
    """
    _checks.require_draws(draws, seed)
    space, when = ModelSpec(distance=distance).space(coords, fit.n), _checks.numbers(times, "times", rows=fit.n)
    place, (periods, period) = numbered(space.points), np.unique(when, return_inverse=True)
    points = space.points[np.unique(place, return_index=True)[1]]
    cell = cells_of(points, min(max(len(points) // _CELL_PLACES, _FEWEST_CELLS), _MOST_CELLS))[place]
    sizes = np.full((fit._problem.terms, draws + 1), np.nan)
    if fit.complete and len(periods) > 1 and 2 * _FEWEST_CELLS <= len(points) < fit.n:
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(1,)))
        signs, working = signs_of(rng, draws, int(cell.max()) + 1), Working.of(fit)
        for term, scores in enumerate(_scores(working, place, period, cell), start=1):
            sizes[term] = _sizes(signs @ scores, periods)
    return slope_tests(sizes)


def _scores(working: Working, place: Integers, period: Integers, cell: Integers) -> Floats:
    """(slopes, cells, periods). Each cell is a panel of its own, so its scores add up to 0."""
    data = np.vstack([working.residuals / working.root, working.centred.T[1:]])
    scores = np.zeros((len(data) - 1, cell.max() + 1, period.max() + 1))
    for at in range(scores.shape[1]):
        rows = np.flatnonzero(cell == at)
        effects, root = Effects(numbered(place[rows]), numbered(period[rows]), True), working.root[rows]
        within = effects.absorbed(data[:, rows], np.square(root)) * root
        X = within[1:] * (np.abs(within[1:]).max(axis=1, keepdims=True) > 1e-9)
        left = within[0] - np.linalg.lstsq(X.T, within[0], rcond=1e-8)[0] @ X
        for term, x in enumerate(X):
            scores[term, at] = np.bincount(period[rows], x * left, scores.shape[2])
    return scores


@np.errstate(all="ignore")
def _sizes(totals: Floats, periods: Floats) -> Floats:
    """For each row of (draws, periods), the larger statistic, in standard deviations over the rows."""
    forms = np.array([np.square(totals @ (periods - periods.mean())), np.square(totals).sum(axis=1)])
    return np.fmax.reduce((forms - forms.mean(axis=1, keepdims=True)) / forms.std(axis=1, keepdims=True), axis=0)
