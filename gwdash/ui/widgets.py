"""Headings, notices and tables, with the user's text shown as typed."""

import html
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Real

import streamlit as st

from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Level, Message, Notice, Text, Translator, escape_markdown

LEVEL_ICONS: dict[Level, str] = {
    "good": ":material/check_circle:",
    "info": ":material/info:",
    "warning": ":material/warning:",
    "error": ":material/error:",
}
_ROWS_A_PAGE = 100


def markdown(text: Text, t: Translator) -> str:
    """A message or the user's own text, for anywhere that Streamlit reads Markdown."""
    return t.markdown(text) if isinstance(text, Message) else escape_markdown(text)


def page_header(name: str, t: Translator) -> None:
    """A page's title and the line that says what it is for."""
    with st.container(gap="xxsmall"):
        st.title(t(f"shell.{name}"), anchor=False)
        st.caption(t(f"shell.{name}_lead"))


def section(title: Text, t: Translator, explanation: Text | None = None) -> None:
    """A heading, with plain help for a term that first appears under it."""
    with st.container(gap="xxsmall"):
        st.subheader(markdown(title, t), anchor=False)
        if explanation:
            st.caption(markdown(explanation, t))


def show_notice(notice: Notice, t: Translator) -> None:
    alert = {"good": st.success, "info": st.info, "warning": st.warning, "error": st.error}[notice.level]
    alert(t.markdown(notice.message), icon=LEVEL_ICONS[notice.level])


def show_notices(notices: Iterable[Notice], t: Translator) -> None:
    for notice in notices:
        show_notice(notice, t)


def stabilised_badge(settings: Settings, t: Translator) -> None:
    if settings.stabilise:
        st.badge(t.sentence(Message("model.status_stabilised")), color="violet", help=t("verdict.stabilised"))


def show_table(
    table: ResultTable, t: Translator, *, titled: bool = True, swatches: Sequence[str] = (), key: str | None = None
) -> None:
    """`swatches` colours the rows. A long table is paged, and needs a `key` if another on the page has its title."""
    rows = slice(0, _ROWS_A_PAGE)
    with st.container(gap="xsmall", key=key):
        body = st.container()
        if len(table) > _ROWS_A_PAGE:
            pages = math.ceil(len(table) / _ROWS_A_PAGE)
            shown = st.pagination(pages, key=f"{key or t.text(table.title)}.page.{pages}")
            rows = slice((shown - 1) * _ROWS_A_PAGE, shown * _ROWS_A_PAGE)
        columns = [replace(column, cells=column.cells[rows]) for column in table.columns]
        caption = f"<figcaption>{html.escape(t.text(table.title))}</figcaption>" if titled else ""
        notes = "".join(f"<p>{html.escape(t.text(note))}</p>" for note in table.notes)
        grid = _grid(columns, swatches[rows], t)
        body.html(f'<figure class="gw-table">{caption}<div tabindex="0">{grid}</div>{notes}</figure>')


def _grid(columns: list[Column], swatches: Sequence[str], t: Translator) -> str:
    kinds = [' class="gw-number"' if _is_numeric(column) else "" for column in columns]
    cells = [[html.escape(cell) for cell in column.written(t)] for column in columns]
    for row, colour in enumerate(swatches):
        cells[0][row] = f'<span class="gw-swatch" style="background:{html.escape(colour)}"></span>{cells[0][row]}'
    head = "".join(
        f'<th scope="col"{kind}>{html.escape(t.text(column.header))}</th>'
        for column, kind in zip(columns, kinds, strict=True)
    )
    body = "".join(
        "<tr>" + "".join(f"<td{kind}>{cell}</td>" for cell, kind in zip(row, kinds, strict=True)) + "</tr>"
        for row in zip(*cells, strict=True)
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _is_numeric(column: Column) -> bool:
    return any(isinstance(cell, Real) and not isinstance(cell, bool) for cell in column.cells)
