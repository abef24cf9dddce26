"""The kinds of model, in one table. Code asks a kind's traits, and never its name or the settings that choose it.

The kind is derived from the settings, as `Settings.kind`, and is not stored. `rules.of_kind` goes the other way.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from gwdash.analysis.spec.families import Traits

if TYPE_CHECKING:
    from gwdash.analysis.spec.settings import Settings

KindName = Literal["space-time", "panel", "penalised", "robust", "multiscale", "local-level", "mixed", "global", "gw"]
Criterion = Literal["aicc", "aic", "bic", "cv", "place-cv"]
Check = Literal["collinearity", "refits"]
"""Of a local fit: those that need one kernel for all its terms, and those that fit it again by likelihood."""
Work = Literal["selection", "comparison", "block_cv", "mixed"]
"""What can be run on request, beside the fit."""

_HERE = r"\paren{u_i, v_i}"
_HELD = r" + \sum{l=1}{q}{δ_l z_{il}}"
_COMMON = frozenset({"bandwidth", "stabilise", "leave_out", "classical", "standard_errors"})


def _linear(where: str) -> str:
    return rf"β_0{where} + \sum{{k=1}}{{p}}{{β_k{where} x_{{ik}}}}"


def _panel_formula(settings: "Settings") -> str:
    level = "α_i + γ_t" if settings.effects == "place-and-period" else "α_i"
    return rf"{level} + \sum{{k=1}}{{p}}{{β_k{_HERE} x_{{kit}}}}"


def _variables(settings: "Settings") -> tuple[str, ...]:
    return tuple(dict.fromkeys((*settings.predictors, *(settings.zero_predictors or ()))))


def _by_family(settings: "Settings") -> str:
    return "squares" if settings.traits.least_squares and not settings.stabilise else "likelihood"


@dataclass(frozen=True, eq=False)
class ModelKind:
    """The defaults are plain GW regression's. Its words are `model.kind_NAME` and `model.name_NAME`."""

    name: KindName
    is_asked: Callable[["Settings"], bool]
    asking: Callable[["Settings"], dict[str, Any]]
    """The settings that ask for it."""
    leaving: Mapping[str, Any] = field(default_factory=dict)
    """The settings that give it up for the nearest plainer kind."""
    variant: str | None = None
    """The setting whose choice says which method of this kind it is."""

    global_name: str = "global"
    """Its global model is worded as `model.name_` and this."""
    short: Callable[["Settings"], str] = lambda s: s.traits.short
    """Its usual name in the literature."""
    where: str = _HERE
    """What a coefficient is a function of."""
    formula: Callable[["Settings"], str] = lambda s: _linear(s.kind.where)
    """The linear predictor, in the notation of `sections.blocks.Formula`."""
    row: str = "i"
    """The subscript of the response in it."""
    symbols: tuple[str, ...] = ("place",)
    estimator: Callable[["Settings"], str] = _by_family
    """Worded as `method.estimate_` and this."""
    references: tuple[str, ...] = ()
    """Topics of assets/references.toml, beside its variant's."""

    families: Callable[[Traits], bool] = lambda _: True
    criteria: tuple[Criterion, ...] = ("aicc", "aic", "bic", "cv")
    """The usual one first. If there is just one, it is used whatever the settings say."""
    options: frozenset[str] = _COMMON | {"per_location"}
    """Those that it takes, of the options that some kind does not. `rules.conflicts` reads them."""
    refusals: Mapping[str, str] = field(default_factory=dict)
    """For an option that it does not take, a text with a better way out than the general one."""
    checks: frozenset[Check] = frozenset({"collinearity", "refits"})
    work: frozenset[Work] = frozenset({"selection", "comparison", "block_cv", "mixed"})
    level_only: tuple[KindName, ...] = ("local-level",)
    """Where only the level varies, the first of these that takes the family is offered instead."""
    with_global_slopes: Mapping[str, Any] = field(default_factory=dict)
    """What else it takes for only the level to vary, in a kind that `level_only` names."""

    bandwidths: Literal["none", "one", "per-term"] = "one"
    is_timed: bool = False
    """It follows places through their periods."""
    pools_by_place: bool = False
    """It has no time, but keeps a place's periods together: see `spec.rules`."""
    has_place_effects: bool = False
    """They stand for the intercept, and the slopes rest on the changes within places."""
    varies_in_time: bool = False
    has_local_slopes: bool = True
    shrinks: bool = False
    """Its estimates are biased on purpose, and have no standard errors."""
    discounts_outliers: bool = False

    @property
    def has_bandwidth(self) -> bool:
        return self.bandwidths != "none"

    @property
    def is_per_term(self) -> bool:
        return self.bandwidths == "per-term"

    @property
    def has_likelihood(self) -> bool:
        """It is a maximum-likelihood fit, so that AICc exists."""
        return not (self.shrinks or self.discounts_outliers)

    @property
    def is_judged_by_error(self) -> bool:
        """AICc does not exist, or would reward a place for predicting its own other periods."""
        return self.criteria[0] in ("cv", "place-cv")


_NOT_PER_LOCATION = {"per_location": "scales.no_per_location"}

