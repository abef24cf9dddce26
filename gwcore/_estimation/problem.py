"""A regression, checked and standardised; and the same with its geography."""

from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag
from scipy.special import chdtri

from gwcore._estimation.solver import TOLERANCE, Controls, Prior, Solution
from gwcore._estimation.status import Status
from gwcore._estimation.windows import BLOCK_ELEMENTS, Block, Observations, Windows
from gwcore._families import Family
from gwcore._frames import Names
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.parallel import Progress, Runner, one_blas_thread
from gwcore._spatial.kernels import NEGLIGIBLE_WEIGHT, Kernel
from gwcore._spatial.neighbourhoods import Space, Tile

SLOPE_PRIOR_SD = 2.5
INTERCEPT_PRIOR_SD = 10.0


@dataclass(frozen=True, eq=False)
class Scaling:
    """Predictors are centred on their medians, which an outlier cannot drag away, and divided by their deviations."""

    centre: Floats
    scale: Floats

    @classmethod
    def of(cls, X: Floats) -> "Scaling":
        return cls(np.median(X, axis=0) if X.size else np.zeros(0), X.std(axis=0))

    def design(self, X: Floats) -> Floats:
        """(terms, n), the intercept first."""
        design = np.ones((X.shape[1] + 1, len(X)))
        design[1:] = ((X - self.centre) / self.scale).T
        return design

    @property
    def to_user(self) -> Floats:
        """The matrix that takes standardised coefficients to the user's units."""
        matrix = np.diag(np.append(1.0, 1 / self.scale))
        matrix[0, 1:] = -self.centre / self.scale
        return matrix


@dataclass(frozen=True, eq=False)
class Problem:
    """`X` and `Z` are the standardised designs, (terms, n), of the main and the zero part."""

    family: Family
    X: Floats
    Z: Floats | None
    y: Floats
    offset: Floats | None
    scalings: tuple[Scaling, ...]
    stabilise: bool = False
    trials: Floats | None = None
    names: Names = field(default_factory=Names)

    def __len__(self) -> int:
        return len(self.y)

    @cached_property
    def design(self) -> Floats:
        """Both parts' terms, in the order of the coefficients."""
        return self.X if self.Z is None else np.concatenate([self.X, self.Z])

    @property
    def terms(self) -> int:
        return len(self.design)

    @property
    def term_names(self) -> tuple[str, ...]:
        parts = [("", self.names.X, self.X)] + ([] if self.Z is None else [("zero_", self.names.X_zero, self.Z)])
        return tuple(
            prefix + name
            for prefix, columns, design in parts
            for name in ("intercept", *(columns or (f"x{number}" for number in range(1, len(design)))))
        )

    @cached_property
    def intercepts(self) -> list[int]:
        return [0] if self.Z is None else [0, len(self.X)]

    @cached_property
    def to_user(self) -> Floats:
        return block_diag(*(scaling.to_user for scaling in self.scalings))

    @cached_property
    def exposure(self) -> Floats:
        """What each row's mean is proportional to."""
        if self.trials is not None:
            return self.trials
        return np.ones(len(self)) if self.offset is None else np.exp(self.offset)

    @cached_property
    def null_start(self) -> Floats:
        """The parameters of a model with no predictors, roughly."""
        start = np.append(np.zeros(self.terms), self.family.ancillary_start)
        start[0] = self.family.link(self.y.sum() / self.exposure.sum())
        return start

    @cached_property
    def prior(self) -> Prior | None:
        """Slopes around 0, intercepts around `null_start`. A Gaussian's is in units of the error's deviation."""
        if not self.stabilise:
            return None
        precision = np.append(np.full(self.terms, SLOPE_PRIOR_SD**-2), np.zeros(self.family.ancillary))
        precision[self.intercepts] = INTERCEPT_PRIOR_SD**-2
        return Prior(self.null_start, precision)

    @cached_property
    def _extent(self) -> Floats:
        return np.append(np.abs(self.design).max(axis=1), np.ones(self.family.ancillary))

    @cached_property
    def least_loss(self) -> float:
        """A sum of squares below this is rounding error, which must not look significant or choose between models."""
        return max(1e-24 * float(np.square(self.y).sum()), 1e-300) if self.family.estimates_scale else -np.inf

    def log_likelihood(self, loss: Floats) -> Floats:
        """What the criteria weigh, from the sum of the rows' losses.

        With trials, a deviance D beyond c, the 95th percentile of chi-square on n, counts as c + n ln(D/c). That is
        the likelihood of a model that estimates its scale, so that overdispersion does not pass for local variation.
        """
        if self.trials is not None:
            chance, deviance = chdtri(len(self), 0.05), 2 * (loss - self._saturated_loss)
            beyond = len(self) * np.log(np.maximum(deviance / chance, 1.0))
            return -self._saturated_loss - (np.minimum(deviance, chance) + beyond) / 2
        return self.family.total_log_likelihood(np.maximum(loss, self.least_loss), len(self))

    @cached_property
    def _saturated_loss(self) -> float:
        anywhere = self.y, np.zeros(len(self)), self.exposure
        return float((self.family.loss(*anywhere) - self.family.deviance(*anywhere) / 2).sum())

    def controls(self, tolerance: float = TOLERANCE) -> Controls:
        return Controls(self._extent, self.prior, tolerance)

    def observations(self, rows: Integers | None = None, y: Floats | None = None) -> Observations:
        """Some of the rows; `y`, (windows, those rows), replaces their response."""
        X, own_y, offset, Z = (
            values if values is None or rows is None else values.take(rows, axis=-1)
            for values in (self.X, self.y, self.offset, self.Z)
        )
        assert X is not None and own_y is not None
        data = Observations.of(X, own_y if y is None else y, offset, Z)
        data.trials = self.trials if self.trials is None or rows is None else self.trials[rows]
        return data

    def predictors(self, parameters: Floats, rows: Integers | slice = slice(None)) -> tuple[Floats, Floats]:
        """The family's `eta` and `extra` of some rows, each under its own column of `parameters`."""
        eta = np.einsum("ib,ib->b", parameters[: len(self.X)], self.X[:, rows])
        extra = self.family.extra(parameters, None if self.Z is None else self.Z[:, rows])
        if self.trials is not None:
            extra = self.trials[rows]
        return (eta if self.offset is None else eta + self.offset[rows]), extra

    def solve(
        self, windows: Windows, start: Floats, controls: Controls, *, cold_start: bool = True, pooled: bool = False
    ) -> Solution:
        """Fits the windows that have more rows than coefficients; with a prior, one row will do."""
        family = self.family.pooled if pooled else self.family
        solve = family.solve_cold if cold_start else family.solve
        needed = 1 if self.stabilise else self.terms + 1
        enough = windows.weight_sums >= needed
        if not enough.all():
            enough[~enough] = windows.take(~enough).count(NEGLIGIBLE_WEIGHT) >= needed
        with np.errstate(all="ignore"):
            if enough.all():
                return solve(windows, start, controls)
            solution = Solution.unsolved(start, Status.TOO_FEW_NEIGHBOURS)
            if enough.any():
                solution.put(enough, solve(windows.take(enough), start[:, enough], controls))
        return solution

    def global_windows(self, responses: Floats | None = None) -> Windows:
        """Weights of 1: one window, or one for each of `responses`, (draws, n)."""
        count = 1 if responses is None else len(responses)
        return Windows.dense(np.ones((count, len(self))), self.observations(y=responses))

    def solve_global(self, responses: Floats | None = None) -> Solution:
        windows = self.global_windows(responses)
        return self.solve(windows, np.repeat(self.null_start[:, None], windows.size, 1), self.controls(), pooled=True)

    @cached_property
    def global_solution(self) -> Solution:
        return self.solve_global()

    def starts(self, solution: Solution | None = None) -> Floats:
        """Where local fits set out from: the global estimate, if there is one. (parameters, responses)."""
        solution = solution or self.global_solution
        return np.where(solution.fitted, solution.parameters, self.null_start[:, None])


