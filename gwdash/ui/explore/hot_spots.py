"""Where a variable's high and low values lie together."""

import streamlit as st

from gwdash.analysis.fitting.hot_spots import FEWEST_PLACES
from gwdash.analysis.report.hot_spots import spot_table, spots_in_words
from gwdash.charts.moran import moran_chart
from gwdash.dataset import Dataset
from gwdash.maps.outcome import getis_ord_layer, spot_layer
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.explore.variables import chosen_outcome, is_counted, named, proposed
from gwdash.ui.figures import show_chart
from gwdash.ui.map_view import show_map
from gwdash.ui.period_picker import period_picker
from gwdash.ui.widgets import show_table
from gwdash.ui.workspace import Workspace

_LAYERS = {"local_moran": spot_layer, "getis_ord": getis_ord_layer}


def hot_spot_view(space: Workspace, dataset: Dataset) -> None:
    t = space.t
    left, right = st.columns([2, 1], gap="medium")
    with right:
        options = named(space, dataset.numeric_variables)
        column = controls.select(Message("table.variable"), options, key="explore.variable", value=proposed(space)[0])
        outcome = chosen_outcome(space, dataset, column)
        outcome = outcome.in_period(period_picker(outcome.offered_periods, outcome.period, key="explore.period"))
    spots = outcome.spots
    if spots is None:
        left.info(t.markdown("units.no_spots" if dataset.areas else "spots.too_few", needed=FEWEST_PLACES))
        return
    with right:
        st.markdown(f"**{t('spots.scatter')}**")
        show_chart(moran_chart(spots, outcome.places.names, t, height=340), key="moran")
        st.caption(t("spots.help"))
    with left:
        if outcome.rates is None and is_counted(dataset, column):
            st.caption(t("spots.of_counts"))
        st.markdown(" ".join(t.markdown(each) for each in spots_in_words(outcome, spots)))
        names = {name: Message(f"spots.{name}") for name in _LAYERS}
        shown = controls.segments(Message("shell.show"), names, key="explore.spots", label_visibility="collapsed")
        show_map(outcome.places, _LAYERS[shown](outcome, spots), t, key="spots_map", height=460, clickable=False)
    show_table(spot_table(outcome, spots), t)
