"""Figures to check before anyone acts on them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gwdash.analysis.report.outcome import Outcome
from gwdash.analysis.report.priorities.figures import Figures
from gwdash.analysis.report.priorities.movement import PeriodChange
from gwdash.arrays import Floats

Doubt = Literal["missing", "impossible", "jump", "base", "stated"]

_MISSED_FOR = 3
_MULTIPLIERS = (1e2, 1e3, 1e4, 1e5, 1.0)
_AGREEING, _FEWEST_AGREEING = 0.6, 3
_CLOSE, _APART = 0.01, 0.05


@dataclass(frozen=True, eq=False)
class StatedRate:
    """A column of the table that gives the same rate ready made. Arrays have an entry for each place."""

    column: str
    stated: Floats
    worked_out: Floats
    disagrees: NDArray[np.bool_]


def find_doubts(
    outcome: Outcome, figures: Figures, change: PeriodChange | None, stated: StatedRate | None
) -> dict[Doubt, NDArray[np.bool_]]:
    known, none = np.isfinite(figures.rates), np.zeros(len(figures.rates), dtype=bool)
    impossible = np.isfinite(outcome.cases + outcome.base) & ~known[:, -1] & (outcome.cases != 0)
    if outcome.denominator and outcome.dataset.measure(outcome.denominator).kind == "trials":
        impossible |= outcome.quoted(figures.rates[:, -1]) > outcome.quoted_for
    # A place that has long been silent, or that has not begun, owes no report.
    is_due = known[:, -1 - _MISSED_FOR : -1].any(axis=1) | (known[:, change.period] if change else none)
    is_blank = ~np.isfinite(outcome.cases + outcome.base)
    return {
        "missing": is_blank & (is_due | outcome.period.present),
        "impossible": impossible,
        "jump": change.jumped if change else none,
        "base": change.other_base if change else none,
        "stated": stated.disagrees if stated else none,
    }


def find_stated_rate(outcome: Outcome) -> StatedRate | None:
    """It is known by its figures, whatever its header: in most rows it is the cases over the denominator."""
    if outcome.denominator is None:
        return None
    frame = outcome.dataset.frame
    ratio = (frame[outcome.column] / frame[outcome.denominator].where(lambda base: base > 0)).to_numpy(float)
    for column in (name for name in outcome.dataset.numeric_variables if name not in outcome.indicator.columns):
        stated = frame[column].to_numpy(float)
        if not (both := np.isfinite(stated + ratio)).any():
            continue
        last_digit = next((10.0**-digits for digits in range(4) if _has_decimals(stated[both], digits)), 0.0)
        for multiplier in _MULTIPLIERS:
            rate = ratio * multiplier
            beyond_rounding = np.abs(stated - rate) - last_digit
            telling = both & (rate > 3 * last_digit)
            agreeing = int((beyond_rounding <= _CLOSE * rate)[telling].sum())
            if agreeing >= max(_AGREEING * max(telling.sum(), (both & (stated > 0)).sum()), _FEWEST_AGREEING):
                period = outcome.period
                disagrees = period.pick(beyond_rounding > _APART * rate, False)
                return StatedRate(column, period.values(stated), period.values(rate), disagrees)
    return None


def _has_decimals(values: Floats, digits: int) -> bool:
    return bool(np.allclose(values, values.round(digits), rtol=0, atol=1e-9))
