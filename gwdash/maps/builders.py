"""Layers from plain values. Every array has one item for each row of the dataset, NaN where there is none."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from gwdash.analysis.report.table import Column
from gwdash.arrays import Floats
from gwdash.dataset import Dataset
from gwdash.maps import colours
from gwdash.maps.breaks import classify, covering, even_breaks, fitting_breaks, is_constant, tick_spec, with_break
from gwdash.maps.geometry import ring_around
from gwdash.maps.layer import Entry, Layer, Scale
from gwdash.texts import Message, Text

NO_VALUE = Entry(Message("maps.no_value"), colours.GREY, blank=True)
LEFT_OUT = Entry(Message("maps.left_out"), colours.GREY, blank=True)
NO_FIT = Entry(Message("maps.no_fit"), "#ffffff", "hatched", blank=True)

_FEW_VALUES = 5


def sequential(
    title: Text,
    values: ArrayLike,
    *,
    label: Text = "",
    breaks: Floats | None = None,
    ramp: Sequence[str] = colours.SEQUENTIAL,
    target: float | None = None,
) -> Layer:
    """Light to dark. `label` names the value in tooltips; even `breaks` let several maps share one scale.

    No class lies on both sides of a `target`.
    """
    numbers = np.asarray(values, dtype=float)
    finite = numbers[np.isfinite(numbers)]
    if breaks is None and len(_distinct(finite)) <= _FEW_VALUES:
        distinct = _distinct(finite)
        layer = _by_value(title, numbers, distinct, colours.along(ramp, _spread(len(distinct))))
    else:
        cuts = fitting_breaks(finite) if breaks is None else covering(breaks, finite)
        cuts = cuts if target is None else with_break(cuts, target)
        layer = _by_class(title, numbers, cuts, colours.along(ramp, _spread(len(cuts) - 1)))
    return _finished(layer, numbers, label)


def diverging(
    title: Text,
    values: ArrayLike,
    *,
    significant: NDArray[np.bool_] | None = None,
    suggestive: NDArray[np.bool_] | None = None,
    label: Text = "",
    breaks: Floats | None = None,
) -> Layer:
    """Blue below zero and red above. `significant` places are outlined; all others but the `suggestive` are muted."""
    numbers = np.asarray(values, dtype=float)
    finite = numbers[np.isfinite(numbers)]
    if breaks is None and len(_distinct(finite)) <= 1:
        layer = _by_value(title, numbers, finite[:1], _signed_colours(finite[:1]))
    else:
        cuts = even_breaks(finite) if breaks is None else covering(breaks, finite)
        layer = _by_class(title, numbers, cuts, _signed_colours(cuts[:-1] + cuts[1:]))
    return _finished(layer if significant is None else _graded(layer, significant, suggestive), numbers, label)


def categories(
    title: Text, values: Sequence[Any] | NDArray[Any], *, entries: Mapping[Any, Entry] | None = None, label: Text = ""
) -> Layer:
    """A colour for each value: the one in `entries`, or else the palette's, for the commonest values first."""
    series = pd.Series(values, dtype=object)
    if entries is None:
        common = series.value_counts().index[: 2 * len(colours.CATEGORIES)]
        entries = {value: category_entry(index, _as_text(value)) for index, value in enumerate(common)}
    positions = series.map({value: position for position, value in enumerate(entries)})
    layer = Layer(title, tuple(entries.values()), positions.fillna(0).to_numpy(dtype=np.int64))
    others = (positions.isna() & series.notna()).to_numpy()
    layer = layer.painted(others, Entry(Message("maps.other_values"), colours.NOTHING))
    if others.any():
        layer = layer.described(details=[Column(label or title, series.where(others, None).to_list())])
    return layer.painted(series.isna().to_numpy(), NO_VALUE)


def category_entry(index: int, label: Text, mark: str = "") -> Entry:
    """The palette's colours in turn, and then the same again with dots."""
    turn, position = divmod(index, len(colours.CATEGORIES))
    return Entry(label, colours.CATEGORIES[position], "dotted" if turn % 2 else "solid", mark)


