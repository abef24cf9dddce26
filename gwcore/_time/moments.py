"""Scores a least-squares model at every time bandwidth for the price of one.

A product kernel factors: X'WX of a place in a period is a sum over periods of sums over places. The sums over places
are the costly ones, and are the same whatever the time bandwidth. Another family's scores can be approximated in the
same way, by the weighted least squares of one scoring step from a pilot fit.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gwcore._estimation.batches import Chunk, Layout
from gwcore._estimation.problem import Model, Problem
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
class Pilot:
    """The family's `eta` and `extra` at each row, about which its likelihood is taken to be quadratic."""

    eta: Floats
    extra: Floats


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
    pilot: Pilot | None


class MomentScorer:
    """Exact for least squares. Any other family needs a `pilot`, and its scores are then approximate."""

    def __init__(self, time: TimeRequest, pilot: Pilot | None = None) -> None:
        space, model = time.space, time.untimed
        shape, cell = (len(space.sites), len(space.periods)), space.place_of * len(space.periods) + space.period_of
        sums = [np.bincount(cell, values, np.prod(shape)) for values in _summands(model.problem, pilot)]
        cells = np.array(sums, dtype=float).T.reshape(*shape, -1)
        lags = space.periods[:, None] - space.periods
        in_time = np.array([timing.weights(model.kernel, lags) for timing in time.timings])
        moments, counts = cells[..., :-1].copy(), cells[..., -1].copy()
        self.sums = _Sums(moments, counts, in_time, space.place_of, space.period_of, time.criterion, pilot)
        self.layout = Layout(Model(model.problem, space.sites, model.kernel))

    @staticmethod
    def suits(time: TimeRequest) -> bool:
        """One linear predictor with no prior, under a product kernel, with most places seen in most periods."""
        problem, space = time.untimed.problem, time.space
        periods = len(space.periods)
        dense = len(space.sites) * periods <= _MOST_CELLS_A_ROW * len(space) and periods <= _MOST_PERIODS
        return dense and not problem.family.has_zero_part and not problem.stabilise and time.timings[0].tau is None

    def __call__(self, bandwidths: Sequence[Bandwidth], runner: Runner) -> Floats:
        """(timings, bandwidths)."""
        model, criterion = self.layout.model, self.sums.criterion
        with runner.sharing(model):
            parts = runner.map(_score_chunk, self.layout.chunks(bandwidths), runner.share(self.sums), list(bandwidths))
            loss, trace = np.sum(list(parts), axis=0)
        return criterion_scores(model.problem, "cv" if criterion == PLACE_CV else criterion, loss, trace)


def _summands(problem: Problem, pilot: Pilot | None) -> list[Floats]:
    """Each row's share of X'AX and of X'Az, with working weights A and working response z; and ones."""
    data, family = problem.observations(), problem.family
    if pilot is None:
        return [*data.products, *data.summands]
    weights = family.working_weights(pilot.eta, pilot.extra)
    linear = pilot.eta if problem.offset is None else pilot.eta - problem.offset
    response = weights * linear + family.score(problem.y, pilot.eta, pilot.extra)
    return [*(data.products * weights), *(data.X * response), data.summands[-1]]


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
    rows = np.tile(rows, timings)
    X = problem.X[:, rows]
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
        linear = np.einsum("ib,ib->b", own, factor.whiten(totals[-problem.terms :]))
        influence = np.einsum("ib,ib->b", own, own) * (sums.criterion != PLACE_CV)
        loss, influence = _shares(problem, sums, rows, linear, influence)
        loss[factor.singular | (neighbours - (sums.criterion == "cv") <= problem.terms)] = np.nan
        scores[:, :, which] = np.reshape([loss, influence], (2, timings, -1)).sum(axis=2)
    return scores


def _shares(problem: Problem, sums: _Sums, rows: Integers, linear: Floats, form: Floats) -> tuple[Floats, Floats]:
    """The rows' losses and S_ii, from x'b and x'(X'WAX)⁻¹x in their own windows."""
    family, y, pilot = problem.family, problem.y[rows], sums.pilot
    if pilot is None:
        return np.square((y - linear) / (_rest(form) if sums.criterion == "cv" else 1.0)), form
    about, extra = pilot.eta[rows], pilot.extra[rows]
    eta = linear if problem.offset is None else linear + problem.offset[rows]
    weights = family.working_weights(about, extra)
    influence = form * weights
    if sums.criterion == "cv":
        eta = eta - form * (family.score(y, about, extra) - weights * (eta - about)) / _rest(influence)
        return np.square(y - family.mean(eta, extra)), influence
    return family.loss(y, eta, extra) * (2 if sums.criterion == PLACE_CV else 1), influence


def _rest(influence: Floats) -> Floats:
    """1 - S_ii, by which a residual is divided when its row is left out."""
    return np.where(influence < 1 - 1e-10, 1 - influence, np.nan)
