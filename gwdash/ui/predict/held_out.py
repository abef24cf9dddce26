"""The local model's error on hidden areas, beside the global model's."""

import streamlit as st

from gwdash.analysis.fitting.prediction.held_out import cross_validate, usual_blocks
from gwdash.analysis.report import predictions as words
from gwdash.analysis.report.time_tables import last_period_summary, last_period_tables
from gwdash.analysis.results.analysis import Analysis
from gwdash.maps.predictions import held_out_layer
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.jobs import run_job
from gwdash.ui.map_view import show_map
from gwdash.ui.predict.common import keep
from gwdash.ui.widgets import show_notice, show_table
from gwdash.ui.workspace import Workspace


def held_out_panel(space: Workspace, analysis: Analysis) -> None:
    t, held_out = space.t, analysis.held_out
    if "block_cv" not in analysis.settings.kind.work:
        show_notice(last_period_summary(analysis), t)
        for table in last_period_tables(analysis):
            show_table(table, t, key="last_period_table")
        return
    st.caption(t("predict.held_out_help"))
    usual = held_out.blocks if held_out else usual_blocks(analysis.design)
    blocks = controls.number(Message("predict.blocks"), key="blocks", value=usual, step=1, width=170) or usual
    if held_out is None or held_out.blocks != blocks:
        held_out = run_job(
            "held_out",
            (analysis.local, blocks),
            lambda progress: cross_validate(analysis, blocks, progress),
            Message("predict.validating"),
            button=Message("predict.validate"),
        )
    if held_out:
        keep(space, analysis, held_out=held_out)
        show_notice(words.held_out_summary(analysis, held_out), t)
        show_table(words.held_out_table(analysis, held_out), t, key="held_out_table")
        show_map(analysis.dataset, held_out_layer(analysis, held_out), t, key="held_out_map", clickable=False)
