"""The pages and their order."""

import os
from dataclasses import dataclass

import streamlit as st

from gwdash.texts import Message, Translator


@dataclass(frozen=True)
class Route:
    name: str
    section: str
    icon: str
    leads_to: str | None = None

    @property
    def script(self) -> str:
        return f"pages/{self.name}.py"

    @property
    def title(self) -> Message:
        return Message(f"shell.{self.name}")


ROUTES = {
    route.name: route
    for route in (
        Route("data", "analyse", ":material/counter_1:", "explore"),
        Route("explore", "analyse", ":material/counter_2:", "model"),
        Route("model", "analyse", ":material/counter_3:", "bandwidth"),
        Route("bandwidth", "analyse", ":material/counter_4:", "results"),
        Route("results", "analyse", ":material/counter_5:", "briefing"),
        Route("predict", "use", ":material/trending_up:", "briefing"),
        Route("briefing", "use", ":material/campaign:", "export"),
        Route("export", "use", ":material/download:"),
        Route("learn", "teach", ":material/school:"),
    )
}
_READ_ONLY = ("briefing", "results")


def viewed_project() -> str | None:
    """The path of the project that `gwdash serve --view` shows."""
    return os.environ.get("GWDASH_VIEW") or None


def offered() -> list[Route]:
    names = _READ_ONLY if viewed_project() else ROUTES
    return [ROUTES[name] for name in names]


def go_to(name: str) -> None:
    st.switch_page(ROUTES[name].script)


def link_to(name: str, t: Translator, label: Message | None = None) -> None:
    route = ROUTES[name]
    if route in offered():
        text = t.markdown(label or route.title)
        st.page_link(route.script, label=text, icon=":material/arrow_forward:", icon_position="right")
