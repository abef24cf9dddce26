"""The frame around every page: navigation, language, the address's parameters and the next step."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import streamlit as st

from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.dataset.reducing import shape_of
from gwdash.project import read_project
from gwdash.resources import ASSETS
from gwdash.texts import LANGUAGES, Language, Message, Translator
from gwdash.ui import address, controls, keeping
from gwdash.ui.callbacks import wait_for_callbacks
from gwdash.ui.guard import guarded, noting_good_state, say_what_happened
from gwdash.ui.routes import ROUTES, Route, go_to, link_to, offered, viewed_project
from gwdash.ui.visitors import remember, tell_browser, workspace
from gwdash.ui.widgets import markdown
from gwdash.ui.workspace import Workspace

_STYLES = ASSETS / "styles"
_SIDEBAR_PIXELS = 232


def route() -> None:
    """All of app.py."""
    wait_for_callbacks()
    space = workspace()
    _follow_language(space)
    current = st.navigation(_pages(space), position="hidden")
    st.set_page_config(
        f"{current.title} · gwdash", str(_STYLES / "mark.svg"), layout="wide", initial_sidebar_state=_SIDEBAR_PIXELS
    )
    # Before the side bar, which shows what is open, and which a visitor who is sent on to another page never sees.
    with guarded():
        keeping.recover(space)
        _open_what_is_asked(space, current.url_path)
    st.logo(str(_STYLES / "logo.svg"), size="large", icon_image=str(_STYLES / "mark.svg"))
    st.html(_STYLES / "app.css")
    st.html(_STYLES / "figures.css")
    st.html(f'<style>:root {{ --gw-search: "{space.t("workspace.search_typed")}"; }}</style>')
    remember()
    kept = keeping.study_folder()
    keeping.save(space, kept)
    with st.sidebar:
        tell_browser(keeping.bookmark(space), keeps=kept is not None)
        _menu(current.url_path or offered()[0].name, space.t)
        _sidebar(space)
    st.session_state["routed"] = True
    try:
        with noting_good_state(space), guarded():
            current.run()
    finally:
        keeping.save(space, kept)
    address.write(space, current.url_path)
    say_what_happened(space)
    with st.sidebar:
        keeping.show_state(space)


def page(name: str, render: Callable[[Workspace], bool | None]) -> None:
    """All of a script in pages/. `render` returns False while the visitor is not ready for the next step."""
    if not st.session_state.pop("routed", False):
        # Until st.navigation has been called once, a fresh server runs a linked page without app.py.
        route()
        return
    space = workspace()
    if render(space) is not False:
        _next_step(ROUTES[name], space)


def _pages(space: Workspace) -> list[st.Page]:
    """With no icons: Streamlit would fetch the open page's icon from the internet, for the browser's tab."""
    first, *others = offered()
    return [
        st.Page(first.script, title=space.t(first.title), url_path="start", default=True),
        # The first page's address is the root. It also answers to its name, and to those of pages not offered.
        *(
            st.Page(lambda: go_to(first.name), title=space.t(first.title), url_path=each.name)
            for each in ROUTES.values()
            if each not in others
        ),
        *(st.Page(each.script, title=space.t(each.title), url_path=each.name) for each in others),
    ]


def _menu(current: str, t: Translator) -> None:
    section = None
    with st.container(key="menu", gap=None):
        for each in offered():
            if viewed_project() and each.name == "results" and not workspace().has_model:
                continue
            if each.section != section and not viewed_project():
                section = each.section
                st.caption(t(f"shell.section_{section}"))
            icon = ":material/map:" if viewed_project() and each.section == "analyse" else each.icon
            with st.container(key="menu_current" if each.name == current else f"menu_{each.name}"):
                st.page_link(each.script, label=t(each.title), icon=icon, width="stretch")


def _follow_language(space: Workspace) -> None:
    asked = st.query_params.pop("lang", None)
    space.language = next((language for language in LANGUAGES if language == asked), space.language)


def _open_what_is_asked(space: Workspace, page: str) -> None:
    """The project that the server was started on, or else what the address names."""
    if path := viewed_project():
        if space.dataset is None:
            space.open_analysis(_read_project(path))
    else:
        address.follow(space, page)


@cache
def _read_project(path: str) -> AnyStudy:
    return read_project(Path(path))


def _sidebar(space: Workspace) -> None:
    t = space.t

    def set_language(language: Language) -> None:
        space.language = language

    controls.segments(
        Message("shell.language"),
        {language: name.removeprefix("Bahasa ") for language, name in LANGUAGES.items()},
        key="language",
        value=space.language,
        on_change=set_language,
        label_visibility="collapsed",
        width="stretch",
    )
    if viewed_project():
        st.caption(t("shell.read_only"))
    elif space.dataset is not None:
        title = markdown(space.labels.title or space.dataset.title, t)
        size, timeline = Message("shell.rows", count=len(space.dataset)), space.dataset.timeline
        if timeline:
            size = shape_of(len(timeline.place_names), len(timeline.labels), timeline.unit)
        st.caption(f"**{title}**  \n{t(size)}")
        if (other := space.set_aside) and other.dataset is not None:
            label = t.markdown("data.go_back", title=other.labels.title or other.dataset.title)
            label = t("shell.take_back") if space.example else label
            st.button(label, key="take_back", icon=":material/undo:", on_click=space.take_back)
        with st.popover(t("shell.clear"), type="tertiary", icon=":material/delete:"):
            area = "saved" if keeping.study_folder() and not space.slot.failure else "shell"
            st.caption(t(f"{area}.clear_help"))
            st.button(t(f"{area}.clear_confirm"), key="clear", on_click=space.clear)


def _next_step(current: Route, space: Workspace) -> None:
    following = ROUTES.get(current.leads_to or "")
    if following not in offered() or following is None or space.dataset is None:
        return
    with st.container(key="next_step", horizontal=True, vertical_alignment="center"):
        st.caption(space.t(f"shell.{following.name}_lead"))
        link_to(following.name, space.t, Message("shell.next", page=following.title))
