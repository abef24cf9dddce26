"""Huber's estimate and least absolute deviation at each place, their scale, and their leave-one-out error.

The scale is the median size of the errors with which least absolute deviation predicts each row from the others. So an
outlier can neither inflate the scale, and mask another, nor pull a fit towards itself and hide.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from gwcore._estimation.batches import Chunk, Layout, gather
from gwcore._estimation.local import Estimates, Options, batch_windows, estimate_places
from gwcore._estimation.problem import Model, Problem
from gwcore._estimation.solver import Controls
from gwcore._estimation.status import Caution, Status
from gwcore._estimation.windows import BLOCK_ELEMENTS
from gwcore._numerics.arrays import Floats
from gwcore._numerics.parallel import Runner
from gwcore._remedies.losses import huber, least_absolute
from gwcore._spatial.bandwidths import Bandwidth, Global
from gwcore._spatial.neighbourhoods import Tile

ROBUST_FITS = ("huber", "lad")
HUBER_THRESHOLD = 1.345
"""In scales. With normal errors, it keeps 95% of least squares' efficiency."""
_VARIANCE_RATIOS = {"huber": 1 / 0.95, "lad": np.pi / 2}
"""To least squares', with normal errors."""
_ROUGH, _EXACT = 3e-3, 1e-10
"""Tolerances, as shares of the response's spread."""


@dataclass(frozen=True)
class Robust:
    name: str
    scale: float = np.nan

    def score(self, layout: Layout, bandwidth: Bandwidth, runner: Runner) -> float:
        """Σ |y - fit|, each fit without its own row. An outlier adds the same to every bandwidth's score, or nearly."""
        parameters = Robust("lad").parameters(layout, bandwidth, runner, leave_out=True, tolerance=_ROUGH)
        errors = _errors(layout, parameters)
        if self.name == "huber" and np.isfinite(errors).all():
            scaled = replace(self, scale=_scale(layout.model.problem, errors))
            errors = _errors(layout, scaled.parameters(layout, bandwidth, runner, True, _ROUGH, parameters))
        return float(np.abs(errors).mean() * len(layout.model.problem))

    def scaled(self, layout: Layout, bandwidth: Bandwidth, runner: Runner) -> tuple["Robust", Floats]:
        """With its scale at a bandwidth, and each row's error in the response's units, less the fit's own share."""
        problem, alone = layout.model.problem, not isinstance(bandwidth, Global)
        spread = estimate_places(layout, bandwidth, Options(leave_out=alone), runner).spread * alone
        parameters = Robust("lad").parameters(layout, bandwidth, runner, alone)
        errors = _errors(layout, parameters) / np.sqrt(1 + _VARIANCE_RATIOS["lad"] * spread)
        # One fit for all rows passes through as many of them as it has terms.
        result = replace(self, scale=_scale(problem, errors if alone else np.sort(np.abs(errors))[problem.terms :]))
        if self.name == "huber":
            parameters = result.parameters(layout, bandwidth, runner, alone, starts=parameters)
            errors = _errors(layout, parameters) / np.sqrt(1 + _VARIANCE_RATIOS["huber"] * spread)
        return result, errors

    def variance(self, errors: Floats) -> float:
        """What stands for σ² in least squares' covariance: E ψ² / (E ψ')², or 1 / (2 f(0))² with f the density."""
        errors = errors[np.isfinite(errors)]
        if not len(errors):
            return np.nan
        if self.name == "huber":
            clipped = errors.clip(-HUBER_THRESHOLD * self.scale, HUBER_THRESHOLD * self.scale)
            variance = np.square(clipped).mean() / max((clipped == errors).mean(), 0.1) ** 2
        else:
            width = min(0.97 * len(errors) ** (-1 / 3), 0.4)  # Hall and Sheather's
            variance = (np.ptp(np.quantile(errors, [0.5 - width, 0.5 + width])) / (4 * width)) ** 2
        return float(max(variance, (0.1 * self.scale) ** 2))

    def estimate(self, layout: Layout, bandwidth: Bandwidth, options: Options, runner: Runner) -> Estimates:
        """Least squares at the same weights gives the covariance at unit scale, and says which windows cannot serve."""
        estimates = estimate_places(layout, bandwidth, options, runner)
        parameters = Robust("lad").parameters(layout, bandwidth, runner, options.leave_out)
        if self.name == "huber":
            parameters = self.parameters(layout, bandwidth, runner, options.leave_out, starts=parameters)
        lost = np.isnan(parameters[0]) & (estimates.status == Status.OK)
        estimates.status[lost], estimates.caution[lost] = Status.NOT_CONVERGED, Caution.NONE
        estimates.parameters = parameters
        for values in (estimates.covariance, estimates.influence, estimates.spread):
            values[..., lost] = np.nan
        return estimates

    def parameters(
        self,
        layout: Layout,
        bandwidth: Bandwidth,
        runner: Runner,
        leave_out: bool,
        tolerance: float = _EXACT,
        starts: Floats | None = None,
    ) -> Floats:
        """(terms, places), NaN where there is no fit. Huber's estimate needs `starts`."""
        count = len(layout.places)
        if isinstance(bandwidth, Global) and not leave_out:
            layout = Layout(layout.model, layout.places[:1])
        chunks = layout.chunks([bandwidth])
        tasks = [(chunk, None if starts is None else starts[:, chunk.positions]) for chunk in chunks]
        solve = partial(_solve_chunk, robust=self, leave_out=leave_out, tolerance=tolerance)
        with runner.stage(0.3):
            found = gather(chunks, runner.map(solve, tasks, runner.share(bandwidth)))
        return found[:, np.arange(count) % found.shape[1]]


