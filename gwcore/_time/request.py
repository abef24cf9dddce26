"""What was asked about time, checked once."""

import math
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._errors import InputError, require_choice
from gwcore._estimation.criteria import CRITERIA
from gwcore._estimation.problem import Model
from gwcore._numerics.arrays import Floats
from gwcore._search.result import Search
from gwcore._spatial.bandwidths import Global, PerLocation
from gwcore._spatial.kernels import Kernel
from gwcore._spatial.spacetime import SpaceTime, Timing

PLACE_CV = "place-cv"
"""Each row is predicted from a fit that has none of its place's rows."""

_STEPS = (0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 12, 24, 48, 96, 192)
"""Time bandwidths that a search tries, in periods."""
_MOST_PERIODS = 100
"""Times that are finer than this share of their span are searched in steps of that share."""
_TAU_RATIO = 2.5
"""Between the distances that one period is worth, in a search of τ."""


@dataclass(frozen=True, eq=False)
class TimeRequest:
    untimed: Model
    space: SpaceTime
    timings: list[Timing]
    """Those to choose from; one if it was given."""
    kind: str
    criterion: str
    searches: bool
    """Whether the time bandwidth, or τ, is to be searched for."""

    @classmethod
    def of(
        cls,
        model: Model,
        times: ArrayLike | None,
        time_bandwidth: float | None,
        tau: float | str | None,
        past_only: bool,
        kind: str,
        criterion: str | None,
        bandwidth: object = None,
        global_terms: tuple[int, ...] = (),
    ) -> "TimeRequest | None":
        """None without `times`."""
        if times is None:
            given = {"time_bandwidth": time_bandwidth is not None, "tau": tau is not None, "past_only": past_only}
            for argument in filter(given.get, given):
                raise InputError(f"{argument} needs times. Give each row's time, or leave it out.", argument=argument)
            return None
        if global_terms:
            raise not_with_time("Global terms are", "global_terms")
        refuse_per_location(kind, bandwidth)
        space = SpaceTime(model.space, _checks.numbers(times, "times", rows=len(model.problem)))
        if criterion is None:
            criterion = PLACE_CV if space.counts.max() > 1 and len(space.periods) > 1 else "aicc"
        require_choice("criterion", criterion, (PLACE_CV, *CRITERIA))
        timings = _timings(space, model.kernel, time_bandwidth, tau)
        timings = [replace(timing, past_only=bool(past_only)) for timing in timings]
        return cls(model, space, timings, kind, criterion, len(timings) > 1)

    @property
    def values(self) -> Floats:
        """The timings as the numbers that users know."""
        return np.array([timing.bandwidth if timing.tau is None else timing.tau for timing in self.timings])

    @staticmethod
    def stated(timing: Timing) -> float | None:
        return timing.bandwidth if timing.tau is None else None

    def chosen(self, search: Search) -> Timing:
        return next(t for t in self.timings if (self.stated(t), t.tau) == (search.time_bandwidth, search.tau))

    def model(self, timing: Timing) -> Model:
        return replace(self.untimed, space=self.space.timed(timing))


def ordinary_criterion(criterion: str | None, times: ArrayLike | None) -> str:
    """The criterion of a model without time. With time, `TimeRequest` settles it."""
    if times is None and criterion == PLACE_CV:
        message = f"criterion={PLACE_CV!r} needs times. To pool the periods, give time_bandwidth=math.inf with them."
        raise InputError(message, argument="criterion")
    return "aicc" if criterion is None or times is not None else criterion


def not_with_time(what: str, argument: str) -> InputError:
    return InputError(f"{what} not offered with times. Leave {argument} out, or fit one period.", argument=argument)


def refuse_per_location(kind: str, bandwidth: object) -> None:
    if isinstance(bandwidth, PerLocation) or (kind == "per-location" and bandwidth is None):
        message = "A bandwidth for each location is not offered with times. Use neighbours, a distance or a fraction."
        raise InputError(message, argument="kind" if bandwidth is None else "bandwidth")


def _timings(space: SpaceTime, kernel: Kernel, bandwidth: object, tau: object) -> list[Timing]:
    if tau is not None and bandwidth is not None:
        message = "tau joins space and time in one distance, which has no time_bandwidth. Give only one of them."
        raise InputError(message, argument="tau")
    if isinstance(tau, str) and tau == "search":
        return [Timing(tau=value) for value in _tau_candidates(space)]
    if tau is not None:
        if not (isinstance(tau, Real) and 0 <= float(tau) < math.inf):
            message = f"tau cannot be {tau!r}. Give a number from 0 up, or 'search'."
            raise InputError(message, "bandwidth", argument="tau")
        return [Timing(tau=float(tau))]
    if bandwidth is None:
        return [Timing(value) for value in _bandwidth_candidates(space, kernel)]
    if not (isinstance(bandwidth, Real | Global) and float(bandwidth) > 0):
        message = f"time_bandwidth cannot be {bandwidth!r}. Give a length of time above 0, or math.inf to pool."
        raise InputError(message, "bandwidth", argument="time_bandwidth")
    return [Timing(float(bandwidth))]


def _period(space: SpaceTime) -> tuple[float, float]:
    """The usual step from one period to the next, and the span of them all."""
    span, gaps = float(np.ptp(space.periods)), np.sort(np.diff(space.periods))
    return max(float(gaps[(len(gaps) - 1) // 2]), span / _MOST_PERIODS), span


def _bandwidth_candidates(space: SpaceTime, kernel: Kernel) -> list[float]:
    """Round numbers of periods, from one that keeps each period to itself, up to all alike."""
    if len(space.periods) == 1:
        return [math.inf]
    step, span = _period(space)
    if not kernel.smooth:
        steps = [count for count in _STEPS if (count == 0.5 or count % 1 == 0) and count * step < span]
    elif kernel.reach == 1:
        steps = [count for count in _STEPS if count >= 1 and count * step <= 3 * span]
    else:
        steps = [count for count in _STEPS if count * step <= 1.5 * span]
    return [count * step for count in steps] + [math.inf]


def _tau_candidates(space: SpaceTime) -> list[float]:
    """From 0, to where one period is worth the whole map. So the range does not depend on the units."""
    if len(space.periods) == 1:
        return [0.0]
    step, span = _period(space)
    least = float(np.median(space.sites.neighbour_distances(2))) * step / span
    least = max(least, 1e-4 * space.diameter)
    count = int(np.ceil(np.log(space.diameter / least) / np.log(_TAU_RATIO))) + 1
    return [0.0, *(float(f"{(worth / step) ** 2:.2g}") for worth in np.geomspace(least, space.diameter, count))]
