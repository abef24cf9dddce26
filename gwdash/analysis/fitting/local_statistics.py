"""Geographically weighted summary statistics of a dataset's columns."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

import gwcore
from gwdash.analysis.spec.settings import Kernel
from gwdash.arrays import Floats
from gwdash.dataset import Dataset
from gwdash.texts import Message, UserError

Statistic = Literal["mean", "deviation", "correlation"]

FEWEST_NEIGHBOURS = 5


def usable_rows(dataset: Dataset, columns: tuple[str, ...]) -> list[NDArray[np.int64]]:
    """Those of each period that has enough places."""
    usable = dataset.placed & np.isfinite(dataset.frame[list(columns)].to_numpy(float)).all(axis=1)
    by_period = [period.rows[period.among(usable)] for period in dataset.places.periods]
    if (most := max(map(len, by_period))) <= FEWEST_NEIGHBOURS:
        raise UserError(Message("explore.too_few_rows", columns=columns, count=most, needed=FEWEST_NEIGHBOURS + 1))
    return [rows for rows in by_period if len(rows) > FEWEST_NEIGHBOURS]


def local_statistic(
    dataset: Dataset, statistic: Statistic, columns: tuple[str, ...], neighbours: int, kernel: Kernel
) -> Floats:
    """For each row, from the places around it in its period; NaN where it has a gap or no place.

    A correlation takes two columns. In a period with fewer places than `neighbours`, the window takes them all.
    """
    values, numbers = np.full(len(dataset), np.nan), dataset.frame[list(columns)].to_numpy(float)
    for rows in usable_rows(dataset, columns):
        summary = gwcore.local_summary(
            numbers[rows],
            dataset.coords[rows],
            bandwidth=gwcore.Neighbours(min(neighbours, len(rows))),
            kernel=kernel,
            distance="great-circle" if dataset.unit == "degree" else "euclidean",
        )
        found = {"mean": summary.mean[:, 0], "deviation": summary.std[:, 0]}
        values[rows] = found.get(statistic, summary.correlation[:, 0, -1])
    return values
