"""The model's variables and method, its global fit, and the tests to read before fitting locally."""

from dataclasses import replace

import streamlit as st

from gwdash.analysis.report.check_tables import global_tests_table
from gwdash.analysis.report.model_tables import global_table
from gwdash.analysis.report.time_tables import panel_tables
from gwdash.analysis.report.verdict import inputs
from gwdash.analysis.report.warnings import data_warnings
from gwdash.analysis.results.analysis import Baseline
from gwdash.analysis.spec.rules import check_structure
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.concluding import known_conclusion
from gwdash.ui.fitting import require_baseline, require_dataset, stabilise_button
from gwdash.ui.guard import guarded
from gwdash.ui.inference.selection import selection_panel
from gwdash.ui.inference.tests import before_panel, show_tests
from gwdash.ui.model.choices import advanced, method_card, variables_card
from gwdash.ui.results.verdict import finding_line
from gwdash.ui.scales.terms import terms_panel
from gwdash.ui.warnings import show_warnings
from gwdash.ui.widgets import page_header, show_notices, show_table, stabilised_badge
from gwdash.ui.workspace import Workspace


def render(space: Workspace) -> bool:
    t = space.t
    page_header("model", t)
    dataset, settings = require_dataset(space), space.settings
    variables, method = st.columns([4, 3])
    with variables.container(border=True, height="stretch"):
        variables_card(space, dataset)
    if settings is None or not settings.predictors:
        method.info(t.markdown("choose.then_predictors" if settings else "choose.first"), icon=":material/signpost:")
        return False
    with method.container(border=True, height="stretch"):
        method_card(space, settings)
    advanced(space, dataset, settings)
    baseline = require_baseline(space)
    if settings.kind.is_per_term:
        check_structure(baseline.design, replace(settings, term_bandwidths=()))
        terms_panel(space, settings, baseline.design)
    show_warnings(data_warnings(dataset), t)
    show_notices(baseline.design.notices, t)
    for number, finding in enumerate(inputs.judge(dataset, settings)):
        finding_line(space, finding, number)
    offered = [name for name in VIEWS if name != "selection" or "selection" in settings.kind.work]
    view = controls.tabs({name: Message(f"choose.tab_{name}") for name in offered}, key="model_view")
    with guarded():
        VIEWS[view](space, settings, baseline)
    return True


def _global_model(space: Workspace, settings: Settings, baseline: Baseline) -> None:
    t, fit = space.t, baseline.global_fit
    st.caption(t("choose.global_help", rows=len(baseline.design)))
    stabilised_badge(settings, t)
    if not fit.has_fit:
        st.warning(t.markdown("choose.global_unfitted", reason=Message(f"model.status_{fit.status}")))
        stabilise_button(space, settings)
    elif fit.caution:
        st.warning(t.markdown("results.place_fragile", reason=Message(f"verdict.caution_{fit.caution}")))
    conclusion = known_conclusion(space)
    show_table(global_table(baseline, settings, space.labels, conclusion), t, key="global_table")
    for number, table in enumerate(panel_tables(baseline, settings, space.labels, conclusion)):
        show_tests(table, t, key=f"panel_table_{number}")
    show_tests(global_tests_table(baseline, settings), t, key="global_tests")


VIEWS = {"global": _global_model, "tests": before_panel, "selection": selection_panel}
