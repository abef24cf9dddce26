"""The controls for the bandwidth: its type, and whether it is searched for or given."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
import streamlit as st

from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.rules import criterion_for, is_pooled_by_place
from gwdash.analysis.spec.settings import DECLARED, BandwidthType, Settings, choice_name
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.revise import offered, revise, setting
from gwdash.ui.workspace import Workspace

Mode = Literal["search", "given", "global"]

_KM_PER_DEGREE = 111.2


def bandwidth_controls(space: Workspace, settings: Settings, design: Design) -> None:
    t, per_location = space.t, settings.bandwidth_type == "per-location"
    types, criteria = (offered(name, settings, t) for name in ("bandwidth_type", "criterion"))
    is_settled = per_location or len(settings.kind.criteria) == 1 or is_pooled_by_place(design, settings)
    if is_settled:
        used = "cv" if per_location else criterion_for(design, settings)
        criteria = {used: choice_name("criterion", used)}
    with st.container(border=True, horizontal=True, gap="medium"):
        controls.select(
            Message("bandwidth.type"),
            types,
            help=Message("bandwidth.type_help"),
            width=250,
            **setting(space, "bandwidth_type"),
        )
        criterion = setting(space, "criterion")
        if is_settled:
            criterion["value"] = used
        controls.select(
            Message("bandwidth.criterion"),
            criteria,
            help=Message("bandwidth.criterion_help"),
            disabled=is_settled,
            width=190 if "place-cv" in criteria else 120,
            **criterion,
        )
        if "bandwidth" in settings.kind.options:
            _mode(space, settings, design)
        for name in ("time_bandwidth", "tau", "strength"):
            if DECLARED[name].applies(settings):
                _searched_unless_given(space, name)


def _searched_unless_given(space: Workspace, name: str) -> None:
    tied = setting(space, name)
    timeline = space.dataset.timeline if space.dataset is not None else None
    unit = Message(f"time.unit_{timeline.unit}") if timeline else ""
    if tied["value"] == math.inf:
        tied["value"] = None
    controls.number(
        Message("time.bandwidth_in", unit=unit) if name == "time_bandwidth" else Message(f"setting.{name}"),
        placeholder=space.t("bandwidth.searched"),
        help=Message(f"setting.{name}_help"),
        format="%g",
        step=1.0,
        width=190,
        **tied,
    )


def _mode(space: Workspace, settings: Settings, design: Design) -> None:
    current: Mode = "search" if settings.searches else "global" if settings.bandwidth == math.inf else "given"
    per_location = settings.bandwidth_type == "per-location"
    modes = ["search", "global"] if per_location and not settings.location_bandwidths else ["search", "given", "global"]

    def choose(mode: Mode) -> None:
        if mode == "search":
            space.use_settings(settings.searching())
        elif mode == "global":
            revise(space, bandwidth=math.inf)
        else:
            revise(space, bandwidth=None if per_location else _starting_value(space, settings, design))

    options = {mode: Message(f"bandwidth.mode_{mode}") for mode in modes}
    controls.segments(Message("bandwidth.mode"), options, key="bandwidth_mode", value=current, on_change=choose)
    if current == "given" and settings.bandwidth is not None:
        kind, unit = settings.bandwidth_type, Message(f"model.unit_{design.distance_unit}")
        label, key = Message(f"bandwidth.value_{kind}", unit=unit), f"bandwidth_{kind}"
        bandwidth_input(label, key, kind, settings.bandwidth, design, lambda new: revise(space, bandwidth=new))


def bandwidth_input(
    label: Message, key: str, kind: BandwidthType, value: float, design: Design, on_change: Callable[[float], None]
) -> None:
    """With no limits of its own: the analysis explains a value that it cannot use, in the visitor's language."""
    whole = kind == "neighbours"
    controls.number(
        label,
        key=key,
        value=int(value) if whole else float(value),
        on_change=lambda new: None if new is None else on_change(new),
        step=1 if whole else 0.05 if kind == "fraction" else 10.0 ** math.floor(math.log10(_extent(design) / 20)),
        format="%d" if whole else "%g",
        width=170,
    )


def _starting_value(space: Workspace, settings: Settings, design: Design) -> float:
    """The best local bandwidth if it is known, or else about half of the data."""
    last = space.last_analysis
    same_search = last and last.dataset is space.dataset and last.settings.key("search") == settings.key("search")
    if last and last.curve and same_search and math.isfinite(best := float(last.curve.best_local)):
        return best
    return half_of_data(settings.bandwidth_type, design)


def half_of_data(kind: BandwidthType, design: Design) -> float:
    halves = {
        "neighbours": max(2, design.place_count // 2),
        "fraction": 0.5,
        "distance": float(f"{_extent(design) / 2:.2g}"),
    }
    return halves[kind]


def _extent(design: Design) -> float:
    diagonal = float(np.hypot(*np.ptp(design.coords, axis=0))) or 1.0
    return diagonal * (_KM_PER_DEGREE if design.distance == "great-circle" else 1)
