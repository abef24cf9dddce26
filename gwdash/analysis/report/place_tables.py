"""Tables with a row for each place or group of places, and one place's own table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gwdash.analysis.report.dating import counting_notes
from gwdash.analysis.report.describe import equation, group_predictors, significance_rule, symbol, symbol_key
from gwdash.analysis.report.evidence import grade_words, outlying_estimates, why_ungraded
from gwdash.analysis.report.model_tables import conclusions, effect_columns, wald_columns, wald_note
from gwdash.analysis.report.reconciling import model_notes
from gwdash.analysis.report.table import P_VALUE, Column, ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.design import Part
from gwdash.arrays import Floats
from gwdash.dataset import Period
from gwdash.texts import Message

# Every province and regency fits. Beyond that, listings in words stop and point to the CSV.
MOST_LISTED = 600


def group_table(
    analysis: Analysis, part: Part = "main", *, most_listed: int = MOST_LISTED, period: Period | None = None
) -> ResultTable:
    """Of one period, with a line for every group. With none, of each period if places change groups over time."""
    unfitted = np.flatnonzero(~analysis.local.has_fit)
    members = [group.members for group in analysis.groups(part)]
    labels = [(group.label, group_predictors(analysis, group)) for group in analysis.groups(part)]
    if len(unfitted):
        members.append(unfitted)
        labels.append(("×", [Message("table.no_fit")]))
    in_full = analysis.dataset.count_places(analysis.design.rows) <= most_listed
    listing = "table.all_of" if in_full else "table.some_of"

    def lines(when: Period | None) -> list[tuple[Any, ...]]:
        named = (analysis.places_of(each, when) for each in members)
        return [
            (*label, len(places), Message(listing, items=places) if places else None)
            for label, places in zip(labels, named, strict=True)
        ]

    rows = lines(period)
    headers = [Message(f"table.{name}") for name in ("group", "significant_predictors", "place_count", "places")]
    notes = [significance_rule(analysis.settings), *(counting_notes(analysis.dataset, period) if period else ())]
    if period is None and sum(line[2] for line in rows) > analysis.dataset.count_places(analysis.design.rows):
        rows = [(when.label, *line) for when in analysis.dataset.places.periods for line in lines(when) if line[2]]
        headers.insert(0, Message("prepare.period"))
    notes += model_notes(analysis, analysis.design.slopes(part))
    title = Message("table.groups")
    if len(analysis.design.parts) > 1:
        title = Message("table.of_part", title=title, part=Message(f"model.part_{part}"))
    return ResultTable.from_rows(title, headers, rows, notes)


def place_table(analysis: Analysis, position: int) -> ResultTable:
    """One place's estimates, tests, and rate or odds ratios."""
    local, settings = analysis.local, analysis.settings
    title = Message("table.place_estimates", place=analysis.design.names[position])
    if analysis.graded_by:
        return _graded_place_table(analysis, position, title)
    columns = wald_columns(analysis.design, settings, analysis.labels, local, position)
    notes = [significance_rule(settings)]
    if settings.correction == "none":
        notes.append(wald_note(settings.alpha, local.residual_df))
    else:
        notes.append(Message("table.uncorrected_interval_note"))
    notes += [why_ungraded(analysis, analysis.ungraded)] if analysis.ungraded else []
    tested = np.where(analysis.is_graded, local.p_values[position], np.nan)
    return ResultTable(
        title,
        (*columns, conclusions(analysis.significant[position], tested)),
        (*notes, *model_notes(analysis)),
    )


def _graded_place_table(analysis: Analysis, position: int, title: Message) -> ResultTable:
    assert analysis.graded_by is not None
    design, settings, local = analysis.design, analysis.settings, analysis.local
    named = wald_columns(design, settings, analysis.labels, local, position)[: 4 if _has_tests(analysis) else 2]
    low, high = (ends[position] for ends in analysis.intervals)
    columns = (
        *named,
        *effect_columns(design, settings, local.coef[position], (low, high)),
        Column(Message("placebo.p_place"), analysis.graded_by.p_place[position], P_VALUE),
        Column(Message("placebo.evidence"), grade_words(analysis, (position, slice(None)))),
    )
    notes = (Message("placebo.interval_note"), Message("placebo.grades_note"), *model_notes(analysis))
    classical = [Message("answer.classical_columns")] if _has_tests(analysis) else []
    outlying = [analysis.term_label(term) for term in outlying_estimates(analysis, position)]
    widened = [Message("answer.outlying", terms=outlying)] if outlying else []
    return ResultTable(title, columns, (*notes, *classical, *widened))


