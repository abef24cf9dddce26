"""Which place and which period each row of a panel is."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gwdash.arranging.periods import TimeUnit


@dataclass(frozen=True, eq=False)
class Timeline:
    """No place has two rows in one period, but it may have none. A place's placed rows share their coordinates."""

    places: NDArray[np.int64]
    """For each row, an index into `place_names`."""
    periods: NDArray[np.int64]
    """For each row, an index into `labels` and `positions`."""
    labels: tuple[str, ...]
    """In time order, and the same in every language: 2022, 2022-S1, 2022-Q3, 2022-08, 2022-08-17, or as typed."""
    positions: tuple[float, ...]
    """Rising, in `unit`, so that a gap between periods is a gap here. Only their differences mean anything."""
    unit: TimeUnit
    place_names: tuple[str, ...]
    """Without the period, which `Dataset.names` adds."""

    @property
    def times(self) -> NDArray[np.float64]:
        """Each row's position in time."""
        return np.asarray(self.positions, dtype=float)[self.periods]

    @property
    def row_labels(self) -> list[str]:
        return [self.labels[period] for period in self.periods]

    @property
    def place_count(self) -> int:
        return len(np.unique(self.places))

    @property
    def grid(self) -> NDArray[np.int64]:
        """(places, periods): the row of each, or -1 where there is none."""
        rows = np.full((len(self.place_names), len(self.labels)), -1, dtype=np.int64)
        rows[self.places, self.periods] = np.arange(len(self.places))
        return rows

    def columns(self) -> dict[str, list[str]]:
        """What every export with a row for each row adds."""
        return {"place": [self.place_names[place] for place in self.places], "period": self.row_labels}

    def take(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> Self:
        """For some of the rows. Places and periods keep their indices, so some may be left with no row."""
        return replace(self, places=self.places[rows], periods=self.periods[rows])
