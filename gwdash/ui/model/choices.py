"""The controls that define a model."""

from collections.abc import Iterable
from functools import partial
from typing import Literal, get_args

import streamlit as st

from gwdash.analysis.spec.rules import kind_label, revised
from gwdash.analysis.spec.settings import (
    CHOICES,
    DECLARED,
    DEFAULTS,
    NUMBERS,
    PRESETS,
    TYPES,
    Settings,
    choice_name,
)
from gwdash.analysis.spec.terms import MOST_CATEGORIES, is_numeric
from gwdash.dataset import Dataset
from gwdash.texts import Message, Text
from gwdash.ui import controls
from gwdash.ui.fitting import require_dataset
from gwdash.ui.guard import guarded
from gwdash.ui.model.family import choose_family, choose_kind, follow_suggestion, start_following, suggestion_for
from gwdash.ui.revise import named, revise, setting
from gwdash.ui.scales.suggestion import suggestion_panel
from gwdash.ui.widgets import section
from gwdash.ui.workspace import Workspace

Structure = Literal["single", "mixed", "multiscale"]


def variables_card(space: Workspace, dataset: Dataset) -> None:
    follow_suggestion(space, dataset)
    settings, columns = space.settings, _columns(space, dataset)

    def choose_response(name: str | None) -> None:
        if name is not None:
            first = revised(Settings(name, ()), time_model="space-time" if dataset.timeline else "none")
            space.settings = space.settings or first
            start_following(space, dataset, space.settings, name)

    section(Message("choose.variables"), space.t)
    controls.select(
        Message("setting.response"),
        columns,
        key="response",
        value=settings and settings.response,
        on_change=choose_response,
        placeholder=Message("choose.response_placeholder"),
        help=Message("setting.response_help"),
    )
    if settings is None:
        return
    others = {name: label for name, label in columns.items() if name != settings.response}
    controls.several(
        Message("setting.predictors"), others, help=Message("setting.predictors_help"), **setting(space, "predictors")
    )
    _family(space, dataset, settings, others)
    if settings.traits.has_zero_part:
        _zero_part(space, settings, others)


def _columns(space: Workspace, dataset: Dataset) -> dict[str, Text]:
    """The likely variables first. Names, codes and coordinates come last, but are not withheld."""
    names = sorted(dataset.frame, key=lambda name: name in dataset.non_variables)
    return _labelled(space, names)


def _labelled(space: Workspace, names: Iterable[str]) -> dict[str, Text]:
    return {name: space.t.sentence(label) if (label := space.labels.variables.get(name)) else name for name in names}


def _family(space: Workspace, dataset: Dataset, settings: Settings, others: dict[str, Text]) -> None:
    t, suggestion = space.t, suggestion_for(space, dataset, settings)
    base = (
        "exposure" if settings.traits.response == "count" else "trials" if DECLARED["trials"].applies(settings) else ""
    )
    with st.container(horizontal=True):
        families = named("family", t)
        controls.select(
            Message("setting.family"),
            families,
            help=Message("setting.family_help"),
            key="family",
            value=settings.family,
            on_change=partial(choose_family, space),
        )
        if base:
            numbers = {name: label for name, label in others.items() if is_numeric(dataset.frame[name])}
            controls.select(
                Message(f"setting.{base}"),
                {"": Message("choose.no_exposure")} | numbers,
                key=base,
                value=getattr(settings, base),
                on_change=lambda name: revise(space, **{base: name or None}),
                help=Message(f"setting.{base}_help"),
            )
    family = choice_name("family", suggestion.family)
    st.caption(t.markdown("choose.suggested", family=family, reason=suggestion.reason))


def _zero_part(space: Workspace, settings: Settings, others: dict[str, Text]) -> None:
    same = controls.toggle(
        Message("choose.zero_same"),
        key="zero_same",
        value=settings.zero_predictors is None,
        on_change=lambda same: revise(space, zero_predictors=None if same else settings.predictors),
        help=Message("choose.zero_help"),
    )
    if not same:
        controls.several(Message("setting.zero_predictors"), others, **setting(space, "zero_predictors"))


