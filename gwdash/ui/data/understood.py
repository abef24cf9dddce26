"""How a file was read, with a way to overrule each choice."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from gwdash.reading import MarkQuestion, ReadOptions, Table
from gwdash.reading.options import SEPARATORS, format_rows, parse_header_rows, parse_rows
from gwdash.texts import Translator, UserError
from gwdash.ui.data.arranging import SAID_WITH_THE_BUTTON, arranging_panel, offered_periods, offered_reshaping

_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1256", "cp850", "gb18030", "cp932", "cp949")
_SEPARATOR_NAMES = {character: name for name, character in SEPARATORS.items()}
_MOST_ASKED = 5
_MOST_OFFERED = 500


def understood_panel(table: Table | None, options: ReadOptions, t: Translator, key: str) -> ReadOptions:
    """Show the table's notices and questions, and return the options as the user now wants them.

    `table` is None when the file could not be read with these options.
    """
    # Widgets start afresh whenever the options or the table change, so they hold no state that could go stale.
    key = f"{key}-{hash((options, t.language, table and (table.name, table.understood)))}"
    if table is not None:
        sheet = _sheet(table, t, key)
        if sheet != table.understood.sheet:
            return ReadOptions(sheet=sheet)
        st.caption(_summary(table, t))
        answered = _warnings(table, _questions(table, options, t, key), t, key)
        answered = offered_periods(table, answered, t, key)
        if answered != options:
            return answered
    if (arranged := arranging_panel(table, options, t, key)) != options:
        return arranged
    with st.expander(t("understood.title"), expanded=table is None, icon=":material/rule:"):
        if table is not None:
            _remarks(table, t)
            options = _set_aside(table, options, t, key)
        st.markdown(f"**{t('understood.overrule')}**")
        options = _file_choices(table, options, t, key)
        options = _column_choices(table, options, t, key)
        untouched = ReadOptions(sheet=None if table is None else options.sheet)
        if options != untouched and st.button(t("understood.reset"), key=f"{key}-reset", icon=":material/undo:"):
            return untouched
    return options


def _sheet(table: Table, t: Translator, key: str) -> str | None:
    sheet = table.understood.sheet
    if sheet is None or len(table.sheets) < 2:
        return sheet
    return st.selectbox(t("understood.sheet"), table.sheets, table.sheets.index(sheet), key=f"{key}-sheet")


def _summary(table: Table, t: Translator) -> str:
    understood = table.understood
    parts = [understood.format, t("understood.size", rows=len(table.frame), columns=table.frame.shape[1])]
    if understood.header_rows and understood.header_rows[0]:
        parts.append(t("understood.header_in", rows=_span(understood.header_rows)))
    if understood.separator in _SEPARATOR_NAMES:
        parts.append(t("understood.separated_by", separator=_separator_name(understood.separator, t)))
    if understood.decimal_marks:
        parts.append(t("understood.decimals", marks=[_mark_name(mark, t) for mark in understood.decimal_marks]))
    if understood.encoding:
        parts.append(understood.encoding)
    if table.set_aside:
        parts.append(t("understood.rows_set_aside", count=len(table.set_aside)))
    parts += [t.markdown(notice.message) for notice in table.notices if notice.message.key == "arrange.kept"]
    return " · ".join(parts)


def _questions(table: Table, options: ReadOptions, t: Translator, key: str) -> ReadOptions:
    for index, question in enumerate(table.questions[:_MOST_ASKED]):
        with st.container(border=True):
            st.warning(t.markdown(question.message), icon=":material/help:")
            with st.container(horizontal=True):
                for reading in ("thousands", "decimal"):
                    kind: Any = "primary" if reading == question.likelier else "secondary"
                    if st.button(_answer_label(question, reading, t), key=f"{key}-{reading}-{index}", type=kind):
                        options = _answered(options, (question.column,), reading)
    if len(table.questions) > 1:
        columns = tuple(question.column for question in table.questions)
        with st.container(horizontal=True):
            for reading in ("thousands", "decimal"):
                if st.button(t(f"understood.all_{reading}", count=len(columns)), key=f"{key}-all-{reading}"):
                    options = _answered(options, columns, reading)
    return options


def _answer_label(question: MarkQuestion, reading: str, t: Translator) -> str:
    whole = round(question.example * 1000) if reading == "thousands" else int(question.example)
    return t.markdown(f"understood.answer_{reading}", text=question.cells[0].text, value=whole)


def _answered(options: ReadOptions, columns: tuple[str, ...], reading: str) -> ReadOptions:
    if reading == "thousands":
        return replace(options, thousands_columns=(*options.thousands_columns, *columns))
    return replace(options, decimal_columns=(*options.decimal_columns, *columns))


def _warnings(table: Table, options: ReadOptions, t: Translator, key: str) -> ReadOptions:
    """Those that one click can settle come with a button."""
    warnings = [notice.message for notice in table.notices if notice.level == "warning"]
    for index, message in enumerate(warnings[:_MOST_ASKED]):
        st.warning(t.markdown(message), icon=":material/warning:")
        options = offered_reshaping(message, options, t, f"{key}-{index}")
        if message.key == "reading.stray_text" and st.button(t("understood.as_missing"), key=f"{key}-mend-{index}"):
            options = replace(options, number_columns=(*options.number_columns, message.values["column"]))
        if message.key == "reading.maybe_total":
            with st.container(horizontal=True):
                if st.button(t("understood.is_total"), key=f"{key}-total-{index}"):
                    options = replace(options, drop_rows=tuple(sorted({*options.drop_rows, message.values["row"]})))
                if st.button(t("understood.is_place"), key=f"{key}-place-{index}"):
                    options = replace(options, keep_rows=tuple(sorted({*options.keep_rows, message.values["row"]})))
    return options


def _remarks(table: Table, t: Translator) -> None:
    shown_above = [notice for notice in table.notices if notice.level == "warning"][:_MOST_ASKED]
    remarks = [
        notice.message
        for notice in table.notices[:_MOST_OFFERED]
        if notice not in shown_above
        and notice.message.key
        not in ("reading.set_aside", "reading.sheet_chosen", "arrange.kept", *SAID_WITH_THE_BUTTON)
    ]
    if remarks:
        st.markdown("\n".join(f"- {t.markdown(message)}" for message in remarks))


def _set_aside(table: Table, options: ReadOptions, t: Translator, key: str) -> ReadOptions:
    if table.set_aside:
        st.markdown(f"**{t('understood.set_aside')}**")
        listing = {
            t("understood.row"): [row.row for row in table.set_aside],
            t("understood.why"): [t(row.why) for row in table.set_aside],
            t("understood.content"): [row.text for row in table.set_aside],
        }
        st.dataframe(pd.DataFrame(listing), hide_index=True)
    offered = {row.row: row.text for row in table.set_aside[:_MOST_OFFERED] if row.reason != "dropped"}
    if not offered and not options.keep_rows:
        return options
    kept = st.multiselect(
        t("understood.keep_rows"),
        sorted({*offered, *options.keep_rows}),
        options.keep_rows,
        format_func=lambda row: f"{row}: {offered[row]}" if row in offered else str(row),
        placeholder=t("understood.none"),
        key=f"{key}-keep",
    )
    return replace(options, keep_rows=tuple(kept))


def _file_choices(table: Table | None, options: ReadOptions, t: Translator, key: str) -> ReadOptions:
    """Only what applies to the format is offered; when reading failed, all is."""

    def choose(name: str, choices: tuple[str, ...], label: Callable[[str], str]) -> Any:
        current = getattr(options, name)
        offered = list(dict.fromkeys([None, *choices, current]))
        return st.selectbox(
            t(f"understood.{name}"),
            offered,
            offered.index(current),
            format_func=lambda choice: t("understood.automatic") if choice is None else label(choice),
            placeholder=t("understood.automatic"),
            key=f"{key}-{name}",
        )

    changes: dict[str, Any] = {}
    with st.container(horizontal=True):
        if table is None or table.understood.separator:
            changes["separator"] = choose("separator", tuple(_SEPARATOR_NAMES), lambda mark: _separator_name(mark, t))
        changes["decimal"] = choose("decimal", (",", "."), lambda mark: _mark_name(mark, t))
        if table is None or table.understood.encoding:
            changes["encoding"] = choose("encoding", _ENCODINGS, str)
    with st.container(horizontal=True):
        if table is None or table.understood.header_rows:
            typed = _span(options.header_rows) if options.header_rows else ""
            changes["header_rows"] = _typed_rows("header_rows", typed, parse_header_rows, t, key)
        changes["drop_rows"] = _typed_rows("drop_rows", format_rows(options.drop_rows), parse_rows, t, key)
    return replace(options, **changes)


def _typed_rows(name: str, current: str, parse: Callable[[str], Any], t: Translator, key: str) -> Any:
    with st.container():
        typed = st.text_input(
            t(f"understood.{name}"), current, placeholder=t(f"understood.{name}_example"), key=f"{key}-{name}"
        )
        try:
            return parse(typed)
        except UserError as error:
            st.error(t.markdown(error.message))
            return parse(current)


def _column_choices(table: Table | None, options: ReadOptions, t: Translator, key: str) -> ReadOptions:
    changes: dict[str, Any] = {}
    for names in (("number_columns", "text_columns"), ("thousands_columns", "decimal_columns")):
        with st.container(horizontal=True):
            for name in names:
                current = getattr(options, name)
                columns = list(dict.fromkeys([*([] if table is None else (table.whole or table).frame), *current]))
                label, nothing = t(f"understood.{name}"), t("understood.none")
                if columns:
                    chosen = st.multiselect(label, columns, current, placeholder=nothing, key=f"{key}-{name}")
                    changes[name] = tuple(chosen)
    changes["dash_is_zero"] = st.checkbox(t("understood.dash_is_zero"), options.dash_is_zero, key=f"{key}-dash")
    return replace(options, **changes)


def _span(rows: tuple[int, int]) -> str:
    return format_rows(range(rows[0], rows[1] + 1))


def _separator_name(separator: str, t: Translator) -> str:
    return t(f"understood.{_SEPARATOR_NAMES[separator]}") if separator in _SEPARATOR_NAMES else separator


def _mark_name(mark: str, t: Translator) -> str:
    return t("understood.comma" if mark == "," else "understood.point")
