"""The one Newton solver, for a batch of windows that each converge in their own time.

Convergence is judged by the step's effect on the linear predictor, and this settles separation too. Were the estimate
infinite, every Newton step would move some row's predictor by 1 or more; a smaller step δ gives multipliers
w(y - μ - a x'δ) that sum the rows to zero with the signs of the residuals, which proves that no separating direction
exists. So a window that converges has a finite estimate, however large.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gwcore._estimation.status import Status
from gwcore._estimation.windows import Windows
from gwcore._numerics.arrays import Flags, Floats, Integers
from gwcore._numerics.linalg import Cholesky, add_diagonal

TOLERANCE = 1e-7
"""On the last step's largest change in a linear predictor. That step is taken, so the error left is its square."""
MAX_ITERATIONS = 100
_FLAT = 1e-14
"""A gain below this share of the objective is lost in rounding."""
_FLAT_IF_SINGULAR = 1e-10
"""Once the curvature is singular the steps only creep, and the gain stops falling."""
_FLAT_STEPS = 3
_SHRINK = 0.7
"""An undamped step must be at most this share of the one before."""


@dataclass(frozen=True, eq=False)
class Prior:
    """Independent normal priors, one for each parameter."""

    mean: Floats
    precision: Floats

    def leading(self, count: int) -> "Prior":
        return Prior(self.mean[:count], self.precision[:count])

    def applied(self, found: "Evaluation", parameters: Floats) -> "Evaluation":
        away = parameters - self.mean[:, None]
        pull = away * self.precision[:, None]
        value = found.value - 0.5 * np.einsum("ib,ib->b", away, pull)
        return Evaluation(value, found.gradient - pull, add_diagonal(found.curvature, self.precision))


@dataclass(eq=False)
class Evaluation:
    """A weighted log-likelihood (up to a constant), its gradient, and minus its Hessian. The batch is last."""

    value: Floats
    gradient: Floats
    curvature: Floats

    def penalised(self, parameters: Floats, prior: Prior | None) -> "Evaluation":
        return self if prior is None else prior.applied(self, parameters)


@dataclass(eq=False)
class Solution:
    """Where a window has no fit, `parameters` is the last iterate."""

    parameters: Floats
    """(parameters, windows)."""
    curvature: Floats
    """With the prior's."""
    measured_at: Floats
    """Where `curvature` and `value` were taken: the iterate before the last."""
    value: Floats
    status: Integers

    @property
    def fitted(self) -> Flags:
        return self.status <= Status.STABILISED

    def put(self, where: Flags | Integers, other: "Solution", chosen: Flags | Integers | slice = slice(None)) -> None:
        self.parameters[:, where] = other.parameters[:, chosen]
        self.curvature[:, :, where] = other.curvature[:, :, chosen]
        self.measured_at[:, where] = other.measured_at[:, chosen]
        self.value[where] = other.value[chosen]
        self.status[where] = other.status[chosen]

    @classmethod
    def unsolved(cls, start: Floats, status: Status) -> "Solution":
        count, size = start.shape
        curvature, value = np.zeros((count, count, size)), np.full(size, -np.inf)
        return cls(start.copy(), curvature, start.copy(), value, np.full(size, status.value))


@dataclass(frozen=True, eq=False)
class Controls:
    extent: Floats
    """For each parameter, the most that a unit change in it moves any row's linear predictor."""
    prior: Prior | None = None
    tolerance: float = TOLERANCE
    observe: Callable[[Floats, Floats], None] | None = None
    """Is shown each accepted iterate and the share of the Newton step that led to it."""

    def leading(self, count: int) -> "Controls":
        return Controls(self.extent[:count], self.prior and self.prior.leading(count), self.tolerance)


def newton(
    evaluate: Callable[[Windows, Floats], Evaluation],
    windows: Windows,
    start: Floats,
    controls: Controls,
    *,
    concave: bool = True,
    floor: Floats | None = None,
) -> Solution:
    """Maximises from `start`, (parameters, windows), keeping each parameter at or above its `floor`.

    A window whose objective has gone flat while its steps stay long is given NO_FINITE_ESTIMATE.
    """
    solution = Solution.unsolved(start, Status.NOT_CONVERGED)
    state = _Iterates.at(start, windows.weight_sums)
    for _ in range(MAX_ITERATIONS):
        trial = state.trial(floor)
        found = evaluate(windows, trial).penalised(trial, controls.prior)
        accepted = state.judge(trial, found.value)
        if controls.observe and accepted.all():
            controls.observe(trial, state.share)
        step, regular = _direction(found, concave)
        converged, lost = state.turn(accepted, step, found.gradient, regular, controls)
        done = converged | lost
        if done.any():
            status = np.where(converged, Status.OK, Status.NO_FINITE_ESTIMATE)
            status[lost & ~accepted] = Status.NOT_CONVERGED
            ended = np.where(converged, state.trial(floor), state.point)
            latest = Solution(ended, found.curvature, state.point, state.value, status)
            if len(done) == len(solution.status) and done.all():
                return latest
            solution.put(state.windows[done], latest, done)
            if done.all():
                return solution
            windows, state = windows.take(~done), state.take(~done)
    solution.parameters[:, state.windows] = state.point
    solution.value[state.windows] = state.value
    return solution


