"""The maps of an analysis, with the table of groups beside them and the chosen place below."""

from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from gwdash import maps
from gwdash.analysis.report.conclusion import answers_table
from gwdash.analysis.report.dating import counting_notes, dated
from gwdash.analysis.report.describe import symbol_key
from gwdash.analysis.report.evidence import evidence_table, why_empty
from gwdash.analysis.report.model_tables import spread_table
from gwdash.analysis.report.place_tables import group_table, place_equations, place_table
from gwdash.analysis.report.reconciling import borne_out, model_notes
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.design import Part
from gwdash.charts.effects import effects_of
from gwdash.charts.over_time import place_charts
from gwdash.dataset import Period
from gwdash.texts import Message, Text, Translator
from gwdash.ui import controls
from gwdash.ui.figures import show_chart
from gwdash.ui.map_view import show_map
from gwdash.ui.period_picker import slide_to, slider_period
from gwdash.ui.place_picker import bring_into_sight, place_picker
from gwdash.ui.results.answer import show_effects
from gwdash.ui.revise import setting
from gwdash.ui.routes import viewed_project
from gwdash.ui.widgets import show_table
from gwdash.ui.workspace import Workspace

_HEIGHT, _CHART_HEIGHT = 470, 380
_CHART = "effects"
_EXTREMES = 4
_ACROSS = 3
_LISTED_BESIDE_MAP = 60


def map_view(space: Workspace, analysis: Analysis) -> None:
    """Where no place is clear for any predictor, it opens on the chart of the effects and not on a map of zeros."""
    t, period = space.t, slider_period(space, analysis.latest_period)
    picture, side = st.columns([11, 8])
    with side:
        offer, row = _choose(space, analysis)
        if row is not None:
            st.markdown(f"[{t.markdown('results.to_place', place=analysis.dataset.names[row])}](#place)")
        if offer:
            layer = offer.build()
            _beside(analysis, offer, layer, period, t)
        else:
            _beside_chart(analysis, period, t)
    with picture:
        if offer:
            show_map(
                analysis.dataset,
                layer,
                t,
                key="results_map",
                selected=row,
                height=_HEIGHT,
                on_click=space.choose_place,
                period=period,
                on_period=partial(slide_to, space),
            )
        else:
            show_effects(analysis, t, height=_CHART_HEIGHT)
    if row is not None:
        with st.container(border=True, key="place"):
            _place(analysis, row, t)
    bring_into_sight("place", row)


def _choose(space: Workspace, analysis: Analysis) -> tuple[maps.Offer | None, int | None]:
    """The map, or None for the chart; and the row."""
    t, choices = space.t, st.container(horizontal=True, gap="xsmall")
    with_diagnostics = _diagnostics_switch(space, analysis)
    offers = {offer.key: offer for offer in maps.offered(analysis) if with_diagnostics or offer.kind != "diagnostic"}
    names: dict[str, Text] = {key: t.sentence(_short_name(analysis, offer)) for key, offer in offers.items()}
    if effects_of(analysis):
        names = {_CHART: Message("answer.chart")} | names
    first = "groups" if has_groups_to_show(analysis) else _CHART
    with choices:
        shown = controls.select(Message("results.map", count=len(offers)), names, key="shown_map", value=first)
        return offers.get(shown), place_picker(space, key="results_place", optional=True)


def has_groups_to_show(analysis: Analysis) -> bool:
    """A global model's map has one colour, which is worth opening on only for what the conclusion bears out."""
    slopes = [term for part in analysis.design.parts for term in analysis.design.slopes(part)]
    clear = analysis.significant & borne_out(analysis) if analysis.local.is_global else analysis.significant
    return bool(clear[:, slopes].any())


def _diagnostics_switch(space: Workspace, analysis: Analysis) -> bool:
    """A reader of a published project may turn it too, but changes no setting."""
    is_on, label = analysis.settings.diagnostic_maps, Message("setting.diagnostic_maps")
    tied = {"key": "diagnostic_maps", "value": is_on} if viewed_project() else setting(space, "diagnostic_maps")
    return controls.toggle(label, help=Message("setting.diagnostic_maps_help"), **tied)


def _beside_chart(analysis: Analysis, period: Period, t: Translator) -> None:
    if analysis.conclusion:
        predictor, answer, *_, varies, _ = answers_table(analysis).columns
        show_table(ResultTable(Message("conclusion.answers_title"), (predictor, answer, varies)), t, titled=False)
        st.caption(t("answer.more_in_tab"))
    else:
        _evidence(analysis, period, t)
        if empty := why_empty(analysis):
            st.caption(t.markdown(empty.message))


