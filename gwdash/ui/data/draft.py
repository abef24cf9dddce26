"""The Data page's state: the visitor's files and recipe, and what came of following it."""

from dataclasses import dataclass, field, replace
from typing import Any

from gwdash.analysis.spec.labels import Labels
from gwdash.dataset import Dataset, Loaded, Placement, Recipe, Sources, follow
from gwdash.dataset.across import after_revision
from gwdash.dataset.blanks import Blank, blank_cells
from gwdash.dataset.columns import suggest_placement
from gwdash.dataset.examples import EXAMPLES, example_sources
from gwdash.dataset.loading import joined_tables
from gwdash.dataset.second_table import Joined
from gwdash.reading import ReadOptions, Table, Upload
from gwdash.saved.autosave import Slot
from gwdash.texts import Message, UserError
from gwdash.ui.data.own_areas import own_atlases
from gwdash.ui.revise import leave_out
from gwdash.ui.workspace import Workspace


@dataclass(frozen=True, eq=False)
class Attempt:
    """As far as the recipe could be followed. `error` says why it went no further."""

    read: Table | None = None
    joined: Table | None = None
    joins: tuple[Joined, ...] = ()
    loaded: Loaded | None = None
    error: Message | None = None


@dataclass
class DataDraft:
    sources: Sources = field(default_factory=Sources)
    recipe: Recipe | None = None
    outcome: Attempt = field(default_factory=Attempt)
    refusal: tuple[str, Message] | None = None
    """Why the last upload was not taken, after the name of the box it was put in."""
    parts: tuple[Upload, ...] = ()
    """The last shapefile's parts, which may arrive one at a time."""
    earlier: Workspace | None = None
    """The work that a new file displaced, kept until that file's rows have places."""


def draft_of(space: Workspace) -> DataDraft:
    """An example's file and recipe are taken up on first sight, so that they can be changed like the visitor's own."""
    draft = space.draft(DataDraft)
    if draft.recipe is None and space.example in EXAMPLES and space.dataset is not None:
        recipe = space.dataset.recipe
        if recipe and recipe.files == EXAMPLES[space.example].files:
            draft.sources, draft.recipe = example_sources(space.example), recipe
            draft.outcome = _attempt(draft.sources, recipe)
    return draft


def start(space: Workspace, sources: Sources, recipe: Recipe) -> None:
    """Work on another file. The model is kept if its columns are there, and the work so far is set aside."""
    draft, before = space.draft(DataDraft), space.dataset
    if before is not None:
        own = space.own_work() if space.settings or space.indicator else None
        draft.earlier, space.set_aside = space.fork(), own or space.set_aside
    if space.example:
        space.use_dataset(None)
    same_name = draft.recipe is not None and draft.recipe.file == recipe.file
    if before is not None or not same_name:
        space.slot = Slot()
    draft.sources, draft.recipe = sources, None
    use_recipe(space, recipe)
    if not same_name or _are_other_places(before, space.dataset):
        # Y and X1 mean something else in every study.
        space.labels, space.indicator = Labels(), None


def _are_other_places(before: Dataset | None, after: Dataset | None) -> bool:
    if before is None or after is None:
        return False
    return 2 * len(set(before.names) & set(after.names)) <= len(set(after.names))


def go_back(space: Workspace) -> None:
    if earlier := space.draft(DataDraft).earlier:
        space.return_to(earlier)


def use_recipe(space: Workspace, recipe: Recipe) -> None:
    """While a recipe cannot be followed there is no dataset, so that no page shows results of the one before."""
    draft = space.draft(DataDraft)
    draft.sources.own_atlases = own_atlases()
    recipe = after_revision(draft.sources, draft.recipe, recipe)
    outcome = _attempt(draft.sources, recipe)
    lacks_areas = outcome.error is not None and outcome.error.key == "places.small_areas"
    names = recipe.placement.names
    is_newly_joined = draft.recipe is None or draft.recipe.joins != recipe.joins
    has_no_place = is_newly_joined and recipe.placement == Placement("regions", names=names) and _places_none(outcome)
    if (lacks_areas or recipe.placement == Placement(names=names) or has_no_place) and outcome.joined and recipe.joins:
        # A second table may bring the coordinates that the first lacks.
        recipe = replace(recipe, placement=suggest_placement(outcome.joined))
        outcome = _attempt(draft.sources, recipe)
    if draft.recipe and (removed := _derived(draft.recipe) - _derived(recipe)):
        leave_out(space, removed)
    draft.recipe, draft.outcome, draft.refusal = recipe, outcome, None
    if outcome.loaded and (regions := outcome.loaded.placed.regions):
        draft.sources.keep_copies(regions.excerpts)
    dataset = outcome.loaded.dataset if outcome.loaded else None
    space.use_dataset(dataset if dataset is not None and dataset.placed.any() else None, example=space.example)
    if space.dataset is not None:
        draft.earlier = None


def _places_none(outcome: Attempt) -> bool:
    return outcome.loaded is not None and not outcome.loaded.dataset.placed.any()


def _derived(recipe: Recipe) -> set[str]:
    return {step.new_name for step in recipe.preparation.derived}


def change(space: Workspace, **changes: Any) -> None:
    if recipe := space.draft(DataDraft).recipe:
        use_recipe(space, replace(recipe, **changes))


def add_blanks(space: Workspace, blanks: tuple[Blank, ...]) -> None:
    """A reopened project has no files to read again, so there the cells are blanked as they stand."""
    recipe, dataset = draft_of(space).recipe, space.dataset
    if recipe:
        change(space, preparation=replace(recipe.preparation, blanks=(*recipe.preparation.blanks, *blanks)))
    elif dataset is not None:
        frame, met = blank_cells(dataset.frame, dataset.row_numbers, blanks)
        if recipe := dataset.recipe:
            preparation = replace(recipe.preparation, blanks=(*recipe.preparation.blanks, *blanks))
            recipe = replace(recipe, preparation=preparation)
        blanked = replace(dataset, frame=frame, notices=(*dataset.notices, *met.values()), recipe=recipe)
        space.use_dataset(blanked, example=space.example)


def change_placement(space: Workspace, **changes: Any) -> None:
    if recipe := space.draft(DataDraft).recipe:
        change(space, placement=replace(recipe.placement, **changes))


def change_reading(space: Workspace, recipe: Recipe, reading: ReadOptions) -> None:
    """Another sheet or header may mean other columns. The placement is then worked out afresh."""
    draft = space.draft(DataDraft)
    try:
        table = draft.sources.table(recipe.file, reading)
    except UserError:
        change(space, reading=reading)
        return
    old, placement = draft.outcome.read, recipe.placement
    is_other_sheet = old is not None and old.understood.sheet != table.understood.sheet
    columns = {placement.x, placement.y, placement.names} - {""}
    is_lost = old is not None and any(name in old.frame and name not in table.frame for name in columns)
    if is_other_sheet:
        # Row numbers now mean other rows.
        placement = replace(placement, points=(), matches=tuple(one for one in placement.matches if not one.row))
    if placement.boundaries and is_lost:
        placement = Placement("regions", boundaries=placement.boundaries)
    elif not placement.boundaries and (is_lost or placement.method is None):
        placement = suggest_placement(table)
    change(space, reading=reading, placement=placement)


def _attempt(sources: Sources, recipe: Recipe) -> Attempt:
    outcome = Attempt()
    try:
        outcome = Attempt(sources.table(recipe.file, recipe.reading))
        outcome = Attempt(outcome.read, *joined_tables(sources, recipe))
        return replace(outcome, loaded=follow(sources, recipe))
    except UserError as error:
        return replace(outcome, error=error.message)
