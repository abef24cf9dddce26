"""Each place's rows as one series, and the likelihood of the slopes with the place's effect profiled out.

Weights are the same for all of a place's rows, so this is exactly a local fit with a dummy for every place. For counts
it is also the likelihood given each place's total.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from gwcore._errors import InputError
from gwcore._estimation.problem import Problem
from gwcore._estimation.solver import MAX_ITERATIONS, TOLERANCE, Controls, Evaluation, Solution, newton
from gwcore._estimation.status import Status
from gwcore._estimation.windows import BLOCK_ELEMENTS, Block, Observations, Windows
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.linalg import Cholesky, pair_products, unpack
from gwcore._panel.effects import Effects
from gwcore._spatial.kernels import NEGLIGIBLE_WEIGHT

_LOG_OF_NOTHING = -300.0
_LONGEST_STEP = 2.0
"""In any row's linear predictor, in the global fit."""


@dataclass(frozen=True, eq=False)
class OwnFit:
    """Each place's rows under slopes of its own. Arrays end in the rows, but `effect` ends in the places."""

    effect: Floats
    """Beside the centred predictors."""
    eta: Floats
    shares: Floats
    """Of the place's working weight."""
    roots: Floats
    """(p, n): a row's information about the slopes is vv'."""
    scores: Floats
    """(p, n)."""


