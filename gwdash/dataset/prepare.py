"""What is done to a table between reading it and placing its rows."""

from dataclasses import dataclass, replace

import pandas as pd

from gwdash.dataset.blanks import Blank, blank_cells
from gwdash.dataset.derived import Derived, add_variables
from gwdash.dataset.measures import Measure, Measures, Stated, measure_columns
from gwdash.dataset.panel import Panel, PanelChoice, find_panel, place_keys
from gwdash.dataset.reducing import reduce_panel, with_proposed_sums
from gwdash.dataset.units import rolled_up
from gwdash.reading import Table
from gwdash.texts import Message, Notice

__all__ = ["Derived", "Panel", "PanelChoice", "Preparation", "add_variables", "find_panel", "prepare", "reduce_panel"]


@dataclass(frozen=True)
class Preparation:
    panel: PanelChoice | None = None
    derived: tuple[Derived, ...] = ()
    blanks: tuple[Blank, ...] = ()
    measures: tuple[Stated, ...] = ()
    area: str = ""
    """The column of the larger areas that the rows are added up to."""


def measures_of(table: Table, preparation: Preparation) -> Measures:
    """Decided before rows are merged, which would hide the whole numbers. The new variables are among them."""
    frame = _blanked(table, preparation.blanks)[0].frame

    def places() -> pd.Series | None:
        panel = preparation.panel or find_panel(frame)
        return place_keys(frame, panel.place) if panel and panel.place and set(panel.place) <= set(frame) else None

    stated = {one.column: Measure(one.kind, one.unit, "user") for one in preparation.measures}
    derived = {step.new_name: stated.get(step.new_name, step.measure) for step in preparation.derived}
    return derived | measure_columns(frame, preparation.measures, places, table.title_of)


def restated(table: Table, preparation: Preparation, column: str, stated: Stated | None) -> Preparation:
    """With the user's word on one column, or with None the guess again. Sums follow, where the proposal changes."""
    others = tuple(one for one in preparation.measures if one.column != column)
    new, choice = replace(preparation, measures=(*others, stated) if stated else others), preparation.panel
    if choice is None:
        return new
    before, after = (with_proposed_sums(table, choice, measures_of(table, each)) for each in (preparation, new))

    def follow(chosen: tuple[str, ...], old: tuple[str, ...], proposed: tuple[str, ...]) -> tuple[str, ...]:
        changed = set(old) ^ set(proposed) | {column}
        return tuple(name for name in table.frame if name in (proposed if name in changed else chosen))

    summed = follow(choice.summed, before.summed, after.summed)
    within = follow(choice.summed_within, before.summed_within, after.summed_within)
    return replace(new, panel=replace(choice, summed=summed, summed_within=within))


def prepare(table: Table, preparation: Preparation, measures: Measures | None = None) -> Table:
    """Blanks come first, so that no wild value enters a mean; then the panel, so that a rate is of its rows."""
    measures = measures or measures_of(table, preparation)
    table, unmet = _blanked(table, preparation.blanks)
    table = reduce_panel(table, preparation.panel, measures)
    if preparation.area:
        table = rolled_up(table, preparation.area, preparation.panel, measures)
    table = add_variables(table, preparation.derived, measures)
    table, unmet = _blanked(table, unmet)
    missed = (Message("checks.nothing_blanked", column=blank.column, value=blank.value) for blank in unmet)
    return replace(table, notices=(*table.notices, *(Notice("warning", each) for each in missed))) if unmet else table


def _blanked(table: Table, blanks: tuple[Blank, ...]) -> tuple[Table, tuple[Blank, ...]]:
    """And the blanks that met no cell."""
    frame, met = blank_cells(table.frame, table.row_numbers, blanks)
    blanked = replace(table, frame=frame, notices=(*table.notices, *met.values())) if met else table
    return blanked, tuple(blank for blank in blanks if blank not in met)
