"""One place's calculation, as tables that a student can check by hand."""

import numpy as np

import gwcore
from gwdash.analysis.fitting import engine
from gwdash.analysis.fitting.window import Window
from gwdash.analysis.report.describe import symbol, symbol_key
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.texts import Message, PValue, Text

_MOST_ROWS = 600
_OUTSIDE_SHOWN = 3


def weight_table(analysis: Analysis, window: Window) -> ResultTable:
    """Nearest first: the rows that have weight, and the first few that have none."""
    design, inside = analysis.design, int(np.count_nonzero(window.weights))
    rows = np.argsort(window.distances, kind="stable")[: min(inside + _OUTSIDE_SHOWN, _MOST_ROWS)]
    with np.errstate(divide="ignore", invalid="ignore"):
        scaled = window.distances[rows] / window.radius
    columns = (
        Column("j", list(range(1, len(rows) + 1))),
        Column(Message("table.place"), [design.names[row] for row in rows]),
        Column(Message("maps.distance", unit=Message(f"model.unit_{design.distance_unit}")), window.distances[rows]),
        Column("d / b", scaled, ".4f"),
        Column(Message("learn.weight_w"), window.weights[rows], ".4f"),
        Column("y", design.y[rows]),
        *([] if design.exposure is None else [Column(Message("table.exposure"), design.exposure[rows])]),
        *(Column(symbol(design, term), design.values(term)[rows]) for term in design.slopes()),
    )
    note = Message("learn.weights_note", inside=inside, places=len(design), total=float(window.weights.sum()))
    return ResultTable(
        Message("maps.weights_around", place=design.names[window.position]), columns, (note, symbol_key(analysis))
    )


def normal_equations(analysis: Analysis, window: Window) -> ResultTable:
    """X'WX beside X'Wy, for a Gaussian model."""
    design = analysis.design
    X = np.column_stack([np.ones(len(design)), design.X])
    products = (X.T * window.weights) @ np.column_stack([X, design.y])
    names = _coefficient_names(analysis)
    headers: list[Text] = [*(f"XᵀWX ({number})" for number in range(1, len(names) + 1)), "XᵀWy"]
    columns = (Column(header, products[:, index], ",.4f") for index, header in enumerate(headers))
    return ResultTable(Message("learn.normal_equations"), (Column(Message("table.term"), names), *columns))


def newton_table(analysis: Analysis, window: Window) -> ResultTable:
    design, settings = analysis.design, analysis.settings
    steps = gwcore.newton_steps(
        design.X,
        design.y,
        design.coords,
        window.position,
        bandwidth=window.bandwidth,
        leave_out=settings.leave_out,
        **engine.local_arguments(design, settings),
    )
    columns = (
        Column(Message("learn.iteration"), list(range(len(steps.coef)))),
        *(Column(name, steps.coef[:, term], ".7g") for term, name in enumerate(_coefficient_names(analysis))),
        Column(Message("learn.weighted_likelihood"), steps.log_likelihood, ",.6f"),
        Column(Message("learn.step_size"), steps.step_size),
        Column(Message("learn.largest_change"), steps.change, ".1e"),
    )
    outcome = Message("learn.newton_outcome", status=Message(f"model.status_{steps.status}"))
    return ResultTable(Message("learn.iterations"), columns, (outcome,))


def wald_in_words(analysis: Analysis, position: int, term: int) -> Message:
    local = analysis.local
    return Message(
        "learn.wald_worked",
        term=analysis.term_label(term),
        letter="z" if np.isinf(local.residual_df) else "t",
        estimate=float(local.coef[position, term]),
        error=float(local.se[position, term]),
        statistic=float(local.statistic[position, term]),
        p_value=PValue(local.p_values[position, term]),
        conclusion=Message("table.significant" if analysis.significant[position, term] else "table.not_significant"),
    )


def _coefficient_names(analysis: Analysis) -> list[Text]:
    design = analysis.design
    return [
        symbol(design, index) if term.variable else analysis.term_label(index)
        for index, term in enumerate(design.terms)
    ]
