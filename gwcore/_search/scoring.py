"""Scores many bandwidths, for many responses, in one pass over the places."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gwcore._estimation.batches import BATCH_ELEMENTS, Chunk, Layout
from gwcore._estimation.criteria import information_criterion
from gwcore._estimation.local import expected_information, leverage
from gwcore._estimation.problem import Model, Problem, tile_windows
from gwcore._estimation.solver import TOLERANCE, Solution
from gwcore._estimation.status import Status
from gwcore._estimation.windows import Windows
from gwcore._numerics.arrays import Flags, Floats, Integers
from gwcore._numerics.linalg import Cholesky
from gwcore._numerics.parallel import Runner
from gwcore._spatial.bandwidths import Bandwidth
from gwcore._spatial.neighbourhoods import Tile

_WINDOWS_PER_GROUP = 500
"""Bandwidths are solved together until they make this many windows. With fewer, Python's overhead is most of the cost;
with more, starts are worse and effort goes on bandwidths that are already known to fail."""


@dataclass(frozen=True, eq=False)
class ScoreRequest:
    """Which responses to fit at which bandwidths."""

    bandwidths: Sequence[Bandwidth]
    """Widest first."""
    wanted: Flags
    """(bandwidths, responses)."""
    responses: Floats | None = None
    """(responses, n); None is the problem's own."""
    leave_out: bool = False
    """If so the loss is the squared error of prediction, and otherwise the family's."""
    tolerance: float = TOLERANCE
    exhaustive: bool = False
    """Whether to go on to narrower bandwidths after one has failed."""
    cold_start: bool = False
    """Whether to start as a final fit does, and not from the last bandwidth's estimates."""


@dataclass(frozen=True, eq=False)
class PlaceScores:
    """(bandwidths, responses, places), NaN where there is no fit; `parameters` has one more axis in front."""

    loss: Floats
    influence: Floats
    parameters: Floats
    radius: Floats
    """(bandwidths, places)."""

    @classmethod
    def empty(cls, count: int, shape: tuple[int, ...]) -> "PlaceScores":
        return cls(*(np.full(size, np.nan) for size in (shape, shape, (count, *shape), shape[::2])))


def run_request(layout: Layout, request: ScoreRequest, starts: Floats, runner: Runner) -> PlaceScores:
    """`starts` broadcasts to (parameters, bandwidths, responses, places); a single one is carried down the list."""
    chunks, request = layout.chunks(request.bandwidths), replace(request, wanted=request.wanted.copy())
    tasks = [(chunk, starts if starts.shape[-1] == 1 else starts[..., chunk.positions]) for chunk in chunks]
    outcome = PlaceScores.empty(len(starts), (*request.wanted.shape, len(layout.places)))
    for chunk, part in zip(chunks, runner.map(_score_chunk, tasks, runner.share(request)), strict=True):
        for name, values in vars(part).items():
            getattr(outcome, name)[..., chunk.positions] = values
    return outcome


def criterion_scores(problem: Problem, criterion: str, loss: Floats, trace: Floats) -> Floats:
    """From sums over the places. Infinite where one has no fit, or tr S >= n - 2."""
    n, family, scores = len(problem), problem.family, np.maximum(loss, problem.least_loss)
    if criterion != "cv":
        parameters = trace + family.dispersion_cost(trace, problem.terms)
        scores = information_criterion(criterion, problem.log_likelihood(loss), parameters, n)
    return np.where((trace < n - 2 - 1e-9) & np.isfinite(scores), scores, np.inf)


def _score_chunk(model: Model, task: tuple[Chunk, Floats], request: ScoreRequest) -> PlaceScores:
    chunk, starts = task
    scorer = _ChunkScorer(model.problem, request, starts, chunk.places.rows)
    for tiles in chunk.batches(model, request.bandwidths, max(int(request.wanted.sum(axis=1).max()), 1)):
        scorer.descend(tiles)
    return scorer.outcome


