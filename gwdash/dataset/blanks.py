"""Wild values, such as -9999 for "no data": finding them, and blanking them at the user's word."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.reading import cell_text
from gwdash.texts import Message, Notice

_CODES = [sign * code for sign in (1, -1) for size in range(2, 10) for code in (10**size - 1, 10**size - 0.1)]
_WILD_GAP = 20
"""How many times the whole range of the other values a wild one lies beyond them. For a code, once is enough."""
_FEWEST_OTHERS = 5


@dataclass(frozen=True)
class Blank:
    """Every cell of this column that holds this value is a gap."""

    column: str
    value: float

    def __str__(self) -> str:
        return f"{self.column}={cell_text(self.value)}"


def wild_values(column: NDArray[np.float64]) -> list[float]:
    """Codes for a gap that lie far from the rest, and the few values, a tenth at most, that lie very far."""
    values = np.sort(column[np.isfinite(column)])
    is_code = np.isin(values, _CODES)
    rest = values[~is_code]
    if len(rest) < _FEWEST_OTHERS or rest[0] == rest[-1]:
        return []
    # Negative wild values widen the range by which positive ones are judged, and the reverse.
    most = max(len(rest) // 10, 1)
    high = _last_tame(rest[most:], most)
    low = -_last_tame(-rest[-most - 1 :: -1], most)
    beyond = np.maximum(low - values, values - high)
    is_wild = (beyond > 0) & (~is_code | (beyond > high - low) | ((values < 0) & (low >= 0)))
    return [float(value) for value in np.unique(values[is_wild])]


def _last_tame(rising: NDArray[np.float64], most: int) -> float:
    """The value before the first wild gap among the `most` largest. A column of mostly one value has none."""
    spans, gaps = (rising[:-1] - rising[0])[-most:], np.diff(rising)[-most:]
    distinct = np.cumsum(np.diff(rising, prepend=-np.inf) > 0)[:-1][-most:]
    wild = np.flatnonzero((gaps > _WILD_GAP * spans) & (distinct >= 3))
    return float(rising[len(rising) - 1 - len(gaps) + wild[0]] if len(wild) else rising[-1])


def blank_cells(
    frame: pd.DataFrame, row_numbers: NDArray[np.int64], blanks: Sequence[Blank]
) -> tuple[pd.DataFrame, dict[Blank, Notice]]:
    """The frame with its gaps, and a notice for each blank that met a cell."""
    notices = {}
    for blank in blanks:
        if blank.column in frame and (cells := (frame[blank.column] == blank.value).to_numpy(bool)).any():
            frame = frame.copy()
            frame[blank.column] = frame[blank.column].mask(cells)
            values = {"column": blank.column, "value": blank.value, "rows": row_numbers[cells].tolist()}
            notices[blank] = Notice("info", Message("checks.blanked", count=int(cells.sum()), **values))
    return frame, notices
