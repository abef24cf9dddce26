"""Change some predictors, and map the expected difference."""

from dataclasses import dataclass, replace
from functools import partial
from typing import get_args

import streamlit as st

from gwdash.analysis.fitting.prediction.scenario import changeable, possible_range
from gwdash.analysis.report import predictions as words
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.predictions import Change, ChangeKind, Scenario
from gwdash.maps.predictions import scenario_layer
from gwdash.texts import Message, UserError
from gwdash.ui import controls
from gwdash.ui.map_view import show_map
from gwdash.ui.period_picker import slide_to, slider_period
from gwdash.ui.predict.common import csv_button, keep
from gwdash.ui.predict.memory import scenario_of
from gwdash.ui.widgets import show_notices, show_table
from gwdash.ui.workspace import Workspace


@dataclass
class _Changes:
    changes: tuple[Change, ...] | None = None
    """None until the visitor has chosen; a reopened project then shows its own."""
    included: tuple[Change, ...] = ()
    """The changes that the visitor put in the report. They go in again when the model changes."""


def scenario_panel(space: Workspace, analysis: Analysis) -> None:
    t, possible, draft = space.t, changeable(analysis), space.draft(_Changes)
    if not possible:
        st.info(t.markdown("predict.nothing_changeable"), icon=":material/signpost:")
        return
    saved = analysis.scenario.changes if analysis.scenario else ()
    changes = tuple(one for one in (saved if draft.changes is None else draft.changes) if one.variable in possible)
    side, picture = st.columns([2, 3], gap="medium")
    with side, st.container(border=True):
        _controls(space, analysis, changes, draft)
    if changes != saved:
        analysis = keep(space, analysis, scenario=None)
    with picture:
        if not changes:
            st.info(t.markdown("predict.choose_first"), icon=":material/signpost:")
            return
        if not (scenario := analysis.scenario or _attempt(space, analysis, changes)):
            return
        if changes == draft.included:
            analysis = keep(space, analysis, scenario=scenario)
        layer, period = scenario_layer(analysis, scenario), slider_period(space, analysis.latest_period)
        show_map(
            analysis.dataset,
            layer,
            t,
            key="scenario_map",
            selected=space.place,
            height=440,
            on_click=space.choose_place,
            period=period,
            on_period=partial(slide_to, space),
        )
    with side:
        show_notices(words.scenario_notices(analysis, scenario, period), t)
        controls.toggle(
            Message("predict.include"),
            key="scenario_included",
            value=analysis.scenario is not None,
            on_change=lambda included: _include(space, analysis, draft, changes, scenario if included else None),
        )
    show_table(words.scenario_table(analysis, scenario), t, key="scenario_table")
    csv_button(lambda: words.scenario_frame(analysis, scenario), "scenario", t)


def _attempt(space: Workspace, analysis: Analysis, changes: tuple[Change, ...]) -> Scenario | None:
    try:
        return scenario_of(analysis, changes)
    except UserError as error:
        st.error(space.t.markdown(error.message), icon=":material/error:")
        return None


def _include(
    space: Workspace, analysis: Analysis, draft: _Changes, changes: tuple[Change, ...], scenario: Scenario | None
) -> None:
    draft.changes, draft.included = changes, changes if scenario else ()
    keep(space, analysis, scenario=scenario)


def _controls(space: Workspace, analysis: Analysis, changes: tuple[Change, ...], draft: _Changes) -> None:
    known = {change.variable: change for change in changes}

    def choose(names: tuple[str, ...]) -> None:
        draft.changes = tuple(known.get(name) or _first_change(analysis, name) for name in names)

    def alter(change: Change) -> None:
        draft.changes = tuple((known | {change.variable: change}).values())

    options = {name: analysis.labels.variable(name) for name in changeable(analysis)}
    controls.several(Message("predict.which"), options, key="scenario_variables", value=list(known), on_change=choose)
    kinds = {kind: Message(f"predict.kind_{kind}") for kind in get_args(ChangeKind)}
    for number, change in enumerate(changes):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            controls.segments(
                options[change.variable],
                kinds,
                key=f"scenario_kind_{number}",
                value=change.kind,
                on_change=lambda kind, name=change.variable: alter(_first_change(analysis, name, kind)),  # type: ignore[misc]
            )
            controls.number(
                Message("predict.value" if change.kind == "set" else "predict.amount"),
                key=f"scenario_amount_{number}",
                value=float(change.amount),
                on_change=lambda new, old=change: alter(replace(old, amount=new or 0.0)),  # type: ignore[misc]
                step=1.0,
                format="%g",
                width=130,
            )


def _first_change(analysis: Analysis, name: str, kind: ChangeKind | None = None) -> Change:
    """Modest, and possible: down by a tenth or by about half a deviation, or to the median."""
    values = analysis.dataset.frame[name].iloc[analysis.design.rows]
    step, (low, high) = float(f"{values.std() / 2:.1g}"), possible_range(analysis, name)
    can_fall = values.min() - step >= low
    step = -step if can_fall else step if values.max() + step <= high else 0.0
    amounts = {"add": step, "percent": -10.0, "set": float(f"{values.median():.4g}")}
    kind = kind or ("add" if can_fall else "percent")
    return Change(name, amounts[kind], kind)
