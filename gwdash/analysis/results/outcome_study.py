"""A study with no model. Like an `Analysis` it is plain data, so that a project file can hold it."""

from dataclasses import dataclass, field

from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.indicator import Indicator
from gwdash.analysis.spec.labels import Labels
from gwdash.dataset import Dataset
from gwdash.texts import Text


@dataclass(frozen=True, eq=False)
class OutcomeStudy:
    dataset: Dataset
    """Its rows need have no places."""
    indicator: Indicator
    labels: Labels = field(default_factory=Labels)
    example: str | None = None

    @property
    def title(self) -> Text:
        return self.labels.title or self.labels.variable(self.indicator.response)


AnyStudy = Analysis | OutcomeStudy
"""Both have `dataset`, `indicator`, `labels`, `example` and `title`."""
