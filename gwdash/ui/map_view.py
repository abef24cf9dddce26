"""The map widget."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st
from streamlit_folium import st_folium

from gwdash.dataset import Dataset, Period
from gwdash.maps import Layer, display_geometry, styled
from gwdash.maps.leaflet import base_map, overlay
from gwdash.texts import Translator
from gwdash.ui.figures import figure_frame
from gwdash.ui.map_menu import map_menu
from gwdash.ui.visitors import workspace

_WIDE = 2.0


def show_map(
    dataset: Dataset,
    layer: Layer,
    t: Translator,
    *,
    key: str,
    selected: int | None = None,
    height: int | None = None,
    on_click: Callable[[int], None] | None = None,
    clickable: bool = True,
    large: bool = False,
    adjustable: bool = True,
    period: Period | None = None,
    on_period: Callable[[Period], None] | None = None,
) -> int | None:
    """Draw a layer with its legend, notes and menu. Like a button, it returns the clicked row for one run only.

    `on_click` gets that row before the page runs, in time to change `selected` or another widget. Keep one `key` for
    all the layers shown in one spot: the browser then repaints the shapes instead of loading them again.
    `period` sets the slider, and `on_period` is told where the visitor leaves it. The menu of a map that is not
    `adjustable` only downloads it.
    """
    geometry = display_geometry(dataset)
    if not len(geometry.shapes):
        st.info(t.markdown("maps.nothing_to_draw"))
        return None
    space = workspace()
    if adjustable:  # a map that no export holds is known by its spot and its title
        layer = styled(layer, space.labels, f"{key}/{Translator('en').text(layer.title)}")
    else:
        layer = replace(layer, key="")
    component, clicked = f"{key}.map", f"{key}.clicked"

    def note_click() -> None:
        reported = st.session_state.get(component) or {}
        row, slid_to, periods = reported.get("row"), reported.get("period"), dataset.places.periods
        if on_period and isinstance(slid_to, int) and 0 <= slid_to < len(periods):
            on_period(periods[slid_to])
        if isinstance(row, int) and 0 <= row < len(dataset):
            st.session_state[clicked] = row
            if on_click:
                on_click(row)

    with st.container(key=key, gap="xsmall"):
        options = {"selected": selected, "clickable": clickable, "large": large, "period": period and period.index}
        with figure_frame(key):
            reported = st_folium(
                base_map(dataset),
                feature_group_to_add=overlay(dataset, layer, t, **options),
                key=component,
                height=height or (520 if geometry.aspect > _WIDE else 600),
                use_container_width=True,
                returned_objects=[],
                on_change=note_click,
                render=False,
            )
            shown = (reported or {}).get("shown") or {}
            map_menu(space, dataset, layer, shown | ({"period": period.index} if period else {}), key=key)
        if notes := geometry.notes(layer):
            st.caption(" ".join(t.markdown("maps.value", value=note) for note in notes))
    return st.session_state.pop(clicked, None)
