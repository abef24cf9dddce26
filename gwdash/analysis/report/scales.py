"""Each term's scale, the global terms and the suggestion, in words and tables."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from gwdash.analysis.report.describe import bandwidth_words
from gwdash.analysis.report.model_tables import conclusions, wald_columns, wald_note
from gwdash.analysis.report.reconciling import classical_notes
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.scales import Scales
from gwdash.analysis.spec.settings import choice_name
from gwdash.texts import Message, Notice

Extent = Literal["local", "regional", "nearly_global", "global"]

# In effective parameters, which mean the same for every kernel: about how many areas have an estimate of their own.
_REGIONAL_FROM, _LOCAL_FROM = 1.5, 10.0


def extent(analysis: Analysis, term: int) -> Extent:
    assert analysis.scales
    scale, parameters = analysis.scales.terms[term], analysis.local.term_parameters[term]
    if math.isinf(scale.bandwidth):
        return "global"
    if parameters < _REGIONAL_FROM or (scale.interval and math.isinf(scale.interval[1])):
        return "nearly_global"
    return "local" if parameters >= _LOCAL_FROM else "regional"


def scale_sentence(analysis: Analysis, term: int) -> Message:
    assert analysis.scales
    scale, design = analysis.scales.terms[term], analysis.design
    return Message(
        f"scales.is_{extent(analysis, term)}",
        bandwidth=bandwidth_words(scale.bandwidth, analysis.settings.bandwidth_type, design, in_rows=True),
        reach=float(f"{scale.reach:.2g}"),
        unit=Message(f"model.unit_{design.distance_unit}"),
    )


def convergence(scales: Scales) -> Notice:
    if scales.cancelled:
        return Notice("warning", Message("scales.cancelled"))
    if not scales.converged:
        return Notice("warning", Message("scales.not_converged"))
    key = "scales.converged" if scales.rounds else "scales.converged_given"
    return Notice("good", Message(key, count=scales.rounds, iterations=scales.iterations))


def scale_tables(analysis: Analysis) -> Iterator[ResultTable]:
    if analysis.scales is None:
        return
    settings, design, scales = analysis.settings, analysis.design, analysis.scales.terms
    terms, parameters = range(len(scales)), analysis.local.term_parameters
    unit = Message(f"model.unit_{design.distance_unit}")
    columns = (
        Column(Message("table.term"), [analysis.term_label(term) for term in terms]),
        Column(Message("scales.scale"), [Message(f"scales.{extent(analysis, term)}") for term in terms]),
        Column(Message(f"scales.in_{settings.bandwidth_type}", unit=unit), [scale.bandwidth for scale in scales]),
        Column(Message("charts.interval"), [_range(scale.interval) for scale in scales]),
        Column(Message("table.parameters"), parameters, ".2f"),
        Column(Message("scales.corrected_alpha"), settings.alpha / np.maximum(parameters, 1), ".4f"),
    )
    notes = [Message("scales.table_note", criterion=choice_name("criterion", settings.criterion))]
    notes += [Message("scales.intercept_note"), convergence(analysis.scales).message]
    yield ResultTable(Message("scales.table"), columns, tuple(notes))


def _range(interval: tuple[float, float] | None) -> Message | None:
    if interval is None:
        return None
    low, high = interval
    return Message("scales.only", value=low) if low == high else Message("table.range", low=low, high=high)


def held_tables(analysis: Analysis) -> Iterator[ResultTable]:
    """The one estimate of each predictor that is global in a mixed or multiscale model."""
    design, settings, local = analysis.design, analysis.settings, analysis.local
    held = design.terms_of(settings.global_predictors)
    if analysis.scales:
        held = [term for term in design.slopes() if math.isinf(analysis.scales.terms[term].bandwidth)]
    if held and local.has_fit.any():
        place = int(local.has_fit.argmax())
        columns = wald_columns(design, settings, analysis.labels, local, place)
        columns += (conclusions(local.p_values[place] < settings.alpha, local.p_values[place]),)
        chosen = tuple(Column(column.header, [column.cells[term] for term in held], column.spec) for column in columns)
        listed = np.where(np.isin(np.arange(len(design.terms)), held), local.p_values[place], np.nan)
        notes = classical_notes(design, settings, analysis.labels, listed, analysis.conclusion)
        yield ResultTable(Message("scales.held_table"), chosen, (wald_note(settings.alpha, local.residual_df), *notes))


def suggestion_sentence(analysis: Analysis) -> Notice:
    first, best = analysis.suggestion[0], next(step for step in analysis.suggestion if step.suggested)
    if analysis.global_fit.aicc <= best.aicc:
        return Notice("info", Message("scales.suggest_global_model", aicc=analysis.global_fit.aicc))
    if not best.predictors:
        return Notice("info", Message("scales.suggest_none"))
    key = "scales.suggest" if math.isfinite(first.aicc) else "scales.suggest_cure"
    held = [analysis.labels.variable(name) for name in best.predictors]
    return Notice("good", Message(key, predictors=held, before=first.aicc, after=best.aicc))


def suggestion_tables(analysis: Analysis) -> Iterator[ResultTable]:
    if not (steps := analysis.suggestion):
        return
    kind, design = analysis.settings.bandwidth_type, analysis.design
    held = [[analysis.labels.variable(name) for name in step.predictors] or Message("scales.none") for step in steps]
    bandwidths = [
        Message("scales.infeasible")
        if math.isnan(step.bandwidth)
        else bandwidth_words(step.bandwidth, kind, design, in_rows=True)
        for step in steps
    ]
    scores = np.array([*(step.aicc for step in steps), analysis.global_fit.aicc])
    columns = (
        Column(Message("choose.held"), [*held, Message("scales.everything")]),
        Column(Message("table.bandwidth"), [*bandwidths, bandwidth_words(math.inf, kind, design)]),
        Column("AICc", np.where(np.isfinite(scores), scores, np.nan), ",.2f"),
    )
    yield ResultTable(Message("scales.suggestion_table"), columns, (Message("scales.suggestion_note"),))
