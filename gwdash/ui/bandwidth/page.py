"""The bandwidth that was found, its curve, and what it means around one place."""

import numpy as np
import streamlit as st

from gwdash import charts, maps
from gwdash.analysis.report.describe import bandwidth_of, bandwidth_words
from gwdash.analysis.report.verdict.model import too_many_neighbours
from gwdash.analysis.report.verdict.variation import better_rivals
from gwdash.analysis.report.warnings import grave_warnings
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.rules import criterion_for, is_pooled_by_row
from gwdash.analysis.spec.settings import choice_name
from gwdash.charts.curve_plot import strength_plot
from gwdash.charts.over_time import surface_chart
from gwdash.texts import Message, Notice
from gwdash.ui.bandwidth.choices import bandwidth_controls
from gwdash.ui.bandwidth.global_best import global_wins, local_or_global_button
from gwdash.ui.figures import show_chart
from gwdash.ui.fitting import require_analysis, require_baseline, require_settings
from gwdash.ui.guard import guarded
from gwdash.ui.inference.comparison import comparison_panel
from gwdash.ui.map_view import show_map
from gwdash.ui.place_picker import place_picker
from gwdash.ui.scales.curves import scales_panel
from gwdash.ui.scales.terms import terms_panel
from gwdash.ui.warnings import show_warnings
from gwdash.ui.widgets import page_header, section, show_notice, stabilised_badge
from gwdash.ui.workspace import Workspace


def render(space: Workspace) -> None:
    page_header("bandwidth", space.t)
    settings, design = require_settings(space), require_baseline(space).design
    bandwidth_controls(space, settings, design)
    if settings.kind.is_per_term:
        terms_panel(space, settings, design)
    analysis = require_analysis(space)
    show_warnings(grave_warnings(analysis), space.t)
    if analysis.scales:
        scales_panel(space, analysis)
        return
    _outcome(space, analysis)
    curve, weights = st.columns(2, gap="medium")
    with weights:
        row = _weights(space, analysis)
    with curve:
        _curve(space, analysis, row)
        if plot := strength_plot(analysis):
            section(Message("bandwidth.strength_curve"), space.t, Message("bandwidth.strength_help"))
            show_chart(charts.curve_chart(plot, space.t, height=300), key="strength_curve")
    if "comparison" in settings.kind.work:
        with guarded():
            comparison_panel(space, analysis)


def _outcome(space: Workspace, analysis: Analysis) -> None:
    t, settings = space.t, analysis.settings
    with st.container(horizontal=True, vertical_alignment="center", key="bandwidth_outcome"):
        show_notice(_finding(analysis), t)
        stabilised_badge(settings, t)
        local_or_global_button(space, analysis)


def _finding(analysis: Analysis) -> Notice:
    settings, curve, local = analysis.settings, analysis.curve, analysis.local
    values = {
        "bandwidth": bandwidth_of(analysis),
        "criterion": choice_name("criterion", criterion_for(analysis.design, settings)),
    }
    if not local.complete:
        return Notice("warning", Message("bandwidth.incomplete", count=int((~local.has_fit).sum()), **values))
    if global_wins(analysis) and not (
        local.time_bandwidth is not None and np.isfinite(local.time_bandwidth) and local.is_global
    ):
        if settings.allow_global and (rivals := better_rivals(analysis)):
            gain = local.aicc - rivals[0].aicc
            return Notice("info", Message("bandwidth.global_beaten", count=len(rivals), gain=gain))
        if settings.allow_global:
            return Notice("info", Message("bandwidth.global_best", **values))
        return Notice("warning", Message("bandwidth.local_all_the_same", **values))
    if settings.bandwidth_type == "per-location" and not local.is_global:
        return Notice("warning", Message("verdict.per_location"))
    if too_many := too_many_neighbours(analysis):
        return Notice("warning", too_many)
    if settings.searches:
        return Notice("good", Message("bandwidth.found", **values))
    if curve is None or np.ndim(curve.best):
        return Notice("info", Message("bandwidth.given", **values))
    best = bandwidth_words(
        float(curve.best), settings.bandwidth_type, analysis.design, in_rows=is_pooled_by_row(analysis.design, settings)
    )
    return Notice("info", Message("bandwidth.given_beside_best", best=best, **values))


def _curve(space: Workspace, analysis: Analysis, row: int) -> None:
    t = space.t
    if surface := surface_chart(analysis, t):
        section(Message("time.surface"), t, Message("time.surface_help"))
        show_chart(surface, key="bandwidth_surface")
        return
    if analysis.settings.bandwidth_type == "per-location":
        figure = charts.place_curve_chart(analysis, row, t)
        title = Message("bandwidth.place_curve", place=analysis.dataset.names[row])
    else:
        figure, title = charts.bandwidth_chart(analysis, t), Message("bandwidth.curve")
    section(title, t, Message("bandwidth.curve_help" if figure else "bandwidth.no_curve"))
    if figure:
        show_chart(figure, key="bandwidth_curve")


def _weights(space: Workspace, analysis: Analysis) -> int:
    t = space.t
    section(Message("bandwidth.weights"), t, Message("bandwidth.weights_help"))
    rows = analysis.design.rows
    typical = int(rows[np.argsort(analysis.local.radius)[len(rows) // 4]])
    row = place_picker(space, key="weights_place", rows=rows, default=typical, labelled=False)
    assert row is not None
    if layer := maps.weights_layer(analysis, row):
        show_map(analysis.dataset, layer, t, key="weights_map", selected=row, height=450, on_click=space.choose_place)
    return row
