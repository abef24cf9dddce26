"""What the placebo test found, in a form that can be read at any level."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from gwcore._errors import require_level
from gwcore._numerics.arrays import Flags, Floats, Integers, Strings

_NUDGE = 1e-3
_SURE = 2.58
"""In 99 runs of 100, a simulated p-value lies within this many standard errors of its limit."""


def _margin(alpha: float, draws: Integers | int) -> Floats:
    """How far the luck of the draws can move a p-value that is near alpha."""
    return np.asarray(_SURE * np.sqrt(alpha * (1 - alpha) / draws))


def is_in_doubt(p_overall: float, p_map: Floats, alpha: float, draws: int) -> bool:
    """Whether other placebos might turn one term's overall answer, or half of its clear places."""
    margin = _margin(alpha, draws)
    fewest, most = (p_map <= alpha - margin).sum(), (p_map <= alpha + margin).sum()
    return bool(abs(p_overall - alpha) < margin or (most > 0 and 2 * fewest <= most))


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class PlaceboTest:
    """The arrays are (n, terms) but for `p_overall`. They are NaN for intercepts, and where there is no fit."""

    p_overall: Floats
    """(terms,): whether the predictor matters anywhere."""
    p_place: Floats
    """Each place's own test."""
    p_map: Floats
    """The same after allowing for the whole map. It is never below `p_place` or `p_overall`."""
    coef: Floats
    effect: Floats
    """The effect in and around the place, as the test sees it. For ordinary least squares it is `coef`."""
    error: Floats
    """Its standard error, by the placebos."""
    places: int
    """Distinct locations."""
    draws: int
    """The placebos that every predictor got."""
    seed: int
    term_draws: Integers | None = None
    """(terms,): the placebos behind each term's p-values, if some were in doubt and got more than `draws`."""

    def __repr__(self) -> str:
        overall = ", ".join(f"{p:.4g}" for p in self.p_overall[np.isfinite(self.p_overall)])
        return f"PlaceboTest(places={self.places}, draws={self.draws}, p_overall of the slopes: {overall})"

    @property
    def least_p(self) -> float:
        """No lower p-value can be reached with these draws, and the 2^(places - 1) different flips that there are."""
        return max(1 / (self.draws + 1), 0.5 ** (self.places - 1))

    def grades(self, alpha: float = 0.05) -> Strings:
        """ "clear" where `p_map` is at most alpha, "suggestive" where only `p_place` is, and otherwise "none"."""
        require_level(alpha)
        return np.select([self.p_map <= alpha, self.p_place <= alpha], ["clear", "suggestive"], "none")

    def margin(self, alpha: float = 0.05) -> Floats:
        """(terms,): how far other placebos could move a p-value near alpha, which is 2.58 √(α(1 - α) / draws)."""
        require_level(alpha)
        return _margin(alpha, np.full(len(self.p_overall), self.draws) if self.term_draws is None else self.term_draws)

    def borderline(self, alpha: float = 0.05) -> Flags:
        """(terms,): whether `p_overall` is so near alpha that other placebos might turn the answer."""
        return np.abs(self.p_overall - alpha) < self.margin(alpha)

    def interval(self, alpha: float = 0.05) -> tuple[Floats, Floats]:
        """For the effect in and around each place. It holds `coef`, and leaves out zero just where there is a grade."""
        require_level(alpha)
        margin, size = ndtri(1 - alpha / 2) * self.error, np.abs(self.effect)
        graded = self.p_place <= alpha
        margin = np.where(graded, np.minimum(margin, size * (1 - _NUDGE)), np.maximum(margin, size * (1 + _NUDGE)))
        return np.minimum(self.effect - margin, self.coef), np.maximum(self.effect + margin, self.coef)