def _has_tests(analysis: Analysis) -> bool:
    """A penalised estimate has no standard error, and so no classical test."""
    return not analysis.settings.kind.shrinks


def place_equations(analysis: Analysis, position: int) -> list[Message]:
    """An equation for each part of the model; none where the place has no fit."""
    design, local = analysis.design, analysis.local
    parts = design.parts if local.status[position] in ("ok", "stabilised") else ()
    period = None
    if analysis.period_effects is not None:
        period = (
            analysis.dataset.places.period_of(design.rows[position]).label,
            float(analysis.period_effects[position]),
        )
    return [equation(design, analysis.settings, local.coef[position], part, period) for part in parts]


def equation_table(analysis: Analysis) -> ResultTable:
    (positions, names), status = _listed(analysis), analysis.local.status
    if analysis.period_effects is not None:
        positions, names = list(range(len(analysis.design))), analysis.design.names
    rows = [
        (name, written)
        for position, name in zip(positions[:MOST_LISTED], names, strict=False)
        for written in place_equations(analysis, position) or [Message(f"model.status_{status[position]}")]
    ]
    notes = [symbol_key(analysis)]
    if len(names) > MOST_LISTED:
        notes.append(Message("table.first_only", shown=MOST_LISTED, rows=len(names)))
    return ResultTable.from_rows(
        Message("table.equations"), [Message("table.place"), Message("table.equation")], rows, notes
    )


def coefficient_table(analysis: Analysis) -> ResultTable:
    return _by_place_and_term(analysis, Message("table.local_coefficients"), analysis.local.coef)


def p_value_table(analysis: Analysis) -> ResultTable:
    """The classical ones."""
    table = _by_place_and_term(analysis, Message("table.local_p_values"), analysis.local.p_values, P_VALUE)
    return _if_tested(analysis, table)


def statistic_table(analysis: Analysis) -> ResultTable:
    title = Message("table.local_statistics", symbol="z" if np.isinf(analysis.local.residual_df) else "t")
    return _if_tested(analysis, _by_place_and_term(analysis, title, analysis.local.statistic, ",.3f"))


def _if_tested(analysis: Analysis, table: ResultTable) -> ResultTable:
    if not _has_tests(analysis):
        return ResultTable(table.title, (Column("", []),))
    notes = [Message("placebo.classical_note")] if analysis.graded_by else model_notes(analysis)
    return replace(table, notes=(*table.notes, *notes))


def _by_place_and_term(analysis: Analysis, title: Message, values: Floats, spec: str = "") -> ResultTable:
    design, (positions, names) = analysis.design, _listed(analysis)
    columns = (
        Column(symbol(design, index) if term.variable else analysis.term_label(index), values[positions, index], spec)
        for index, term in enumerate(design.terms)
    )
    return ResultTable(title, (Column(Message("table.place"), names), *columns), (symbol_key(analysis),))


def _listed(analysis: Analysis) -> tuple[list[int], Sequence[str]]:
    """The positions that have estimates of their own, and their names."""
    design, places, own = analysis.design, analysis.dataset.places, analysis.own_estimates
    if len(own) == len(design):
        return list(range(len(design))), design.names
    return own.tolist(), [places.names[place] for place in places.of_row[design.rows[own]]]


def trouble_table(analysis: Analysis) -> ResultTable:
    """The places that have no fit, or one to be read with caution. Empty when there are none."""
    local = analysis.local
    troubled = np.flatnonzero(~local.has_fit | (local.caution != ""))
    rows = [
        (
            analysis.design.names[position],
            Message(f"model.status_{local.status[position]}"),
            Message(f"verdict.caution_{local.caution[position]}") if local.caution[position] else None,
            analysis.term_label(local.culprit[position]) if local.culprit[position] >= 0 else None,
        )
        for position in troubled
    ]
    headers = [Message(f"table.{name}") for name in ("place", "status", "caution", "culprit")]
    return ResultTable.from_rows(Message("table.trouble"), headers, rows)
