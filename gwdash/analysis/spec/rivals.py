"""The rivals: the few models that are fitted together, so that a conclusion rests on no single one of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from gwdash.analysis.spec.kinds import KindName
from gwdash.analysis.spec.rules import of_kind
from gwdash.analysis.spec.settings import Settings

RivalName = Literal[
    "global",
    "local-level",
    "gw",
    "multiscale",
    "spatial-lag",
    "spatial-error",
    "place-effects",
    "place-period-effects",
    "local-place-effects",
    "local-place-period-effects",
    "pooled",
    "local-pooled",
]
Layout = Literal["one-period", "panel", "pooled"]
"""Several periods are a panel, unless the family or the predictors allow no place effects."""


@dataclass(frozen=True, eq=False)
class RivalKind:
    name: RivalName
    layout: Layout
    kind: KindName | None
    """None for the lag and error models, which have tables of their own but no maps, and cannot be adopted."""
    changes: Mapping[str, Any] = field(default_factory=dict)
    has_local_level: bool = False
    has_local_slopes: bool = False
    has_period_effects: bool = False
    most_rows: tuple[float, float] = (math.inf, math.inf)
    """For least squares, and for the other families. Beyond them it takes too long to be fitted unasked."""

    def settings(self, basis: Settings) -> Settings | None:
        """None if it is not offered. A local one stays local, since the global model is a rival already."""
        return self.kind and of_kind(basis, self.kind, **{"allow_global": not self._searches_once, **self.changes})

    @property
    def _searches_once(self) -> bool:
        return (self.has_local_level or self.has_local_slopes) and self.kind != "multiscale"


_GLOBAL, _PERIODS, _POOLED = {"bandwidth": math.inf}, {"effects": "place-and-period"}, {"time_bandwidth": math.inf}
_LOCAL: dict[str, Any] = {"has_local_level": True, "has_local_slopes": True}
_LOCAL_PANEL: dict[str, Any] = {"has_local_slopes": True, "most_rows": (20_000, 8_000)}
_ONE_BANDWIDTH = (10_000, 5_000)

_ROWS = (
    RivalKind("global", "one-period", "global"),
    RivalKind("local-level", "one-period", "local-level", has_local_level=True, most_rows=_ONE_BANDWIDTH),
    RivalKind("gw", "one-period", "gw", **_LOCAL, most_rows=_ONE_BANDWIDTH),
    RivalKind("multiscale", "one-period", "multiscale", **_LOCAL, most_rows=(1_500, 600)),
    RivalKind("spatial-lag", "one-period", None),
    RivalKind("spatial-error", "one-period", None),
    RivalKind("place-effects", "panel", "panel", _GLOBAL),
    RivalKind("place-period-effects", "panel", "panel", _GLOBAL | _PERIODS, has_period_effects=True),
    RivalKind("local-place-effects", "panel", "panel", **_LOCAL_PANEL),
    RivalKind("local-place-period-effects", "panel", "panel", _PERIODS, has_period_effects=True, **_LOCAL_PANEL),
    RivalKind("pooled", "pooled", "space-time", _GLOBAL | _POOLED),
    RivalKind("local-pooled", "pooled", "space-time", _POOLED, **_LOCAL, most_rows=(8_000, 8_000)),
)
RIVALS: dict[RivalName, RivalKind] = {rival.name: rival for rival in _ROWS}
"""The simpler before the richer."""


def basis_of(settings: Settings) -> Settings:
    """All that a conclusion depends on beside the data: the variables (sorted), the family, α and the weights."""
    zero = settings.zero_predictors
    return Settings(
        settings.response,
        tuple(sorted(settings.predictors)),
        family=settings.family,
        exposure=settings.exposure,
        trials=settings.trials,
        zero_predictors=None if zero is None else tuple(sorted(zero)),
        categorical=tuple(sorted(settings.categorical)),
        moran_weights=settings.moran_weights,
        alpha=settings.alpha,
    )


def adopting(rival: Settings, settings: Settings) -> Settings:
    """A rival's model, with the predictors in the user's order, and read as the user reads the present one."""

    def ordered(names: tuple[str, ...], like: tuple[str, ...] | None) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for name in (*(like or ()), *names) if name in names))

    zero = rival.zero_predictors
    return replace(
        rival,
        predictors=ordered(rival.predictors, settings.predictors),
        zero_predictors=zero and ordered(zero, settings.zero_predictors),
        categorical=ordered(rival.categorical, settings.categorical),
        global_predictors=ordered(rival.global_predictors, settings.predictors),
        **settings.at_stages("errors", "checks", "reading"),
    )
