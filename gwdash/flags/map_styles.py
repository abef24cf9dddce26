"""The flag that adjusts a map: ``--map MAP CHOICE VALUE``."""

import argparse
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, get_args

from gwdash.analysis.spec.build import build_design
from gwdash.analysis.spec.map_keys import is_about, is_of_categories, is_of_model, is_signed, map_key, suits_model
from gwdash.analysis.spec.map_style import (
    FEWEST_CLASSES,
    MOST_CLASSES,
    MapStyle,
    Ramp,
    SignedRamp,
    read_breaks,
    written_breaks,
)
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.texts import Message, Translator, UserError

_TYPES = {each.name: each.type for each in fields(MapStyle)}


def add_map_flag(group: argparse._ArgumentGroup, t: Translator) -> None:
    names = ("MAP", "CHOICE", "VALUE")
    group.add_argument("--map", nargs=3, action="append", default=[], metavar=names, help=t("publish.flag"))


def given_styles(triples: Iterable[Sequence[str]], columns: Sequence[str], response: str) -> dict[str, MapStyle]:
    """Breaks imply typed classes, and a count alone implies equal steps."""
    given: dict[str, dict[str, Any]] = {}
    for key, name, value in triples:
        if not any(is_about(key, column) for column in columns):
            raise UserError(Message("publish.no_such_map", key=key, example=map_key(response, "values")))
        possible = ["title", "names"] if is_of_categories(key) else list(_TYPES)
        given.setdefault(key, {})[_one_of(key, name, possible)] = _read(key, name, value)
    styles = {}
    for key, choices in given.items():
        implied = MapStyle("typed" if "breaks" in choices else "equal" if "count" in choices else "auto")
        styles[key] = replace(implied, **choices)
        if styles[key].classes == "typed" and not styles[key].breaks:
            raise UserError(Message("publish.break_count", most=MOST_CLASSES))
    return styles


def check_model_maps(keys: Iterable[str], dataset: Dataset, settings: Settings, candidates: Iterable[str]) -> None:
    """Before the fit. The map of a candidate that selection dropped is no mistake of the user's."""
    response, dropped = settings.response, set(candidates) - set(settings.predictors)
    asked = [key for key in keys if is_of_model(key)]
    terms = build_design(dataset, settings).terms if asked else ()
    for key in asked:
        if not is_about(key, response):
            raise UserError(Message("publish.not_of_response", key=key, example=map_key(response, "residuals")))
        term = key.removeprefix(f"{response}:").partition(":")[2]
        if not suits_model(key, response, terms) and not {term, term.removeprefix("zero_").partition("=")[0]} & dropped:
            by_column = key.startswith(map_key(response, "evidence", ""))
            names = settings.predictors if by_column else [each.name for each in terms]
            raise UserError(Message("publish.no_such_term", key=key, term=term, terms=list(names)))


def written_styles(styles: Mapping[str, MapStyle], columns: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    """The triples from which `given_styles` would make the same maps of these columns."""
    for key, style in styles.items():
        if not any(is_about(key, column) for column in columns):
            continue
        if style.classes == "typed" and style.breaks:
            yield key, "breaks", written_breaks(style.breaks)
        elif style.classes not in ("auto", "typed"):
            yield from ((key, "classes", style.classes), (key, "count", str(style.count)))
        for name in ("palette", "title", "names"):
            if getattr(style, name) != getattr(MapStyle(), name):
                yield key, name, getattr(style, name)


def _read(key: str, name: str, value: str) -> Any:
    if name == "breaks":
        return read_breaks(value)
    if name == "palette":
        return _one_of(key, value, get_args(SignedRamp if is_signed(key) else Ramp))
    if name == "count":
        return int(_one_of(key, value, [str(count) for count in range(FEWEST_CLASSES, MOST_CLASSES + 1)]))
    return _one_of(key, value, get_args(_TYPES[name])) if get_args(_TYPES.get(name)) else value


def _one_of(key: str, typed: str, choices: Sequence[str]) -> str:
    if typed not in choices:
        raise UserError(Message("publish.bad_choice", typed=typed, key=key, choices=list(choices)))
    return typed
