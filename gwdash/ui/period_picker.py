"""Choosing the period that a map, and all that stands beside it, is of."""

from collections.abc import Sequence

from gwdash.analysis.report.dating import period_name
from gwdash.dataset import Period
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.workspace import Workspace

_SLID_TO = "slid_to_period"


def period_picker(periods: Sequence[Period], usual: Period, *, key: str) -> Period:
    """A list, for a map that is made for one period at a time. There is none without a choice."""
    by_label = {period.label: period for period in periods}
    if len(by_label) < 2:
        return usual
    names = {label: period_name(period) for label, period in by_label.items()}
    width = 130 if all(isinstance(name, str) for name in names.values()) else 180
    return by_label[controls.select(Message("prepare.period"), names, key=key, value=usual.label, width=width)]


def slider_period(space: Workspace, usual: Period) -> Period:
    """For a map with a slider: the period of the chosen row, or else where the slider was left."""
    if space.place is not None:
        return usual.places.period_of(space.place)
    return next((period for period in usual.places.periods if period.label == space.choices.get(_SLID_TO)), usual)


def slide_to(space: Workspace, period: Period) -> None:
    """The chosen place stays chosen if it has a row there."""
    space.choices[_SLID_TO] = period.label
    if space.place is not None:
        row = int(period.rows[period.places.of_row[space.place]])
        space.choose_place(row if row >= 0 else None)
