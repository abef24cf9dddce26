"""Predictions as plain data. They hold standard errors, so that intervals follow alpha without a refit."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gwdash.arrays import Floats
from gwdash.dataset import Dataset

ChangeKind = Literal["add", "percent", "set"]


@dataclass(frozen=True, eq=False)
class NewPlaces:
    """Arrays have an entry for each row of `places`, and are NaN where the status is not a fitted one."""

    places: Dataset
    status: NDArray[np.str_]
    """The engine's, or "excluded" for a row with a gap or without a place."""
    linear: Floats
    """The expected response on the link's scale: itself, its logit or its logarithm."""
    se: Floats
    far: NDArray[np.bool_]
    """From all the places that the model was fitted to."""
    out_of_range: NDArray[np.bool_]
    """Whether some predictor is beyond the values that the model was fitted to."""
    caution: NDArray[np.str_] | None = None
    """The engine's, or ""."""


@dataclass(frozen=True)
class Change:
    variable: str
    amount: float
    kind: ChangeKind = "add"


@dataclass(frozen=True, eq=False)
class Scenario:
    """Arrays have an entry for each of the model's rows, and are NaN where it has no fit."""

    changes: tuple[Change, ...]
    difference: Floats
    """In the expected response."""
    linear: Floats
    """(rows, 2), on the link's scale: the expected response now, and what the change adds."""
    covariance: Floats
    """Of those two."""
    p_values: Floats
    out_of_range: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Each of the model's rows, as predicted by models that saw none of its block. NaN where that failed."""

    block: NDArray[np.int64]
    folds: int
    local: Floats
    overall: Floats
    """By the global model."""
    searched_again: bool
    """Whether each fold chose its own bandwidth."""

    @property
    def blocks(self) -> int:
        return int(self.block.max()) + 1
