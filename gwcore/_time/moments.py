"""Scores a least-squares model at every time bandwidth for the price of one.

A product kernel factors: X'WX of a place in a period is a sum over periods of sums over places. The sums over places
are the costly ones, and are the same whatever the time bandwidth.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gwcore._estimation.batches import Chunk, Layout
from gwcore._estimation.problem import Model
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.linalg import Cholesky, unpack
from gwcore._numerics.parallel import Runner
from gwcore._search.scoring import criterion_scores
from gwcore._spatial.bandwidths import Bandwidth
from gwcore._spatial.kernels import NEGLIGIBLE_WEIGHT
from gwcore._spatial.neighbourhoods import Tile
from gwcore._time.request import PLACE_CV, TimeRequest

_MOST_CELLS_A_ROW = 4
_MOST_PERIODS = 400
_COUNTS = NEGLIGIBLE_WEIGHT**0.5
"""A row counts as a neighbour if both of its factors are above this."""


@dataclass(frozen=True, eq=False)
class _Sums:
    """What a task needs beside the model of the places."""

    cells: Floats
    """(places, periods, sums): the products of the terms, then the terms times the response."""
    counts: Floats
    """(places, periods)."""
    in_time: Floats
    """(timings, target's period, row's period)."""
    place_of: Integers
    period_of: Integers
    criterion: str


class MomentScorer:
    def __init__(self, time: TimeRequest) -> None:
        space, model = time.space, time.untimed
        data = model.problem.observations()
        shape, cell = (len(space.sites), len(space.periods)), space.place_of * len(space.periods) + space.period_of
        sums = [np.bincount(cell, values, np.prod(shape)) for values in (*data.products, *data.summands)]
        cells = np.array(sums, dtype=float).T.reshape(*shape, -1)
        lags = space.periods[:, None] - space.periods
        in_time = np.array([timing.weights(model.kernel, lags) for timing in time.timings])
        self.sums = _Sums(
            cells[..., :-1].copy(), cells[..., -1].copy(), in_time, space.place_of, space.period_of, time.criterion
        )
        self.layout = Layout(Model(model.problem, space.sites, model.kernel))

    @staticmethod
    def suits(time: TimeRequest) -> bool:
        """Plain least squares under a product kernel, with most places seen in most periods."""
        problem, space = time.untimed.problem, time.space
        periods = len(space.periods)
        dense = len(space.sites) * periods <= _MOST_CELLS_A_ROW * len(space) and periods <= _MOST_PERIODS
        return dense and problem.family.quadratic and not problem.stabilise and time.timings[0].tau is None

    def __call__(self, bandwidths: Sequence[Bandwidth], runner: Runner) -> Floats:
        """(timings, bandwidths)."""
        model, criterion = self.layout.model, self.sums.criterion
        with runner.sharing(model):
            parts = runner.map(_score_chunk, self.layout.chunks(bandwidths), runner.share(self.sums), list(bandwidths))
            loss, trace = np.sum(list(parts), axis=0)
        return criterion_scores(model.problem, "cv" if criterion == PLACE_CV else criterion, loss, trace)


def _score_chunk(model: Model, chunk: Chunk, sums: _Sums, bandwidths: list[Bandwidth]) -> Floats:
    """(2, timings, bandwidths): the loss and tr S."""
    tiles = (tile for batch in chunk.batches(model, bandwidths) for tile in batch)
    return np.sum([_score_tile(model, tile, sums) for tile in tiles], axis=0)


@np.errstate(all="ignore")
def _score_tile(model: Model, tile: Tile, sums: _Sums) -> Floats:
    problem, timings = model.problem, len(sums.in_time)
    target_of = np.full(len(sums.cells), -1)
    target_of[tile.own_rows] = np.arange(len(tile.own_rows))
    rows = np.flatnonzero(target_of[sums.place_of] >= 0)
    target, period = target_of[sums.place_of[rows]], sums.period_of[rows]
    X, y = np.tile(problem.X[:, rows], timings), np.tile(problem.y[rows], timings)
    cells, counts = sums.cells[tile.columns], sums.counts[tile.columns]
    scores = np.empty((2, timings, len(tile.widths)))
    for which, width in enumerate(tile.widths):
        weights = tile.weights(which, leave_out=sums.criterion == PLACE_CV)
        in_space = np.tensordot(weights, cells[:width], axes=1)
        totals = np.tensordot(in_space.T, sums.in_time, axes=(1, 2)).transpose(0, 2, 1, 3)[:, :, target, period]
        totals = totals.reshape(len(totals), -1)
        neighbours = ((sums.in_time > _COUNTS) @ ((weights > _COUNTS) @ counts[:width]).T)[:, period, target].ravel()
        factor = Cholesky.of(unpack(totals[: -problem.terms]))
        own = factor.whiten(X)
        error = y - np.einsum("ib,ib->b", own, factor.whiten(totals[-problem.terms :]))
        influence = np.einsum("ib,ib->b", own, own) * (sums.criterion != PLACE_CV)
        if sums.criterion == "cv":
            error, neighbours = error / np.where(influence < 1 - 1e-10, 1 - influence, np.nan), neighbours - 1
        loss = np.where(factor.singular | (neighbours <= problem.terms), np.nan, np.square(error))
        scores[:, :, which] = np.reshape([loss, influence], (2, timings, -1)).sum(axis=2)
    return scores
