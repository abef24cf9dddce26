"""The local level as a random field, and the step that makes neighbours' residuals independent."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from gwcore._numerics.arrays import Floats, Integers
from gwcore.diagnostics._flips import Working

_FIELDS = ((0.03, False), (0.12, False), (0.3, True))
"""The level's range, as a share of the median distance between places, and whether it is smooth (Matérn's 3/2) or
exponential. Without the smooth one, a panel's gentle trend passes for varying slopes."""
_SHARES = np.array([0.0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.87, 0.95, 0.99])
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class _Sample:
    """Draws of a field at some places: `values` is (places, draws), and `design` (places, regressors)."""

    places: Integers
    values: Floats
    design: Floats


class Whitener:
    """V^-½, for (anything, rows). The places' means have one field, and each period's changes from them another.

    With `periods` of None, a place's rows are independent given its mean.
    """

    def __init__(self, working: Working, distances: Floats, places: Integers, periods: Integers | None) -> None:
        count, weights = len(places), np.bincount(places, np.square(working.root)).astype(float).clip(_ROUNDING)
        self._means = sparse.csr_array((working.root / np.sqrt(weights)[places], (np.arange(count), places)))
        between, within = working.residuals @ self._means, self._changes(working.residuals)
        negligible = _ROUNDING * working.residuals @ working.residuals
        design = linalg.orth((working.design.T @ self._means).T, 1e-8)
        self._between = 0 * distances  # for a panel, whose effects have taken the means already
        if between @ between > negligible and design.shape[1] < len(weights):
            (self._between,) = _roots(distances, weights, [_Sample(np.arange(len(weights)), between[:, None], design)])
        self._periods: list[tuple[Integers, Floats]] = []
        self._scale = 0.0
        if within @ within <= negligible:
            return
        self._scale = float(np.sqrt((count - len(weights)) / (within @ within)))
        if periods is not None:
            tables = _rows_by_pattern(places, periods)
            samples = [_Sample(places[rows[0]], within[rows].T, np.empty((rows.shape[1], 0))) for rows in tables]
            self._periods = list(zip(tables, _roots(distances, weights / np.bincount(places), samples), strict=True))
            self._scale = float(np.sqrt(1 - len(weights) / count))

    def __call__(self, values: Floats) -> Floats:
        within = self._changes(values)
        for rows, root in self._periods:
            within[..., rows] = np.tensordot(within[..., rows], root, 1)
        return values @ self._means @ self._between @ self._means.T + self._scale * self._changes(within)

    def _changes(self, values: Floats) -> Floats:
        return values - values @ self._means @ self._means.T


def _rows_by_pattern(places: Integers, periods: Integers) -> list[Integers]:
    """(periods, places) tables of rows, one for each set of places that some periods have."""
    grid = np.full((periods.max() + 1, places.max() + 1), -1)
    grid[periods, places] = np.arange(len(places))
    patterns, which = np.unique(grid >= 0, axis=0, return_inverse=True)
    return [grid[which.ravel() == at][:, pattern] for at, pattern in enumerate(patterns)]


def _roots(distances: Floats, weights: Floats, samples: list[_Sample]) -> list[Floats]:
    """Each sample's V^-½, for V = σ² ((1 - share) I + share √A R √A), with σ, share and R by restricted likelihood."""
    root, least, best = np.sqrt(weights / weights.mean()), np.inf, []
    free = sum(each.values.size - each.design.shape[1] * each.values.shape[1] for each in samples)
    for reach, smooth in _FIELDS:
        covariance = np.exp(-distances / reach) * (1 + smooth * distances / reach) * np.outer(root, root)
        spectra = [np.linalg.eigh(covariance[np.ix_(each.places, each.places)]) for each in samples]
        variances = [1 - _SHARES[:, None] * (1 - values.clip(0)) for values, _ in spectra]
        vectors = [each.eigenvectors for each in spectra]
        determinants, squares = np.sum(list(map(_likelihood_parts, samples, vectors, variances)), axis=0)
        deviances = determinants + free * np.log(squares)
        if deviances[at := deviances.argmin()] < least:
            least = deviances[at]
            best = [(turn, each[at] * squares[at] / free) for turn, each in zip(vectors, variances, strict=True)]
    return [turn / np.sqrt(variance) @ turn.T for turn, variance in best]


def _likelihood_parts(sample: _Sample, vectors: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """The log-determinants and the residual sums of squares, for each row of `variances`."""
    deviations = np.sqrt(variances)[:, :, None]
    basis, triangle = np.linalg.qr(vectors.T @ sample.design / deviations)
    values = vectors.T @ sample.values / deviations
    squares = np.square(values - basis @ (basis.mT @ values)).sum(axis=(1, 2))
    determinants = np.log(variances).sum(axis=1) + 2 * np.log(np.abs(np.linalg.diagonal(triangle))).sum(axis=1)
    return sample.values.shape[1] * determinants, np.maximum(squares, _ROUNDING * np.square(values).sum(axis=(1, 2)))
