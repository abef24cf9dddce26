"""The tests before the local fit, and after it."""

from dataclasses import replace
from typing import Any

import streamlit as st

from gwdash.analysis.report import check_tables
from gwdash.analysis.report.hypotheses import is_warning
from gwdash.analysis.report.table import ResultTable
from gwdash.analysis.results.analysis import Analysis, Baseline
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Message, Translator
from gwdash.ui import controls
from gwdash.ui.revise import named, setting
from gwdash.ui.routes import viewed_project
from gwdash.ui.widgets import markdown, section, show_table
from gwdash.ui.workspace import Workspace


def before_panel(space: Workspace, settings: Settings, baseline: Baseline) -> None:
    t = space.t
    st.caption(t("inference.before_help"))
    show_tests(check_tables.spatial_tests_table(baseline, settings), t, key="spatial_tests")
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        weights = named("moran_weights", t)
        tied: dict[str, Any] = setting(space, "moran_weights") | {"key": "tests_moran_weights"}
        controls.segments(Message("setting.moran_weights"), weights, **tied)
        _classical_switch(space, settings)
    collinearity, measures = st.columns([3, 2], gap="medium")
    with collinearity:
        show_tests(check_tables.collinearity_table(baseline, space.labels), t, key="collinearity")
    if len(table := check_tables.measures_table(baseline)):
        with measures:
            show_table(table, t, key="global_measures")


def after_panel(space: Workspace, analysis: Analysis) -> None:
    t = space.t
    section(Message("test.local_title"), t, Message("inference.after_help"))
    show_tests(check_tables.local_tests_table(analysis), t, key="local_tests", titled=False)
    if not viewed_project():
        _classical_switch(space, analysis.settings)
    for key, table in (
        ("local_measures", check_tables.measures_table(analysis.baseline, analysis.checks)),
        ("local_collinearity", check_tables.local_measures_table(analysis)),
    ):
        if len(table):
            show_table(table, t, key=key)


def _classical_switch(space: Workspace, settings: Settings) -> None:
    if not settings.traits.least_squares:
        tied: dict[str, Any] = setting(space, "classical_tests") | {"key": "tests_classical"}
        controls.toggle(Message("inference.classical"), **tied)


def show_tests(table: ResultTable, t: Translator, *, key: str, titled: bool = True) -> None:
    """Warnings stand out from the other notes. A table with no rows leaves only its reasons."""
    if not len(table):
        for note in table.notes:
            st.info(markdown(note, t), icon=":material/info:")
        return
    plain = replace(table, notes=tuple(note for note in table.notes if not is_warning(note)))
    show_table(plain, t, key=key, titled=titled)
    for note in filter(is_warning, table.notes):
        st.warning(markdown(note, t))
