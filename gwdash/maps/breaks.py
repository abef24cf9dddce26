"""Where to cut a range of numbers into classes that a legend can show."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gwdash.arrays import Floats

_CLASSES = 7
_CROWDED = 0.3
_ROUND_STEPS = (1.0, 2.0, 2.5, 5.0, 10.0)


def is_constant(values: Floats) -> bool:
    return bool(np.ptp(values) <= 1e-9 * np.abs(values).max())


def even_breaks(values: Floats, classes: int = _CLASSES) -> Floats:
    """Multiples of a round step, so zero is a break whenever it is in range. Far outliers join the end classes.

    Whole numbers get whole breaks.
    """
    low, high = _bulk(values)
    whole = _is_whole(values)
    rough = max((high - low) / classes, float(whole))
    power = 10.0 ** math.floor(math.log10(rough))
    steps = (size * power for size in _ROUND_STEPS if not (whole and size * power % 1))
    step = next(step for step in steps if step >= rough * (1 - 1e-9))
    breaks = np.arange(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1) * step
    # An end class must not swallow values of the other sign.
    if values.min() < 0 <= breaks[0]:
        breaks = np.r_[-step, 0.0, breaks[1:]]
    if values.max() > 0 >= breaks[-1]:
        breaks = np.r_[breaks[:-1], 0.0, step]
    return covering(breaks.astype(float), values) + 0.0


def fitting_breaks(values: Floats) -> Floats:
    """Even breaks; or rounded quantiles, when even ones would put most places in one class."""
    even = even_breaks(values)
    if np.bincount(classify(values, even)).max() <= len(values) / 2:
        return even
    inner = [_rounded(value, round) for value in np.quantile(values, np.linspace(0, 1, _CLASSES)[1:-1])]
    if _is_whole(values):
        inner = [math.ceil(value - 1e-9) for value in inner]
    low, high = _rounded(values.min(), math.floor), _rounded(values.max(), math.ceil)
    quantiles = np.unique([low, *(value for value in inner if values.min() < value < values.max()), high])
    quantiles = quantiles.round() if _is_whole(values) else quantiles
    return quantiles if len(quantiles) > 4 else even


def with_break(breaks: Floats, value: float) -> Floats:
    """With `value` among them, if it lies within them. A break that it would crowd gives way to it."""
    if not breaks[0] < value < breaks[-1]:
        return breaks
    after = int(np.searchsorted(breaks, value))
    inner = breaks[1:-1]
    apart = np.abs(inner - value) > _CROWDED * (breaks[after] - breaks[after - 1])
    return np.sort(np.r_[breaks[[0, -1]], inner[apart], value])


def classify(values: Floats, breaks: Floats) -> NDArray[np.int64]:
    """A class includes its lower break; values beyond the ends fall in the end classes."""
    nudge = 1e-9 * np.diff(breaks).min()
    return np.searchsorted(breaks[1:-1] - nudge, values, side="right").astype(np.int64)


def covering(breaks: Floats, values: Floats) -> Floats:
    """Even breaks with their end classes widened, by whole steps, to take in every value."""
    step = breaks[1] - breaks[0]
    below = math.ceil((breaks[0] - values.min(initial=breaks[0])) / step - 1e-6)
    above = math.ceil((values.max(initial=breaks[-1]) - breaks[-1]) / step - 1e-6)
    return np.r_[breaks[0] - below * step, breaks[1:-1], breaks[-1] + above * step]


def tick_spec(breaks: Floats) -> str:
    """The shortest format that writes every break exactly. Even breaks all get the same number of decimals."""
    steps, largest = np.diff(breaks), np.abs(breaks).max()
    if 1e-5 <= largest < 1e12 and (steps.max() < 20 * steps.min() or (breaks % 1 == 0).all()):
        specs = [f",.{decimals}f" for decimals in range(16)]
    else:
        specs = [f",.{digits}g" for digits in range(12 if 1 <= largest < 1e12 else 3, 17)]

    def is_exact(spec: str) -> bool:
        written = [float(format(value, spec.lstrip(","))) for value in breaks]
        return bool(np.abs(written - breaks).max() < 1e-3 * steps.min())

    return next(filter(is_exact, specs), specs[-1])


def _is_whole(values: Floats) -> bool:
    return bool((values % 1 == 0).all())


def _bulk(values: Floats) -> tuple[float, float]:
    """The range, short of values more than three interquartile ranges outside the quartiles."""
    lower, upper = np.quantile(values, [0.25, 0.75])
    near = values[(values >= lower - 3 * (upper - lower)) & (values <= upper + 3 * (upper - lower))]
    kept = values if is_constant(near) else near
    return float(kept.min()), float(kept.max())


def _rounded(value: float, rounding: Callable[[float], int]) -> float:
    """To two significant digits."""
    if value == 0:
        return 0.0
    power = 10.0 ** (math.floor(math.log10(abs(value))) - 1)
    return rounding(value / power) * power
