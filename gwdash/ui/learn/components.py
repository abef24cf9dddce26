"""Two small components that let a lesson follow the pointer. Streamlit's own slider reports only when it is let go."""

import math
from collections.abc import Sequence
from functools import cache

import streamlit as st

from gwdash.learn.sketch import Sketch
from gwdash.resources import ASSETS
from gwdash.ui.figures import chart_menu, figure_frame
from gwdash.ui.workspace import Workspace

_SLIDER = '<label><span></span><output></output><input type="range" min="0"></label>'
_SHOW_SKETCH = """export default ({ data, parentElement }) => {
    const box = parentElement.querySelector("#box");
    box.style.height = `${data.height}px`;
    box.innerHTML = data.markup;
}"""


@cache
def _source(name: str) -> str:
    return (ASSETS / "styles" / name).read_text(encoding="utf-8")


def show_sketch(sketch: Sketch, *, key: str, height: int) -> None:
    view = st.components.v2.component("sketch", html="<div id=box></div>", css=_source("sketch.css"), js=_SHOW_SKETCH)
    with figure_frame(key):
        view(key=key, data={"markup": sketch.markup(), "height": height}, height=height)
        chart_menu(key)


def bandwidth_slider(space: Workspace, bandwidths: Sequence[float], *, key: str, start: float) -> float:
    """One of `bandwidths`: the nearest to the bandwidth last chosen under `key`, or to `start`."""
    t, component = space.t, f"{key}.slider"

    def moved() -> None:
        index = (st.session_state[component].get("moved") or {}).get("index")
        if isinstance(index, int) and 0 <= index < len(bandwidths):
            space.choices[key] = bandwidths[index]

    wanted = space.choices.get(key, start)
    index = min(range(len(bandwidths)), key=lambda at: abs(1 / bandwidths[at] - 1 / wanted))
    names = [t("learn.global") if math.isinf(step) else t("learn.neighbours", count=step) for step in bandwidths]
    slider = st.components.v2.component(
        "bandwidth_slider", html=_SLIDER, css=_source("live_slider.css"), js=_source("live_slider.js")
    )
    data = {"label": t("table.bandwidth"), "names": names, "index": index, "grid": f"{key} {bandwidths}"}
    slider(key=component, data=data, on_moved_change=moved)
    return bandwidths[index]
