"""Which places are high, persistently so, or hold many of the cases."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from gwdash.analysis.report.priorities.figures import Figures, at_least
from gwdash.analysis.report.priorities.movement import PeriodChange
from gwdash.arrays import Floats

_ONE_SIDED, _FALSE_DISCOVERIES, _PERSISTENT, _MANY = 0.025, 0.05, 0.01, 0.05
# A bad spell may run through several periods, so a longer series is asked for more.
_SHORT, _PERSISTENT_WHEN_LONG = 5, 0.002
_WORST_SHARE = _LARGE_SHARE = 0.2
_LOOKED_BACK = 12
_FEWEST_PLACES = 5
_FEWEST_CASES = 5


@dataclass(frozen=True, eq=False)
class Persistence:
    worst: int
    """How many places count as the worst in the last period."""
    times: NDArray[np.int64]
    """How often each place was among them."""
    periods: NDArray[np.int64]
    """Out of how many periods with a figure."""
    marked: NDArray[np.bool_]


def find_high(figures: Figures, benchmark: float, change: PeriodChange | None, *, is_target: bool) -> NDArray[np.bool_]:
    """Counts take an exact test. A measurement's chance variation is its ordinary movement, if that is known.

    Failing that it is high if it misses the target at all; or, with none, if it lies far from the other places.
    """
    gaps = figures.sign * (figures.rates[:, -1] - benchmark)
    known = np.isfinite(gaps)
    if figures.counted:
        chances = figures.chance_of(figures.cases[:, -1], figures.base[:, -1], benchmark)
    elif change and np.isfinite(change.spread).any():
        spread = np.where(np.isfinite(change.spread), change.spread, np.nanmedian(change.spread)) / np.sqrt(2)
        return np.asarray(gaps > stats.norm.isf(_ONE_SIDED) * spread)
    elif is_target:
        return gaps > 0
    elif known.sum() < _FEWEST_PLACES:
        return np.zeros(len(gaps), dtype=bool)
    else:
        spread = stats.median_abs_deviation(gaps[known], scale="normal") or gaps[known].std()
        return np.asarray(gaps > stats.norm.isf(_ONE_SIDED) * spread)
    chances = np.nan_to_num(chances, nan=1.0)
    adjusted = np.ones(len(gaps))
    adjusted[known] = stats.false_discovery_control(chances[known])
    return np.asarray((gaps > 0) & (chances <= _ONE_SIDED) & (adjusted <= _FALSE_DISCOVERIES))


def find_persistence(figures: Figures) -> Persistence:
    """Among the worst fifth more often than chance would put a place there, and worse than the middle place now."""
    rates, cases, base = (each[:, -_LOOKED_BACK:] for each in (figures.rates, figures.cases, figures.base))
    badness, known = figures.sign * rates, np.isfinite(rates)
    reporting = known.sum(axis=0)
    worst = np.maximum(np.round(_WORST_SHARE * reporting), 1)
    # Places that tie across the line stay out.
    ranks = stats.rankdata(np.where(known, -badness, np.inf), method="max", axis=0)
    times, periods = (known & (ranks <= worst)).sum(axis=1), known.sum(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        share = known @ (worst / np.maximum(reporting, 1)) / periods
        level = np.where(periods > _SHORT, _PERSISTENT_WHEN_LONG, _PERSISTENT)
        marked = (at_least(times, periods, share) <= level) & (ranks[:, -1] <= reporting[-1] / 2)
        if figures.counted:
            # Small places reach the extremes more often, and only large ones have cases of a rare disease.
            expected = np.nansum(base * np.nansum(cases, axis=0) / np.nansum(base, axis=0), axis=1)
            exposed = np.nansum(base, axis=1)
            marked &= figures.chance_of(np.nansum(cases, axis=1), exposed, expected / exposed) <= _PERSISTENT
    return Persistence(int(worst[-1]), times, periods, marked)


def find_many(figures: Figures, above: Floats, benchmark: float) -> NDArray[np.bool_]:
    """The fewest places that hold half the cases `above` the benchmark, and any with a fifth; chance excesses aside."""
    above = np.nan_to_num(above)
    falling = np.sort(above)[::-1]
    enough = min(falling[np.searchsorted(falling.cumsum(), falling.sum() / 2)], _LARGE_SHARE * falling.sum())
    marked = above >= max(enough, _FEWEST_CASES)
    if figures.counted:
        marked &= figures.chance_of(figures.cases[:, -1], figures.base[:, -1], benchmark) <= _MANY
    return np.asarray(marked)
