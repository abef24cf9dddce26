"""The curves of one model for one response or many, and the search of many responses at once."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from gwcore._arrays import Flags, Floats
from gwcore._bandwidths import Bandwidth, Global
from gwcore._batches import Layout
from gwcore._forecast import Forecaster, Scored
from gwcore._ladder import EVERY_RUNG_UP_TO, TEETH_UP_TO, Curve, Ladder
from gwcore._linalg import Cholesky
from gwcore._local import estimate_global, with_prior
from gwcore._parallel import Runner, Serial
from gwcore._pilot import PILOT_ABOVE, Pilot
from gwcore._problem import Model
from gwcore._scoring import Request, criterion_scores, run_request
from gwcore._solver import TOLERANCE

_SEARCH_TOLERANCE = 1e-3
"""The last Newton step is taken, so this leaves about 1e-6 in each linear predictor."""
_FINE_TOLERANCE = 1e-6
_TAME = 30.0
"""The most that a linear predictor may lie from the mean's."""
_WINDOWS_AT_ONCE = 4096


class Curves:
    """Each response's scores by rung, with the estimates behind them, from which the next rungs start."""

    def __init__(self, layout: Layout, kind: str, criterion: str, responses: Floats | None = None) -> None:
        model, problem = layout.model, layout.model.problem
        self.layout, self.criterion, self.responses = layout, criterion, responses
        needed = (1 if problem.stabilise else problem.terms + 1) + (criterion == "cv")
        self.ladder = Ladder.of(kind, model.space, model.kernel, needed)
        self.origins = problem.starts(None if responses is None else problem.solve_global(responses))
        count = self.origins.shape[1]
        self.scores: list[Curve] = [{} for _ in range(count)]
        self.scored: list[dict[int, Scored]] = [{} for _ in range(count)]
        self._criterion = partial(criterion_scores, problem, criterion)
        self._forecaster = Forecaster(layout, self.ladder, self._criterion)
        self._forecasts = kind == "neighbours" and model.kernel.smooth and len(problem) <= TEETH_UP_TO
        self._small = len(problem) <= EVERY_RUNG_UP_TO
        self._afresh = self._small and not problem.family.unimodal

    def best(self, draw: int) -> int | None:
        """The lowest score's rung; of equals, the widest."""
        curve = self.scores[draw]
        rung = min(curve, key=lambda rung: (curve[rung], -rung))
        return rung if curve[rung] < np.inf else None

    def minimise(self, runner: Runner) -> None:
        with runner.stage(0.6):
            self._scan(runner)
        while any(wishes := self._wishes(runner)):
            with runner.stage(0.25):
                self._score(wishes, runner, afresh=self._afresh)
        if not self.layout.model.problem.family.quadratic and not self._afresh:
            self._confirm(runner)

    def _scan(self, runner: Runner) -> None:
        rungs, n = self.ladder.scan(), self.ladder.n
        if n <= PILOT_ABOVE or self.responses is not None:
            self._score([rungs] * len(self.scores), runner, afresh=self._afresh)
            return
        cheap = rungs[:1] + [rung for rung in rungs[1:] if self.layout.reach(self.ladder.bandwidth(rung)) < n / 10]
        dear = rungs[: len(cheap) - 1 : -1]
        with runner.stage(0.3):
            self._score([cheap], runner, afresh=False)
        with runner.stage(0.2):
            pilot = Pilot.run(self.layout, self._request(dear, np.ones((len(dear), 1), dtype=bool), False), runner)
        scores, scored = self.scores[0], self.scored[0]
        for which, rung in reversed(list(enumerate(dear))):
            # Only once the curve has turned upwards, so that its lowest point always has a scored rung on each side.
            turned = len(scored) > 1 and self.best(0) != max(scored)
            if not turned or pilot.hope(which, scored[max(scored)].shares, self._criterion) < min(scores.values()):
                with runner.stage(0.35):
                    self._score([[rung]], runner, afresh=False)

    def _wishes(self, runner: Runner) -> list[list[int]]:
        if not self._forecasts:
            return [self.ladder.refine(curve) for curve in self.scores]
        gaps = [self.ladder.open_gaps(curve) for curve in self.scores]
        with runner.stage(0.04):
            self._forecaster.prepare([gap for some in gaps for gap in some], runner)
        return [self._forecaster.refine(*state) for state in zip(self.scores, self.scored, gaps, strict=True)]

    def _confirm(self, runner: Runner) -> None:
        """Scores the winner finely; and from the final fit's start, if a warm one may reach what that cannot."""
        confirmed: list[set[int | None]] = [{None} for _ in self.scores]
        while True:
            bests = [self.best(draw) for draw in range(len(self.scores))]
            wishes = [
                [] if best is None or best in done else [best] for best, done in zip(bests, confirmed, strict=True)
            ]
            if not any(wishes):
                return
            with runner.stage(0.3):
                self._score(wishes, runner, afresh=self._small or not self._tame(wishes), tolerance=_FINE_TOLERANCE)
            for done, wish in zip(confirmed, wishes, strict=True):
                done.update(wish)

    def _tame(self, wishes: list[list[int]]) -> bool:
        """Whether these fits have one maximum, of so modest a size that any start leads to it."""
        problem = self.layout.model.problem
        return problem.family.canonical and all(
            (problem.controls().extent @ np.abs(scored[rung].parameters - problem.null_start[:, None])).max() < _TAME
            for scored, wish in zip(self.scored, wishes, strict=True)
            for rung in wish
        )

    def _request(self, rungs: list[int], wanted: Flags, afresh: bool, tolerance: float = _SEARCH_TOLERANCE) -> Request:
        return Request(
            [self.ladder.bandwidth(rung) for rung in rungs],
            wanted,
            self.responses,
            leave_out=self.criterion == "cv",
            tolerance=TOLERANCE if self._small or afresh else tolerance,
            afresh=afresh,
        )

    def _score(
        self, wishes: list[list[int]], runner: Runner, *, afresh: bool, tolerance: float = _SEARCH_TOLERANCE
    ) -> None:
        problem = self.layout.model.problem
        rungs = sorted({rung for wish in wishes for rung in wish}, reverse=True)
        wanted = np.array([[rung in wish for rung in rungs] for wish in map(set, wishes)]).T
        starts = self.origins[:, None, :, None]
        if any(self.scores) and not afresh and not problem.family.quadratic:
            starts = np.zeros((len(starts), *wanted.shape, len(problem)))
            for which, draw in np.argwhere(wanted):
                starts[:, which, draw] = self._start(draw, rungs[which])
        outcome = run_request(self.layout, self._request(rungs, wanted, afresh, tolerance), starts, runner)
        loss, trace = outcome.loss.sum(axis=-1), outcome.influence.sum(axis=-1)
        scores = self._criterion(loss, trace)
        for which, draw in np.argwhere(wanted).tolist():
            self.scores[draw][rungs[which]] = float(scores[which, draw])
            if scores[which, draw] < np.inf:
                shares = np.array([outcome.loss[which, draw], outcome.influence[which, draw]])
                self.scored[draw][rungs[which]] = Scored(
                    outcome.parameters[:, which, draw], shares, outcome.radius[which]
                )

    def _start(self, draw: int, rung: int) -> Floats:
        """The rung's own estimates, or between those at the nearest rungs on either side."""
        known = {other: scored.parameters for other, scored in self.scored[draw].items()}
        if rung in known:
            return known[rung]
        above = min((other for other in known if other > rung), default=None)
        below = max((other for other in known if other < rung), default=None)
        if above is None or below is None:
            nearest = below if above is None else above
            return self.origins[:, draw, None] if nearest is None else known[nearest]
        return known[below] + (known[above] - known[below]) * ((rung - below) / (above - below))


