"""A result in a line or two, so that a notebook does not print every number in it."""

from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np

Class = TypeVar("Class", bound=type)

_MOST_LISTED = 6


def short_repr(cls: Class) -> Class:
    """For a dataclass: its public fields, with long arrays by their shape and nested results by their type."""

    def shown(self: Any) -> str:
        names = (field.name for field in fields(self) if field.repr and not field.name.startswith("_"))
        return f"{type(self).__name__}({', '.join(f'{name}={_short(getattr(self, name))}' for name in names)})"

    cls.__repr__ = shown  # type: ignore[assignment, method-assign]
    return cls


def _short(value: Any) -> str:
    if isinstance(value, np.ndarray):
        is_short = value.ndim == 1 and len(value) <= _MOST_LISTED
        return f"[{', '.join(map(_short, value.tolist()))}]" if is_short else f"<array {value.shape}>"
    if isinstance(value, tuple | list):
        is_short = len(value) <= _MOST_LISTED and not any(map(is_dataclass, value))
        return repr(value) if is_short else f"<{len(value)} items>"
    if is_dataclass(value) and len(fields(value)) > 3:
        return f"<{type(value).__name__}>"
    return f"{value:.6g}" if isinstance(value, float) else repr(value)
