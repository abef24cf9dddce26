"""The analyst's choices: the model, how it is fitted and how it is read."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

Family = Literal["gaussian", "poisson", "binomial", "negbin", "zip"]
Kernel = Literal["bisquare", "gaussian", "tricube", "exponential", "boxcar"]
BandwidthType = Literal["neighbours", "distance", "fraction", "per-location"]
Criterion = Literal["aicc", "aic", "bic", "cv"]
Correction = Literal["da-silva", "none", "benjamini-hochberg", "bonferroni"]
Distance = Literal["great-circle", "euclidean"]
StandardErrors = Literal["sandwich", "information"]
Dispersion = Literal["local", "shared"]
MoranWeights = Literal["inverse-distance", "neighbours", "contiguity"]
Preset = Literal["recommended", "textbook"]

COUNT_FAMILIES: tuple[Family, ...] = ("poisson", "negbin", "zip")

PRESETS: dict[Preset, dict[str, Any]] = {
    "recommended": {
        "standard_errors": "sandwich",
        "correction": "da-silva",
        "alpha": 0.05,
        "distance": "great-circle",
        "classical_tests": False,
    },
    "textbook": {
        "standard_errors": "information",
        "correction": "none",
        "alpha": 0.10,
        "distance": "euclidean",
        "classical_tests": True,
    },
}


@dataclass(frozen=True)
class TermBandwidth:
    """What the user asks of one term's bandwidth in a multiscale model."""

    term: str
    fixed: float | None = None
    """Infinity makes the term global."""
    lowest: float | None = None
    highest: float | None = None


@dataclass(frozen=True)
class Settings:
    """A whole analysis, as plain values. The defaults are the recommended preset."""

    response: str
    predictors: tuple[str, ...]
    family: Family = "gaussian"
    exposure: str | None = None
    zero_predictors: tuple[str, ...] | None = None
    """The zero part's predictors in a zero-inflated model; None repeats `predictors`."""
    categorical: tuple[str, ...] = ()
    """Numeric predictors that are codes for categories. Text predictors always are categories."""
    stabilise: bool = False

    kernel: Kernel = "bisquare"
    distance: Distance = "great-circle"
    """Between longitudes and latitudes. Projected coordinates always use Euclidean distance."""
    bandwidth_type: BandwidthType = "neighbours"
    criterion: Criterion = "aicc"
    dispersion: Dispersion = "local"
    global_predictors: tuple[str, ...] = ()
    """Held constant over space, which makes the model mixed."""
    multiscale: bool = False
    term_bandwidths: tuple[TermBandwidth, ...] = ()

    bandwidth: float | None = None
    """None searches; infinity is the global model."""
    location_bandwidths: tuple[float, ...] | None = None
    """For the per-location type, one distance for each row of the dataset; None searches."""
    allow_global: bool = True
    """Whether the search may answer that the global model is best."""
    leave_out: bool = False
    standard_errors: StandardErrors = "sandwich"
    moran_weights: MoranWeights = "inverse-distance"

    alpha: float = 0.05
    correction: Correction = "da-silva"
    classical_tests: bool = False
    """Also show the textbook tests that are known to mislead."""

    def __post_init__(self) -> None:
        # Scripts pass lists, and settings must stay hashable.
        for name, value in vars(self).items():
            if isinstance(value, list):
                object.__setattr__(self, name, tuple(value))

    @property
    def preset(self) -> Preset | None:
        return next((name for name in PRESETS if self.with_preset(name) == self), None)

    def with_preset(self, preset: Preset) -> "Settings":
        return replace(self, **PRESETS[preset])

    def searching(self) -> "Settings":
        """The same, with any bandwidth given by hand forgotten."""
        return replace(self, bandwidth=None, location_bandwidths=None)

    def ordinary(self) -> "Settings":
        """The plain local model, with one bandwidth for all places and terms: the one that AICc can judge."""
        plain = replace(self, global_predictors=(), multiscale=False, term_bandwidths=(), leave_out=False)
        tuned = self.bandwidth_type == "per-location"
        return replace(plain.searching(), bandwidth_type="neighbours") if tuned else plain

    @property
    def searches(self) -> bool:
        return self.bandwidth is None and (self.bandwidth_type != "per-location" or self.location_bandwidths is None)

    def is_bandwidth(self, value: float) -> bool:
        """Whether a number is a possible bandwidth of this type."""
        usable = {"neighbours": value >= 2 and value % 1 == 0, "distance": value > 0, "fraction": 0 < value <= 1}
        return value == math.inf or usable.get(self.bandwidth_type, False)

    def with_family(self, family: Family) -> "Settings":
        """Another family, without the options that do not apply to it."""
        return replace(
            self,
            family=family,
            exposure=self.exposure if family in COUNT_FAMILIES else None,
            zero_predictors=self.zero_predictors if family == "zip" else None,
        )

    # Each key holds the choices that one stage of the work depends on, so that nothing is fitted twice.

    @property
    def fit_key(self) -> "Settings":
        return replace(self, alpha=0.05, correction="none", classical_tests=False)

    @property
    def search_key(self) -> "Settings":
        return replace(
            self.fit_key.searching(),
            allow_global=True,
            leave_out=False,
            standard_errors="sandwich",
            moran_weights="inverse-distance",
        )

    @property
    def baseline_key(self) -> tuple[object, ...]:
        variables = (self.response, self.predictors, self.exposure, self.zero_predictors, self.categorical)
        return (*variables, self.family, self.stabilise, self.distance, self.moran_weights)
