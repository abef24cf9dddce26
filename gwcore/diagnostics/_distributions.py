"""The null distributions of the tests. They avoid scipy.stats, which takes longer to load than most fits take."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from numpy.polynomial.polynomial import polyval
from scipy import special

_HALVINGS = 60


@dataclass(frozen=True)
class NullDistribution:
    """Named as in SciPy. Each function takes a value or an area, and then the degrees of freedom."""

    sf: Callable[..., float]
    cdf: Callable[..., float]
    isf: Callable[..., float]
    ppf: Callable[..., float]


def _approximated(sf: Callable[[float, float], float], highest: float) -> NullDistribution:
    """From a published approximation to the upper tail, for a sample of n."""

    def isf(area: float, n: float) -> float:
        area, low, high = min(max(area, 1e-12), 1 - 1e-9), 1e-9, highest
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if sf(middle, n) > area else (low, middle)
        return high

    return NullDistribution(sf, lambda value, n: 1 - sf(value, n), isf, lambda area, n: isf(1 - area, n))


def _with_df(*functions: Callable[..., float]) -> NullDistribution:
    """From functions that take the degrees of freedom first, and no negative value."""

    def turned(function: Callable[..., float]) -> Callable[..., float]:
        return lambda value, *df: function(*df, max(value, 0.0)) if all(each > 0 for each in df) else math.nan

    return NullDistribution(*map(turned, functions))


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
    return float(special.ndtr((value - mean) / math.exp(log_deviation)))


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


DISTRIBUTIONS = {
    "normal": NullDistribution(
        lambda z: special.ndtr(-z), special.ndtr, lambda area: -special.ndtri(area), special.ndtri
    ),
    "chi-square": _with_df(
        special.chdtrc, special.chdtr, special.chdtri, lambda k, p: 2 * special.gammaincinv(k / 2, p)
    ),
    "F": _with_df(special.fdtrc, special.fdtr, lambda m, n, p: 1 / special.fdtri(n, m, p), special.fdtri),
    "shapiro-wilk": _approximated(_shapiro_wilk, 1.0),
    "lilliefors": _approximated(_lilliefors, 10.0),
    "anderson-darling": _approximated(_anderson_darling, 100.0),
}
