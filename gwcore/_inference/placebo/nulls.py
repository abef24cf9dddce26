"""The model without one predictor, and what it leaves for that predictor or a placebo to explain.

The fit that gives the residuals has never seen the predictor, so it favours neither the real one nor a placebo.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy.special import expit

from gwcore._estimation.batches import Layout
from gwcore._estimation.local import Options, batch_windows
from gwcore._estimation.problem import Model, Problem, Scaling
from gwcore._families import Family
from gwcore._fit import fit_model
from gwcore._mixed.model import MixedModel, with_global_terms
from gwcore._multiscale import MultiscaleFit
from gwcore._multiscale.backfitting import Backfitting, State
from gwcore._multiscale.smoother import Smoothers
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.parallel import Runner, Serial
from gwcore._remedies.fit import RobustFit
from gwcore._results import Fit
from gwcore._spatial.bandwidths import Bandwidth, Global
from gwcore._spatial.neighbourhoods import Tile

_TOLERANCE = 1e-2
"""Residuals are projected on the other predictors again, which is one more Newton step."""
_SLIGHT_WEIGHT = 1e-7
_WEIGHTS_TOGETHER = 250_000
_WIDEST_ETA = 40.0
_OUTLIER_WEIGHT = 0.5


@dataclass(frozen=True, eq=False)
class Residuals:
    """Of some windows, over the rows that they reach. The last three are (windows, rows), or broadcast to that."""

    rows: Integers
    weights: Floats
    score: Floats
    information: Floats


class Null(Protocol):
    def residuals(self, tiles: Sequence[Tile]) -> Iterator[Residuals]:
        """For the tiles' windows, in order."""


@dataclass(frozen=True, eq=False)
class WindowNull:
    """Of an ordinary fit: each window is fitted again."""

    problem: Problem
    zero_part: bool
    leave_out: bool

    def residuals(self, tiles: Sequence[Tile]) -> Iterator[Residuals]:
        problem, family, done = self.problem, self.problem.family, 0
        start = np.repeat(problem.starts(), sum(len(tile.targets) for tile in tiles), axis=1)
        windows = batch_windows(problem, tiles, leave_out=self.leave_out)
        # Where there is no finite estimate, the last iterate's residuals are their limit.
        parameters = problem.solve(windows, start, problem.controls(_TOLERANCE), cold_start=False).parameters
        parameters = np.where(np.isfinite(parameters).all(axis=0), parameters, start)
        for rows, weights in _pieces(tiles, self.leave_out):
            own, data = parameters[:, done : done + len(weights)], problem.observations(rows)
            extra = data.zero_linear(own) if family.has_zero_part else family.extra(own, None)[:, None]
            extra = extra if data.trials is None else data.trials
            yield Residuals(rows, weights, *_working(family, data.y, data.linear(own), extra, self.zero_part))
            done += len(weights)


@dataclass(frozen=True, eq=False)
class RowNull:
    """Of a mixed or multiscale fit: the whole model is fitted again, and each row has one residual."""

    score: Floats
    information: Floats
    leave_out: bool

    def residuals(self, tiles: Sequence[Tile]) -> Iterator[Residuals]:
        for rows, weights in _pieces(tiles, self.leave_out):
            yield Residuals(rows, weights, self.score[rows], self.information[rows])


def null_of(fit: Fit, term: int) -> Null:
    model, leave_out = fit._model, fit._options.leave_out
    problem, zero_part = without(model.problem, term), term >= len(model.problem.X)
    if isinstance(fit, RobustFit):
        problem = replace(problem, y=_without_outliers(fit))
    reduced = Model(problem, model.space, model.kernel)
    if isinstance(fit, MultiscaleFit):
        smoothers = Smoothers(reduced).at(fit.bandwidths[:term] + fit.bandwidths[term + 1 :])
        state = Backfitting(problem, smoothers).solve(State.of_global_fit(problem), 1e-4, limit=100)[0]
        eta, extra = state.distribution
    elif isinstance(model, MixedModel):
        held = tuple(at - (at > term) for at in fit.global_terms if at != term)
        bandwidth = Global() if len(held) == problem.terms else fit.bandwidth
        mixed = with_global_terms(reduced, held)
        with Runner(mixed, Serial()) as runner:
            refit = fit_model(Layout(mixed), bandwidth, Options(leave_out, "information"), runner)
        eta, extra = refit._eta, refit._extra
    else:
        problem.starts()  # made once, before the workers need it
        return WindowNull(problem, zero_part, leave_out)
    score, information = _working(problem.family, problem.y, eta, extra, zero_part)
    known = np.isfinite(score + information)
    return RowNull(np.where(known, score, 0.0), np.where(known, information, 0.0), leave_out)


def _without_outliers(fit: RobustFit) -> Floats:
    """The response with its wild rows drawn in, so that they do not swamp their windows' residuals."""
    kept = np.minimum(np.nan_to_num(fit.row_weights, nan=1.0) / _OUTLIER_WEIGHT, 1.0)
    return fit._problem.y - np.nan_to_num(fit.residuals) * (1 - kept)


def bandwidth_of(fit: Fit, term: int) -> Bandwidth:
    if isinstance(fit, MultiscaleFit):
        return fit.bandwidths[term]
    return Global() if term in fit.global_terms else fit.bandwidth


def without(problem: Problem, term: int) -> Problem:
    part = int(term >= len(problem.X))
    at, scalings = term - problem.intercepts[part], list(problem.scalings)
    scalings[part] = Scaling(np.delete(scalings[part].centre, at - 1), np.delete(scalings[part].scale, at - 1))
    problem = replace(problem, scalings=tuple(scalings))
    if problem.Z is not None and part:
        return replace(problem, Z=np.delete(problem.Z, at, axis=0))
    return replace(problem, X=np.delete(problem.X, at, axis=0))


def _pieces(tiles: Sequence[Tile], leave_out: bool) -> Iterator[tuple[Integers, Floats]]:
    """The rows that matter, and their weights in a few windows at a time."""
    for tile in tiles:
        weights = tile.weights(leave_out=leave_out)
        reached = np.flatnonzero(weights.max(axis=0) > _SLIGHT_WEIGHT)
        step = max(_WEIGHTS_TOGETHER // max(len(reached), 1), 8)
        for start in range(0, len(weights), step):
            yield tile.columns[reached], weights[start : start + step, reached]


def _working(family: Family, y: Floats, eta: Floats, extra: Floats, zero_part: bool) -> tuple[Floats, Floats]:
    """The score and the expected information about one part's linear predictor."""
    if not family.estimates_scale:
        eta = eta.clip(-_WIDEST_ETA, _WIDEST_ETA)  # rows of no weight may lie anywhere
    if not zero_part:
        return family.score(y, eta, extra), family.working_weights(eta, extra)
    ones = np.ones((1, *eta.shape))
    information = np.square(family.information_roots(ones, ones, eta, extra))[:, 1].sum(axis=0)
    return (y == 0) * expit(extra + np.exp(eta)) - expit(extra), information