@dataclass(frozen=True, eq=False)
class Series(ABC):
    """Period effects are the global model's, moved to first order with the slopes: λ + P'(global slopes - local).

    P holds the periods' coefficients in a regression of the predictors on both kinds of effect. For least squares this
    is to take both kinds out of y and X, over the whole map.
    """

    problem: Problem
    effects: Effects
    X: Floats
    """(p, n): standardised, less P, and less each place's mean."""
    offset: Floats
    """The logarithm of any exposure, and `period_offsets`."""
    period_offsets: Floats
    """λ + P'(global slopes)."""
    period_parts: Floats
    """P, (p, periods)."""

    @staticmethod
    def of(problem: Problem, effects: Effects) -> "Series":
        X, offset = problem.X[1:], np.log(problem.exposure)
        effects.require_slopes(X, problem.y if problem.offset is None else None)
        kind = _LeastSquares if problem.family.quadratic else _Counts
        parts = np.zeros((len(X) + 1, effects.period_of.max() + 1))
        series: Series = kind(problem, effects, effects.within(X), offset, parts[0], parts[1:])
        if not effects.of_periods:
            return series
        eta = series._two_way_fit(series.X)
        parts = effects.period_parts(np.vstack([eta - offset, X]), problem.family.working_weights(eta))
        in_rows = parts[:, effects.period_of]
        return kind(problem, effects, effects.within(X - in_rows[1:]), offset + in_rows[0], parts[0], parts[1:])

    def effects_alone(self) -> Floats:
        """The linear predictor of the model without slopes."""
        if self.effects.of_periods:
            return self._two_way_fit(self.X[:0])
        return self.offset + self.place_effects(self.offset)[self.effects.place_of]

    def _two_way_fit(self, X: Floats) -> Floats:
        """The linear predictor of the global model with both kinds of effect, by Newton's method."""
        family, y, eta = self.problem.family, self.problem.y, self.offset
        for _ in range(MAX_ITERATIONS):
            eta = eta + self.place_effects(eta)[self.effects.place_of]
            weights = family.working_weights(eta) * self.informative[self.effects.place_of]
            working = np.divide(family.score(y, eta), weights, out=np.zeros(len(y)), where=weights > 0)
            left = self.effects.absorbed(np.vstack([working, X]), weights)
            slopes = np.linalg.lstsq((left[1:] * np.sqrt(weights)).T, left[0] * np.sqrt(weights))[0]
            periods = self.effects.period_parts((working - slopes @ X)[None], weights)[0]
            step = slopes @ X + periods[self.effects.period_of]
            longest = float(np.abs(step).max())
            if family.quadratic or longest < TOLERANCE:
                return eta + step + self.place_effects(eta + step)[self.effects.place_of]
            eta = eta + step * min(_LONGEST_STEP / longest, 1.0)
            if np.ptp(self.effects.within((eta - self.offset)[None])[0, weights > 0]) > 25:
                break
        empty = np.flatnonzero(np.bincount(self.effects.period_of, y)[self.effects.period_of] == 0)
        message = (
            "The model with period effects has no finite estimate, as when a period has no events at all. "
            "Leave that period out, join periods, or use effects='place'."
        )
        raise InputError(message, "no_period_effects", argument="effects", rows=empty)

    @property
    def slopes(self) -> int:
        return len(self.X)

    @property
    def places(self) -> int:
        return len(self.effects.counts)

    @cached_property
    def informative(self) -> Floats:
        """1 for the places that say anything about the slopes, else 0."""
        return (self.effects.counts > 1).astype(float)

    @cached_property
    def start(self) -> Floats:
        """The global slopes, if there are any. (p, 1)."""
        origin = np.zeros((self.slopes, 1))
        solution = self.solve(np.ones((1, self.places)), np.arange(self.places), origin)
        return solution.parameters if solution.fitted[0] else origin

    @cached_property
    def typical_information(self) -> Floats:
        """About each slope, of the average informative place in the global model."""
        weights = np.full((1, self.places), 1 / max(self.informative.sum(), 1.0))
        return np.diag(self.information(weights, np.arange(self.places), self.start)[:, :, 0])

    def by_place(self, values: Floats) -> Floats:
        """Sums (anything, n) to (anything, places)."""
        return np.array([np.bincount(self.effects.place_of, row, self.places) for row in values])

    @np.errstate(all="ignore")
    def solve(self, weights: Floats, columns: Integers, start: Floats, tolerance: float = TOLERANCE) -> Solution:
        """For (windows, `columns`) weights on places. A window needs more rows than it has slopes and effects."""
        spare = (weights > NEGLIGIBLE_WEIGHT) @ (self.effects.counts[columns] - 1.0)
        solution = self._solve(weights, columns, start, tolerance)
        solution.status[spare <= self.slopes] = Status.TOO_FEW_NEIGHBOURS
        return solution

    @np.errstate(all="ignore")
    def own_fit(self, slopes: Floats) -> OwnFit:
        """`slopes` is (p, places)."""
        family, place_of = self.problem.family, self.effects.place_of
        rest = self.offset + np.einsum("ib,ib->b", self.X, slopes[:, place_of])
        effect = self.place_effects(rest)
        eta = rest + effect[place_of]
        weights = family.working_weights(eta)
        centred = self.effects.within(self.X, weights)
        shares = weights / np.bincount(place_of, weights)[place_of]
        scores = centred * family.score(self.problem.y, eta)
        return OwnFit(effect, eta, shares, centred * np.sqrt(weights), scores)

    @abstractmethod
    def place_effects(self, rest: Floats) -> Floats:
        """The best effect of each place, given the `rest` of each row's linear predictor."""

    @abstractmethod
    def information(self, weights: Floats, columns: Integers, slopes: Floats) -> Floats:
        """(p, p, windows)."""

    @abstractmethod
    def _solve(self, weights: Floats, columns: Integers, start: Floats, tolerance: float) -> Solution: ...


class _LeastSquares(Series):
    @cached_property
    def _products(self) -> Floats:
        return self.by_place(pair_products(self.X))

    @cached_property
    def _moments(self) -> Floats:
        return self.by_place(self.X * self.effects.within((self.problem.y - self.offset)[None]))

    def place_effects(self, rest: Floats) -> Floats:
        return self.effects.place_means((self.problem.y - rest)[None])[0]

    def information(self, weights: Floats, columns: Integers, slopes: Floats) -> Floats:
        return unpack(self._products[:, columns] @ weights.T)

    def _solve(self, weights: Floats, columns: Integers, start: Floats, tolerance: float) -> Solution:
        gram = self.information(weights, columns, start)
        factor = Cholesky.of(gram)
        slopes, status = factor.solve(self._moments[:, columns] @ weights.T), Status.SINGULAR * factor.singular
        return Solution(slopes, gram, start, np.zeros(len(weights)), status)


