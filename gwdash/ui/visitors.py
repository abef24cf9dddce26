"""Ties a workspace to a browser by a random cookie. The address holds nothing, so a copied link hands over no data."""

import json
from functools import cache

import streamlit as st

from gwdash.resources import ASSETS
from gwdash.texts import LANGUAGES, Language
from gwdash.ui.store import Store
from gwdash.ui.workspace import Workspace

_STORE = Store()


def workspace() -> Workspace:
    """This visitor's work."""
    if "workspace" not in st.session_state:
        brought, _, state = _cookie(_cookie_name()).partition(".")
        token, resumed = _STORE.resume(brought, take_over=state == "left")
        st.session_state["token"] = token
        st.session_state["workspace"] = resumed or Workspace(language=_first_language())
    found: Workspace = st.session_state["workspace"]
    return found


def remember() -> None:
    """Keep this tab's work for it to come back to."""
    space = workspace()
    if token := st.session_state.get("token"):
        _STORE.keep(token, space)


def tell_browser() -> None:
    """Streamlit can read a cookie but not set one."""
    tab = {"cookie": _cookie_name(), "token": st.session_state.get("token", ""), "language": workspace().language}
    with st.container(key="unseen"):
        st.html(f"<script>window.gwdashTab = {json.dumps(tab)};{_script()}</script>", unsafe_allow_javascript=True)


@cache
def _script() -> str:
    return (ASSETS / "tab.js").read_text(encoding="utf-8")


def _cookie_name() -> str:
    # Browsers share cookies between the ports of one host, and each server must keep its own.
    return f"gwdash_{st.get_option('server.port')}"


def _cookie(name: str) -> str:
    value = st.context.cookies.get(name)
    return value if isinstance(value, str) else ""


def _first_language() -> Language:
    locale = str(st.context.locale or "").lower().partition("-")[0]
    return next((language for language in LANGUAGES if language == locale), "id")
