"""Made-up predictors that cluster as a real one does, and are as uneven from place to place.

A predictor is a part that the others explain, plus a residual. A placebo keeps the first; it whitens the second, flips
its sign at each place at random, and colours it again. All the rows of a place share one flip.
"""

from dataclasses import dataclass

import numpy as np

from gwcore._inference.placebo.fields import Field, Singles, fields_over, independent_columns
from gwcore._numerics.arrays import Floats, Integers

_FEWEST_IN_PERIOD = 4
"""A period with fewer places has no level of its own."""
_SPARSEST_PANEL = 4
"""Cells of places × periods for each row. Beyond it the rows are no panel, but happen to share some points."""
_ROWS_TOGETHER = 4000


@dataclass(frozen=True, eq=False)
class Placebos:
    fixed: Floats
    """(rows,): what the real predictor and its placebos share."""
    varying: Singles
    """(rows, 1 + draws): the rest of the real predictor, and then of each placebo."""


class Units:
    """The rows as places and periods. Without `times`, a place's rows are taken to be in the order of time."""

    def __init__(self, points: Floats, times: Floats | None = None) -> None:
        distinct, self.place = np.unique(points, axis=0, return_inverse=True)
        self.count, self.fields = len(distinct), fields_over(distinct)
        self.repeated = self.count < len(points)
        self.period = _turns(self.place) if times is None else np.unique(times, return_inverse=True)[1]
        self.periods = int(self.period.max()) + 1

    def placebos(self, x: Floats, others: Floats, draws: int, rng: np.random.Generator) -> Placebos:
        """`others` is (rows, regressors), the intercept among them."""
        signs = rng.integers(0, 2, (self.count, draws + 1), dtype=np.int8)
        signs[:, 0] = 1
        signs += signs - 1
        table = np.column_stack([x, others])
        means = _means(table, self.place, self.count)
        regressors = means[:, 1:][:, independent_columns(means[:, 1:])]
        field, between = self.fields.fit(means[:, :1], regressors)
        varying, residual = _flipped(field, between, signs), between[self.place, 0]
        if self.repeated:
            varying, within = varying[self.place], self._within(table - means[self.place])
            self._add_series(varying, within, signs)
            residual = residual + within
        else:
            _reorder(varying, self.place)
        return Placebos(x - residual, varying)

    def _within(self, deviations: Floats) -> Floats:
        """The first column's changes inside a place, beyond the others' and each period's common level."""
        common = np.bincount(self.period) >= _FEWEST_IN_PERIOD
        deviations = deviations - (_means(deviations, self.period, self.periods) * common[:, None])[self.period]
        own, others = deviations[:, 0], deviations[:, 1:][:, independent_columns(deviations[:, 1:])]
        return own - others @ np.linalg.lstsq(others, own)[0]

    def _add_series(self, varying: Singles, within: Floats, signs: np.ndarray) -> None:
        """Neighbours change together, so each period of a panel is a field too."""
        if self.count * self.periods <= _SPARSEST_PANEL * len(within):
            cell = self.place * self.periods + self.period
            grid = _means(within[:, None], cell, self.count * self.periods).reshape(self.count, self.periods)
            field = self.fields.fit(grid, np.empty((self.count, 0)))[0]
            for period in range(self.periods):
                rows = np.flatnonzero(self.period == period)
                varying[rows] += _flipped(field, grid[:, [period]], signs)[self.place[rows]]
            within = within - grid.ravel()[cell]
        for start in range(0, len(within), _ROWS_TOGETHER):
            part = slice(start, start + _ROWS_TOGETHER)
            varying[part] += within[part, None].astype(np.float32) * signs[self.place[part]]


def _flipped(field: Field, values: Floats, signs: np.ndarray) -> Singles:
    return field.colour(field.whiten(values).astype(np.float32) * signs)


def _reorder(values: Singles, order: Integers, width: int = 128) -> None:
    """values[order], with no second copy of the whole."""
    for start in range(0, values.shape[1], width):
        values[:, start : start + width] = values[order, start : start + width]


def _means(table: Floats, labels: Integers, count: int) -> Floats:
    sums = np.column_stack([np.bincount(labels, column, count) for column in table.T])
    return sums / np.bincount(labels, minlength=count).clip(1)[:, None]


def _turns(labels: Integers) -> Integers:
    """How many earlier rows have each row's label."""
    order, turns = np.argsort(labels, kind="stable"), np.empty_like(labels)
    turns[order] = np.arange(len(labels)) - np.searchsorted(labels[order], labels[order])
    return turns
