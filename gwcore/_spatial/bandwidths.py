"""The ways to say how far a location looks."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from gwcore._errors import InputError
from gwcore._numerics.arrays import Floats
from gwcore._numerics.display import short_repr


def _refuse(what: str, value: object, remedy: str) -> InputError:
    return InputError(f"{what} cannot be {value!r}. Give {remedy}.", "bandwidth", argument="bandwidth")


@dataclass(frozen=True)
class Neighbours:
    """The distance to the k-th nearest row, the location's own counted.

    Above n it is k/n times the distance to the farthest row, so that a growing k tends to the global model.
    """

    k: int

    def __post_init__(self) -> None:
        if not (isinstance(self.k, Real) and 1 <= self.k < math.inf and self.k == int(self.k)):
            raise _refuse("The number of neighbours", self.k, "a whole number of 1 or more")
        object.__setattr__(self, "k", int(self.k))

    def __float__(self) -> float:
        return float(self.k)


@dataclass(frozen=True)
class Distance:
    """One distance for all: in the coordinates' unit, or in kilometres on the great circle."""

    h: float

    def __post_init__(self) -> None:
        if not (isinstance(self.h, Real) and self.h > 0):
            raise _refuse("A fixed bandwidth", self.h, "a distance above 0")
        object.__setattr__(self, "h", float(self.h))

    def __float__(self) -> float:
        return self.h


@dataclass(frozen=True)
class Fraction:
    """spgwr's adaptive bandwidth: the distance that takes in a share q of the rows, interpolated between two."""

    q: float

    def __post_init__(self) -> None:
        if not (isinstance(self.q, Real) and 0 < self.q <= 1):
            raise _refuse("The fraction of rows", self.q, "a share above 0 and at most 1")
        object.__setattr__(self, "q", float(self.q))

    def __float__(self) -> float:
        return self.q


@short_repr
@dataclass(frozen=True, eq=False, init=False)
class PerLocation:
    """A distance for each row; infinity gives that location weights of 1. A new place takes its nearest row's."""

    distances: Floats

    def __init__(self, distances: ArrayLike) -> None:
        try:
            values = np.array(distances, dtype=float)
        except (TypeError, ValueError):
            values = np.array(np.nan)
        if values.ndim != 1 or not (values > 0).all():
            raise _refuse("Bandwidths per location", distances, "one distance above 0 for each row")
        values.flags.writeable = False
        object.__setattr__(self, "distances", values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PerLocation) and np.array_equal(self.distances, other.distances)

    def __hash__(self) -> int:
        return hash(self.distances.tobytes())

    def __float__(self) -> float:
        return math.nan


@dataclass(frozen=True)
class Global:
    """Weights of 1 everywhere: the ordinary, global model."""

    def __float__(self) -> float:
        return math.inf


Bandwidth = Neighbours | Distance | Fraction | PerLocation | Global
BANDWIDTH_KINDS: dict[str, type] = {
    "neighbours": Neighbours,
    "distance": Distance,
    "fraction": Fraction,
}
"""The kinds that are one number, by the name that a search is asked for."""


def measured(radius: Floats) -> PerLocation:
    """A bandwidth whose radii are known. One of zero keeps the rows at the very point."""
    return PerLocation(np.maximum(radius, 1e-100))


def check_bandwidth(bandwidth: object, n: int) -> None:
    if not isinstance(bandwidth, Bandwidth):
        raise _refuse("The bandwidth", bandwidth, "Neighbours(k), Distance(h), Fraction(q), PerLocation(d) or Global()")
    if isinstance(bandwidth, PerLocation) and len(bandwidth.distances) != n:
        raise _refuse("The number of bandwidths", len(bandwidth.distances), f"one for each of the {n} rows")


def rank_shares(bandwidth: Bandwidth, n: int) -> list[tuple[int, float]]:
    """An adaptive bandwidth as a weighted sum of sorted distances: (zero-based rank, weight). Empty for the others."""
    if isinstance(bandwidth, Neighbours):
        return [(min(bandwidth.k, n) - 1, max(bandwidth.k / n, 1.0))]
    if isinstance(bandwidth, Fraction):
        whole, part = divmod(n * bandwidth.q, 1)
        lower, upper = (min(int((n - 1) * j / n + 0.5), n - 1) for j in (whole, whole + 1))
        return [(lower, 1.0)] if lower == upper or part == 0 else [(lower, 1 - part), (upper, part)]
    return []
