"""Finding the two counts that a column was worked out from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_ROWS_SCREENED, _ROWS_COMPARED = 8, 500
# A stated rate may have slips in it and still be that of its counts.
_LEAST_AGREEING = 0.9


@dataclass(frozen=True)
class Ratio:
    cases: str
    base: str
    factor: float
    """A power of ten."""


def ratio_of(frame: pd.DataFrame, counts: Sequence[str], column: str, fewest_values: int = 3) -> Ratio | None:
    """The `counts` that give a column, to the decimals it is written with, and in that many distinct values."""
    rows = np.flatnonzero(frame[column] > 0)[:_ROWS_COMPARED]
    stated, counts = frame[column].to_numpy(float)[rows], [name for name in counts if name != column]
    if len(counts) < 2 or len(np.unique(stated)) < fewest_values:
        return None
    decimals = next((digits for digits in range(6) if (stated.round(digits) == stated).all()), 6)
    slack, values = 0.51 * 10.0**-decimals, frame[counts].iloc[rows].to_numpy(float)
    values = np.where(values > 0, values, np.nan)
    with np.errstate(all="ignore"):
        for cases, base in _likely_pairs(values, stated, slack):
            ratio = values[:, cases] / values[:, base]
            known = np.isfinite(ratio)
            if 2 * known.sum() <= len(rows) or len(np.unique(stated[known])) < fewest_values:
                continue
            factor = 10.0 ** np.round(np.log10(np.median(stated[known] / ratio[known])))
            if np.mean(np.abs(ratio * factor - stated)[known] <= slack) >= _LEAST_AGREEING:
                return Ratio(counts[cases], counts[base], float(factor))
    return None


def _likely_pairs(values: NDArray[np.float64], stated: NDArray[np.float64], slack: float) -> list[list[int]]:
    """All pairs at once on a few rows, since a profile's table has a hundred columns."""
    some = np.unique(np.linspace(0, len(stated) - 1, _ROWS_SCREENED).astype(int))
    ratios, wanted = values[some, :, None] / values[some, None, :], stated[some, None, None]
    misses = np.abs(ratios * 10.0 ** np.round(np.log10(wanted / ratios)) - wanted) > slack
    known = np.isfinite(ratios).sum(axis=0)
    return list(np.argwhere((2 * misses.sum(axis=0) < known) & ~np.eye(values.shape[1], dtype=bool)).tolist())
