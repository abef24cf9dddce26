"""The rivals side by side, and one answer for each predictor. None of it depends on the model on screen."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from gwcore import SpatialEffects
from gwcore.diagnostics import LagrangeMultipliers
from gwdash.analysis.spec.design import Term
from gwdash.analysis.spec.families import Family
from gwdash.analysis.spec.rivals import RIVALS, RivalKind, RivalName, adopting, basis_of
from gwdash.analysis.spec.settings import Settings
from gwdash.arrays import Floats
from gwdash.texts import Message

AICC_MARGIN = 4.0
"""A search among many bandwidths gains a few points of AICc by chance."""
ERROR_MARGIN = 0.02
"""With several periods, the share by which two left-out errors may differ and still be about the same."""
FIRM = 0.5
"""To hold, an effect must be found at this share of α in some rival, since clustering costs the placebos a little."""
POWER = 0.8
FEW_PLACES = 3

AnswerKind = Literal["holds", "depends", "not-shown", "untestable"]
ANSWER_KINDS: tuple[AnswerKind, ...] = ("holds", "depends", "not-shown", "untestable")
AnswerLabel = Literal["holds", "only-just", "depends", "not-shown", "untestable"]
"""As a user reads it. A "depends" on which all the close rivals agree is "only-just"."""
ANSWER_LABELS: tuple[AnswerLabel, ...] = get_args(AnswerLabel)
Omission = Literal["too-large", "dense-weights", "no-fit", "not-offered"]
Variation = Literal["varies", "not-shown", "divided", "untested"]
Dependence = Literal["level", "slopes", "periods", "neighbours", "direction", "strictness", "model"]
Obstacle = Literal["same-over-time", "same-everywhere", "too-few-places", "exact", "no-fit"]
Cause = Literal[
    "trend",
    "repeats",
    "masking",
    "clustering",
    "dispersion",
    "few-places",
    "model",
    "unknown",
    "cancelling",
    "sharper",
    "near",
]
"""The last three explain an effect that holds though the classical test misses it."""
Help = Literal["drop-partner", "more-periods", "add-periods", "more-places"]


@dataclass(frozen=True)
class TermTest:
    """What one rival says of one term."""

    p_value: float
    """The placebo test over the whole map; for the lag and error models, their z test."""
    coef: float
    """The median, where it varies."""
    borderline: bool = False


@dataclass(frozen=True, eq=False)
class SpatialEstimates:
    """A lag or error model's own table. The arrays follow `Conclusion.terms`, which `effects` do from the second on."""

    coef: Floats
    se: Floats
    p_values: Floats
    rho: float
    rho_se: float
    rho_p_value: float
    at_limit: bool
    effects: SpatialEffects | None = None


@dataclass(frozen=True, eq=False)
class Rival:
    """One model. Its numbers are NaN if it was `left_out`."""

    name: RivalName
    settings: Settings | None = None
    """None for the lag and error models. `Conclusion.adopting` gives the ones to use."""
    left_out: Omission | None = None
    bandwidth: float = math.nan
    """In nearest places. Infinity is global, and NaN is one for each term, or none."""
    parameters: float = math.nan
    aicc: float = math.nan
    explained: float = math.nan
    held_out_error: float = math.nan
    """The root mean square error of a left-out place. For counts over periods, the root mean deviance."""
    is_close: bool = False
    """It fits about as well as the best that may be recommended, or better."""
    is_supported: bool = True
    """False if the rule bars it: no slope is shown to vary, or it is multiscale and predictors are near copies."""
    tests: dict[str, TermTest] = field(default_factory=dict)
    """By the terms' names, for the close rivals and the simplest."""
    spatial: SpatialEstimates | None = None

    @property
    def kind(self) -> RivalKind:
        return RIVALS[self.name]


