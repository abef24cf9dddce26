"""The ways in: files, pasted cells, a saved project and the examples."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

import streamlit as st

from gwdash.analysis.spec.studies import STUDIES
from gwdash.dataset import Sources
from gwdash.dataset.small_areas import placement_by_areas
from gwdash.dataset.uploads import grouped, suggest_for_files
from gwdash.project import EXTENSION
from gwdash.project.file import open_project
from gwdash.reading import EXTENSIONS, Upload
from gwdash.reading.limits import MAX_UPLOAD_BYTES, size_of
from gwdash.reading.options import SHAPEFILE_PARTS
from gwdash.texts import Message, Translator, UserError
from gwdash.ui.data.adding import begin_adding
from gwdash.ui.data.draft import DataDraft, start
from gwdash.ui.data.recent import recent_popover, recent_section
from gwdash.ui.uploads import file_box
from gwdash.ui.widgets import section
from gwdash.ui.workspace import Workspace


def first_visit(space: Workspace) -> None:
    t = space.t
    section(Message("data.own"), t, Message("data.own_about"))
    _main_upload_box(space)
    with st.expander(t("data.paste"), icon=":material/content_paste:"):
        _paste_box(space)
    recent_section(space)
    section(Message("data.examples"), t, Message("data.examples_about"))
    for column, key in zip(st.columns(len(STUDIES), border=True), STUDIES, strict=True):
        with column:
            with st.container(height="stretch", gap="xsmall"):
                st.markdown(f"**{t.markdown(f'study.{key}_title')}**")
                st.caption(t.markdown(f"data.example_{key}"))
            _example_button(space, key, t("data.open_example"))


def other_data(space: Workspace, *, folded: bool = False) -> None:
    """The same ways in, in one line above the data that are open. `folded` leaves the page to another upload box."""
    t = space.t
    with st.container(horizontal=True, vertical_alignment="center", key="other_data"):
        with st.popover(t("data.another_file"), icon=":material/upload:") if folded else st.container(width="stretch"):
            _main_upload_box(space)
        with st.popover(t("data.paste_short"), icon=":material/content_paste:"), st.container(width=480):
            _paste_box(space)
        with st.popover(t("data.examples_short"), icon=":material/menu_book:"):
            for key in STUDIES:
                _example_button(space, key, t.markdown(f"study.{key}_title"))
        recent_popover(space)


def word_upload_boxes(t: Translator) -> None:
    """Streamlit words its upload box in English only. app.css shows these in its place."""
    usual = f':root {{ --gw-browse: "{t("data.browse")}"; --gw-drop: "{t("data.drop")}"; }}'
    st.html(f'<style>{usual} .st-key-data_areas, .st-key-data_boundaries {{ --gw-drop: "{t("atlas.drop")}"; }}</style>')


def upload_box(
    space: Workspace,
    label: Message,
    key: str,
    take: Callable[[list[Upload]], None],
    types: Sequence[str] = EXTENSIONS,
    most_bytes: int = MAX_UPLOAD_BYTES,
) -> None:
    """Hands its files to `take` and empties itself. If they are refused it says why, and all else stays as it was."""
    turn = st.session_state.setdefault(f"{key}.turn", 0)

    def uploaded(uploads: list[Upload]) -> None:
        if uploads:
            st.session_state[f"{key}.turn"] = turn + 1
            _try(space, key, lambda: take(_with_earlier_parts(space.draft(DataDraft), uploads)))

    with st.container(key=key):
        file_box(space.t(label), f"{key}.{turn}", uploaded, types, most_bytes, labelled=False)
        show_refusal(space, key)


def _main_upload_box(space: Workspace) -> None:
    upload_box(
        space, Message("data.upload"), "data_upload", lambda files: open_files(space, files), (*EXTENSIONS, EXTENSION)
    )


def open_files(space: Workspace, uploads: list[Upload]) -> None:
    project = next((upload for upload in uploads if upload.name.lower().endswith(f".{EXTENSION}")), None)
    if project:
        space.open_analysis(open_project(project.content))
        return
    files, error = grouped(uploads), space.draft(DataDraft).outcome.error
    sources, recipe = suggest_for_files(files)
    as_they_are, own = partial(start, space, sources, recipe), recipe.placement.boundaries
    table = sources.table(recipe.file, recipe.reading)
    if own and (placement := placement_by_areas(table, recipe.placement)):
        tables = {name: parts for name, parts in files.items() if name != own.file}
        start(space, Sources(tables), replace(recipe, placement=placement))
        begin_adding(space, own.file, files[own.file], as_they_are)
    elif table.geometry is not None and len(files) == 1 and error and error.key == "places.small_areas":
        begin_adding(space, recipe.file, files[recipe.file], as_they_are)
    else:
        as_they_are()


def _paste_box(space: Workspace) -> None:
    t = space.t

    def pasted() -> None:
        upload = Upload(t("data.pasted_name"), st.session_state["data_pasted"].encode(errors="replace"))
        _try(space, "data_upload", lambda: open_files(space, [upload]))

    with st.form("data_paste", border=False):
        st.text_area(t("data.paste_help"), key="data_pasted", height=160)
        st.form_submit_button(t("data.paste_use"), on_click=pasted, type="primary")


def _example_button(space: Workspace, key: str, label: str) -> None:
    st.button(label, key=f"example_{key}", on_click=space.open_example, args=(key,), width="stretch")


def _try(space: Workspace, box: str, work: Callable[[], None]) -> None:
    try:
        work()
    except UserError as error:
        space.draft(DataDraft).refusal = (box, error.message)


def show_refusal(space: Workspace, box: str) -> None:
    draft = space.draft(DataDraft)
    if draft.refusal and draft.refusal[0] == box:
        kept = space.dataset is not None or draft.recipe is not None
        message = Message("data.refused", reason=draft.refusal[1]) if kept else draft.refusal[1]
        st.error(space.t.markdown(message), icon=":material/error:")


def _with_earlier_parts(draft: DataDraft, uploads: list[Upload]) -> list[Upload]:
    """A .dbf or .prj sent after its .shp completes it."""
    paths = {PurePosixPath(upload.name.lower()) for upload in uploads}
    stems = {path.stem for path in paths if path.suffix in SHAPEFILE_PARTS}
    earlier = {PurePosixPath(part.name.lower()): part for part in draft.parts}
    # A part sent a second time belongs to a new shapefile of the same name.
    if not paths & set(earlier):
        uploads = [*(part for path, part in earlier.items() if path.stem in stems), *uploads]
    parts = tuple(upload for upload in uploads if upload.name.lower().endswith(SHAPEFILE_PARTS))
    draft.parts = parts if size_of(parts) <= MAX_UPLOAD_BYTES else ()
    return uploads
