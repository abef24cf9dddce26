"""What the engine found, as plain numbers that can be stored and shown without it.

Fields have the names and meanings of the engine's results. Where there is no fit they are NaN.
"""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gwcore import Surface
from gwdash.analysis.spec.settings import BandwidthType, Criterion
from gwdash.arrays import Floats

FITTED_STATUSES = ("ok", "stabilised")


@dataclass(frozen=True, eq=False, kw_only=True)
class _Estimates:
    coef: Floats
    se: Floats
    statistic: Floats
    p_values: Floats
    residual_df: float
    """Of the t tests; infinite where they are z tests."""
    fitted: Floats
    residuals: Floats
    zero_probability: Floats | None
    log_likelihood: float
    deviance: float
    rss: float
    explained: float
    parameters: float
    aic: float
    aicc: float
    bic: float

    @classmethod
    def of(cls, fit: Any, **given: Any) -> Self:
        """Copy an engine's result, apart from the fields that are `given`."""
        return cls(**{f.name: getattr(fit, f.name) for f in fields(cls) if hasattr(fit, f.name)} | given)


@dataclass(frozen=True, eq=False, kw_only=True)
class GlobalEstimates(_Estimates):
    """One model for all places: `coef`, `se`, `statistic` and `p_values` have one entry a term."""

    status: str
    caution: str
    culprit: int
    theta: float | None
    null_log_likelihood: float
    null_deviance: float

    @property
    def has_fit(self) -> bool:
        return self.status in FITTED_STATUSES


@dataclass(frozen=True, eq=False, kw_only=True)
class LocalEstimates(_Estimates):
    """An ordinary, mixed or multiscale fit: `coef`, `se`, `statistic` and `p_values` are (places, terms)."""

    status: NDArray[np.str_]
    caution: NDArray[np.str_]
    culprit: NDArray[np.int64]
    theta: Floats | None
    bandwidth: float
    """In the settings' type. Infinity is the global model; NaN means that each place or term has its own."""
    radius: Floats
    """Each place's bandwidth as a distance."""
    influence: Floats
    local_fit: Floats
    trace_s: float
    term_parameters: Floats
    sigma2: float | None = None
    time_bandwidth: float | None = None
    tau: float | None = None
    """A space-time fit has one of these two."""
    within_explained: float | None = None
    strength: float | None = None
    strengths: Floats | None = None
    strength_scores: Floats | None = None
    row_weights: Floats | None = None
    scale: float | None = None
    """Of a robust fit: the deviation of the errors, outliers aside."""

    @property
    def has_fit(self) -> NDArray[np.bool_]:
        return np.isin(self.status, FITTED_STATUSES)

    @property
    def complete(self) -> bool:
        return bool(self.has_fit.all())

    @property
    def is_global(self) -> bool:
        """In space. A space-time model may still vary over time."""
        return self.bandwidth == np.inf


@dataclass(frozen=True, eq=False)
class Curve:
    """A bandwidth search. For the per-location type the arrays are (places, candidates), and the bests per place."""

    bandwidth_type: BandwidthType
    criterion: Criterion
    candidates: Floats
    scores: Floats
    """Infinite where some place has no fit."""
    global_score: float
    best: float | Floats
    """Infinity where the global model is best."""
    best_local: float | Floats
    """The best short of the global model; NaN if none is feasible."""
    time_bandwidth: float | None = None
    tau: float | None = None
    """The best in time, at which the curve is drawn."""
    surface: Surface | None = None
