"""A scenario, new places, and the error on places that the model has not seen."""

import streamlit as st

from gwdash.analysis.report.describe import describe
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.fitting import require_analysis
from gwdash.ui.guard import guarded
from gwdash.ui.predict.held_out import held_out_panel
from gwdash.ui.predict.new_places import new_places_panel
from gwdash.ui.predict.scenario import scenario_panel
from gwdash.ui.warnings import show_cautions
from gwdash.ui.widgets import page_header
from gwdash.ui.workspace import Workspace

VIEWS = {"scenario": scenario_panel, "places": new_places_panel, "held_out": held_out_panel}


def render(space: Workspace) -> None:
    page_header("predict", space.t)
    analysis = require_analysis(space)
    st.caption(space.t.markdown(describe(analysis)))
    show_cautions(analysis, space.t)
    tabs = {name: Message(f"predict.tab_{name}") for name in VIEWS}
    if analysis.settings.is_timed:
        tabs |= {"places": Message("time.tab_next"), "held_out": Message("time.tab_last")}
    view = controls.tabs(tabs, key="predict_view")
    with guarded():
        VIEWS[view](space, analysis)
