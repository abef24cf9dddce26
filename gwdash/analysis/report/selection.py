"""A selection of predictors, in a sentence and step by step."""

import math

from gwdash.analysis.report.describe import bandwidth_words
from gwdash.analysis.report.hypotheses import critical_region, degrees_of_freedom
from gwdash.analysis.report.table import P_VALUE, Column, ResultTable
from gwdash.analysis.results.evidence import Selection, SelectionRow
from gwdash.analysis.spec.design import Design, numbering
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Message, Notice, Text


def selection_outcome(selection: Selection, design: Design, labels: Labels) -> Notice:
    if not selection.chosen:
        return Notice("warning", Message(f"inference.nothing_by_{selection.rule}", rows=len(design)))
    names = [labels.variable(name) for name in selection.chosen]
    if math.isnan(selection.bandwidth):
        return Notice("warning", Message("inference.chosen_unfit", names=names))
    bandwidth = bandwidth_words(selection.bandwidth, selection.offered.bandwidth_type, design, in_rows=True)
    return Notice("good", Message("inference.chosen", names=names, bandwidth=bandwidth))


def selection_table(selection: Selection, design: Design, labels: Labels, *, with_outcome: bool = True) -> ResultTable:
    """Every model tried, step by step."""
    rows, offered = selection.rows, selection.offered
    columns = [
        Column(Message("inference.step"), [row.step for row in rows]),
        Column(Message("inference.move"), [_move(row, labels) for row in rows]),
        Column(Message("inference.predictors"), [_predictors(row, offered) for row in rows]),
        Column(Message("table.bandwidth"), [_bandwidth(row, offered, design) for row in rows]),
        Column(Message("setting.criterion_aicc"), [row.aicc for row in rows], ",.2f"),
    ]
    if selection.rule == "leung":
        tests = [row.test for row in rows]
        columns += [
            Column(Message("inference.rss"), [row.rss for row in rows]),
            Column("F", [test and test.statistic for test in tests], ".4f"),
            Column(Message("test.df"), [test and degrees_of_freedom(test) for test in tests]),
            Column(Message("test.critical"), [test and critical_region(test, offered.alpha) for test in tests]),
            Column(Message("table.p_value"), [test and test.p_value for test in tests], P_VALUE),
        ]
    taken = [Message("inference.taken") if row.taken and row.step else "" for row in rows]
    key = [
        Message("table.means", symbol=symbol, name=labels.variable(name)) for name, symbol in _symbols(offered).items()
    ]
    notes = [
        *([selection_outcome(selection, design, labels).message] if with_outcome else []),
        Message("table.symbols", meanings=key),
        Message(f"inference.note_{selection.rule}", alpha=offered.alpha),
        Message("inference.note_held" if selection.held else "inference.note_searched"),
        Message("inference.after_selection"),
    ]
    title = Message("inference.selection_title", method=Message(f"inference.method_{selection.method}"))
    return ResultTable(title, (*columns, Column(Message("inference.decision"), taken)), tuple(notes))


def _move(row: SelectionRow, labels: Labels) -> Message:
    if name := row.added or row.dropped:
        return Message("inference.add" if row.added else "inference.drop", name=labels.variable(name))
    return Message("inference.start")


def _symbols(offered: Settings) -> dict[str, str]:
    return {name: f"X{number}" for name, number in zip(offered.predictors, numbering(offered.predictors), strict=True)}


def _predictors(row: SelectionRow, offered: Settings) -> Text:
    return ", ".join(map(_symbols(offered).__getitem__, row.predictors)) or Message("inference.intercept_only")


def _bandwidth(row: SelectionRow, offered: Settings, design: Design) -> Message:
    if math.isnan(row.bandwidth):
        return Message("table.no_fit")
    return bandwidth_words(row.bandwidth, offered.bandwidth_type, design, in_rows=True)
