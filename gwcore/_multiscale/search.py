"""The choice of a bandwidth for each term.

From the global model down. A round smooths every term's partial residual at many bandwidths, in one pass over the
places; each term takes the one that lowers the whole model's criterion most, and the model is backfitted. Rounds go on
while the criterion falls. Here tr S is taken as the sum of the terms' own traces, which is slightly more.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gwcore._estimation.batches import Chunk, Layout
from gwcore._estimation.problem import Model
from gwcore._estimation.status import Status
from gwcore._multiscale.backfitting import Backfitting, State, prior_precision
from gwcore._multiscale.smoother import Smoothers, fault_columns, window_faults
from gwcore._numerics.arrays import Floats
from gwcore._numerics.display import short_repr
from gwcore._numerics.parallel import Runner
from gwcore._search.grid import BandwidthGrid
from gwcore._search.scoring import criterion_scores
from gwcore._search.thresholds import EXHAUSTIVE_UP_TO
from gwcore._spatial.bandwidths import BANDWIDTH_KINDS, Bandwidth, Global, Neighbours

SUPPORT = 4.0
"""A bandwidth whose criterion is within this of the lowest is inside the interval."""
_WORTH_MOVING = 0.02
_MOST_ROUNDS = 40
_LATTICE = 0.02
_NEARBY = np.array([-9, -4, -1, 1, 4, 9])
"""The steps of the lattice, in the bandwidth's logarithm, that are tried around a term's present bandwidth."""


@short_repr
@dataclass(frozen=True, eq=False, kw_only=True)
class TermSearch:
    """One term's curve: the model's criterion as this term's bandwidth changes and the other terms stay as they are."""

    candidates: Floats
    """Rising."""
    scores: Floats
    """Infinite where some window has no estimate."""
    global_score: float
    """NaN if the bounds rule the global term out."""
    interval: tuple[float, float]
    """The range of the bandwidths that score within 4 of the best. Infinity is the global term."""


@dataclass(frozen=True)
class Bounds:
    lowest: float = 0.0
    highest: float = np.inf


@dataclass(frozen=True, eq=False)
class Choice:
    """Some bandwidths, and the model backfitted at them."""

    bandwidths: tuple[Bandwidth, ...]
    state: State
    traces: Floats
    score: float


@dataclass(frozen=True, eq=False)
class _Surfaces:
    """One term's coefficients, smoothed at each of its candidates; the last of them may be global."""

    bandwidths: list[Bandwidth]
    coef: Floats
    traces: Floats
    """Infinite where some window has no estimate."""


