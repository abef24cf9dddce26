"""The controls that fix, bound or make global each term's bandwidth."""

import math
from dataclasses import replace
from typing import Literal, get_args

import streamlit as st

from gwdash.analysis.spec.design import Design, Term
from gwdash.analysis.spec.settings import Settings, TermBandwidth
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.bandwidth.choices import bandwidth_input, half_of_data
from gwdash.ui.revise import revise
from gwdash.ui.workspace import Workspace

TermMode = Literal["search", "bounded", "fixed", "global"]


def terms_panel(space: Workspace, settings: Settings, design: Design) -> None:
    with st.expander(space.t("scales.terms"), icon=":material/stacked_line_chart:", key="term_bandwidths"):
        st.caption(space.t("scales.terms_help"))
        for number, term in enumerate(design.terms):
            with st.container(horizontal=True, vertical_alignment="bottom"):
                _term_row(space, settings, design, term, f"term_{number}")


def _term_row(space: Workspace, settings: Settings, design: Design, term: Term, key: str) -> None:
    kind, asked = settings.bandwidth_type, _asked_of(settings, term)

    def use(new: TermBandwidth) -> None:
        now = space.settings or settings
        all_asked = [new if other == term else _asked_of(now, other) for other in design.terms]
        revise(space, global_predictors=(), term_bandwidths=tuple(one for one in all_asked if _mode(one) != "search"))

    def choose(mode: TermMode) -> None:
        half = half_of_data(kind, design)
        lowest = max(half // 2, 2) if kind == "neighbours" else half / 2
        values = {"search": (), "bounded": (None, lowest, half), "fixed": (half,), "global": (math.inf,)}[mode]
        use(TermBandwidth(term.name, *values))

    modes = {mode: Message(f"scales.mode_{mode}") for mode in get_args(TermMode)}
    controls.segments(space.labels.term(term), modes, key=key, value=_mode(asked), on_change=choose)
    for name in ("fixed", "lowest", "highest"):
        if (value := getattr(asked, name)) is not None and math.isfinite(value):
            label = Message(f"scales.in_{kind}", unit=Message(f"model.unit_{design.distance_unit}"))
            bandwidth_input(
                label if name == "fixed" else Message("scales.about", name=Message(f"scales.{name}"), text=label),
                f"{key}_{name}",
                kind,
                value,
                design,
                lambda new, name=name: use(replace(asked, **{name: new})),  # type: ignore[misc]
            )


def _asked_of(settings: Settings, term: Term) -> TermBandwidth:
    unstated = TermBandwidth(term.name, math.inf if term.variable in settings.global_predictors else None)
    return next((asked for asked in settings.term_bandwidths if asked.term == term.name), unstated)


def _mode(asked: TermBandwidth) -> TermMode:
    if asked.fixed is not None:
        return "global" if math.isinf(asked.fixed) else "fixed"
    return "search" if asked.lowest is None and asked.highest is None else "bounded"
