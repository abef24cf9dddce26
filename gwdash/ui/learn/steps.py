"""Lesson 4: one place's calculation, from distances to tests."""

import math
from collections.abc import Callable

import pandas as pd
import streamlit as st

from gwdash import maps
from gwdash.analysis.fitting.window import Window, window_at
from gwdash.analysis.report.describe import describe
from gwdash.analysis.report.place_tables import place_equations, place_table
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.settings import choice_name
from gwdash.learn.bandwidth_grid import simulated_grid
from gwdash.learn.steps import newton_table, normal_equations, wald_in_words, weight_table
from gwdash.texts import Message, Translator
from gwdash.ui import controls
from gwdash.ui.fitting import require_analysis
from gwdash.ui.learn.components import bandwidth_slider
from gwdash.ui.learn.parts import PlaceChoice, choice_columns, choose_kernel, choose_source, lesson_table, map_panel
from gwdash.ui.widgets import show_table
from gwdash.ui.workspace import Workspace

_DISTANCES = {
    "euclidean": r"d_{ij} = \sqrt{(u_i - u_j)^2 + (v_i - v_j)^2}",
    "great-circle": r"d_{ij} = 2R \arcsin \sqrt{\sin^2 \tfrac{\Delta\varphi}{2}"
    r" + \cos\varphi_i \cos\varphi_j \sin^2 \tfrac{\Delta\lambda}{2}}",
}
_WITHIN = r"w_{ij} = \begin{cases} %s & d_{ij} \le b \\ 0 & d_{ij} > b \end{cases}"
_KERNELS = {
    "bisquare": _WITHIN % r"\left(1 - (d_{ij}/b)^2\right)^2",
    "tricube": _WITHIN % r"\left(1 - (d_{ij}/b)^3\right)^3",
    "boxcar": _WITHIN % "1",
    "gaussian": r"w_{ij} = \exp\left(-\tfrac12 (d_{ij}/b)^2\right)",
    "exponential": r"w_{ij} = \exp(-d_{ij}/b)",
}
_LEAST_SQUARES = r"\hat\beta_i = (X^\top W_i X)^{-1} X^\top W_i \, y"
_COVARIANCES = {
    "sandwich": r"\operatorname{Var}(\hat\beta_i) = \sigma^2 H^{-1} \, (X^\top W_i^2 A X) \, H^{-1}",
    "information": r"\operatorname{Var}(\hat\beta_i) = -\sigma^2 H^{-1}",
}
_NEWTON = (
    r"\ell_i(\beta) = \sum_j w_{ij} \ln f(y_j \mid x_j, \beta) \qquad"
    r" \beta^{(m+1)} = \beta^{(m)} - s \, H^{-1}(\beta^{(m)}) \, g(\beta^{(m)})"
)


def steps_lesson(space: Workspace) -> pd.DataFrame:
    t, heading = space.t, st.empty()
    sliding, of_data, of_kernel, of_place = choice_columns()
    with of_data:
        source = choose_source(space, heading, key="learn.source", start="poisson")
    if source == "own":
        analysis = require_analysis(space)
        sliding.caption(t.markdown(describe(analysis)))
    else:
        with of_kernel:
            grid = simulated_grid(source, choose_kernel())
        with sliding:
            analysis = grid.at(bandwidth_slider(space, grid.bandwidths, key="learn.bandwidth", start=grid.best))
    place = PlaceChoice(space, analysis.design, source == "own")
    with of_place:
        window = window_at(analysis, place.ask())
    steps = {"distances": _distances, "weights": _weights, "estimates": _estimates, "tests": _tests}
    step = controls.tabs({name: Message(f"learn.step_{name}") for name in steps}, key="learn.step")
    with st.container(key="step"):
        _show_step(steps[step], analysis, window, place)
    return lesson_table(analysis)


def _show_step(
    step: Callable[[Analysis, Window, Translator], None], analysis: Analysis, window: Window, place: PlaceChoice
) -> None:
    t = place.space.t
    if step is not _distances:
        step(analysis, window, t)
        return
    left, right = st.columns([3, 2], gap="medium")
    with left:
        step(analysis, window, t)
    with right:
        if layer := maps.weights_layer(analysis, int(analysis.design.rows[window.position])):
            map_panel(analysis.dataset, layer, t, key="weights_map", on_click=place.click)


def _distances(analysis: Analysis, window: Window, t: Translator) -> None:
    design, bandwidth = analysis.design, analysis.local.bandwidth
    explanation = Message(f"learn.distances_{design.distance}", place=design.names[window.position])
    st.caption(t.markdown(explanation))
    st.latex(_DISTANCES[design.distance])
    counted = analysis.settings.bandwidth_type == "neighbours" and bandwidth <= len(design)
    kind = "infinite" if math.isinf(window.radius) else "neighbours" if counted else "given"
    unit = Message(f"model.unit_{design.distance_unit}")
    st.markdown(t.markdown(f"learn.radius_{kind}", count=bandwidth, radius=window.radius, unit=unit))


def _weights(analysis: Analysis, window: Window, t: Translator) -> None:
    kernel = analysis.settings.kernel
    st.caption(t.markdown("learn.weights_help", kernel=choice_name("kernel", kernel)))
    st.latex(_KERNELS[kernel])
    if analysis.settings.leave_out:
        st.caption(t.markdown("learn.own_row_left_out"))
    show_table(weight_table(analysis, window), t, titled=False, key="weights_table")


def _estimates(analysis: Analysis, window: Window, t: Translator) -> None:
    exact = analysis.settings.traits.least_squares and not analysis.settings.stabilise
    st.caption(t.markdown("learn.least_squares_help" if exact else "learn.newton_help"))
    st.latex(_LEAST_SQUARES if exact else _NEWTON)
    if exact:
        show_table(normal_equations(analysis, window), t)
    show_table(newton_table(analysis, window), t, key="newton_table")
    if analysis.settings.stabilise:
        st.caption(t.markdown("maps.stabilised_note"))
    for equation in place_equations(analysis, window.position):
        st.markdown(t.markdown(equation))


def _tests(analysis: Analysis, window: Window, t: Translator) -> None:
    position, design = window.position, analysis.design
    st.caption(t.markdown("learn.wald_help"))
    if not analysis.local.has_fit[position]:
        status = Message(f"model.status_{analysis.local.status[position]}")
        st.markdown(t.markdown("learn.here_no_fit", place=design.names[position], status=status))
        return
    kind = analysis.settings.standard_errors
    st.latex(_COVARIANCES[kind])
    st.markdown(t.markdown(f"learn.errors_{kind}"))
    st.markdown(
        "\n".join(f"- {t.markdown(wald_in_words(analysis, position, term))}" for term in range(len(design.terms)))
    )
    show_table(place_table(analysis, position), t, key="wald_table")
