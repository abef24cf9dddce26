"""What the placebo test found, in a form that can be read at any level."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from gwcore._errors import require_level
from gwcore._numerics.arrays import Floats, Strings

_NUDGE = 1e-3


@dataclass(frozen=True, eq=False, kw_only=True)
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
    seed: int

    @property
    def least_p(self) -> float:
        """No lower p-value can be reached with these draws, and the 2^(places - 1) different flips that there are."""
        return max(1 / (self.draws + 1), 0.5 ** (self.places - 1))

    def grades(self, alpha: float = 0.05) -> Strings:
        """ "clear" where `p_map` is at most alpha, "suggestive" where only `p_place` is, and otherwise "none"."""
        require_level(alpha)
        return np.select([self.p_map <= alpha, self.p_place <= alpha], ["clear", "suggestive"], "none")

    def interval(self, alpha: float = 0.05) -> tuple[Floats, Floats]:
        """For the effect in and around each place. It holds `coef`, and leaves out zero just where there is a grade."""
        require_level(alpha)
        margin, size = ndtri(1 - alpha / 2) * self.error, np.abs(self.effect)
        graded = self.p_place <= alpha
        margin = np.where(graded, np.minimum(margin, size * (1 - _NUDGE)), np.maximum(margin, size * (1 + _NUDGE)))
        return np.minimum(self.effect - margin, self.coef), np.maximum(self.effect + margin, self.coef)
