"""An outcome as bare arrays, which is all that the signals are worked out from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from gwdash.analysis.report.outcome import Outcome
from gwdash.arranging.periods import PER_YEAR
from gwdash.arrays import Floats

_DAYS_A_YEAR, _DAYS_ASTRAY = 365.25, 3.5


@dataclass(frozen=True, eq=False)
class Figures:
    """Arrays are (places, periods), up to the period that is judged. NaN where a place has no figure."""

    cases: Floats
    """Or the measurements."""
    base: Floats
    """Ones where there is no denominator."""
    times: Floats
    year: float = 0.0
    """A year's length in `times`, where periods are parts of a year."""
    counted: bool = True
    """The figures are single cases, whose chance variation is known."""
    trials: bool = False
    sign: int = 1
    """1 where higher is worse, and -1 where it is better."""

    @cached_property
    def rates(self) -> Floats:
        return self.cases / self.base

    def comparable(self, period: int) -> tuple[int, bool] | None:
        """The period to compare one with, and whether that is of the same season: the last such, or else the last."""
        earlier = np.flatnonzero(self._reported[:period])
        if not len(earlier):
            return None
        if not self.year:
            return int(earlier[-1]), True
        years = (self.times[period] - self.times[earlier]) / self.year
        astray = _DAYS_ASTRAY if self.year == _DAYS_A_YEAR else 0.01
        alike = earlier[(years > 0.5) & (np.abs(years - years.round()) * self.year <= astray)]
        return (int(alike[-1]), True) if len(alike) else (int(earlier[-1]), False)

    def chance_of(self, cases: Floats, base: Floats, rate: Floats | float) -> Floats:
        """The exact probability of a count as bad as this, or worse, at `rate`."""
        with np.errstate(invalid="ignore", divide="ignore"):
            if self.trials:
                bad, share = (cases, rate) if self.sign > 0 else (base - cases, 1 - rate)
                return at_least(bad, base, share)
            if self.sign > 0:
                return np.where(cases == 0, 1.0, special.gammainc(cases, rate * base))
            return np.asarray(special.gammaincc(cases + 1, rate * base))

    @cached_property
    def _reported(self) -> Floats:
        return np.asarray(np.isfinite(self.rates).any(axis=0))


def at_least(count: Floats, tries: Floats, share: Floats | float) -> Floats:
    """The binomial's upper tail, `count` included."""
    return np.where(count == 0, 1.0, special.betainc(count, tries - count + 1, share))


def figures_of(outcome: Outcome) -> Figures:
    """Figures that cannot be, such as more cases than were examined, count as none."""
    periods, timeline = outcome.period.index + 1, outcome.dataset.timeline
    cases = outcome.dataset.places.by_period(outcome.column)[:, :periods]
    base = outcome.dataset.places.by_period(outcome.denominator)[:, :periods] if outcome.denominator else 1 + 0 * cases
    is_count = outcome.kind in ("count", "rate")
    known = np.isfinite(cases) & (base > 0) & ~((cases < 0) & is_count) & ~((cases > base) & outcome.trials)
    cases, base = np.where(known, cases, np.nan), np.where(known, base, np.nan)
    unit = timeline.unit if timeline else "step"
    return Figures(
        cases,
        base,
        times=np.array(timeline.positions[:periods] if timeline else [0], dtype=float),
        year=_DAYS_A_YEAR if unit == "day" else 0 if unit == "year" else PER_YEAR.get(unit, 0),
        counted=is_count and outcome.in_single_cases,
        trials=outcome.trials,
        sign=-1 if outcome.indicator.higher_is_better else 1,
    )
