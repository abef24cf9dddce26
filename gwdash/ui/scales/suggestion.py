"""Asks which predictors to hold global, and adopts the answer."""

from dataclasses import replace

import streamlit as st

from gwdash.analysis.fitting.suggestion import analyse_suggested
from gwdash.analysis.report.scales import suggestion_sentence, suggestion_tables
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.texts import Message
from gwdash.ui.jobs import run_job
from gwdash.ui.widgets import show_notice, show_table
from gwdash.ui.workspace import Workspace


def suggestion_panel(space: Workspace, dataset: Dataset, settings: Settings) -> None:
    t, unheld = space.t, replace(settings.searching(), global_predictors=(), criterion="aicc")
    found = run_job(
        "suggestion",
        (dataset.digest, unheld.key("fit")),
        lambda progress: analyse_suggested(dataset, unheld, progress),
        Message("scales.suggesting"),
        button=Message("scales.ask"),
    )
    if found is None:
        return
    suggested, held = replace(found, labels=space.labels), found.settings.global_predictors

    def adopt() -> None:
        space.use_settings(replace(unheld, global_predictors=held))
        space.last_analysis = suggested

    show_notice(suggestion_sentence(suggested), t)
    if set(held) != set(settings.global_predictors):
        st.button(t("scales.adopt"), key="adopt_suggestion", on_click=adopt)
    for table in suggestion_tables(suggested):
        show_table(table, t, titled=False, key="suggestion_table")
