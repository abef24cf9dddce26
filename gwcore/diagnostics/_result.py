"""What every test returns."""

import math
from dataclasses import dataclass, field
from typing import Literal

from gwcore.diagnostics._distributions import DISTRIBUTIONS, NullDistribution

Distribution = Literal["normal", "chi-square", "F", "bootstrap", "shapiro-wilk", "lilliefors", "anderson-darling"]
Tail = Literal["upper", "lower", "two-sided"]

_TIE = 1e-7


@dataclass(frozen=True)
class HypothesisTest:
    """A statistic and its distribution under the null hypothesis. It is NaN where the data cannot give one."""

    statistic: float
    distribution: Distribution
    df: tuple[float, ...] = ()
    """One number for chi-square and two for F. They need not be whole. For a test of normality, the sample's size."""
    tail: Tail = "upper"
    """Where the null hypothesis is rejected. Only a normal statistic is ever two-sided."""
    estimate: float | None = None
    """The quantity behind the statistic, where there is one: Moran's I, a dispersion ratio, a count of zeros."""
    expected: float | None = None
    """What the null hypothesis expects of `estimate`."""
    draws: tuple[float, ...] = field(default=(), repr=False)
    """A bootstrap's statistics, simulated under the null hypothesis."""
    redrawn: int = 0
    """How many simulated data sets had no fit, and were replaced."""

    @property
    def p_value(self) -> float:
        """For a bootstrap, (1 + the draws that reach the statistic) / (1 + all draws)."""
        if math.isnan(self.statistic):
            return math.nan
        if self.distribution == "bootstrap":
            return (1 + sum(draw >= self.statistic - _TIE for draw in self.draws)) / (1 + len(self.draws))
        if self.tail == "two-sided":
            return 2 * float(self._under_null.sf(abs(self.statistic), *self.df))
        area = self._under_null.sf if self.tail == "upper" else self._under_null.cdf
        return float(area(self.statistic, *self.df))

    @property
    def defined(self) -> bool:
        return not math.isnan(self.p_value)

    def critical_value(self, alpha: float = 0.05) -> float:
        """The null hypothesis is rejected above it; below it in a lower tail; beyond ± it in both.

        It is infinite for a bootstrap with too few draws to reject at `alpha`.
        """
        if self.distribution == "bootstrap":
            rank = math.floor(alpha * (len(self.draws) + 1) + 1e-9)
            return sorted(self.draws)[-rank] if rank else math.inf
        if self.tail == "lower":
            return float(self._under_null.ppf(alpha, *self.df))
        return float(self._under_null.isf(alpha / 2 if self.tail == "two-sided" else alpha, *self.df))

    def rejects(self, alpha: float = 0.05) -> bool:
        return self.p_value <= alpha

    @property
    def _under_null(self) -> NullDistribution:
        return DISTRIBUTIONS[self.distribution]


def ratio(numerator: float, denominator: float) -> float:
    """NaN unless the denominator, a variance or a count of degrees of freedom, is positive."""
    return float(numerator / denominator) if denominator > 0 else math.nan
