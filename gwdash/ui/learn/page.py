"""Four lessons, which need no data of the visitor's own."""

from functools import partial

import pandas as pd
import streamlit as st

from gwdash.exports.delimited import csv_bytes
from gwdash.resources import ASSETS
from gwdash.texts import Message, Translator
from gwdash.ui import address, controls
from gwdash.ui.fitting import require_analysis
from gwdash.ui.guard import guarded, say_what_happened
from gwdash.ui.learn.bandwidth import bandwidth_lesson
from gwdash.ui.learn.chance import chance_lesson
from gwdash.ui.learn.experiments import accuracy_lesson
from gwdash.ui.learn.steps import steps_lesson
from gwdash.ui.widgets import page_header
from gwdash.ui.workspace import Workspace

_LESSONS = {"bandwidth": bandwidth_lesson, "accuracy": accuracy_lesson, "chance": chance_lesson, "steps": steps_lesson}
_EXERCISES = 2


def render(space: Workspace) -> None:
    st.html(ASSETS / "styles" / "learn.css")
    with st.container(key="learn_header"):
        page_header("learn", space.t)
    if space.example and space.choices.get("learn.source") == "own":
        require_analysis(space)
    _show(space)


@st.fragment
def _show(space: Workspace) -> None:
    """A step of the slider reruns only this."""
    top = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="lesson_tabs")
    with top:
        lesson = controls.tabs({name: Message(f"learn.tab_{name}") for name in _LESSONS}, key="learn")
    with st.container(key="lesson", gap="xsmall"), guarded():
        table = _LESSONS[lesson](space)
        with top:
            _exercises(lesson, table, space.t)
    address.write(space, "learn")
    say_what_happened(space)


def _exercises(lesson: str, table: pd.DataFrame, t: Translator) -> None:
    with st.popover(t("learn.exercises"), key="exercises"), st.container(width=520):
        for number in range(1, _EXERCISES + 1):
            st.markdown(f"**{number}.** {t(f'learn.{lesson}_question_{number}')}")
            with st.expander(t("learn.answer")):
                st.markdown(t(f"learn.{lesson}_answer_{number}"))
        name, content = f"lesson-{lesson}.csv", partial(csv_bytes, table, t)
        st.download_button(
            t("learn.download"),
            content,
            name,
            "text/csv",
            key="lesson_data",
            on_click="ignore",
            icon=":material/download:",
        )
