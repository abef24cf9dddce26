"""Four lessons, which need no data of the visitor's own."""

import streamlit as st

from gwdash.resources import ASSETS
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.guard import guarded
from gwdash.ui.learn.bandwidth import bandwidth_lesson
from gwdash.ui.learn.experiments import accuracy_lesson, chance_lesson
from gwdash.ui.learn.steps import steps_lesson
from gwdash.ui.widgets import page_header
from gwdash.ui.workspace import Workspace

_LESSONS = {"bandwidth": bandwidth_lesson, "accuracy": accuracy_lesson, "chance": chance_lesson, "steps": steps_lesson}


def render(space: Workspace) -> None:
    st.html(ASSETS / "styles" / "learn.css")
    page_header("learn", space.t)
    lesson = controls.tabs({name: Message(f"learn.tab_{name}") for name in _LESSONS}, key="learn")
    _show(space, lesson)


@st.fragment
def _show(space: Workspace, lesson: str) -> None:
    """A step of the slider reruns only this."""
    with st.container(key="lesson", gap="xsmall"), guarded():
        _LESSONS[lesson](space)
