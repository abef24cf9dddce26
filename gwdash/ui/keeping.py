"""A workspace as a saved study and back, and what the side bar says of it."""

import os

import streamlit as st

from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy, OutcomeStudy
from gwdash.analysis.spec.studies import STUDIES
from gwdash.dataset import Sources
from gwdash.dataset.examples import EXAMPLES, example_sources
from gwdash.saved.autosave import Autosave, Slot
from gwdash.saved.folder import StudyFolder
from gwdash.saved.snapshot import Snapshot
from gwdash.texts import Message, UserError
from gwdash.ui.data.draft import DataDraft, use_recipe
from gwdash.ui.routes import viewed_project
from gwdash.ui.visitors import tab
from gwdash.ui.workspace import Workspace
from gwdash.userdata import data_folder

AUTOSAVE = Autosave()
_POLL_SECONDS = 3
_RECOMMENDED = "-recommended"


def study_folder() -> StudyFolder | None:
    """This browser's studies, or None on a server that keeps nothing."""
    key = tab().browser_key
    if not key or os.environ.get("GWDASH_KEEP") != "1" or viewed_project():
        return None
    return StudyFolder(data_folder() / "studies", key)


def save(space: Workspace, kept: StudyFolder | None) -> None:
    if kept and (study := _study(space)):
        AUTOSAVE.offer(kept, space.slot, study)


def reopen(space: Workspace, kept: StudyFolder, name: str) -> None:
    """The work that is open is set aside. Raises `UserError`, and then changes nothing."""
    AUTOSAVE.flush()
    stored = kept.open(name)
    study, aside = stored.study, space.own_work() or space.set_aside
    opened = Workspace(example=study.example, set_aside=aside if aside and aside.slot.name != name else None)
    if study.recipe:
        opened.draft(DataDraft).sources = Sources(study.files)
        use_recipe(opened, study.recipe)
    elif study.analysis:
        opened.dataset = study.analysis.dataset
    opened.settings, opened.labels, opened.indicator = study.settings, study.labels, study.indicator
    opened.last_analysis = study.analysis if isinstance(study.analysis, Analysis) else None
    opened.slot = Slot(name, study, stored)
    space.return_to(opened)


def delete(space: Workspace, kept: StudyFolder, name: str) -> None:
    AUTOSAVE.flush()
    try:
        kept.delete(name)
    except OSError as error:
        raise UserError(Message("saved.not_deleted", reason=error.strerror or "")) from error
    if space.set_aside and space.set_aside.slot.name == name:
        space.set_aside = None
    draft = space.draft(DataDraft)
    if draft.earlier and draft.earlier.slot.name == name:
        draft.earlier = None


def bookmark(space: Workspace) -> str:
    """What a tab holds on to, to find its work on a server that has forgotten it. Empty if there is none."""
    return _example_bookmark(space) or (space.slot.name if _has_work(space) else "")


def recover(space: Workspace) -> None:
    """After a restart or a long sleep, reopen what the tab showed, or say that it is gone."""
    this = tab()
    if wanted := this.lost:
        example, kept = wanted.removesuffix(_RECOMMENDED), study_folder()
        try:
            if example in STUDIES:
                space.open_example(example, recommended=example != wanted)
            elif kept and kept.holds(wanted):
                reopen(space, kept, wanted)
            elif this.is_returning:
                this.loss = Message("saved.gone" if kept else "saved.gone_unkept")
        except UserError as error:
            this.loss = error.message
        finally:
            this.lost = ""
    if _has_work(space):
        this.loss = None
    elif this.loss:
        st.warning(space.t.markdown(this.loss), icon=":material/history:")


def show_state(space: Workspace) -> None:
    """Whether the work is kept. While that is unsettled, the line looks again by itself."""
    kept, slot = study_folder(), space.slot
    if kept is None:
        if tab().token and not viewed_project() and _has_work(space) and not _example_bookmark(space):
            st.caption(f":material/info: {space.t('saved.unkept')}", help=space.t("saved.unkept_help"))
    elif slot.offered is not None:
        st.fragment(_state, run_every=None if slot.is_saved else _POLL_SECONDS)(space, kept, tab().bookmark)


def _state(space: Workspace, kept: StudyFolder, told: str) -> None:
    t, slot = space.t, space.slot
    if bookmark(space) != told:
        st.rerun()  # to tell the browser the study's new name
    if failure := slot.failure:
        save(space, kept)
        st.warning(t.markdown("saved.failed", reason=failure))
    elif not slot.is_saved:
        st.caption(f":material/sync: {t('saved.saving')}")
    elif not kept.holds(slot.name):
        st.warning(t("saved.deleted"))
    else:
        st.caption(f":material/check: {t('saved.saved')}", help=t("saved.saved_help"))
        for warning in slot.stored.warnings if slot.stored else ():
            st.warning(t.markdown(warning))


def _has_work(space: Workspace) -> bool:
    return space.dataset is not None or space.draft(DataDraft).recipe is not None


def untouched_example(space: Workspace) -> tuple[str, bool]:
    """Its key, or an empty one if anything was changed; and whether its recommended analysis is the one open."""
    example, last = STUDIES.get(space.example or ""), space.last_analysis
    if example is None or space.labels != example.labels() or space.indicator:
        return "", False
    if last and (last.bootstrap or last.comparison or last.scenario or last.new_places):
        return "", False
    for is_recommended, settings in ((False, example.published), (True, example.recommended)):
        if space.settings == settings and space.dataset is example.dataset(recommended=is_recommended):
            return example.key, is_recommended
    return "", False


def _example_bookmark(space: Workspace) -> str:
    key, is_recommended = untouched_example(space) if space.slot.offered is None else ("", False)
    return key + _RECOMMENDED * is_recommended


def _study(space: Workspace) -> Snapshot | None:
    if not _has_work(space) or _example_bookmark(space):
        return None
    draft, dataset, last = space.draft(DataDraft), space.dataset, space.last_analysis
    files, recipe = draft.sources.files_to_save, draft.recipe
    made_by, example = dataset.recipe if dataset is not None else None, space.example or ""
    if recipe is None and made_by and example in EXAMPLES and made_by.files == EXAMPLES[example].files:
        files, recipe = example_sources(example).files, made_by
    earlier = space.slot.offered.analysis if space.slot.offered else None
    if last and not (isinstance(earlier, Analysis) and earlier.local is last.local):
        # A fit that is left over from another file holds that file's data.
        is_own = dataset is not None and (last.dataset is dataset or last.dataset.digest == dataset.digest)
        last = last if is_own else None
    kept: AnyStudy | None = last
    if recipe is None and last is None and dataset is not None and space.indicator:
        kept = OutcomeStudy(dataset, space.indicator)
    if recipe is None and kept is None:
        return None
    listed = {name: list(uploads) for name, uploads in files.items()}
    return Snapshot(listed, recipe, space.settings, space.labels, space.example, kept, space.indicator)