@dataclass(frozen=True, eq=False)
class Answer:
    """For one term. The sizes are coefficients: for one unit, on the scale of the link, and NaN if there are none."""

    term: Term
    outcome: AnswerKind
    effect: float = math.nan
    low: float = math.nan
    high: float = math.nan
    """With `effect`, from the recommended model. Where its slopes vary, medians over the places."""
    clear_places: int | None = None
    """If the term is clear with this sign at only some places, their number. The medians are then over those."""
    extremes: tuple[float, float] | None = None
    """The lowest and the highest local coefficient, if the effect varies."""
    variation: Variation = "untested"
    """Is "divided" where the test of slopes rejects, but the recommended model or the placebo test does not agree."""
    detectable: float = math.nan
    """The smallest effect, the same everywhere, that would hold four times in five."""
    placebo_p: float = math.nan
    """In the recommended model."""
    borderline: bool = False
    """Other placebos could turn the outcome."""
    found_in: tuple[RivalName, ...] = ()
    missed_in: tuple[RivalName, ...] = ()
    """These two divide the close rivals."""
    depends_on: Dependence | None = None
    obstacle: Obstacle | None = None
    classical_coef: float = math.nan
    classical_p: float = math.nan
    """Of the ordinary global model, which takes all rows for independent."""
    gap: Cause | None = None
    """Why a classical test says otherwise, if it does."""
    masked_by: Term | None = None
    """A term that goes so closely with this one that, without it, this one beats its placebos."""
    helps: tuple[Help, ...] = ()
    within_p: float = math.nan
    """With several periods, the classical test of the global model with place effects, by clustered errors."""

    @property
    def label(self) -> AnswerLabel:
        return "only-just" if self.depends_on == "strictness" else self.outcome


@dataclass(frozen=True, eq=False)
class Conclusion:
    basis: Settings
    """What was asked, as `basis_of` gives it."""
    family: Family
    """The rivals'. It is not the one asked for where counts are overdispersed, or have several periods."""
    terms: tuple[Term, ...]
    places: int
    periods: int
    rivals: tuple[Rival, ...]
    """The simpler first."""
    recommended: RivalName | None
    """None if no rival has a fit."""
    answers: tuple[Answer, ...]
    """One for each term but the intercepts. `in_order` sorts them as the user did."""
    variation_p: float = math.nan
    """The test of whether any slope varies."""
    lagrange: LagrangeMultipliers | None = None
    weights: tuple[Message, ...] = ()
    """On the weights of the lag and error models."""

    @property
    def alpha(self) -> float:
        return self.basis.alpha

    @property
    def by_error(self) -> bool:
        """Whether the left-out error chose among the rivals, and not AICc."""
        return self.periods > 1

    @property
    def chosen(self) -> Rival | None:
        return self.rival(self.recommended) if self.recommended else None

    @property
    def is_within_places(self) -> bool:
        """Whether the answers rest on change within places alone, and say nothing of differences between them."""
        return bool(self.chosen and self.chosen.kind.layout == "panel")

    @property
    def best_constant(self) -> Rival | None:
        """The best rival whose slopes do not vary, around which `variation_p` was found."""
        fitted = (rival for rival in self.rivals if rival.settings and math.isfinite(self.score(rival)))
        return min((rival for rival in fitted if not rival.kind.has_local_slopes), key=self.score, default=None)

    def score(self, rival: Rival) -> float:
        return rival.held_out_error if self.by_error else rival.aicc

    def rival(self, name: RivalName) -> Rival | None:
        return next((rival for rival in self.rivals if rival.name == name), None)

    def answer(self, term: Term) -> Answer | None:
        return next((answer for answer in self.answers if answer.term.name == term.name), None)

    def in_order(self, terms: tuple[Term, ...]) -> list[Answer]:
        return [answer for term in terms if (answer := self.answer(term))]

    def leading(self, variable: str) -> Answer:
        """A predictor's one answer: the firmest among its dummies, and its terms in both parts of the model."""
        own = (answer for answer in self.answers if answer.term.variable == variable)
        return min(own, key=lambda answer: (ANSWER_KINDS.index(answer.outcome), answer.placebo_p))

    def is_for(self, settings: Settings) -> bool:
        """Whether these settings, on the same data, would give this conclusion too."""
        return basis_of(settings) in (self.basis, replace(self.basis, family=self.family))

    def is_on_screen(self, settings: Settings, bandwidth: float) -> bool:
        """Whether a model, with the bandwidth that it came to, is the recommended one however it was asked for."""
        wanted, chosen = self.adopting(settings), self.chosen
        if wanted is None or chosen is None or settings.leave_out:
            return False
        if math.isinf(chosen.bandwidth):  # a global model has no kernel, and holds every predictor constant
            plain = settings.kind.has_likelihood and settings.time_bandwidth == wanted.time_bandwidth
            same = replace(settings, distance=wanted.distance).key("baseline") == wanted.key("baseline")
            return plain and same and math.isinf(bandwidth)
        return settings.key("search") == wanted.key("search") and (
            wanted.kind.is_per_term or bandwidth == chosen.bandwidth
        )

    def adopting(self, settings: Settings, name: RivalName | None = None) -> Settings | None:
        """The settings that put a rival on screen, by default the recommended one. None if it cannot be adopted."""
        rival = self.rival(name) if name else self.chosen
        return adopting(rival.settings, settings) if rival and rival.settings and not rival.left_out else None
