"""The office's own units: inside districts, as service areas, or added up to larger areas."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from gwdash.dataset import Loaded, Recipe
from gwdash.dataset.columns import find_name_column, suggest_placement
from gwdash.dataset.service_areas import with_service_areas
from gwdash.dataset.units import larger_areas, unit_column
from gwdash.dataset.uploads import grouped, with_boundaries
from gwdash.reading import Table, Upload
from gwdash.regions import Match
from gwdash.texts import Message, Text
from gwdash.ui import controls
from gwdash.ui.data.draft import change, change_placement
from gwdash.ui.data.fixing import fix_names
from gwdash.ui.data.opening import upload_box
from gwdash.ui.data.other_files import add_source
from gwdash.ui.widgets import show_notices
from gwdash.ui.workspace import Workspace


def units_panel(space: Workspace, recipe: Recipe, table: Table, loaded: Loaded | None, first: DeltaGenerator) -> None:
    """For a table of units it stands in `first`, above the map."""
    t, placement, area = space.t, recipe.placement, recipe.preparation.area
    units = placement.units or unit_column(table.frame)
    areas = list(dict.fromkeys([*larger_areas(table.frame, find_name_column(table) or units), *filter(None, [area])]))
    if not (areas or units or placement.service_areas):
        return
    said = [one for one in (loaded.dataset.notices if loaded else ()) if one.message.key.startswith("units.")]
    is_open = bool(area or placement.service_areas or (units and loaded is None))
    with (
        first if units else st.container(),
        st.expander(t("units.title"), expanded=is_open, icon=":material/account_tree:"),
    ):
        with st.container(horizontal=True):
            if areas:
                _add_up(space, recipe, table, areas)
            if areas and not (area or placement.service_areas) and placement.method != "geometry":
                _inside(space, recipe, table, areas, loaded)
        if area and loaded:
            st.caption(
                " ".join(t.markdown(one.message) for one in loaded.dataset.notices if _is_of_merging(one.message))
            )
            show_notices([one for one in said if one.message.key == "units.fewer_parts"], t)
        if units and not area:
            _service_areas(space, recipe, table)
        if loaded and (regions := loaded.placed.regions) and regions.villages:

            def use(matches: tuple[Match, ...]) -> None:
                change_placement(space, village_matches=matches)

            fix_names(space, regions.villages, placement.village_matches, use, "data_villages")


def _is_of_merging(message: Message) -> bool:
    return message.key == "units.rolled_up" or message.key.startswith(("prepare.were_", "prepare.merged_by"))


def _afresh(recipe: Recipe, table: Table) -> Recipe:
    placement, own = suggest_placement(table), recipe.placement.boundaries
    return replace(recipe, placement=with_boundaries(placement, own.file) if own else placement)


def _add_up(space: Workspace, recipe: Recipe, table: Table, areas: list[str]) -> None:
    def use(area: str) -> None:
        placement = recipe.placement if area == recipe.placement.names else _afresh(recipe, table).placement
        change(space, placement=placement, preparation=replace(recipe.preparation, area=area))

    options: dict[str, Text] = {"": Message("units.keep_rows"), **{name: name for name in areas}}
    label, about = Message("units.add_up"), Message("units.add_up_help")
    controls.select(
        label, options, key="data_by_area", value=recipe.preparation.area, on_change=use, help=about, width=320
    )


def _inside(space: Workspace, recipe: Recipe, table: Table, areas: list[str], loaded: Loaded | None) -> None:
    followed = (loaded.dataset.recipe if loaded else None) or recipe
    units = followed.placement.units or find_name_column(table) or unit_column(table.frame)

    def use(area: str | None) -> None:
        if area:
            own = recipe.placement.boundaries
            boundaries = own and replace(own, column="")
            change_placement(
                space, method="regions", names=area, units=units, layer=None, matches=(), boundaries=boundaries
            )

    controls.select(
        Message("units.draw_as"),
        {
            name: name
            for name in dict.fromkeys([*areas, *([followed.placement.names] if followed.placement.units else [])])
        },
        key="data_inside",
        value=followed.placement.names if followed.placement.units else None,
        on_change=use,
        placeholder=Message("data.choose_column"),
        help=Message("units.draw_as_help"),
        width=320,
    )


def _service_areas(space: Workspace, recipe: Recipe, table: Table) -> None:
    t = space.t

    def take(uploads: list[Upload]) -> None:
        name, parts = next(iter(grouped(uploads).items()))
        change(space, placement=with_service_areas(recipe.placement, table, add_source(space, recipe, name, parts)))

    if listed := recipe.placement.service_areas:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(t.markdown("units.list_in_use", file=listed.file), width="stretch")

            def remove() -> None:
                change(space, placement=_afresh(recipe, table).placement)

            st.button(t("data.remove"), key="data_no_service_areas", on_click=remove, icon=":material/delete:")
    else:
        st.caption(t("units.list_about"))
        upload_box(space, Message("units.list"), "data_service_areas", take)
