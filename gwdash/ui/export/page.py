"""Every export, by whom it is for, and the command and the script that repeat the analysis."""

import os
import sys

import streamlit as st

from gwdash.analysis.report.describe import describe, significance_rule
from gwdash.analysis.results.analysis import Analysis
from gwdash.dataset.examples import EXAMPLES
from gwdash.exports.repeat import Shell, repeat_command, repeat_python
from gwdash.resources import DATA
from gwdash.texts import Message, Text
from gwdash.ui import controls, fitting, widgets
from gwdash.ui.export.download import download_button, show_failures
from gwdash.ui.warnings import show_cautions
from gwdash.ui.workspace import Workspace

_GROUPS = {"to_keep": ("html", "docx", "project"), "tables": ("xlsx", "csv", "gpkg"), "maps": ("png", "svg")}
_CARDS_A_ROW = 3


def render(space: Workspace) -> None:
    t = space.t
    widgets.page_header("export", t)
    analysis = fitting.require_analysis(space)
    about = (describe(analysis), significance_rule(analysis.settings), Message("export.language"))
    st.markdown(f"**{widgets.markdown(analysis.title, t)}**  \n{' '.join(map(t.markdown, about))}")
    show_cautions(analysis, t)
    show_failures(space)
    for group, names in _GROUPS.items():
        widgets.section(Message(f"export.group_{group}"), t)
        for name, column in zip(names, st.columns(_CARDS_A_ROW), strict=False):
            with column.container(border=True, height="stretch", vertical_alignment="distribute"):
                st.markdown(f"**{t(f'export.{name}')}**  \n:small[{t(f'export.{name}_about')}]")
                download_button(space, analysis, name, primary=group == "to_keep")
    _how_to_repeat(space, analysis)


def _how_to_repeat(space: Workspace, analysis: Analysis) -> None:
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
    for way, code, syntax in (
        ("command", repeat_command(analysis, shell, python, t=space.t), None),
        ("python", repeat_python(analysis, t=space.t), "python"),
    ):
        with st.container(key=f"repeat_{way}", gap="xsmall"):
            st.caption(space.t(f"export.repeat_{way}"))
            st.code(code, syntax, wrap_lines=True)
