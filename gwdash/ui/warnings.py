"""Warnings on the pages that show numbers but not the verdict: the gravest in sight, and the rest folded."""

from collections.abc import Sequence

import streamlit as st

from gwdash.analysis.report.verdict import cautions
from gwdash.analysis.report.warnings import grave_warnings
from gwdash.analysis.results.analysis import Analysis
from gwdash.texts import Notice, Translator
from gwdash.ui.widgets import LEVEL_ICONS


def show_warnings(grave: Sequence[Notice], t: Translator, others: Sequence[Notice] = ()) -> None:
    """Every red one is in sight, or else the first of `grave`."""
    shown = [notice for notice in grave if notice.level == "error"] or grave[:1]
    folded = [notice for notice in (*grave, *others) if notice not in shown]
    if not (shown or folded):
        return
    with st.container(key="warnings", gap=None):
        for notice in shown:
            _line(notice, t)
        if folded:
            label = t("results.more_cautions" if shown else "results.cautions", count=len(folded))
            with st.expander(label, type="compact"):
                for notice in folded:
                    _line(notice, t)


def show_cautions(analysis: Analysis, t: Translator) -> None:
    """All of the verdict's warnings."""
    grave = grave_warnings(analysis)
    others = (Notice(finding.level, finding.message) for finding in cautions(analysis))
    show_warnings(grave, t, [notice for notice in others if notice not in grave])


def _line(notice: Notice, t: Translator) -> None:
    colour = "red" if notice.level == "error" else "yellow"
    st.markdown(f":{colour}[{LEVEL_ICONS[notice.level]}] {t.markdown(notice.message)}")
