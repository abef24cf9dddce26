"""What goes with a change in some predictors, place by place."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtr

import gwcore
from gwdash.analysis.fitting.prediction.expected import Inputs
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.effects import critical_value, mean_of
from gwdash.analysis.results.predictions import Change, Scenario
from gwdash.arrays import Floats
from gwdash.texts import Message, UserError

_LARGEST_AMOUNT = 1e15
_ANGLES = 72


def changeable(analysis: Analysis) -> list[str]:
    """The model's predictors that are numbers."""
    terms = analysis.design.terms
    return list(dict.fromkeys(term.variable for term in terms if term.variable is not None and term.level is None))


def run_scenario(analysis: Analysis, fit: gwcore.Fit, changes: Sequence[Change]) -> Scenario:
    """Each place keeps its coefficients and its other predictors. `fit` is the analysis refitted."""
    design, settings = analysis.design, analysis.settings
    _check(analysis, changes)
    frame, changed = _frames(analysis, changes)
    if settings.exposure and (changed[settings.exposure] <= 0).any():
        raise UserError(Message("predict.exposure_gone", column=settings.exposure))
    inputs = Inputs.of(changed, design, settings)
    before, gradient = Inputs.of(frame, design, settings).linear(fit.coef)
    after, new_gradient = inputs.linear(fit.coef)
    of_coef = fit.covariance
    if settings.kind.has_place_effects:  # whose effects are taken as known
        with np.errstate(divide="ignore"):
            own = fit.fitted if settings.traits.link == "identity" else np.log(fit.fitted)
        before, after, of_coef = own, own + after - before, of_coef.copy()
        of_coef[:, 0], of_coef[:, :, 0] = 0, 0
    gradients = np.stack([gradient, new_gradient - gradient], axis=1)
    covariance = gradients @ of_coef @ gradients.mT
    # Tested on the link's scale, a change in one predictor is significant exactly where its coefficient is.
    size = np.abs(after - before) / np.sqrt(np.where(covariance[:, 1, 1] > 0, covariance[:, 1, 1], np.nan))
    return Scenario(
        changes=tuple(changes),
        difference=mean_of(after, settings.family) - mean_of(before, settings.family),
        linear=np.column_stack([before, after - before]),
        covariance=covariance,
        p_values=2 * (ndtr(-size) if math.isinf(fit.residual_df) else stdtr(fit.residual_df, -size)),
        out_of_range=inputs.out_of_range(design),
    )


def scenario_interval(analysis: Analysis, scenario: Scenario) -> tuple[Floats, Floats]:
    """The least and greatest difference on the Wald ellipse of the two linear quantities, at the one-test radius.

    Unlike the delta method's, it never leaves the possible range, and holds zero just where the test does not reject.
    """
    if analysis.graded_by:
        return _placebo_interval(analysis, scenario)
    family, covariance = analysis.settings.family, scenario.covariance
    radius = critical_value(analysis.settings.alpha, analysis.local.residual_df)
    error = np.sqrt(np.maximum(covariance[:, 1, 1], 0.0))
    along = covariance[:, 0, 1] / np.where(error > 0, error, np.inf)
    across = np.sqrt(np.maximum(covariance[:, 0, 0] - np.square(along), 0.0))
    low = high = scenario.difference
    for angle in np.linspace(0, 2 * np.pi, _ANGLES, endpoint=False):
        before = scenario.linear[:, 0] + radius * (along * np.cos(angle) + across * np.sin(angle))
        shift = scenario.linear[:, 1] + radius * error * np.cos(angle)
        difference = mean_of(before + shift, family) - mean_of(before, family)
        low, high = np.minimum(low, difference), np.maximum(high, difference)
    return low, high


def _placebo_interval(analysis: Analysis, scenario: Scenario) -> tuple[Floats, Floats]:
    """Each changed coefficient goes to either end of its own interval, so that one change agrees with its grade."""
    design, settings, coef = analysis.design, analysis.settings, analysis.local.coef
    terms = design.terms_of([change.variable for change in scenario.changes])
    before, after = (Inputs.of(frame, design, settings) for frame in _frames(analysis, scenario.changes))
    step = (after.linear(coef)[1] - before.linear(coef)[1])[:, terms]
    reach = np.array([step * (ends - coef)[:, terms] for ends in analysis.intervals])
    now, shift = scenario.linear.T
    low, high = (mean_of(now + shift + ends.sum(axis=1), settings.family) for ends in (reach.min(0), reach.max(0)))
    return low - mean_of(now, settings.family), high - mean_of(now, settings.family)


def _frames(analysis: Analysis, changes: Sequence[Change]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The model's rows before the changes, and after."""
    frame = analysis.dataset.frame.iloc[analysis.design.rows]
    return frame, frame.assign(**{change.variable: _applied(change, frame[change.variable]) for change in changes})


def possible_range(analysis: Analysis, name: str) -> tuple[float, float]:
    """What is never negative cannot become so, and a percentage cannot pass 100."""
    values = analysis.dataset.frame[name]
    is_percent = analysis.labels.unit(name) == "%" or analysis.dataset.measure(name).unit == "percent"
    return 0.0 if values.min() >= 0 else -np.inf, 100.0 if is_percent and values.max() <= 100 else np.inf


def impossible_values(analysis: Analysis, changes: Sequence[Change]) -> Message | None:
    """The page refuses such a scenario. The command, which scripts rely on, only warns."""
    _check(analysis, changes)
    _, changed = _frames(analysis, changes)
    for name in (change.variable for change in changes):
        values, (low, high) = changed[name].to_numpy(float), possible_range(analysis, name)
        for key, faulty in (("below_zero", values < low), ("above_hundred", values > high)):
            if faulty.any():
                names, variable = analysis.places_of(faulty), analysis.labels.variable(name)
                return Message(f"predict.{key}", variable=variable, count=len(names), names=names)
    return None


def _applied(change: Change, values: pd.Series) -> pd.Series | float:
    if change.kind == "set":
        return float(change.amount)
    return values + change.amount if change.kind == "add" else values * (1 + change.amount / 100)


def _check(analysis: Analysis, changes: Sequence[Change]) -> None:
    possible = changeable(analysis)
    for change in changes:
        if change.variable not in possible:
            raise UserError(Message("predict.not_changeable", column=change.variable, predictors=possible))
        if not abs(change.amount) < _LARGEST_AMOUNT:
            raise UserError(Message("predict.bad_amount", column=change.variable))
    if twice := [name for name, count in Counter(change.variable for change in changes).items() if count > 1]:
        raise UserError(Message("predict.changed_twice", column=twice[0]))
