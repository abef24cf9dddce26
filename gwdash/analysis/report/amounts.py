"""Numbers with their units, for sentences."""

import math

import numpy as np

from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.labels import Labels
from gwdash.arrays import Floats
from gwdash.dataset import Dataset
from gwdash.texts import Message, Text, Translator

_PERCENT_UNITS = {"%", "percent", "per cent", "persen", "pct"}
_MULTIPLES = {"thousand": 1e3, "thousands": 1e3, "ribu": 1e3, "million": 1e6, "millions": 1e6, "juta": 1e6}
_QUARTILES_A_DEVIATION = 1.349


def is_percent(unit: Text) -> bool:
    return isinstance(unit, str) and unit.strip().lower() in _PERCENT_UNITS


def unit_of(dataset: Dataset, labels: Labels, column: str) -> Text:
    """The analyst's, or else per cent where the column's measure says so."""
    return labels.unit(column) or ("%" if dataset.measure(column).unit == "percent" else "")


def multiple(dataset: Dataset, labels: Labels, column: str) -> float:
    """1,000 for a column that counts in thousands, and so on: by the unit that the analyst typed, or by its measure."""
    typed = Translator("en").text(labels.unit(column)).strip().lower().partition(" ")[0]
    return _MULTIPLES.get(typed, dataset.measure(column).multiple)


def unit_of_difference(analysis: Analysis, column: str) -> Text:
    unit = analysis.labels.unit(column)
    return Message("plain.points") if is_percent(unit) else unit


def amount_in(value: float, unit: Text) -> Message | float:
    if not unit:
        return value
    if is_percent(unit):
        return Message("plain.percent", value=value)
    return Message("plain.with_unit", value=value, unit=unit)


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def round_step(spread: float) -> float:
    """The largest of 1, 2, 5, 10, 20, ... or 0.5, 0.2, ... that is within `spread`."""
    power = 10.0 ** math.floor(math.log10(spread))
    return rounded(power * max(size for size in (1, 2, 5) if size == 1 or size * power <= spread))


def realistic_step(values: Floats) -> float:
    """A round number within one standard deviation, which a few far values do not inflate. 1 for a dummy."""
    if np.isin(values, (0, 1)).all():
        return 1.0
    between_quartiles = float(np.ptp(np.quantile(values, [0.25, 0.75]))) / _QUARTILES_A_DEVIATION
    step = round_step(min(float(values.std()), between_quartiles or np.inf))
    return max(step, 1.0) if (values % 1 == 0).all() else step
