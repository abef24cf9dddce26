"""This browser's saved studies, to reopen or delete."""

import time
from collections.abc import Callable

import streamlit as st

from gwdash.analysis.report.describe import model_name
from gwdash.project.archive import MEGABYTE
from gwdash.saved.folder import Listed, StudyFolder
from gwdash.texts import Message, Translator, UserError
from gwdash.ui import keeping
from gwdash.ui.data.draft import DataDraft
from gwdash.ui.widgets import markdown, section
from gwdash.ui.workspace import Workspace

_IN_SIGHT = 3
_LONGEST_TITLE = 70


def recent_section(space: Workspace) -> None:
    """Nothing until there is a study to come back to."""
    if (kept := keeping.study_folder()) and (studies := _others(space, kept)):
        t = space.t
        section(Message("saved.recent"), t, _terms(kept))
        with st.container(key="recent", gap="xxsmall"):
            _rows(space, kept, studies[:_IN_SIGHT])
            if older := studies[_IN_SIGHT:]:
                with st.expander(t("saved.older", count=len(older)), type="compact"), st.container(gap="xxsmall"):
                    _rows(space, kept, older)


def recent_popover(space: Workspace) -> None:
    if (kept := keeping.study_folder()) and (studies := _others(space, kept)):
        label = space.t("saved.recent_short")
        with st.popover(label, icon=":material/history:", key="recent_menu"), st.container(width=560, gap="xsmall"):
            _rows(space, kept, studies)
            st.caption(space.t.markdown(_terms(kept)))


def _others(space: Workspace, kept: StudyFolder) -> list[Listed]:
    return [study for study in kept.listed() if study.name != space.slot.name]


def _terms(kept: StudyFolder) -> Message:
    return Message("saved.terms", count=kept.most_studies, size=kept.most_bytes // (1000 * MEGABYTE))


def _rows(space: Workspace, kept: StudyFolder, studies: list[Listed]) -> None:
    t = space.t

    def attempt(act: Callable[[Workspace, StudyFolder, str], None], name: str) -> None:
        try:
            act(space, kept, name)
        except UserError as error:
            space.draft(DataDraft).refusal = ("data_upload", error.message)

    def ask(name: str | None) -> None:
        st.session_state["deleting"] = name

    for study in studies:
        name = study.name
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            if st.session_state.get("deleting") == name:
                st.markdown(t("saved.delete_sure", title=f"**{_title(study, t)}**"), width="stretch")
                st.button(t("saved.delete"), f"delete_{name}", on_click=attempt, args=(keeping.delete, name))
                st.button(t("shell.cancel"), f"spare_{name}", on_click=ask, args=(None,), type="tertiary")
            else:
                st.markdown(f"**{_title(study, t)}** :gray[{_about(study, t)}]", width="stretch")
                st.button(t("saved.open"), f"reopen_{name}", on_click=attempt, args=(keeping.reopen, name))
                st.button(t("saved.delete"), f"ask_{name}", on_click=ask, args=(name,), type="tertiary")


def _title(study: Listed, t: Translator) -> str:
    title = t.text(study.summary.title) if study.summary else t("saved.unreadable")
    return markdown(title if len(title) <= _LONGEST_TITLE else f"{title[:_LONGEST_TITLE]}…", t)


def _about(study: Listed, t: Translator) -> str:
    response = [markdown(study.summary.response, t)] if study.summary and study.summary.response else []
    model = [t.markdown(model_name(study.settings))] if study.settings else []
    if study.summary and study.settings and (predictors := study.settings.predictors):
        response = [t.markdown("workspace.response_on", response=study.summary.response, predictors=predictors)]
    return " · ".join(["", *response, *model, t(_age(time.time() - study.saved_at))]).strip()


def _age(seconds: float) -> Message:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= length:
            return Message(f"saved.{unit}_ago", count=int(seconds // length))
    return Message("saved.just_now")
