"""The controls that keep some of a table's rows, or reshape it. They are folded until they are in use."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st

from gwdash.arranging.filtering import PROVINCE, conditions, values_of
from gwdash.reading import ReadOptions, Table
from gwdash.texts import Message, Translator
from gwdash.ui import controls
from gwdash.ui.visitors import workspace

SAID_WITH_THE_BUTTON = ("across.looks_wide", "across.gathered", "across.totals", "across.empty")
_MOST_VALUES = 600
_PROVINCES: WeakKeyDictionary[Table, list[str]] = WeakKeyDictionary()


def offered_reshaping(warning: Message, options: ReadOptions, t: Translator, key: str) -> ReadOptions:
    """The button under a warning that the table has the wrong shape."""
    if warning.key == "arrange.looks_long" and st.button(t("arrange.do_spread"), key=f"{key}-spread", type="primary"):
        return replace(options, spread=(*options.spread, warning.values["column"]))
    if warning.key == "arrange.looks_across" and st.button(t("arrange.do_turn"), key=f"{key}-turn", type="primary"):
        return ReadOptions(**_of_the_file(options), places_across=True)
    return options


def concerns_periods(table: Table) -> bool:
    """Whether there is an offer to make, or a column was set aside in taking it up."""
    keys = {notice.message.key for notice in table.notices}
    return not keys.isdisjoint({*SAID_WITH_THE_BUTTON} - {"across.gathered"})


def offered_periods(table: Table, options: ReadOptions, t: Translator, key: str) -> ReadOptions:
    """The one button for periods across the columns; once it is pressed, what was done."""
    said = {notice.message.key: notice.message for notice in table.notices}
    if done := [t.markdown(said[name]) for name in SAID_WITH_THE_BUTTON[1:] if name in said]:
        st.caption(" ".join(done))
    if offer := said.get("across.looks_wide"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(t.markdown(offer), icon=":material/calendar_month:")
            if st.button(t("across.use_as", periods=offer.values["periods"]), key=f"{key}-gather", type="primary"):
                return replace(options, periods_across=True)
    return options


def arranging_panel(table: Table | None, options: ReadOptions, t: Translator, key: str) -> ReadOptions:
    """`table` is None when the options could not be followed. They can then only be taken back."""
    in_use = bool(options.where or options.spread or options.places_across)
    if table is None and not (in_use or options.periods_across):
        return options
    whole = table and (table.whole or table)
    with st.expander(t("arrange.title"), expanded=in_use or table is None, icon=":material/filter_alt:"):
        if whole is None:
            where = st.multiselect(t("arrange.by"), options.where, options.where, key=f"{key}-where")
        else:
            where = _conditions(whole, options, t, key)
        columns = options.spread if whole is None else _choosable(whole, options.spread)
        nothing = t("understood.none")
        spread = st.multiselect(
            t("arrange.spread_label"), columns, options.spread, placeholder=nothing, key=f"{key}-wide"
        )
        if whole is None or whole.understood.header_rows:
            across = st.checkbox(t("arrange.across_label"), options.places_across, key=f"{key}-across")
            if across != options.places_across:
                return ReadOptions(**_of_the_file(options), places_across=across)
        gathered = st.checkbox(t("across.label"), options.periods_across, key=f"{key}-periods")
    return replace(options, where=tuple(where), spread=tuple(spread), periods_across=gathered)


def _of_the_file(options: ReadOptions) -> dict[str, Any]:
    """The choices that name no row or column of the table, and so still hold once it is turned."""
    kept = ("sheet", "encoding", "separator", "decimal", "header_rows", "dash_is_zero")
    return {name: getattr(options, name) for name in kept}


def _choosable(table: Table, chosen: Iterable[str]) -> list[str]:
    """Columns of names, categories, codes or periods, and not of measurements."""
    frame = table.frame
    labelling = [name for name in frame if frame[name].dtype != float or not (frame[name].dropna() % 1).any()]
    return list(dict.fromkeys([*(name for name in labelling if 1 < frame[name].nunique() <= _MOST_VALUES), *chosen]))


def _conditions(table: Table, options: ReadOptions, t: Translator, key: str) -> list[str]:
    wanted = conditions(table, options.where)
    has_own = any(re.search("pro[vp]in", name, re.IGNORECASE) for name in table.frame.select_dtypes(exclude="number"))
    offered = [PROVINCE] if not has_own and len(_provinces(table)) > 1 else []

    def label(column: str) -> str:
        return column if column in table.frame else t("arrange.province")

    columns = list(dict.fromkeys([*offered, *_choosable(table, wanted)]))
    everything = t("arrange.all_rows")
    # A column with no values chosen yet is in no option, so the workspace holds it until the conditions change.
    held, names = f"arrange-{hash((options, table.name))}-by", {column: label(column) for column in columns}
    by = controls.several(Message("arrange.by"), names, key=held, value=list(wanted), placeholder=everything)
    chosen = {}
    for column in by:
        current = wanted.get(column, [])
        values = list(
            dict.fromkeys([*(values_of(table, column) if column in table.frame else _provinces(table)), *current])
        )
        title = t.markdown("arrange.values", column=label(column))
        chosen[column] = st.multiselect(title, values, current, placeholder=everything, key=f"{key}-is-{column}")
    if {column: values for column, values in chosen.items() if values} == wanted:
        return list(options.where)
    workspace().choices.pop(held, None)
    return [f"{column}={value}" for column, values in chosen.items() for value in values]


def _provinces(table: Table) -> list[str]:
    """Worked out once for a table, and not at every click."""
    if table not in _PROVINCES:
        _PROVINCES[table] = values_of(table, PROVINCE)
    return _PROVINCES[table]
