"""What a study takes along to its next round."""

from dataclasses import dataclass

from gwdash.analysis.spec.indicator import Indicator
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.dataset.updating import Updated, with_columns_renamed


@dataclass(frozen=True)
class Choices:
    settings: Settings | None
    indicator: Indicator | None
    labels: Labels

    @property
    def columns(self) -> list[str]:
        """Those that the study cannot do without."""
        if self.settings and self.settings.predictors:
            return list(self.settings.columns)
        return self.indicator.columns if self.indicator else []

    def after(self, before: Dataset, updated: Updated) -> "Choices":
        """The same, but that bandwidths which belonged to the old rows or their unit of length are searched anew."""
        choices, dataset = with_columns_renamed(self, updated.renamed), updated.loaded.dataset
        settings = choices.settings
        if settings and settings.location_bandwidths and dataset.names != before.names:
            settings = settings.searching()
        if settings and settings.bandwidth_type in ("distance", "per-location") and dataset.unit != before.unit:
            settings = settings.searching()
        return Choices(settings, choices.indicator, choices.labels)