def _errors(layout: Layout, parameters: Floats) -> Floats:
    problem, rows = layout.model.problem, layout.places.rows
    return problem.y[rows] - problem.predictors(parameters, rows)[0]


def _spread(problem: Problem) -> float:
    return float(np.median(np.abs(problem.y - np.median(problem.y))) or problem.y.std())


def _scale(problem: Problem, errors: Floats) -> float:
    """The deviation of normal errors with this median size. The floor serves where most rows are fitted exactly."""
    sizes = np.abs(errors[np.isfinite(errors)])
    return max(float(np.median(sizes) / ndtri(0.75)), 1e-6 * _spread(problem)) if len(sizes) else np.nan


@np.errstate(all="ignore")
def _solve_chunk(
    model: Model,
    task: tuple[Chunk, Floats | None],
    bandwidth: Bandwidth,
    robust: Robust,
    leave_out: bool,
    tolerance: float,
) -> Floats:
    (chunk, starts), problem, parts = task, model.problem, []
    for tiles in chunk.batches(model, [bandwidth]):
        windows = batch_windows(problem, tiles, leave_out=leave_out)
        if starts is None:
            plain = problem.solve(windows, np.zeros((problem.terms, windows.size)), problem.controls())
            found, slack = np.where(plain.fitted, plain.parameters, np.nan), tolerance * _spread(problem)
            for tile in tiles:
                _least_absolute_in(problem, tile, found[:, tile.targets[0] - tiles[0].targets[0] :], leave_out, slack)
        else:
            found = starts[:, np.concatenate([tile.targets for tile in tiles])]
            if (known := ~np.isnan(found[0])).any():
                controls = Controls(problem.controls().extent / robust.scale, tolerance=max(tolerance, 1e-7))
                solution = huber(windows.take(known), found[:, known], HUBER_THRESHOLD * robust.scale, controls)
                # A flat minimum is still one.
                found[:, known] = np.where(solution.status == Status.NOT_CONVERGED, np.nan, solution.parameters)
        parts.append(found)
    return np.concatenate(parts, axis=1)


def _least_absolute_in(problem: Problem, tile: Tile, found: Floats, leave_out: bool, slack: float) -> None:
    """Improves the leading columns of `found` in place, a few windows at a time."""
    weights, data = tile.weights(leave_out=leave_out), problem.observations(tile.columns[: tile.widths[0]])
    known, step = np.flatnonzero(~np.isnan(found[0, : len(weights)])), max(BLOCK_ELEMENTS // weights.shape[1], 1)
    for some in (known[first : first + step] for first in range(0, len(known), step)):
        found[:, some] = least_absolute(weights[some], data, found[:, some], slack)