_ROWS = (
    ModelKind(
        "space-time",
        is_asked=lambda s: s.time_model == "space-time",
        asking=lambda _: {"time_model": "space-time"},
        leaving={"time_model": "none"},
        short=lambda s: s.traits.short.replace("GW", "GTW"),
        where=r"\paren{u_i, v_i, t_i}",
        symbols=("place", "time"),
        references=("space-time",),
        criteria=("place-cv", "aicc", "aic", "bic", "cv"),
        options=_COMMON | {"past_only", "combined_distance", "time_bandwidth", "tau"},
        work=frozenset(),
        level_only=("panel", "local-level"),
        is_timed=True,
        varies_in_time=True,
    ),
    ModelKind(
        "panel",
        is_asked=lambda s: s.time_model == "panel",
        asking=lambda _: {"time_model": "panel"},
        leaving={"time_model": "space-time"},
        global_name="global_panel",
        short=lambda s: f"{s.traits.short}-FE",
        formula=_panel_formula,
        row="{it}",
        symbols=("place", "time", "effects"),
        estimator=lambda _: "panel",
        references=("panel",),
        families=lambda traits: traits.panel,
        criteria=("place-cv", "aicc", "aic", "bic"),
        options=frozenset({"bandwidth", "classical", "effects", "panel_errors"}),
        checks=frozenset(),
        work=frozenset(),
        level_only=("panel", "local-level"),
        with_global_slopes={"bandwidth": math.inf},
        is_timed=True,
        has_place_effects=True,
    ),
    ModelKind(
        "penalised",
        is_asked=lambda s: s.penalty != "none",
        asking=lambda s: {"penalty": "ridge" if s.penalty == "none" else s.penalty},
        leaving={"penalty": "none"},
        variant="penalty",
        short=lambda s: f"{s.traits.short}-{s.penalty}",
        estimator=lambda s: s.penalty,
        families=lambda traits: traits.penalised,
        criteria=("cv",),
        options=frozenset({"bandwidth", "leave_out", "penalty", "strength"}),
        checks=frozenset({"collinearity"}),
        shrinks=True,
    ),
    ModelKind(
        "robust",
        is_asked=lambda s: s.robust != "none",
        asking=lambda s: {"robust": "huber" if s.robust == "none" else s.robust},
        leaving={"robust": "none"},
        variant="robust",
        short=lambda s: f"R{s.traits.short}",
        estimator=lambda s: s.robust,
        families=lambda traits: traits.least_squares,
        criteria=("cv",),
        options=_COMMON - {"stabilise"} | {"robust"},
        checks=frozenset({"collinearity"}),
        discounts_outliers=True,
    ),
    ModelKind(
        "multiscale",
        is_asked=lambda s: s.multiscale,
        asking=lambda _: {"multiscale": True},
        leaving={"multiscale": False},
        short=lambda s: f"M{s.traits.short}",
        formula=lambda s: _linear(_HERE) + _HELD * bool(s.global_predictors),
        estimator=lambda _: "multiscale",
        references=("multiscale",),
        families=lambda traits: not traits.has_zero_part,
        criteria=("aicc", "aic", "bic"),
        options=_COMMON - {"bandwidth", "leave_out"} | {"multiscale", "term_bandwidths", "global_predictors"},
        refusals=_NOT_PER_LOCATION
        | {
            "family": "scales.no_zip",
            "cv": "scales.no_cv",
            "leave_out": "scales.no_leave_out",
            "bandwidth": "scales.no_single_bandwidth",
        },
        checks=frozenset(),
        bandwidths="per-term",
    ),
    ModelKind(
        "local-level",
        is_asked=lambda s: bool(s.global_predictors) and set(_variables(s)) <= set(s.global_predictors),
        asking=lambda s: {"global_predictors": _variables(s)},
        leaving={"global_predictors": ()},
        short=lambda s: f"Mixed {s.traits.short}",
        formula=lambda _: f"β_0{_HERE}{_HELD}",
        estimator=lambda _: "mixed",
        references=("mixed",),
        options=_COMMON | {"global_predictors"},
        refusals=_NOT_PER_LOCATION,
        checks=frozenset(),
        has_local_slopes=False,
    ),
    ModelKind(
        "mixed",
        is_asked=lambda s: bool(s.global_predictors),
        asking=lambda s: {"global_predictors": s.global_predictors},
        leaving={"global_predictors": ()},
        short=lambda s: f"Mixed {s.traits.short}",
        formula=lambda _: _linear(_HERE) + _HELD,
        estimator=lambda _: "mixed",
        references=("mixed",),
        options=_COMMON | {"global_predictors"},
        refusals=_NOT_PER_LOCATION,
        checks=frozenset(),
    ),
    ModelKind(
        "global",
        is_asked=lambda s: s.bandwidth == math.inf,
        asking=lambda _: {"bandwidth": math.inf},
        short=lambda s: "OLS" if s.traits.least_squares else "GLM",
        where="",
        symbols=("everywhere",),
        estimator=lambda s: f"whole_{_by_family(s)}",
        bandwidths="none",
        pools_by_place=True,
        has_local_slopes=False,
    ),
    ModelKind("gw", is_asked=lambda _: True, asking=lambda _: {}, pools_by_place=True),
)

KINDS: dict[KindName, ModelKind] = {kind.name: kind for kind in _ROWS}
"""Settings are of the first kind that they ask for."""
