"""Lessons 2 and 3: the truth beside its estimates, with and without a pattern to find."""

from typing import get_args

import numpy as np
import streamlit as st

from gwdash import maps
from gwdash.analysis.spec.settings import CLASSICAL_CORRECTIONS, Correction, choice_name
from gwdash.arrays import Floats
from gwdash.learn import experiments
from gwdash.learn.charts import error_sketch
from gwdash.learn.experiments import ALPHA, REPEATS, SLOPE
from gwdash.learn.simulation import Surface, province, true_coefficients
from gwdash.maps.breaks import even_breaks
from gwdash.texts import Message, Translator
from gwdash.ui import controls
from gwdash.ui.jobs import run_job
from gwdash.ui.learn.components import bandwidth_slider, show_sketch
from gwdash.ui.learn.parts import choose_sample, map_panel
from gwdash.ui.widgets import show_table
from gwdash.ui.workspace import Workspace

_NOISES = (0.5, 1.0, 2.0, 3.0)
_SLOPES = even_breaks(np.array([-2.0, 2.0]), 8)
_CHANCE_SLOPES = even_breaks(np.array([-0.75, 0.75]), 6)


def accuracy_lesson(space: Workspace) -> None:
    t, bandwidths = space.t, experiments.bandwidths()
    sliding, of_surface, of_noise, of_sample = st.columns([4, 2.2, 2, 1.6], vertical_alignment="bottom")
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
        layer = _slope_layer(Message(f"learn.{name}_map", number=sample + 1), coef[:, SLOPE], _SLOPES)
        with column:
            map_panel(province(), layer.described(subtitle=Message(f"learn.{name}_map_note")), t, key=f"{name}_map")
    _errors(experiments.slope_errors(surface, noise), bandwidth, t)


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


def chance_lesson(space: Workspace) -> None:
    t = space.t
    sliding, of_correction, of_sample = st.columns([4, 4.2, 1.6], vertical_alignment="bottom")
    with sliding:
        bandwidth = bandwidth_slider(space, experiments.bandwidths(), key="learn.chance_bandwidth", start=26)
    with of_correction:
        names = {name: choice_name("correction", name) for name in CLASSICAL_CORRECTIONS if name != "none"}
        correction = controls.select(Message("setting.correction"), names, key="learn.correction")
    with of_sample:
        sample = choose_sample(space)
    fit = experiments.fit_sample(None, 1, sample, bandwidth)
    flat = maps.diverging(Message("learn.true_map"), np.zeros(len(province())), label=Message("learn.coefficient"))
    layers = {"true_map": flat.described(subtitle=Message("learn.flat_map_note"))}
    rules: dict[str, Correction] = {"uncorrected_map": "none", "corrected_map": correction}
    for key, rule in rules.items():
        alarms, title = experiments.false_alarms(fit, rule), Message(f"learn.{key}", correction=names[correction])
        layer = _slope_layer(title, fit.coef[:, SLOPE], _CHANCE_SLOPES, alarms)
        layers[key] = layer.described(subtitle=Message("learn.alarms", count=int(alarms.sum())))
    for column, (key, layer) in zip(st.columns(3, gap="xsmall"), layers.items(), strict=True):
        with column:
            map_panel(province(), layer, t, key=key)
    _explain_chance(bandwidth, sample, t)


def _explain_chance(bandwidth: float, sample: int, t: Translator) -> None:
    left, right = st.columns(2, gap="medium")
    with left, st.container(key="panel_reading", gap="xsmall"):
        st.markdown(t.markdown("learn.chance_reading", places=len(province()), alpha=ALPHA))
        found = experiments.searched_on_noise(sample)
        st.markdown(t.markdown("learn.search_global" if np.isinf(found) else "learn.search_local", count=found))
    with right, st.container(key="panel_repeats"):
        label = Message("learn.repeat", repeats=REPEATS)
        table = run_job(
            "repeats", bandwidth, lambda p: experiments.false_alarm_table(bandwidth, p), label, button=label
        )
        if table:
            show_table(table, t)


def _slope_layer(title: Message, slopes: Floats, breaks: Floats, significant: np.ndarray | None = None) -> maps.Layer:
    return maps.diverging(title, slopes, significant=significant, label=Message("learn.coefficient"), breaks=breaks)
