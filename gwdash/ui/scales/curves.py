"""What a multiscale search found: each term's scale in words, its curve and its interval."""

from dataclasses import replace

import streamlit as st

from gwdash import charts
from gwdash.analysis.report.describe import bandwidth_of
from gwdash.analysis.report.scales import convergence, scale_sentence, scale_tables
from gwdash.analysis.results.analysis import Analysis
from gwdash.charts.term_plot import term_plot
from gwdash.texts import Message, Notice
from gwdash.ui.figures import show_chart
from gwdash.ui.widgets import markdown, section, show_notice, show_table, stabilised_badge
from gwdash.ui.workspace import Workspace


def scales_panel(space: Workspace, analysis: Analysis) -> None:
    t, scales = space.t, analysis.scales
    assert scales
    with st.container(horizontal=True, vertical_alignment="center", key="bandwidth_outcome"):
        show_notice(convergence(scales), t)
        stabilised_badge(analysis.settings, t)
        if scales.cancelled:
            st.button(t("scales.search_again"), key="search_again", on_click=_forget, args=(space,))
    if failed := int((~analysis.local.has_fit).sum()):
        incomplete = Message("bandwidth.incomplete", count=failed, bandwidth=bandwidth_of(analysis))
        show_notice(Notice("warning", incomplete), t)
    for table in scale_tables(analysis):
        # Its last note, on convergence, already stands above.
        show_table(replace(table, notes=table.notes[:-1]), t, key="scale_table")
    section(Message("scales.curves"), t, Message("scales.curves_help"))
    for term in range(len(scales.terms)):
        if term % 2 == 0:
            columns = st.columns(2)
        with columns[term % 2].container(border=True, height="stretch", gap="xsmall"):
            st.markdown(f"**{markdown(analysis.term_label(term), t)}**")
            st.markdown(t.markdown(scale_sentence(analysis, term)))
            if plot := term_plot(analysis, term):
                show_chart(charts.curve_chart(plot, t, height=340), key=f"term_curve_{term}")


def _forget(space: Workspace) -> None:
    space.last_analysis = None
    space.jobs.pop("analysis", None)
