"""From plain data (dataclasses, tuples, arrays, messages) to JSON, with the bulky parts as members of the zip."""

import math
from dataclasses import fields, is_dataclass
from itertools import count
from numbers import Integral, Real
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gwdash.project.archive import ArchiveWriter
from gwdash.project.versions import stored_key
from gwdash.texts import LANGUAGES, Message, PValue, Translator


class Encoder:
    def __init__(self, archive: ArchiveWriter) -> None:
        self._archive = archive
        self._numbers = count(1)

    def encode(self, value: Any, field: str) -> Any:
        """`field` only lends its name to the members, for people who look inside the zip."""
        match value:
            case None | str():
                return value
            case bool() | np.bool_():
                return bool(value)
            case PValue():
                return {"p_value": _number(value)}
            case Integral():
                return int(value)
            case Real():
                return _number(float(value))
            case Message():
                return self._message(value) | {"wording": {code: Translator(code)(value) for code in LANGUAGES}}
            case tuple() | list():
                return [self.encode(item, field) for item in value]
            case dict() if all(isinstance(key, str) for key in value):
                return {key: self.encode(item, field) for key, item in value.items()}
            case bytes():
                return {"file": self._archive.add(self._member("files", field, "bin"), value)}
            case np.ndarray():
                return {"array": self._archive.add_array(self._member("arrays", field, "npy"), value)}
            case gpd.GeoSeries():
                return self._shapes(value, field)
            case pd.DataFrame():
                return {"columns": [self._column(str(name), value[name]) for name in value]}
            case _ if is_dataclass(value):
                stored = {stored_key(each): getattr(value, each.name) for each in fields(value) if each.init}
                return {key: self.encode(item, key) for key, item in stored.items()}
        raise TypeError(f"A project file cannot hold the {type(value).__name__} in the field {field!r}")

    def _member(self, folder: str, field: str, extension: str) -> str:
        return f"{folder}/{next(self._numbers):03d}-{field}.{extension}"

    def _message(self, message: Message) -> dict[str, Any]:
        values = {name: self._placeholder(value) for name, value in message.values.items()}
        return {"message": message.key, "values": values}

    def _placeholder(self, value: Any) -> Any:
        if isinstance(value, list | tuple | np.ndarray):
            return [self._placeholder(item) for item in value]
        return self._message(value) if isinstance(value, Message) else self.encode(value, "values")

    def _column(self, name: str, column: pd.Series) -> dict[str, Any]:
        if pd.api.types.is_numeric_dtype(column):
            return {"name": name, "numbers": self.encode(column.to_numpy(float), "column")}
        return {"name": name, "text": column.astype("str").to_numpy(object, na_value=None).tolist()}

    def _shapes(self, shapes: gpd.GeoSeries, field: str) -> dict[str, Any]:
        each = [shape or b"" for shape in shapely.to_wkb(shapes.to_numpy(), output_dimension=2, byte_order=1)]
        return {
            "epsg": shapes.crs and shapes.crs.to_epsg(),
            "wkb": self.encode(b"".join(each), field),
            "lengths": self.encode(np.array([len(shape) for shape in each], dtype=np.int64), field),
        }


def _number(value: float) -> float | dict[str, str]:
    """JSON has no NaN and no infinity."""
    return float(value) if math.isfinite(value) else {"number": repr(float(value))}
