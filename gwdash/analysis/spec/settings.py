"""The analyst's choices: the model, how it is fitted and how it is read.

Each is declared once, here. Its flag, its part of the repeat line, its row among the settings and every cache key
follow. Its words are in assets/texts/setting.toml.
"""

import math
from collections.abc import Callable
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any, Literal, get_args, get_origin

from gwdash.analysis.spec.families import FAMILIES, SHARES, Family, Traits
from gwdash.analysis.spec.kinds import KINDS, ModelKind
from gwdash.analysis.spec.kinds import Criterion as Criterion
from gwdash.texts import Message

Kernel = Literal["bisquare", "gaussian", "tricube", "exponential", "boxcar"]
BandwidthType = Literal["neighbours", "distance", "fraction", "per-location"]
Correction = Literal["placebo", "da-silva", "none", "benjamini-hochberg", "bonferroni"]
Metric = Literal["great-circle", "euclidean"]
StandardErrors = Literal["sandwich", "information"]
Dispersion = Literal["local", "shared"]
MoranWeights = Literal["inverse-distance", "neighbours", "contiguity"]
TimeModel = Literal["none", "panel", "space-time"]
Effects = Literal["place", "place-and-period"]
PanelErrors = Literal["cluster", "independent"]
Penalty = Literal["none", "ridge", "lasso"]
Robust = Literal["none", "huber", "lad"]
Preset = Literal["recommended", "textbook"]

CLASSICAL_CORRECTIONS: tuple[Correction, ...] = tuple(name for name in get_args(Correction) if name != "placebo")
"""Those that rest on each place's t or z test."""

