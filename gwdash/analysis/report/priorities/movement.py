"""A place's change since the last comparable period, against how much places ordinarily move."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from gwdash.analysis.report.priorities.figures import Figures, at_least
from gwdash.arrays import Floats

_WORSE, _IMPLAUSIBLE, _EXACT = 0.015, 0.0005, 0.025
_JUMP, _OTHER_BASE = 2.0, 1.25
_MOST_PAIRS = 24
_FEWEST_MOVES = 5
_CLIPPED_AT = 3.0
_MAD = 1.4826
_LEAST_MOVE_OF_A_BASE = 0.02
# The variance that does not shrink with a place's size, in multiples of the middle place's variance that does.
_SHARED_VARIANCES = (0.0, 0.3, 1.0, 3.0, 10.0, 100.0)
# A place's own earlier moves count beside the common spread, which weighs as much as this many of them.
_COMMON_WEIGHT = 12


@dataclass(frozen=True, eq=False)
class PeriodChange:
    """Arrays have an entry for each place."""

    period: int
    """The one compared with."""
    same_season: bool
    spread: Floats
    """The standard deviation of an ordinary move: in logs for counts, logits for trials. NaN if it is unknown."""
    worse: NDArray[np.bool_]
    jumped: NDArray[np.bool_]
    other_base: NDArray[np.bool_]


def find_change(figures: Figures) -> PeriodChange | None:
    """What all places did together is taken out, so that an epidemic year or a new form singles out none."""
    last = figures.cases.shape[1] - 1
    if (comparable := figures.comparable(last)) is None:
        return None
    pairs = [(period, figures.comparable(period)) for period in range(max(last + 1 - _MOST_PAIRS, 1), last + 1)]
    later, earlier = np.array([(period, its[0]) for period, its in pairs if its and its[1] == comparable[1]]).T
    y1, y0, n1, n0 = (values[:, periods] for values in (figures.cases, figures.base) for periods in (later, earlier))
    now, before = figures.rates[:, last], figures.rates[:, comparable[0]]
    with np.errstate(invalid="ignore", divide="ignore"):
        if figures.counted:
            moves, noise = _moves_of_counts(y1, y0, n1, n0, trials=figures.trials)
            tail, way, spread = _judged(moves, noise, noise)
            rose = at_least(y1[:, -1], (y1 + y0)[:, -1], (n1 / (n1 + n0))[:, -1])
            fell = at_least(y0[:, -1], (y1 + y0)[:, -1], (n0 / (n1 + n0))[:, -1])
            # The normal law flatters a handful of cases.
            is_few = (y1 + y0)[:, -1] < 50
            tail = np.where(is_few & (np.minimum(rose, fell) > _EXACT) & ~(figures.trials & (now > 0.5)), 1.0, tail)
        else:
            level = np.abs(y1 / n1 + y0 / n0) / 2
            middle = np.nanmean(level) if np.nansum(level) > 0 else 1.0
            tail, way, spread = _judged(y1 / n1 - y0 / n0, 0.01 + (level / middle) ** 2, np.zeros_like(level))
        is_own = way == np.sign(now - before)
        is_leap = np.abs(now - before) >= (_JUMP - 1) * np.minimum(np.abs(now), np.abs(before))
        noise = 1 / n1 + 1 / n0
        base_tail, _, _ = _judged(np.log(n1 / n0), noise, noise * figures.trials + _LEAST_MOVE_OF_A_BASE**2)
        is_far = np.abs(np.log(n1 / n0))[:, -1] >= np.log(_OTHER_BASE)
    return PeriodChange(
        *comparable,
        spread=spread,
        worse=(tail <= _WORSE) & is_own & (way == figures.sign),
        jumped=(tail <= _IMPLAUSIBLE) & is_own & is_leap,
        other_base=(base_tail <= _IMPLAUSIBLE) & is_far,
    )


def _moves_of_counts(y1: Floats, y0: Floats, n1: Floats, n0: Floats, *, trials: bool) -> tuple[Floats, Floats]:
    """Changes in the log rate, or the logit, and their variances by chance alone. None to none tells nothing."""
    rate = (y1 + y0) / (n1 + n0)
    moves = np.log((y1 + 0.5) / (y0 + 0.5))
    noise = 1 / (rate * n1 + 0.5) + 1 / (rate * n0 + 0.5)
    if trials:
        moves -= np.log((n1 - y1 + 0.5) / (n0 - y0 + 0.5))
        noise += 1 / ((1 - rate) * n1 + 0.5) + 1 / ((1 - rate) * n0 + 0.5)
    else:
        moves -= np.log(n1 / n0)
    return np.where((rate > 0) & ~(trials & (rate == 1)), moves, np.nan), noise


def _judged(moves: Floats, noise: Floats, least: Floats) -> tuple[Floats, Floats, Floats]:
    """For the last of (places, pairs) moves: its one-sided p-value, its direction, and an ordinary move's size.

    A move's variance is a × `noise` + b, and at least `least`. Both a and b come from all the moves.
    """
    known = np.isfinite(moves)
    if known.sum() < _FEWEST_MOVES:
        unknown = np.full(len(moves), np.nan)
        return unknown, unknown, unknown
    shared = known.sum(axis=0) >= _FEWEST_MOVES
    moves = moves.copy()
    moves[:, shared] -= np.nanmedian(moves[:, shared], axis=0)
    sizes, middle = np.abs(moves[known]), np.median(noise[known])

    def misfit(extra: float) -> float:
        """By Laplace's law, which a few wild moves do not sway."""
        scales = np.sqrt(noise[known] + extra * middle)
        return float(np.log(np.mean(sizes / scales) + 1e-300) + np.log(scales).mean())

    variance = noise + min(_SHARED_VARIANCES, key=misfit) * middle
    standard = sizes / np.sqrt(variance[known])
    limit = _CLIPPED_AT * _MAD * np.median(standard)
    clipped = np.minimum(standard, limit) if limit > 0 or least[known].any() else standard
    freedom = known.sum() - shared.sum()
    variance = np.maximum(variance * (clipped @ clipped) / freedom, least)
    own = np.minimum(moves[:, :-1] ** 2 / variance[:, :-1], _CLIPPED_AT**2)
    restless = (_COMMON_WEIGHT + np.nansum(own, axis=1)) / (_COMMON_WEIGHT + np.isfinite(own).sum(axis=1))
    spread = np.sqrt(variance[:, -1] * np.maximum(restless, 1))
    return special.stdtr(freedom / 2, -np.abs(moves[:, -1]) / spread), np.sign(moves[:, -1]), spread
