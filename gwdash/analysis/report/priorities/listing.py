"""The priority list, as plain data."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.analysis.report.outcome import Outcome
from gwdash.analysis.report.priorities.doubts import Doubt, StatedRate, find_doubts, find_stated_rate
from gwdash.analysis.report.priorities.figures import Figures, figures_of
from gwdash.analysis.report.priorities.movement import PeriodChange, find_change
from gwdash.analysis.report.priorities.signals import Persistence, find_high, find_many, find_persistence
from gwdash.arrays import Floats

Reason = Literal["high", "persistent", "many", "worse", "check"]
REASONS: tuple[Reason, ...] = get_args(Reason)


@dataclass(frozen=True, eq=False)
class Priorities:
    """Of the outcome's period. Arrays have an entry for each of its places; figures are as recorded, and as quoted."""

    outcome: Outcome
    figures: Figures
    benchmark: float | None
    """The target, or else the whole area's figure. None for counts with neither a denominator nor a target."""
    above: Floats
    """The cases above the benchmark; or short of it, where higher is better. NaN for a measurement."""
    marks: dict[Reason, NDArray[np.bool_]]
    persistence: Persistence | None
    change: PeriodChange | None
    doubts: dict[Doubt, NDArray[np.bool_]]
    stated: StatedRate | None

    @cached_property
    def values(self) -> Floats:
        return self.outcome.quoted(self.figures.rates[:, -1])

    @cached_property
    def cases(self) -> Floats:
        return self.outcome.cases if self.outcome.kind != "measure" else np.full(len(self.values), np.nan)

    @cached_property
    def signals(self) -> NDArray[np.int64]:
        """How many reasons to act each place has. A doubt about its figures is none."""
        return np.asarray(sum(self.marks[reason].astype(np.int64) for reason in REASONS if reason != "check"))

    @cached_property
    def order(self) -> NDArray[np.intp]:
        """More reasons first, then more cases above the benchmark, then the worse figure."""
        badness = np.nan_to_num(self.figures.sign * self.values, nan=-np.inf)
        only_doubted = self.marks["check"] & (self.signals == 0)
        return np.lexsort((-badness, -np.nan_to_num(self.above), ~only_doubted, -self.signals))

    @cached_property
    def ranks(self) -> NDArray[np.intp]:
        """Each place's position in `order`, from 1."""
        return np.argsort(self.order) + 1

    @property
    def first(self) -> list[int]:
        """The places with a reason to act, in order."""
        return [int(place) for place in self.order[: np.count_nonzero(self.signals)]]

    @property
    def listed(self) -> list[int]:
        """Those, and then the places whose figures only need checking."""
        return [int(place) for place in self.order[: np.count_nonzero(self.signals + self.marks["check"])]]

    def reasons(self, place: int) -> list[Reason]:
        return [reason for reason in REASONS if self.marks[reason][place]]


def find_priorities(outcome: Outcome) -> Priorities | None:
    """None for a yes or no, which puts places in no order."""
    figures, target = figures_of(outcome), outcome.indicator.target
    if outcome.kind == "binary" or not np.isfinite(figures.rates[:, -1]).any():
        return None
    change, stated = find_change(figures), find_stated_rate(outcome)
    persistence = find_persistence(figures) if outcome.ranked else None
    doubts = find_doubts(outcome, figures, change, stated)
    benchmark = target if target is not None else outcome.overall if outcome.ranked else None
    level, none = (benchmark or 0.0) / outcome.scale, np.zeros(len(outcome.places), dtype=bool)
    above = np.maximum(figures.sign * (figures.cases[:, -1] - level * figures.base[:, -1]), 0)
    marks: dict[Reason, NDArray[np.bool_]] = {
        "high": none if benchmark is None else find_high(figures, level, change, is_target=target is not None),
        "persistent": persistence.marked if persistence else none,
        "many": none if outcome.kind == "measure" else find_many(figures, above, level),
        "worse": change.worse if change else none,
        "check": np.any(list(doubts.values()), axis=0),
    }
    if outcome.kind == "measure" or benchmark is None:
        above = np.full(len(above), np.nan)
    return Priorities(outcome, figures, benchmark, above, marks, persistence, change, doubts, stated)


def priority_frame(priorities: Priorities) -> pd.DataFrame:
    """priorities.csv: a row a place, first priority first."""
    order, names = priorities.order, priorities.outcome.places.names
    return pd.DataFrame(
        {
            "name": [names[place] for place in order],
            "value": priorities.values[order],
            "cases": priorities.cases[order],
            "above_target": priorities.above[order],
            "reasons": ["+".join(priorities.reasons(place)) for place in order],
        }
    )
