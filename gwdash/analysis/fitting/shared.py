"""A class makes the same few fits of an example, so each is made once. Only the examples' public data are shared."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

from gwdash.analysis.fitting.engine import Progress
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import Conclusion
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


@dataclass
class SharedConclusion:
    conclusion: Conclusion | None = None
    _concluding: threading.Lock = field(default_factory=threading.Lock)

    def get(self, conclude: Callable[[], Conclusion]) -> Conclusion:
        with self._concluding:
            self.conclusion = self.conclusion or conclude()
            return self.conclusion


def shared_fit(example: str | None, dataset: Dataset, settings: Settings) -> SharedFit | None:
    """None unless these are an example's own data, unchanged."""
    if (public := _public(example, dataset)) is None:
        return None
    with _FINDING:
        return _entry(example, public, (settings.key("fit"), settings.by_placebo))


def shared_conclusion(example: str | None, dataset: Dataset, basis: Settings) -> SharedConclusion | None:
    if (public := _public(example, dataset)) is None:
        return None
    with _FINDING:
        return _conclusion_entry(public.digest, basis)


def _public(example: str | None, dataset: Dataset) -> Dataset | None:
    study = STUDIES.get(example or "")
    own = (study.dataset(recommended=recommended) for recommended in (False, True)) if study else ()
    return next((public for public in own if public.digest == dataset.digest), None)


@lru_cache(maxsize=64)
def _conclusion_entry(digest: str, basis: Settings) -> SharedConclusion:
    return SharedConclusion()


@lru_cache(maxsize=64)
def _entry(example: str, dataset: Dataset, fit_key: object) -> SharedFit:
    return SharedFit(STUDIES[example], dataset)