class _ChunkScorer:
    def __init__(self, problem: Problem, request: ScoreRequest, starts: Floats, rows: Integers) -> None:
        self.problem, self.request, self.rows = problem, request, rows
        # Shared by the chunks of one process: a failure in any of them spoils the score, so the others can stop.
        self.wanted = request.wanted
        self.outcome = PlaceScores.empty(len(starts), (*self.wanted.shape, len(rows)))
        self.carried = starts.shape[1] == 1 and not (request.cold_start or problem.family.quadratic)
        self.starts = np.broadcast_to(starts, (*starts.shape[:2], self.wanted.shape[1], len(rows))).copy()

    def descend(self, tiles: list[Tile]) -> None:
        """From the widest bandwidth down, a group of them at a time."""
        request = self.request
        for tile in tiles:
            self.outcome.radius[:, tile.targets] = np.sqrt(tile.squared_radii)
        data = [self.problem.observations(tile.columns) for tile in tiles]
        for group in self._groups(tiles):
            parts, indices = [], []
            for which, draws in group:
                for tile, observed in zip(tiles, data, strict=True):
                    own = None if request.responses is None else request.responses[np.ix_(draws, tile.columns)]
                    parts.append(tile_windows(tile, observed, which, leave_out=request.leave_out, responses=own))
                    first = (which * self.wanted.shape[1] + draws[:, None]) * len(self.rows)
                    indices.append((first + tile.targets).ravel())
            self._solve(Windows.join(parts), np.concatenate(indices))

    def _groups(self, tiles: list[Tile]) -> Iterator[list[tuple[int, Integers]]]:
        """Bandwidths, each with the responses that still want it."""
        targets = sum(len(tile.targets) for tile in tiles)
        elements = sum(len(tile.targets) * tile.widths for tile in tiles)
        enough = _WINDOWS_PER_GROUP * (4 if self.problem.family.quadratic else 1)
        group: list[tuple[int, Integers]] = []
        windows = weights = 0
        for which in range(len(self.wanted)):
            if len(draws := self.wanted[which].copy().nonzero()[0]):
                group.append((which, draws))
                windows, weights = windows + len(draws) * targets, weights + len(draws) * np.asarray(elements)[which]
            if group and (windows >= enough or 2 * weights >= BATCH_ELEMENTS or which + 1 == len(self.wanted)):
                yield group
                group, windows, weights = [], 0, 0

    def _solve(self, windows: Windows, index: Integers) -> None:
        """`index` is each window's flat position in (bandwidths, responses, places)."""
        problem, request = self.problem, self.request
        which, draw, target = np.unravel_index(index, self.outcome.loss.shape)
        starts = self.starts.reshape(len(self.starts), -1).take(index % self.starts[0].size, axis=1)
        # A start carried down from a wider bandwidth is no nearer than a canonical family's first, cheap step leads.
        cold_start = request.cold_start or (self.carried and problem.family.canonical)
        solution = problem.solve(windows, starts, problem.controls(request.tolerance), cold_start=cold_start)
        loss, influence = self._measure(windows, solution, draw, self.rows[target])
        fitted = solution.fitted
        self.outcome.loss.reshape(-1)[index] = np.where(fitted, loss, np.nan)
        self.outcome.influence.reshape(-1)[index] = np.where(fitted, influence, np.nan)
        self.outcome.parameters.reshape(len(starts), -1)[:, index] = np.where(fitted, solution.parameters, np.nan)
        if self.carried:
            last = fitted & (which == which[-1])
            self.starts[:, 0, draw[last], target[last]] = solution.parameters[:, last]
        if not request.exhaustive and not fitted.all():
            self._give_up(solution.status, windows.weight_sums, which, draw)

    def _give_up(self, status: Integers, weight: Floats, which: Integers, draw: Integers) -> None:
        """Too few rows, a singular design and separation only get worse in a narrower window.

        A zero part may run off in wide windows and not in narrow ones, so there it takes many failures in small ones.
        """
        hopeless = (status >= Status.TOO_FEW_NEIGHBOURS) & (status <= Status.NO_FINITE_ESTIMATE)
        pair, size = which * self.wanted.shape[1] + draw, self.wanted.size
        if not self.problem.family.unimodal:
            small = hopeless & (weight < 2 * self.problem.terms)
            many = 3 * np.bincount(pair, small, size) > np.bincount(pair, minlength=size)
            hopeless &= (status <= Status.SINGULAR) | many[pair]
        failed = np.bincount(pair, hopeless, size).reshape(self.wanted.shape) > 0
        self.wanted &= ~np.logical_or.accumulate(failed, axis=0)

    @np.errstate(all="ignore")
    def _measure(self, windows: Windows, solution: Solution, draw: Integers, rows: Integers) -> tuple[Floats, Floats]:
        problem, request, family = self.problem, self.request, self.problem.family
        y = problem.y[rows] if request.responses is None else request.responses[draw, rows]
        eta, extra = problem.predictors(solution.parameters, rows)
        loss = np.square(y - family.mean(eta, extra)) if request.leave_out else family.loss(y, eta, extra)
        information, at = solution.curvature, solution.measured_at
        if not family.canonical:
            information, at = expected_information(problem, windows, solution.parameters), solution.parameters
        return loss, leverage(problem, Cholesky.of(information), at, rows, leave_out=request.leave_out)
