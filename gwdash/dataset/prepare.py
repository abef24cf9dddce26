"""What is done to a table between reading it and placing its rows."""

from dataclasses import dataclass, replace

from gwdash.dataset.blanks import Blank, blank_cells
from gwdash.dataset.derived import Derived, add_variables
from gwdash.dataset.panel import Panel, PanelChoice, find_panel
from gwdash.dataset.reducing import reduce_panel
from gwdash.reading import Table
from gwdash.texts import Message, Notice

__all__ = ["Derived", "Panel", "PanelChoice", "Preparation", "add_variables", "find_panel", "prepare", "reduce_panel"]


@dataclass(frozen=True)
class Preparation:
    panel: PanelChoice | None = None
    derived: tuple[Derived, ...] = ()
    blanks: tuple[Blank, ...] = ()


def prepare(table: Table, preparation: Preparation) -> Table:
    """Blanks come first, so that no wild value enters a mean; then the panel, so that a rate is of its rows."""
    table, unmet = _blanked(table, preparation.blanks)
    table, unmet = _blanked(add_variables(reduce_panel(table, preparation.panel), preparation.derived), unmet)
    missed = (Message("checks.nothing_blanked", column=blank.column, value=blank.value) for blank in unmet)
    return replace(table, notices=(*table.notices, *(Notice("warning", each) for each in missed))) if unmet else table


def _blanked(table: Table, blanks: tuple[Blank, ...]) -> tuple[Table, tuple[Blank, ...]]:
    """And the blanks that met no cell."""
    frame, met = blank_cells(table.frame, table.row_numbers, blanks)
    blanked = replace(table, frame=frame, notices=(*table.notices, *met.values())) if met else table
    return blanked, tuple(blank for blank in blanks if blank not in met)
