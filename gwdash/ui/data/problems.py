"""What is wrong with the rows' places, each with the button that mends it. The Data page leads with these."""

from dataclasses import replace
from functools import partial

import streamlit as st

from gwdash.analysis.report.table import ResultTable
from gwdash.dataset import Loaded, Placement, Recipe
from gwdash.dataset.columns import find_region_column
from gwdash.dataset.own_boundaries import pairs_by_order
from gwdash.reading import Table
from gwdash.regions import Point
from gwdash.texts import Message, Notice
from gwdash.ui.data.codes import ask_whose_codes
from gwdash.ui.data.draft import Attempt, DataDraft, change, change_placement
from gwdash.ui.data.fixing import fix_names, fix_points
from gwdash.ui.data.placement import boundaries_box, choose_method
from gwdash.ui.widgets import show_notice, show_table
from gwdash.ui.workspace import Workspace

# These errors only ask for a choice that has not been made yet.
_PROMPTS = {
    "places.no_method": Message("data.how_to_place"),
    "places.no_coordinate_columns": Message("places.no_coordinate_columns"),
    "places.no_region_column": Message("data.which_region_column"),
}
_SAID_BY_THE_TABLES = ("places.unplaced", "places.drawn_as_points")
_WHERE = Message("atlas.where_to_download")
_OUTSIDE = ("places.outside", "places.far_outside")


def has_doubts(loaded: Loaded | None) -> bool:
    return loaded is not None and any(notice.level == "warning" for notice in loaded.placed.notices)


def show_problems(space: Workspace, recipe: Recipe, outcome: Attempt) -> None:
    if outcome.error:
        _stopped(space, recipe, outcome.error, outcome.joined)
    if not (loaded := outcome.loaded) or outcome.joined is None:
        return
    placement, placed = recipe.placement, loaded.placed
    warnings = [notice for notice in placed.notices if notice.level == "warning"]
    if outside := [notice for notice in warnings if notice.message.key in _OUTSIDE]:
        with st.container(horizontal=True, vertical_alignment="center"):
            show_notice(_shorter(outside[-1]), space.t)
            _mend_strays(space, recipe, outcome.joined, loaded, primary=True)
    said = _OUTSIDE + (_SAID_BY_THE_TABLES if placed.unmatched or placed.bad_points else ())
    for notice in warnings:
        if notice.message.key not in said:
            show_notice(notice, space.t)
    if placement.method == "coordinates":
        fix_points(space, loaded, placement.points)
    regions, has_codes = placed.regions, any(one.doubt == "code" for one in placed.unmatched)
    if regions and regions.layer and has_codes and placement.method == "regions":
        if not placement.bps_codes:
            ask_whose_codes(space, regions)
            return
        show_notice(Notice("info", Message("atlas.needs_bps_codes", where=_WHERE)), space.t)
        boundaries_box(space, recipe, outcome.joined, "data_areas")
    if regions:
        fix_names(space, regions.matching, placement.matches, lambda new: change_placement(space, matches=new), "data")


def show_remarks(space: Workspace, recipe: Recipe, table: Table, loaded: Loaded) -> None:
    """What is worth knowing, but is no fault."""
    outside = [notice for notice in loaded.placed.notices if notice.message.key in _OUTSIDE]
    for notice in loaded.placed.notices:
        if notice.level == "info":
            st.caption(f":material/info: {space.t.markdown(_shorter(notice).message)}")
    if outside and all(notice.level == "info" for notice in outside):
        _mend_strays(space, recipe, table, loaded, primary=False)


def _shorter(notice: Notice) -> Notice:
    is_long = notice.message.key == "places.outside"
    return Notice(notice.level, Message("data.outside", **notice.message.values)) if is_long else notice


def _stopped(space: Workspace, recipe: Recipe, error: Message, table: Table | None) -> None:
    t, file = space.t, recipe.placement.boundaries
    if error.key == "places.small_areas" and table is not None:
        show_notice(Notice("info", Message("data.needs_areas", **{**error.values, "where": _WHERE})), t)
        boundaries_box(space, recipe, table, "data_areas")
        if (area := find_region_column(table)) and not recipe.preparation.area:
            add_up = partial(
                change,
                space,
                placement=Placement("regions", names=area),
                preparation=replace(recipe.preparation, area=area),
            )
            label = t.markdown("units.add_up_instead", column=area, count=table.frame[area].nunique())
            st.button(label, key="data_add_up", on_click=add_up, icon=":material/functions:")
    elif error.key == "places.only_order" and file and table is not None:
        show_notice(Notice("warning", error), t)
        pair = partial(change_placement, space, by_order=True)
        st.button(t("data.pair_by_order"), key="data_by_order", on_click=pair, type="primary")
        pairs = pairs_by_order(table, space.draft(DataDraft).sources.table(file.file, file.reading))
        show_table(ResultTable.from_rows(Message("data.pairs"), [recipe.file, file.file], pairs), t)
    else:
        show_notice(Notice("info", _PROMPTS[error.key]) if error.key in _PROMPTS else Notice("error", error), t)


def _mend_strays(space: Workspace, recipe: Recipe, table: Table, loaded: Loaded, *, primary: bool) -> None:
    numbers, strays = loaded.dataset.row_numbers, loaded.placed.strays
    turned = {int(numbers[row]): one.point for row, one in strays.items() if one.is_mirrored}
    if turned:
        kept = [point for point in recipe.placement.points if point.row not in turned]
        points = (*kept, *(Point(row, point.x, -point.y) for row, point in turned.items()))
        label, key = space.t("data.turn_latitudes", count=len(turned)), "data_turn"
        mend = partial(change_placement, space, points=points)
    else:
        label, key = space.t("data.use_interior"), "data_interior"
        mend = partial(choose_method, space, recipe.placement, table, "regions")
    st.button(label, key=key, on_click=mend, icon=":material/my_location:", type="primary" if primary else "secondary")
