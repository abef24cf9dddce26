"""Flags as Python's keyword arguments, and back: ``--bandwidth-type distance`` is ``bandwidth_type="distance"``."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

# These take exactly two values, which cannot be given one at a time.
_PAIRS = ("coords",)


def as_flags(keywords: Mapping[str, Any]) -> list[str]:
    """True is a bare flag, False its ``--no-`` form, None nothing, and a list of lists the flag repeated."""
    flags = []
    for name, value in keywords.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            flags.append(f"--{flag}" if value else f"--no-{flag}")
        elif isinstance(value, Mapping):
            flags += [word for pair in value.items() for word in _flag(flag, pair)]
        elif _is_list(value) and any(map(_is_list, value)):
            flags += [word for values in value for word in _flag(flag, values)]
        elif value is not None:
            flags += _flag(flag, value if _is_list(value) else [value])
    return flags


def as_keywords(flags: Sequence[str]) -> dict[str, Any]:
    uses: dict[str, list[list[Any]]] = {}
    for word in flags:
        if word.startswith("--"):
            name, equals, value = word[2:].partition("=")
            values = [_plain(value)] if equals else []
            uses.setdefault(name.replace("-", "_"), []).append(values)
        else:
            values.append(_plain(word))
    return {name: _simplest(given) for name, given in uses.items()}


def _flag(flag: str, values: Sequence[Any]) -> list[str]:
    words = [str(value) for value in values]
    if flag not in _PAIRS and any(word.startswith("-") and isinstance(_plain(word), str) for word in words):
        return [f"--{flag}={word}" for word in words]  # it would be taken for a flag
    return [f"--{flag}", *words]


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple)


def _simplest(uses: list[list[Any]]) -> Any:
    if len(uses) > 1:
        return uses
    return uses[0] if len(uses[0]) > 1 else uses[0][0] if uses[0] else True


def _plain(word: str) -> str | int | float:
    """A number, if writing it gives the same word again."""
    for kind in (int, float):
        try:
            number = kind(word)
        except ValueError:
            continue
        if str(number) == word and math.isfinite(number):
            return number
    return word
