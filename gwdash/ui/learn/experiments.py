"""Lesson 2: the truth beside its estimates."""

from typing import get_args

import numpy as np
import pandas as pd
import streamlit as st

from gwdash import maps
from gwdash.learn import experiments
from gwdash.learn.charts import error_sketch
from gwdash.learn.experiments import SLOPE
from gwdash.learn.simulation import Surface, as_table, predictor, province, true_coefficients
from gwdash.texts import Message, Translator
from gwdash.ui import controls
from gwdash.ui.learn.components import bandwidth_slider, show_sketch
from gwdash.ui.learn.parts import choose_sample, map_panel
from gwdash.ui.workspace import Workspace

_NOISES = (0.5, 1.0, 2.0, 3.0)
_SLOPES = np.linspace(-2, 2, 9)


def accuracy_lesson(space: Workspace) -> pd.DataFrame:
    t, bandwidths = space.t, experiments.bandwidths()
    sliding, of_surface, of_noise, of_sample = st.columns([3.2, 2.2, 2.3, 2.1], vertical_alignment="bottom")
    with sliding:
        bandwidth = bandwidth_slider(space, bandwidths, key="learn.accuracy_bandwidth", start=21)
    with of_surface:
        surfaces = {name: Message(f"learn.surface_{name}") for name in get_args(Surface)}
        surface = controls.select(Message("learn.surface"), surfaces, key="learn.surface")
    with of_noise:
        noises = {size: t.number(size) for size in _NOISES}
        noise = controls.segments(Message("learn.noise"), noises, key="learn.noise", value=2.0, width="stretch")
    with of_sample:
        sample = choose_sample(space)
    shown = {
        "true": true_coefficients(surface),
        "expected": experiments.fit_sample(surface, 0, 0, bandwidth).coef,
        "sample": experiments.fit_sample(surface, noise, sample, bandwidth).coef,
    }
    for column, (name, coef) in zip(st.columns(3, gap="xsmall"), shown.items(), strict=True):
        title = Message(f"learn.{name}_map", number=sample + 1)
        layer = maps.diverging(title, coef[:, SLOPE], label=Message("learn.coefficient"), breaks=_SLOPES)
        with column:
            map_panel(province(), layer.described(subtitle=Message(f"learn.{name}_map_note")), t, key=f"{name}_map")
    _errors(experiments.slope_errors(surface, noise), bandwidth, t)
    return as_table(x=predictor(), y=experiments.response(surface, noise, sample), true_slope=shown["true"][:, SLOPE])


def _errors(errors: experiments.Errors, bandwidth: float, t: Translator) -> None:
    bandwidths = experiments.bandwidths()
    bias, variance = (part[bandwidths.index(bandwidth)] for part in (errors.squared_bias, errors.variance))
    left, right = st.columns([2, 1], gap="xsmall")
    with left:
        show_sketch(error_sketch(np.array(bandwidths), errors, bandwidth, t), key="errors", height=290)
    with right, st.container(key="panel_reading", gap="xsmall"):
        st.markdown(t.markdown("learn.errors_here", bias=bias, variance=variance, total=bias + variance))
        st.markdown(t.markdown("learn.mostly_variance" if variance > bias else "learn.mostly_bias"))
        st.caption(t.markdown("learn.accuracy_note"))
