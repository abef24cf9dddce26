"""Adding an uploaded official file of districts or villages. It may take minutes, so the work runs beside the page."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import streamlit as st

from gwdash.atlas import Atlas
from gwdash.atlas.building import Built, Staged
from gwdash.dataset import Recipe
from gwdash.dataset.small_areas import placement_by_areas
from gwdash.reading import Upload
from gwdash.reading.limits import MAX_UPLOAD_BYTES, size_of
from gwdash.texts import Message, Notice, UserError
from gwdash.ui.data.draft import DataDraft, change, use_recipe
from gwdash.ui.data.own_areas import add_atlas
from gwdash.ui.jobs import run_job
from gwdash.ui.workspace import Workspace

BOX = "data_adding"
_MOST_PLACED = 0.5


@dataclass
class Adding:
    staged: Staged | None = None
    otherwise: Callable[[], None] | None = None
    """What to do with the file if it is no official one of this table's places."""
    table: str = ""
    kept: Message | None = None
    notices: tuple[Notice, ...] = ()


def begin_adding(space: Workspace, name: str, parts: list[Upload], otherwise: Callable[[], None]) -> None:
    """The file goes to disk at once. One too large for the ordinary reader is not held in memory meanwhile."""
    adding, draft = space.draft(Adding), space.draft(DataDraft)
    adding.staged, adding.table = Staged(name, parts), draft.recipe.file if draft.recipe else ""
    adding.otherwise = otherwise if size_of(parts) <= MAX_UPLOAD_BYTES else None
    draft.refusal = None


def is_still_adding(space: Workspace) -> bool:
    """Shows the progress; at the end, keeps the boundaries and places the table on them."""
    adding, draft = space.draft(Adding), space.draft(DataDraft)
    if (staged := adding.staged) is None:
        _tell(space, adding)
        return False
    outcome: Built | UserError | None = None
    if not ((job := space.jobs.get(BOX)) and job.key is staged and job.cancelling):
        try:
            outcome = run_job(BOX, staged, staged.build, Message("atlas.adding_file", file=staged.name))
        except UserError as error:
            outcome = error
        except Exception:
            adding.staged = adding.otherwise = None  # or the page would fail again at every visit
            raise
        if outcome is None:
            return True
    otherwise, adding.staged, adding.otherwise = adding.otherwise, None, None
    del space.jobs[BOX]
    if outcome:  # an error's traceback would keep the file on disk until the next garbage collection
        staged.discard()
    recipe = draft.recipe if draft.recipe and draft.recipe.file == adding.table else None
    try:
        if isinstance(outcome, Built):
            atlas = _keep(space, outcome)
            if recipe:
                _place(space, recipe, atlas, otherwise)
        elif outcome and recipe and otherwise:
            otherwise()
        elif outcome:
            raise outcome
    except UserError as error:
        draft.refusal = (BOX, error.message)
    return st.rerun()  # the side bar was drawn before the table had its places


def _keep(space: Workspace, built: Built) -> Atlas:
    adding, is_kept = space.draft(Adding), add_atlas(built.name, built.content)
    adding.kept, adding.notices = Message("atlas.kept" if is_kept else "atlas.kept_for_now"), built.notices
    return Atlas(built.name, built.content)


def _tell(space: Workspace, adding: Adding) -> None:
    if adding.kept:
        st.toast(space.t(adding.kept), icon=":material/map:", duration="long")
    for notice in adding.notices:
        st.toast(space.t.markdown(notice.message), icon=":material/info:", duration="infinite")
    adding.kept, adding.notices = None, ()


def _place(space: Workspace, recipe: Recipe, atlas: Atlas, otherwise: Callable[[], None] | None) -> None:
    draft = space.draft(DataDraft)
    sources, table = draft.sources, draft.outcome.joined
    sources.study_atlases = tuple(one for one in sources.study_atlases if one.regencies.isdisjoint(atlas.regencies))
    placement = (table and placement_by_areas(table, recipe.placement)) or recipe.placement
    change(space, placement=placement)
    if space.dataset is not None or draft.outcome.loaded:
        return
    # The file may still share a key of its own with the table. A few namesakes from another province are no match.
    if otherwise:
        with suppress(UserError):
            otherwise()
    if (dataset := space.dataset) is None or dataset.placed.mean() < _MOST_PLACED:
        draft.sources = sources
        use_recipe(space, replace(recipe, placement=placement))
        raise UserError(Message("atlas.lacks_these", atlas=atlas.summary))
