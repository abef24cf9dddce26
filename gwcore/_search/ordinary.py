"""The search of an ordinary model for one response or many, and the search of many responses at once."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gwcore._estimation.batches import Layout
from gwcore._estimation.local import estimate_global, with_prior
from gwcore._estimation.problem import Model
from gwcore._estimation.solver import TOLERANCE
from gwcore._numerics.arrays import Flags, Floats, Integers
from gwcore._numerics.linalg import Cholesky
from gwcore._numerics.parallel import Runner, Serial
from gwcore._search.driver import GridSearch, grid_for
from gwcore._search.interpolation import Interpolator, Scored
from gwcore._search.scoring import ScoreRequest, criterion_scores, run_request
from gwcore._search.thresholds import (
    CHEAP_REACH,
    EXHAUSTIVE_UP_TO,
    FINE_SEARCH_UP_TO,
    MODEST_PREDICTOR,
    SEARCH_TOLERANCE,
    SUBSAMPLE_ABOVE,
    SUBSAMPLE_MARGIN,
    SUBSAMPLE_PLACES,
    WINNER_TOLERANCE,
)
from gwcore._spatial.bandwidths import Bandwidth, Global

_WINDOWS_AT_ONCE = 4096


class OrdinarySearch(GridSearch):
    """Each response's scores by node, with the estimates behind them, from which the next nodes start."""

    def __init__(self, layout: Layout, kind: str, criterion: str, responses: Floats | None = None) -> None:
        model, problem = layout.model, layout.model.problem
        self.layout, self.criterion, self.responses = layout, criterion, responses
        grid = grid_for(model, kind, criterion, problem.terms)
        self.origins = problem.starts(None if responses is None else problem.solve_global(responses))
        count = self.origins.shape[1]
        super().__init__(grid, count)
        self.scored: list[dict[int, Scored]] = [{} for _ in range(count)]
        self._criterion = partial(criterion_scores, problem, criterion)
        self._interpolator = Interpolator(layout, self.grid, self._criterion)
        self._interpolates = kind == "neighbours" and model.kernel.smooth and len(problem) <= FINE_SEARCH_UP_TO
        self._small = len(problem) <= EXHAUSTIVE_UP_TO
        self._cold_start = self._small and not problem.family.unimodal

    def minimise(self, runner: Runner) -> None:
        super().minimise(runner)
        if not self.layout.model.problem.family.quadratic and not self._cold_start:
            self._confirm(runner)

    def score(self, pending: list[list[int]], runner: Runner) -> None:
        self._score(pending, runner, cold_start=self._cold_start)

    def scan(self, runner: Runner) -> None:
        nodes, n = self.grid.scan(), self.grid.n
        if n <= SUBSAMPLE_ABOVE or self.responses is not None:
            super().scan(runner)
            return
        cheap = nodes[:1] + [
            node for node in nodes[1:] if self.layout.reach(self.grid.bandwidth(node)) < n / CHEAP_REACH
        ]
        costly = nodes[: len(cheap) - 1 : -1]
        with runner.stage(0.3):
            self._score([cheap], runner, cold_start=False)
        with runner.stage(0.2):
            subsample = Subsample.run(
                self.layout, self._request(costly, np.ones((len(costly), 1), dtype=bool), False), runner
            )
        scores, scored = self.scores[0], self.scored[0]
        for which, node in reversed(list(enumerate(costly))):
            # Only once the curve has turned upwards, so that its lowest point always has a scored node on each side.
            turned = len(scored) > 1 and self.best(0) != max(scored)
            if not turned or subsample.lower_bound(which, scored[max(scored)].shares, self._criterion) < min(
                scores.values()
            ):
                with runner.stage(0.35):
                    self._score([[node]], runner, cold_start=False)

    def next_nodes(self, runner: Runner) -> list[list[int]]:
        if not self._interpolates:
            return super().next_nodes(runner)
        gaps = [self.grid.open_gaps(curve) for curve in self.scores]
        with runner.stage(0.04):
            self._interpolator.prepare([gap for some in gaps for gap in some], runner)
        return [self._interpolator.refine(*state) for state in zip(self.scores, self.scored, gaps, strict=True)]

    def _confirm(self, runner: Runner) -> None:
        """Scores the winner finely; and from the final fit's start, if a warm one may reach what that cannot."""
        confirmed: list[set[int | None]] = [{None} for _ in self.scores]
        while True:
            bests = [self.best(draw) for draw in range(len(self.scores))]
            pending = [
                [] if best is None or best in done else [best] for best, done in zip(bests, confirmed, strict=True)
            ]
            if not any(pending):
                return
            with runner.stage(0.3):
                self._score(
                    pending,
                    runner,
                    cold_start=self._small or not self._independent_of_start(pending),
                    tolerance=WINNER_TOLERANCE,
                )
            for done, some in zip(confirmed, pending, strict=True):
                done.update(some)

    def _independent_of_start(self, pending: list[list[int]]) -> bool:
        """Whether these fits have one maximum, of so modest a size that any start leads to it."""
        problem = self.layout.model.problem
        return problem.family.canonical and all(
            (problem.controls().extent @ np.abs(scored[node].parameters - problem.null_start[:, None])).max()
            < MODEST_PREDICTOR
            for scored, some in zip(self.scored, pending, strict=True)
            for node in some
        )

    def _request(
        self, nodes: list[int], wanted: Flags, cold_start: bool, tolerance: float = SEARCH_TOLERANCE
    ) -> ScoreRequest:
        return ScoreRequest(
            [self.grid.bandwidth(node) for node in nodes],
            wanted,
            self.responses,
            leave_out=self.criterion == "cv",
            tolerance=TOLERANCE if self._small or cold_start else tolerance,
            cold_start=cold_start,
        )

    def _score(
        self, pending: list[list[int]], runner: Runner, *, cold_start: bool, tolerance: float = SEARCH_TOLERANCE
    ) -> None:
        problem = self.layout.model.problem
        nodes = sorted({node for some in pending for node in some}, reverse=True)
        wanted = np.array([[node in some for node in nodes] for some in map(set, pending)]).T
        starts = self.origins[:, None, :, None]
        if any(self.scores) and not cold_start and not problem.family.quadratic:
            starts = np.zeros((len(starts), *wanted.shape, len(problem)))
            for which, draw in np.argwhere(wanted):
                starts[:, which, draw] = self._start(draw, nodes[which])
        outcome = run_request(self.layout, self._request(nodes, wanted, cold_start, tolerance), starts, runner)
        loss, trace = outcome.loss.sum(axis=-1), outcome.influence.sum(axis=-1)
        scores = self._criterion(loss, trace)
        for which, draw in np.argwhere(wanted).tolist():
            self.scores[draw][nodes[which]] = float(scores[which, draw])
            if scores[which, draw] < np.inf:
                shares = np.array([outcome.loss[which, draw], outcome.influence[which, draw]])
                self.scored[draw][nodes[which]] = Scored(
                    outcome.parameters[:, which, draw], shares, outcome.radius[which]
                )

    def _start(self, draw: int, node: int) -> Floats:
        """The node's own estimates, or between those at the nearest nodes on either side."""
        known = {other: scored.parameters for other, scored in self.scored[draw].items()}
        if node in known:
            return known[node]
        above = min((other for other in known if other > node), default=None)
        below = max((other for other in known if other < node), default=None)
        if above is None or below is None:
            nearest = below if above is None else above
            return self.origins[:, draw, None] if nearest is None else known[nearest]
        return known[below] + (known[above] - known[below]) * ((node - below) / (above - below))


