"""Ties a workspace to a browser by a random cookie. The address holds nothing, so a copied link hands over no data."""

import streamlit as st

from gwdash.texts import LANGUAGES, Language
from gwdash.ui.store import Store
from gwdash.ui.workspace import Workspace

_STORE = Store()


def workspace() -> Workspace:
    """This visitor's work."""
    if "workspace" not in st.session_state:
        token, resumed = _STORE.resume(_cookie(_cookie_name()))
        st.session_state["token"] = token
        st.session_state["workspace"] = resumed or Workspace(language=_first_language())
    found: Workspace = st.session_state["workspace"]
    return found


def remember() -> None:
    """Make this tab's work the one that its browser comes back to."""
    space = workspace()
    if token := st.session_state.get("token"):
        _STORE.keep(token, space)


def tell_browser() -> None:
    """Streamlit can read a cookie but not set one. These last until the browser closes."""
    language = workspace().language
    secure = "(location.protocol === 'https:' ? '; Secure' : '')"
    script = f"""
        document.cookie = '{_cookie_name()}={st.session_state.get("token", "")}; Path=/; SameSite=Strict' + {secure};
        document.documentElement.lang = '{language}';
    """
    with st.container(key="unseen"):
        st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def _cookie_name() -> str:
    # Browsers share cookies between the ports of one host, and each server must keep its own.
    return f"gwdash_{st.get_option('server.port')}"


def _cookie(name: str) -> str | None:
    value = st.context.cookies.get(name)
    return value if isinstance(value, str) else None


def _first_language() -> Language:
    locale = str(st.context.locale or "").lower().partition("-")[0]
    return next((language for language in LANGUAGES if language == locale), "id")
