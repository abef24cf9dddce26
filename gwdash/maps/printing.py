"""Layers on paper, with matplotlib. Nothing here touches pyplot or its settings, so threads can draw side by side."""

import io
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.patches import Circle, Polygon, Rectangle
from matplotlib.path import Path

from gwdash.cancelling import checkpoint
from gwdash.dataset import Dataset
from gwdash.maps import colours
from gwdash.maps.geometry import DisplayGeometry, display_geometry
from gwdash.maps.layer import ABSENT, Entry, Layer, Scale
from gwdash.maps.outlines import credit_of, outlines_behind
from gwdash.maps.printed_names import draw_names
from gwdash.maps.sheet import LINE, MARGIN, SOFT, WIDTH, Sheet, text_width
from gwdash.texts import Message, Translator

ImageFormat = Literal["png", "svg"]

_VERTICES = 90_000
_TALLEST_MAP = 5.0
_PADDING = 0.16
_FOOT = 0.2
_MOST_PERIODS = 24
_TALLEST_MULTIPLES = 6.0
_SMALL_PADDING = 0.07
_HEAD = 0.12
_KM_A_DEGREE = 111.195
_MARK_SIZE = 6.0
_KEY_SIZE = 7.5
_MOST_MARKS = 150
_MANY = 5_000
_SPECK = 0.035
_HATCHES = {"solid": None, "hatched": "//////", "dotted": "....."}


def map_image(
    dataset: Dataset,
    layer: Layer,
    t: Translator,
    image_format: ImageFormat = "png",
    *,
    dpi: int = 300,
    title: bool = True,
    warnings: Sequence[Message] = (),
) -> bytes:
    """16 cm wide, with legend, scale bar, north arrow and credit. Leave out the `title` where a caption gives it."""
    checkpoint()
    image = io.BytesIO()
    undated = {"Date": None} if image_format == "svg" else None
    sheet = map_sheet(dataset, layer, t, title=title, warnings=warnings)
    sheet.figure.savefig(image, format=image_format, dpi=dpi, metadata=undated)
    return image.getvalue()