def score_bandwidth(
    layout: Layout, bandwidth: Bandwidth, runner: Runner, *, leave_out: bool, responses: Floats | None = None
) -> tuple[Floats, Floats]:
    """For each response, the total loss and tr S."""
    problem = layout.model.problem
    starts = problem.starts(None if responses is None else problem.solve_global(responses))
    request = ScoreRequest(
        [bandwidth], np.ones((1, starts.shape[1]), dtype=bool), responses, leave_out, cold_start=True
    )
    outcome = run_request(layout, request, starts[:, None, :, None], runner)
    return outcome.loss[0].sum(axis=-1), outcome.influence[0].sum(axis=-1)


@np.errstate(all="ignore")
def global_scores(layout: Layout, criterion: str, runner: Runner, responses: Floats | None = None) -> Floats:
    """The global model's score, for each response."""
    problem, family = layout.model.problem, layout.model.problem.family
    solution = problem.global_solution if responses is None else problem.solve_global(responses)
    count, n = len(solution.status), len(problem)
    eta, extra = problem.predictors(np.repeat(solution.parameters, n, axis=1), np.tile(np.arange(n), count))
    losses = family.loss((problem.y if responses is None else responses).ravel(), eta, extra).reshape(count, n)
    loss, trace = np.where(solution.fitted, losses.sum(axis=1), np.nan), np.full(count, float(problem.terms))
    if problem.stabilise:
        information = family.information(problem.global_windows(responses), solution.parameters)
        trace = np.einsum("ijb,jib->b", Cholesky.of(with_prior(problem, information)).inverse(), information)
    if criterion == "cv" and family.quadratic:
        # For least squares, a row's error when left out is exactly its residual over 1 - S_ii.
        rest = 1 - estimate_global(problem, np.arange(n)).influence
        loss = (losses / np.square(np.where(rest > 1e-10, rest, np.nan))).sum(axis=1)
    elif criterion == "cv":
        loss = score_bandwidth(layout, Global(), runner, leave_out=True, responses=responses)[0]
    return criterion_scores(problem, criterion, loss, trace)


