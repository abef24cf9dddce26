"""What a multiscale search and a suggestion of global predictors found, as plain data."""

from dataclasses import dataclass

from gwdash.analysis.results.estimates import Curve


@dataclass(frozen=True, eq=False)
class TermScale:
    bandwidth: float
    """In the settings' type; infinity is a global term."""
    reach: float
    """The median over the places of the bandwidth as a distance."""
    curve: Curve | None = None
    """None if the bandwidth was given, or the search was cancelled."""
    interval: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Scales:
    terms: tuple[TermScale, ...]
    rounds: int
    iterations: int
    converged: bool
    cancelled: bool


@dataclass(frozen=True)
class SuggestionStep:
    """One mixed model on the way to a suggestion."""

    predictors: tuple[str, ...]
    bandwidth: float
    """NaN if none is feasible."""
    aicc: float
    suggested: bool
