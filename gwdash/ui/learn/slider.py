"""The bandwidth slider. Streamlit's own reports only when it is let go, and a lesson needs it while it is dragged."""

import math
from collections.abc import Sequence
from functools import cache

import streamlit as st

from gwdash.resources import ASSETS
from gwdash.ui.workspace import Workspace

_HTML = '<label><span></span><output></output><input type="range" min="0"></label>'


@cache
def _source(suffix: str) -> str:
    return (ASSETS / "styles" / f"live_slider.{suffix}").read_text(encoding="utf-8")


def bandwidth_slider(space: Workspace, rungs: Sequence[float], *, key: str, start: float) -> float:
    """One of `rungs`: the nearest to the bandwidth last chosen under `key`, or to `start`."""
    t, component = space.t, f"{key}.slider"

    def moved() -> None:
        index = (st.session_state[component].get("moved") or {}).get("index")
        if isinstance(index, int) and 0 <= index < len(rungs):
            space.choices[key] = rungs[index]

    wanted = space.choices.get(key, start)
    index = min(range(len(rungs)), key=lambda at: abs(1 / rungs[at] - 1 / wanted))
    names = [t("learn.global") if math.isinf(rung) else t("learn.neighbours", count=rung) for rung in rungs]
    slider = st.components.v2.component("bandwidth_slider", html=_HTML, css=_source("css"), js=_source("js"))
    data = {"label": t("table.bandwidth"), "names": names, "index": index, "ladder": f"{key} {rungs}"}
    slider(key=component, data=data, on_moved_change=moved)
    return rungs[index]