def weights(
    dataset: Dataset, row: int, values: ArrayLike, *, radius: float = np.inf, great_circle: bool = True
) -> Layer:
    """The kernel's weights around one row. `radius` is in km for great-circle distance, else in the dataset's unit."""
    numbers = np.asarray(values, dtype=float)
    layer = sequential(
        Message("maps.weights_around", place=dataset.names[row]),
        numbers,
        label=Message("maps.weight"),
        breaks=np.linspace(0, 1, 6),
        ramp=colours.WEIGHTS,
    ).painted(numbers == 0, Entry(Message("maps.no_weight"), "#ffffff"))
    return replace(layer, centre=row, ring=ring_around(dataset, row, radius, great_circle=great_circle))


def variable(dataset: Dataset, column: str, title: Text = "") -> Layer:
    """Any column of the dataset, numeric or text."""
    values = dataset.frame[column]
    if pd.api.types.is_numeric_dtype(values):
        return sequential(title or column, values.to_numpy())
    return categories(title or column, values.to_list())


def _as_text(value: Any) -> Text:
    return value if isinstance(value, str | Message) else Message("maps.value", value=value)


def _distinct(finite: Floats) -> Floats:
    return finite[:1] if len(finite) == 0 or is_constant(finite) else np.unique(finite)


def _spread(count: int) -> Floats:
    return np.linspace(0, 1, count) if count > 2 else np.array([0.15, 0.75][-count:] if count else [])


def _signed_colours(middles: Floats) -> list[str]:
    """Equally far from zero, in classes, is equally dark."""
    below, above = int((middles < 0).sum()), int((middles > 0).sum())
    depth = np.linspace(0, 1, max(below, above)) if max(below, above) > 1 else np.array([0.5])
    return [
        *colours.along(colours.NEGATIVE, depth[:below][::-1]),
        *[colours.NOTHING] * (len(middles) - below - above),
        *colours.along(colours.POSITIVE, depth[:above]),
    ]


def _by_value(title: Text, numbers: Floats, distinct: Floats, paints: list[str]) -> Layer:
    entries = tuple(Entry(_as_text(float(value)), paint) for value, paint in zip(distinct, paints, strict=True))
    return Layer(title, entries, np.searchsorted(distinct[:-1], numbers).astype(np.int64))


def _by_class(title: Text, numbers: Floats, breaks: Floats, paints: list[str]) -> Layer:
    entries = tuple(
        Entry(Message("maps.between", low=low, high=high), paint)
        for (low, high), paint in zip(pairwise(breaks.tolist()), paints, strict=True)
    )
    scale = Scale(tuple(breaks.tolist()), tick_spec(breaks), (("", tuple(range(len(entries)))),))
    return Layer(title, entries, classify(numbers, breaks), scale)


def _graded(layer: Layer, significant: NDArray[np.bool_], suggestive: NDArray[np.bool_] | None) -> Layer:
    """A bar of the legend for each grade, from the strongest to the faintest."""
    if suggestive is None:
        names, fading = [Message("maps.significant"), Message("maps.not_significant")], [0.0, 0.74]
        grade = np.where(significant, 0, 1)
    else:
        names = [Message(f"placebo.grade_{name}") for name in ("clear", "suggestive", "none")]
        fading, grade = [0.0, 0.3, 0.82], np.select([significant, suggestive], [0, 1], 2)
    entries = tuple(
        Entry(Message("maps.graded", value=e.label, grade=name), colours.muted(e.colour, faded), outlined=not faded)
        for name, faded in zip(names, fading, strict=True)
        for e in layer.entries
    )
    count = len(layer.entries)
    bars = tuple((name, tuple(range(at * count, (at + 1) * count))) for at, name in enumerate(names))
    scale = layer.scale and replace(layer.scale, bars=bars)
    return replace(layer, entries=entries, entry_of=layer.entry_of + count * grade, scale=scale)


def _finished(layer: Layer, numbers: Floats, label: Text) -> Layer:
    for endless in (np.inf, -np.inf):
        layer = layer.painted(numbers == endless, Entry(_as_text(endless), colours.INK, "dotted"))
    return layer.painted(np.isnan(numbers), NO_VALUE).described(details=[Column(label or layer.title, numbers)])