def method_card(space: Workspace, settings: Settings) -> None:
    t = space.t
    section(Message("choose.method"), t)
    with st.container(gap="xsmall"):
        controls.segments(
            Message("setting.preset"),
            {preset: choice_name("preset", preset) for preset in PRESETS},
            key="preset",
            value=settings.preset,
            on_change=lambda preset: revise(space, **PRESETS.get(preset, {})),
            required=False,
        )
        st.caption(t(f"choose.preset_{settings.preset or 'custom'}"))
    if settings.is_timed or require_dataset(space).timeline:
        with st.container(gap="xsmall"):
            models = {name: t.sentence(choice_name("time_model", name)) for name in ("space-time", "panel", "none")}
            controls.segments(
                Message("setting.time_model"),
                models,
                key="time_model",
                value=settings.time_model,
                on_change=lambda name: choose_kind(space, require_dataset(space), time_model=name),
            )
            limit = f" {t('choose.one_bandwidth_only')}" if settings.kind.is_timed else ""
            st.caption(t(f"time.about_{settings.time_model}") + limit)
    if variant := settings.kind.variant:
        st.caption(t.markdown("choose.variant_on", setting=Message(f"setting.{variant}"), variant=kind_label(settings)))
    elif not settings.kind.is_timed:
        _structure(space, settings)
    kernels = named("kernel", t)
    controls.select(Message("setting.kernel"), kernels, help=Message("setting.kernel_help"), **setting(space, "kernel"))
    if not settings.searches:
        st.caption(t("choose.bandwidth_by_hand"))


def _structure(space: Workspace, settings: Settings) -> None:
    # A mixed model with nothing held yet has the same settings as an ordinary one.
    mixed = bool(settings.global_predictors) or space.choices.get("mixed", False)
    current: Structure = "multiscale" if settings.kind.is_per_term else "mixed" if mixed else "single"

    def choose(structure: Structure) -> None:
        space.choices["mixed"] = structure == "mixed"
        choose_kind(space, require_dataset(space), multiscale=structure == "multiscale", global_predictors=())
        if structure == "mixed" and settings.bandwidth_type == "per-location":
            revise(space, bandwidth_type="neighbours")

    with st.container(gap="xsmall"):
        options = {name: Message(f"choose.structure_{name}") for name in get_args(Structure)}
        controls.segments(Message("choose.structure"), options, key="structure", value=current, on_change=choose)
        st.caption(space.t(f"choose.structure_{current}_help"))
    if current == "mixed":
        held = _labelled(space, (*settings.predictors, *(settings.zero_predictors or ())))
        controls.several(Message("choose.held"), held, **setting(space, "global_predictors"))
        with guarded():
            suggestion_panel(space, require_dataset(space), settings)


def advanced(space: Workspace, dataset: Dataset, settings: Settings) -> None:
    with st.expander(space.t("choose.advanced"), icon=":material/tune:"):
        lists, switches = st.columns(2, gap="large")
        for name, declared in DECLARED.items():
            is_moot = name == "distance" and dataset.unit != "degree"
            if declared.advanced and declared.applies(settings) and declared.shown(settings) and not is_moot:
                with switches if TYPES[name] is bool else lists:
                    _control(space, name)
        with switches:
            _categories(space, dataset, settings)


def _control(space: Workspace, name: str) -> None:
    """The one that suits the setting's type."""
    label, tied = Message(f"setting.{name}"), {"help": Message(f"setting.{name}_help"), **setting(space, name)}
    if name in CHOICES:
        controls.select(label, named(name, space.t), **tied)
    elif TYPES[name] is bool:
        controls.toggle(label, **tied)
    else:
        number = NUMBERS[name]
        tied["value"] = None if tied["value"] is None else number(tied["value"])
        if DEFAULTS[name] is None:
            tied["placeholder"] = space.t("choose.not_set")
        controls.number(label, step=number(1), format="%d" if number is int else "%g", **tied)


def _categories(space: Workspace, dataset: Dataset, settings: Settings) -> None:
    used = (*settings.predictors, *(settings.zero_predictors or ()))
    possible = [name for name in used if dataset.frame[name].nunique() <= MOST_CATEGORIES]
    controls.several(
        Message("setting.categorical"),
        _labelled(space, possible),
        help=Message("setting.categorical_help"),
        **setting(space, "categorical"),
    )
