"""What a map shows, in no language and for no renderer in particular."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gwdash.analysis.report.dating import dated
from gwdash.analysis.report.table import Column
from gwdash.dataset import Period
from gwdash.texts import Message, Text, Translator

Pattern = Literal["solid", "hatched", "dotted"]


@dataclass(frozen=True)
class Entry:
    """One way of painting a place, and what it means."""

    label: Text
    colour: str
    pattern: Pattern = "solid"
    mark: str = ""
    """A few characters printed on the places, so that colour is not the only cue."""
    outlined: bool = False
    blank: bool = False
    """Stands for the lack of a value."""
    by_period: tuple[Text, ...] = ()
    """The label in each period, where it counts places. `label` is then one of these."""


ABSENT = Entry(Message("prepare.map_absent"), "#ffffff", blank=True)
"""For a place of a panel, in a period in which it has no row."""


@dataclass(frozen=True)
class Scale:
    """Entries that are consecutive classes of a number. The legend draws them as bars over one row of ticks."""

    breaks: tuple[float, ...]
    spec: str
    bars: tuple[tuple[Text, tuple[int, ...]], ...]
    """Each bar's caption, and its entries from low to high."""

    def ticks(self, t: Translator) -> list[str]:
        return [t.number(value, self.spec) for value in self.breaks]


@dataclass(frozen=True, eq=False)
class Layer:
    """Arrays and columns have one item for each row of the dataset."""

    title: Text
    entries: tuple[Entry, ...]
    entry_of: NDArray[np.int64]
    scale: Scale | None = None
    details: tuple[Column, ...] = ()
    """The lines of each place's tooltip. A blank cell gives no line. With a `scale`, the first is the mapped number."""
    subtitle: Text = ""
    notes: tuple[Text, ...] = ()
    flagged: NDArray[np.bool_] | None = None
    """Places to stipple over their colour."""
    flag: Text = ""
    centre: int | None = None
    """The row that the map is about."""
    ring: NDArray[np.float64] | None = None
    """A dashed line, in the coordinates of the dataset's shapes."""
    named: bool = False
    """On a screen it opens with the places' names. Any other map shows them at a click."""
    subtitles: tuple[Text, ...] = ()
    """The subtitle in each period, where it counts places. `subtitle` is then one of these."""

    def heading(self, t: Translator) -> str:
        return self.title if isinstance(self.title, str) else t.sentence(self.title)

    @property
    def swatches(self) -> list[int]:
        """The entries that the legend lists one by one: those in use and not on the scale."""
        on_scale = {entry for _, bar in self.scale.bars for entry in bar} if self.scale else set()
        return [int(entry) for entry in np.unique(self.entry_of) if entry not in on_scale]

    def painted(self, rows: NDArray[np.bool_], entry: Entry) -> "Layer":
        """The same with some rows in another entry, such as `NO_FIT`."""
        if not rows.any():
            return self
        entries = self.entries if entry in self.entries else (*self.entries, entry)
        return replace(self, entries=entries, entry_of=np.where(rows, entries.index(entry), self.entry_of))

    def in_period(self, period: Period) -> "Layer":
        """With an item for each place instead of each row, to be drawn on `Places.drawn`."""
        if not period.label:
            return self
        rows, at = period.rows.tolist(), period.index
        return replace(
            self,
            entries=tuple(replace(e, label=e.by_period[at], by_period=()) if e.by_period else e for e in self.entries),
            entry_of=period.pick(self.entry_of, 0),
            details=tuple(replace(c, cells=[c.cells[row] if row >= 0 else None for row in rows]) for c in self.details),
            flagged=None if self.flagged is None else period.pick(self.flagged, False),
            subtitle=self.subtitles[at] if self.subtitles else dated(self.subtitle, period),
            subtitles=(),
        ).painted(~period.present, ABSENT)

    def flagging(self, rows: NDArray[np.bool_], flag: Text) -> "Layer":
        return replace(self, flagged=rows, flag=flag) if rows.any() else self

    def described(self, *, subtitle: Text = "", details: Sequence[Column] = (), notes: Sequence[Text] = ()) -> "Layer":
        """The same with more words."""
        return replace(
            self, subtitle=subtitle or self.subtitle, details=(*self.details, *details), notes=(*self.notes, *notes)
        )
