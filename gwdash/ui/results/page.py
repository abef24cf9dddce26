"""The answer and the verdict, then the maps, tables and tests of the local model."""

import streamlit as st

from gwdash import charts
from gwdash.analysis.report import model_tables
from gwdash.analysis.report.check_tables import slope_table
from gwdash.analysis.report.describe import describe
from gwdash.analysis.report.evidence import evidence_table
from gwdash.analysis.report.scales import held_tables
from gwdash.analysis.report.time_tables import drift_table
from gwdash.analysis.results.analysis import Analysis
from gwdash.charts.variables import qq_chart
from gwdash.exports import local_csv
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.concluding import await_conclusion
from gwdash.ui.figures import show_chart
from gwdash.ui.fitting import require_analysis
from gwdash.ui.guard import guarded
from gwdash.ui.inference.bootstrap import bootstrap_panel
from gwdash.ui.inference.comparison import comparison_panel
from gwdash.ui.inference.tests import after_panel, show_tests
from gwdash.ui.results.answer import conclusion_view, show_answer
from gwdash.ui.results.maps import map_view, predictors_view
from gwdash.ui.results.sections import section_view
from gwdash.ui.results.verdict import show_verdict, study_actions
from gwdash.ui.revise import offered, revise, setting
from gwdash.ui.routes import viewed_project
from gwdash.ui.widgets import section, show_table, stabilised_badge
from gwdash.ui.workspace import Workspace

_USUAL_ALPHAS = (0.01, 0.05, 0.1)


def render(space: Workspace) -> None:
    t = space.t
    with st.container(gap="xxsmall"):
        heading = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="results_heading")
        heading.title(t("shell.results"), anchor=False, width="content")
        subheading = st.empty()
    analysis = require_analysis(space)
    subheading.caption(t.markdown(describe(analysis)))
    with heading:
        stabilised_badge(analysis.settings, t)
        st.space("stretch")
        study_actions(space, analysis)
    with st.container(key="verdict", gap=None):
        answer = st.container(key="answer", gap=None)
        if analysis.conclusion:
            with answer:
                show_answer(space, analysis, analysis.conclusion)
        show_verdict(space, analysis)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="results_bar"):
        view = controls.tabs({name: Message(f"results.tab_{name}") for name in VIEWS}, key="results_view")
        _significance(space, analysis)
        st.download_button(
            "CSV",
            lambda: local_csv(analysis, t),
            "local.csv",
            "text/csv",
            key="local_csv",
            help=t("results.csv_help"),
            icon=":material/download:",
            on_click="ignore",
        )
    with guarded():
        VIEWS[view](space, analysis)
    with answer:
        await_conclusion(space, analysis)


def _significance(space: Workspace, analysis: Analysis) -> None:
    t, settings = space.t, analysis.settings
    correction = Message(f"results.correction_{settings.correction}")
    label = t("results.significance", alpha=settings.alpha, correction=correction)
    if viewed_project():  # a reader sees the findings as they were published
        st.caption(label, width="content")
        return
    with st.popover(label, key="significance"):
        levels = {alpha: t.number(alpha) for alpha in sorted({*_USUAL_ALPHAS, settings.alpha})}
        controls.segments(Message("results.alpha"), levels, **setting(space, "alpha"))
        controls.number(
            Message("results.other_alpha"),
            min_value=0.0,
            max_value=1.0,
            step=0.005,
            format="%g",
            key="other_alpha",
            value=settings.alpha,
            on_change=lambda new: revise(space, alpha=new),
        )
        corrections = offered("correction", settings, t)
        controls.radio(Message("results.correction"), corrections, **setting(space, "correction"))
        st.caption(t("results.significance_help"), width=330)


def _global_against_local(space: Workspace, analysis: Analysis) -> None:
    t = space.t
    chart, fit = st.columns([3, 2], gap="medium")
    with chart:
        section(Message("results.coefficients"), t, Message("results.coefficients_help"))
        show_chart(charts.global_local_chart(analysis, t), key="global_local")
    with fit:
        show_table(model_tables.fit_table(analysis), t)
    for table in (*held_tables(analysis), model_tables.spread_table(analysis)):
        show_table(table, t)
    if viewed_project() and "comparison" in analysis.settings.kind.work:  # which has no Bandwidth page
        comparison_panel(space, analysis)


def _tests(space: Workspace, analysis: Analysis) -> None:
    t = space.t
    if len(table := evidence_table(analysis)):
        show_table(table, t, key="evidence")
    section(Message("checks.slopes_title"), t, Message("checks.slopes_help"))
    show_tests(slope_table(analysis), t, key="slope_tests", titled=False)
    if analysis.settings.is_timed:
        show_tests(drift_table(analysis), t, key="drift_tests")
    else:
        bootstrap_panel(space, analysis)
    after_panel(space, analysis)
    if analysis.checks.get("lilliefors"):
        section(Message("checks.qq"), t, Message("checks.qq_help"))
        with st.container(width=560):
            show_chart(qq_chart(analysis.local.residuals, analysis.design.names, t), key="qq")


VIEWS = {
    "maps": map_view,
    "conclusion": conclusion_view,
    "predictors": predictors_view,
    "comparison": _global_against_local,
    "tests": _tests,
    "tables": section_view,
}
