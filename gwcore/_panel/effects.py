"""The places and periods of a panel, and how to take their effects out of the data."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._errors import InputError, require_choice
from gwcore._numerics.arrays import Floats, Integers
from gwcore._spatial.spacetime import numbered

EFFECTS = ("place", "place-and-period")

_NO_VARIATION = 1e-9
"""Of a variable's overall deviation: what is left of it is rounding error."""


@dataclass(frozen=True, eq=False)
class Effects:
    place_of: Integers
    period_of: Integers
    of_periods: bool
    """Whether the periods have effects too."""

    @classmethod
    def checked(cls, labels: np.ndarray, times: Floats, effects: str) -> "Effects":
        require_choice("effects", effects, EFFECTS)
        place_of, period_of = numbered(labels), np.unique(times, return_inverse=True)[1]
        cell = numbered(place_of * (period_of.max() + 1) + period_of)
        if len(twice := np.flatnonzero(np.bincount(cell)[cell] > 1)):
            message = (
                f"A place is in one period more than once, in row {_checks.listed(twice)} (counting from 0). "
                "Keep one row for each place and period."
            )
            raise InputError(message, "repeated", argument="places", rows=twice)
        if place_of.max() + 1 == len(place_of):
            message = "No place has more than one period, so the places' effects explain everything. Use fit."
            raise InputError(message, "one_period", argument="times")
        if not place_of.any():
            raise InputError("All rows are of one place. Check places.", "constant", argument="places")
        return cls(place_of, period_of, effects != "place")

    @cached_property
    def counts(self) -> Integers:
        """Each place's rows."""
        return np.bincount(self.place_of)

    @cached_property
    def parameters(self) -> int:
        """How many effects can be told apart."""
        if not self.of_periods:
            return len(self.counts)
        return len(self.counts) + int(np.linalg.matrix_rank(self._period_gram(np.ones(len(self.place_of))), rtol=1e-10))

    def place_means(self, values: Floats, weights: Floats | None = None) -> Floats:
        """(variables, places), from (variables, n)."""
        weights = np.ones(values.shape[1]) if weights is None else weights
        totals = np.maximum(np.bincount(self.place_of, weights), 1e-300)
        return np.array([np.bincount(self.place_of, weights * row) for row in values]) / totals

    def within(self, values: Floats, weights: Floats | None = None) -> Floats:
        """Less each place's mean. What never changes in a place becomes exactly zero there."""
        changes = values - values[:, np.unique(self.place_of, return_index=True)[1][self.place_of]]
        return changes - self.place_means(changes, weights)[:, self.place_of]

    def period_parts(self, values: Floats, weights: Floats | None = None) -> Floats:
        """(variables, periods): the periods' coefficients, adding up to 0, in a regression on both kinds of effect."""
        if not self.of_periods:
            return np.zeros((len(values), self.period_of.max() + 1))
        weights = np.ones(values.shape[1]) if weights is None else weights
        sums = np.array([np.bincount(self.period_of, weights * row) for row in self.within(values, weights)])
        return np.linalg.lstsq(self._period_gram(weights), sums.T, rcond=1e-12)[0].T

    def absorbed(self, values: Floats, weights: Floats | None = None) -> Floats:
        """What is left after all the effects."""
        return self.within(values - self.period_parts(values, weights)[:, self.period_of], weights)

    def _period_gram(self, weights: Floats) -> Floats:
        table = np.zeros((len(self.counts), self.period_of.max() + 1))
        table[self.place_of, self.period_of] = weights
        return np.diag(table.sum(axis=0)) - table.T @ (table / np.maximum(table.sum(axis=1, keepdims=True), 1e-300))

    def require_slopes(self, X: Floats, y: Floats | None) -> None:
        """That the effects leave something of each of the standardised predictors `X`, (p, n), and of `y`."""
        if not len(X):
            raise InputError("A panel model needs a predictor. Give X at least one column.", "shape", argument="X")
        _checks.require_rows(X.shape[1], self.parameters + len(X))
        left = self.absorbed(X)
        for values, code, fault, remedy in (
            (self.within(X), "time_invariant", "does not change within any place", "use fit with times"),
            (left, "place_invariant", "changes alike in every place", "use effects='place'"),
        ):
            if len(columns := np.flatnonzero(np.abs(values).max(axis=1) < _NO_VARIATION)):
                message = (
                    f"Column {_checks.listed(columns)} of X (counting from 0) {fault}, so the effects already hold "
                    f"all that it could explain. Drop it, or {remedy}."
                )
                raise InputError(message, code, argument="X", columns=columns)
        _checks.require_independence(np.vstack([np.ones(X.shape[1]), left]), "X")
        if y is not None and np.abs(self.within(y[None])).max() <= _NO_VARIATION * y.std():
            message = "y does not change within any place, so the places' effects explain all of it. Use fit."
            raise InputError(message, "time_invariant", argument="y")


def place_labels(places: ArrayLike, rows: int) -> np.ndarray:
    """Numbers or text, one for each row."""
    labels = np.asarray(places)
    if labels.shape != (rows,):
        message = f"places has shape {labels.shape}, not ({rows},). Give each row the name or number of its place."
        raise InputError(message, "shape", argument="places")
    if missing := [row for row, label in enumerate(labels.tolist()) if _is_missing(label)]:
        message = f"places has missing values in row {_checks.listed(missing)} (counting from 0). Fill them in."
        raise InputError(message, "not_finite", argument="places", rows=missing)
    return labels.astype(str) if labels.dtype.kind == "O" else labels


def _is_missing(label: object) -> bool:
    return not isinstance(label, str) and str(label) in ("None", "nan", "<NA>", "NaT")