def plain_newton(
    evaluate: Callable[[Windows, Floats], Evaluation], windows: Windows, start: Floats, controls: Controls
) -> Solution:
    """Full steps for as long as they shrink. The other windows are left NOT_CONVERGED, for `newton`.

    A concave objective has one maximum, however it is reached, so `evaluate` needs no value and no guard on overflow.
    That saves a fifth to a third of a binomial search.
    """
    solution = Solution.unsolved(start, Status.NOT_CONVERGED)
    active, point, longest = np.arange(windows.size), start, np.full(windows.size, np.inf)
    while True:
        found = evaluate(windows, point).penalised(point, controls.prior)
        step, regular = _direction(found, concave=True)
        length = np.where(regular, controls.extent @ np.abs(step), np.inf)
        converged, ended = length <= controls.tolerance, point + step
        if converged.any():
            latest = Solution(ended, found.curvature, point, found.value, np.full(len(active), Status.OK.value))
            if len(active) == len(solution.status) and converged.all():
                return latest
            solution.put(active[converged], latest, converged)
        going = ~converged & (length < longest)
        if not going.any():
            return solution
        windows, active, point, longest = windows.take(going), active[going], ended[:, going], _SHRINK * length[going]


@dataclass(eq=False)
class _Iterates:
    """The state of the windows still being solved."""

    windows: Integers
    point: Floats
    value: Floats
    step: Floats
    share: Floats
    flat_steps: Integers
    weight: Floats

    @classmethod
    def at(cls, start: Floats, weight: Floats) -> "_Iterates":
        size = len(weight)
        value, flat_steps = np.full(size, -np.inf), np.zeros(size, dtype=np.intp)
        return cls(np.arange(size), start, value, np.zeros(start.shape), np.ones(size), flat_steps, weight)

    def take(self, chosen: Flags) -> "_Iterates":
        return _Iterates(*(values[..., chosen] for values in vars(self).values()))

    def trial(self, floor: Floats | None) -> Floats:
        trial = self.point + self.share * self.step
        return trial if floor is None else np.maximum(trial, floor[:, None])

    def judge(self, trial: Floats, value: Floats) -> Flags:
        """Moves to the trial points that are no worse, and shortens the step to the others."""
        scale = np.abs(self.value) + self.weight
        accepted = np.isfinite(value) & (value >= self.value - 1e-11 * scale)
        if accepted.all():
            self.point, self.value = trial, value
        else:
            shrink = np.where(value > self.value - scale, 0.5, 0.1)
            self.share = np.where(accepted, self.share, self.share * shrink)
            self.point, self.value = np.where(accepted, trial, self.point), np.where(accepted, value, self.value)
        return accepted

    def turn(
        self, accepted: Flags, step: Floats, gradient: Floats, regular: Flags, controls: Controls
    ) -> tuple[Flags, Flags]:
        """Takes up the new Newton steps. Returns who has converged, and who never will."""
        length = controls.extent @ np.abs(step)
        gain = np.einsum("ib,ib->b", step, gradient)
        flat = accepted & ~(gain > np.where(regular, _FLAT, _FLAT_IF_SINGULAR) * (np.abs(self.value) + self.weight))
        converged = accepted & regular & (length <= np.where(flat, 1e-3, 0.0) + controls.tolerance)
        # A step from a nearly singular system can be absurd, and halving it would take for ever.
        longest = 10 + 2 * (controls.extent @ np.abs(self.point))
        self.step = np.where(accepted, step, self.step)
        self.share = np.where(accepted, np.minimum(longest / length, 1.0), self.share)
        self.flat_steps = self.flat_steps + flat
        stuck = ~accepted & ((self.share < 1e-12) | (self.value == -np.inf))
        return converged, ~converged & (stuck | (self.flat_steps >= _FLAT_STEPS))


def _direction(found: Evaluation, concave: bool) -> tuple[Floats, Flags]:
    """Newton's step, and whether the curvature was positive definite. Elsewhere the step still leads uphill."""
    factor = Cholesky.of(found.curvature)
    step, irregular = factor.solve(found.gradient), factor.singular
    if not concave and irregular.any():
        mend = irregular & np.isfinite(found.curvature).all(axis=(0, 1))
        values, vectors = np.linalg.eigh(found.curvature[:, :, mend].transpose(2, 0, 1))
        values = np.abs(values) + 1e-12 * np.abs(values).max(axis=1, keepdims=True)
        along = np.einsum("bik,ib->bk", vectors, found.gradient[:, mend]) / values
        step[:, mend] = np.einsum("bik,bk->ib", vectors, along)
    return step, ~irregular
