"""A class makes the same few fits of an example, so each is made once. Only the examples' public data are shared."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

from gwdash.analysis.fitting.engine import Progress
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.settings import Settings
from gwdash.analysis.spec.studies import STUDIES, Study
from gwdash.dataset import Dataset

_FINDING = threading.Lock()


@dataclass
class SharedFit:
    study: Study
    dataset: Dataset
    analysis: Analysis | None = None
    _fitting: threading.Lock = field(default_factory=threading.Lock)

    def get(self, fit: Callable[[], Analysis], progress: Progress) -> Analysis:
        """The first to ask fits, and the rest wait for that. A visitor's own labels are never passed on."""
        with self._fitting:
            found = self.analysis or fit()
            with suppress(CancelledError):  # a fit that one visitor cut short is not for the others
                progress(1, 1)
                public = replace(found, dataset=self.dataset, labels=self.study.labels(), example=self.study.key)
                self.analysis = self.analysis or public
            return self.analysis or found


def shared_fit(example: str | None, dataset: Dataset, settings: Settings) -> SharedFit | None:
    """None unless these are an example's own data, unchanged."""
    if study := STUDIES.get(example or ""):
        for recommended in (False, True):
            if (public := study.dataset(recommended=recommended)).digest == dataset.digest:
                with _FINDING:
                    return _entry(study.key, public, (settings.key("fit"), settings.by_placebo))
    return None


@lru_cache(maxsize=64)
def _entry(example: str, dataset: Dataset, fit_key: object) -> SharedFit:
    return SharedFit(STUDIES[example], dataset)
