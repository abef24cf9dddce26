"""The controls that say how the rows are placed."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from gwdash.atlas import Atlas
from gwdash.dataset import OtherFile, Placement, Recipe
from gwdash.dataset.columns import find_region_column, suggest_placement
from gwdash.dataset.locations import layer_name
from gwdash.dataset.recipe import Method
from gwdash.dataset.small_areas import placement_by_areas
from gwdash.dataset.uploads import grouped, with_boundaries
from gwdash.reading import ReadOptions, Table, Upload
from gwdash.reading.limits import MAX_BOUNDARY_BYTES, MAX_UPLOAD_BYTES, size_of
from gwdash.regions import AREA_LEVELS, LAYERS, find_coordinates
from gwdash.texts import Message, Text
from gwdash.ui import controls
from gwdash.ui.data.adding import begin_adding
from gwdash.ui.data.codes import codes_control
from gwdash.ui.data.draft import DataDraft, change, change_placement
from gwdash.ui.data.opening import open_files, upload_box
from gwdash.ui.data.other_files import add_source
from gwdash.ui.data.own_areas import own_atlases, remove_atlas
from gwdash.ui.guard import guarded
from gwdash.ui.workspace import Workspace

_CALL_FOR_BOUNDARIES = ("places.no_method", "places.not_regions")
_AUTOMATIC = Message("data.automatic")


def placement_controls(space: Workspace, recipe: Recipe, table: Table) -> None:
    placement = recipe.placement
    methods: list[Method] = ["coordinates", "regions"]
    methods += ["geometry"] if table.geometry is not None else []
    controls.segments(
        Message("data.method"),
        {method: Message(f"data.method_{method}") for method in methods},
        key="data_method",
        value=placement.method,
        on_change=partial(choose_method, space, placement, table),
        required=placement.method is not None,
        help=Message("data.method_help"),
    )
    if placement.method == "coordinates":
        with st.container(horizontal=True):
            _column(space, table, "x", placement.x, points=())
            _column(space, table, "y", placement.y, points=())
    if placement.method == "regions":
        _names(space, placement, table, "data.region_column")
    outcome = space.draft(DataDraft).outcome
    if placement.method == "regions" and not placement.boundaries:
        codes_control(space, placement)
    if placement.method:
        with st.expander(space.t("data.more"), icon=":material/tune:"):
            _more(space, placement, table)
    if placement.method != "geometry":
        is_needed = outcome.error is not None and outcome.error.key in _CALL_FOR_BOUNDARIES
        with st.expander(space.t("data.boundaries"), is_needed or bool(placement.boundaries), icon=":material/map:"):
            _own_boundaries(space, recipe, table)


def choose_method(space: Workspace, placement: Placement, table: Table, method: Method | None) -> None:
    """A reference system given for one method says nothing about another."""
    placement = replace(placement, method=method, crs="", unit=None)
    if method == "coordinates" and not placement.x:
        x, y = find_coordinates(table.frame) or ("", "")
        placement = replace(placement, x=x, y=y)
    if method == "regions" and not placement.boundaries:
        layer = None if placement.layer == "none" else placement.layer
        placement = replace(placement, names=placement.names or find_region_column(table), layer=layer)
    change(space, placement=placement)


def _column(space: Workspace, table: Table, field: str, value: str, label: str = "", **reset: Any) -> None:
    controls.select(
        Message(label or f"data.column_{field}"),
        {name: name for name in table.frame},
        key=f"data_{field}",
        value=value or None,
        on_change=lambda name: change_placement(space, **{field: name or ""}, **reset),
        placeholder=Message("data.choose_column"),
    )


def _names(space: Workspace, placement: Placement, table: Table, label: str) -> None:
    loaded = space.draft(DataDraft).outcome.loaded
    found = loaded.placed.regions.columns.left if loaded and loaded.placed.regions else ""
    _column(space, table, "names", placement.names or found, label, matches=(), bps_codes=False, kemendagri_codes=False)


def _more(space: Workspace, placement: Placement, table: Table) -> None:
    if placement.method != "regions":
        _names(space, placement, table, "data.name_column")
    if placement.method != "geometry" and not placement.boundaries:
        layers: dict[str, Text] = {"": _AUTOMATIC} | {
            name: space.t.sentence(layer_name(name)) for name in (*LAYERS, *AREA_LEVELS)
        }
        layers |= {"none": Message("data.points_only")} if placement.method == "coordinates" else {}
        controls.select(
            Message("data.layer"),
            layers,
            key="data_layer",
            value=placement.layer or "",
            on_change=lambda layer: change_placement(space, layer=layer or None, matches=()),
        )
    if placement.method != "regions" or placement.boundaries:
        controls.text(
            Message("data.crs"),
            key="data_crs",
            value=placement.crs,
            on_change=lambda typed: change_placement(space, crs=typed.strip()),
            placeholder=space.t("data.automatic"),
            help=Message("data.crs_help"),
        )
    if placement.method == "coordinates":
        controls.segments(
            Message("data.unit"),
            {"": _AUTOMATIC, "m": "m", "km": "km"},
            key="data_unit",
            value=placement.unit or "",
            on_change=lambda unit: change_placement(space, unit=unit or None),
        )


def _own_boundaries(space: Workspace, recipe: Recipe, table: Table) -> None:
    placement, t = recipe.placement, space.t
    if placement.boundaries:
        _boundary_choices(space, placement.boundaries)
        built_in = suggest_placement(table)
        st.button(t("data.remove"), key="data_no_boundaries", on_click=lambda: change(space, placement=built_in))
    else:
        st.caption(t("data.boundaries_about"))
    boundaries_box(space, recipe, table, "data_boundaries")
    for number, atlas in enumerate(own_atlases()):
        with st.container(horizontal=True, vertical_alignment="center"), guarded():
            with st.popover(t("data.remove"), key=f"data_atlas_{number}_{atlas.name}"), st.container(width=360):
                st.markdown(t.markdown("atlas.remove_asked", name=atlas.name))
                remove = partial(_forget, space, atlas)
                st.button(t("atlas.remove_yes"), key=f"data_atlas_remove_{number}", on_click=remove, type="primary")
            st.caption(t.markdown(atlas.summary), width="stretch")


def _forget(space: Workspace, atlas: Atlas) -> None:
    remove_atlas(atlas)
    change(space)


def boundaries_box(space: Workspace, recipe: Recipe, table: Table, key: str) -> None:
    """An official file is kept for later tables, if this one needs it. Any other file serves this table alone."""

    def take(uploads: list[Upload]) -> None:
        files, held = grouped(uploads, MAX_BOUNDARY_BYTES), space.draft(DataDraft).sources.files
        # The table that is open may be dropped again with its shapes, and keeps the work done on it.
        new = {name: parts for name, parts in files.items() if list(held.get(name, ())) != parts}
        (name, parts), *others = (new or files).items()
        if others:
            open_files(space, uploads)
            return
        as_own = partial(_use_as_own, space, recipe, name, parts)
        if key == "data_areas" or size_of(parts) > MAX_UPLOAD_BYTES or placement_by_areas(table, recipe.placement):
            begin_adding(space, name, parts, as_own)
        else:
            as_own()

    upload_box(space, Message("data.boundaries"), key, take, most_bytes=MAX_BOUNDARY_BYTES)


def _use_as_own(space: Workspace, recipe: Recipe, name: str, parts: list[Upload]) -> None:
    without = replace(recipe, placement=replace(recipe.placement, boundaries=None))
    name = add_source(space, without, name, parts, needs_shapes=True)
    change(space, placement=with_boundaries(recipe.placement, name))


def _boundary_choices(space: Workspace, file: OtherFile) -> None:
    draft = space.draft(DataDraft)
    st.caption(space.t.markdown("data.boundary_file", file=file.file))
    other = draft.sources.table(file.file, ReadOptions())
    if len(other.sheets) > 1:
        controls.select(
            Message("data.boundary_layer"),
            {sheet: sheet for sheet in other.sheets},
            key="data_boundary_layer",
            value=file.reading.sheet or other.understood.sheet,
            on_change=lambda sheet: change_placement(
                space, boundaries=OtherFile(file.file, ReadOptions(sheet=sheet)), matches=()
            ),
        )
    regions = draft.outcome.loaded.placed.regions if draft.outcome.loaded else None
    controls.select(
        Message("data.boundary_column"),
        {name: name for name in draft.sources.table(file.file, file.reading).frame},
        key="data_boundary_column",
        value=file.column or (regions.columns.right if regions else None),
        on_change=lambda name: change_placement(space, boundaries=replace(file, column=name or ""), matches=()),
        placeholder=Message("data.choose_column"),
    )
