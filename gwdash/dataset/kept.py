"""What a dataset keeps of its files, so that a project can take another round without them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.dataset.locations import Locations
from gwdash.reading import Table
from gwdash.reading.table import Understood
from gwdash.texts import Notice


@dataclass(frozen=True, eq=False)
class KeptTable:
    """A file's table as it was read and stacked, before any join or preparation."""

    file: str
    frame: pd.DataFrame
    row_numbers: NDArray[np.int64]
    rounds: int = 0
    """How many of its stack's rounds it includes."""
    is_long: bool = False
    """Its periods were across the top, and have been gathered."""
    sections: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    dropped: tuple[str, ...] = ()
    """The text of the rows that the user left out."""

    @property
    def table(self) -> Table:
        read = Understood("")
        return Table(self.file, self.frame, self.row_numbers, read, sections=self.sections, notices=self.notices)


@dataclass(frozen=True, eq=False)
class KeptPlaces:
    """The places of a project, which stand in for the boundaries that they came from."""

    keys: pd.DataFrame
    """A row for each, with the columns that tell them apart; the name comes first."""
    names: tuple[str, ...]
    shapes: Locations
    credit: str