PRESETS: dict[Preset, dict[str, Any]] = {
    "recommended": {
        "standard_errors": "sandwich",
        "correction": "placebo",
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


Stage = Literal["design", "search", "fit", "errors", "checks", "reading"]

_STAGES_BEHIND: dict[str, tuple[Stage, ...]] = {
    "baseline": ("design", "checks"),
    "search": ("design", "search"),
    "fit": ("design", "search", "fit", "errors", "checks"),
}


@dataclass(frozen=True)
class Declared:
    stage: Stage
    """The step of the work that reads it. A change makes stale all that rests on that step."""
    applies: Callable[["Settings"], bool] = lambda _: True
    """Where it does not, the pages put it back to its default."""
    strict: bool = False
    """Given where it does not apply, it is refused with its text ``NAME_needs``."""
    shown: Callable[["Settings"], bool] = lambda _: True
    """Where it is not, it is idle but keeps its value, as part of a preset."""
    columns: bool = False
    """It names one or more of the dataset's columns."""
    listed: bool = False
    """It has a row in the table of settings."""
    advanced: bool = False
    """It has a control under Advanced."""


def setting(default: Any, stage: Stage, **declared: Any) -> Any:
    return field(default=default, metadata={"declared": Declared(stage, **declared)})


def _has_wald_errors(settings: "Settings") -> bool:
    return "standard_errors" in settings.kind.options


def _only(applies: Callable[["Settings"], bool]) -> dict[str, Any]:
    return {"applies": applies, "strict": True, "listed": True, "advanced": True}


def _of_kind(option: str, also: Callable[["Settings"], bool] = lambda _: True) -> dict[str, Any]:
    """For an option that only some kinds of model take."""
    return _only(lambda s: option in s.kind.options and also(s))


def _asks_for(kind: ModelKind) -> dict[str, Any]:
    return _only(lambda s: kind.families(s.traits) and not s.kind.is_timed)


_ON_BANDWIDTH_PAGE = {"listed": False, "advanced": False}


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

    response: str = setting(MISSING, "design", columns=True)
    predictors: tuple[str, ...] = setting(MISSING, "design", columns=True)
    family: Family = setting("gaussian", "design")
    exposure: str | None = setting(None, "design", columns=True, applies=lambda s: s.traits.response == "count")
    zero_predictors: tuple[str, ...] | None = setting(
        None, "design", columns=True, applies=lambda s: s.traits.has_zero_part
    )
    """None repeats `predictors`."""
    categorical: tuple[str, ...] = setting((), "design", columns=True)
    """Numeric predictors that are codes for categories. Text predictors always are categories."""
    stabilise: bool = setting(False, "design", advanced=True)
    kernel: Kernel = setting("bisquare", "search")
    distance: Metric = setting("great-circle", "design", advanced=True)
    """Between longitudes and latitudes. Projected coordinates always use Euclidean distance."""
    bandwidth_type: BandwidthType = setting("neighbours", "search")
    criterion: Criterion = setting("aicc", "search")
    global_predictors: tuple[str, ...] = setting((), "search", columns=True, listed=True)
    """Held constant over space, which makes the model mixed."""
    dispersion: Dispersion = setting(
        "local", "search", applies=lambda s: s.traits.has_theta, listed=True, advanced=True
    )
    multiscale: bool = setting(False, "search")
    term_bandwidths: tuple[TermBandwidth, ...] = setting((), "search")
    bandwidth: float | None = setting(None, "fit")
    """None searches; infinity is the global model."""
    location_bandwidths: tuple[float, ...] | None = setting(None, "fit")
    """For the per-location type, one distance for each row of the dataset; None searches."""
    allow_global: bool = setting(True, "fit")
    """Whether the search may answer that the global model is best."""
    leave_out: bool = setting(False, "fit", listed=True, advanced=True)
    standard_errors: StandardErrors = setting("sandwich", "errors", listed=True, advanced=True, shown=_has_wald_errors)
    moran_weights: MoranWeights = setting("inverse-distance", "checks")
    alpha: float = setting(0.05, "reading", listed=True)
    correction: Correction = setting("placebo", "reading", listed=True)
    classical_tests: bool = setting(False, "reading", advanced=True)
    """Also show the textbook tests that are known to mislead."""
    trials: str | None = setting(None, "design", columns=True, strict=True, applies=lambda s: s.traits.link == "logit")
    """With it the response counts the successes."""
    time_model: TimeModel = setting("none", "design")
    """With none, a panel's rows are pooled as if they were separate places."""
    effects: Effects = setting("place", "design", **_of_kind("effects"))
    panel_errors: PanelErrors = setting("cluster", "design", **_of_kind("panel_errors"))
    past_only: bool = setting(False, "search", **_of_kind("past_only"))
    combined_distance: bool = setting(False, "search", **_of_kind("combined_distance"))
    time_bandwidth: float | None = setting(
        None, "search", **_of_kind("time_bandwidth", lambda s: not s.combined_distance) | _ON_BANDWIDTH_PAGE
    )
    """In the timeline's unit. None searches; infinity weighs all periods alike."""
    tau: float | None = setting(None, "search", **_of_kind("tau", lambda s: s.combined_distance) | _ON_BANDWIDTH_PAGE)
    penalty: Penalty = setting("none", "search", **_asks_for(KINDS["penalised"]))
    strength: float | None = setting(None, "search", **_of_kind("strength") | _ON_BANDWIDTH_PAGE)
    """The penalty's λ. None searches."""
    robust: Robust = setting("none", "search", **_asks_for(KINDS["robust"]))
    diagnostic_maps: bool = setting(False, "reading")
    """Also offer the maps of VIF, leverage and the like, on the Results page and in Word."""

    def __post_init__(self) -> None:
        # Scripts pass lists, and settings must stay hashable.
        for name, value in vars(self).items():
            if isinstance(value, list):
                object.__setattr__(self, name, tuple(value))

    @property
    def traits(self) -> Traits:
        traits = FAMILIES[self.family]
        return SHARES if self.trials and traits.response == "binary" else traits

    @property
    def kind(self) -> ModelKind:
        return next(kind for kind in KINDS.values() if kind.is_asked(self))

    @property
    def is_timed(self) -> bool:
        return self.kind.is_timed

    @property
    def usual_criterion(self) -> Criterion:
        """A kind with no choice of criterion leaves the setting at its default."""
        usual, *others = self.kind.criteria
        return usual if others else "aicc"

    @property
    def criterion_used(self) -> Criterion:
        usual, *others = self.kind.criteria
        return self.criterion if others else usual

    @property
    def columns(self) -> list[str]:
        """All that the model reads, the response first."""
        named = (getattr(self, name) for name, declared in DECLARED.items() if declared.columns)
        return list(dict.fromkeys(one for each in named if each for one in ([each] if isinstance(each, str) else each)))

    def at_stages(self, *stages: Stage) -> dict[str, Any]:
        return {name: getattr(self, name) for name, declared in DECLARED.items() if declared.stage in stages}

    def key(self, result: Literal["baseline", "search", "fit"]) -> tuple[Any, ...]:
        """Equal for two settings that give the same result."""
        return tuple(self.at_stages(*_STAGES_BEHIND[result]).values())

    @property
    def by_placebo(self) -> bool:
        return self.correction == "placebo"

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
        plain = replace(plain, penalty="none", strength=None, robust="none")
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
        new = replace(self, family=family)
        for each in fields(self):  # in order, since one may depend on another before it
            if not DECLARED[each.name].applies(new):
                new = replace(new, **{each.name: each.default})  # type: ignore[arg-type]
        return new


DECLARED: dict[str, Declared] = {each.name: each.metadata["declared"] for each in fields(Settings)}
DEFAULTS: dict[str, Any] = {each.name: each.default for each in fields(Settings)}
TYPES: dict[str, Any] = {each.name: each.type for each in fields(Settings)}
NUMBERS: dict[str, type[int] | type[float]] = {
    name: number for name, kind in TYPES.items() for number in (int, float) if kind in (number, number | None)
}
CHOICES: dict[str, tuple[str, ...]] = {
    each.name: get_args(each.type) for each in fields(Settings) if get_origin(each.type) is Literal
}


def choice_name(setting: str, choice: str) -> Message:
    return Message(f"setting.{setting}_{choice}")
