"""What the application knows of each family. Code asks these traits, and never a family's name."""

from dataclasses import dataclass
from typing import Literal

Family = Literal["gaussian", "poisson", "binomial", "negbin", "zip"]
Link = Literal["identity", "log", "logit"]
EffectScale = Literal["difference", "rate", "odds"]

_EFFECT_SCALES: dict[Link, EffectScale] = {"identity": "difference", "log": "rate", "logit": "odds"}


@dataclass(frozen=True)
class Traits:
    response: Literal["measure", "binary", "count", "share"]
    """Families of one response are rivals: their likelihoods can be compared. Counts may have an exposure."""
    link: Link
    short: str
    """The usual name of its GW regression."""
    least_squares: bool = False
    """Its fit is one, so that R², t tests and Leung's tests apply."""
    has_zero_part: bool = False
    has_theta: bool = False
    """It estimates the counts' dispersion, where the others assume it."""
    extends: Family | None = None
    """The plainer family that it is tested against."""
    penalised: bool = False
    """Ridge and lasso are offered."""
    panel: bool = False
    """A panel model is offered."""

    @property
    def assumes_dispersion(self) -> bool:
        return self.response == "count" and not self.has_theta

    def effect_scale(self, part: str = "main") -> EffectScale:
        return _EFFECT_SCALES["logit" if part == "zero" else self.link]


FAMILIES: dict[Family, Traits] = {
    "gaussian": Traits("measure", "identity", "GWR", least_squares=True, penalised=True, panel=True),
    "poisson": Traits("count", "log", "GWPR", penalised=True, panel=True),
    "binomial": Traits("binary", "logit", "GWLR", penalised=True),
    "negbin": Traits("count", "log", "GWNBR", has_theta=True, extends="poisson"),
    "zip": Traits("count", "log", "GWZIPR", has_zero_part=True, extends="poisson"),
}
SHARES = Traits("share", "logit", "GWLR", penalised=True)
"""The binomial family's, when the response counts successes out of trials."""
