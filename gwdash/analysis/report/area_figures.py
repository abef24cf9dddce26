"""The figures of the areas that units lie in, which is what a map of those areas shows."""

import numpy as np
import pandas as pd

from gwdash.analysis.report.outcome import Outcome
from gwdash.arrays import Floats


def area_figures(outcome: Outcome) -> Floats:
    """For each row, its area's figure in its period, from the units that have one.

    A rate is their cases over their denominators, a count their sum, and a measurement their plain mean.
    """
    dataset = outcome.dataset
    keys = [*dataset.coords.T, dataset.timeline.periods if dataset.timeline else np.zeros(len(dataset))]
    cases = dataset.frame[outcome.column].astype(float)
    base = dataset.frame[outcome.denominator] if outcome.denominator else pd.Series(1.0, index=cases.index)
    is_known = cases.notna() & (base > 0)
    if outcome.denominator:
        is_known &= (cases >= 0) & ~((cases > base) & outcome.trials)
    above, below = (one.where(is_known).groupby(keys).transform("sum") for one in (cases, base))
    figures = (above if outcome.kind == "count" else above / below).where(below > 0)
    return outcome.quoted(figures.to_numpy(float))
