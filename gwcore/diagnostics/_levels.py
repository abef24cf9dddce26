"""The local level as a random field, and the step that makes neighbours' residuals independent."""

import numpy as np
from scipy import linalg, sparse

from gwcore._numerics.arrays import Floats, Integers
from gwcore.diagnostics._flips import Working

_FIELDS = ((0.03, False), (0.12, False), (0.3, True))
"""The level's range, as a share of the median distance between places, and whether it is smooth (Matérn's 3/2) or
exponential. Without the smooth one, a panel's gentle trend passes for varying slopes."""
_SHARES = (0.0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.87, 0.95, 0.99)
_ROUNDING = 1e-12


class Whitener:
    """V^-½, for (anything, rows). The places' means have one field, and each period's changes from them another.

    With `periods` of None, a place's rows are independent given its mean.
    """

    def __init__(self, working: Working, distances: Floats, places: Integers, periods: Integers | None) -> None:
        rows, weights = np.arange(len(places)), np.bincount(places, np.square(working.root))
        self._means = sparse.csr_array((working.root / np.sqrt(weights).clip(_ROUNDING)[places], (rows, places)))
        between, total = working.residuals @ self._means, working.residuals @ working.residuals
        design = linalg.orth((working.design.T @ self._means).T, 1e-8)
        # A panel's effects have taken the means already.
        has_means = between @ between > _ROUNDING * total and design.shape[1] < len(weights)
        self._between = _likeliest(distances, weights, design, between[:, None]) if has_means else 0 * distances
        self._within: Floats | None = None
        within, self._scale = self._changes(working.residuals), 0.0
        if within @ within > _ROUNDING * total:
            self._scale = float(np.sqrt((len(rows) - len(weights)) / (within @ within)))
            if periods is not None:
                self._cells, self._shape = periods * len(weights) + places, (int(periods.max()) + 1, len(weights))
                self._within = _likeliest(distances, weights, design[:, :0], self._grid(within).T)
                self._scale = float(np.sqrt(1 - len(weights) / len(rows)))

    def __call__(self, values: Floats) -> Floats:
        within = self._changes(values)
        if self._within is not None:
            within = self._changes(
                (self._grid(within) @ self._within).reshape(*values.shape[:-1], -1)[..., self._cells]
            )
        return values @ self._means @ self._between @ self._means.T + self._scale * within

    def _changes(self, values: Floats) -> Floats:
        return values - values @ self._means @ self._means.T

    def _grid(self, values: Floats) -> Floats:
        """(anything, periods, places), with zeros in the gaps."""
        grid = np.zeros((*values.shape[:-1], self._shape[0] * self._shape[1]))
        grid[..., self._cells] = values
        return grid.reshape(*values.shape[:-1], *self._shape)


def _likeliest(distances: Floats, weights: Floats, design: Floats, replicates: Floats) -> Floats:
    """V^-½ for V = σ² ((1 - share) I + share √A R √A), with the share and correlation R by restricted likelihood."""
    (places, terms), root = design.shape, np.sqrt(weights / weights.mean())
    best = (np.inf, np.eye(places), np.ones(places))
    for reach, smooth in _FIELDS:
        correlation = np.exp(-distances / reach) * (1 + smooth * distances / reach)
        values, vectors = np.linalg.eigh(correlation * np.outer(root, root))
        turned = vectors.T @ np.column_stack([design, replicates])
        for share in _SHARES:
            variances = 1 - share + share * np.maximum(values, 0.0)
            whitened = turned / np.sqrt(variances)[:, None]
            (basis, triangle), left = np.linalg.qr(whitened[:, :terms]), whitened[:, terms:]
            squares = max(
                np.square(left - basis @ (basis.T @ left)).sum(axis=0).mean(), _ROUNDING * np.square(left).sum()
            )
            pivots = 2 * np.log(np.abs(np.diag(triangle)))
            if (deviance := np.log(variances).sum() + pivots.sum() + (places - terms) * np.log(squares)) < best[0]:
                best = deviance, vectors, variances * squares / (places - terms)
    return best[1] / np.sqrt(best[2]) @ best[1].T
