"""What a map shows, in no language and for no renderer in particular."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gwdash.analysis.report.dating import dated
from gwdash.analysis.report.table import Column
from gwdash.analysis.spec.map_style import Names
from gwdash.arrays import Floats
from gwdash.dataset import Period
from gwdash.texts import Message, Text, Translator

Pattern = Literal["solid", "hatched", "dotted", "striped", "upright", "slanted", "squared", "crossed"]
"""All but the first three are for paper only."""


@dataclass(frozen=True)
class Entry:
    """One way of painting a place, and what it means."""

    label: Text
    colour: str
    pattern: Pattern = "solid"
    mark: str = ""
    """A few characters printed on the places, so that colour is not the only cue."""
    outlined: bool = False
    """A line goes around all such places together."""
    blank: bool = False
    """Stands for the lack of a value."""
    by_period: tuple[Text, ...] = ()
    """The label in each period, where it counts places. `label` is then one of these."""
    veiled: bool = False
    thinned: bool = False
    """White diagonals cut its colour, so that even a dark class looks weaker than any solid one."""


ABSENT = Entry(Message("prepare.map_absent"), "#ffffff", blank=True)
"""For a place of a panel, in a period in which it has no row."""


@dataclass(frozen=True)
class Scale:
    """Entries that are consecutive classes of a number. The legend draws the first bar as a ramp, over its ticks."""

    breaks: tuple[float, ...]
    spec: str
    bars: tuple[tuple[Text, tuple[int, ...]], ...]
    """For each grade of evidence, the strongest first: its name, and its entries from low to high."""
    signed: bool = False
    """Its colours part at zero."""
    open_ended: bool = False
    """The end classes take any value, so the ends have no ticks."""

    def ticks(self, t: Translator) -> list[str]:
        ticks = [t.number(value, self.spec) for value in self.breaks]
        return ["", *ticks[1:-1], ""] if self.open_ended else ticks


@dataclass(frozen=True, eq=False)
class Classing:
    """What a map of a number was made from, so that it can be classed and coloured anew."""

    values: Floats
    ramp: Sequence[str]
    below: Sequence[str] | None = None
    """The ramp under zero, if the colours part there."""
    breaks: Floats | None = None
    """Even ones that the map is meant to have, whatever its values."""
    target: float | None = None
    significant: NDArray[np.bool_] | None = None
    suggestive: NDArray[np.bool_] | None = None
    entry_count: int = 0
    """How many of the layer's entries, from the first, stand for these values."""

    def in_period(self, period: Period) -> "Classing":
        clear, suggestive = (m if m is None else period.pick(m, False) for m in (self.significant, self.suggestive))
        return replace(self, values=period.pick(self.values, np.nan), significant=clear, suggestive=suggestive)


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
    classing: Classing | None = None
    key: str = ""
    """Under which the analyst's choices for this map are kept. `styling.styled` sets it, and applies them."""
    names: Names = "auto"
    mentioned: tuple[str, ...] = ()
    """The places that the text beside the map names."""

    def heading(self, t: Translator) -> str:
        return self.title if isinstance(self.title, str) else t.sentence(self.title)

    @property
    def swatches(self) -> list[int]:
        """The entries that the legend lists one by one: those in use and not on the scale."""
        on_scale = {entry for _, bar in self.scale.bars for entry in bar} if self.scale else set()
        return [int(entry) for entry in np.unique(self.entry_of) if entry not in on_scale]

    @property
    def grade_keys(self) -> list[Entry]:
        """How each grade looks, in the colour of one class: a middling one, of the sign that most places have."""
        if self.scale is None or len(self.scale.bars) < 2:
            return []
        negative, on_scale = np.less(self.scale.breaks[:-1], 0), self.entry_of <= self.scale.bars[-1][1][-1]
        is_mostly_negative = 2 * negative[self.entry_of[on_scale] % len(negative)].sum() > on_scale.sum()
        outwards = np.flatnonzero(negative)[::-1] if is_mostly_negative else np.flatnonzero(~negative)
        shown = outwards[(len(outwards) - 1) // 2] if len(outwards) else 0
        return [replace(self.entries[bar[shown]], label=name) for name, bar in self.scale.bars]

    def painted(self, rows: NDArray[np.bool_], entry: Entry) -> "Layer":
        """The same with some rows in another entry, such as `NO_FIT`."""
        if not rows.any():
            return self
        entries = self.entries if entry in self.entries else (*self.entries, entry)
        return replace(self, entries=entries, entry_of=np.where(rows, entries.index(entry), self.entry_of))

    def worded_for(self, period: Period) -> "Layer":
        """With the words that count one period's places."""
        at = period.index
        return replace(
            self,
            entries=tuple(replace(e, label=e.by_period[at], by_period=()) if e.by_period else e for e in self.entries),
            subtitle=self.subtitles[at] if self.subtitles else self.subtitle,
            subtitles=(),
        )

    def in_period(self, period: Period) -> "Layer":
        """With an item for each place instead of each row, to be drawn on `Places.drawn`."""
        if not period.label:
            return self
        rows = period.rows.tolist()
        return replace(
            self.worded_for(period),
            entry_of=period.pick(self.entry_of, 0),
            details=tuple(replace(c, cells=[c.cells[row] if row >= 0 else None for row in rows]) for c in self.details),
            flagged=None if self.flagged is None else period.pick(self.flagged, False),
            subtitle=self.subtitles[period.index] if self.subtitles else dated(self.subtitle, period),
            classing=self.classing and self.classing.in_period(period),
        ).painted(~period.present, ABSENT)

    def flagging(self, rows: NDArray[np.bool_], flag: Text) -> "Layer":
        return replace(self, flagged=rows, flag=flag) if rows.any() else self

    def described(self, *, subtitle: Text = "", details: Sequence[Column] = (), notes: Sequence[Text] = ()) -> "Layer":
        """The same with more words."""
        return replace(
            self, subtitle=subtitle or self.subtitle, details=(*self.details, *details), notes=(*self.notes, *notes)
        )