def map_sheet(
    dataset: Dataset, layer: Layer, t: Translator, *, title: bool = True, warnings: Sequence[Message] = ()
) -> Sheet:
    geometry, sheet = display_geometry(dataset, _VERTICES), Sheet()
    if title:
        sheet.paragraph(layer.heading(t), 10.5, weight="bold")
    sheet.paragraph(t.text(layer.subtitle), 8, color=SOFT)
    sheet.skip(0.05)
    periods, said = _periods_drawn(geometry, layer)
    shown = [geometry.shown_rows(layer, period) for period in periods]
    frames = _frames(sheet, geometry, len(periods))
    if len(periods) > 1:
        geometry = display_geometry(dataset, _VERTICES // min(len(periods), 9))
    for period, rows, frame in zip(periods, shown, frames, strict=True):
        inches = _draw_map(sheet, dataset, geometry, layer, rows, frame, period)
    _draw_bearings(sheet, dataset, geometry, frames, inches, t)
    sheet.skip(0.1)
    if layer.scale:
        _draw_scale(sheet, layer, layer.scale, t)
    _draw_swatches(sheet, layer, t, with_absent=any((rows < 0).any() for rows in shown))
    sheet.paragraph(" ".join(t.text(note) for note in (*geometry.notes(layer), *said)), 7, color=SOFT)
    for warning in warnings:
        sheet.paragraph(t.sentence(warning), 7, weight="bold")
    sheet.paragraph(credit_of(dataset, geometry), 6, color=SOFT)
    return sheet.finished()


def _periods_drawn(geometry: DisplayGeometry, layer: Layer) -> tuple[list[int | None], list[Message]]:
    """A panel gets a small map for each period, unless they would all be alike."""
    if geometry.timeline is None:
        return [None], []
    labels = geometry.timeline.labels
    if not geometry.differs_within(layer, period=False):
        return [None], [Message("prepare.map_unchanged", first=labels[0], last=labels[-1])]
    if len(labels) <= _MOST_PERIODS:
        return list(range(len(labels))), []
    chosen = np.linspace(0, len(labels) - 1, _MOST_PERIODS).round().astype(int).tolist()
    return chosen, [Message("prepare.map_some_periods", shown=len(chosen), count=len(labels))]


def _frames(sheet: Sheet, geometry: DisplayGeometry, count: int) -> list[Rectangle]:
    """In as many columns as make the maps largest."""
    room = WIDTH - 2 * MARGIN
    if count == 1:
        height = np.clip((room - 2 * _PADDING) / geometry.aspect, 1.2, _TALLEST_MAP) + 2 * _PADDING + _FOOT
        return [Rectangle((MARGIN, sheet.skip(height)), room, height)]

    def map_height(columns: int) -> float:
        across = (room / columns - 2 * _SMALL_PADDING) / geometry.aspect
        return min(across, _TALLEST_MULTIPLES / math.ceil(count / columns) - 2 * _SMALL_PADDING - _HEAD)

    columns = max(range(1, count + 1), key=map_height)
    width, height = room / columns, map_height(columns) + 2 * _SMALL_PADDING + _HEAD
    top = sheet.skip(height * math.ceil(count / columns))
    return [
        Rectangle((MARGIN + index % columns * width, top + index // columns * height), width, height)
        for index in range(count)
    ]


def _draw_map(
    sheet: Sheet,
    dataset: Dataset,
    geometry: DisplayGeometry,
    layer: Layer,
    rows: np.ndarray,
    frame: Rectangle,
    period: int | None,
) -> float:
    """Returns the inches to a unit of x. The projection is equirectangular, and true at the middle latitude."""
    west, south, east, north = geometry.bounds
    padding, head, foot = (_PADDING, 0.0, _FOOT) if period is None else (_SMALL_PADDING, _HEAD, 0.0)
    left, top, room, height = frame.get_bbox().bounds
    width = min(room - 2 * padding, (height - 2 * padding - head - foot) * geometry.aspect)
    inches, middle = width / (east - west), np.array([left + room / 2, top + (height + head - foot) / 2])

    def on_sheet(points: np.ndarray) -> np.ndarray:
        return middle + (points - ((west + east) / 2, (south + north) / 2)) * (inches, -inches * geometry.stretch)

    frame.set(facecolor=colours.SEA, edgecolor="#c9d3d8", linewidth=0.5, zorder=0)
    sheet.axes.add_patch(frame)
    if outlines := [Path(on_sheet(ring), closed=True) for ring in outlines_behind(geometry)]:
        behind = PathCollection(outlines, facecolor="white", edgecolor="#b9c5cc", linewidth=0.35, zorder=0.5)
        sheet.axes.add_collection(behind, autolim=False).set_clip_path(frame)
    shapes, anchors = shapely.transform(geometry.shapes, on_sheet), on_sheet(geometry.anchors)
    largest = 4.5 if geometry.is_point.all() else 1.6
    radius = float(np.clip(19 * math.sqrt(width * height / max(len(shapes), 1)), 0.35, largest))
    # Row -1, a place with no row in this period, takes the last entry.
    entries, entry_of = (*layer.entries, ABSENT), np.append(layer.entry_of, len(layer.entries))[rows]
    flagged = np.zeros(len(rows), bool) if layer.flagged is None else np.append(layer.flagged, False)[rows]
    for index, is_flagged in sorted(set(zip(entry_of.tolist(), flagged.tolist(), strict=True))):
        chosen = (entry_of == index) & (flagged == is_flagged)
        entry = replace(entries[index], pattern="dotted") if is_flagged else entries[index]
        _draw_shapes(sheet.axes, shapes[chosen], anchors[chosen], radius, _style(entry, len(shapes)))
    _draw_marks(sheet, anchors, shapely.area(shapes), [entries[index] for index in entry_of])
    _draw_focus(sheet.axes, geometry, layer, on_sheet, frame)
    if period is None:
        draw_names(sheet, dataset, geometry, anchors, marked=any(entry.mark for entry in entries))
    elif geometry.timeline:
        sheet.write(left + 0.05, top + 0.04, geometry.timeline.labels[period], _KEY_SIZE, weight="bold")
    return float(inches)


def _draw_bearings(
    sheet: Sheet, dataset: Dataset, geometry: DisplayGeometry, frames: list[Rectangle], inches: float, t: Translator
) -> None:
    """The scale bar and the north arrow: inside one map, or once beneath several."""
    top = frames[0].get_y() if len(frames) == 1 else sheet.skip(0.42)
    _draw_scale_bar(sheet, sheet.cursor - 0.1, _ground_an_inch(dataset, geometry, inches), t)
    if geometry.geographic or dataset.unit != "unit":
        _draw_north(sheet, top + 0.07, t)


def _style(entry: Entry, count: int) -> dict[str, Any]:
    ink = colours.ink_on(entry.colour)
    fineness = 1.0 if count <= 150 else 0.5 if count <= _MANY / 3 else 0.15 if count <= 2 * _MANY else 0.0
    return {
        "facecolor": entry.colour,
        "edgecolor": colours.INK if entry.outlined else colours.BORDER if ink == colours.INK else "#dfe7ec",
        "linewidth": fineness * (0.5 if entry.outlined else 0.25),
        "hatch": _HATCHES[entry.pattern],
        "hatchcolor": ink,
        "zorder": 2 if entry.outlined else 1,
        "rasterized": count > _MANY,
    }


def _draw_shapes(axes: Axes, shapes: np.ndarray, anchors: np.ndarray, radius: float, style: dict[str, Any]) -> None:
    """Points as discs, and areas too small to see as smaller ones."""
    points = shapely.get_dimensions(shapes) == 0
    bounds = shapely.bounds(shapes)
    specks = ~points & ((bounds[:, 2:] - bounds[:, :2]).max(axis=1) < _SPECK)
    collections = [axes.add_collection(PathCollection([_path(shape) for shape in shapes[~points]], **style))]
    for chosen, size in ((points, radius), (specks, min(radius, 1.3))):
        above = style | {"zorder": style["zorder"] + 2}
        collections.append(axes.scatter(anchors[chosen, 0], anchors[chosen, 1], (2 * size) ** 2, **above))
    for collection in collections:
        collection.set_hatch_linewidth(0.45)


def _path(polygon: shapely.Geometry) -> Path:
    # Holes stay empty only if they wind against their shell.
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygon)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))


