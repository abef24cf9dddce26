"""Ridge and lasso at each place, and their leave-one-out error."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gwcore._estimation.batches import Chunk, Layout, gather
from gwcore._estimation.local import Estimates, Options, batch_windows, diagnose, information_roots, map_places
from gwcore._estimation.problem import Model, Problem
from gwcore._estimation.solver import TOLERANCE, Solution
from gwcore._estimation.status import Caution
from gwcore._estimation.windows import Windows
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.linalg import Cholesky, quadratic_form, sandwich
from gwcore._numerics.parallel import Runner
from gwcore._remedies.penalties import as_prior, strengths_to_try
from gwcore._spatial.bandwidths import Bandwidth, Global

_PATH_TOLERANCE = 0.03
"""The last Newton step is taken, so this leaves well under 0.001 in a linear predictor."""


@dataclass(frozen=True)
class Penalty:
    name: str
    strength: float | None = None

    def candidates(self, problem: Problem) -> Floats:
        return strengths_to_try(problem, self.name) if self.strength is None else np.array([float(self.strength)])

    def path(self, layout: Layout, bandwidth: Bandwidth, runner: Runner) -> Floats:
        """For each candidate, the deviance of the rows under fits that leave them out. Infinite if one has no fit."""
        chunks, problem = layout.chunks([bandwidth]), layout.model.problem
        losses = gather(chunks, runner.map(partial(_path_in_chunk, penalty=self), chunks, runner.share(bandwidth)))
        return np.nan_to_num(losses.mean(axis=1) * len(problem), nan=np.inf, posinf=np.inf)

    def score(self, layout: Layout, bandwidth: Bandwidth, runner: Runner) -> float:
        return float(self.path(layout, bandwidth, runner).min())

    def estimate(self, layout: Layout, bandwidth: Bandwidth, options: Options, runner: Runner) -> Estimates:
        """With no covariance: shrinkage biases an estimate, so its variance says little of its error."""
        if isinstance(bandwidth, Global) and not options.leave_out:
            problem = layout.model.problem
            return _estimates(problem, problem.global_windows(), layout.places.rows, self, options)
        return map_places(partial(_estimate_chunk, penalty=self, options=options), layout, bandwidth, runner)

    def solve(self, problem: Problem, windows: Windows, start: Floats, tolerance: float = TOLERANCE) -> Solution:
        assert self.strength is not None
        controls = replace(problem.controls(tolerance), prior=as_prior(self.name, self.strength, problem.terms))
        return problem.solve(windows, start, controls, cold_start=False)


@np.errstate(all="ignore")
def _path_in_chunk(model: Model, chunk: Chunk, bandwidth: Bandwidth, penalty: Penalty) -> Floats:
    problem, batches = model.problem, []
    for tiles in chunk.batches(model, [bandwidth]):
        windows, losses = batch_windows(problem, tiles, leave_out=True), []
        rows = np.concatenate([tile.own_rows for tile in tiles])
        start = np.repeat(problem.null_start[:, None], windows.size, axis=1)
        for strength in penalty.candidates(problem):
            solution = replace(penalty, strength=strength).solve(problem, windows, start, _PATH_TOLERANCE)
            start = np.where(solution.fitted, solution.parameters, start)
            deviance = problem.family.deviance(problem.y[rows], *problem.predictors(start, rows))
            losses.append(np.where(solution.fitted, deviance, np.nan))
        batches.append(losses)
    return np.concatenate(batches, axis=1)


def _estimate_chunk(model: Model, chunk: Chunk, bandwidth: Bandwidth, penalty: Penalty, options: Options) -> Estimates:
    parts = []
    for tiles in chunk.batches(model, [bandwidth]):
        windows = batch_windows(model.problem, tiles, leave_out=options.leave_out)
        rows = np.concatenate([tile.own_rows for tile in tiles])
        parts.append(_estimates(model.problem, windows, rows, penalty, options))
        parts[-1].radius = np.sqrt(np.concatenate([tile.squared_radii[0] for tile in tiles]))
    return Estimates.join(parts)


@np.errstate(all="ignore")
def _estimates(problem: Problem, windows: Windows, rows: Integers, penalty: Penalty, options: Options) -> Estimates:
    """A window for each of `rows`, or one for all. The hat matrix is that of the penalised, or the kept, terms."""
    solution = penalty.solve(problem, windows, np.repeat(problem.null_start[:, None], windows.size, axis=1))
    inverse = Cholesky.of(solution.curvature).inverse()
    variation = sandwich(inverse, problem.family.information(windows.squared(), solution.parameters))
    status, caution, culprit = diagnose(problem, windows, solution, np.einsum("iib->ib", variation))
    cured = caution == Caution.NEAR_SINGULAR
    caution[cured], culprit[cured] = Caution.NONE, -1
    own = np.arange(len(rows)) % windows.size
    parameters = np.where(solution.fitted, solution.parameters, np.nan)[:, own]
    (root,) = information_roots(problem, parameters, rows)
    missing = np.where(solution.fitted[own], 0.0, np.nan)
    influence, spread = (quadratic_form(matrix[:, :, own], root) + missing for matrix in (inverse, variation))
    return Estimates(
        parameters,
        np.full((problem.terms, *parameters.shape), np.nan),
        status[own],
        caution[own],
        culprit[own],
        np.full(len(rows), np.inf),
        influence / (1 + influence) if options.leave_out else influence,
        spread,
    )
