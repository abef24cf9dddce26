"""One visitor's work. Pages read and change this, and keep nothing of value in a widget."""

import copy
import threading
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar, get_args

from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.analysis.spec.indicator import Indicator
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.rules import check_settings, revised, turned_off
from gwdash.analysis.spec.settings import Settings
from gwdash.analysis.spec.studies import STUDIES
from gwdash.dataset import Dataset
from gwdash.saved.autosave import Slot
from gwdash.texts import Language, Message, Translator, UserError
from gwdash.ui.background import Job

Draft = TypeVar("Draft")

# When a class opens an example together, the first visitor reads it and the rest find it read.
_READING_EXAMPLE = threading.Lock()
_GOOD_STATES_KEPT = 3


@dataclass(eq=False)
class Workspace:
    language: Language = "id"
    dataset: Dataset | None = None
    settings: Settings | None = None
    labels: Labels = field(default_factory=Labels)
    indicator: Indicator | None = None
    """What the visitor asked of the briefing. With None, or once its columns are gone, the likely answers hold."""
    example: str | None = None
    """The key of the example study whose data these are."""
    last_analysis: Analysis | None = None
    """May answer earlier choices, and is kept only to be reused. Pages show `fitting.require_analysis`."""
    place: int | None = None
    """The chosen row of the dataset."""
    choices: dict[str, Any] = field(default_factory=dict)
    """What is on show (a map, a tab), by the key of its control."""
    drafts: dict[type, Any] = field(default_factory=dict)
    jobs: dict[str, Job[Any]] = field(default_factory=dict)
    set_aside: "Workspace | None" = None
    """The visitor's own work that an example, a project or another file displaced."""
    slot: Slot = field(default_factory=Slot)
    """Where this study is saved. Another study takes another slot."""
    turned_off: tuple[Message, ...] = ()
    """Choices that gave way to a later one, until the visitor has been told."""
    unsaid: tuple[Message, ...] = ()
    """What happened between two runs of the page, until the visitor has been told."""
    good_states: tuple["Workspace", ...] = ()
    """The last few states of this study that a page showed without failing, the latest last."""

    @property
    def t(self) -> Translator:
        return Translator(self.language)

    @property
    def has_model(self) -> bool:
        return self.dataset is not None and self.settings is not None and bool(self.settings.predictors)

    def draft(self, kind: type[Draft]) -> Draft:
        """A page's own state, such as the Data page's files and recipe: a dataclass with defaults.

        Replace its fields rather than changing them in place, because a second tab starts from a shallow copy.
        """
        if kind not in self.drafts:
            self.drafts[kind] = kind()
        found: Draft = self.drafts[kind]
        return found

    def use_dataset(self, dataset: Dataset | None, *, example: str | None = None) -> None:
        """Work on these data. The model stays for as long as its columns do."""
        if dataset is self.dataset:
            return
        if dataset is None or self.dataset is None or dataset.names != self.dataset.names:
            self.place = None
            if self.settings and self.settings.location_bandwidths:
                self.settings = self.settings.searching()
        is_rescaled = dataset is None or self.dataset is None or dataset.unit != self.dataset.unit
        if is_rescaled and self.settings and self.settings.bandwidth_type in ("distance", "per-location"):
            self.settings = self.settings.searching()
        if self.example and example != self.example:
            self.settings, self.labels, self.indicator = None, Labels(), None
        was_single = (
            self.dataset.timeline is None
            if self.dataset is not None
            else not (self.settings and self.settings.is_timed)
        )
        self.dataset, self.example = dataset, example
        self.stop_jobs()
        if dataset is not None and self.settings and not set(self.settings.columns) <= set(dataset.frame):
            self.settings, self.last_analysis = None, None
        if dataset is not None and self.settings and (dataset.timeline is None) != was_single:
            self._take_settings(revised(self.settings, time_model="space-time" if dataset.timeline else "none"))

    def use_settings(self, settings: Settings) -> None:
        """Impossible settings are refused and the visitor is told, unless the present ones have the same fault."""
        fault = self._fault_in(settings)
        if fault and not (self.settings and self._fault_in(self.settings) == fault):
            self.say(Message("workspace.not_taken", reason=fault))
        else:
            self._take_settings(settings)

    def say(self, message: Message) -> None:
        self.unsaid += (message,)

    def note_good_state(self) -> None:
        if self.dataset is not None:
            now = replace(self.fork(), jobs={}, set_aside=None, good_states=(), unsaid=(), turned_off=())
            self.good_states = (*self.other_good_states(), now)[-_GOOD_STATES_KEPT:]

    def other_good_states(self) -> list["Workspace"]:
        return [
            state
            for state in self.good_states
            if state.dataset is not self.dataset or (state.settings, state.labels) != (self.settings, self.labels)
        ]

    def go_back(self) -> None:
        """To the last good state that differs from this one."""
        if states := self.other_good_states():
            self.return_to(replace(states[-1], set_aside=self.set_aside, slot=self.slot, good_states=(*states[:-1],)))

    def _fault_in(self, settings: Settings) -> Message | None:
        for each in fields(settings):
            if getattr(settings, each.name) is None and type(None) not in get_args(each.type):
                return Message("workspace.left_empty", name=each.name)
        try:
            check_settings(settings, 0 if self.dataset is None else len(self.dataset))
        except UserError as error:
            return error.message
        return None

    def _take_settings(self, settings: Settings) -> None:
        if self.settings:
            self.turned_off += tuple(turned_off(self.settings, settings))
        self.settings = settings

    def choose_place(self, row: int | None) -> None:
        self.place = row

    def open_analysis(self, analysis: AnyStudy) -> None:
        """Take up a saved project where it was left."""
        self._become(Workspace(set_aside=self.own_work() or self.set_aside))
        self.dataset, self.labels, self.indicator = analysis.dataset, analysis.labels, analysis.indicator
        self.example = analysis.example
        if isinstance(analysis, Analysis):
            self.settings, self.last_analysis = analysis.settings, analysis

    def open_example(self, key: str, *, recommended: bool = False) -> None:
        """A study's data, labels and settings. The visitor's own work is set aside, not lost."""
        study = STUDIES[key]
        self._become(Workspace(set_aside=self.own_work() or self.set_aside))
        with _READING_EXAMPLE:
            self.dataset, self.labels = study.dataset(recommended=recommended), study.labels()
        self.settings = study.recommended if recommended else study.published
        self.example = key

    def take_back(self) -> None:
        """Return to the work that was set aside. The visitor's present work takes its place."""
        if self.set_aside:
            self.return_to(replace(self.set_aside, set_aside=self.own_work()))

    def own_work(self) -> "Workspace | None":
        """A copy to set aside, unless all that is open is an example."""
        if self.dataset is None or self.example:
            return None
        return replace(self.fork(), jobs={}, set_aside=None, good_states=())

    def return_to(self, earlier: "Workspace") -> None:
        self._become(replace(earlier.fork(), jobs={}))

    def clear(self) -> None:
        self._become(Workspace())

    def fork(self) -> "Workspace":
        """A copy. Data and results are immutable, so they are shared."""
        drafts = {kind: copy.copy(draft) for kind, draft in self.drafts.items()}
        return replace(self, choices=dict(self.choices), drafts=drafts, jobs=dict(self.jobs))

    def for_another_tab(self) -> "Workspace":
        """With slots of its own, so that when two tabs change one study, neither saves over the other."""
        aside = self.set_aside and self.set_aside.for_another_tab()
        return replace(self.fork(), slot=copy.copy(self.slot), set_aside=aside)

    def stop_jobs(self) -> None:
        for job in self.jobs.values():
            job.cancel()
        self.jobs = {}

    def _become(self, other: "Workspace") -> None:
        self.stop_jobs()
        vars(self).update(vars(other), language=self.language)
