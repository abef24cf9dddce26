"""Kernel-weighted sums at one bandwidth, which backfitting takes again and again; and the windows that cannot serve."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gwcore._estimation.problem import Model, Problem
from gwcore._estimation.status import Status
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.linalg import SINGULAR_PIVOT
from gwcore._spatial.bandwidths import Bandwidth, Global, measured
from gwcore._spatial.kernels import NEGLIGIBLE_WEIGHT
from gwcore._spatial.neighbourhoods import Places

SINGLE_PRECISION_FROM = 300
"""With more rows, weights are kept to seven digits, which halves their memory and the time of a product."""
_KEPT_WEIGHTS = 180_000_000
"""For all terms together. Weights that do not fit are worked out again at each use."""
_SMALLEST_WEIGHT = 1e-20

_WeightBlock = tuple[Integers, Integers | slice, NDArray[np.floating[Any]]]


class Smoother:
    def __init__(self, model: Model, bandwidth: Bandwidth, places: Places | None, room: int) -> None:
        self.model, self.bandwidth = model, bandwidth
        self.places = model.space.places() if places is None else places
        self.radius = np.full(len(self.places), np.inf)
        self.size, self._reach = 0, bandwidth
        self._kept: list[_WeightBlock] = []
        self._rest: list[Integers] = []
        if not isinstance(bandwidth, Global):
            for block in self._blocks(np.arange(len(self.places))):
                if self.size + block[2].size <= room:
                    self._kept.append(block)
                    self.size += block[2].size
                else:
                    self._rest.append(block[0])
            if places is None:
                self._reach = measured(self.radius)  # which saves ranking the distances again

    def __call__(self, values: Floats) -> Floats:
        """From (rows, columns) to (places, columns)."""
        sums = np.empty((len(self.places), values.shape[1]), values.dtype)
        if isinstance(self.bandwidth, Global):
            sums[:] = values.sum(axis=0)
        for targets, columns, weights in self._kept:
            sums[targets] = weights @ values[columns]
        for chosen in self._rest:
            for targets, columns, weights in self._blocks(chosen):
                sums[targets] = weights @ values[columns]
        return sums

    def _blocks(self, chosen: Integers) -> Iterator[_WeightBlock]:
        n = len(self.model.space)
        precision: type[np.floating[Any]] = np.float32 if n > SINGLE_PRECISION_FROM else np.float64
        for tile in self.model.space.tiles(self.model.kernel, [self._reach], self.places[chosen]):
            targets, weights = chosen[tile.targets], tile.weights().astype(precision, copy=False)
            self.radius[targets] = np.sqrt(tile.squared_radii[0])
            if self.model.kernel.reach > 1:
                weights[weights < _SMALLEST_WEIGHT] = 0.0  # their products would be denormal, and slow
            if len(tile.columns) < 0.8 * n:
                yield targets, tile.columns, weights
            else:
                # Multiplying by a few zeros is cheaper than gathering nearly all the rows.
                spread = np.zeros((len(targets), n), precision)
                spread[:, tile.columns] = weights
                yield targets, slice(None), spread


class Smoothers:
    """Hands out each term's smoother, and keeps those of the last request for the next."""

    def __init__(self, model: Model, places: Places | None = None) -> None:
        self._model, self._places = model, places
        self._known: dict[Bandwidth, Smoother] = {}

    def at(self, bandwidths: Sequence[Bandwidth]) -> list[Smoother]:
        known = self._known = {bandwidth: kept for bandwidth, kept in self._known.items() if bandwidth in bandwidths}
        budget = _KEPT_WEIGHTS if self._places is None else _KEPT_WEIGHTS // 3
        for bandwidth in sorted(set(bandwidths) - set(known), key=float):
            room = budget - sum(smoother.size for smoother in known.values())
            known[bandwidth] = Smoother(self._model, bandwidth, self._places, room)
        return [known[bandwidth] for bandwidth in bandwidths]


def fault_columns(problem: Problem, term: int) -> Floats:
    """(n, 5): 1, x, x², and whether the row's likelihood resists an endless rise, and an endless fall, of the term."""
    x, y, outcomes = problem.X[term], problem.y, problem.family.outcomes
    full = (y > 0) & (0 in outcomes) if problem.trials is None else y == problem.trials
    side = np.sign(x) * (1.0 * full - ((y == 0) & (1 in outcomes)))
    return np.column_stack([np.ones(len(x)), x, x * x, (x != 0) & (side <= 0), (x != 0) & (side >= 0)])


def window_faults(problem: Problem, term: int, sums: Floats, *, own_weight: float = 1.0) -> Integers:
    """Each window's status, from its sums of `fault_columns`. A constant predictor cannot be told from an intercept."""
    weight, total, squares, rise, fall = sums
    if problem.stabilise:
        return np.where(weight > NEGLIGIBLE_WEIGHT, Status.OK, Status.TOO_FEW_NEIGHBOURS)
    faults = [
        weight <= own_weight + NEGLIGIBLE_WEIGHT,
        (squares * weight - total**2 <= SINGULAR_PIVOT * squares * weight) & (term > 0),
        np.minimum(rise, fall) <= NEGLIGIBLE_WEIGHT,
    ]
    return np.select(faults, [Status.TOO_FEW_NEIGHBOURS, Status.SINGULAR, Status.NO_FINITE_ESTIMATE], Status.OK)
