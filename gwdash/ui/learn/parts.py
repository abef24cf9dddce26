"""What the lessons share: panels of one size, and the choice of data, kernel, place and sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from gwdash.analysis.report.describe import model_name
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.settings import Kernel, choice_name
from gwdash.dataset import Dataset
from gwdash.learn.bandwidth_grid import is_ordinary
from gwdash.learn.simulation import SimulatedFamily
from gwdash.learn.sketch import Sketch
from gwdash.maps import Layer
from gwdash.texts import Message, Translator
from gwdash.ui import controls
from gwdash.ui.learn.components import show_sketch
from gwdash.ui.map_view import show_map
from gwdash.ui.place_picker import place_picker
from gwdash.ui.workspace import Workspace

PANEL_HEIGHT = 278

Source = SimulatedFamily | Literal["own"]

_FIRST_DISTRICT = 80


def chart_panel(title: Message, sketch: Sketch, *, key: str) -> None:
    with st.container(border=True, key=f"panel_{key}", gap=None):
        st.markdown(f"###### {sketch.t.markdown(title)}")
        show_sketch(sketch, key=key, height=PANEL_HEIGHT - 34)


def map_panel(dataset: Dataset, layer: Layer, t: Translator, *, key: str, **options: Any) -> None:
    """A lesson's maps share their scales, so none can be adjusted."""
    options |= {"clickable": "on_click" in options, "adjustable": False}
    show_map(dataset, layer, t, key=key, height=PANEL_HEIGHT, large=True, **options)


def choice_columns() -> Sequence[DeltaGenerator]:
    """For the bandwidth, the data, the kernel and the place, whose whole name must fit on a projector."""
    return st.columns([2.7, 2.7, 1.7, 2.9], gap="xsmall", vertical_alignment="bottom")


def choose_source(
    space: Workspace, heading: DeltaGenerator, *, key: str, start: Source, most_places: int | None = None
) -> Source:
    """The visitor's own model is offered once it has been fitted. If it is asked for in vain, `heading` says why."""
    sources: list[Source] = list(get_args(SimulatedFamily))
    unusable = _why_not_own(space, most_places)
    if unusable is None:
        sources.append("own")
    elif space.choices.get(key) == "own":
        heading.caption(f":material/info: {space.t.markdown(unusable)}")
    names = {source: Message(f"learn.source_{source}") for source in sources}
    return controls.select(Message("learn.data"), names, key=key, value=start)


def _why_not_own(space: Workspace, most_places: int | None) -> Message | None:
    own = space.last_analysis
    if not (own and space.dataset is not None and space.settings and own.answers(space.dataset, space.settings)):
        return Message("workspace.lesson_needs_model")
    if not (is_ordinary(own) and own.design.slopes()):
        return Message("workspace.lesson_other_kind", title=own.title, model=model_name(own.settings))
    if most_places and len(own.design) > most_places:
        return Message("workspace.lesson_too_large", title=own.title, most=most_places)
    return None


def choose_kernel(start: Kernel = "bisquare") -> Kernel:
    kernels = {name: choice_name("kernel", name) for name in get_args(Kernel)}
    kernel: Kernel = controls.select(Message("table.kernel"), kernels, key="learn.kernel", value=start)
    return kernel


@dataclass(frozen=True)
class PlaceChoice:
    """The visitor's own places are shared with the other pages; a simulated district belongs to the lessons."""

    space: Workspace
    design: Design
    is_own: bool

    def ask(self) -> int:
        """The place's position in the model's arrays."""
        if self.is_own:
            return (
                self.design.position(place_picker(self.space, key="learn.own_place", rows=self.design.rows) or 0) or 0
            )
        names = dict(enumerate(self.design.names))
        return controls.select(Message("shell.place"), names, key="learn.place", value=_FIRST_DISTRICT)

    def click(self, row: int) -> None:
        if not self.is_own:
            self.space.choices["learn.place"] = row
        elif self.design.position(row) is not None:
            self.space.choose_place(row)


def choose_sample(space: Workspace) -> int:
    sample = int(space.choices.get("learn.sample", 0))
    following = {"learn.sample": sample + 1}
    label = space.t("learn.new_sample")
    st.button(label, key="new_sample", icon=":material/casino:", on_click=space.choices.update, args=(following,))
    return sample


def lesson_table(analysis: Analysis) -> pd.DataFrame:
    """The rows that a lesson's model is fitted on, with their coordinates."""
    design = analysis.design
    places = pd.DataFrame({"place": design.names, "u": design.coords[:, 0], "v": design.coords[:, 1]})
    return pd.concat(
        [places, analysis.dataset.frame[analysis.settings.columns].iloc[design.rows].reset_index(drop=True)], axis=1
    )
