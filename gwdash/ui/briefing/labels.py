"""The analyst's words for the study and its variables."""

from dataclasses import replace
from functools import partial

import streamlit as st

from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.workspace import Workspace

_LONGEST = 200


def label_editor(space: Workspace, columns: list[str]) -> None:
    t, labels = space.t, space.labels
    st.caption(t("briefing.labels_help"))
    title = partial(_set_title, space)
    controls.text(
        Message("briefing.title"), key="title", value=t.text(labels.title), on_change=title, max_chars=_LONGEST
    )
    for number, column in enumerate(columns):
        for cell, kind in zip(st.columns([3, 2]), ("variables", "units"), strict=True):
            with cell:
                controls.text(
                    Message(f"briefing.label_{kind}", column=column),
                    key=f"{kind}_{number}",
                    value=t.text(getattr(labels, kind).get(column, "")),
                    on_change=partial(_set_label, space, kind, column),
                    max_chars=_LONGEST,
                )


def _set_title(space: Workspace, title: str) -> None:
    space.labels = replace(space.labels, title=title.strip())


def _set_label(space: Workspace, kind: str, column: str, words: str) -> None:
    space.labels = replace(space.labels, **{kind: getattr(space.labels, kind) | {column: words.strip()}})
