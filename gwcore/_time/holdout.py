"""How well a model predicts a period that it has not seen."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from gwcore._estimation.batches import Layout
from gwcore._estimation.problem import Problem
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.display import short_repr
from gwcore._numerics.parallel import Progress, Runner
from gwcore._panel.fit import panel_model
from gwcore._panel.local import estimate_slopes
from gwcore._panel.result import PanelFit
from gwcore._results import Fit
from gwcore._spatial.neighbourhoods import Places
from gwcore._time.result import TimedFit, require_time


@short_repr
@dataclass(frozen=True, eq=False, kw_only=True)
class HeldOutPeriod:
    """The last period's rows. The errors are over those that have both predictions, and NaN if none has."""

    time: float
    rows: Integers
    observed: Floats
    predicted: Floats
    """NaN where the earlier periods give no fit."""
    unchanged: Floats
    """"Same as last period": the place's latest earlier value; with an exposure, its rate. NaN for a new place."""
    compared: int
    rmse: float
    mae: float
    unchanged_rmse: float
    unchanged_mae: float


def hold_out_last_period(
    fit: Fit, *, executor: Executor | None = None, progress: Progress | None = None
) -> HeldOutPeriod:
    """Fits the model again without the last period, at the same bandwidths, and predicts that period.

    Parameters
    ----------
    fit : SpaceTimeFit or PanelFit
        The model of all the periods.
    executor, progress
        As in `gwcore.fit`.

    Returns
    -------
    HeldOutPeriod

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> places, years = np.divmod(np.arange(200), 5)
    >>> coords, x = rng.random((40, 2))[places], rng.normal(size=200)
    >>> y = 3 * coords[:, 0] * x + rng.normal(0, 0.3, 200)
    >>> held = gwcore.hold_out_last_period(gwcore.fit(x, y, coords, times=years))
    >>> held.time, held.compared, held.rmse < held.unchanged_rmse
    (4.0, 40, True)
    """
    space, problem = require_time(fit, "Holding out a period", 3 if isinstance(fit, PanelFit) else 2), fit._problem
    last = space.times == space.periods[-1]
    earlier, rows = np.flatnonzero(~last), np.flatnonzero(last)
    predict = _panel_predictors if isinstance(fit, PanelFit) else _space_time_predictors
    with np.errstate(all="ignore"):
        predicted = problem.family.mean(*predict(fit, earlier, rows, executor, progress))  # type: ignore[arg-type]

    latest = np.full(len(space.sites), -np.inf)
    np.maximum.at(latest, space.place_of[earlier], space.times[earlier])
    chosen = space.times == latest[space.place_of]
    totals, exposures = (np.bincount(space.place_of, values * chosen) for values in (problem.y, problem.exposure))
    unchanged = (totals / np.where(exposures > 0, exposures, np.nan))[space.place_of[rows]] * problem.exposure[rows]

    errors = np.abs(np.array([predicted, unchanged]) - problem.y[rows])
    errors = errors[:, np.isfinite(errors).all(axis=0)]
    count = errors.shape[1]
    rmse, mae = np.sqrt(np.square(errors).sum(axis=1) / (count or math.nan)), errors.sum(axis=1) / (count or math.nan)
    return HeldOutPeriod(
        time=float(space.periods[-1]),
        rows=rows,
        observed=problem.y[rows],
        predicted=predicted,
        unchanged=unchanged,
        compared=count,
        rmse=float(rmse[0]),
        mae=float(mae[0]),
        unchanged_rmse=float(rmse[1]),
        unchanged_mae=float(mae[1]),
    )


def _space_time_predictors(
    fit: TimedFit, earlier: Integers, rows: Integers, executor: Executor | None, progress: Progress | None
) -> tuple[Floats, Floats]:
    space = fit._space.take(earlier)
    model = replace(fit._model, problem=_some_rows(fit._problem, earlier), space=space)
    points = fit._space.points[rows]
    targets = Places(points, space.tree.query(points)[1], np.full(len(rows), space.periods[-1]))
    with model.runner(executor, progress) as runner:
        estimates = fit._estimate_at(Layout(model, targets), replace(fit._options, leave_out=False), runner)
    return fit._problem.predictors(estimates.parameters, rows)


def _panel_predictors(
    fit: PanelFit, earlier: Integers, rows: Integers, executor: Executor | None, progress: Progress | None
) -> tuple[Floats, Floats]:
    """Period effects stay at the last earlier period's."""
    problem, place_of = fit._problem, fit._space.place_of
    model = replace(fit._model, problem=_some_rows(problem, earlier), space=fit._space.take(earlier))
    panel, space = panel_model(model, place_of[earlier], fit._space.times[earlier], fit.effects)
    with Runner(panel, executor, progress) as runner:
        slopes = estimate_slopes(Layout(panel), fit.bandwidth, runner).values
    series, first = panel.series, space.first_rows
    levels = series.period_offsets[:, None] - series.period_parts.T @ slopes
    known = series.own_fit(slopes).eta[first] - np.log(model.problem.exposure[first])
    known += levels[-1] - levels[space.period_of[first], np.arange(series.places)]
    known -= np.einsum("ib,ib->b", model.problem.X[1:, first], slopes)
    table = np.full((problem.terms, len(fit._space.sites)), np.nan)
    table[:, place_of[earlier[first]]] = np.vstack([known, slopes])
    return problem.predictors(table[:, place_of[rows]], rows)


def _some_rows(problem: Problem, rows: Integers) -> Problem:
    values = {field.name: getattr(problem, field.name) for field in fields(problem)}
    some: dict[str, Any] = {name: array[..., rows] for name, array in values.items() if isinstance(array, np.ndarray)}
    return replace(problem, **some)
