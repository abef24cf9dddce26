"""Charts, the small menu in the corner of every map and chart, and the choices that all downloads share."""

from functools import cache
from typing import Any, Literal

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from gwdash.resources import ASSETS
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.visitors import workspace

Size = Literal["page", "column", "slide"]

_WIDTH = 350
_SIZES: tuple[Size, ...] = ("page", "column", "slide")
# The tool bar's words are English only, and one of its buttons leads to a web site.
_CONFIG = {"displayModeBar": False, "showTips": False}


def show_chart(figure: go.Figure, *, key: str) -> None:
    with figure_frame(key):
        st.plotly_chart(figure, key=key, theme=None, config=_CONFIG)
        chart_menu(key)


def figure_frame(key: str) -> DeltaGenerator:
    """Holds a picture, and then its menu."""
    return st.container(key=f"figure_{key}", gap=None)


def opened_menu(key: str, *, adjusts: bool = False) -> DeltaGenerator | None:
    """Where to put the menu's contents, or None while it is closed."""
    label = workspace().t("publish.map_menu" if adjusts else "publish.download_menu")
    icon = ":material/tune:" if adjusts else ":material/download:"
    with st.container(key=f"corner_{key}", width="content"):
        menu = st.popover(label, icon=icon, key=f"menu_of_{key}", on_change="rerun")
    return menu.container(width=_WIDTH, gap="xsmall") if menu.open else None


def size_choice(key: str) -> Size:
    """The last choice holds for every picture, and so does that of `grey_choice`."""
    names = {size: Message(f"publish.size_{size}") for size in _SIZES}
    return controls.segments(Message("publish.size"), names, **_shared(key, "size", "page"), width="stretch")


def grey_choice(key: str) -> bool:
    return controls.toggle(Message("publish.grey"), **_shared(key, "grey", False))


def chart_menu(key: str) -> None:
    """The browser makes the file, from the chart as it stands there."""
    if (menu := opened_menu(key)) is None:
        return
    with menu:
        size = size_choice(key)
        with st.container(horizontal=True, vertical_alignment="center"):
            data = {"key": key, "size": size, "grey": grey_choice(key), "failed": workspace().t("publish.not_drawn")}
            buttons = st.components.v2.component(
                "save_chart", html="<div id=buttons></div>", css=_source("save_chart.css"), js=_source("save_chart.js")
            )
            buttons(key=f"save_{key}", data=data)


def _shared(key: str, name: str, default: object) -> dict[str, Any]:
    choices, kept = workspace().choices, f"download.{name}"
    return {
        "key": f"{key}.{name}",
        "value": choices.get(kept, default),
        "on_change": lambda new: choices.update({kept: new}),
    }


@cache
def _source(name: str) -> str:
    return (ASSETS / "styles" / name).read_text(encoding="utf-8")
