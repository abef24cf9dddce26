"""All that a briefing is made from, worked out once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gwdash.analysis.report.briefing.cautions import Standing, standing_of
from gwdash.analysis.report.briefing.factors import Factor, find_factors
from gwdash.analysis.report.briefing.over_time import Trends, find_trends
from gwdash.analysis.report.outcome import Outcome, last_of, outcome_of
from gwdash.analysis.results.analysis import Analysis


@dataclass(frozen=True, eq=False)
class Briefing:
    """A place is an index into `outcome.places`."""

    analysis: Analysis

    @cached_property
    def outcome(self) -> Outcome:
        return outcome_of(self.analysis)

    @cached_property
    def standing(self) -> Standing:
        return standing_of(self.analysis)

    @cached_property
    def trends(self) -> Trends | None:
        return find_trends(self.outcome)

    @cached_property
    def positions(self) -> NDArray[np.int64]:
        """Where each place's last row in the model stands in the model's arrays; -1 if it has none."""
        of_row, grid = self.analysis.spread(np.arange(len(self.analysis.design)), -1), self.outcome.grid
        return last_of(np.where(grid >= 0, of_row[grid], -1))

    @cached_property
    def factors(self) -> list[Factor]:
        """Each predictor once, the most widely clear first."""
        return find_factors(self.analysis, self.positions, self.standing)

    @property
    def mapped_factors(self) -> list[Factor]:
        """Those that are clear in some places, and not one finding for all."""
        return [factor for factor in self.factors if factor.clear.any() and not factor.is_global]