def _draw_marks(sheet: Sheet, anchors: np.ndarray, areas: np.ndarray, entries: list[Entry]) -> None:
    """Each entry at least once if there is room, the rarest first; then more, the largest places first."""
    by_size = [int(index) for index in np.argsort(-areas, kind="stable") if entries[index].mark]
    placed: list[tuple[float, float, float]] = []

    def place(index: int, gap: float) -> bool:
        (x, y), half = anchors[index], _half_width(entries[index])
        touched = any(abs(a - x) < other + half + gap and abs(b - y) < 0.11 + gap for a, b, other in placed)
        if touched or len(placed) >= _MOST_MARKS:
            return False
        placed.append((x, y, half))
        _write_mark(sheet, x, y, entries[index])
        return True

    members = defaultdict(list)
    for index in by_size:
        members[entries[index].mark].append(index)
    for indices in sorted(members.values(), key=len):
        any(place(index, 0) for index in indices[:_MOST_MARKS])
    gap = 0.35 if len(by_size) > 600 else 0.16 if len(by_size) > 70 else 0.0
    for index in by_size[:: 1 + len(by_size) // _MANY]:
        if gap or not areas[index] or math.sqrt(areas[index]) > 1.4 * _half_width(entries[index]):
            place(index, gap)


def _half_width(entry: Entry) -> float:
    return len(entry.mark) * _MARK_SIZE / 200 + 0.015


def _write_mark(sheet: Sheet, x: float, y: float, entry: Entry) -> None:
    backing = {"boxstyle": "round,pad=0.08", "fc": entry.colour, "lw": 0}
    ink = colours.ink_on(entry.colour)
    sheet.write(x, y, entry.mark, _MARK_SIZE, ha="center", va="center_baseline", color=ink, bbox=backing)


def _draw_focus(
    axes: Axes, geometry: DisplayGeometry, layer: Layer, on_sheet: Callable[[np.ndarray], np.ndarray], frame: Rectangle
) -> None:
    if layer.ring is not None:
        (ring,) = axes.plot(*on_sheet(layer.ring).T, color=colours.INK, lw=0.8, ls="--", zorder=6)
        ring.set_clip_path(frame)
    if layer.centre is not None and geometry.shape_of[layer.centre] >= 0:
        x, y = on_sheet(geometry.anchors[geometry.shape_of[layer.centre]])
        axes.plot(x, y, "*", ms=9, mfc="white", mec=colours.INK, mew=0.6, zorder=7)


def _ground_an_inch(dataset: Dataset, geometry: DisplayGeometry, inches: float) -> tuple[float, str]:
    if geometry.geographic:
        length, unit = _KM_A_DEGREE / geometry.stretch / inches, "km"
    else:
        length, unit = 1 / inches, dataset.unit
    if unit == "m" and length >= 1_000:
        return length / 1_000, "km"
    return (length * 1_000, "m") if unit == "km" and length < 1 else (length, unit)


def _draw_scale_bar(sheet: Sheet, y: float, ground: tuple[float, str], t: Translator) -> None:
    an_inch, unit = ground
    power = 10.0 ** math.floor(math.log10(an_inch))
    length = power * max(size for size in (1, 2, 5) if size * power <= an_inch)
    left, half = MARGIN + 0.12, length / an_inch / 2
    for step, colour in enumerate((colours.INK, "white")):
        sheet.axes.add_patch(Rectangle((left + step * half, y - 0.04), half, 0.04, fc=colour, ec=colours.INK, lw=0.4))
    sheet.write(left + 2 * half + 0.05, y, f"{t.number(length)} {t(f'model.unit_{unit}')}", 6.5, va="baseline")


def _draw_north(sheet: Sheet, top: float, t: Translator) -> None:
    x = WIDTH - MARGIN - 0.15
    sheet.write(x, top, t("maps.north"), 7, ha="center", weight="bold")
    for side, colour in ((-0.055, colours.INK), (0.055, "white")):
        corners = [(x, top + 0.12), (x + side, top + 0.34), (x, top + 0.29)]
        sheet.axes.add_patch(Polygon(corners, fc=colour, ec=colours.INK, lw=0.4, zorder=8))


def _draw_scale(sheet: Sheet, layer: Layer, scale: Scale, t: Translator) -> None:
    ticks = scale.ticks(t)
    widest = max(text_width(tick, 7) for tick in ticks)
    step = min(max(0.42, widest + 0.1), (WIDTH - 1.6) / len(ticks))
    left = MARGIN + widest / 2
    for caption, bar in scale.bars:
        top = sheet.skip(0.135)
        for order, index in enumerate(bar):
            _draw_key(sheet.axes, Rectangle((left + order * step, top), step, 0.11), layer.entries[index])
        sheet.write(left + len(bar) * step + 0.08, top + 0.055, t.text(caption), _KEY_SIZE, va="center_baseline")
    top = sheet.skip(0.2)
    for order, tick in enumerate(ticks):
        sheet.write(left + order * step, top + 0.015, tick, 7 * min(1, 0.92 * step / widest), ha="center")


def _draw_swatches(sheet: Sheet, layer: Layer, t: Translator, *, with_absent: bool) -> None:
    """In as many columns as the longest label allows; longer ones wrap."""
    entries = [layer.entries[index] for index in layer.swatches] + ([ABSENT] if with_absent else [])
    if layer.flagged is not None:
        entries.append(Entry(layer.flag, "#ffffff", "dotted"))
    if layer.ring is not None:
        top = sheet.skip(0.18)
        sheet.axes.add_patch(Circle((MARGIN + 0.12, top + 0.06), 0.06, fill=False, ec=colours.INK, lw=0.7, ls="--"))
        sheet.write(MARGIN + 0.31, top + 0.01, t("maps.ring"), _KEY_SIZE)
    if not entries:
        return
    key = max(0.24, *(text_width(entry.mark, _MARK_SIZE) + 0.08 for entry in entries))
    wanted = key + 0.25 + max(text_width(t.text(entry.label), _KEY_SIZE) for entry in entries)
    columns = max(int((WIDTH - 2 * MARGIN) / wanted), 1 if len(entries) <= 8 else 2)
    column = (WIDTH - 2 * MARGIN) / columns
    for start in range(0, len(entries), columns):
        top, lines = sheet.cursor, 1
        for order, entry in enumerate(entries[start : start + columns]):
            left = MARGIN + order * column
            _draw_key(sheet.axes, Rectangle((left, top), key, 0.125), entry)
            _write_mark(sheet, left + key / 2, top + 0.0625, entry)
            room = column - key - 0.15
            lines = max(lines, sheet.wrapped(left + key + 0.07, top + 0.015, t.text(entry.label), _KEY_SIZE, room))
        sheet.skip(lines * _KEY_SIZE * LINE + 0.035)
    sheet.skip(0.03)


def _draw_key(axes: Axes, key: Rectangle, entry: Entry) -> None:
    key.set(**_style(entry, 1), hatch_linewidth=0.45)
    axes.add_patch(key)
