"""The table of models side by side."""

import math
from collections.abc import Sequence

from gwdash.analysis.report.describe import bandwidth_words, model_name
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.results.evidence import ComparisonRow
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.rules import criterion_for
from gwdash.analysis.spec.settings import choice_name
from gwdash.texts import Message, Text


def comparison_table(rows: Sequence[ComparisonRow], design: Design) -> ResultTable:
    lowest = rows[0].aicc if rows else math.nan
    gaussian = any(row.settings.traits.least_squares for row in rows)
    names = [model_name(row.settings, is_global=not row.settings.searches) for row in rows]
    kernels = [choice_name("kernel", row.settings.kernel) if row.settings.searches else None for row in rows]
    columns = (
        Column(Message("table.model"), names),
        Column(Message("table.kernel"), kernels),
        Column(Message("table.bandwidth"), [_bandwidth(row, design) for row in rows]),
        Column(Message("table.parameters"), [row.parameters for row in rows], ",.2f"),
        Column(Message("setting.criterion_aicc"), [row.aicc for row in rows], ",.2f"),
        Column("ΔAICc", [row.aicc - lowest for row in rows], ",.2f"),
        Column(Message("setting.criterion_cv"), [row.cv for row in rows]),
        Column("R²" if gaussian else Message("table.deviance_explained"), [row.explained for row in rows], ".3f"),
    )
    notes = [Message("inference.comparison_note")]
    if rows:
        notes.append(
            Message("inference.chosen_by", criterion=choice_name("criterion", criterion_for(design, rows[0].settings)))
        )
    if len({row.settings.family for row in rows}) > 1:
        notes.append(Message("inference.families_note"))
    return ResultTable(Message("inference.comparison_title"), columns, tuple(notes))


def _bandwidth(row: ComparisonRow, design: Design) -> Text:
    kind = row.settings.bandwidth_type
    if row.has_fit:
        return bandwidth_words(row.bandwidth, kind, design)
    unfit = Message("table.no_fit")
    return (
        Message("inference.unfit_type", unfit=unfit, kind=choice_name("bandwidth_type", kind))
        if row.settings.searches
        else unfit
    )
