"""A dataset seen by place and by period: what maps, legends, tables, cards and sentences count and compare.

A row is one observation. A place has a row in each period in which it was observed. Data without time have one period,
with no label, in which every row is a place.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from gwdash.arrays import Floats

if TYPE_CHECKING:
    from gwdash.dataset.dataset import Dataset

Rows = NDArray[np.bool_] | NDArray[np.intp]
"""Some rows of the dataset, as a mask or as positions."""


@dataclass(frozen=True, eq=False)
class Places:
    """Each place of a dataset once, as `Dataset.places` gives them. A place is an index into `names`."""

    dataset: Dataset

    def __len__(self) -> int:
        return len(self.grid)

    @cached_property
    def grid(self) -> NDArray[np.int64]:
        """(places, periods): the row of each, or -1."""
        if (timeline := self.dataset.timeline) is None:
            return np.arange(len(self.dataset))[:, None]
        grid = timeline.grid
        return grid[(grid >= 0).any(axis=1)]

    @cached_property
    def of_row(self) -> NDArray[np.int64]:
        """Each row's place."""
        places = np.empty(len(self.dataset), dtype=np.int64)
        places[self.grid[self.grid >= 0]] = np.nonzero(self.grid >= 0)[0]
        return places

    @cached_property
    def last_rows(self) -> NDArray[np.int64]:
        return last_of(self.grid)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Without a period."""
        if (timeline := self.dataset.timeline) is None:
            return self.dataset.names
        return tuple(timeline.place_names[place] for place in timeline.places[self.last_rows])

    @cached_property
    def drawn(self) -> Dataset:
        """One row a place, for a map of one period. Take the figures from a `Period`, not from its frame."""
        dataset, rows = self.dataset, self.last_rows
        if dataset.timeline is None:
            return dataset
        return replace(
            dataset,
            frame=dataset.frame.iloc[rows, :0].reset_index(drop=True),
            names=self.names,
            row_numbers=dataset.row_numbers[rows],
            coords=dataset.coords[rows],
            shapes=dataset.shapes.iloc[rows].reset_index(drop=True),
            timeline=None,
            areas=tuple(dataset.areas[row] for row in rows) if dataset.areas else (),
        )

    @cached_property
    def periods(self) -> tuple[Period, ...]:
        labels = self.dataset.timeline.labels if self.dataset.timeline else ("",)
        return tuple(Period(self, index, label) for index, label in enumerate(labels))

    def period_of(self, row: int) -> Period:
        return self.periods[self.dataset.timeline.periods[row] if self.dataset.timeline else 0]

    def latest(self, rows: Rows | None = None) -> Period:
        """The last period that has one of these rows; the very last if none has."""
        timeline = self.dataset.timeline
        held = () if timeline is None or rows is None else timeline.periods[rows]
        return self.periods[np.max(held) if len(held) else -1]

    def by_period(self, source: str | Floats) -> Floats:
        """(places, periods), of a numeric column or of numbers for each row. NaN where there is no row."""
        return np.where(self.grid >= 0, _numbers(self.dataset, source)[self.grid], np.nan)

    def names_of(self, rows: Rows) -> list[str]:
        """The places that these rows belong to, in any period, each once."""
        return [self.names[place] for place in np.unique(self.of_row[rows])]


@dataclass(frozen=True, eq=False)
class Period:
    """One period's view. Its arrays have an entry for each of `places`, whether or not the place has a row in it."""

    places: Places
    index: int
    label: str
    """Empty for data without time."""

    @property
    def rows(self) -> NDArray[np.int64]:
        """Each place's row, or -1."""
        return self.places.grid[:, self.index]

    @property
    def present(self) -> NDArray[np.bool_]:
        return self.rows >= 0

    def pick(self, by_row: NDArray[Any], absent: Any) -> NDArray[Any]:
        """Each place's entry of an array that has one for each row."""
        return np.where(self.present, by_row[self.rows], absent)

    def values(self, source: str | Floats) -> Floats:
        """Of a numeric column, or of numbers for each row. NaN where the place has no row."""
        return self.pick(_numbers(self.places.dataset, source), np.nan)

    def median(self, source: str | Floats) -> float:
        """Of the places that have a figure; NaN if none has."""
        values = self.values(source)
        return float(np.nanmedian(values)) if np.isfinite(values).any() else np.nan

    def among(self, rows: Rows) -> NDArray[np.bool_]:
        """The places whose row in this period is one of these."""
        chosen = np.zeros(len(self.places.dataset), dtype=bool)
        chosen[rows] = True
        return self.pick(chosen, False)

    def count(self, rows: Rows) -> int:
        return int(self.among(rows).sum())

    def names_of(self, rows: Rows) -> list[str]:
        return [self.places.names[place] for place in np.flatnonzero(self.among(rows))]

    def last_known(self, rows: Rows) -> NDArray[np.int64]:
        """Each place's latest of these rows, in this period or before it; -1 if it has none. Date what it shows."""
        chosen = np.zeros(len(self.places.dataset), dtype=bool)
        chosen[rows] = True
        grid = self.places.grid[:, : self.index + 1]
        return last_of(np.where(chosen[grid], grid, -1))


def last_of(grid: NDArray[np.int64]) -> NDArray[np.int64]:
    """In each line, the last entry that is not -1; or -1."""
    return grid[np.arange(len(grid)), -1 - np.argmax(grid[:, ::-1] >= 0, axis=1)]


def _numbers(dataset: Dataset, source: str | Floats) -> Floats:
    return dataset.frame[source].to_numpy(float) if isinstance(source, str) else source
