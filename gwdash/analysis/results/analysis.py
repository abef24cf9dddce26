"""The one result that the pages, the command and every export show.

It is plain data all the way down (frozen dataclasses, tuples, arrays, messages), so that a project file can hold it.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gwcore
from gwdash.analysis.results.conclusion import Conclusion
from gwdash.analysis.results.effects import interval
from gwdash.analysis.results.estimates import Curve, GlobalEstimates, LocalEstimates
from gwdash.analysis.results.evidence import Bootstrap, Checks, ComparisonRow, Selection
from gwdash.analysis.results.groups import Group, find_groups
from gwdash.analysis.results.predictions import HeldOut, NewPlaces, Scenario
from gwdash.analysis.results.scales import Scales, SuggestionStep
from gwdash.analysis.spec.design import Design, Part
from gwdash.analysis.spec.indicator import Indicator
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.arrays import Floats
from gwdash.dataset import Dataset, Period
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
    placebo: gwcore.PlaceboTest | None = None
    """Run when the settings first ask for it, and kept when they turn to another correction."""
    last_period: gwcore.HeldOutPeriod | None = None
    """For a model of time: the last period, predicted from those before it."""
    conclusion: Conclusion | None = None
    """From the rivals, which are fitted after this model. It is the same whichever model this is."""
    indicator: Indicator | None = None
    """What the briefing was asked: a target, and which way is bad. The model does not read it."""

    @property
    def design(self) -> Design:
        return self.baseline.design

    @property
    def global_fit(self) -> GlobalEstimates:
        return self.baseline.global_fit

    @property
    def title(self) -> Text:
        return self.labels.title or Message("model.untitled", response=self.labels.variable(self.settings.response))

    @property
    def graded_by(self) -> gwcore.PlaceboTest | None:
        """The placebo test, if the results are read by it and not by the classical tests."""
        if not self.holds_test_for(self.settings):
            raise ValueError("These settings need the placebo test, which has not been run")
        return self.placebo if self.settings.by_placebo else None

    @cached_property
    def grades(self) -> NDArray[np.str_]:
        """(places, terms): "clear", "suggestive" or "none"; empty if `ungraded`. Classical tests never suggest."""
        placebo = self.graded_by
        grades = placebo.grades(self.settings.alpha) if placebo else np.where(self.significant, "clear", "none")
        return np.where(self.is_graded, grades, "")

    @cached_property
    def intervals(self) -> tuple[Floats, Floats]:
        """The lower and upper ends, (places, terms), for the effect in and around each place.

        The placebo test's leave out zero just where there is a grade, and are NaN for intercepts. Otherwise Wald's.
        """
        if placebo := self.graded_by:
            return placebo.interval(self.settings.alpha)
        return interval(self.local.coef, self.local.se, self.settings.alpha, self.local.residual_df)

    def overall_p(self, term: int) -> float:
        """The placebo test of whether the term's predictor matters at all. NaN under the classical tests."""
        return float(placebo.p_overall[term]) if (placebo := self.graded_by) else np.nan

    def matters(self, term: int) -> bool | None:
        """The overall answer for the term's predictor, without which no place is clear. None if there is none."""
        p_value = self.overall_p(term)
        return None if np.isnan(p_value) or not self.reaches_alpha else p_value <= self.settings.alpha

    @property
    def reaches_alpha(self) -> bool:
        """False if there are too few places or placebos for any result to be graded at this alpha."""
        return not (placebo := self.graded_by) or placebo.least_p <= self.settings.alpha

    @cached_property
    def significant(self) -> NDArray[np.bool_]:
        """(places, terms), at the settings' alpha and correction. Under the placebo test, the clear ones."""
        if placebo := self.graded_by:
            return placebo.p_map <= self.settings.alpha
        return self.is_graded & gwcore.significant(
            self.local.p_values,
            alpha=self.settings.alpha,
            correction=self.settings.correction,
            term_parameters=self.local.term_parameters,
        )

    @cached_property
    def latest_period(self) -> Period:
        """The last that has a row in the model: the one that maps open with."""
        return self.dataset.places.latest(self.design.rows)

    @cached_property
    def own_estimates(self) -> NDArray[np.intp]:
        """The positions whose coefficients repeat no other's: a place's first, unless they change over time."""
        if self.settings.kind.varies_in_time or self.settings.leave_out:
            return np.arange(len(self.design))
        return np.unique(self.dataset.places.of_row[self.design.rows], return_index=True)[1]

    @cached_property
    def period_effects(self) -> Floats | None:
        """For a panel that has them, what each row's period adds to its place's equation, on the link's scale.

        It is the shared period effect less the place's own slopes times the predictors' period means, so it differs
        a little from place to place.
        """
        design, local, settings = self.design, self.local, self.settings
        if not settings.kind.has_place_effects or settings.effects == "place":
            return None
        linear = local.fitted
        if settings.traits.link == "log":
            linear = np.log(np.where(linear > 0, linear, np.nan) / (1 if design.exposure is None else design.exposure))
        return np.asarray(linear - local.coef[:, 0] - np.vecdot(design.X, local.coef[:, 1:]))

    @cached_property
    def ungraded(self) -> tuple[int, ...]:
        """The terms that no local test can judge, being the same in all the places of each period."""
        return self.design.shared_by_places(self.dataset)

    @property
    def is_graded(self) -> NDArray[np.bool_]:
        """For each term, whether it is not among `ungraded`."""
        return np.isin(np.arange(len(self.design.terms)), self.ungraded, invert=True)

    def in_period(self, period: Period) -> NDArray[np.bool_]:
        """Which of the model's rows are of this period."""
        return np.isin(self.design.rows, period.rows)

    def count_places(self, positions: NDArray[Any], period: Period | None = None) -> int:
        """How many places these rows of the model (positions or a mask) belong to: in one period, or in any."""
        rows = self.design.rows[positions]
        return period.count(rows) if period else self.dataset.count_places(rows)

    def places_of(self, positions: NDArray[Any], period: Period | None = None) -> list[str]:
        """Their names, each once."""
        return (period or self.dataset.places).names_of(self.design.rows[positions])

    def groups(self, part: Part = "main") -> tuple[Group, ...]:
        return self._groups[part]

    @cached_property
    def _groups(self) -> dict[Part, tuple[Group, ...]]:
        design = self.design
        return {part: find_groups(self.significant, self.local.has_fit, design.numbers(part)) for part in design.parts}

    def term_label(self, term: int, *, with_part: bool = True) -> Text:
        if term == 0 and self.settings.kind.has_place_effects:
            return Message("time.place_effect")
        return self.labels.term(self.design.terms[term], with_part=with_part)

    def spread(self, values: NDArray[Any], fill: Any = np.nan) -> NDArray[Any]:
        """One of the model's arrays with an entry for every row of the dataset."""
        dtype = float if isinstance(fill, float) else object if isinstance(fill, str) else values.dtype
        spread = np.full((len(self.dataset), *values.shape[1:]), fill, dtype=dtype)
        spread[self.design.rows] = values
        return spread

    def is_fit_of(self, dataset: Dataset, settings: Settings) -> bool:
        """Whether this is the fit of these data and settings, whatever their alpha and correction."""
        return self.dataset.digest == dataset.digest and self.settings.key("fit") == settings.key("fit")

    def holds_test_for(self, settings: Settings) -> bool:
        return self.placebo is not None or not settings.by_placebo

    def answers(self, dataset: Dataset, settings: Settings) -> bool:
        """Whether `read_with` these settings is all that it takes."""
        return self.is_fit_of(dataset, settings) and self.holds_test_for(settings)

    def read_with(self, settings: Settings) -> "Analysis":
        """The same fit at another alpha or correction."""
        if not self.answers(self.dataset, settings):
            raise ValueError("These settings need another fit")
        if settings == self.settings:
            return self
        return replace(self, settings=settings, conclusion=self.conclusion_for(settings))

    def conclusion_for(self, settings: Settings) -> Conclusion | None:
        """This one's, if other settings on the same data would reach it too."""
        return self.conclusion if self.conclusion and self.conclusion.is_for(settings) else None
