"""Is a local model needed?"""

from dataclasses import replace

import streamlit as st

from gwdash.analysis.fitting.bootstrap import USUAL_DRAWS, bootstrap_key, run_bootstrap
from gwdash.analysis.report.bootstrap import bootstrap_table
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.evidence import Bootstrap
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.inference.tests import show_tests
from gwdash.ui.inference.waiting import request
from gwdash.ui.routes import viewed_project
from gwdash.ui.widgets import section
from gwdash.ui.workspace import Workspace

_DRAWS = (39, 99, USUAL_DRAWS, 999)


def bootstrap_panel(space: Workspace, analysis: Analysis) -> None:
    section(Message("inference.bootstrap_title"), space.t, Message("inference.bootstrap_help"))
    if not viewed_project() and (found := _ask(space, analysis)):
        space.last_analysis = replace(analysis, bootstrap=found)
        st.rerun()  # the verdict above reads it
    if analysis.bootstrap:
        show_tests(bootstrap_table(analysis), space.t, key="bootstrap_tests", titled=False)
    elif viewed_project():
        st.info(space.t("inference.not_run"), icon=":material/info:")


def _ask(space: Workspace, analysis: Analysis) -> Bootstrap | None:
    """A new result, once the visitor has asked for one and it is ready."""
    last = analysis.bootstrap
    shown = (len(last.overall.draws), last.seed, bool(last.terms)) if last else (USUAL_DRAWS, 0, False)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        counts = {count: str(count) for count in sorted({*_DRAWS, shown[0]})}
        draws = controls.segments(Message("test.draws"), counts, key="bootstrap_draws", value=shown[0])
        seed = controls.number(
            Message("inference.seed"),
            key="bootstrap_seed",
            value=shown[1],
            min_value=0,
            step=1,
            width=150,
            help=Message("inference.seed_help"),
        )
        each_term = controls.toggle(Message("inference.each_term"), key="bootstrap_terms", value=shown[2])
    if last and (draws, seed, each_term) == shown:
        return None
    return request(
        space,
        "bootstrap",
        (bootstrap_key(analysis.settings), draws, seed, each_term),
        lambda progress: run_bootstrap(analysis, draws=draws, seed=seed, each_term=each_term, progress=progress),
        searches=draws * (1 + each_term * len(analysis.design.terms)),
        rows=len(analysis.design),
    )
