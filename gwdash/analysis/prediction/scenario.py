"""What goes with a change in some predictors, place by place."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtr

import gwcore
from gwdash.analysis.analysis import Analysis
from gwdash.analysis.prediction.expected import Inputs, mean_of, mean_slope, standard_error
from gwdash.analysis.prediction.results import Change, Scenario
from gwdash.texts import Message, UserError

_LARGEST_AMOUNT = 1e15


def changeable(analysis: Analysis) -> list[str]:
    """The model's predictors that are numbers."""
    terms = analysis.design.terms
    return list(dict.fromkeys(term.variable for term in terms if term.variable is not None and term.level is None))


def run_scenario(analysis: Analysis, fit: gwcore.Fit, changes: Sequence[Change]) -> Scenario:
    """Each place keeps its coefficients and its other predictors. `fit` is the analysis refitted."""
    design, settings = analysis.design, analysis.settings
    _check(analysis, changes)
    frame = analysis.dataset.frame.iloc[design.rows]
    changed = frame.assign(**{change.variable: _applied(change, frame[change.variable]) for change in changes})
    if settings.exposure and (changed[settings.exposure] <= 0).any():
        raise UserError(Message("predict.exposure_gone", column=settings.exposure))
    inputs = Inputs.of(changed, design, settings)
    (before, gradient), (after, new_gradient) = (
        Inputs.of(frame, design, settings).linear(fit.coef),
        inputs.linear(fit.coef),
    )
    slopes = [mean_slope(linear, settings.family)[:, None] for linear in (before, after)]
    # Tested on the link's scale, a change in one predictor is significant exactly where its coefficient is.
    error = standard_error(new_gradient - gradient, fit.covariance)
    size = np.abs(after - before) / np.where(error > 0, error, np.nan)
    return Scenario(
        changes=tuple(changes),
        difference=mean_of(after, settings.family) - mean_of(before, settings.family),
        se=standard_error(slopes[1] * new_gradient - slopes[0] * gradient, fit.covariance),
        p_values=2 * (ndtr(-size) if math.isinf(fit.residual_df) else stdtr(fit.residual_df, -size)),
        out_of_range=inputs.out_of_range(design),
    )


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
