"""The labels of a data frame: its columns are matched by name, and its rows must come in one order.

Anything with `columns` or an `index` counts as one, so that pandas is never imported.
"""

import inspect
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from gwcore._errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Columns = tuple[str, ...] | None


@dataclass(frozen=True)
class Names:
    """The columns of each argument; None for one that had no names."""

    X: Columns = None
    X_zero: Columns = None
    coords: Columns = None


def columns_of(values: Any) -> Columns:
    """A frame's columns, or a series' name, if they are text."""
    labels = tuple(values.columns) if hasattr(values, "columns") else (getattr(values, "name", None),)
    return labels if all(isinstance(label, str) for label in labels) else None


def by_name(values: Any, wanted: Columns, argument: str) -> Any:
    """A frame's `wanted` columns, in their order. Without names on both sides, `values` as they are."""
    given = columns_of(values) if hasattr(values, "columns") else None
    if wanted is None or given is None or given == wanted:
        return values
    counts = Counter(given)
    if faulty := [name for name in wanted if counts[name] != 1 or wanted.count(name) > 1]:
        message = (
            f"{argument} must have exactly one column for each of the model's {list(wanted)}, but not so for {faulty}. "
            "Rename its columns, or pass an array to take them by position."
        )
        raise InputError(message, "names", argument=argument, columns=map(wanted.index, faulty))
    return values[list(wanted)]


def rows_in_one_order(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Refuses arguments whose indexes hold the same labels in different orders.

    They are not aligned, since after a `reset_index` the positions may be right and the labels wrong.
    """
    positions = inspect.signature(function).parameters

    @wraps(function)
    def checking(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        given: dict[str, Any] = dict(zip(positions, args, strict=False)) | kwargs
        indexes = [(name, value.index) for name, value in given.items() if _has_index(value)]
        for at, (name, index) in enumerate(indexes):
            for first, other in indexes[:at]:
                if not index.equals(other) and Counter(index) == Counter(other):
                    message = (
                        f"{name} has the same row labels as {first}, in another order. Line them up with "
                        f"{name}.loc[{first}.index], or pass arrays to take the rows by position."
                    )
                    raise InputError(message, "names", argument=name)
        return function(*args, **kwargs)

    return checking


def _has_index(value: object) -> bool:
    return hasattr(getattr(value, "index", None), "equals")
