"""A panel's periods: one line that says what there is, and the choices folded under it."""

from dataclasses import replace
from typing import get_args

import streamlit as st

from gwdash.arranging.periods import read_periods
from gwdash.dataset import Dataset
from gwdash.dataset.measures import Measures
from gwdash.dataset.merging import TREATMENTS
from gwdash.dataset.panel import Panel, PanelChoice, PanelMode, Repeats, find_panel, has_times, panel_by
from gwdash.dataset.reducing import mergeable_columns, shape_of, with_proposed_sums
from gwdash.reading import Table
from gwdash.texts import Message, Translator
from gwdash.ui.widgets import show_notice

_SIGNS_OF_A_PANEL = ("places.same_point", "places.same_region")
_REMARKS = ("prepare.pooled", "prepare.unbalanced", "prepare.file_order", "prepare.changing_text")
SAID_HERE = (*_REMARKS, "prepare.repeats")
_ON_MERGING = (*TREATMENTS, "prepare.merged_by_guess")
_ICON = ":material/calendar_month:"


def choose_periods(
    table: Table, current: PanelChoice | None, dataset: Dataset | None, measures: Measures, t: Translator, key: str
) -> PanelChoice | None:
    """None stands for all the periods of whatever panel is found. `dataset` is what `current` gave."""
    found = find_panel(table.frame)
    notices = {notice.message.key: notice for notice in dataset.notices} if dataset is not None else {}
    if current and not _still_fits(table, current, found):
        return None if st.button(t.markdown("prepare.forget_panel", column=current.time), key=key) else current
    usual = found.choice() if found else None
    choice = current or usual
    if choice is None:
        recurs = not notices.keys().isdisjoint(_SIGNS_OF_A_PANEL)
        if recurs or (dataset is not None and has_times(table.frame)):
            with st.expander(t("prepare.perhaps_panel" if recurs else "dates.when_seen"), icon=_ICON):
                return _columns(table, None, t, key)
        return None
    panel = panel_by(table.frame, choice.time, choice.within, choice.place)
    if "prepare.repeats" in notices:
        show_notice(notices["prepare.repeats"], t)
    if "prepare.repeats" in notices or choice.repeats != "ask" or (dataset is None and choice.merges):
        choice = _repeats(choice, t, key)
    with st.expander(t.markdown(_summary(panel, choice, dataset)), expanded=current not in (None, usual), icon=_ICON):
        choice = _which_periods(table, panel, choice, t, key)
        if current and choice.merges and _merging(current) == _merging(choice):
            choice = _sums(table, choice, t, key)
        else:
            choice = with_proposed_sums(table, choice, measures)
        if done := [one.message for one in (dataset.notices if dataset else ()) if one.message.key in _ON_MERGING]:
            st.caption(" ".join(map(t.markdown, done)))
        for remark in (notices[name] for name in _REMARKS if name in notices):
            st.caption(t.markdown(remark.message))
        choice = _columns(table, choice, t, key)
    return None if choice == usual != current else choice  # merely opening the page changes nothing


def _merging(choice: PanelChoice) -> tuple[bool, bool]:
    return choice.merges_periods, choice.repeats == "combine"


def _still_fits(table: Table, choice: PanelChoice, found: Panel | None) -> bool:
    has_columns = all(name in table.frame for name in (*choice.key_columns, *choice.summed, *choice.summed_within))
    return has_columns and (choice.by_hand or found is not None) and bool(read_periods(table.frame, choice.time).labels)


def _summary(panel: Panel, choice: PanelChoice, dataset: Dataset | None) -> Message:
    if dataset is not None and (timeline := dataset.timeline):
        if timeline.place_count == len(dataset):
            return Message("dates.seen_once", places=len(dataset), first=timeline.labels[0], last=timeline.labels[-1])
        shape = shape_of(timeline.place_count, len(timeline.labels), timeline.unit)
        return Message("prepare.summary", shape=shape, first=timeline.labels[0], last=timeline.labels[-1])
    shape = shape_of(panel.places, len(panel.periods), panel.unit)
    if choice.mode == "period":
        return Message("prepare.summary_period", shape=shape, period=choice.period)
    if choice.mode == "aggregate":
        return Message("prepare.summary_aggregate", shape=shape)
    return Message(
        "prepare.summary", shape=shape, first=choice.first or panel.periods[0], last=choice.last or panel.periods[-1]
    )


