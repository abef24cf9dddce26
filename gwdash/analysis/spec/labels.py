"""The words an analyst gives a study and its variables, for readers who never see a column's name."""

from dataclasses import dataclass, field

from gwdash.analysis.spec.design import Term
from gwdash.analysis.spec.map_style import MapStyle
from gwdash.texts import Message, Text


@dataclass(frozen=True)
class Labels:
    """Typed by the user, these are plain strings; the examples' are messages, so that they follow the language."""

    title: Text = ""
    variables: dict[str, Text] = field(default_factory=dict)
    units: dict[str, Text] = field(default_factory=dict)
    maps: dict[str, MapStyle] = field(default_factory=dict)
    """By the key of each map that was adjusted, such as "cases:coefficient:poverty"."""

    def variable(self, column: str) -> Text:
        return self.variables.get(column) or column

    def unit(self, column: str) -> Text:
        return self.units.get(column, "")

    def term(self, term: Term, *, with_part: bool = True) -> Text:
        label = Message("model.intercept") if term.variable is None else self.variable(term.variable)
        if term.level is not None:
            label = Message("model.level_term", variable=label, level=term.level)
        return Message("model.zero_term", term=label) if with_part and term.part == "zero" else label
