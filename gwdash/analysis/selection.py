"""Choosing predictors step by step, and the table of the steps."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import gwcore
from gwdash.analysis import engine
from gwdash.analysis.describe import bandwidth_words
from gwdash.analysis.design import Design, numbering
from gwdash.analysis.engine import Progress, refusals_in_words, stage
from gwdash.analysis.evidence import LEUNG_ROWS, SELECTION_RULES, Selection, SelectionRow
from gwdash.analysis.labels import Labels
from gwdash.analysis.settings import Settings
from gwdash.analysis.table import P_VALUE, Column, Table
from gwdash.analysis.wording import critical_region, degrees_of_freedom
from gwdash.texts import Message, Notice, Text, UserError


def rules_for(design: Design, settings: Settings) -> tuple[str, ...]:
    return SELECTION_RULES if settings.family == "gaussian" and len(design) <= LEUNG_ROWS else ("aicc",)


def run_selection(
    design: Design,
    settings: Settings,
    *,
    method: str = "stepwise",
    rule: str = "aicc",
    held: bool = False,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Selection:
    """Chooses among the settings' predictors. A `held` bandwidth is the one given, or else the full model's best."""
    if rule not in rules_for(design, settings):
        raise UserError(Message("inference.no_leung", limit=LEUNG_ROWS))
    offered = settings.ordinary()
    arguments = engine.local_arguments(design, offered)
    if offered.zero_predictors is None:
        arguments["X_zero"] = None
    variables = [design.terms[term].variable for term in design.slopes()]
    with refusals_in_words(design, offered):
        found = gwcore.select_variables(
            design.X,
            design.y,
            design.coords,
            method=method,
            rule=rule,
            alpha=offered.alpha,
            groups=[[at for at, other in enumerate(variables) if other == name] for name in offered.predictors],
            bandwidth=_held_bandwidth(design, offered, stage(progress, 0, 0.2), executor) if held else None,
            kind=offered.bandwidth_type,
            criterion=offered.criterion,
            progress=stage(progress, 0.2 * held, 1),
            executor=executor,
            **arguments,
        )
    rows = tuple(_row(candidate, offered.predictors) for candidate in found.candidates)
    chosen = tuple(offered.predictors[at] for at in found.chosen)
    return Selection(offered, method, rule, held, rows, chosen, _final_bandwidth(found.search, offered))


def _held_bandwidth(
    design: Design, settings: Settings, progress: Progress | None, executor: Executor | None
) -> gwcore.Bandwidth:
    """The best local one: holding the global model would select for that model instead."""
    value = settings.bandwidth
    if value is None:
        curve = engine.search(design, settings, progress, executor)
        value = math.inf if math.isnan(curve.best_local) else float(curve.best_local)
    return engine.engine_bandwidth(value, settings.bandwidth_type)


def _final_bandwidth(search: gwcore.Search | None, settings: Settings) -> float:
    best = None if search is None else search.best if settings.allow_global else search.best_local
    return math.nan if best is None else float(best)


def _row(candidate: Any, names: tuple[str, ...]) -> SelectionRow:
    has_fit = math.isfinite(candidate.aicc)
    return SelectionRow(
        step=candidate.step,
        added=None if candidate.added is None else names[candidate.added],
        dropped=None if candidate.dropped is None else names[candidate.dropped],
        predictors=tuple(names[at] for at in candidate.variables),
        bandwidth=float(candidate.bandwidth) if has_fit and candidate.bandwidth else math.nan,
        aicc=candidate.aicc if has_fit else math.nan,
        rss=candidate.rss,
        test=candidate.test if candidate.test and candidate.test.defined else None,
        taken=candidate.taken,
    )


def concerns(selection: Selection, settings: Settings) -> bool:
    """Whether these settings are the ones that the selection began with, or led to."""
    offered = selection.offered
    same_model = all(
        getattr(offered, name) == getattr(settings, name)
        for name in ("response", "family", "exposure", "zero_predictors", "stabilise", "kernel", "distance")
    )
    return same_model and set(settings.predictors) in (set(offered.predictors), set(selection.chosen))


def with_chosen(selection: Selection, design: Design, settings: Settings) -> Settings:
    """The chosen predictors, with the bandwidth to be searched for again."""
    used = {*selection.chosen, *(settings.zero_predictors or ())}
    dropped = {term.name for term in design.terms if term.variable is not None and term.variable not in used}
    return replace(
        settings.searching(),
        predictors=selection.chosen,
        bandwidth_type=selection.offered.bandwidth_type,
        categorical=tuple(name for name in settings.categorical if name in used),
        global_predictors=tuple(name for name in settings.global_predictors if name in used),
        term_bandwidths=tuple(wish for wish in settings.term_bandwidths if wish.term not in dropped),
    )


def selection_outcome(selection: Selection, design: Design, labels: Labels) -> Notice:
    if not selection.chosen:
        return Notice("warning", Message(f"inference.nothing_by_{selection.rule}", rows=len(design)))
    names = [labels.variable(name) for name in selection.chosen]
    if math.isnan(selection.bandwidth):
        return Notice("warning", Message("inference.chosen_unfit", names=names))
    bandwidth = bandwidth_words(selection.bandwidth, selection.offered.bandwidth_type, design)
    return Notice("good", Message("inference.chosen", names=names, bandwidth=bandwidth))


def selection_table(selection: Selection, design: Design, labels: Labels, *, with_outcome: bool = True) -> Table:
    """Every model tried, step by step."""
    rows, offered = selection.rows, selection.offered
    columns = [
        Column(Message("inference.step"), [row.step for row in rows]),
        Column(Message("inference.move"), [_move(row, labels) for row in rows]),
        Column(Message("inference.predictors"), [_predictors(row, offered) for row in rows]),
        Column(Message("table.bandwidth"), [_bandwidth(row, offered, design) for row in rows]),
        Column(Message("model.criterion_aicc"), [row.aicc for row in rows], ",.2f"),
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
    return Table(title, (*columns, Column(Message("inference.decision"), taken)), tuple(notes))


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
    return bandwidth_words(row.bandwidth, offered.bandwidth_type, design)
