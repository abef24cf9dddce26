"""What a page shows when it cannot go on: a message, never a traceback."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from gwdash.texts import Message, UserError
from gwdash.ui.routes import link_to
from gwdash.ui.visitors import workspace

_LOG = logging.getLogger("gwdash")


class NotYet(Exception):
    """Ends a page early. With no arguments, the page has already said why."""

    def __init__(self, reason: Message | None = None, page: str | None = None) -> None:
        super().__init__()
        self.reason, self.page = reason, page


@contextmanager
def guarded() -> Iterator[None]:
    """Every page runs inside this. Around one panel, it lets the rest of the page outlive a failure there."""
    t = workspace().t
    try:
        yield
    except NotYet as early:
        if early.reason:
            st.info(t.markdown(early.reason), icon=":material/signpost:")
        if early.page:
            with st.container(key="go_first"):
                link_to(early.page, t, Message("shell.go_to", page=Message(f"shell.{early.page}")))
    except UserError as error:
        st.error(t.markdown(error.message), icon=":material/error:")
    except MemoryError:
        st.error(t("shell.out_of_memory"), icon=":material/error:")
    except Exception:
        _LOG.exception("A page failed")
        st.error(t("shell.unexpected"), icon=":material/bug_report:")
