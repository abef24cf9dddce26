"""A map's menu: its classes, colours, title and names, which belong to the study; and its downloads."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Literal, get_args

import numpy as np
import streamlit as st

from gwdash.analysis.report.warnings import data_warnings, map_warnings
from gwdash.analysis.spec.map_keys import is_of_model
from gwdash.analysis.spec.map_style import (
    FEWEST_CLASSES,
    LONGEST_TITLE,
    MOST_CLASSES,
    Classes,
    MapStyle,
    Names,
    read_breaks,
    written_breaks,
)
from gwdash.analysis.spec.studies import STUDIES
from gwdash.dataset import Dataset
from gwdash.maps import Layer, colours, display_geometry
from gwdash.maps.web import names_on_screen
from gwdash.texts import Message, Text, Translator, UserError
from gwdash.ui import controls
from gwdash.ui.figures import Size, grey_choice, opened_menu, size_choice
from gwdash.ui.routes import viewed_project
from gwdash.ui.workspace import Workspace

_FORMATS: dict[Literal["png", "svg"], str] = {"png": "image/png", "svg": "image/svg+xml"}


def map_menu(space: Workspace, dataset: Dataset, layer: Layer, shown: dict[str, Any], *, key: str) -> None:
    """`shown` is what the browser last said of its names, period and view. A layer with no key cannot be adjusted."""
    adjusts = bool(layer.key) and not viewed_project()
    if (menu := opened_menu(key, adjusts=adjusts)) is None:
        return
    with menu:
        if adjusts:
            _choices(space, layer, key)
        _downloads(space, dataset, layer, shown, key)


def _choices(space: Workspace, layer: Layer, key: str) -> None:
    t, style = space.t, space.labels.maps.get(layer.key, MapStyle())

    def tied(name: str) -> dict[str, Any]:
        return {"key": f"{key}.{name}", "value": getattr(style, name), "on_change": partial(_set, space, layer, name)}

    hint: dict[str, Any] = {} if style.title else {"placeholder": layer.heading(t)}
    controls.text(Message("publish.title"), max_chars=LONGEST_TITLE, **hint, **tied("title"))
    if layer.classing:
        _classes(space, layer, style, tied)
    with st.container(horizontal=True, gap="xsmall"):
        if classing := layer.classing:
            ramps = colours.RAMPS if classing.below is None else [*colours.SIGNED_RAMPS][1:]
            palettes = _named("palette", ["auto", *ramps])
            controls.select(
                Message("publish.palette"), palettes, help=Message("publish.palette_help"), **tied("palette")
            )
        names = _named("names", get_args(Names))
        controls.select(Message("publish.names"), names, help=Message("publish.names_help"), **tied("names"))
    if style != MapStyle():
        reset = partial(_keep, space, layer.key, MapStyle())
        st.button(t("publish.reset"), key=f"{key}.reset", icon=":material/undo:", type="tertiary", on_click=reset)


def _classes(space: Workspace, layer: Layer, style: MapStyle, tied: Callable[[str], dict[str, Any]]) -> None:
    t, scale, is_counted = space.t, layer.scale, style.classes not in ("auto", "typed")
    with st.container(horizontal=True, gap="xsmall"):
        methods = _named("classes", get_args(Classes))
        controls.select(Message("publish.classes"), methods, help=Message("publish.classes_help"), **tied("classes"))
        if is_counted:
            counts = {count: str(count) for count in range(FEWEST_CLASSES, MOST_CLASSES + 1)}
            controls.select(Message("publish.count"), counts, width=110, **tied("count"))
    if style.classes == "typed":
        written = written_breaks(style.breaks, decimal_comma=t.language == "id")
        typed: dict[str, Any] = tied("breaks") | {"value": written}
        controls.text(Message("publish.breaks"), placeholder="10; 20; 50", **typed)
    if scale is None or layer.classing is None or style.classes == "auto":
        return
    inner, notes = scale.breaks[1:-1], []
    if layer.classing.target in inner:
        notes.append(t("publish.target_stays"))
    if scale.signed and 0 in inner:
        notes.append(t("publish.zero_stays"))
    if is_counted and len(inner) + 1 < style.count:
        notes.append(t("publish.fewer_classes", count=len(inner) + 1))
    if notes:
        st.caption(" ".join(notes))


def _named(choice: str, options: Any) -> dict[str, Text]:
    return {each: Message("publish.auto" if each == "auto" else f"publish.{choice}_{each}") for each in options}


def _set(space: Workspace, layer: Layer, name: str, value: Any) -> None:
    style = space.labels.maps.get(layer.key, MapStyle())
    if name == "breaks":
        try:
            value = read_breaks(value, decimal_comma=space.language == "id")
        except UserError as error:
            space.say(error.message)
            return
    if (name, value) == ("classes", "typed") and layer.scale:  # it starts from the scale on show
        style = replace(style, breaks=tuple(float(f"{each:.12g}") for each in layer.scale.breaks[1:-1]))
    change: dict[str, Any] = {name: " ".join(value.split()) if name == "title" else value}
    _keep(space, layer.key, replace(style, **change))


def _keep(space: Workspace, key: str, style: MapStyle) -> None:
    styles = {name: each for name, each in (space.labels.maps | {key: style}).items() if each != MapStyle()}
    space.labels = replace(space.labels, maps=styles)


def _downloads(space: Workspace, dataset: Dataset, layer: Layer, shown: dict[str, Any], key: str) -> None:
    t, size, period = space.t, size_choice(key), _period(dataset, layer, shown)
    if period is not None and controls.toggle(Message("publish.every_period"), key=f"{key}.every_period"):
        period = None
    names: Any = shown.get("names")
    layer = replace(
        layer, names=names if names in get_args(Names) else names_on_screen(layer, display_geometry(dataset))
    )
    stem = "-".join(re.findall(r"[^\W_]+", layer.heading(t).lower()))[:60] or "map"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.container(width="stretch"):
            grey = grey_choice(key)
        draw = partial(_image, dataset, layer, t, _warnings(space, layer), size, grey, period, _view(shown))
        for kind, mime in _FORMATS.items():
            file: dict[str, Any] = {"file_name": f"{stem}.{kind}", "mime": mime, "key": f"{key}.{kind}"}
            st.download_button(kind.upper(), partial(draw, kind), on_click="ignore", icon=":material/download:", **file)


def _period(dataset: Dataset, layer: Layer, shown: dict[str, Any]) -> int | None:
    """Where the slider stands. Until it is moved, that is the last period with values."""
    if dataset.timeline is None:
        return None
    if isinstance(period := shown.get("period"), int) and 0 <= period < len(dataset.timeline.labels):
        return period
    return dataset.places.latest(~np.array([entry.blank for entry in layer.entries])[layer.entry_of]).index


def _view(shown: dict[str, Any]) -> tuple[float, float, float, float] | None:
    """The part of the map that is in sight, short of the empty sea around it."""
    view = shown.get("view")
    if not (isinstance(view, list) and len(view) == 4 and all(isinstance(each, int | float) for each in view)):
        return None
    west, south, east, north = np.clip(view, 0, 1).tolist()
    return (west, south, east, north) if west < east and south < north else None


def _warnings(space: Workspace, layer: Layer) -> list[Message]:
    """A picture travels without its page. A lesson's map is not of the study."""
    if not layer.key or space.dataset is None:
        return []
    if space.last_analysis and is_of_model(layer.key):
        return map_warnings(space.last_analysis)
    study = STUDIES.get(space.example or "")
    return [*([study.source] if study and study.simulated else []), *(n.message for n in data_warnings(space.dataset))]


def _image(
    dataset: Dataset,
    layer: Layer,
    t: Translator,
    warnings: list[Message],
    size: Size,
    grey: bool,
    period: int | None,
    view: tuple[float, float, float, float] | None,
    kind: Literal["png", "svg"],
) -> bytes:
    from gwdash.maps.printing import Look, map_image  # matplotlib is slow to load

    return map_image(dataset, layer, t, kind, warnings=warnings, look=Look(size, grey, period, view))
