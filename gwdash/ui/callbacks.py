"""Callbacks that run to their end.

A page that polls can carry a widget's new value in its own run, just before the widget's run arrives. Streamlit then
stops the callback where it next reads the session's state, never calls it again, and draws the page meanwhile. The file
or the choice would be lost.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from weakref import WeakValueDictionary

from streamlit.runtime.scriptrunner import get_script_run_ctx

_AT_WORK: WeakValueDictionary[str, threading.RLock] = WeakValueDictionary()
"""By session."""


def uninterrupted(callback: Callable[[], object]) -> Callable[[], None]:
    def whole() -> None:
        context = get_script_run_ctx()
        assert context is not None
        state = context.session_state
        may_stop = state._yield_callback
        object.__setattr__(state, "_yield_callback", lambda: None)  # its own __setattr__ would store a key
        try:
            with _lock(context.session_id):
                callback()
        finally:
            object.__setattr__(state, "_yield_callback", may_stop)

    return whole


def wait_for_callbacks() -> None:
    """Those of the run that this one has replaced."""
    if context := get_script_run_ctx():
        with _lock(context.session_id):
            pass


def _lock(session: str) -> threading.RLock:
    return _AT_WORK.setdefault(session, threading.RLock())
