"""Taking a new round into the visitor's study, and going back."""

from dataclasses import dataclass, replace

from gwdash.analysis.results.next_round import Choices
from gwdash.analysis.results.outcome_study import OutcomeStudy
from gwdash.analysis.spec.indicator import check_indicator, likely_indicator, model_indicator
from gwdash.dataset import Dataset, Sources, updating
from gwdash.dataset.loading import without_map
from gwdash.dataset.recipe import Changes
from gwdash.dataset.reopening import reopened
from gwdash.dataset.updating import Update, Updated
from gwdash.dataset.uploads import grouped
from gwdash.exports.editions import with_classes_kept
from gwdash.reading import Upload
from gwdash.saved.autosave import Slot
from gwdash.texts import Message, UserError
from gwdash.ui.data.draft import draft_of, use_recipe
from gwdash.ui.workspace import Workspace


@dataclass(frozen=True, eq=False)
class Pending:
    """A round that has not been taken yet. `error` says why it cannot be."""

    update: Update
    updated: Updated | None = None
    error: Message | None = None


@dataclass(frozen=True, eq=False)
class Taken:
    update: Update
    changes: Changes | None
    earlier: Workspace


@dataclass
class RoundDraft:
    pending: Pending | None = None
    taken: Taken | None = None
    is_unseen: bool = False
    turn: int = 0
    """Counts the uploads, so that the box that took one closes."""


def receive(space: Workspace, before: Dataset, uploads: list[Upload], *, replaces: bool) -> None:
    """Takes the round at once, unless there is something to ask."""
    data = draft_of(space)
    if data.recipe is None:
        sources, recipe = reopened(before)
    else:
        sources = data.sources
        recipe = without_map(sources, data.recipe) if space.dataset is None else data.recipe
    revise(space, updating.propose(before, sources, recipe, grouped(uploads), replaces=replaces))
    draft = space.draft(RoundDraft)
    draft.turn += 1
    if draft.pending and not _has_questions(draft.pending):
        take(space)


def revise(space: Workspace, update: Update) -> None:
    try:
        pending = Pending(update, updating.carry_out(update, _choices(space, update.before).columns))
    except UserError as error:
        pending = Pending(update, error=error.message)
    space.draft(RoundDraft).pending = pending


def _has_questions(pending: Pending) -> bool:
    update, updated = pending.update, pending.updated
    if updated is None or updated.newly_unplaced or may_be_renamed(pending):
        return True
    return any(update.tables(one)[1].questions or all(update.unpaired(one)) for one in update.arrivals)


def may_be_renamed(pending: Pending) -> bool:
    """Some places are new and others have gone."""
    changes = pending.updated.recipe.changes if pending.updated else None
    return bool(changes and changes.new_places and changes.absent_places and not pending.update.replaces)


def _choices(space: Workspace, before: Dataset) -> Choices:
    """The likely answers are settled now, or the new data might suggest others."""
    indicator = space.indicator
    if space.has_model and space.settings:
        indicator = indicator or model_indicator(space.settings, None)
    elif indicator is None or not set(indicator.columns) <= set(before.frame):
        response = space.settings.response if space.settings else None
        indicator = likely_indicator(before, response if response in before.numeric_variables else None)
    return Choices(space.settings, indicator, space.labels)


def _keeping_classes(space: Workspace, before: Dataset, choices: Choices) -> Choices:
    """Those of the map that the briefing shows. Answers that give no briefing have none to keep."""
    fitted, indicator = space.last_analysis, choices.indicator
    if indicator is None:
        return choices
    if space.has_model and fitted and fitted.dataset is before and fitted.settings == space.settings:
        return replace(choices, labels=with_classes_kept(replace(fitted, labels=choices.labels, indicator=indicator)))
    if space.has_model and space.settings:
        indicator = model_indicator(space.settings, indicator)
    try:
        check_indicator(before, indicator)
    except UserError:
        return choices
    return replace(choices, labels=with_classes_kept(OutcomeStudy(before, indicator, choices.labels)))


def take(space: Workspace, slot: Slot | None = None) -> None:
    """The study as it was stays saved, since this one is saved under another name."""
    draft, data = space.draft(RoundDraft), draft_of(space)
    pending, draft.pending = draft.pending, None
    if pending is None or pending.updated is None:
        return
    update, updated = pending.update, pending.updated
    earlier = replace(space.fork(), jobs={}, good_states=())
    choices = _choices(space, update.before)
    if updated.recipe.changes and updated.recipe.changes.added:
        choices = _keeping_classes(space, update.before, choices)
    choices = choices.after(update.before, updated)
    space.example, space.settings, space.last_analysis, space.slot = None, None, None, slot or Slot()
    if data.recipe is None:
        space.use_dataset(updated.loaded.dataset)
    else:
        recipe = (
            updated.recipe if space.dataset is not None else replace(updated.recipe, placement=data.recipe.placement)
        )
        data.sources, data.recipe = _only(update.sources, recipe.files), None
        use_recipe(space, recipe)
    space.settings, space.indicator, space.labels = choices.settings, choices.indicator, choices.labels
    space.place, space.good_states = None, ()
    space.choices.pop("briefing_period", None)
    draft.taken, draft.is_unseen = Taken(update, updated.recipe.changes, earlier), True


def _only(sources: Sources, files: tuple[str, ...]) -> Sources:
    return sources.adding(files[0], sources.files[files[0]], keep=files)


def undo(space: Workspace) -> None:
    if taken := space.draft(RoundDraft).taken:
        space.return_to(taken.earlier)


def keep_old_figures(space: Workspace, keeps_old: bool) -> None:
    """Takes the same round again, the other way."""
    if (taken := space.draft(RoundDraft).taken) is None:
        return
    slot, update, choices = space.slot, taken.update, (space.settings, space.indicator, space.labels)
    undo(space)
    arrivals = tuple(replace(one, round=replace(one.round, keeps_old=keeps_old)) for one in update.arrivals)
    revise(space, replace(update, arrivals=arrivals))
    if (pending := space.draft(RoundDraft).pending) and pending.updated:
        take(space, slot)
        space.settings, space.indicator, space.labels = choices