@dataclass(frozen=True, eq=False)
class Model:
    """A problem with its geography: all that a worker needs, whatever the bandwidth."""

    problem: Problem
    space: Space
    kernel: Kernel

    def runner(self, executor: Executor | None = None, progress: Progress | None = None) -> Runner:
        """Runs tasks on this model. The global fit is made first, so that workers need not each repeat it."""
        with one_blas_thread:
            self.problem.starts()
        return Runner(self, executor, progress)


def tile_windows(
    tile: Tile, data: Observations, which: int = 0, *, leave_out: bool = False, responses: Floats | None = None
) -> Windows:
    """A tile's windows at one of its bandwidths, over `data` in the order of its columns.

    With `responses`, (draws, the tile's columns), there is a window for each draw and target, targets running fastest.
    """
    targets, width = len(tile.targets), int(tile.widths[which])
    if responses is not None:
        weights, data = tile.weights(which, leave_out=leave_out), data.part(slice(0, width))
        data.y = np.repeat(responses[:, :width], targets, axis=0)
        return Windows.dense(np.tile(weights, (len(responses), 1)), data)
    step = -(-width // -(-width * targets // BLOCK_ELEMENTS))
    parts = (slice(start, min(start + step, width)) for start in range(0, width, step))
    blocks = [Block(0, tile.weights(which, leave_out=leave_out, part=part), data.part(part)) for part in parts]
    return Windows(blocks, targets)


def null_model(problem: Problem) -> tuple[Floats, Floats]:
    """`eta` and `extra` of the global model with intercepts only. At an infinite estimate, their limit."""
    Z = None if problem.Z is None else problem.Z[:1]
    null = Problem(problem.family, problem.X[:1], Z, problem.y, problem.offset, (), trials=problem.trials)
    parameters = null.null_start[:, None] if problem.family.canonical else null.global_solution.parameters
    return null.predictors(np.repeat(parameters, len(problem), axis=1))
