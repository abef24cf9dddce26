"""What is done to a table between reading it and placing its rows."""

from dataclasses import asdict, dataclass
from typing import Any, Self

from gwdash.dataset.derived import Derived, add_variables
from gwdash.dataset.panel import Panel, PanelChoice, find_panel, reduce_panel
from gwdash.reading import Table

__all__ = ["Derived", "Panel", "PanelChoice", "Preparation", "add_variables", "find_panel", "prepare", "reduce_panel"]


@dataclass(frozen=True)
class Preparation:
    panel: PanelChoice | None = None
    derived: tuple[Derived, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        panel = stored.get("panel")
        if panel is not None:
            panel = PanelChoice(**panel | {name: tuple(panel.get(name, ())) for name in ("place", "summed")})
        return cls(panel, tuple(Derived(**step) for step in stored.get("derived", ())))


def prepare(table: Table, preparation: Preparation) -> Table:
    """The panel comes first, so that a mean or a rate is that of the rows analysed."""
    return add_variables(reduce_panel(table, preparation.panel), preparation.derived)
