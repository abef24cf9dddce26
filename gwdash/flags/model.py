"""The flags that choose the model."""

import argparse
import math
from collections.abc import Callable
from dataclasses import MISSING, fields, replace
from types import NoneType
from typing import Any, get_args, get_origin

from gwdash.analysis.spec.build import check_column
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import CHOICES, DECLARED, PRESETS, Settings, TermBandwidth
from gwdash.dataset import Dataset
from gwdash.flags.map_styles import add_map_flag, given_styles, written_styles
from gwdash.texts import Message, Text, Translator, UserError

_METAVARS = {"alpha": "LEVEL", "term_bandwidths": "TERM=VALUE"}
_TYPES = {each.name: each.type for each in fields(Settings)}


def add_model_flags(parser: argparse.ArgumentParser, t: Translator) -> None:
    group = parser.add_argument_group(t("command.model_flags"))

    def add(name: str, **options: Any) -> None:
        group.add_argument(_flag(name), help=t(f"command.{name}"), **options)

    for each in fields(Settings):
        name, is_required = each.name, each.default is MISSING
        group.add_argument(_flag(name), dest=name, required=is_required, help=t(f"setting.{name}_flag"), **_form(name))
    add("preset", choices=list(PRESETS), default="recommended")
    add("title", default="", metavar="TEXT")
    add("label", nargs=2, action="append", default=[], metavar=("COL", "TEXT"))
    add("variable_unit", nargs=2, action="append", default=[], metavar=("COL", "TEXT"))
    add_map_flag(group, t)


def _form(name: str) -> dict[str, Any]:
    """How argparse takes a setting, from its type."""
    kind, metavar = _TYPES[name], "COL" if DECLARED[name].columns else _METAVARS.get(name, "VALUE")
    if name in CHOICES:
        return {"choices": CHOICES[name]}
    if kind is bool:
        return {"action": argparse.BooleanOptionalAction}
    if any(get_origin(part) is tuple for part in (kind, *get_args(kind))):
        may_be_empty = DECLARED[name].columns and NoneType in get_args(kind)
        return {"nargs": "*" if may_be_empty else "+", "action": "extend", "metavar": metavar}
    number = next((part for part in (kind, *get_args(kind)) if part in (int, float)), str)
    return {"type": str if name in _WORDED else number, "metavar": metavar}


def given_settings(arguments: argparse.Namespace) -> Settings:
    """The preset, overruled by each flag that was given."""
    given = {name: value for name in DECLARED if (value := getattr(arguments, name)) is not None}
    for name in given.keys() & _WORDED.keys():
        read, typed = _WORDED[name][0], given[name]
        given[name] = list(map(read, typed)) if isinstance(typed, list) else read(typed)
    given["global_predictors"] = list(dict.fromkeys(given.get("global_predictors", ())))
    if "location_bandwidths" in given:
        given["bandwidth_type"] = "per-location"
    if "tau" in given:
        given.setdefault("combined_distance", True)
    if given.get("time_model", "none") != "none":
        given.setdefault("criterion", "place-cv")
    return Settings(**(PRESETS[arguments.preset] | given))


def model_labels(arguments: argparse.Namespace, dataset: Dataset) -> Labels:
    variables, units = (
        {_unshielded(column): _unshielded(words) for column, words in pairs}
        for pairs in (arguments.label, arguments.variable_unit)
    )
    for column in (*variables, *units):
        check_column(dataset, column, may_be_categories=True)
    choices = [[_unshielded(word) for word in triple] for triple in arguments.map]
    styles = given_styles(choices, list(dataset.frame), arguments.response)
    return Labels(arguments.title, {**variables}, {**units}, styles)


def label_flags(labels: Labels, columns: list[str], t: Translator) -> list[str]:
    """The arguments from which `model_labels` would make the title, and the labels and maps of these columns."""

    def one_line(text: Text) -> str:
        return " ".join(t.text(text).split())

    flags = with_values("--title", [one_line(labels.title)]) if labels.title else []
    for flag, words in (("--label", labels.variables), ("--variable-unit", labels.units)):
        for column in filter(words.get, columns):
            flags += [flag, _shielded(column), _shielded(one_line(words[column]))]
    for choice in written_styles(labels.maps, columns):
        flags += ["--map", *map(_shielded, choice)]
    return flags


def _shielded(word: str) -> str:
    """One of a pair cannot follow an equals sign, so a space keeps it from being taken for a flag."""
    return f" {word}" if word.startswith("-") else word


def _unshielded(word: str) -> str:
    return word[1:] if word.startswith(" -") else word


def flags_for(settings: Settings) -> list[str]:
    """The arguments from which `given_settings` would make these settings."""
    if settings.bandwidth is not None or settings.searches:
        settings = replace(settings, location_bandwidths=None)
    preset = settings.preset or "recommended"
    implied = Settings("", (), criterion=settings.usual_criterion).with_preset(preset)
    flags = [] if preset == "recommended" else ["--preset", preset]
    for name in DECLARED:
        value, write = getattr(settings, name), _WORDED[name][1] if name in _WORDED else str
        if value == getattr(implied, name) and name != "family":
            continue
        if isinstance(value, bool):
            flags.append(_flag(name if value else f"no_{name}"))
        else:
            flags += with_values(_flag(name), list(map(write, value if isinstance(value, tuple) else [value])))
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


def _term_bandwidth(typed: str) -> TermBandwidth:
    term, _, value = typed.rpartition("=")
    ends = value.split(":")
    if not term or not value or len(ends) > 2:
        raise UserError(Message("scales.bad_term_flag", typed=typed))
    numbers = [bandwidth_value(end) if end else None for end in ends]
    return TermBandwidth(term, numbers[0]) if len(ends) == 1 else TermBandwidth(term, None, *numbers)


def _written_request(request: TermBandwidth) -> str:
    values = [request.lowest, request.highest] if request.fixed is None else [request.fixed]
    return f"{request.term}=" + ":".join("" if value is None else bandwidth_text(value) for value in values)


# Settings whose values have a notation of their own: how each is read, and how it is written.
_WORDED: dict[str, tuple[Callable[[str], Any], Callable[[Any], str]]] = {
    "bandwidth": (bandwidth_value, bandwidth_text),
    "time_bandwidth": (bandwidth_value, bandwidth_text),
    "location_bandwidths": (bandwidth_value, bandwidth_text),
    "term_bandwidths": (_term_bandwidth, _written_request),
}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-").replace("term-bandwidths", "term-bandwidth")
