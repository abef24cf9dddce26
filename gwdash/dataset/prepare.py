"""What is done to a table between reading it and placing its rows."""

from dataclasses import dataclass

from gwdash.dataset.derived import Derived, add_variables
from gwdash.dataset.panel import Panel, PanelChoice, find_panel
from gwdash.dataset.reducing import reduce_panel
from gwdash.reading import Table

__all__ = ["Derived", "Panel", "PanelChoice", "Preparation", "add_variables", "find_panel", "prepare", "reduce_panel"]


@dataclass(frozen=True)
class Preparation:
    panel: PanelChoice | None = None
    derived: tuple[Derived, ...] = ()


def prepare(table: Table, preparation: Preparation) -> Table:
    """The panel comes first, so that a mean or a rate is that of the rows analysed."""
    return add_variables(reduce_panel(table, preparation.panel), preparation.derived)
