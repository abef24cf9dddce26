"""The one search: scan the grid, then refine wherever the curve might dip. It only asks for scores."""

from abc import ABC, abstractmethod

import numpy as np

from gwcore._estimation.problem import Model
from gwcore._numerics.parallel import Runner
from gwcore._search.grid import BandwidthGrid, Curve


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

    @abstractmethod
    def score(self, pending: list[list[int]], runner: Runner) -> None:
        """Enters each response's `pending` nodes, which rise, into its curve."""

    def scan(self, runner: Runner) -> None:
        self.score([self.grid.scan()] * len(self.scores), runner)

    def next_nodes(self, runner: Runner) -> list[list[int]]:
        return [self.grid.split(curve, self.grid.open_gaps(curve)) for curve in self.scores]