def score_bandwidth(
    layout: Layout, bandwidth: Bandwidth, runner: Runner, *, leave_out: bool, responses: Floats | None = None
) -> tuple[Floats, Floats]:
    """For each response, the total loss and tr S."""
    problem = layout.model.problem
    starts = problem.starts(None if responses is None else problem.solve_global(responses))
    request = Request([bandwidth], np.ones((1, starts.shape[1]), dtype=bool), responses, leave_out, afresh=True)
    outcome = run_request(layout, request, starts[:, None, :, None], runner)
    return outcome.loss[0].sum(axis=-1), outcome.influence[0].sum(axis=-1)


@np.errstate(all="ignore")
def global_scores(
    layout: Layout, criterion: str, runner: Runner, responses: Floats | None = None
) -> tuple[Floats, Floats]:
    """The global model's score and its log-likelihood, for each response."""
    problem, family = layout.model.problem, layout.model.problem.family
    solution = problem.global_solution if responses is None else problem.solve_global(responses)
    count, n = len(solution.status), len(problem)
    eta, extra = problem.predictors(np.repeat(solution.parameters, n, axis=1), np.tile(np.arange(n), count))
    losses = family.loss((problem.y if responses is None else responses).ravel(), eta, extra).reshape(count, n)
    loss, trace = np.where(solution.fitted, losses.sum(axis=1), np.nan), np.full(count, float(problem.terms))
    if problem.stabilise:
        information = family.information(problem.global_windows(responses), solution.parameters)
        trace = np.einsum("ijb,jib->b", Cholesky.of(with_prior(problem, information)).inverse(), information)
    log_likelihood = problem.log_likelihood(loss)
    if criterion == "cv" and family.quadratic:
        # For least squares, a row's error when left out is exactly its residual over 1 - S_ii.
        rest = 1 - estimate_global(problem, np.arange(n)).influence
        loss = (losses / np.square(np.where(rest > 1e-10, rest, np.nan))).sum(axis=1)
    elif criterion == "cv":
        loss = score_bandwidth(layout, Global(), runner, leave_out=True, responses=responses)[0]
    return criterion_scores(problem, criterion, loss, trace), log_likelihood