@dataclass(frozen=True, eq=False)
class ManySearches:
    """One entry for each response. All but the first describe its best local model, and are NaN if it has none."""

    global_score: Floats
    """Infinite if there is no global fit."""
    score: Floats
    """Infinite if no bandwidth is feasible."""
    bandwidth: Floats
    trace_s: Floats
    coef: Floats
    """(responses, n, terms), in the user's units."""


def search_many(model: Model, responses: Floats, kind: str = "neighbours") -> ManySearches:
    """The AICc search of each of `responses`, (draws, n), in the calling thread. Small problems share their batches."""
    layout, step = Layout(model), max(_WINDOWS_AT_ONCE // len(model.problem), 1)
    with Runner(model, Serial()) as runner:
        parts = [
            _search_together(layout, responses[start : start + step], kind, runner)
            for start in range(0, len(responses), step)
        ]
    return ManySearches(*(np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])))


def _search_together(layout: Layout, responses: Floats, kind: str, runner: Runner) -> ManySearches:
    problem, count = layout.model.problem, len(responses)
    search = OrdinarySearch(layout, kind, "aicc", responses)
    if not problem.family.unimodal:
        # Each score takes several starts. A test stays valid so long as the data and the draws are searched alike.
        search.grid = replace(search.grid, n=max(search.grid.n, FINE_SEARCH_UP_TO + 1))
    search.minimise(runner)
    score, (bandwidth, trace) = np.full(count, np.inf), np.full((2, count), np.nan)
    coef = np.full((count, len(problem), problem.terms), np.nan)
    for draw in range(count):
        if (node := search.best(draw)) is not None:
            score[draw], bandwidth[draw] = search.scores[draw][node], float(search.grid.bandwidth(node))
            trace[draw] = search.scored[draw][node].shares.sum(axis=1)[1]
            coef[draw] = (problem.to_user @ search.scored[draw][node].parameters[: problem.terms]).T
    return ManySearches(global_scores(layout, "aicc", runner, responses), score, bandwidth, trace, coef)


@dataclass(frozen=True, eq=False)
class Subsample:
    rows: Integers
    shares: Floats
    """(bandwidths, 2, rows): the loss and S_ii."""

    @classmethod
    def run(cls, layout: Layout, request: ScoreRequest, runner: Runner) -> "Subsample":
        problem = layout.model.problem
        rows = np.random.default_rng(0).choice(len(problem), min(SUBSAMPLE_PLACES, len(problem)), replace=False)
        sample = Layout(layout.model, layout.places[rows])
        outcome = run_request(sample, request, problem.starts()[:, None, :, None], runner)
        return cls(rows, np.stack([outcome.loss[:, 0], outcome.influence[:, 0]], axis=1))

    @np.errstate(all="ignore")
    def lower_bound(self, which: int, known: Floats, score: Callable[[Floats, Floats], Floats]) -> float:
        """The lowest score to be hoped for, judged place by place against the `known` shares of another bandwidth."""
        gaps = self.shares[which] - known[:, self.rows]
        least = gaps.mean(axis=1) - SUBSAMPLE_MARGIN * gaps.std(axis=1) / np.sqrt(len(self.rows))
        lower_bound = float(score(*(known.sum(axis=1) + known.shape[1] * least)))
        return lower_bound if np.isfinite(lower_bound) else -np.inf
