"""The later rounds that were put under a table: what was done with each, and how it was read."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from gwdash.dataset import Recipe
from gwdash.dataset.next_round import parts_of, with_parts
from gwdash.dataset.recipe import Round
from gwdash.texts import UserError
from gwdash.ui.data.draft import Attempt, DataDraft, use_recipe
from gwdash.ui.data.understood import understood_panel
from gwdash.ui.widgets import markdown, show_notices
from gwdash.ui.workspace import Workspace

_SHOWN_FIRST = ("rounds.stacked", "rounds.overwritten")


def stacked_files(space: Workspace, recipe: Recipe, outcome: Attempt, first: DeltaGenerator) -> None:
    """`first` is the place, above the map, for what must be seen."""
    said = [one for one in (outcome.joined.notices if outcome.joined else ()) if one.message.key.startswith("rounds.")]
    latest = {one.message.key: one for one in said if one.level == "warning" or one.message.key in _SHOWN_FIRST}
    with first:
        show_notices(latest.values(), space.t)
    for join in (None, *range(len(recipe.joins))):
        for number, later in enumerate(parts_of(recipe, join)[2].rounds):
            own = [one.message for one in said if one.message.values.get("file") == later.file]
            with st.expander(markdown(later.file, space.t), icon=":material/table_rows:"):
                st.caption(" ".join(map(space.t.markdown, own)))
                _round(space, recipe, join, number, later)


def _round(space: Workspace, recipe: Recipe, join: int | None, number: int, later: Round) -> None:
    (file, reading, stack), key = parts_of(recipe, join), f"data_round_{join}_{number}"

    def use(*instead: Round) -> None:
        rounds = (*stack.rounds[:number], *instead, *stack.rounds[number + 1 :])
        use_recipe(space, replace(with_parts(recipe, join, file, reading, replace(stack, rounds=rounds)), changes=None))

    try:
        table = space.draft(DataDraft).sources.table(later.file, later.reading)
    except UserError:
        table = None
    if (chosen := understood_panel(table, later.reading, space.t, key)) != later.reading:
        use(replace(later, reading=chosen))
        st.rerun()
    st.button(space.t("data.remove"), key=f"{key}_remove", on_click=use, icon=":material/delete:")
