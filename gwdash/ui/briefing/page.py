"""One district's results in plain words, beside the map of one factor."""

import html

import streamlit as st

from gwdash import maps
from gwdash.analysis.report.briefing import (
    Factor,
    PlaceBriefing,
    brief_place,
    factor_label,
    factor_overview,
    plain_cautions,
)
from gwdash.analysis.results.analysis import Analysis
from gwdash.texts import Message, Translator, escape_markdown
from gwdash.ui import controls
from gwdash.ui.briefing.labels import label_editor
from gwdash.ui.fitting import require_analysis
from gwdash.ui.map_view import show_map
from gwdash.ui.place_picker import place_picker
from gwdash.ui.routes import viewed_project
from gwdash.ui.widgets import page_header, section
from gwdash.ui.workspace import Workspace

_SIGNS = {"more": "▲", "less": "▼", "unclear": "○"}


def render(space: Workspace) -> None:
    t = space.t
    heading = st.empty()
    if space.last_analysis is None:
        with heading:
            page_header("briefing", t)
    analysis = require_analysis(space)
    with heading.container(horizontal=True, vertical_alignment="top"):
        with st.container(gap="xxsmall"):
            st.title(escape_markdown(t.sentence(analysis.title)), anchor=False)
            st.caption(t("plain.association"))
        if not viewed_project():
            with st.popover(t("briefing.edit"), icon=":material/edit:", key="labels"), st.container(width=620):
                label_editor(space, analysis.settings)
    words, picture = st.columns(2, gap="medium")
    with words:
        row = place_picker(space, key="briefing_place", label=Message("briefing.district"), optional=True)
        if row is None:
            _overview(analysis, t)
        else:
            st.html(_place_html(brief_place(analysis, row), t))
    with picture:
        _factor_map(space, analysis, row)
        _cautions(analysis, t)


def _factors(analysis: Analysis) -> list[int]:
    return [term for part in analysis.design.parts for term in analysis.design.slopes(part)]


def _factor_map(space: Workspace, analysis: Analysis, row: int | None) -> None:
    t = space.t
    names = {term: t.sentence(factor_label(analysis, term)) for term in _factors(analysis)}
    clearest = max(names, key=lambda term: analysis.significant[:, term].sum())
    layer = maps.factor_layer(
        analysis, controls.select(Message("briefing.factor"), names, key="factor", value=clearest)
    )
    show_map(analysis.dataset, layer, t, key="briefing_map", selected=row, height=430, on_click=space.choose_place)


def _overview(analysis: Analysis, t: Translator) -> None:
    section(Message("briefing.overall"), t, Message("briefing.overall_help"))
    lines = (t.sentence(factor_overview(analysis, term)) for term in _factors(analysis))
    st.html("".join(f'<div class="gw-factor">{html.escape(line)}</div>' for line in lines))


def _cautions(analysis: Analysis, t: Translator) -> None:
    # The first, that association is not cause, stands under the title.
    if cautions := plain_cautions(analysis)[1:]:
        lines = "\n".join(f"- {escape_markdown(t.sentence(caution.message))}" for caution in cautions)
        st.warning(lines, title=t("briefing.cautions"), icon=":material/warning:")


def _place_html(briefing: PlaceBriefing, t: Translator) -> str:
    parts = [_paragraph(briefing.headline, t, "gw-headline")]
    parts += [_paragraph(briefing.outcome, t, "gw-aside")] if briefing.outcome else []
    parts += [_paragraph(briefing.caution, t, "gw-caution")] if briefing.caution else []
    return f'<div class="gw-briefing">{"".join(parts)}{"".join(_factor_html(f, t) for f in briefing.factors)}</div>'


def _factor_html(factor: Factor, t: Translator) -> str:
    name = f'<span aria-hidden="true">{_SIGNS[factor.direction]}</span> {html.escape(t.sentence(factor.label))}'
    comparisons = html.escape(" ".join(t.sentence(comparison) for comparison in factor.comparisons))
    return (
        f'<div class="gw-factor gw-{factor.direction}"><strong>{name}</strong>'
        f'{_paragraph(factor.sentence, t, "")}<p class="gw-aside">{comparisons}</p></div>'
    )


def _paragraph(message: Message, t: Translator, style: str) -> str:
    return f'<p class="{style}">{html.escape(t.sentence(message))}</p>'
