"""What a search returns."""

from dataclasses import dataclass

from gwcore._errors import InputError
from gwcore._numerics.arrays import Floats
from gwcore._numerics.display import short_repr
from gwcore._spatial.bandwidths import Bandwidth


@short_repr
@dataclass(frozen=True, eq=False)
class Surface:
    """The score over both bandwidths of a space-time model."""

    bandwidths: Floats
    """Rising; the last is infinity, which is global in space."""
    times: Floats
    """Time bandwidths, rising to infinity; or values of τ, rising from 0."""
    scores: Floats
    """(times, bandwidths). Infinite where some row has no fit, and NaN where a pair was too far behind to be tried."""


@short_repr
@dataclass(frozen=True, eq=False, kw_only=True)
class Search:
    """A search and its curve. For the per-location kind the arrays are (n, m), the last candidate being infinity."""

    kind: str
    criterion: str
    best: Bandwidth
    """`Global()` if no local model scores better."""
    best_local: Bandwidth | None
    score: float
    """Of `best`."""
    global_score: float
    candidates: Floats
    """Rising."""
    scores: Floats
    """Infinite where some location has no fit, or tr S >= n - 2."""
    time_bandwidth: float | None = None
    """With `times`, the best one: infinite if global in time. The fields above are the curve at it, or at `tau`."""
    tau: float | None = None
    surface: Surface | None = None


def nothing_feasible() -> InputError:
    return InputError(
        "No bandwidth is feasible, not even the global model: some location always has no fit, or the model has "
        "nearly as many parameters as rows. Use fewer predictors, another family (a zero-inflated one needs excess "
        "zeros), or stabilise=True.",
        "no_feasible_bandwidth",
        argument="bandwidth",
    )
