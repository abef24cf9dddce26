"""A first look at the variables: descriptive statistics, correlations and collinearity."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gwcore.diagnostics import vif
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.spec.labels import Labels
from gwdash.texts import Message

_NO_LABELS = Labels()


def descriptive_table(frame: pd.DataFrame, variables: Sequence[str], labels: Labels = _NO_LABELS) -> ResultTable:
    """The standard deviation divides by n - 1. The coefficient of variation needs values that are never negative."""
    numbers = frame[list(variables)]
    mean, deviation = numbers.mean(), numbers.std()
    variation = (100 * deviation / mean).where((numbers.min() >= 0) & (mean > 0))
    statistics = {
        "table.mean": mean,
        "table.deviation": deviation,
        "table.minimum": numbers.min(),
        "table.median": numbers.median(),
        "table.maximum": numbers.max(),
    }
    gaps = numbers.isna().sum()
    columns = (
        Column(Message("table.variable"), [labels.variable(name) for name in variables]),
        Column(Message("table.count"), numbers.count().tolist()),
        *([Column(Message("table.missing"), gaps.tolist())] if gaps.any() else []),
        *(Column(Message(key), values.to_numpy()) for key, values in statistics.items()),
        Column(Message("table.variation"), variation.to_numpy(), ",.1f"),
    )
    return ResultTable(Message("table.descriptives"), columns, (Message("table.variation_note"),))


def correlations(frame: pd.DataFrame, variables: Sequence[str]) -> pd.DataFrame:
    """Pearson's, each pair over the rows where both have a value."""
    return frame[list(variables)].corr(min_periods=3)


def correlation_table(frame: pd.DataFrame, variables: Sequence[str], labels: Labels = _NO_LABELS) -> ResultTable:
    matrix = correlations(frame, variables)
    numbered = [
        Message("table.numbered", number=number, name=labels.variable(name)) for number, name in enumerate(variables, 1)
    ]
    columns = (Column(f"({number})", matrix[name].to_numpy(), ".3f") for number, name in enumerate(variables, 1))
    return ResultTable(Message("table.correlations"), (Column(Message("table.variable"), numbered), *columns))


def vif_table(frame: pd.DataFrame, variables: Sequence[str], labels: Labels = _NO_LABELS) -> ResultTable:
    """Least-squares VIF over the complete rows. A constant has none, and nor has anything when rows are too few."""
    complete = frame[list(variables)].dropna()
    varies = (complete.nunique() > 1).to_numpy()
    factors = np.full(len(variables), np.nan)
    if 0 < varies.sum() < len(complete) - 1:
        factors[varies] = vif(complete.to_numpy(float)[:, varies])
    columns = (
        Column(Message("table.variable"), [labels.variable(name) for name in variables]),
        Column("VIF", factors, ",.3f"),
    )
    return ResultTable(Message("table.vif"), columns, (Message("table.vif_note", rows=len(complete)),))
