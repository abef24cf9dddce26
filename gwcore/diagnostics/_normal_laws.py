"""The published approximations to the null distributions of three tests of normality, for a sample of n."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from numpy.polynomial.polynomial import polyval
from scipy import optimize, stats


@dataclass(frozen=True)
class Law:
    """The part of a SciPy distribution that a test needs."""

    sf: Callable[[float, float], float]
    highest: float

    def cdf(self, value: float, n: float) -> float:
        return 1 - self.sf(value, n)

    def isf(self, area: float, n: float) -> float:
        area = min(max(area, 1e-12), 1 - 1e-9)
        return float(optimize.brentq(lambda value: self.sf(value, n) - area, 1e-9, self.highest))

    def ppf(self, area: float, n: float) -> float:
        return self.isf(1 - area, n)


def _shapiro_wilk(w: float, n: float) -> float:
    """Royston's normalising transformation, for n from 4 to 5,000."""
    value = math.log(max(1 - w, 1e-300))
    if n > 11:
        mean = polyval(math.log(n), (-1.5861, -0.31082, -0.083751, 0.0038915))
        log_deviation = polyval(math.log(n), (-0.4803, -0.082676, 0.0030302))
    else:
        value = -math.log(max(0.459 * n - 2.273 - value, 1e-300))
        mean = polyval(n, (0.544, -0.39978, 0.025054, -0.0006714))
        log_deviation = polyval(n, (1.3822, -0.77857, 0.062767, -0.0020322))
    return float(stats.norm.cdf(value, mean, math.exp(log_deviation)))


def _lilliefors(d: float, n: float) -> float:
    """Dallal and Wilkinson's formula up to 0.1; above it, polynomials in Stephens's modified statistic."""
    scaled, m = (d, n) if n <= 100 else (d * (n / 100) ** 0.49, 100)
    shifted = m + 2.78019
    exponent = -7.01256 * scaled**2 * shifted + 2.99587 * scaled * math.sqrt(shifted)
    p = math.exp(exponent - 0.122119 + 0.974598 / math.sqrt(m) + 1.67997 / m)
    modified = scaled * (math.sqrt(m) - 0.01 + 0.85 / math.sqrt(m))
    if modified <= 0.302:
        return 1.0
    if p <= 0.1:
        return p
    if modified <= 0.5:
        return min(float(polyval(modified, (2.76773, -19.828315, 80.709644, -138.55152, 81.218052))), 1.0)
    return max(float(polyval(min(modified, 0.9), (-4.901232, 40.662806, -97.490286, 94.029866, -32.355711))), 0.1)


def _anderson_darling(a: float, n: float) -> float:
    """D'Agostino and Stephens's four pieces, in A²(1 + 0.75/n + 2.25/n²)."""
    a = min(a * (1 + 0.75 / n + 2.25 / n**2), 100.0)  # the last parabola turns upwards at 153
    if a < 0.34:
        return 1 - math.exp(polyval(a, (-13.436, 101.14, -223.73) if a < 0.2 else (-8.318, 42.796, -59.938)))
    return math.exp(polyval(a, (0.9177, -4.279, -1.38) if a < 0.6 else (1.2937, -5.709, 0.0186)))


LAWS = {
    "shapiro-wilk": Law(_shapiro_wilk, 1.0),
    "lilliefors": Law(_lilliefors, 10.0),
    "anderson-darling": Law(_anderson_darling, 100.0),
}
