"""Lesson 3: what each test makes of a predictor with no effect, and the placebos that it is compared with."""

import math
from typing import get_args

import numpy as np
import pandas as pd
import streamlit as st

import gwcore
from gwdash import maps
from gwdash.analysis.spec.settings import CLASSICAL_CORRECTIONS, Correction, choice_name
from gwdash.arrays import Floats
from gwdash.learn import chance
from gwdash.learn.chance import ALPHA, DRAWS, REPEATS, Neighbours
from gwdash.learn.experiments import SLOPE, bandwidths
from gwdash.learn.simulation import as_table, province
from gwdash.texts import Message, Translator
from gwdash.ui import controls
from gwdash.ui.jobs import run_job
from gwdash.ui.learn.components import bandwidth_slider
from gwdash.ui.learn.parts import choose_sample, map_panel
from gwdash.ui.widgets import show_table
from gwdash.ui.workspace import Workspace

_SLOPES, _VALUES = np.linspace(-1, 1, 5), np.linspace(-3, 3, 7)


def chance_lesson(space: Workspace) -> pd.DataFrame:
    t = space.t
    sliding, of_errors, of_shown, of_sample = st.columns([3, 2, 2.7, 2.1], vertical_alignment="bottom")
    with sliding:
        bandwidth = bandwidth_slider(space, bandwidths(), key="learn.chance_bandwidth", start=26)
    with of_errors:
        kinds = {name: Message(f"learn.neighbours_{name}") for name in get_args(Neighbours)}
        neighbours = controls.select(Message("learn.neighbours_are"), kinds, key="learn.errors")
    with of_shown:
        views = {name: Message(f"learn.shown_{name}") for name in ("tests", "placebos")}
        shown = controls.segments(Message("shell.show"), views, key="learn.shown", width="stretch")
    with of_sample:
        sample = choose_sample(space)
    fit, (x, y) = chance.fit_null(neighbours, sample, bandwidth), chance.null_sample(neighbours, sample)
    panels, (left, right) = st.columns(3, gap="xsmall"), st.columns(2, gap="medium")
    reading = left.container(key="panel_reading", gap="xsmall")
    with left:
        names = {name: choice_name("correction", name) for name in CLASSICAL_CORRECTIONS if name != "none"}
        correction = controls.select(Message("setting.correction"), names, key="learn.correction")
    with right, st.container(key="panel_repeats"):
        _repeats(neighbours, bandwidth, t)
    for panel, (key, layer) in zip(
        panels, (_tested(fit, correction) if shown == "tests" else _placebos(fit, x)).items(), strict=True
    ):
        with panel:
            map_panel(province(), layer, t, key=key)
    with reading:
        for sentence in (
            _reading(fit, neighbours, sample, bandwidth)
            if shown == "tests"
            else [Message("learn.placebo_reading", draws=DRAWS)]
        ):
            st.markdown(t.markdown(sentence))
    return as_table(x=x, y=y)


def _tested(fit: gwcore.Fit, correction: Correction) -> dict[str, maps.Layer]:
    layers = {}
    rules: dict[str, Correction] = {"uncorrected_map": "none", "corrected_map": correction, "placebo_map": "placebo"}
    for key, rule in rules.items():
        alarms, title = (
            chance.false_alarms(fit, rule),
            Message(f"learn.{key}", correction=choice_name("correction", rule)),
        )
        layer = maps.diverging(
            title, fit.coef[:, SLOPE], significant=alarms, label=Message("learn.coefficient"), breaks=_SLOPES
        )
        layers[key] = layer.described(subtitle=Message("learn.alarms", count=int(alarms.sum())))
    return layers


def _placebos(fit: gwcore.Fit, x: Floats) -> dict[str, maps.Layer]:
    drawn = gwcore.draw_placebos(fit, SLOPE, draws=2)
    drawn += x.mean() - drawn.mean(axis=1, keepdims=True)  # the intercept takes up any level
    titles = {"real_x": Message("learn.real_x")} | {
        f"placebo_{n}": Message("learn.placebo_x", number=n) for n in (1, 2)
    }
    return {
        key: maps.diverging(title, values, breaks=_VALUES)
        for (key, title), values in zip(titles.items(), (x, *drawn), strict=True)
    }


def _reading(fit: gwcore.Fit, neighbours: Neighbours, sample: int, bandwidth: float) -> list[Message]:
    said = [Message(f"learn.chance_{neighbours}", places=len(province()), alpha=ALPHA)]
    if math.isinf(bandwidth):
        key = "learn.one_test_failed" if chance.false_alarms(fit, "none").any() else "learn.one_test"
        return [*said, Message(key, places=len(province()), p=fit.p_values[0, SLOPE])]
    found = chance.searched_on_noise(neighbours, sample)
    key = "global" if math.isinf(found) else "local" if neighbours == "independent" else "level"
    return [*said, Message(f"learn.search_{key}", count=found)]


def _repeats(neighbours: Neighbours, bandwidth: float, t: Translator) -> None:
    label, asked = Message("learn.repeat", repeats=REPEATS), (neighbours, bandwidth)
    if table := run_job(
        "repeats", asked, lambda progress: chance.false_alarm_table(*asked, progress), label, button=label
    ):
        show_table(table, t)
