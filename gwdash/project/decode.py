"""From JSON back to plain data. Our own type hints say what to build; the file never names a class."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from gwdash.project.archive import ArchiveReader, Damaged
from gwdash.project.versions import stored_key
from gwdash.project.wkb import is_plain
from gwdash.texts import LANGUAGES, Message, PValue, Translator


@cache
def stored_fields(record: type) -> dict[str, tuple[str, Any, bool]]:
    """A dataclass's fields by their stored keys: the name of each, its type, and whether a file must have it."""
    hints = get_type_hints(record)
    return {stored_key(f): (f.name, hints[f.name], _is_required(f)) for f in fields(record) if f.init}


def _is_required(field: Field[Any]) -> bool:
    return field.default is MISSING and field.default_factory is MISSING


class Decoder:
    def __init__(self, archive: ArchiveReader) -> None:
        self._archive = archive
        self.unknown: list[str] = []
        """The paths of the keys that no field claims."""

    def decode(self, hint: Any, stored: Any, path: str) -> Any:
        """Build a `hint` from `stored`, or raise `Damaged` with its `path`."""
        kind, arguments = get_origin(hint) or hint, get_args(hint)
        if kind in (str, int, bool, NoneType):
            return _checked(stored, kind, path)
        if kind in (float, PValue):
            return _number(stored, path)
        if kind is Literal:
            if stored not in arguments:
                raise Damaged(path)
            return stored
        if kind in (Union, UnionType):
            return self._either(arguments, stored, path)
        if kind in (tuple, list, Sequence):
            return self._sequence(kind, arguments, _checked(stored, list, path), path)
        if kind in (dict, Mapping):
            return {key: self.decode(arguments[1], item, path) for key, item in _checked(stored, dict, path).items()}
        if kind is Any:
            return _placeholder(stored, path)
        return self._object(kind, arguments, _checked(stored, dict, path), path)

    def _object(self, kind: Any, arguments: tuple[Any, ...], stored: dict[str, Any], path: str) -> Any:
        if kind is Message:
            return _sayable(_message(stored, path), stored, path)
        if kind is bytes:
            return self._archive.take(_checked(stored.get("file"), str, path))
        if kind is np.ndarray:
            return self._array(arguments, stored, path)
        if kind is gpd.GeoSeries:
            return self._shapes(stored, path)
        if kind is pd.DataFrame:
            return self._frame(stored, path)
        if isinstance(kind, type) and is_dataclass(kind):
            return self._record(kind, stored, path)
        raise TypeError(f"A project file cannot hold the {kind} at {path}")

    def _record(self, record: type, stored: dict[str, Any], path: str) -> Any:
        values, known = {}, stored_fields(record)
        for key, (name, hint, required) in known.items():
            if key in stored:
                values[name] = self.decode(hint, stored[key], f"{path}.{key}")
            elif required:
                raise Damaged(f"{path}.{key}")
        self.unknown += [f"{path}.{_checked(key, str, path)}" for key in stored if key not in known]
        return record(**values)

    def _either(self, options: tuple[Any, ...], stored: Any, path: str) -> Any:
        def mismatch(option: Any) -> int:
            is_record = isinstance(option, type) and is_dataclass(option) and isinstance(stored, dict)
            return len(stored.keys() ^ stored_fields(option).keys()) if is_record else 0

        deepest, reported = Damaged(path), len(self.unknown)
        for option in sorted(options, key=mismatch):
            try:
                return self.decode(option, stored, path)
            except Damaged as fault:
                del self.unknown[reported:]
                deepest = max(deepest, fault, key=lambda error: len(str(error)))
        raise deepest

    def _sequence(self, kind: Any, arguments: tuple[Any, ...], stored: list[Any], path: str) -> Any:
        if kind is tuple and arguments[-1] is not Ellipsis:
            if len(stored) != len(arguments):
                raise Damaged(path)
            return tuple(self.decode(hint, item, path) for hint, item in zip(arguments, stored, strict=True))
        items = [self.decode(arguments[0], item, path) for item in stored]
        return items if kind is list else tuple(items)

    def _array(self, arguments: tuple[Any, ...], stored: dict[str, Any], path: str) -> NDArray[Any]:
        array = self._archive.take_array(_checked(stored.get("array"), str, path))
        wanted = get_args(arguments[1])[0] if arguments else Any
        if wanted is Any or np.issubdtype(array.dtype, wanted):
            return array
        if wanted is np.str_ or not np.can_cast(array.dtype, wanted):
            raise Damaged(path)
        return array.astype(wanted)

    def _frame(self, stored: dict[str, Any], path: str) -> pd.DataFrame:
        columns = {}
        for column in _checked(stored.get("columns"), list, path):
            name = _checked(_checked(column, dict, path).get("name"), str, path)
            if "numbers" in column:
                columns[name] = pd.Series(self.decode(NDArray[np.float64], column["numbers"], path))
            elif set(map(type, _checked(column.get("text"), list, path))) <= {str, NoneType}:
                columns[name] = pd.Series(column["text"], dtype="str")
        if len(columns) != len(stored["columns"]) or len(set(map(len, columns.values()))) > 1:
            raise Damaged(path)
        return pd.DataFrame(columns)

    def _shapes(self, stored: dict[str, Any], path: str) -> gpd.GeoSeries:
        wkb = self.decode(bytes, stored.get("wkb"), path)
        lengths = self.decode(NDArray[np.int64], stored.get("lengths"), path)
        if lengths.ndim != 1 or (lengths < 0).any() or lengths.sum() != len(wkb):
            raise Damaged(path)
        ends = np.cumsum(lengths)
        each = [wkb[start:end] or None for start, end in zip((ends - lengths).tolist(), ends.tolist(), strict=True)]
        if not all(is_plain(shape) for shape in each if shape):
            raise Damaged(path)
        shapes = shapely.from_wkb(np.array(each, dtype=object))
        if not np.isfinite(shapely.get_coordinates(shapes)).all():
            raise Damaged(path)
        return gpd.GeoSeries(shapes, crs=self.decode(int | None, stored.get("epsg"), path))


def _checked(stored: Any, kind: type, path: str) -> Any:
    if type(stored) is not kind:
        raise Damaged(path)
    if isinstance(stored, str):
        stored.encode()  # JSON can spell half a character, which no page or file could show
    return stored


def _number(stored: Any, path: str) -> float:
    match stored:
        case int() | float() if not isinstance(stored, bool):
            return stored
        case {"number": "nan" | "inf" | "-inf" as name}:
            return float(name)
        case {"p_value": value}:
            return PValue(_number(value, path))
    raise Damaged(path)


def _placeholder(stored: Any, path: str) -> Any:
    if isinstance(stored, list):
        return [_placeholder(item, path) for item in stored]
    if isinstance(stored, dict):
        return _message(stored, path) if "message" in stored else _number(stored, path)
    return _checked(stored, type(stored), path)


def _message(stored: dict[str, Any], path: str) -> Message:
    values = {name: _placeholder(value, path) for name, value in _checked(stored.get("values"), dict, path).items()}
    return Message(_checked(stored.get("message"), str, path), **values)


def _sayable(message: Message, stored: dict[str, Any], path: str) -> Message:
    """The message itself, or the words it was saved with if the catalogue has since changed under it."""
    with suppress(KeyError, ValueError):
        for language in LANGUAGES:
            Translator(language)(message)
        return message
    wording = _checked(stored.get("wording"), dict, path)
    return Message("project.as_saved", **{code: _checked(wording.get(code), str, path) for code in LANGUAGES})
