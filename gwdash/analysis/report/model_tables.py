"""Tables about the model as a whole: its data, its settings, the global fit, and global against local."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gwdash.analysis.report.dating import counting_notes
from gwdash.analysis.report.describe import bandwidth_of, model_name, significance_rule, symbol
from gwdash.analysis.report.evidence import why_ungraded
from gwdash.analysis.report.reconciling import classical_notes, model_notes
from gwdash.analysis.report.table import P_VALUE, Column, ResultTable
from gwdash.analysis.results.analysis import Analysis, Baseline
from gwdash.analysis.results.conclusion import Conclusion
from gwdash.analysis.results.effects import critical_value, interval, ratio
from gwdash.analysis.results.estimates import GlobalEstimates, LocalEstimates
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.rules import criterion_for
from gwdash.analysis.spec.settings import CHOICES, DECLARED, Settings, choice_name
from gwdash.arrays import Floats
from gwdash.dataset import Period
from gwdash.texts import Message, Ratio, Text


def variable_table(analysis: Analysis) -> ResultTable:
    design, settings, labels = analysis.design, analysis.settings, analysis.labels
    rows: list[tuple[Text, Text, str, Text]] = [
        ("Y", labels.variable(settings.response), settings.response, labels.unit(settings.response))
    ]
    for index, term in enumerate(design.terms):
        if term.variable is not None:
            rows.append((symbol(design, index), labels.term(term), term.variable, labels.unit(term.variable)))
    if exposure := settings.exposure:
        rows.append((Message("table.exposure"), labels.variable(exposure), exposure, labels.unit(exposure)))
    if trials := settings.trials:
        rows.append(("n", labels.variable(trials), trials, labels.unit(trials)))
    headers = [Message(f"table.{name}") for name in ("symbol", "variable", "column", "unit")]
    used = Message("table.rows_used", used=len(design), rows=len(analysis.dataset), source=analysis.dataset.title)
    return ResultTable.from_rows(
        Message("table.variables"), headers, rows, [used, *(n.message for n in design.notices)]
    )


def term_names(design: Design, settings: Settings, labels: Labels) -> list[Text]:
    first, *others = (labels.term(term) for term in design.terms)
    return [Message("time.place_effect") if settings.kind.has_place_effects else first, *others]


def wald_columns(
    design: Design, settings: Settings, labels: Labels, fit: GlobalEstimates | LocalEstimates, at: int | slice
) -> tuple[Column, ...]:
    """Estimates and their tests, for the global model (`at` a full slice) or one place."""
    coef, se = fit.coef[at], fit.se[at]
    return (
        Column(Message("table.term"), term_names(design, settings, labels)),
        Column(Message("table.estimate"), coef),
        Column(Message("table.standard_error"), se),
        Column("z" if np.isinf(fit.residual_df) else "t", fit.statistic[at], ",.3f"),
        Column(Message("table.p_value"), fit.p_values[at], P_VALUE),
        *effect_columns(design, settings, coef, interval(coef, se, settings.alpha, fit.residual_df)),
    )


def effect_columns(design: Design, settings: Settings, coef: Floats, bounds: tuple[Floats, Floats]) -> list[Column]:
    scale, columns = settings.traits.effect_scale(), []
    if scale != "difference":
        is_slope = np.array([term.variable is not None for term in design.terms])
        coef, low, high = (np.where(is_slope, ratio(values), np.nan) for values in (coef, *bounds))
        bounds = low, high
        header = Message("table.either_ratio" if settings.traits.has_zero_part else f"table.{scale}")
        columns.append(Column(header, [Ratio(value) for value in coef]))
    ends = [pair if scale == "difference" else Ratio.interval(*pair) for pair in zip(*bounds, strict=True)]
    cells = [Message("table.range", low=low, high=high) if np.isfinite(low + high) else None for low, high in ends]
    return [*columns, Column(Message("table.interval", level=100 * (1 - settings.alpha)), cells)]


def conclusions(significant: np.ndarray, p_values: Floats) -> Column:
    cells = [
        None if np.isnan(p) else Message("table.significant" if is_significant else "table.not_significant")
        for is_significant, p in zip(significant, p_values, strict=True)
    ]
    return Column(Message("table.conclusion"), cells)


def wald_note(alpha: float, residual_df: float) -> Message:
    key = "table.wald_z_note" if np.isinf(residual_df) else "table.wald_t_note"
    return Message(key, alpha=alpha, critical=critical_value(alpha, residual_df), df=residual_df)


def global_table(
    baseline: Baseline, settings: Settings, labels: Labels, conclusion: Conclusion | None = None
) -> ResultTable:
    """The global model's coefficients with their partial (Wald) tests."""
    fit = baseline.global_fit
    columns = wald_columns(baseline.design, settings, labels, fit, slice(None))
    notes = [wald_note(settings.alpha, fit.residual_df)] if fit.has_fit else []
    if fit.theta is not None and fit.has_fit:
        notes.append(Message("table.theta_note" if np.isfinite(fit.theta) else "table.no_theta_note", theta=fit.theta))
    if fit.has_fit and settings.trials and np.isfinite(fit.residual_df):
        notes.append(Message("table.quasi_note"))
    if settings.kind.has_place_effects:
        notes.append(Message(f"time.errors_{settings.panel_errors}"))
    if fit.has_fit:
        notes += classical_notes(baseline.design, settings, labels, fit.p_values, conclusion)
    title = Message("table.global", model=model_name(settings, is_global=True))
    return ResultTable(title, (*columns, conclusions(fit.p_values < settings.alpha, fit.p_values)), tuple(notes))


