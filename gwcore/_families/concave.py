"""The cheap way to the one maximum of a canonical family. Most windows need no damping."""

from abc import abstractmethod
from functools import partial

import numpy as np

from gwcore._estimation.solver import Controls, Evaluation, Solution, plain_newton
from gwcore._estimation.windows import Block, Windows
from gwcore._families.base import Family
from gwcore._numerics.arrays import Floats
from gwcore._numerics.linalg import Cholesky, unpack


class ConcaveFamily(Family):
    """Subclasses that are not `canonical` are left to the damped solver, as are steps that someone observes."""

    @abstractmethod
    def evaluate(self, windows: Windows, parameters: Floats, *, guarded: bool = True) -> Evaluation:
        """Unless `guarded`, it may overflow, and its value may be left out."""

    def solve(self, windows: Windows, start: Floats, controls: Controls) -> Solution:
        return self._solve_from(start, windows, start, controls)

    def solve_cold(self, windows: Windows, start: Floats, controls: Controls) -> Solution:
        if self.canonical and all(block.data.y.ndim == 1 for block in windows.blocks):
            return self._solve_from(self._shared_step(windows, start, controls), windows, start, controls)
        return self.solve(windows, start, controls)

    def _solve_from(self, guess: Floats, windows: Windows, start: Floats, controls: Controls) -> Solution:
        if controls.observe or not self.canonical:
            return super().solve(windows, start, controls)
        solution = plain_newton(partial(self.evaluate, guarded=False), windows, guess, controls)
        if (left := ~solution.fitted).any():
            solution.put(left, super().solve(windows.take(left), start[:, left], controls))
        return solution

    def _shared_step(self, windows: Windows, start: Floats, controls: Controls) -> Floats:
        """Newton's step from each tile's mean start. There its windows share the rows' means, so one product does."""

        def sums(block: Block, centres: Floats) -> Floats:
            data, eta = block.data, block.data.linear(centres[:, 0])
            extra = 1.0 if data.trials is None else data.trials
            scores, weights = self.score(data.y, eta, extra), self.working_weights(eta, extra)
            return np.concatenate([data.X * scores, data.products * weights]) @ block.weights.T

        centres, terms = np.empty(start.shape), len(start)
        for first, count in {(block.start, len(block.weights)) for block in windows.blocks}:
            centres[:, first : first + count] = start[:, first : first + count].mean(axis=1, keepdims=True)
        totals = windows.total(sums, centres)
        found = Evaluation(np.zeros(windows.size), totals[:terms], unpack(totals[terms:]))
        found = found.penalised(centres, controls.prior)
        return centres + Cholesky.of(found.curvature).solve(found.gradient)
