"""What to know before reading the map, in a few lines, each with its remedies."""

import streamlit as st

from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.report.verdict.finding import Finding, Remedy
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.rules import turned_off
from gwdash.analysis.spec.studies import STUDIES, Study
from gwdash.texts import Level, Translator
from gwdash.ui.bandwidth.global_best import local_or_global_button
from gwdash.ui.data.draft import add_blanks
from gwdash.ui.routes import viewed_project
from gwdash.ui.widgets import LEVEL_ICONS
from gwdash.ui.workspace import Workspace

_COLOURS: dict[Level, str] = {"error": "red", "warning": "yellow", "info": "blue", "good": "green"}


def show_verdict(space: Workspace, analysis: Analysis) -> None:
    """The red findings are in sight. The rest are one click away: what varies first, and then the gravest."""
    first, *others = verdict(analysis)
    others.sort(key=lambda finding: list(_COLOURS).index(finding.level))
    findings = dict(enumerate([first, *others]))
    shown = [n for n, finding in findings.items() if finding.level == "error" or not (n or analysis.conclusion)]
    for number in shown:
        finding_line(space, findings.pop(number), number, analysis)
    cautions = sum(finding.level == "warning" for finding in findings.values())
    label = space.t("results.checks_with_cautions", count=cautions) if cautions else space.t("results.checks")
    with st.container(key="checks"), st.expander(label, type="compact"), st.container(gap=None):
        for number, finding in findings.items():
            finding_line(space, finding, number, analysis)


def finding_line(space: Workspace, finding: Finding, number: int, analysis: Analysis | None = None) -> None:
    t = space.t
    with st.container(key=f"finding_{number}", horizontal=True, vertical_alignment="center", gap="xsmall"):
        icon = f":{_COLOURS[finding.level]}[{LEVEL_ICONS[finding.level]}]"
        st.markdown(f"{icon} {t.markdown(finding.message)}", width="stretch")
        if viewed_project():
            return
        if analysis and finding.topic == "variation":
            _variation_actions(space, analysis)
        for index, remedy in enumerate(finding.remedies):
            key = f"remedy_{number}_{index}"
            lost = turned_off(space.settings, remedy.settings) if space.settings else []
            warning = t.markdown("choose.turns_off", choices=lost) if lost else None
            st.button(t.markdown(remedy.label), key=key, help=warning, on_click=_adopt, args=(space, remedy))


def _adopt(space: Workspace, remedy: Remedy) -> None:
    space.use_settings(remedy.settings)
    if remedy.blanks:
        add_blanks(space, remedy.blanks)


def _variation_actions(space: Workspace, analysis: Analysis) -> None:
    local_or_global_button(space, analysis)
    tested = analysis.bootstrap or analysis.settings.kind.is_judged_by_error
    if not (tested or analysis.local.is_global):
        label, shown = space.t("results.to_bootstrap"), {"results_view": "tests"}
        st.button(label, key="to_bootstrap", on_click=space.choices.update, args=(shown,))


def study_actions(space: Workspace, analysis: Analysis) -> None:
    """For an example: whose analysis this is, what is doubtful about it, and the other analysis in one click."""
    study = STUDIES.get(analysis.example or "")
    if study is None:
        return
    t = space.t
    if study.simulated:
        with st.popover(t("results.simulated"), icon=":material/science:", key="study"):
            st.markdown(f"{t.markdown(study.source)}\n\n{t.markdown(study.advice)}")
        return
    published = analysis.settings.key("fit") == study.published.key("fit")
    label = t("results.doubts", count=len(study.doubts)) if published else t("results.about_study")
    with st.popover(label, icon=":material/rate_review:", key="study"):
        _study_notes(study, t)
        if not (published or viewed_project()):
            st.button(t("results.open_published"), key="published", on_click=space.open_example, args=(study.key,))
    if analysis.settings.key("fit") != study.recommended.key("fit") and not viewed_project():
        st.button(
            t("results.open_recommended"),
            key="recommended",
            type="primary",
            help=t.markdown(study.advice),
            on_click=lambda: space.open_example(study.key, recommended=True),
        )


def _study_notes(study: Study, t: Translator) -> None:
    st.caption(t.markdown(study.source))
    doubts = "\n".join(f"- {t.markdown(doubt)}" for doubt in study.doubts)
    st.markdown(f"**{t('results.doubtful')}**\n{doubts}\n\n**{t('results.advice')}** {t.markdown(study.advice)}")
