"""Second tables: adding one, and saying how it is read and matched."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from gwdash.dataset import Recipe
from gwdash.dataset.second_table import Joined
from gwdash.dataset.sources import free_name
from gwdash.dataset.uploads import grouped, with_second_tables
from gwdash.reading import ReadOptions, Table, Upload
from gwdash.texts import Message, UserError
from gwdash.ui import controls
from gwdash.ui.data.draft import DataDraft, change, use_recipe
from gwdash.ui.data.fixing import fix_names
from gwdash.ui.data.opening import upload_box
from gwdash.ui.data.understood import understood_panel
from gwdash.ui.widgets import markdown, show_notices
from gwdash.ui.workspace import Workspace


def add_source(space: Workspace, recipe: Recipe, name: str, uploads: list[Upload], needs_shapes: bool = False) -> str:
    """Keep a file beside the recipe's others, if it can be read. Returns the name it is kept under."""
    draft, name = space.draft(DataDraft), free_name(name, recipe.files)
    sources = draft.sources.adding(name, uploads, keep=recipe.files)
    if sources.table(name, ReadOptions()).geometry is None and needs_shapes:
        raise UserError(Message("places.no_shapes", file=name))
    draft.sources = sources
    return name


def second_tables(space: Workspace, recipe: Recipe, main: Table) -> None:
    t, outcome = space.t, space.draft(DataDraft).outcome

    def take(uploads: list[Upload]) -> None:
        for name, parts in grouped(uploads).items():
            current = space.draft(DataDraft).recipe or recipe
            file = add_source(space, current, name, parts)
            use_recipe(space, with_second_tables(space.draft(DataDraft).sources, current, [file]))

    for index in range(len(recipe.joins)):
        with st.container(border=True):
            _join(space, recipe, index, main, outcome.joins[index] if outcome.joins else None)
    with st.expander(t("data.join"), icon=":material/join_left:"):
        st.caption(t("data.join_about"))
        upload_box(space, Message("data.join"), "data_join", take)


def _join(space: Workspace, recipe: Recipe, index: int, main: Table, joined: Joined | None) -> None:
    t, join, key = space.t, recipe.joins[index], f"data_join_{index}"
    before, after = recipe.joins[:index], recipe.joins[index + 1 :]

    def revise(**changes: Any) -> None:
        change(space, joins=(*before, replace(join, **changes), *after))

    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{markdown(join.table.file, t)}**", width="stretch")
        remove = partial(change, space, joins=before + after)
        st.button(t("data.remove"), key=f"{key}_remove", on_click=remove, icon=":material/delete:")
    try:
        other = space.draft(DataDraft).sources.table(join.table.file, join.table.reading)
    except UserError:
        other = None
    reading = understood_panel(other, join.table.reading, t, key)
    if reading != join.table.reading:
        revise(table=replace(join.table, reading=reading))
        st.rerun()
    if other is None:
        return
    with st.container(horizontal=True):
        controls.select(
            Message("data.join_by"),
            {name: name for name in main.frame},
            key=f"{key}_by",
            value=joined.columns.left if joined else join.by,
            on_change=lambda name: revise(by=name or "", matches=()),
            placeholder=Message("data.choose_column"),
        )
        controls.select(
            Message("data.join_column"),
            {name: name for name in other.frame},
            key=f"{key}_column",
            value=joined.columns.right if joined else join.table.column,
            on_change=lambda name: revise(table=replace(join.table, column=name or ""), matches=()),
            placeholder=Message("data.choose_column"),
        )
    if joined:
        show_notices(joined.notices, t)
        fix_names(space, joined.matching, join.matches, lambda matches: revise(matches=matches), key)
