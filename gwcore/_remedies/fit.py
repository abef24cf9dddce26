"""The penalised and the robust fit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gwcore._estimation.batches import Layout
from gwcore._estimation.local import Estimates, Options
from gwcore._estimation.local_r2 import local_fit
from gwcore._estimation.problem import Model
from gwcore._estimation.status import Caution
from gwcore._numerics.arrays import Flags, Floats
from gwcore._numerics.parallel import Runner
from gwcore._remedies.choice import Estimator
from gwcore._remedies.penalised import Penalty
from gwcore._remedies.robust import HUBER_THRESHOLD, Robust
from gwcore._remedies.search import scored_places
from gwcore._results import Fit, fit_fields, local_fields, wald_fields
from gwcore._search.result import Search, nothing_feasible
from gwcore._spatial.bandwidths import Bandwidth, Global, measured

_WILD_SCALES, _MOST_WILD_ROWS = 10, 200


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class PenalisedFit(Fit):
    """Ridge or lasso. `se`, `statistic`, `p_values` and `covariance` are NaN; `placebo_test` gives the evidence.

    A slope that the lasso drops is exactly zero.
    """

    penalty: str
    strength: float
    """λ, on the standardised slopes."""
    strengths: Floats
    """Those that were tried at this bandwidth, rising."""
    strength_scores: Floats
    """Their leave-one-out deviances, which for the Gaussian family are sums of squared errors."""

    def _estimate_at(self, layout: Layout, options: Options, runner: Runner) -> Estimates:
        return Penalty(self.penalty, self.strength).estimate(layout, self.bandwidth, options, runner)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class RobustFit(Fit):
    """Huber's estimate or least absolute deviation. It has no likelihood, so that and the criteria are NaN.

    `sigma2` is what the standard errors rest on, and `influence` is that of least squares at the same weights.
    """

    robust: str
    scale: float
    """The deviation of the errors, outliers aside."""
    row_weights: Floats
    """min(1, 1.345 scale / |e|), with e the row's error under a fit that leaves it out: what the row counts for."""

    def _estimate_at(self, layout: Layout, options: Options, runner: Runner) -> Estimates:
        return Robust(self.robust, self.scale).estimate(layout, self.bandwidth, options, runner)


def fit_remedy(
    remedy: Estimator, layout: Layout, bandwidth: Bandwidth, options: Options, runner: Runner, search: Search | None
) -> Fit:
    if isinstance(remedy, Penalty):
        return PenalisedFit(**_penalised(remedy, layout, bandwidth, options, runner), search=search)
    return RobustFit(**_robust(remedy, layout, bandwidth, options, runner), search=search)


def _penalised(
    penalty: Penalty, layout: Layout, bandwidth: Bandwidth, options: Options, runner: Runner
) -> dict[str, Any]:
    with runner.stage(0.6):
        scores = penalty.path(scored_places(layout.model), bandwidth, runner)
    tried = penalty.candidates(layout.model.problem)
    if penalty.strength is None and np.isinf(scores).all():
        raise nothing_feasible()
    strength = float(tried[scores.argmin()])
    with runner.stage(0.6):
        estimates = replace(penalty, strength=strength).estimate(layout, bandwidth, options, runner)
    chosen = {"penalty": penalty.name, "strength": strength, "strengths": tried[::-1], "strength_scores": scores[::-1]}
    return _fields(estimates, layout, bandwidth, options, runner) | chosen


@np.errstate(divide="ignore")
def _robust(robust: Robust, layout: Layout, bandwidth: Bandwidth, options: Options, runner: Runner) -> dict[str, Any]:
    with runner.stage(0.5):
        robust, errors = robust.scaled(layout, bandwidth, runner)
    with runner.stage(0.9):
        estimates = robust.estimate(layout, bandwidth, options, runner)
    followed = _follow_a_wild_row(layout.model, estimates, errors / robust.scale, robust.scale)
    estimates.caution[followed & (estimates.caution == Caution.NONE)] = Caution.WILD_ROW
    fields, variance = _fields(estimates, layout, bandwidth, options, runner), robust.variance(errors)
    fields |= local_fields(layout.model.problem, estimates, variance)
    return {
        **fields,
        **wald_fields(fields["coef"], fields["covariance"], fields["residual_df"]),
        **dict.fromkeys(("log_likelihood", "aic", "aicc", "bic"), np.nan),
        "sigma2": variance,
        "_extra": np.full(len(errors), robust.scale**2),
        "robust": robust.name,
        "scale": robust.scale,
        "row_weights": np.minimum(HUBER_THRESHOLD * robust.scale / np.abs(errors), 1.0),
    }


def _follow_a_wild_row(model: Model, estimates: Estimates, errors: Floats, scale: float) -> Flags:
    """The places whose fit goes over halfway to a wild row of its window, which has few rows like it to outvote it."""
    sizes, problem, points = np.nan_to_num(np.abs(errors)), model.problem, model.space.points
    worst = np.argsort(-sizes)[:_MOST_WILD_ROWS]
    followed = np.zeros(len(problem), dtype=bool)
    for row in worst[sizes[worst] > _WILD_SCALES]:
        missed = problem.y[row] - problem.X[:, row] @ estimates.parameters[: problem.terms]
        reached = model.space.squared_distances(points[[row]], points)[0] <= np.square(estimates.radius)
        followed |= reached & (np.abs(missed) < sizes[row] * scale / 2)
    return followed


def _fields(
    estimates: Estimates, layout: Layout, bandwidth: Bandwidth, options: Options, runner: Runner
) -> dict[str, Any]:
    problem = layout.model.problem
    whole = fit_fields(problem, estimates, estimates.influence, float(estimates.spread.sum()))
    explained = np.full(len(problem), whole["explained"])
    if not isinstance(bandwidth, Global):
        explained = local_fit(layout, measured(estimates.radius), whole["_eta"], whole["_extra"], runner)
    return whole | {
        "bandwidth": bandwidth,
        "radius": estimates.radius,
        "local_fit": explained,
        "term_parameters": np.full(problem.terms, max(np.nansum(estimates.influence) / problem.terms, 1.0)),
        "_model": layout.model,
        "_options": options,
    }