def predictors_view(space: Workspace, analysis: Analysis) -> None:
    """A small map for each predictor."""
    terms = analysis.design.terms
    offers = [offer for offer in maps.offered(analysis) if offer.term is not None and terms[offer.term].variable]
    across = 3 if len(offers) in (3, 5, 6) or len(offers) > 8 else 2
    for number, offer in enumerate(offers):
        if number % across == 0:
            columns = st.columns(across, gap="xsmall")
        with columns[number % across]:
            layer = replace(offer.build(), notes=tuple(model_notes(analysis, [offer.term or 0])))
            show_map(analysis.dataset, layer, space.t, key=f"small_map_{number}", height=390, clickable=False)
    st.caption(space.t("placebo.read_coefficient" if analysis.graded_by else "results.read_coefficient"))


def _short_name(analysis: Analysis, offer: maps.Offer) -> Text:
    if offer.kind != "groups":
        return offer.name
    in_parts = len(analysis.design.parts) > 1
    return Message("results.groups_of_part" if in_parts else "results.groups", part=Message(f"model.part_{offer.part}"))


def _beside(analysis: Analysis, offer: maps.Offer, layer: maps.Layer, period: Period, t: Translator) -> None:
    if offer.kind == "groups":
        _groups(analysis, offer.part, period, t)
    elif offer.term is not None:
        spread = spread_table(analysis, period)
        headers, cells = zip(*((column.header, column.cells[offer.term]) for column in spread.columns[1:]), strict=True)
        columns = (Column(Message("results.over_places"), headers), Column(analysis.term_label(offer.term), cells))
        show_table(replace(spread, columns=columns), t, titled=False)
    elif layer.scale:
        show_table(_extremes(period, layer.details[0]), t)
    graded = analysis.graded_by and offer.kind in ("groups", "coefficient")
    st.caption(t(f"placebo.read_{offer.kind}" if graded else f"results.read_{offer.kind}"))


def _extremes(period: Period, mapped: Column) -> ResultTable:
    values = period.values(np.asarray(mapped.cells, float))
    places = np.argsort(-values)[: np.count_nonzero(~np.isnan(values))]
    if len(places) > 2 * _EXTREMES:
        places = np.r_[places[:_EXTREMES], places[-_EXTREMES:]]
    names = Column(Message("table.place"), [period.places.names[place] for place in places])
    title = dated(Message("results.extremes", count=_EXTREMES), period)
    return ResultTable(title, (names, replace(mapped, cells=values[places])))


def _evidence(analysis: Analysis, period: Period, t: Translator) -> None:
    if len(evidence := evidence_table(analysis, period)):
        term, answer, _, *counts = evidence.columns
        answer = replace(answer, header=Message("answer.in_this_model")) if analysis.conclusion else answer
        show_table(
            replace(evidence, columns=(term, answer, *counts), notes=tuple(model_notes(analysis))),
            t,
            titled=False,
            key="evidence",
        )


def _groups(analysis: Analysis, part: Part, period: Period, t: Translator) -> None:
    _evidence(analysis, period, t)
    if why_empty(analysis, part):  # the map says why
        return
    table = group_table(analysis, part, most_listed=_LISTED_BESIDE_MAP, period=period)
    swatches = [entry.colour for entry in maps.group_entries(analysis, part)]
    show_table(
        replace(table, notes=tuple(counting_notes(analysis.dataset, period))),
        t,
        titled=False,
        swatches=swatches,
        key="groups",
    )


def _place(analysis: Analysis, row: int, t: Translator) -> None:
    st.subheader(t.markdown("results.place", place=analysis.dataset.names[row]), anchor="place")
    position, local = analysis.design.position(row), analysis.local
    if position is None:
        st.info(t("results.place_left_out"))
        return
    if not local.has_fit[position]:
        st.warning(t.markdown("results.place_unfitted", reason=Message(f"verdict.why_{local.status[position]}")))
        return
    if caution := local.caution[position]:
        st.warning(t.markdown("results.place_fragile", reason=Message(f"verdict.caution_{caution}")))
    st.code("\n".join(t(equation) for equation in place_equations(analysis, position)), language=None, wrap_lines=True)
    st.caption(t.markdown(symbol_key(analysis)))
    show_table(place_table(analysis, position), t, titled=False)
    charts = place_charts(analysis, row, t)
    for number, (title, figure) in enumerate(charts):
        if number % _ACROSS == 0:
            columns = st.columns(min(_ACROSS, len(charts) + 1))
        with columns[number % _ACROSS]:
            st.markdown(
                f"**{t.markdown('time.over_time' if number == 0 else 'time.coefficient_over_time', name=title)}**"
            )
            show_chart(figure, key=f"over_time_{number}")
