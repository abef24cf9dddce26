"""The one result that the pages, the command and every export show.

It is plain data all the way down (frozen dataclasses, tuples, arrays, messages), so that a project file can hold it.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gwcore
from gwdash.analysis.results.estimates import Curve, GlobalEstimates, LocalEstimates
from gwdash.analysis.results.evidence import Bootstrap, Checks, ComparisonRow, Selection
from gwdash.analysis.results.groups import Group, find_groups
from gwdash.analysis.results.predictions import HeldOut, NewPlaces, Scenario
from gwdash.analysis.results.scales import Scales, SuggestionStep
from gwdash.analysis.spec.design import Design, Part
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.texts import Message, Text


@dataclass(frozen=True, eq=False)
class Baseline:
    """All that is known before a bandwidth is chosen."""

    design: Design
    global_fit: GlobalEstimates
    checks: Checks = field(default_factory=Checks)


@dataclass(frozen=True, eq=False)
class Analysis:
    dataset: Dataset
    settings: Settings
    baseline: Baseline
    curve: Curve | None
    """None for a multiscale model, and for large data whose bandwidth was given."""
    local: LocalEstimates
    labels: Labels = field(default_factory=Labels)
    example: str | None = None
    """The key of the example study that this is, if any."""
    checks: Checks = field(default_factory=Checks)
    """Of the local fit. The global fit's are the baseline's."""
    bootstrap: Bootstrap | None = None
    selection: Selection | None = None
    comparison: tuple[ComparisonRow, ...] = ()
    """These three are run on request."""
    scales: Scales | None = None
    """Of a multiscale model."""
    suggestion: tuple[SuggestionStep, ...] = ()
    scenario: Scenario | None = None
    new_places: NewPlaces | None = None
    held_out: HeldOut | None = None

    @property
    def design(self) -> Design:
        return self.baseline.design

    @property
    def global_fit(self) -> GlobalEstimates:
        return self.baseline.global_fit

    @property
    def title(self) -> Text:
        return self.labels.title or Message("model.untitled", response=self.labels.variable(self.settings.response))

    @cached_property
    def significant(self) -> NDArray[np.bool_]:
        """(places, terms), at the settings' alpha and correction."""
        return gwcore.significant(
            self.local.p_values,
            alpha=self.settings.alpha,
            correction=self.settings.correction,
            term_parameters=self.local.term_parameters,
        )

    def groups(self, part: Part = "main") -> tuple[Group, ...]:
        return self._groups[part]

    @cached_property
    def _groups(self) -> dict[Part, tuple[Group, ...]]:
        design = self.design
        return {part: find_groups(self.significant, self.local.has_fit, design.numbers(part)) for part in design.parts}

    def term_label(self, term: int, *, with_part: bool = True) -> Text:
        return self.labels.term(self.design.terms[term], with_part=with_part)

    def spread(self, values: NDArray[Any], fill: Any = np.nan) -> NDArray[Any]:
        """One of the model's arrays with an entry for every row of the dataset."""
        dtype = float if isinstance(fill, float) else object if isinstance(fill, str) else values.dtype
        spread = np.full((len(self.dataset), *values.shape[1:]), fill, dtype=dtype)
        spread[self.design.rows] = values
        return spread

    def answers(self, dataset: Dataset, settings: Settings) -> bool:
        """Whether this is the fit of these data and settings, whatever their alpha and correction."""
        return self.dataset.digest == dataset.digest and self.settings.key("fit") == settings.key("fit")

    def read_with(self, settings: Settings) -> "Analysis":
        """The same fit at another alpha or correction."""
        if settings.key("fit") != self.settings.key("fit"):
            raise ValueError("These settings need another fit")
        return self if settings == self.settings else replace(self, settings=settings)
