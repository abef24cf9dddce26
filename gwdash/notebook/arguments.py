"""From the arguments of `gwdash.fit` to the request that the command would make.

The named parameters are checked here and keep their types. Only the rarer options go through the command's parser.
"""

import argparse
import difflib
import math
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from gwdash.analysis.spec.settings import CHOICES, PRESETS
from gwdash.flags.fitting import add_analysis_flags
from gwdash.flags.keywords import as_flags
from gwdash.flags.parser import RaisingParser
from gwdash.flags.preparation import derive_words
from gwdash.reading.frames import FrameUpload
from gwdash.texts import Message, Translator, UserError

_CHOICES = CHOICES | {"preset": tuple(PRESETS)}
_LISTS = ("predictors", "categorical", "global_predictors", "coords")
_NUMBERS = ("bandwidth", "alpha")
_SWITCHES = ("multiscale", "conclude")
_IN_FORMULA = ("response", "predictors", "exposure", "zero_predictors")
_OUR_WORDS = {
    "bw": "bandwidth=30",
    "fixed": 'bandwidth_type="distance"',
    "adaptive": 'bandwidth_type="neighbours"',
    "approach": 'criterion="cv"',
    "offset": 'exposure="population"',
    "multi": "multiscale=True",
    "fixed_vars": 'global_predictors=["b"]',
    "y": 'response="y"',
    "X": 'predictors=["a", "b"]',
}
"""For the keywords of mgwr and GWmodel."""
_NOT_NEEDED = ("spherical", "longlat", "constant", "selector", "name_x", "hat_matrix")


def analysis_parser(t: Translator) -> RaisingParser:
    parser = RaisingParser(add_help=False, allow_abbrev=False)
    add_analysis_flags(parser, t)
    parser.require_nothing()
    return parser


def request(
    parser: RaisingParser, data: Any, formula: Any, named: Mapping[str, Any], options: Mapping[str, Any]
) -> argparse.Namespace:
    if isinstance(formula, pd.DataFrame):
        raise UserError(Message("notebook.data_first"))
    arguments = _with_options(parser, options, known=[*named, "formula", "language", "progress", "executor"])
    arguments.file = source(data, "file")
    for name, value in named.items():
        if value is not None and (value is not False or name in _SWITCHES):
            setattr(arguments, name, _checked(name, value))
    if arguments.coords and arguments.region:
        raise UserError(Message("notebook.coords_or_region"))
    if formula is not None:
        _add_formula(arguments, formula)
    if arguments.response is None or arguments.predictors is None:
        raise UserError(Message("notebook.no_model"))
    return arguments


def source(data: Any, name: str) -> Path | FrameUpload:
    """A frame is copied, so that what the user does to it later changes no result."""
    if isinstance(data, pd.DataFrame):
        return FrameUpload(frame=data.copy())
    if isinstance(data, str | PathLike):
        return Path(data).absolute()
    raise UserError(Message("notebook.not_data", name=name, given=type(data).__name__))


def _with_options(parser: RaisingParser, options: Mapping[str, Any], known: list[str]) -> argparse.Namespace:
    for name, value in options.items():
        if value is not None and parser.action_for(name) is None:
            raise UserError(_no_option(name, sorted({*known, *parser.keywords})))
        if any(isinstance(one, pd.DataFrame) for one in (value if isinstance(value, list | tuple) else [value])):
            raise UserError(Message("notebook.option_takes_no_frame", name=name))
    given = {name: on for name, on in options.items() if on is not False or not parser.is_off_unless_given(name)}
    return parser.parse_args(as_flags(given))


def _no_option(name: str, known: list[str]) -> Message:
    if name in _OUR_WORDS:
        return Message("notebook.other_word", name=name, ours=_OUR_WORDS[name])
    if name in _NOT_NEEDED:
        return Message("notebook.not_needed", name=name)
    nearest = difflib.get_close_matches(name, known, cutoff=0.5)
    return Message("notebook.no_option" + "_but" * bool(nearest), name=name, nearest=nearest)


def _checked(name: str, value: Any) -> Any:
    if name == "boundaries":
        return source(value, name)
    if name in _SWITCHES:
        if value not in (True, False):
            raise UserError(Message("notebook.bad_choice", name=name, value=repr(value), choices=["True", "False"]))
        return bool(value)
    if isinstance(value, pd.DataFrame | pd.Series) or getattr(value, "ndim", 1) > 1:
        raise UserError(Message("notebook.names_not_values", name=name))
    values = _flat(value)
    if name == "coords" and len(values) != 2:
        raise UserError(Message("notebook.two_coords"))
    if name in _LISTS:
        return list(map(str, values))
    if len(values) != 1:
        raise UserError(Message("notebook.one_value", name=name, count=len(values)))
    if name in _NUMBERS:
        return _number(name, values[0])
    if name in _CHOICES and values[0] not in _CHOICES[name]:
        raise UserError(Message("notebook.bad_choice", name=name, value=repr(values[0]), choices=_CHOICES[name]))
    return str(values[0])


def _flat(value: Any) -> list[Any]:
    """One name stands for a list of one, and the Export page writes a repeated flag as a list of lists."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    return [one for each in value for one in _flat(each)]


def _number(name: str, value: Any) -> float:
    try:
        return math.inf if (name, value) == ("bandwidth", "global") else float(str(value))
    except ValueError:
        key = "command.bad_bandwidth" if name == "bandwidth" else "notebook.not_a_number"
        raise UserError(Message(key, name=name, value=str(value))) from None


def _add_formula(arguments: argparse.Namespace, formula: Any) -> None:
    from gwdash.notebook.formula import read_formula  # slow to load

    if not isinstance(formula, str):
        raise UserError(Message("notebook.no_model"))
    model = read_formula(formula)
    for name in _IN_FORMULA:
        if (value := getattr(model, name)) is not None:
            if getattr(arguments, name) is not None:
                raise UserError(Message("notebook.given_twice", name=name))
            setattr(arguments, name, value)
    arguments.categorical = list(dict.fromkeys([*(arguments.categorical or ()), *model.categorical]))
    arguments.derive = [*arguments.derive, *map(derive_words, model.steps.values())]