class _Counts(Series):
    @cached_property
    def _totals(self) -> Floats:
        return self.by_place(self.problem.y[None])[0]

    @cached_property
    def informative(self) -> Floats:
        return ((self.effects.counts > 1) & (self._totals > 0)).astype(float)

    @cached_property
    def _moments(self) -> Floats:
        return self.by_place(self.X * self.problem.y)

    @cached_property
    def _table(self) -> Floats:
        """(1 + p + pairs, the most rows of a place, places): the offset, X and its products. Gaps have no mean."""
        place_of, counts = self.effects.place_of, self.effects.counts
        order = np.argsort(place_of, kind="stable")
        rows = np.vstack([self.effects.within(self.offset[None]), self.X, pair_products(self.X)])
        table = np.zeros((len(rows), counts.max(), self.places))
        table[0] = -np.inf
        table[:, np.arange(len(order)) - np.repeat(np.cumsum(counts) - counts, counts), place_of[order]] = rows[
            :, order
        ]
        return table

    @np.errstate(divide="ignore")
    def place_effects(self, rest: Floats) -> Floats:
        centre = self.effects.place_means(rest[None])[0]
        sums = self.by_place(np.exp(rest - centre[self.effects.place_of])[None])[0]
        return np.maximum(np.log(self._totals), _LOG_OF_NOTHING) - np.log(sums) - centre

    def information(self, weights: Floats, columns: Integers, slopes: Floats) -> Floats:
        return self._evaluate(weights, slopes, columns).curvature

    def _solve(self, weights: Floats, columns: Integers, start: Floats, tolerance: float) -> Solution:
        # The solver only asks the windows for their weights and their sums.
        windows = Windows(
            [Block(0, weights, Observations.of(self._moments[:0, columns], self._totals[columns]))], len(weights)
        )
        controls = Controls(np.abs(self.X).max(axis=1), tolerance=tolerance)
        solution = newton(partial(self._evaluate_windows, columns=columns), windows, start, controls)
        if not solution.fitted.all():
            spread = unpack(self._table[1 + self.slopes :].sum(axis=1)[:, columns] @ weights.T)
            return replace(solution, status=np.where(Cholesky.of(spread).singular, Status.SINGULAR, solution.status))
        return solution

    def _evaluate_windows(self, windows: Windows, slopes: Floats, columns: Integers) -> Evaluation:
        return self._evaluate(windows.blocks[0].weights, slopes, columns)

    def _evaluate(self, weights: Floats, slopes: Floats, columns: Integers) -> Evaluation:
        """Σ w (y'Xβ - total · ln Σ exp(offset + x'β)), over the places."""
        p, count, periods = self.slopes, len(weights), self._table.shape[1]
        gradient = self._moments[:, columns] @ weights.T
        value, curvature = np.einsum("ib,ib->b", slopes, gradient), np.zeros((p, p, count))
        step = max(BLOCK_ELEMENTS // (count * periods), 1)
        for part in (slice(start, start + step) for start in range(0, len(columns), step)):
            table, events = self._table.take(columns[part], axis=2), weights[:, part] * self._totals[columns[part]]
            flat = table.reshape(len(table), -1)
            shares = slopes.T @ flat[1 : 1 + p] + flat[0]
            shares = np.exp(shares.clip(-300.0, 300.0, out=shares), out=shares).reshape(count, periods, -1)
            sums = shares.sum(axis=1)
            value -= np.vecdot(events, np.log(sums))
            means = np.einsum("itm,btm->bim", table[1 : 1 + p], shares) * (np.sqrt(events) / sums)[:, None]
            shares *= (events / sums)[:, None]
            expected = flat[1:] @ shares.reshape(count, -1).T
            gradient -= expected[:p]
            curvature += unpack(expected[p:]) - (means @ means.transpose(0, 2, 1)).transpose(1, 2, 0)
        return Evaluation(value, gradient, curvature)
