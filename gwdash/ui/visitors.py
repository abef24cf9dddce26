"""Ties a workspace to a tab, and saved studies to a browser, by random keys that the address never holds."""

import json
import re
import secrets
from dataclasses import dataclass
from functools import cache

import streamlit as st

from gwdash.resources import ASSETS
from gwdash.texts import LANGUAGES, Language, Message
from gwdash.ui.server import BROWSER_COOKIE, BROWSER_KEY
from gwdash.ui.store import Store
from gwdash.ui.workspace import Workspace

_STORE = Store()
_RECONNECTING = re.compile(r"gwdash\.([\w.-]+)", re.ASCII)


@dataclass
class Tab:
    token: str = ""
    """Finds the tab's workspace in memory."""
    browser_key: str = ""
    """Finds the browser's studies on disk."""
    is_returning: bool = False
    """It was reloaded or reconnected, not newly opened."""
    bookmark: str = ""
    lost: str = ""
    """The bookmark that it brought, if its workspace is no longer in memory."""
    loss: Message | None = None
    """Why that work could not be reopened."""


def workspace() -> Workspace:
    """This visitor's work."""
    if "workspace" not in st.session_state:
        _arrive()
    found: Workspace = st.session_state["workspace"]
    return found


def tab() -> Tab:
    workspace()
    found: Tab = st.session_state.setdefault("tab", Tab())
    return found


def remember() -> None:
    """Keep this tab's work for it to come back to."""
    if token := tab().token:
        _STORE.keep(token, workspace())


def tell_browser(bookmark: str, *, keeps: bool) -> None:
    """Streamlit can read a cookie but not set one."""
    this, language = tab(), workspace().language
    this.bookmark = bookmark
    told = {
        "cookie": _cookie_name(),
        "note": f"{this.token}.{bookmark}.{language}",
        "language": language,
        "browser": f"{BROWSER_COOKIE}={this.browser_key}" if keeps else "",
    }
    with st.container(key="unseen"):
        st.html(f"<script>window.gwdashTab = {json.dumps(told)};{_script()}</script>", unsafe_allow_javascript=True)
        if this.token:
            st.button("↻", key="reconnected")  # for the script, which has no other way to ask for the page again


def _arrive() -> None:
    """A tab that reconnects says itself who it is. Only a page that is being loaded goes by the tabs' one cookie."""
    own = _RECONNECTING.search(st.context.headers.get("Sec-WebSocket-Protocol") or "")
    brought, bookmark, language, state, *_ = f"{own[1] if own else _cookie(_cookie_name())}...".split(".")
    is_returning, key = bool(own) or state == "left", _cookie(BROWSER_COOKIE)
    token, resumed = _STORE.resume(brought, take_over=is_returning)
    browser_key = key if BROWSER_KEY.fullmatch(key) else secrets.token_urlsafe(32)
    st.session_state["tab"] = Tab(token, browser_key, is_returning, lost="" if resumed else bookmark)
    st.session_state["workspace"] = resumed or Workspace(language=_first_language(language))


@cache
def _script() -> str:
    return (ASSETS / "tab.js").read_text(encoding="utf-8")


def _cookie_name() -> str:
    # Browsers share cookies between the ports of one host, and each server must keep its own.
    return f"gwdash_{st.get_option('server.port')}"


def _cookie(name: str) -> str:
    value = st.context.cookies.get(name)
    return value if isinstance(value, str) else ""


def _first_language(earlier: str) -> Language:
    wanted = earlier or str(st.context.locale or "").lower().partition("-")[0]
    return next((language for language in LANGUAGES if language == wanted), "id")
