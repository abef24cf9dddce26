"""The k-th smallest distance of each target, exactly, without sorting them all.

Sorting costs several times more than the regression that follows it, so two filters go first: the tile's geometry
rules out most columns, and a histogram rules out most of what is left.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from gwcore._numerics.arrays import Floats, Integers

_SORT_UP_TO = 256
_SORT_ONCE_UP_TO = 700
_OCTAVES = 12
"""The most doublings of squared distance that the histogram spans."""
_CHUNK_ELEMENTS = 250_000


@dataclass(eq=False)
class DistanceTable:
    """The squared distances from some of a cluster's places to the rows in reach."""

    part: slice
    columns: Integers
    squared: Floats
    lowest: Floats
    """Rising bounds on each column of `squared`, as is `highest`."""
    highest: Floats
    kept: bool
    """Whether it will be asked again."""
    _known: dict[int, Floats] = field(default_factory=dict)

    def ranked(self, ranks: Sequence[int]) -> Floats:
        """(ranks, places): each place's squared distance at rising zero-based `ranks`."""
        if missing := [rank for rank in ranks if rank not in self._known]:
            if self.kept and len(self.columns) <= _SORT_ONCE_UP_TO:
                self._known = dict(enumerate(np.sort(self.squared).T))
            else:
                found = _ranked_values(self.squared, np.array(missing), self.lowest, self.highest)
                self._known.update(zip(missing, found, strict=True))
        return np.array([self._known[rank] for rank in ranks])


def _ranked_values(values: Floats, ranks: Integers, lowest: Floats, highest: Floats) -> Floats:
    """Columns that are surely below a rank only shift it, and those surely above do not matter."""
    starts = np.searchsorted(highest, lowest[ranks])
    stops = np.searchsorted(lowest, highest[ranks], side="right")
    found = np.empty((len(ranks), len(values)))
    cuts = [0, *(np.flatnonzero(starts[1:] >= stops[:-1]) + 1).tolist(), len(ranks)]
    for first, last in pairwise(cuts):
        start, stop = starts[first], stops[last - 1]
        span = np.array([lowest[ranks[first]], highest[ranks[last - 1]]])
        step = max(_CHUNK_ELEMENTS // (stop - start), 1)
        for row in range(0, len(values), step):
            rows = slice(row, row + step)
            found[first:last, rows] = _select(values[rows, start:stop], ranks[first:last] - start, span).T
    return found


def _select(values: Floats, ranks: Integers, span: Floats) -> Floats:
    """(rows, ranks), for values of 0 or more whose wanted ranks are known to lie within a `span`."""
    rows, width = values.shape
    if width <= _SORT_UP_TO or 2 * len(ranks) > width:
        return np.sort(values)[:, ranks]
    bins, count = _bins(values, span)
    sizes = np.bincount(bins.ravel(), minlength=rows * count)
    ends = np.cumsum(sizes)
    places = ranks + width * np.arange(rows)[:, None]
    containing = np.searchsorted(ends, places, side="right")
    needed = np.zeros(rows * count, dtype=bool)
    needed[containing] = True
    kept_ends = np.cumsum(sizes * needed)
    kept = np.diff(kept_ends[count - 1 :: count], prepend=0)
    few = np.full((rows, kept.max()), np.inf)
    few[np.arange(few.shape[1]) < kept[:, None]] = values[np.divmod(np.flatnonzero(needed.take(bins)), width)]
    few.sort()
    places += (kept_ends - ends)[containing] - (np.cumsum(kept) - kept)[:, None]
    return np.take_along_axis(few, places, axis=1)


def _bins(values: Floats, span: Floats) -> tuple[Integers, int]:
    """Bin numbers that rise with the value and then with the row; and how many bins a row has.

    The bits of a positive float, read as an integer, are close to its logarithm.
    """
    bits, (rows, width) = values.view(np.int64), values.shape
    bottom, top = span.view(np.int64).tolist()
    bottom = max(bottom, top - (_OCTAVES << 52))
    shift = ((top - bottom) // (width // 5)).bit_length()
    bins = bits >> shift
    bottom, top = (bottom >> shift) - 1, (top >> shift) + 1
    bins.clip(bottom, top, out=bins)
    bins += (np.arange(rows) * (top - bottom + 1) - bottom)[:, None]
    return bins, top - bottom + 1
