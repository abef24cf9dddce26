"""The study that the Briefing and Export pages show: the model's if there is one, and otherwise the outcome's."""

from dataclasses import dataclass

from gwdash.analysis.results.outcome_study import AnyStudy, OutcomeStudy
from gwdash.analysis.spec.indicator import Indicator, likely_indicator
from gwdash.dataset import Dataset, follow
from gwdash.dataset.loading import without_map
from gwdash.texts import Message
from gwdash.ui.data.draft import Attempt, DataDraft
from gwdash.ui.fitting import require_analysis
from gwdash.ui.guard import NotYet
from gwdash.ui.workspace import Workspace


@dataclass
class _Kept:
    unmapped: tuple[Attempt, Dataset] | None = None
    study: OutcomeStudy | None = None


def require_study(space: Workspace) -> AnyStudy:
    """The same object for as long as nothing changes, so that what is made from it can be kept."""
    if space.has_model:
        return require_analysis(space)
    dataset, kept = _require_rows(space), space.draft(_Kept)
    present = (dataset, _indicator(space, dataset), space.labels, space.example)
    if (last := kept.study) is None or (last.dataset, last.indicator, last.labels, last.example) != present:
        last = kept.study = OutcomeStudy(*present)
    return last


def _require_rows(space: Workspace) -> Dataset:
    """A table that has been read will do, although none of its rows has a place."""
    if space.dataset is not None:
        return space.dataset
    draft, kept = space.draft(DataDraft), space.draft(_Kept)
    if draft.recipe is None or draft.outcome.joined is None:
        raise NotYet(Message("shell.needs_data"), "data")
    if kept.unmapped is None or kept.unmapped[0] is not draft.outcome:
        kept.unmapped = draft.outcome, follow(draft.sources, without_map(draft.sources, draft.recipe)).dataset
        space.choose_place(None)
    return kept.unmapped[1]


def _indicator(space: Workspace, dataset: Dataset) -> Indicator:
    numbers = dataset.frame.select_dtypes("number").dropna(axis="columns", how="all")
    if space.indicator and set(space.indicator.columns) <= set(numbers):
        return space.indicator
    chosen = space.settings.response if space.settings and space.settings.response in numbers else None
    if likely := likely_indicator(dataset, chosen):
        return likely
    raise NotYet(Message("priority.no_numbers"), "data")
