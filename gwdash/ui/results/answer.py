"""The conclusion on the Results page: a few lines above the map, and the whole of it in a tab."""

from collections.abc import Iterable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from gwdash.analysis.report import conclusion as words
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import ANSWER_LABELS, AnswerLabel, Conclusion
from gwdash.analysis.spec.rules import turned_off
from gwdash.charts.effects import effects_caption, effects_chart, effects_of
from gwdash.texts import Message, Translator, escape_markdown
from gwdash.ui.figures import show_chart
from gwdash.ui.routes import viewed_project
from gwdash.ui.widgets import section, show_table
from gwdash.ui.workspace import Workspace

_ICONS: dict[AnswerLabel, str] = {
    "holds": ":green[:material/check_circle:]",
    "only-just": ":orange[:material/contrast:]",
    "depends": ":orange[:material/alt_route:]",
    "not-shown": ":gray[:material/help:]",
    "untestable": ":gray[:material/block:]",
}


def show_answer(space: Workspace, analysis: Analysis, conclusion: Conclusion) -> None:
    t = space.t
    for number, (outcome, sentences) in enumerate(words.headlines(analysis)):
        with _line(str(number)):
            st.markdown(f"{_ICONS[outcome]} {_joined(sentences, t)}", width="stretch")
    is_shown = conclusion.is_on_screen(analysis.settings, analysis.local.bandwidth)
    with _line("model"):
        said = t.markdown(_model_line(analysis, conclusion, is_shown))
        st.markdown(f":blue[:material/recommend:] {said}", width="stretch")
        if (adopted := conclusion.adopting(analysis.settings)) and not (is_shown or viewed_project()):
            lost = turned_off(analysis.settings, adopted)
            warning = t.markdown("choose.turns_off", choices=lost) if lost else None
            st.button(t("answer.adopt"), key="adopt", help=warning, on_click=space.use_settings, args=(adopted,))


def _line(name: str) -> DeltaGenerator:
    return st.container(key=f"finding_answer_{name}", horizontal=True, vertical_alignment="center", gap="xsmall")


def _model_line(analysis: Analysis, conclusion: Conclusion, is_shown: bool) -> Message:
    if (chosen := conclusion.chosen) is None:
        return Message("conclusion.none_fits")
    key = "answer.model_shown" if is_shown else "answer.model_other"
    return Message(
        key, model=words.recommended_name(analysis, chosen), meaning=Message(f"conclusion.meaning_{chosen.name}")
    )


def _joined(sentences: Iterable[Message], t: Translator) -> str:
    return " ".join(map(t.markdown, sentences))


def show_effects(analysis: Analysis, t: Translator, *, height: int = 0) -> None:
    show_chart(effects_chart(analysis, t, height=height), key="effects")
    st.caption(f"{t.markdown(effects_caption(analysis))}. {t('answer.read_chart')}")


def conclusion_view(space: Workspace, analysis: Analysis) -> None:
    t, conclusion = space.t, analysis.conclusion
    if conclusion is None:
        st.caption(t("answer.not_in_project" if viewed_project() else "answer.not_yet"))
        return
    said, drawn = st.columns(2, gap="medium")
    with said:
        for answer in sorted(words.answers_of(analysis), key=lambda answer: ANSWER_LABELS.index(answer.label)):
            first, *rest = words.answer_sentences(analysis, answer)
            st.markdown(f"{_ICONS[answer.label]} **{escape_markdown(t.sentence(first))}**  \n{_joined(rest, t)}")
        if advice := words.advice(analysis):
            st.caption(_joined(advice, t))
    if effects_of(analysis):
        with drawn:
            show_effects(analysis, t)
    section(Message("conclusion.rivals_title"), t)
    st.markdown(_joined(words.recommendation(analysis), t))
    show_table(words.rivals_table(analysis), t, titled=False, key="rivals")
    with st.expander(t("answer.in_tables")):
        show_table(words.answers_table(analysis), t, key="answers")
        show_table(words.tests_table(analysis), t, key="both_tests")
    if tables := words.spatial_tables(analysis):
        with st.expander(t("answer.spatial_models")):
            for number, table in enumerate(tables):
                show_table(table, t, key=f"spatial_{number}")
