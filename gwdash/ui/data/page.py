"""The Data page: open a table, check how it was read, and put its rows on the map."""

import streamlit as st

from gwdash.analysis.report.verdict.data import data_notices
from gwdash.dataset import Dataset, Loaded, Recipe
from gwdash.dataset.panel import find_panel
from gwdash.reading import Table
from gwdash.texts import Message
from gwdash.ui.data.adding import BOX, is_still_adding
from gwdash.ui.data.arranging import concerns_periods
from gwdash.ui.data.draft import Attempt, DataDraft, change, change_reading, draft_of, go_back
from gwdash.ui.data.measures import measures_panel
from gwdash.ui.data.opening import first_visit, other_data, show_refusal, word_upload_boxes
from gwdash.ui.data.other_files import second_tables
from gwdash.ui.data.overview import placement_map, preview
from gwdash.ui.data.periods import SAID_HERE
from gwdash.ui.data.placement import placement_controls
from gwdash.ui.data.prepare import prepare_panel
from gwdash.ui.data.problems import has_doubts, show_problems, show_remarks
from gwdash.ui.data.stacked import stacked_files
from gwdash.ui.data.understood import understood_panel
from gwdash.ui.data.units import units_panel
from gwdash.ui.guard import guarded
from gwdash.ui.rounds.asking import is_asking
from gwdash.ui.rounds.panels import next_round_button
from gwdash.ui.rounds.taking import RoundDraft
from gwdash.ui.routes import go_to, link_to
from gwdash.ui.widgets import markdown, page_header, section, show_notices
from gwdash.ui.workspace import Workspace


def render(space: Workspace) -> None:
    draft = draft_of(space)
    page_header("data", space.t)
    word_upload_boxes(space.t)
    if is_still_adding(space):
        return
    if space.dataset is not None and is_asking(space, space.dataset):
        return
    if (round_draft := space.draft(RoundDraft)).is_unseen:
        round_draft.is_unseen = False
        go_to("briefing")
    show_refusal(space, BOX)
    if draft.recipe:
        other_data(space, folded=bool(draft.outcome.error and draft.outcome.error.key == "places.small_areas"))
        _own_file(space, draft.recipe, draft.outcome)
    elif space.dataset is not None:
        other_data(space)
        _project(space, space.dataset)
    else:
        first_visit(space)


def _own_file(space: Workspace, recipe: Recipe, outcome: Attempt) -> None:
    t, loaded = space.t, outcome.loaded
    _heading(space, recipe.file)
    # What needs an answer comes before the map; otherwise the map comes first.
    show_problems(space, recipe, outcome)
    first = st.container()
    if outcome.joined:
        _placement(space, recipe, outcome.joined, loaded)
        units_panel(space, recipe, outcome.joined, loaded, first)
    table = loaded.dataset if loaded else outcome.joined or outcome.read
    if table is not None:
        section(Message("data.table"), t)
        preview(table.frame, table.row_numbers, t)
    read = outcome.read
    asks = read is None or read.questions or len(read.sheets) > 1 or any(n.level == "warning" for n in read.notices)
    with first if asks or (read and concerns_periods(read)) else st.container():
        reading = understood_panel(read, recipe.reading, t, "data_reading")
    if reading != recipe.reading:
        change_reading(space, recipe, reading)
        st.rerun()
    if outcome.joined:
        with first if recipe.preparation.panel or find_panel(outcome.joined.frame) else st.container():
            _preparation(space, recipe, outcome.joined, loaded)
    if loaded:
        measures_panel(space, loaded.dataset, recipe, outcome.joined)
    stacked_files(space, recipe, outcome, first)
    if read:
        second_tables(space, recipe, read)


def _project(space: Workspace, dataset: Dataset) -> None:
    t = space.t
    _heading(space, dataset.title)
    st.caption(t("data.from_project"))
    if dataset.placed.any():
        placement_map(dataset, None, t)
    notices = data_notices(space.last_analysis) if space.last_analysis else dataset.notices
    show_notices([notice for notice in notices if notice.level == "warning"], t)
    section(Message("data.table"), t)
    preview(dataset.frame, dataset.row_numbers, t)
    measures_panel(space, dataset)


def _heading(space: Workspace, file: str) -> None:
    t, dataset = space.t, space.dataset
    with st.container(horizontal=True, vertical_alignment="center", key="data_ready"):
        with st.container(gap="xxsmall", width="stretch"):
            st.subheader(
                markdown(space.labels.title if space.example and space.labels.title else file, t), anchor=False
            )
            if dataset is not None and dataset.placed.all() and has_doubts(space.draft(DataDraft).outcome.loaded):
                st.markdown(f":orange[:material/warning:] {t('data.check_first')}")
            elif dataset is not None and dataset.placed.all():
                st.caption(t("data.all_placed", count=len(dataset)))
            elif dataset is not None:
                said = t("data.placed", placed=int(dataset.placed.sum()), count=len(dataset))
                st.markdown(f":orange[:material/warning:] {said}")
        if dataset is not None:
            next_round_button(space, dataset)
            link_to("briefing", t, Message("priority.to_briefing"))
        elif space.draft(DataDraft).outcome.joined:
            link_to("briefing", t, Message("priority.to_briefing_unmapped"))
        if dataset is not None:
            link_to("explore", t, Message("shell.next", page=Message("shell.explore")))
        elif (earlier := space.draft(DataDraft).earlier) and earlier.dataset is not None:
            label = t.markdown("data.go_back", title=earlier.labels.title or earlier.dataset.title)
            st.button(label, key="data_back", on_click=go_back, args=(space,), icon=":material/undo:")


def _preparation(space: Workspace, recipe: Recipe, table: Table, loaded: Loaded | None) -> None:
    preparation = prepare_panel(table, recipe.preparation, space.t, "data_prepare", loaded.dataset if loaded else None)
    if preparation != recipe.preparation:
        change(space, preparation=preparation)
        st.rerun()
    notices = [one for one in loaded.dataset.notices if one.message.key not in SAID_HERE] if loaded else []
    show_notices([one for one in notices if one.message.key.startswith("prepare.") and one.level == "warning"], space.t)


def _placement(space: Workspace, recipe: Recipe, table: Table, loaded: Loaded | None) -> None:
    t = space.t
    notices = loaded.placed.notices if loaded else ()
    has_map = loaded is not None and loaded.dataset.placed.any()
    beside, choices = st.columns([3, 2], gap="medium")
    with choices if has_map else beside, guarded():
        placement_controls(space, recipe, table)
    if loaded is None:
        return
    if has_map:
        with beside:
            placement_map(loaded.dataset, loaded.placed, t)
        choices.caption(" ".join(t.markdown(notice.message) for notice in notices if notice.level == "good"))
    with choices:
        show_remarks(space, recipe, table, loaded)
