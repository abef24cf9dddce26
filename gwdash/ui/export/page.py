"""Every export, by whom it is for, and the command and the script that repeat the analysis."""

import os
import sys

import streamlit as st

from gwdash.analysis.report.describe import describe, significance_rule
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy, OutcomeStudy
from gwdash.dataset.examples import EXAMPLES
from gwdash.exports import WITHOUT_MODEL
from gwdash.exports.repeat import Shell, repeat_command, repeat_python
from gwdash.resources import DATA
from gwdash.texts import Message, Text
from gwdash.ui import controls, widgets
from gwdash.ui.briefing.study import require_study
from gwdash.ui.concluding import await_conclusion
from gwdash.ui.export.download import download_button, watch_downloads
from gwdash.ui.routes import viewed_project
from gwdash.ui.warnings import show_cautions
from gwdash.ui.workspace import Workspace

_GROUPS = {"to_keep": ("html", "pptx", "docx", "project"), "tables": ("xlsx", "csv", "gpkg"), "maps": ("png", "svg")}
_CARDS_A_ROW = 3


def render(space: Workspace) -> None:
    t = space.t
    widgets.page_header("export", t)
    analysis = require_study(space)
    if isinstance(analysis, OutcomeStudy):
        _without_model(space, analysis)
        return
    about = (describe(analysis), significance_rule(analysis.settings), Message("export.language"))
    st.markdown(f"**{widgets.markdown(analysis.title, t)}**  \n{' '.join(map(t.markdown, about))}")
    show_cautions(analysis, t)
    waiting = st.container(key="answer", gap=None)
    watch_downloads(space)
    for group, names in _GROUPS.items():
        widgets.section(Message(f"export.group_{group}"), t)
        for name, column in zip(names, st.columns(max(len(names), _CARDS_A_ROW)), strict=False):
            with column:
                _card(space, analysis, name, Message(f"export.{name}_about"), primary=group == "to_keep")
    _how_to_repeat(space, analysis)
    with waiting:
        if not (analysis.conclusion or viewed_project()):
            st.caption(t("answer.files_wait"))
        await_conclusion(space, analysis)


def _without_model(space: Workspace, study: OutcomeStudy) -> None:
    t = space.t
    st.markdown(f"**{widgets.markdown(study.title, t)}**  \n{t('export.language')} {t('priority.more_with_model')}")
    watch_downloads(space)
    for name, column in zip(WITHOUT_MODEL, st.columns(len(WITHOUT_MODEL)), strict=True):
        with column:
            _card(space, study, name, Message(f"priority.{name}_about"), primary=True)
    _how_to_repeat(space, study)


def _card(space: Workspace, study: AnyStudy, name: str, about: Message, *, primary: bool) -> None:
    with st.container(border=True, height="stretch", vertical_alignment="distribute"):
        st.markdown(f"**{space.t(f'export.{name}')}**  \n:small[{space.t(about)}]")
        download_button(space, study, name, primary=primary)


def _how_to_repeat(space: Workspace, analysis: AnyStudy) -> None:
    widgets.section(Message("export.repeat"), space.t)
    if analysis.example:
        name = EXAMPLES[analysis.example].file
        label, content = space.t("export.example_data"), (DATA / "examples" / name).read_bytes()
        st.download_button(label, content, name, "text/csv", key="example_data", on_click="ignore")
    is_windows = "Windows" in st.context.headers.get("User-Agent", "")
    shells: dict[Shell, Text] = {"cmd": "Command Prompt", "powershell": "PowerShell", "sh": "macOS, Linux"}
    shell = controls.segments(Message("export.shell"), shells, key="shell", value="cmd" if is_windows else "sh")
    # On the user's own computer the environment is not activated. A visitor from elsewhere has one of their own.
    python = sys.executable if os.environ.get("GWDASH_OWN_COMPUTER") == "1" else ""
    ways: list[tuple[str, str, str | None]] = [("command", repeat_command(analysis, shell, python, t=space.t), None)]
    if isinstance(analysis, Analysis):
        ways.append(("python", repeat_python(analysis, t=space.t), "python"))
    for way, code, syntax in ways:
        with st.container(key=f"repeat_{way}", gap="xsmall"):
            st.caption(space.t(f"export.repeat_{way}"))
            st.code(code, syntax, wrap_lines=True)
