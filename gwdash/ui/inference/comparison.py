"""Models side by side, with one click to adopt one."""

from dataclasses import replace

import streamlit as st

from gwdash.analysis.fitting import comparison
from gwdash.analysis.report.comparison import comparison_table
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.evidence import ComparisonRow
from gwdash.analysis.spec.settings import choice_name
from gwdash.texts import Message, escape_markdown
from gwdash.ui import controls
from gwdash.ui.inference.waiting import request
from gwdash.ui.revise import named
from gwdash.ui.routes import viewed_project
from gwdash.ui.widgets import markdown, section, show_table
from gwdash.ui.workspace import Workspace

_WIDTHS = (3.2, 1.4, 2.6, 1.3, 1.1, 1.0, 1.3, 1.4, 1.3)
_FIRST_NUMBER = 3


def comparison_panel(space: Workspace, analysis: Analysis) -> None:
    t = space.t
    section(Message("inference.comparison_title"), t, Message("inference.comparison_help"))
    if viewed_project():
        if analysis.comparison:
            show_table(comparison_table(analysis.comparison, analysis.design), t, titled=False)
        else:
            st.info(t("inference.not_run"), icon=":material/info:")
        return
    if rows := _ask(space, analysis):
        space.last_analysis = replace(analysis, comparison=rows)
        st.rerun()  # the finding above reads it
    if analysis.comparison:
        _show_rows(space, analysis)


def _ask(space: Workspace, analysis: Analysis) -> tuple[ComparisonRow, ...] | None:
    """New rows, once the visitor has asked for them and they are ready."""
    t, design, settings = space.t, analysis.design, analysis.settings
    rivals = comparison.rival_families(design, settings)
    listed = [row.settings for row in analysis.comparison if row.settings.searches]
    shown = [
        tuple(sorted({getattr(model, name) for model in listed})) for name in ("family", "kernel", "bandwidth_type")
    ]
    columns = st.columns(3 if len(rivals) > 1 else 2)
    with columns[0]:
        usual_kernels = shown[1] or comparison.usual_kernels(settings)
        kernels = controls.several(
            Message("table.kernel"), named("kernel", t), key="rival_kernels", value=usual_kernels
        )
    with columns[1]:
        names = {kind: t.sentence(choice_name("bandwidth_type", kind)) for kind in comparison.BANDWIDTH_TYPES}
        usual_types = shown[2] or comparison.usual_types(settings)
        types = controls.several(Message("table.bandwidth_type"), names, key="rival_types", value=usual_types)
    families = rivals
    if len(rivals) > 1:
        with columns[2]:
            options = {family: t.sentence(choice_name("family", family)) for family in rivals}
            label = Message("inference.families")
            families = controls.several(label, options, key="rival_families", value=shown[0] or rivals)
    asked = [tuple(sorted(chosen)) for chosen in (families, kernels, types)]
    if not all(asked):
        st.info(t("inference.choose_rivals"), icon=":material/signpost:")
    if not all(asked) or asked == shown:
        return None
    return request(
        space,
        "comparison",
        (settings.key("search"), asked),
        lambda progress: comparison.run_comparison(
            design, settings, families=families, kernels=kernels, types=types, progress=progress
        ),
        searches=len(families) * len(kernels) * len(types),
        rows=len(design),
    )


def _show_rows(space: Workspace, analysis: Analysis) -> None:
    """Laid out in columns, since a table cannot hold a button."""
    t, table = space.t, comparison_table(analysis.comparison, analysis.design)
    cells = list(zip(*(column.written(t) for column in table.columns), strict=True))
    with st.container(border=True, gap="xxsmall", key="comparison_rows"):
        _line([f"**{markdown(column.header, t)}**" for column in table.columns])
        for number, (row, written) in enumerate(zip(analysis.comparison, cells, strict=True)):
            with _line([escape_markdown(cell) for cell in written]):
                in_use = comparison.is_in_use(row, analysis.settings, analysis.local.bandwidth)
                st.button(
                    t("inference.in_use" if in_use else "inference.adopt"),
                    key=f"adopt_{number}",
                    icon=":material/check:" if in_use else None,
                    type="tertiary" if in_use else "secondary",
                    disabled=in_use or not row.has_fit,
                    on_click=space.use_settings,
                    args=(comparison.adopting(row, analysis.settings),),
                    width="stretch",
                )
    for note in table.notes:
        st.caption(markdown(note, t))


def _line(cells: list[str]) -> st.delta_generator.DeltaGenerator:
    """Writes one line, and returns its last column, which is empty."""
    *columns, last = st.columns(_WIDTHS, vertical_alignment="center", gap="xsmall")
    for at, (column, cell) in enumerate(zip(columns, cells, strict=True)):
        column.markdown(f":small[{cell}]", text_alignment="right" if at >= _FIRST_NUMBER else "left")
    return last