@dataclass(frozen=True, eq=False)
class ManySearches:
    """One entry for each response. All but the first two describe its best local model, and are NaN if it has none."""

    global_score: Floats
    """Infinite if there is no global fit."""
    global_log_likelihood: Floats
    score: Floats
    """Infinite if no bandwidth is feasible."""
    bandwidth: Floats
    log_likelihood: Floats
    """NaN when the criterion is CV, whose fits leave the own row out; so do its `coef`."""
    trace_s: Floats
    coef: Floats
    """(responses, n, terms), in the user's units."""


def search_many(model: Model, responses: Floats, kind: str = "neighbours", criterion: str = "aicc") -> ManySearches:
    """The search of each of `responses`, (draws, n), in the calling thread. Small problems share their batches."""
    layout, step = Layout(model), max(_WINDOWS_AT_ONCE // len(model.problem), 1)
    with Runner(model, Serial()) as runner:
        parts = [
            _search_together(layout, responses[start : start + step], kind, criterion, runner)
            for start in range(0, len(responses), step)
        ]
    return ManySearches(*(np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])))


def _search_together(layout: Layout, responses: Floats, kind: str, criterion: str, runner: Runner) -> ManySearches:
    problem, count = layout.model.problem, len(responses)
    curves = Curves(layout, kind, criterion, responses)
    curves.minimise(runner)
    score, (bandwidth, loss, trace) = np.full(count, np.inf), np.full((3, count), np.nan)
    coef = np.full((count, len(problem), problem.terms), np.nan)
    for draw in range(count):
        if (rung := curves.best(draw)) is not None:
            score[draw], bandwidth[draw] = curves.scores[draw][rung], float(curves.ladder.bandwidth(rung))
            loss[draw], trace[draw] = curves.scored[draw][rung].shares.sum(axis=1)
            coef[draw] = (problem.to_user @ curves.scored[draw][rung].parameters[: problem.terms]).T
    log_likelihood = loss * np.nan if criterion == "cv" else problem.log_likelihood(loss)
    overall = global_scores(layout, criterion, runner, responses)
    return ManySearches(*overall, score, bandwidth, log_likelihood, trace, coef)
