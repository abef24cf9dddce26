"""The priority list beside the outcome's map, the things to know, and the card of the place that is picked."""

from dataclasses import dataclass, replace

import streamlit as st

from gwdash import maps
from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.report.outcome import Outcome
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.exports.briefing_parts import FOLDER, Parts
from gwdash.maps.briefing import briefing_layers
from gwdash.texts import Message, escape_markdown
from gwdash.ui import controls
from gwdash.ui.briefing.labels import label_editor
from gwdash.ui.briefing.questions import questions
from gwdash.ui.briefing.study import require_study
from gwdash.ui.concluding import await_conclusion
from gwdash.ui.export.download import download_button, watch_downloads
from gwdash.ui.map_view import show_map
from gwdash.ui.period_picker import period_picker
from gwdash.ui.place_picker import bring_into_sight, place_picker
from gwdash.ui.rounds.asking import is_asking
from gwdash.ui.rounds.panels import next_round_button, show_changes
from gwdash.ui.routes import link_to, viewed_project
from gwdash.ui.widgets import page_header
from gwdash.ui.workspace import Workspace

_MAP_WIDTH, _MAP_FRAME = 520, 220
_LOWEST_MAP, _TALLEST_MAP = 450, 570


@dataclass
class _Kept:
    briefing: Briefing | None = None


def render(space: Workspace) -> None:
    t = space.t
    until_ready = st.empty()
    if space.last_analysis is None and space.draft(_Kept).briefing is None:
        with until_ready:
            page_header("briefing", t)
    study = require_study(space)
    if is_asking(space, study.dataset):
        return
    latest = _briefing(space, study)
    parts, outcome = Parts(latest, t), latest.outcome
    st.html(FOLDER / "parts.css")
    until_ready.empty()
    # Inside the placeholder it would be built anew on every run, and lose a file that is being picked.
    with st.container(horizontal=True, vertical_alignment="top", gap="xsmall", key="briefing_heading"):
        with st.container(gap="xxsmall"):
            title = st.empty()
            st.caption(escape_markdown(parts.lead))
        if not viewed_project():
            with st.popover(t("briefing.edit"), icon=":material/edit:", key="labels"), st.container(width=620):
                label_editor(space, latest.analysis.settings.columns if latest.has_model else outcome.indicator.columns)
            if latest.has_model and latest.priorities:
                with st.popover(t("priority.ask_target"), icon=":material/flag:", key="target"):
                    questions(space, latest)
            next_round_button(space, study.dataset)
        download_button(space, study, "html")
        download_button(space, study, "pptx")
    show_changes(space, latest)
    if not (viewed_project() or latest.has_model):
        with st.container(horizontal=True, gap="small", key="briefing_questions"):
            questions(space, latest)
    waiting = st.container(key="answer")
    if notices := parts.notices():
        st.html(notices)
    words, picture = st.container(key="briefing_top").columns(2, gap="medium")
    has_map = bool(outcome.dataset.placed.any())
    with words:
        with st.container(horizontal=True, gap="xsmall"):
            place = _pick(space, latest.outcome)
            period = period_picker(latest.outcome.offered_periods, latest.outcome.period, key="briefing_period")
        briefing = latest.in_period(period)
        parts = parts if briefing is latest else Parts(briefing, t)
        title.title(escape_markdown(t.sentence(briefing.title)), anchor=False)
        if place is not None:
            st.container(key="card").html(parts.card(place))
            st.caption(t("briefing.download_help"))
        bring_into_sight("card", place)
        if listed := parts.priorities():
            st.html(listed)
    (words if has_map else picture).html(parts.three_things())
    with picture, st.container(gap="xsmall"):
        if has_map:
            _map(space, briefing, latest, place)
        else:
            st.caption(t("priority.unmapped"))
    details = [part for part in (parts.factors(), parts.places()) if part]
    for column, part in zip(st.columns(len(details), gap="medium"), details, strict=True):
        column.html(part)
    if has_map and not latest.has_model:
        link_to("model", t, Message("priority.to_model"))
    st.html(parts.about())
    watch_downloads(space)
    if latest.has_model:
        with waiting:
            await_conclusion(space, latest.analysis)


def _briefing(space: Workspace, study: AnyStudy) -> Briefing:
    kept = space.draft(_Kept)
    if kept.briefing is None or kept.briefing.study is not study:
        kept.briefing = Briefing(study)
    return kept.briefing


def _pick(space: Workspace, outcome: Outcome) -> int | None:
    """Among places, not rows: the visitor's row may be any period's."""
    places = outcome.dataset.places
    chosen = None if space.place is None else int(places.of_row[space.place])
    row = None if chosen is None else int(places.last_rows[chosen])
    label = Message("handout.pick")
    place_picker(
        space,
        key="briefing_place",
        rows=places.last_rows,
        label=label,
        default=row,
        optional=True,
        dataset=outcome.dataset,
    )
    return chosen


def _map(space: Workspace, briefing: Briefing, latest: Briefing, place: int | None) -> None:
    """A map keeps the number that it has in the latest period, so that it stays on show in another."""
    t, outcome, offered, shown = space.t, briefing.outcome, briefing_layers(briefing), 0
    layers = dict(enumerate(offered))
    if briefing is not latest:
        order = [name for name, _ in (*briefing_layers(latest), *offered)]
        layers = {order.index(name): (name, layer) for name, layer in offered}
    if len(layers) > 1:
        names = {number: t.sentence(name) for number, (name, _) in layers.items()}
        shown = controls.segments(Message("handout.map_of"), names, key="briefing_layer", label_visibility="collapsed")
    layer = replace(layers[shown][1], title=t.sentence(layers[shown][1].title))
    height = _MAP_WIDTH / maps.display_geometry(outcome.places).aspect + _MAP_FRAME
    show_map(
        outcome.places,
        layer,
        t,
        key="briefing_map",
        selected=place,
        height=int(min(max(height, _LOWEST_MAP), _TALLEST_MAP)),
        on_click=lambda clicked: space.choose_place(int(outcome.dataset.places.last_rows[clicked])),
    )
