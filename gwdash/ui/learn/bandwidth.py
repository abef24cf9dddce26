"""Lesson 1: the kernel, the weights, a local fit, the coefficient map and the CV curve move with the bandwidth."""

import math

import numpy as np
import pandas as pd
import streamlit as st

from gwdash import maps
from gwdash.analysis.fitting.window import window_at
from gwdash.analysis.results.analysis import Analysis
from gwdash.charts.curve_plot import CurvePlot
from gwdash.learn.bandwidth_grid import MOST_PLACES, BandwidthGrid, grid_of, simulated_grid
from gwdash.learn.charts import curve_sketch, kernel_sketch, local_fit_sketch
from gwdash.maps.breaks import even_breaks
from gwdash.texts import Message, Translator
from gwdash.ui import controls
from gwdash.ui.fitting import require_analysis
from gwdash.ui.guard import NotYet
from gwdash.ui.jobs import run_job
from gwdash.ui.learn.components import bandwidth_slider
from gwdash.ui.learn.parts import (
    PlaceChoice,
    Source,
    chart_panel,
    choice_columns,
    choose_kernel,
    choose_source,
    lesson_table,
    map_panel,
)
from gwdash.ui.workspace import Workspace


def bandwidth_lesson(space: Workspace) -> pd.DataFrame:
    t, heading = space.t, st.empty()
    sliding, of_data, of_kernel, of_place = choice_columns()
    with of_data:
        source = choose_source(space, heading, key="learn.source", start="gaussian", most_places=MOST_PLACES)
    grid = _grid(space, source, of_kernel)
    design, place = grid.baseline.design, PlaceChoice(space, grid.baseline.design, source == "own")
    with of_place:
        position = place.ask()
    with sliding:
        start = grid.best if math.isfinite(grid.best) else len(design)
        bandwidth = bandwidth_slider(space, grid.bandwidths, key="learn.bandwidth", start=start)
    analysis, row = grid.at(bandwidth), int(design.rows[position])
    window = window_at(analysis, position)
    panels = [*st.columns(3, gap="xsmall"), *st.columns(3, gap="xsmall")]
    with panels[5], st.container(key="panel_reading", gap="xsmall"):
        term = _choose_term(analysis)
        _reading(grid, analysis, position, term, t)
    with panels[0]:
        chart_panel(Message("learn.kernel_title"), kernel_sketch(analysis, window, t), key="kernel")
    with panels[1]:
        if weights := maps.weights_layer(analysis, row):
            map_panel(analysis.dataset, weights, t, key="weights_map", on_click=place.click)
    with panels[2]:
        title = Message("learn.fit_title", place=design.names[position])
        chart_panel(title, local_fit_sketch(analysis, window, term, grid.truth, t), key="local_fit")
    with panels[3]:
        layer = _slope_layer(grid, analysis, term)
        map_panel(analysis.dataset, layer, t, key="slope_map", selected=row, on_click=place.click)
    with panels[4]:
        curve = grid.curve
        plot = CurvePlot(Message("charts.axis_neighbours"), "CV", curve.candidates, curve.scores, curve.global_score)
        if grid.has_scores:
            chart_panel(Message("learn.curve_title"), curve_sketch(plot, bandwidth, t), key="curve")
        else:
            with st.container(border=True, key="panel_curve", height="stretch"):
                st.markdown(f"###### {t.markdown('learn.curve_title')}\n{t.markdown('learn.no_curve')}")
    return lesson_table(analysis)


def _grid(space: Workspace, source: Source, kernel_column: st.delta_generator.DeltaGenerator) -> BandwidthGrid:
    if source != "own":
        with kernel_column:
            return simulated_grid(source, choose_kernel())
    own = require_analysis(space)
    with kernel_column:
        kernel = choose_kernel(own.settings.kernel)
    key = (own.dataset.digest, own.settings.key("fit"), own.labels, kernel)
    grid = run_job("grid", key, lambda progress: grid_of(own, kernel, progress), Message("learn.preparing"))
    if grid is None:
        raise NotYet
    return grid


def _choose_term(analysis: Analysis) -> int:
    terms = {term: analysis.term_label(term) for term in analysis.design.slopes()}
    if len(terms) == 1:
        return next(iter(terms))
    return controls.select(Message("learn.predictor"), terms, key="learn.term")


def _slope_layer(grid: BandwidthGrid, analysis: Analysis, term: int) -> maps.Layer:
    """On one scale for all bandwidths, or every map would look equally varied."""
    if grid.truth is not None:
        typical = grid.truth[:, term]
    else:
        feasible = grid.curve.candidates[np.isfinite(grid.curve.scores)]
        typical = grid.at(float(feasible[len(feasible) // 3]) if len(feasible) else math.inf).local.coef[:, term]
    reach = float(np.nan_to_num(np.nanquantile(np.abs(np.r_[typical, 0]), 0.95))) or 1.0
    # Long numbers leave room for few classes in a small legend.
    layer = maps.diverging(
        Message("learn.slope_map"),
        analysis.spread(analysis.local.coef[:, term]),
        label=Message("learn.coefficient"),
        breaks=even_breaks(np.array([-reach, reach]), 9 if 0.5 <= reach < 100 else 4),
    )
    return maps.model_layer(analysis, layer)


def _reading(grid: BandwidthGrid, analysis: Analysis, position: int, term: int, t: Translator) -> None:
    local, bandwidth, place = analysis.local, analysis.local.bandwidth, analysis.design.names[position]
    st.markdown(t.markdown(f"learn.reading_{grid.against_best(bandwidth)}"))
    if local.has_fit[position]:
        overall = analysis.global_fit.coef[term]
        words = [t.markdown("learn.here", place=place, local=local.coef[position, term], overall=overall)]
        if grid.truth is not None:
            words.append(t.markdown("learn.here_truth", truth=grid.truth[position, term]))
        st.markdown(" ".join(words))
    else:
        st.markdown(
            t.markdown("learn.here_no_fit", place=place, status=Message(f"model.status_{local.status[position]}"))
        )
    notes = ["learn.click_hint"]
    notes += ["learn.held_note"] * (len(analysis.design.slopes()) > 1)
    notes += ["learn.count_part_note"] * (len(analysis.design.parts) > 1)
    hint, *of_curves = map(t.markdown, notes)
    st.caption(hint, help=" ".join(of_curves) or None)
