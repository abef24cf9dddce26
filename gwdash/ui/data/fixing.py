"""The tables in which the user settles unmatched names and unusable coordinates."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from gwdash.dataset import Loaded
from gwdash.regions import BadPoint, Match, Matching, Point, Unmatched
from gwdash.regions.degrees import parse_angle
from gwdash.texts import Message, Text, Translator
from gwdash.ui import controls
from gwdash.ui.data.draft import change_placement
from gwdash.ui.widgets import markdown
from gwdash.ui.workspace import Workspace

_ROWS_A_PAGE = 15
_MOST_OFFERED = 2000
_MOST_UNDONE = 100


def fix_names(
    space: Workspace,
    matching: Matching,
    matches: tuple[Match, ...],
    use: Callable[[tuple[Match, ...]], None],
    key: str,
) -> None:
    t = space.t

    def settle(*more: Match) -> None:
        use((*matches, *more))

    if matching.unmatched:
        with st.container(border=True, key=f"{key}_unmatched", gap="xsmall"):
            st.markdown(f"**{t('data.unmatched', count=len(matching.unmatched))}**")
            st.caption(t("data.unmatched_about"))
            sole = [one for one in matching.unmatched if one.doubt == "unknown" and len(one.suggestions) == 1]
            if len({one.suggestions for one in sole}) == len(sole) > 1:
                accept = partial(settle, *(match for one in sole for match in one.settled(one.suggestions[0])))
                st.button(t("data.accept_all", count=len(sole)), key=f"{key}_accept", on_click=accept, type="primary")
            unused = matching.unused
            for one in matching.unmatched[_page(len(matching.unmatched), key)]:
                _name_row(one, [*unused[:_MOST_OFFERED], *matching.targets[:_MOST_OFFERED]], settle, t, key)
    labels = [
        Message(
            "data.settled",
            name=Message("data.row", row=match.row) if match.row else match.name,
            region=match.region or Message("data.left_out"),
        )
        for match in matches
    ]
    _undo(labels, lambda index: use(matches[:index] + matches[index + 1 :]), t, f"{key}_matches")


def fix_points(space: Workspace, loaded: Loaded, points: tuple[Point, ...]) -> None:
    t, bad = space.t, loaded.placed.bad_points

    def correct(point: Point) -> None:
        change_placement(space, points=(*(other for other in points if other.row != point.row), point))

    if bad:
        names = dict(zip(loaded.dataset.row_numbers.tolist(), loaded.dataset.names, strict=True))
        with st.container(border=True, key="data_bad_points", gap="xsmall"):
            st.markdown(f"**{t('data.bad_points', count=len(bad))}**")
            st.caption(t("data.bad_points_about"))
            suggested = [Point(one.row, *one.suggestion) for one in bad if one.suggestion]
            if len(suggested) > 1:
                accept = partial(change_placement, space, points=(*points, *suggested))
                label = t("data.accept_all", count=len(suggested))
                st.button(label, key="data_points_accept", on_click=accept, type="primary")
            for one in bad[_page(len(bad), "data_points")]:
                _point_row(one, names[one.row], correct, t)
    labels = [
        Message("data.settled", name=Message("data.row", row=point.row), region=f"{point.x:.10g}; {point.y:.10g}")
        for point in points
    ]
    _undo(labels, lambda index: change_placement(space, points=points[:index] + points[index + 1 :]), t, "data_points")


def _page(count: int, key: str) -> slice:
    pages = math.ceil(count / _ROWS_A_PAGE)
    shown = st.pagination(pages, key=f"{key}.page.{pages}") if pages > 1 else 1
    return slice((shown - 1) * _ROWS_A_PAGE, shown * _ROWS_A_PAGE)


def _name_row(one: Unmatched, targets: list[str], settle: Callable[..., None], t: Translator, key: str) -> None:
    key = f"{key}_row_{one.rows[0]}"
    name, suggestions, others = st.columns([3, 4, 3], vertical_alignment="center")
    name.markdown(t.markdown("data.problem", name=one.name or "–", rows=one.rows, why=one.why))
    with suggestions, st.container(horizontal=True, gap="xsmall"):
        for index, region in enumerate(one.suggestions):
            choose = partial(settle, *one.settled(region))
            st.button(markdown(region, t), key=f"{key}_{index}", on_click=choose, icon=":material/check:")
    options: dict[str, Text] = {"": Message("data.leave_out")}
    with others:
        controls.select(
            Message("data.region_for", name=one.name),
            options | {target: target for target in targets},
            key=key,
            on_change=lambda region: None if region is None else settle(*one.settled(region)),
            placeholder=Message("data.other_region" if one.suggestions else "data.choose_region"),
            label_visibility="collapsed",
        )


def _point_row(one: BadPoint, name: str, correct: Callable[[Point], None], t: Translator) -> None:
    key = f"data_point_{one.row}_{hash(one)}"
    start = [f"{value:.10g}" for value in one.suggestion] if one.suggestion else one.typed
    with st.form(key, border=False):
        about, *boxes, button = st.columns([4, 2, 2, 2], vertical_alignment="bottom")
        why = Message("data.was", why=one.why, x=one.typed[0] or "–", y=one.typed[1] or "–")
        about.markdown(t.markdown("data.problem", name=name, rows=one.row, why=why))
        x, y = (
            parse_angle(box.text_input(t(f"data.column_{axis}"), typed, key=f"{key}_{axis}"))
            for box, axis, typed in zip(boxes, "xy", start, strict=True)
        )
        if button.form_submit_button(t("data.use_point"), icon=":material/check:"):
            if math.isfinite(x + y):
                correct(Point(one.row, x, y))
                st.rerun()
            st.error(t("data.not_a_point"))


def _undo(labels: Sequence[Message], undo: Callable[[int], None], t: Translator, key: str) -> None:
    if not labels:
        return
    with st.expander(t("data.corrections", count=len(labels)), icon=":material/edit:"):
        for index, label in list(enumerate(labels))[-_MOST_UNDONE:]:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(t.markdown(label), width="stretch")
                st.button(t("data.undo"), key=f"{key}_undo_{index}", on_click=undo, args=(index,), type="tertiary")
