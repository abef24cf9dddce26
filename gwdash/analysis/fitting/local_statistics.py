"""Geographically weighted summary statistics of a dataset's columns."""

from typing import Literal

import numpy as np

import gwcore
from gwdash.analysis.spec.settings import Kernel
from gwdash.arrays import Floats
from gwdash.dataset import Dataset
from gwdash.texts import Message, UserError

Statistic = Literal["mean", "deviation", "correlation"]

FEWEST_NEIGHBOURS = 5


def usable_rows(dataset: Dataset, columns: tuple[str, ...]) -> np.ndarray:
    rows = np.flatnonzero(dataset.placed & np.isfinite(dataset.frame[list(columns)].to_numpy(float)).all(axis=1))
    if len(rows) <= FEWEST_NEIGHBOURS:
        raise UserError(Message("explore.too_few_rows", columns=columns, count=len(rows), needed=FEWEST_NEIGHBOURS + 1))
    return rows


def local_statistic(
    dataset: Dataset, statistic: Statistic, columns: tuple[str, ...], neighbours: int, kernel: Kernel
) -> Floats:
    """For each row of the dataset; NaN where it has a gap or no place. A correlation takes two columns."""
    rows = usable_rows(dataset, columns)
    summary = gwcore.local_summary(
        dataset.frame[list(columns)].to_numpy(float)[rows],
        dataset.coords[rows],
        bandwidth=gwcore.Neighbours(neighbours),
        kernel=kernel,
        distance="great-circle" if dataset.unit == "degree" else "euclidean",
    )
    found = {"mean": summary.mean[:, 0], "deviation": summary.std[:, 0], "correlation": summary.correlation[:, 0, -1]}
    values = np.full(len(dataset), np.nan)
    values[rows] = found[statistic]
    return values
