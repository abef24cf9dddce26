"""What a page shows when it cannot go on: a message and a way back, never a traceback."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import streamlit as st

from gwdash.analysis.spec.rules import revised
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Message, UserError
from gwdash.ui.routes import link_to, viewed_project
from gwdash.ui.visitors import workspace
from gwdash.ui.workspace import Workspace

_LOG = logging.getLogger("gwdash")


class NotYet(Exception):
    """Ends a page early. With no arguments, the page has already said why."""

    def __init__(self, reason: Message | None = None, page: str | None = None) -> None:
        super().__init__()
        self.reason, self.page = reason, page


@contextmanager
def guarded() -> Iterator[None]:
    """Every page runs inside this. Around one panel, it lets the rest of the page outlive a failure there."""
    space = workspace()
    t = space.t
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
        _offer_way_back(space)
    except Exception:
        _LOG.exception("A page failed")
        st.error(t("shell.unexpected"), icon=":material/bug_report:")
        _offer_way_back(space)


@contextmanager
def noting_good_state(space: Workspace) -> Iterator[None]:
    """Around a whole page. If nothing in it fails, its state is one to come back to."""
    st.session_state["has_failed"] = False
    yield
    if not st.session_state["has_failed"]:
        space.note_good_state()


def say_what_happened(space: Workspace) -> None:
    for message in space.unsaid:
        st.toast(space.t.markdown(message), icon=":material/warning:", duration="long")
    space.unsaid = ()
    if space.turned_off:
        said = space.t.markdown("choose.turned_off", choices=space.turned_off)
        st.toast(said, icon=":material/toggle_off:", duration="long")
        space.turned_off = ()


def _offer_way_back(space: Workspace) -> None:
    """Once on a page. A study just reopened has no earlier state, but it has its last fit and its variables."""
    is_offered, st.session_state["has_failed"] = st.session_state.get("has_failed"), True
    if is_offered or viewed_project():
        return
    dataset, settings, last = space.dataset, space.settings, space.last_analysis
    button = partial(st.button, key="way_back", icon=":material/undo:", type="primary")
    if space.other_good_states():
        button(space.t("workspace.go_back"), on_click=space.go_back)
    elif last and dataset is not None and last.dataset.digest == dataset.digest and last.settings != settings:
        button(space.t("workspace.go_back"), on_click=space.use_settings, args=(last.settings,))
    elif settings and (usual := _usual(settings)) != settings:
        button(space.t("workspace.usual_settings"), on_click=space.use_settings, args=(usual,))


def _usual(settings: Settings) -> Settings:
    return revised(Settings(settings.response, settings.predictors), **settings.at_stages("design"))
