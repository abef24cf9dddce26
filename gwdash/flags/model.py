"""The flags that choose the model."""

import argparse
import math
from dataclasses import replace
from typing import Any, get_args

from gwdash.analysis import settings as choices
from gwdash.analysis.build import check_column
from gwdash.analysis.family import suggest_family
from gwdash.analysis.labels import Labels
from gwdash.analysis.settings import Settings
from gwdash.dataset import Dataset
from gwdash.texts import Message, Translator, UserError

_CHOICES = {
    "family": choices.Family,
    "kernel": choices.Kernel,
    "bandwidth_type": choices.BandwidthType,
    "criterion": choices.Criterion,
    "distance": choices.Distance,
    "dispersion": choices.Dispersion,
    "standard_errors": choices.StandardErrors,
    "correction": choices.Correction,
    "moran_weights": choices.MoranWeights,
}
_COLUMN_LISTS = ("predictors", "zero_predictors", "categorical")
_SWITCHES = ("stabilise", "leave_out", "classical_tests", "allow_global")
_SETTINGS = ("response", *_COLUMN_LISTS, "exposure", *_CHOICES, "alpha", *_SWITCHES)


def add_model_flags(parser: argparse.ArgumentParser, t: Translator) -> None:
    group = parser.add_argument_group(t("command.model_flags"))

    def add(name: str, **options: Any) -> None:
        group.add_argument(_flag(name), help=t(f"command.{name}"), **options)

    add("response", required=True, metavar="COL")
    add("predictors", required=True, nargs="+", action="extend", metavar="COL")
    add("exposure", metavar="COL")
    add("zero_predictors", nargs="*", action="extend", metavar="COL")
    add("categorical", nargs="+", action="extend", metavar="COL")
    add("preset", choices=list(choices.PRESETS), default="recommended")
    for name, allowed in _CHOICES.items():
        add(name, choices=get_args(allowed))
    add("bandwidth", metavar="VALUE")
    add("location_bandwidths", nargs="+", metavar="VALUE")
    add("alpha", type=float, metavar="LEVEL")
    for name in _SWITCHES:
        add(name, action=argparse.BooleanOptionalAction)
    add("title", default="", metavar="TEXT")
    add("label", nargs=2, action="append", default=[], metavar=("COL", "TEXT"))
    add("variable_unit", nargs=2, action="append", default=[], metavar=("COL", "TEXT"))


def model_settings(arguments: argparse.Namespace, dataset: Dataset) -> Settings:
    """The preset, overruled by each flag that was given. With no ``--family``, the one suggested."""
    given = {name: value for name in _SETTINGS if (value := getattr(arguments, name)) is not None}
    if "family" not in given:
        check_column(dataset, arguments.response)
        given["family"] = suggest_family(dataset.frame[arguments.response]).family
    settings = Settings(**(choices.PRESETS[arguments.preset] | given))
    if arguments.location_bandwidths:
        distances = tuple(map(bandwidth_value, arguments.location_bandwidths))
        settings = replace(settings, bandwidth_type="per-location", location_bandwidths=distances)
    return (
        settings if arguments.bandwidth is None else replace(settings, bandwidth=bandwidth_value(arguments.bandwidth))
    )


def model_labels(arguments: argparse.Namespace, dataset: Dataset) -> Labels:
    for column, _ in (*arguments.label, *arguments.variable_unit):
        check_column(dataset, column, may_be_categories=True)
    return Labels(arguments.title, dict(arguments.label), dict(arguments.variable_unit))


def flags_for(settings: Settings) -> list[str]:
    """The arguments from which `model_settings` would make these settings."""
    preset = settings.preset or "recommended"
    implied = Settings("", ()).with_preset(preset)
    flags = [] if preset == "recommended" else ["--preset", preset]
    for name in _SETTINGS:
        value = getattr(settings, name)
        if value == getattr(implied, name) and name != "family":
            continue
        if name in _SWITCHES:
            flags.append(_flag(name if value else f"no_{name}"))
        else:
            flags += with_values(_flag(name), list(value) if name in _COLUMN_LISTS else [str(value)])
    if settings.bandwidth is not None:
        flags += ["--bandwidth", bandwidth_text(settings.bandwidth)]
    elif not settings.searches:
        flags += ["--location-bandwidths", *map(bandwidth_text, settings.location_bandwidths or ())]
    return flags


def with_values(flag: str, values: list[str]) -> list[str]:
    if any(value.startswith("-") for value in values):  # it would be taken for a flag
        return [f"{flag}={value}" for value in values]
    return [flag, *values]


def bandwidth_value(text: str) -> float:
    try:
        return math.inf if text == "global" else float(text)
    except ValueError:
        raise UserError(Message("command.bad_bandwidth", value=text)) from None


def bandwidth_text(value: float) -> str:
    return "global" if math.isinf(value) else repr(float(value)).removesuffix(".0")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
