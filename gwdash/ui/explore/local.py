"""The local mean, standard deviation and correlation."""

from typing import get_args

import numpy as np
import streamlit as st

from gwdash import maps
from gwdash.analysis.fitting.local_statistics import FEWEST_NEIGHBOURS, Statistic, local_statistic, usable_rows
from gwdash.analysis.report.table import Column
from gwdash.analysis.spec.settings import Kernel, choice_name
from gwdash.arrays import Floats
from gwdash.dataset import Dataset
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.explore.variables import named, paired, proposed
from gwdash.ui.jobs import run_job
from gwdash.ui.map_view import show_map
from gwdash.ui.workspace import Workspace

_MOST_NEIGHBOURS = 1_000
_CORRELATIONS = np.linspace(-1, 1, 9)


def local_statistics(space: Workspace, dataset: Dataset) -> None:
    t = space.t
    st.caption(t.markdown("explore.local_help"))
    left, right = st.columns([5, 2], gap="medium")
    with right:
        statistic, columns = _choose_statistic(space, dataset)
        neighbours, kernel = _choose_window(max(map(len, usable_rows(dataset, columns))))
    with left:
        choices = (statistic, columns, neighbours, kernel)
        values = run_job(
            "local_statistic",
            (dataset.digest, choices),
            lambda _: local_statistic(dataset, *choices),
            Message("explore.tab_local"),
        )
        if values is not None:
            window = Message("explore.window", kernel=choice_name("kernel", kernel), neighbours=neighbours)
            layer = _layer(space, dataset, statistic, columns, values).described(subtitle=window)
            layer = layer.described(notes=[Message("period.each_alone")] if dataset.timeline else [])
            show_map(dataset, layer, t, key="local_map", height=520, clickable=False)


def _choose_statistic(space: Workspace, dataset: Dataset) -> tuple[Statistic, tuple[str, ...]]:
    numeric = dataset.numeric_variables
    offered = [name for name in get_args(Statistic) if name != "correlation" or len(numeric) > 1]
    names = {name: Message(f"explore.{name}") for name in offered}
    statistic = controls.radio(Message("explore.statistic"), names, key="explore.statistic")
    label = Message("table.variable")
    if statistic == "correlation":
        return statistic, paired(space, label, Message("explore.second_variable"))
    return statistic, (controls.select(label, named(space, numeric), key="explore.variable", value=proposed(space)[0]),)


def _choose_window(places: int) -> tuple[int, Kernel]:
    most = min(places, _MOST_NEIGHBOURS)
    neighbours = controls.slider(
        Message("charts.axis_neighbours"),
        key=f"explore.neighbours.{most}",
        value=min(most, max(12, round(2 * places**0.5))),
        min_value=FEWEST_NEIGHBOURS,
        max_value=most,
        help=Message("explore.neighbours_help"),
    )
    kernels = {name: choice_name("kernel", name) for name in get_args(Kernel)}
    return neighbours, controls.select(Message("table.kernel"), kernels, key="explore.kernel")


def _layer(
    space: Workspace, dataset: Dataset, statistic: Statistic, columns: tuple[str, ...], values: Floats
) -> maps.Layer:
    labels, label = [space.labels.variable(name) for name in columns], Message(f"explore.{statistic}")
    if statistic == "correlation":
        title = Message("explore.correlation_of", first=labels[0], second=labels[1])
        overall = float(dataset.frame[columns[0]].corr(dataset.frame[columns[1]]))
        layer = maps.diverging(title, values, label=label, breaks=_CORRELATIONS)
        layer = layer.described(notes=[Message("explore.correlation_note", overall=overall)])
    else:
        layer = maps.sequential(
            Message("explore.statistic_of", statistic=label, variable=labels[0]), values, label=label
        )
    own = [Column(name, dataset.frame[column].to_numpy()) for name, column in zip(labels, columns, strict=True)]
    return layer.described(details=own)
