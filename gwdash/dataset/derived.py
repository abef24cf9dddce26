"""New variables made from a table's columns. Each adds a column, and a gap stays a gap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from gwdash.dataset.measures import Measure, Measures, rate_per, scale_notice
from gwdash.reading import Table, cell_text, stray_cells
from gwdash.texts import Message, Notice, UserError

DerivedKind = Literal["log", "log1p", "standardise", "rate", "threshold", "category", "power", "product"]
Comparison = Literal[">=", ">", "<=", "<"]
COMPARISONS = {">=": np.greater_equal, ">": np.greater, "<=": np.less_equal, "<": np.less}


@dataclass(frozen=True)
class Derived:
    """ln x; ln(x + 1); (x − mean) / s with n − 1 in s; x / population × per; 1 where a condition holds, else 0;
    x to a power; or x × another column.
    """

    kind: DerivedKind
    column: str
    name: str = ""
    """Of the new column; empty for one made from the formula."""
    population: str = ""
    per: float = 100_000.0
    comparison: Comparison = ">="
    threshold: float = 0.0
    category: str = ""
    power: float = 2.0
    factor: str = ""

    @property
    def new_name(self) -> str:
        automatic = {
            "log": f"ln_{self.column}",
            "log1p": f"ln1p_{self.column}",
            "standardise": f"z_{self.column}",
            "rate": f"{self.column}_per_{cell_text(self.per)}",
            "threshold": f"{self.column}{self.comparison}{cell_text(self.threshold)}",
            "category": f"{self.column}={self.category}",
            "power": f"{self.column}^{cell_text(self.power)}",
            "product": f"{self.column}:{self.factor}",
        }
        return self.name or automatic[self.kind]

    @property
    def sources(self) -> tuple[str, ...]:
        others = {"rate": (self.population,), "product": (self.factor,)}
        return (self.column, *others.get(self.kind, ()))

    @property
    def measure(self) -> Measure:
        return rate_per(self.per) if self.kind == "rate" else Measure()

    @property
    def formula(self) -> Message:
        return Message(
            f"prepare.formula_{self.kind}",
            column=self.column,
            population=self.population,
            per=self.per,
            comparison=self.comparison,
            threshold=self.threshold,
            category=self.category,
            power=self.power,
            factor=self.factor,
        )


def add_variables(table: Table, steps: Sequence[Derived], measures: Measures | None = None) -> Table:
    """Apply the steps in turn, so that one may use the column of another. Rates follow the units in `measures`."""
    measures = measures or {}
    for step in steps:
        table.require(*step.sources)
        if step.new_name in table.frame:
            raise UserError(Message("prepare.name_taken", name=step.new_name))
        frame = table.frame.copy(deep=False)
        frame[step.new_name] = _values(table, step, measures)
        table = replace(table, frame=frame).noting(*_remarks(table, step, measures))
    return table


def _remarks(table: Table, step: Derived, measures: Measures) -> list[Notice]:
    if step.kind != "rate":
        return []
    scaled = (scale_notice(name, measures.get(name, Measure())) for name in step.sources)
    notices = [notice for notice in scaled if notice]
    if rows := table.row_numbers[(table.frame[step.population] == 0).to_numpy()].tolist():
        notices.append(
            Notice("warning", Message("measures.no_rate", column=step.population, rows=rows, name=step.new_name))
        )
    return [notice for notice in notices if notice not in table.notices]


def _values(table: Table, step: Derived, measures: Measures) -> pd.Series:
    if step.kind == "category":
        column = table.frame[step.column]
        return _indicator(column, column.map(cell_text) == step.category, step)
    values = _numbers(table, step.column)
    if step.kind == "log":
        _refuse(table, values < 0, "prepare.log_of_negative", step.column)
        _refuse(table, values == 0, "prepare.log_of_zero", step.column)
        return np.log(values)
    if step.kind == "log1p":
        _refuse(table, values < 0, "prepare.log_of_negative", step.column)
        return np.log1p(values)
    if step.kind == "standardise":
        if values.nunique() < 2:
            raise UserError(Message("prepare.constant", column=step.column))
        return (values - values.mean()) / values.std(ddof=1)
    if step.kind == "power":
        with np.errstate(all="ignore"):
            powers = (values**step.power).where(values.notna())
        _refuse(table, values.notna() & ~np.isfinite(powers), "prepare.no_power", step.column)
        return powers
    if step.kind == "product":
        return values * _numbers(table, step.factor)
    if step.kind == "rate":
        population = _numbers(table, step.population)
        _refuse(table, population < 0, "prepare.population_negative", step.population)
        above, below = (measures.get(name, Measure()).multiple for name in step.sources)
        return values * above / (population.where(population > 0) * below) * step.per
    return _indicator(values, COMPARISONS[step.comparison](values, step.threshold), step)


def _numbers(table: Table, name: str) -> pd.Series:
    column = table.frame[name]
    if column.dtype == float:
        return column
    if cells := stray_cells(column, table.row_numbers):
        raise UserError(Message("reading.stray_text", column=name, cells=[cell.message for cell in cells]))
    raise UserError(Message("prepare.not_numbers", column=name))


def _refuse(table: Table, wrong: pd.Series, key: str, column: str) -> None:
    if wrong.any():
        raise UserError(Message(key, column=column, rows=table.row_numbers[wrong.to_numpy()].tolist()))


def _indicator(source: pd.Series, holds: pd.Series, step: Derived) -> pd.Series:
    indicator = holds.astype(float).where(source.notna())
    if indicator.nunique() < 2:
        raise UserError(Message("prepare.one_class", formula=step.formula))
    return indicator
