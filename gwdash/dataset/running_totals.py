"""Running totals, such as "Kasus s.d. Maret". Each period holds the earlier ones, so the last stands for them all."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gwdash.arranging.periods import Periods
from gwdash.dataset.measures import Measures
from gwdash.texts import Message, Notice

# A running total falls only where it was corrected.
_MOST_FALLING = 0.2
_FEWEST_STEPS = 20


def closing_values(
    frame: pd.DataFrame, measures: Measures, summed: Collection[str], periods: Periods, keys: pd.Series
) -> tuple[dict[str, pd.Series], list[Notice]]:
    """For each running total that is not `summed`, its value by key. A key's rows are periods of one place.

    A total that starts again each year is closed year by year; counts are then added up, and other numbers averaged.
    """
    order = np.argsort(periods.of_row, kind="stable")
    years = pd.Series(np.array([moment.year or 0 for moment in periods.moments])[periods.of_row])
    period = pd.Series(periods.of_row)
    is_new_year = years.iloc[order].groupby(keys).diff().sort_index() > 0
    closes_year = period == period.groupby(years).transform("max")
    closes_key = closes_year & (years == years.groupby(keys).transform("max"))
    wanted = years[closes_year].nunique() if is_new_year.any() else 1
    closed: dict[str, pd.Series] = {}
    doubts: dict[str, list[str]] = {"running_summed": [], "looks_running": [], "not_running": []}
    for name in [name for name in frame if name in measures and (measures[name].is_running or name in summed)]:
        measure, steps = measures[name], frame[name].iloc[order].groupby(keys).diff().sort_index()
        within, between = steps[~is_new_year].dropna(), steps[is_new_year].dropna()
        # A ratio of two running totals may fall.
        runs = measure.kind == "rate" or (within < 0).sum() <= _MOST_FALLING * len(within)
        if name in summed:
            if measure.is_running and runs:
                doubts["running_summed"].append(name)
            elif measure.basis != "user" and _only_rises(within):
                doubts["looks_running"].append(name)
        elif not runs:
            doubts["not_running"].append(name)
        elif (between < 0).sum() > _MOST_FALLING * len(between):
            closings = frame[name].where(closes_year).groupby(keys, sort=False)
            closed[name] = closings.sum(min_count=wanted) if measure.is_counted else closings.mean()
        else:
            closed[name] = frame[name].where(closes_key).groupby(keys, sort=False).first()
    notices = [Notice("warning", Message(f"prepare.{key}", columns=names)) for key, names in doubts.items() if names]
    return closed, notices


def _only_rises(steps: pd.Series) -> bool:
    return bool((steps > 0).sum() >= _FEWEST_STEPS and (steps >= 0).all())