def _repeats(choice: PanelChoice, t: Translator, key: str) -> PanelChoice:
    answers = [one for one in get_args(Repeats) if one != "ask"]
    answer = st.radio(
        t("prepare.repeats_are"),
        answers,
        answers.index(choice.repeats) if choice.repeats in answers else None,
        format_func=lambda answer: t(f"prepare.repeats_{answer}"),
        horizontal=True,
        key=f"{key}-repeats",
    )
    return replace(choice, repeats=answer or "ask")


def _which_periods(table: Table, panel: Panel, choice: PanelChoice, t: Translator, key: str) -> PanelChoice:
    has_years = panel.unit != "year" and read_periods(table.frame, *choice.time_columns).is_dated
    modes = [mode for mode in get_args(PanelMode) if mode != "years" or has_years or choice.mode == mode]
    labels = panel.periods

    def period(label: str, chosen: str, otherwise: int) -> str:
        index = labels.index(chosen) if chosen in labels else otherwise
        return st.selectbox(t(f"prepare.{label}"), labels, index, key=f"{key}-{label}", width=150)

    with st.container(horizontal=True, gap="medium"):
        mode = st.radio(
            t("prepare.mode"),
            modes,
            modes.index(choice.mode),
            format_func=lambda mode: t(f"prepare.mode_{mode}"),
            horizontal=True,
            key=f"{key}-mode",
        )
        if mode == "period":
            kept = period("period", choice.period, len(labels) - 1)
            return replace(choice, mode=mode, period=kept, first="", last="")
        first, last = period("from", choice.first, 0), period("to", choice.last, len(labels) - 1)
    first, last = "" if first == labels[0] else first, "" if last == labels[-1] else last
    return replace(choice, mode=mode, period="", first=first, last=last)


def _sums(table: Table, choice: PanelChoice, t: Translator, key: str) -> PanelChoice:
    columns = mergeable_columns(table.frame, choice)
    summed = st.multiselect(
        t("prepare.summed"),
        columns,
        [name for name in choice.summed if name in columns],
        placeholder=t("prepare.all_averaged"),
        help=t("prepare.summed_help"),
        key=f"{key}-summed",
    )
    if not all(_merging(choice)):
        return replace(choice, summed=tuple(summed))
    others = [name for name in columns if name not in summed]
    within = st.multiselect(
        t("prepare.summed_within"),
        others,
        [name for name in choice.summed_within if name in others],
        placeholder=t("prepare.choose"),
        help=t("prepare.summed_within_help"),
        key=f"{key}-within",
    )
    return replace(choice, summed=tuple(summed), summed_within=tuple(within))


def _columns(table: Table, choice: PanelChoice | None, t: Translator, key: str) -> PanelChoice | None:
    """Other columns mean other periods, so the choices start afresh."""
    before = (list(choice.time_columns), list(choice.place)) if choice else ([], [])
    names, hint = list(table.frame), t("prepare.choose")
    with st.container(horizontal=True):
        time = st.multiselect(
            t("prepare.time_columns"),
            names,
            before[0],
            placeholder=hint,
            help=t("prepare.time_help"),
            key=f"{key}-time",
        )
        place = st.multiselect(t("prepare.place_columns"), names, before[1], placeholder=hint, key=f"{key}-place")
    if not time and choice and not choice.place:
        return None
    if (time, place) == before or not time or (choice and choice.place and not place):
        return choice
    if len(time) > 2:
        st.error(t.markdown("prepare.too_many_time_columns"))
        return choice
    panel = panel_by(table.frame, time[0], "".join(time[1:]), tuple(name for name in place if name not in time))
    if len(panel.periods) < 2:
        st.error(t.markdown("prepare.nothing_recurs", column=" + ".join(time)))
        return choice
    return replace(panel.choice(), by_hand=True)
