"""The choice of a bandwidth by leave-one-out error, for fits that have no likelihood to charge."""

from collections.abc import Callable

import numpy as np

from gwcore._estimation.batches import Layout
from gwcore._estimation.problem import Model
from gwcore._numerics.parallel import Runner
from gwcore._search.driver import GridSearch, grid_for
from gwcore._search.result import Search
from gwcore._spatial.bandwidths import Bandwidth, Global

Scorer = Callable[[Layout, Bandwidth, Runner], float]

_MOST_PLACES = 1000
_MOST_SCANNED = 12
_REFINEMENTS = 3
"""Each halves the gaps beside the best bandwidth. Finer differences in such a score are noise."""


def scored_places(model: Model) -> Layout:
    """All the rows, or the same random thousand each time."""
    n, places = len(model.problem), model.space.places()
    if n > _MOST_PLACES:
        places = places[np.sort(np.random.default_rng(0).choice(n, _MOST_PLACES, replace=False))]
    return Layout(model, places)


def search_left_out(model: Model, kind: str, scorer: Scorer, runner: Runner) -> Search:
    search = LeftOutSearch(model, kind, scorer)
    with runner.stage(0.1):
        global_score = search.score_of(Global(), runner)
    search.minimise(runner)
    return search.result("cv", global_score)


class LeftOutSearch(GridSearch):
    def __init__(self, model: Model, kind: str, scorer: Scorer) -> None:
        super().__init__(grid_for(model, kind, "cv", model.problem.terms))
        self._layout, self._scorer, self._rounds = scored_places(model), scorer, 0

    def score_of(self, bandwidth: Bandwidth, runner: Runner) -> float:
        return float(np.nan_to_num(self._scorer(self._layout, bandwidth, runner), nan=np.inf, posinf=np.inf))

    def score(self, pending: list[list[int]], runner: Runner) -> None:
        for left, node in reversed(list(enumerate(pending[0], start=1))):
            with runner.stage(1 / left):
                self.scores[0][node] = self.score_of(self.grid.bandwidth(node), runner)

    def scan(self, runner: Runner) -> None:
        nodes = np.array(self.grid.scan())
        sizes = np.log([float(self.grid.bandwidth(node)) for node in nodes.tolist()])
        nearest = np.abs(sizes[:, None] - np.linspace(sizes[0], sizes[-1], _MOST_SCANNED)).argmin(axis=0)
        self.score([np.unique(nodes[nearest]).tolist()], runner)

    def next_nodes(self, runner: Runner) -> list[list[int]]:
        self._rounds += 1
        nodes, best = sorted(self.scores[0]), self.best()
        if best is None or self._rounds > _REFINEMENTS:
            return [[]]
        at = nodes.index(best)
        return [sorted({(best + other) // 2 for other in nodes[max(at - 1, 0) : at + 2]} - set(nodes))]
