"""All that a briefing is made from, worked out once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gwdash.analysis.report.briefing.cautions import Reliability, reliability_of
from gwdash.analysis.report.briefing.factors import Factor, find_factors
from gwdash.analysis.report.briefing.trends import Trends, find_trends
from gwdash.analysis.report.outcome import Outcome, outcome_of
from gwdash.analysis.report.priorities import Priorities, find_priorities, finding
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.dataset import Period
from gwdash.texts import Text


@dataclass(frozen=True, eq=False)
class Briefing:
    """A place is an index into `outcome.places`. Ask `has_model` before `analysis` or `positions`."""

    study: AnyStudy
    period_index: int | None = None
    """None for the latest period that has a figure."""

    def in_period(self, period: Period) -> "Briefing":
        return self if period.index == self.outcome.period.index else Briefing(self.study, period.index)

    @property
    def has_model(self) -> bool:
        return isinstance(self.study, Analysis)

    @property
    def analysis(self) -> Analysis:
        assert isinstance(self.study, Analysis)
        return self.study

    @cached_property
    def priorities(self) -> Priorities | None:
        return find_priorities(self.outcome)

    @property
    def title(self) -> Text:
        """The one that was typed, or else the finding."""
        return self.study.labels.title or (finding(self.priorities) if self.priorities else self.study.title)

    @cached_property
    def outcome(self) -> Outcome:
        return replace(outcome_of(self.study), period_index=self.period_index)

    @cached_property
    def reliability(self) -> Reliability:
        return reliability_of(self.study)

    @cached_property
    def trends(self) -> Trends | None:
        return find_trends(self.outcome)

    @cached_property
    def positions(self) -> NDArray[np.int64]:
        """Where each place's estimates for the period stand in the model's arrays; -1 if it has none.

        Unless slopes change over time, any row of the place has them.
        """
        analysis, period = self.analysis, self.outcome.period
        of_row = np.append(analysis.spread(np.arange(len(analysis.design)), -1), -1)
        own = of_row[period.rows]
        if analysis.settings.kind.varies_in_time:
            return own
        return np.where(own >= 0, own, of_row[period.places.latest().last_known(analysis.design.rows)])

    @cached_property
    def factors(self) -> list[Factor]:
        """Each predictor once, the most widely clear first."""
        return find_factors(self.analysis, self.positions, self.reliability) if self.has_model else []

    @property
    def mapped_factors(self) -> list[Factor]:
        """Those that are clear in some places, and not one finding for all."""
        return [factor for factor in self.factors if factor.clear.any() and not factor.is_global]
