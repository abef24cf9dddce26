"""The one search: scan the grid, then refine wherever the curve might dip. It only asks for scores."""

from abc import ABC, abstractmethod

import numpy as np

from gwcore._estimation.problem import Model
from gwcore._numerics.parallel import Runner
from gwcore._search.grid import BandwidthGrid, Curve
from gwcore._search.result import Search, nothing_feasible
from gwcore._spatial.bandwidths import Global


def grid_for(model: Model, kind: str, criterion: str, local_terms: int) -> BandwidthGrid:
    """A window needs a row more than its terms, or just one with a prior; and another if its own is left out."""
    rows = (1 if model.problem.stabilise else local_terms + 1) + (criterion == "cv")
    return BandwidthGrid.of(kind, model.space, model.kernel, rows)


class GridSearch(ABC):
    """Keeps a curve for each of `count` responses. A model supplies `score`, and may shorten the other steps."""

    def __init__(self, grid: BandwidthGrid, count: int = 1) -> None:
        self.grid = grid
        self.scores: list[Curve] = [{} for _ in range(count)]

    def minimise(self, runner: Runner) -> None:
        with runner.stage(0.6):
            self.scan(runner)
        while any(pending := self.next_nodes(runner)):
            with runner.stage(0.25):
                self.score(pending, runner)

    def best(self, draw: int = 0) -> int | None:
        """The lowest score's node; of equals, the widest. None if no node is feasible."""
        curve = self.scores[draw]
        node = min(curve, key=lambda node: (curve[node], -node))
        return node if curve[node] < np.inf else None

    def result(self, criterion: str, global_score: float) -> Search:
        """Of the first response."""
        grid, curve, best = self.grid, self.scores[0], self.best()
        nodes, score = sorted(curve), min(curve.values())
        best_local = None if best is None else grid.bandwidth(best)
        if min(score, global_score) == np.inf:
            raise nothing_feasible()
        # A boxcar that takes in every row is the global model, and must not beat it by a rounding error.
        local_wins = score + 1e-9 * abs(score) < global_score
        return Search(
            kind=grid.kind,
            criterion=criterion,
            best=best_local if best_local is not None and local_wins else Global(),
            best_local=best_local,
            score=score if local_wins else global_score,
            global_score=global_score,
            candidates=np.array([float(grid.bandwidth(node)) for node in nodes]),
            scores=np.array([curve[node] for node in nodes]),
        )

    @abstractmethod
    def score(self, pending: list[list[int]], runner: Runner) -> None:
        """Enters each response's `pending` nodes, which rise, into its curve."""

    def scan(self, runner: Runner) -> None:
        self.score([self.grid.scan()] * len(self.scores), runner)

    def next_nodes(self, runner: Runner) -> list[list[int]]:
        return [self.grid.split(curve, self.grid.open_gaps(curve)) for curve in self.scores]