def spread_table(analysis: Analysis, period: Period | None = None) -> ResultTable:
    """Each coefficient: the global estimate beside the range of the local ones, in one period or in all."""
    local, significant = analysis.local, analysis.significant
    coef = local.coef[analysis.in_period(period) if period else analysis.own_estimates]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # no place may have a fit
        quantiles = np.nanquantile(np.vstack([coef, np.nan * local.coef[0]]), [0, 0.25, 0.5, 0.75, 1], axis=0)
    names = ("minimum", "lower_quartile", "median", "upper_quartile", "maximum")

    def places(chosen: NDArray[np.bool_]) -> int:
        return analysis.count_places(chosen, period)

    def found(signed: NDArray[np.bool_]) -> list[int | None]:
        marked = (significant & signed).T
        return [places(rows) if graded else None for rows, graded in zip(marked, analysis.is_graded, strict=True)]

    columns = (
        Column(Message("table.term"), term_names(analysis.design, analysis.settings, analysis.labels)),
        Column(Message("table.global_estimate"), analysis.global_fit.coef),
        *(Column(Message(f"table.{name}"), values) for name, values in zip(names, quantiles, strict=True)),
        Column(Message("table.significant_positive"), found(local.coef > 0)),
        Column(Message("table.significant_negative"), found(local.coef < 0)),
    )
    notes = [Message("table.spread_note", count=places(local.has_fit)), significance_rule(analysis.settings)]
    notes += [why_ungraded(analysis, analysis.ungraded)] if analysis.ungraded else []
    return ResultTable(
        Message("table.spread"), columns, (*notes, *model_notes(analysis), *counting_notes(analysis.dataset, period))
    )


def fit_table(analysis: Analysis) -> ResultTable:
    """How well the global and the local model fit."""
    is_gaussian = analysis.settings.traits.least_squares
    measures = {
        "aicc": "AICc",
        "aic": "AIC",
        "bic": "BIC",
        "log_likelihood": Message("table.log_likelihood"),
        "parameters": Message("table.parameters"),
        "rss" if is_gaussian else "deviance": Message("table.rss" if is_gaussian else "table.deviance"),
        "explained": "R²" if is_gaussian else Message("table.deviance_explained"),
    }
    columns = (
        Column(Message("table.measure"), list(measures.values())),
        Column(Message("table.global_model"), [getattr(analysis.global_fit, name) for name in measures], ",.3f"),
        Column(Message("table.local_model"), [getattr(analysis.local, name) for name in measures], ",.3f"),
    )
    notes = [Message("table.fit_note" if analysis.design.times is None else "time.aicc_note")]
    if analysis.local.within_explained is not None:
        notes.append(Message("time.within_note", share=analysis.local.within_explained))
    if analysis.settings.trials:
        notes.append(Message("table.trials_note"))
    if not analysis.local.complete:
        notes.append(Message("table.incomplete_note"))
    elif (analysis.local.caution == "wild_row").any():
        notes.append(Message("table.wild_row_note"))
    elif analysis.settings.kind.discounts_outliers:
        notes.append(Message("table.robust_note"))
    elif analysis.settings.leave_out or analysis.settings.bandwidth_type == "per-location":
        notes.append(Message("table.not_comparable_note"))
    return ResultTable(Message("table.fit"), columns, tuple(notes))


def settings_table(analysis: Analysis) -> ResultTable:
    settings = analysis.settings
    if settings.kind.is_per_term:  # it has no others
        settings = replace(settings, standard_errors="sandwich", dispersion="shared")
    chosen = Message("table.chosen_by", criterion=choice_name("criterion", criterion_for(analysis.design, settings)))
    rows = {
        "model": model_name(settings),
        "kernel": choice_name("kernel", settings.kernel),
        "bandwidth_type": choice_name("bandwidth_type", settings.bandwidth_type),
        "bandwidth": bandwidth_of(analysis),
        "bandwidth_choice": chosen if settings.searches else Message("table.given"),
        "distance": choice_name("distance", analysis.design.distance),
    }
    if not settings.kind.has_bandwidth:
        rows = {name: rows[name] for name in ("model", "distance")}
    shown: list[tuple[Text, Any]] = [(Message(f"table.{name}"), value) for name, value in rows.items()]
    for name, declared in DECLARED.items():
        value = getattr(settings, name)
        is_read = declared.applies(settings) and declared.shown(settings)
        if declared.listed and is_read and value and not (declared.strict and value == "none"):
            if declared.columns:
                value = [analysis.labels.variable(column) for column in ([value] if isinstance(value, str) else value)]
            shown.append((Message(f"setting.{name}"), choice_name(name, value) if name in CHOICES else value))
    if analysis.local.strength is not None:
        shown.append((Message("setting.strength"), analysis.local.strength))
    return ResultTable.from_rows(Message("table.settings"), [Message("table.setting"), Message("table.value")], shown)