class BandwidthSearch:
    """After `run`, or when that was interrupted, `best` is the best choice so far."""

    def __init__(
        self, layout: Layout, smoothers: Smoothers, asked: Sequence[Bandwidth | Bounds], kind: str, criterion: str
    ) -> None:
        model = layout.model
        self.layout, self.problem, self.smoothers, self.criterion = layout, model.problem, smoothers, criterion
        self.bounds = {term: entry for term, entry in enumerate(asked) if isinstance(entry, Bounds)}
        self.grid = BandwidthGrid.of(kind, model.space, model.kernel, 3)
        self._kind = BANDWIDTH_KINDS[kind]
        self._scan = [float(self.grid.bandwidth(node)) for node in self.grid.scan()]
        self.curves: dict[int, TermSearch] = {}
        self.rounds, self.settled = 0, not self.bounds
        widest = [self._bandwidth(entry.highest) if isinstance(entry, Bounds) else entry for entry in asked]
        self.best = self._backfit(tuple(widest), State.of_global_fit(self.problem))

    def run(self, runner: Runner) -> None:
        while not self.settled and self.rounds < _MOST_ROUNDS:
            with runner.stage(0.25):
                surfaces = self._surfaces(runner)
            self.rounds += 1
            scores = {term: self._scores(term, surfaces[term], self.best.state, self.best.traces) for term in surfaces}
            self.curves = {term: _curve(surfaces[term], scores[term], self.best.bandwidths[term]) for term in surfaces}
            trials = (self._backfit(*proposal) for proposal in self._proposals(surfaces, scores))
            better = next((trial for trial in trials if trial.score < self.best.score), None)
            self.best, self.settled = better or self.best, better is None

    def _bandwidth(self, value: float) -> Bandwidth:
        return Global() if value == np.inf else self._kind(value)

    def _candidates(self, term: int) -> list[Bandwidth]:
        bounds, present, scan = self.bounds[term], float(self.best.bandwidths[term]), self._scan
        values = {*scan, present, np.inf, bounds.lowest, bounds.highest}
        whole = self._kind is Neighbours
        if present < np.inf and not (whole and len(self.problem) <= EXHAUSTIVE_UP_TO):
            nearby = np.exp((np.rint(np.log(present) / _LATTICE) + _NEARBY) * _LATTICE)
            nearby = np.append(np.rint(nearby), [present - 1, present + 1][: 2 * (present < 50)]) if whole else nearby
            values.update(nearby[(nearby > scan[0]) & (nearby < scan[-1])].tolist())
        return [
            self._bandwidth(value) for value in sorted(values) if value and bounds.lowest <= value <= bounds.highest
        ]

    @np.errstate(all="ignore")
    def _surfaces(self, runner: Runner) -> dict[int, _Surfaces]:
        problem, state = self.problem, self.best.state
        candidates = {term: self._candidates(term) for term in self.bounds}
        tried = sorted({bandwidth for listed in candidates.values() for bandwidth in listed} - {Global()}, key=float)
        wanted = [[term for term, listed in candidates.items() if bandwidth in listed] for bandwidth in tried]
        squares = state.weights * np.square(problem.X)
        moments = problem.X * state.scores + squares * state.coef
        columns = np.array([[moments[j], squares[j], *fault_columns(problem, j).T] for j in range(problem.terms)])
        sums = self._sums(tried, wanted, columns, runner)
        surfaces = {}
        for term, listed in candidates.items():
            overall = np.repeat(columns[term].sum(axis=1, keepdims=True), len(problem), axis=1)
            found = np.array([sums.get((bandwidth, term), overall) for bandwidth in listed]).transpose(1, 0, 2)
            information = found[1] + prior_precision(problem)[term]
            feasible = (window_faults(problem, term, found[2:]) == Status.OK).all(axis=1)
            traces = np.where(feasible, (squares[term] / information).sum(axis=1), np.inf)
            surfaces[term] = _Surfaces(listed, found[0] / information, traces)
        return surfaces

    def _sums(
        self, tried: list[Bandwidth], wanted: list[list[int]], columns: Floats, runner: Runner
    ) -> dict[tuple[Bandwidth, int], Floats]:
        pairs = [(bandwidth, term) for bandwidth, terms in zip(tried, wanted, strict=True) for term in terms]
        if not pairs:
            return {}
        sums, chunks = np.empty((len(pairs), *columns.shape[1:])), self.layout.chunks(tried)
        tasks = [(chunk, tried, wanted) for chunk in chunks]
        for chunk, part in zip(chunks, runner.map(_sum_chunk, tasks, runner.share(columns)), strict=True):
            sums[..., chunk.positions] = part
        return dict(zip(pairs, sums, strict=True))

    @np.errstate(all="ignore")
    def _scores(self, term: int, surfaces: _Surfaces, state: State, traces: Floats) -> Floats:
        problem, (eta, extra) = self.problem, state.distribution
        loss = problem.family.loss(problem.y, eta + problem.X[term] * (surfaces.coef - state.coef[term]), extra)
        trace = traces.sum() - traces[term] + surfaces.traces
        return criterion_scores(problem, self.criterion, loss.sum(axis=1), trace)

    def _proposals(
        self, surfaces: dict[int, _Surfaces], scores: dict[int, Floats]
    ) -> Iterator[tuple[tuple[Bandwidth, ...], State]]:
        """All the terms moved, one after the other; should that not help, each alone."""
        best = self.best
        present = {term: surfaces[term].bandwidths.index(best.bandwidths[term]) for term in surfaces}
        movers = [term for term in surfaces if scores[term].min() + _WORTH_MOVING < scores[term][present[term]]]
        movers.sort(key=lambda term: scores[term].min())
        seen = {best.bandwidths}
        for terms in [movers, *([term] for term in movers)]:
            bandwidths, state, traces = list(best.bandwidths), best.state, best.traces.copy()
            for term in terms:
                found = self._scores(term, surfaces[term], state, traces)
                lowest, coef = int(found.argmin()), state.coef.copy()
                if found[lowest] + _WORTH_MOVING < found[present[term]]:
                    bandwidths[term], traces[term] = surfaces[term].bandwidths[lowest], surfaces[term].traces[lowest]
                    coef[term] = surfaces[term].coef[lowest]
                    state = replace(state, coef=coef)
            if tuple(bandwidths) not in seen:
                seen.add(tuple(bandwidths))
                yield tuple(bandwidths), state

    @np.errstate(all="ignore")
    def _backfit(self, bandwidths: tuple[Bandwidth, ...], start: State) -> Choice:
        problem = self.problem
        backfitting = Backfitting(problem, self.smoothers.at(bandwidths))
        state, found = backfitting.solve(start, 1e-5, limit=60)
        traces = (state.weights * np.square(problem.X) / backfitting.information(state.weights)).sum(axis=1)
        loss = problem.family.loss(problem.y, *state.distribution).sum()
        score = float(criterion_scores(problem, self.criterion, loss, traces.sum()))
        return Choice(bandwidths, state if found.converged else start, traces, score if found.converged else np.inf)


def _sum_chunk(model: Model, task: tuple[Chunk, list[Bandwidth], list[list[int]]], columns: Floats) -> Floats:
    chunk, tried, wanted = task
    sums = np.empty((sum(map(len, wanted)), columns.shape[1], len(chunk.positions)))
    for tiles in chunk.batches(model, tried):
        for tile in tiles:
            reached, first = columns.take(tile.columns, axis=2), 0
            for which, terms in enumerate(wanted):
                width = tile.widths[which]
                chosen = reached[:, :, :width] if len(terms) == len(reached) else reached[terms, :, :width]
                found = chosen.reshape(-1, width) @ tile.weights(which).T
                sums[first : first + len(terms), :, tile.targets] = found.reshape(len(terms), columns.shape[1], -1)
                first += len(terms)
    return sums


def _curve(surfaces: _Surfaces, scores: Floats, chosen: Bandwidth) -> TermSearch:
    values = np.array([float(bandwidth) for bandwidth in surfaces.bandwidths])
    supported = values[(np.isfinite(scores) & (scores <= scores.min() + SUPPORT)) | (values == float(chosen))]
    local = values < np.inf
    return TermSearch(
        candidates=values[local],
        scores=scores[local],
        global_score=np.nan if local.all() else float(scores[-1]),
        interval=(float(supported.min()), float(supported.max())),
    )
