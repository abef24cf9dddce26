"""The report's sections on the page, one at a time."""

import streamlit as st

from gwdash import charts
from gwdash.analysis.report.table import ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.sections.blocks import Chart, Map, Paragraph
from gwdash.sections.contents import SECTIONS
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.figures import show_chart
from gwdash.ui.map_view import show_map
from gwdash.ui.widgets import markdown, show_table
from gwdash.ui.workspace import Workspace


def section_view(space: Workspace, analysis: Analysis) -> None:
    sections = {section.key: section for section in SECTIONS if section.on_page}
    names = {key: section.title for key, section in sections.items()}
    first = "cautions" if not analysis.local.complete or (analysis.local.caution != "").any() else "equations"
    shown = controls.select(
        Message("shell.show"), names, key="shown_table", value=first, label_visibility="collapsed", width=420
    )
    t, blocks = space.t, sections[shown].blocks(analysis)
    for number, block in enumerate(blocks):
        key = f"results_table_{number}"
        match block:
            case Paragraph(text, role):
                st.markdown(f"{'- ' * (role == 'bullet')}{markdown(text, t)}")
            case ResultTable():
                show_table(block, t, titled=len(blocks) > 1, key=key)
            case Chart(plot, _):
                show_chart(charts.curve_chart(plot, t), key=key)
            case Map(dataset, build, _):
                show_map(dataset, build(), t, key=key, clickable=False)
    if not blocks:
        st.caption(t("results.empty_section"))
