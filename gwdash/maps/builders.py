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
from gwdash.maps.layer import Classing, Entry, Layer, Scale
from gwdash.texts import Message, Text

NO_VALUE = Entry(Message("maps.no_value"), colours.GREY, blank=True)
LEFT_OUT = Entry(Message("maps.left_out"), colours.GREY, blank=True)
NO_FIT = Entry(Message("maps.no_fit"), "#ffffff", "hatched", blank=True)

_FEW_VALUES = 5
_VEILS = {2: (0.0, 0.8), 3: (0.0, 0.15, 0.8)}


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
    return _finished(classed(title, Classing(numbers, ramp, breaks=breaks, target=target)), numbers, label)


def diverging(
    title: Text,
    values: ArrayLike,
    *,
    significant: NDArray[np.bool_] | None = None,
    suggestive: NDArray[np.bool_] | None = None,
    label: Text = "",
    breaks: Floats | None = None,
) -> Layer:
    """Blue below zero and red above. The `significant` area is outlined, and the rest is veiled."""
    numbers = np.asarray(values, dtype=float)
    classing = Classing(numbers, colours.POSITIVE, colours.NEGATIVE, breaks, None, significant, suggestive)
    return _finished(classed(title, classing), numbers, label)


def classed(title: Text, classing: Classing, breaks: Floats | None = None, *, open_ended: bool = False) -> Layer:
    """Only the classes, with no entry for gaps. Without `breaks` they suit the values."""
    numbers, ramp, below = classing.values, classing.ramp, classing.below
    finite = numbers[np.isfinite(numbers)]

    def paints(middles: Floats) -> list[str]:
        return colours.along(ramp, _spread(len(middles))) if below is None else _signed_colours(middles, below, ramp)

    distinct = _distinct(finite)
    if breaks is None and classing.breaks is None and len(distinct) <= (_FEW_VALUES if below is None else 1):
        layer = _by_value(title, numbers, distinct, paints(distinct))
    else:
        cuts = _usual_breaks(classing, finite) if breaks is None else breaks
        layer = _by_class(title, numbers, cuts, paints(cuts[:-1] + cuts[1:]), below is not None, open_ended)
    layer = layer if classing.significant is None else _graded(layer, classing.significant, classing.suggestive)
    return replace(layer, classing=replace(classing, entry_count=len(layer.entries)))


def _usual_breaks(classing: Classing, finite: Floats) -> Floats:
    if classing.breaks is not None:
        cuts = covering(classing.breaks, finite)
    else:
        cuts = fitting_breaks(finite) if classing.below is None else even_breaks(finite)
    return cuts if classing.target is None else with_break(cuts, classing.target)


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


def _signed_colours(middles: Floats, negative: Sequence[str], positive: Sequence[str]) -> list[str]:
    """Equally far from zero, in classes, is equally dark."""
    below, above = int((middles < 0).sum()), int((middles > 0).sum())
    depth = np.linspace(0, 1, max(below, above)) if max(below, above) > 1 else np.array([0.5])
    return [
        *colours.along(negative, depth[:below][::-1]),
        *[colours.NOTHING] * (len(middles) - below - above),
        *colours.along(positive, depth[:above]),
    ]


def _by_value(title: Text, numbers: Floats, distinct: Floats, paints: list[str]) -> Layer:
    entries = tuple(Entry(_as_text(float(value)), paint) for value, paint in zip(distinct, paints, strict=True))
    return Layer(title, entries, np.searchsorted(distinct[:-1], numbers).astype(np.int64))


def _by_class(title: Text, numbers: Floats, breaks: Floats, paints: list[str], signed: bool, open_ended: bool) -> Layer:
    labels = [Message("maps.between", low=low, high=high) for low, high in pairwise(breaks.tolist())]
    spec = tick_spec(breaks)
    if open_ended:
        labels[0], labels[-1] = Message("publish.below", high=breaks[1]), Message("publish.from", low=breaks[-2])
        spec = ",.12g"
    entries = tuple(Entry(label, paint) for label, paint in zip(labels, paints, strict=True))
    scale = Scale(tuple(breaks.tolist()), spec, (("", tuple(range(len(entries)))),), signed, open_ended)
    return Layer(title, entries, classify(numbers, breaks), scale)


def _graded(layer: Layer, significant: NDArray[np.bool_], suggestive: NDArray[np.bool_] | None) -> Layer:
    """The classes once for each grade: solid and outlined, thinned if there is a middle grade, and veiled."""
    if suggestive is None:
        names = [Message("maps.significant"), Message("maps.not_significant")]
        grade = np.where(significant, 0, 1)
    else:
        names = [Message(f"placebo.grade_{name}") for name in ("clear", "suggestive", "none")]
        grade = np.select([significant, suggestive], [0, 1], 2)
    entries = tuple(
        Entry(
            Message("maps.graded", value=e.label, grade=name),
            colours.muted(e.colour, veil),
            outlined=name is names[0],
            veiled=name is names[-1],
            thinned=name in names[1:-1],
        )
        for name, veil in zip(names, _VEILS[len(names)], strict=True)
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
