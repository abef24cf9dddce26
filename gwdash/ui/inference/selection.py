"""Choosing predictors, with one click to use the result."""

from functools import partial

import streamlit as st

from gwdash.analysis.fitting.selection import rules_for, run_selection, with_chosen
from gwdash.analysis.report.selection import selection_outcome, selection_table
from gwdash.analysis.results.analysis import Baseline
from gwdash.analysis.results.evidence import SELECTION_METHODS, Selection
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.fitting import require_dataset
from gwdash.ui.inference.memory import Selected, remembered_selection
from gwdash.ui.inference.waiting import request
from gwdash.ui.revise import revise
from gwdash.ui.widgets import show_notice, show_table
from gwdash.ui.workspace import Workspace


def selection_panel(space: Workspace, settings: Settings, baseline: Baseline) -> None:
    t, design = space.t, baseline.design
    st.caption(t("inference.selection_help"))
    found = _ask(space, settings, design, remembered_selection(space))
    if found is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", key="selection_outcome"):
        show_notice(selection_outcome(found, design, space.labels), t)
        if found.chosen and set(found.chosen) != set(settings.predictors):
            chosen = (with_chosen(found, design, settings),)
            st.button(t("inference.use_chosen"), type="primary", on_click=space.use_settings, args=chosen)
        elif set(settings.predictors) != set(found.offered.predictors):
            offered = {name: getattr(found.offered, name) for name in ("predictors", "categorical")}
            st.button(t("inference.use_offered"), on_click=partial(revise, space, **offered))
    show_table(selection_table(found, design, space.labels, with_outcome=False), t, key="selection_steps")


def _ask(space: Workspace, settings: Settings, design: Design, last: Selection | None) -> Selection | None:
    """The last selection if it is the one asked for, or else a new one once it is ready."""
    shown = (last.method, last.rule, last.held) if last else ("stepwise", "aicc", False)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        methods = {name: space.t.sentence(Message(f"inference.method_{name}")) for name in SELECTION_METHODS}
        method = controls.segments(Message("inference.method"), methods, key="selection_method", value=shown[0])
        rules = {name: Message(f"inference.rule_{name}") for name in rules_for(design, settings)}
        rule = controls.segments(Message("inference.rule"), rules, key="selection_rule", value=shown[1])
        holding = {False: Message("inference.searched"), True: Message("inference.held")}
        held = controls.segments(Message("table.bandwidth"), holding, key="selection_held", value=shown[2])
    if last and (method, rule, held) == shown:
        return last
    count = len(settings.predictors)
    found = request(
        space,
        "selection",
        (settings.key("fit"), settings.alpha, method, rule, held),
        lambda progress: run_selection(design, settings, method=method, rule=rule, held=held, progress=progress),
        searches=2 if held else count * (count + 1) // 2,
        rows=len(design),
    )
    if found:
        space.drafts[Selected] = Selected(require_dataset(space).digest, found)
    return found
