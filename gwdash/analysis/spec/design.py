"""The numbers a model is fitted to: the rows that take part, the response and one column a term."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from gwdash.arrays import Floats
from gwdash.dataset import Dataset
from gwdash.texts import Notice

Part = Literal["main", "zero"]


def numbering(names: Iterable[str]) -> list[int]:
    """1, 2, 3, ... But a column called X5 keeps its 5, and the others follow, so that no symbol names two things."""
    own: list[int] = []
    for name in names:
        found = re.fullmatch(r"[Xx]_?([1-9][0-9]?)", name)
        own.append(int(found[1]) if found and int(found[1]) not in own else 0)
    following = count(max(own, default=0) + 1)
    return [number or next(following) for number in own]


@dataclass(frozen=True)
class Term:
    """One coefficient of the model."""

    name: str
    """Unique, and the same in every language: ``intercept``, ``age``, ``island=Java``, ``zero_age``."""
    variable: str | None = None
    """The dataset's column; None for an intercept."""
    level: str | None = None
    """For a dummy, the category it marks."""
    reference: str | None = None
    """For a dummy, the category it is compared with."""
    part: Part = "main"


@dataclass(frozen=True, eq=False)
class Design:
    """Every array here, and in the results, has one entry for each of `rows`."""

    rows: NDArray[np.int64]
    """Positions in the dataset, rising. Rows with a gap or without a place are left out."""
    names: tuple[str, ...]
    terms: tuple[Term, ...]
    """In the order of the coefficients: the intercept, the columns of `X`, then likewise the zero part's."""
    X: Floats
    y: Floats
    coords: Floats
    distance: Literal["euclidean", "great-circle"]
    distance_unit: Literal["degree", "m", "km", "unit"]
    exposure: Floats | None = None
    X_zero: Floats | None = None
    notices: tuple[Notice, ...] = ()
    trials: Floats | None = None
    places: NDArray[np.int64] | None = None
    times: Floats | None = None
    """With `places`, from the dataset's timeline, where the rows are of several periods."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def rate(self) -> Floats:
        """The response, over its exposure or its trials if it has any."""
        base = self.trials if self.exposure is None else self.exposure
        return self.y if base is None else self.y / base

    @property
    def place_count(self) -> int:
        return len(self) if self.places is None else len(np.unique(self.places))

    @property
    def parts(self) -> tuple[Part, ...]:
        return ("main",) if self.X_zero is None else ("main", "zero")

    def slopes(self, part: Part = "main") -> list[int]:
        """The positions in `terms` of one part's predictors."""
        return [index for index, term in enumerate(self.terms) if term.part == part and term.variable is not None]

    def numbers(self, part: Part = "main") -> dict[int, int]:
        """For each of `slopes`, the number that stands for it in equations and on maps."""
        terms = {index: self.terms[index] for index in self.slopes(part)}
        names = ((term.variable or "") if term.level is None else "" for term in terms.values())
        return dict(zip(terms, numbering(names), strict=True))

    def terms_of(self, variables: Collection[str]) -> list[int]:
        """The positions in `terms` of some predictors: all their dummies, in both parts."""
        return [index for index, term in enumerate(self.terms) if term.variable in variables]

    def values(self, term: int) -> Floats:
        """The column of a predictor, by its position in `terms`."""
        width = self.X.shape[1]
        return self.X[:, term - 1] if self.X_zero is None or term <= width else self.X_zero[:, term - width - 2]

    def shared_by_places(self, dataset: Dataset) -> tuple[int, ...]:
        """The predictors' terms that change from period to period only, such as the year or a national price."""
        if dataset.timeline is None:
            return ()
        _, first, period = np.unique(dataset.timeline.periods[self.rows], return_index=True, return_inverse=True)
        if len(first) == len(self.rows):  # no two places are seen together
            return ()
        slopes = (term for part in self.parts for term in self.slopes(part))
        return tuple(term for term in slopes if (self.values(term) == self.values(term)[first[period]]).all())

    def position(self, row: int) -> int | None:
        """Where a row of the dataset stands in the model's arrays; None if it was left out."""
        position = int(np.searchsorted(self.rows, row))
        return position if position < len(self.rows) and self.rows[position] == row else None

    def in_space(self, coords: Floats) -> Floats:
        """Points whose straight distances sort as the model's do: degrees go onto a sphere."""
        if self.distance == "euclidean":
            return coords
        east, north = np.radians(coords).T
        return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])

    def take(self, chosen: NDArray[np.bool_]) -> "Design":
        arrays: dict[str, Any] = {
            name: values[chosen] for name, values in vars(self).items() if isinstance(values, np.ndarray)
        }
        return replace(self, names=tuple(self.names_where(chosen)), **arrays)

    def names_where(self, chosen: NDArray[np.bool_]) -> list[str]:
        return [self.names[position] for position in np.flatnonzero(chosen)]
