"""The class breaks that an analyst can ask for: quantiles, equal steps, natural breaks, or typed ones."""

import math

import numpy as np

from gwdash.analysis.spec.map_style import FEWEST_CLASSES, MOST_CLASSES, MapStyle
from gwdash.arrays import Floats

_MOST_SEARCHED = 600
_LEEWAY = 0.005


def chosen_breaks(values: Floats, style: MapStyle, pinned: float | None = None) -> Floats:
    """With both ends, for finite values that are not all equal. `pinned`, such as a target or zero, is a break."""
    ordered, count = np.sort(values), int(np.clip(style.count, FEWEST_CLASSES, MOST_CLASSES))
    if pinned is not None and not ordered[0] < pinned <= ordered[-1]:
        pinned = None
    if style.classes == "equal":
        return _equal_steps(ordered[0], ordered[-1], count, pinned)
    starts = natural_starts(ordered, count) if style.classes == "natural" else _quantile_starts(ordered, count)
    inner = np.unique([_break_before(ordered, start) for start in starts])
    if pinned is not None:
        nearest = np.argsort(np.abs(np.searchsorted(ordered, inner) - np.searchsorted(ordered, pinned)), kind="stable")
        inner = np.unique([*np.delete(inner, nearest[:1] if len(inner) >= count - 1 else []), pinned])
    # Each end is rounded outwards by at most a quarter of its class.
    low, high = ordered[0], ordered[-1]
    below, above = (inner[0] - low) / 4, (high - inner[-1] or inner[-1] - low) / 4
    lowest = -_roundest(-low, -low + below) if low else 0.0
    return np.r_[lowest, inner, _roundest(high + (above / 2 if high == inner[-1] else 0), high + above)] + 0.0


def typed_breaks(values: Floats, typed: tuple[float, ...], pinned: float | None = None) -> Floats:
    """The ends only stand for "below" and "above". Neither crosses zero unless some value does."""
    inner = np.unique([value for value in (*typed, pinned) if value is not None and math.isfinite(value)])
    step = (np.abs(inner[inner != 0]).min() if inner.any() else 1.0) / 2
    return np.r_[
        min(inner[0] - step, values.min(initial=np.inf)), inner, max(inner[-1] + step, values.max(initial=-np.inf))
    ]


def natural_starts(ordered: Floats, count: int) -> list[int]:
    """Where each class but the first starts, for the least sum of squares within classes (Fisher, 1958; Jenks, 1977).

    Exact up to 600 distinct values. Beyond that, a class may start at only 600 of them.
    """
    starts = np.flatnonzero(np.diff(ordered, prepend=-np.inf) > 0)
    if len(starts) > _MOST_SEARCHED:
        by_rank = starts[np.linspace(0, len(starts) - 1, _MOST_SEARCHED // 2).astype(int)]
        by_value = np.searchsorted(ordered, np.linspace(ordered[0], ordered[-1], _MOST_SEARCHED // 2))
        starts = np.union1d(by_rank, by_value)
    edges, centred = np.r_[starts, len(ordered)], ordered - ordered.mean()
    sums = np.r_[0, np.cumsum(centred)][edges]
    sizes = edges[None, :] - edges[:, None]
    # The least sum within classes is the greatest between them.
    between = np.where(sizes > 0, (sums[None, :] - sums[:, None]) ** 2 / np.maximum(sizes, 1), -np.inf)
    best, choices = between[0], []
    for _ in range(min(count, len(starts)) - 1):
        totals = best[:, None] + between
        best = totals.max(axis=0)
        choices.append(totals.argmax(axis=0))
    found, end = [], len(starts)
    for choice in reversed(choices):
        end = int(choice[end])
        found.append(int(edges[end]))
    return found[::-1]


def _quantile_starts(ordered: Floats, count: int) -> list[int]:
    """Equal values stay in one class, so there may be fewer classes than were asked for."""
    possible = np.flatnonzero(np.diff(ordered) > 0) + 1
    return [int(possible[np.abs(possible - len(ordered) * order / count).argmin()]) for order in range(1, count)]


def _break_before(ordered: Floats, start: int) -> float:
    """A round number at which a class starts there, give or take one place in two hundred."""
    leeway = int(_LEEWAY * min(len(ordered), 10 * start, 10 * (len(ordered) - start)))
    low, high = ordered[start - 1 - leeway], ordered[start + leeway]
    return _roundest(low + 1e-6 * (high - low), high)


def _roundest(low: float, high: float) -> float:
    """The number with the fewest digits from `low` to `high`; of several, the nearest to `low`."""
    if low <= 0 <= high:
        return 0.0
    largest = math.floor(math.log10(max(abs(low), abs(high))))
    for digits in range(-largest, 15 - largest):
        for size in (5, 1):
            found = round(math.ceil(low * 10.0**digits / size - 1e-9) * size / 10.0**digits, digits)
            if low <= found <= high:
                return found
    return float(high)


def _equal_steps(low: float, high: float, count: int, pinned: float | None) -> Floats:
    if pinned is None:
        spare = (high - low) / count / 8
        start = -_roundest(-low, -low + spare)
        before, step = 0, (high - start) / count
    else:
        steps = [max((pinned - low) / below, (high - pinned) / (count - below)) for below in range(1, count)]
        start, before, step = pinned, int(np.argmin(steps)) + 1, min(steps)
    return start + _roundest(step, step * (1 + 0.4 / count)) * (np.arange(count + 1) - before) + 0.0
