"""Layers on paper, with matplotlib. Nothing here touches pyplot or its settings, so threads can draw side by side."""

import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.patches import Polygon, Rectangle
from matplotlib.path import Path
from PIL import Image

from gwdash.arrays import Floats
from gwdash.cancelling import checkpoint
from gwdash.dataset import Dataset
from gwdash.maps import colours
from gwdash.maps.geometry import SCREEN_VERTICES, DisplayGeometry, display_geometry
from gwdash.maps.greys import in_greys
from gwdash.maps.layer import ABSENT, Layer
from gwdash.maps.mentions import CROWDED, DENSE, mentioned_shapes, shape_names
from gwdash.maps.outlines import credit_of, outlines_behind
from gwdash.maps.printed_areas import draw_places
from gwdash.maps.printed_legend import KEY_SIZE, draw_legend
from gwdash.maps.printed_names import Lettering
from gwdash.maps.sheet import MARGIN, PAPERS, SOFT, Sheet, Size, halo, text_width
from gwdash.texts import Message, Translator

ImageFormat = Literal["png", "svg"]

_TALLEST_MAP = 5.0
_LOWEST_MAP = 1.2
_PADDING = 0.16
_FOOT = 0.2
_BEARINGS = 0.42
_NORTH = _PADDING + _FOOT
_MOST_PERIODS = 24
_TALLEST_MULTIPLES = 6.0
_SMALL_PADDING = 0.07
_HEAD = 0.12
_USUAL_WIDTH = 5.0
_KM_A_DEGREE = 111.195


@dataclass(frozen=True)
class Look:
    """What a picture is for, and which part of the map it shows."""

    size: Size = "page"
    grey: bool = False
    period: int | None = None
    """None for a small map of each."""
    view: tuple[float, float, float, float] | None = None
    """West, south, east and north, as shares of the whole map's width and height."""


_WHOLE_PAGE = Look()


def map_image(
    dataset: Dataset,
    layer: Layer,
    t: Translator,
    image_format: ImageFormat = "png",
    *,
    dpi: int | None = None,
    title: bool = True,
    warnings: Sequence[Message] = (),
    look: Look = _WHOLE_PAGE,
) -> bytes:
    """With legend, scale bar, north arrow and credit. Leave out the `title` where a caption gives it."""
    checkpoint()
    image, dpi = io.BytesIO(), dpi or PAPERS[look.size].dpi
    figure = map_sheet(dataset, layer, t, title=title, warnings=warnings, look=look).figure
    if image_format == "svg":
        figure.savefig(image, format="svg", dpi=dpi, metadata={"Date": None})
    else:
        figure.set_dpi(dpi)
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()
        # With no transparency and light compression, writing takes a third of the time that savefig does.
        opaque = Image.frombytes("RGBA", size, pixels).convert("L" if look.grey else "RGB")
        opaque.save(image, "png", dpi=(dpi, dpi), compress_level=3)
    return image.getvalue()


def map_sheet(
    dataset: Dataset,
    layer: Layer,
    t: Translator,
    *,
    title: bool = True,
    warnings: Sequence[Message] = (),
    look: Look = _WHOLE_PAGE,
) -> Sheet:
    geometry, paper = display_geometry(dataset), PAPERS[look.size]
    periods, said = _periods_drawn(geometry, layer) if look.period is None else ([look.period], [])
    notes = " ".join(t.text(note) for note in (*geometry.notes(layer), *said))
    layer = layer if look.period is None else layer.worded_for(dataset.places.periods[look.period])
    layer = in_greys(layer) if look.grey else layer
    shown = [geometry.shown_rows(layer, period) for period in periods]

    def write_above(sheet: Sheet) -> None:
        sheet.paragraph(layer.heading(t) if title else "", 10.5 if paper.width > 4 else 9, weight="bold")
        sheet.paragraph(t.text(layer.subtitle), 8, color=SOFT)
        sheet.skip(0.05)

    def write_below(sheet: Sheet) -> None:
        sheet.skip(0.1)
        draw_legend(sheet, layer, t, with_absent=any((rows < 0).any() for rows in shown))
        sheet.paragraph(notes, 7 if paper.width > 4 else 6, color=SOFT)
        for warning in warnings:
            sheet.paragraph(t.sentence(warning), 7, weight="bold")
        sheet.paragraph(credit_of(dataset, geometry), 6, color=SOFT)

    room = None
    if paper.height:  # the map gets what the words leave
        trial = Sheet(paper)
        write_above(trial)
        write_below(trial)
        room = max(paper.height - trial.cursor - MARGIN, _LOWEST_MAP + _FOOT)
    sheet, bounds = Sheet(paper, grey=look.grey), _bounds(geometry, look)
    write_above(sheet)
    frames = _frames(sheet, _aspect(geometry, bounds), len(periods), room)
    small = display_geometry(dataset, SCREEN_VERTICES // min(len(periods), 9))
    for period, rows, frame in zip(periods, shown, frames, strict=True):
        inches = _draw_map(sheet, dataset, small, layer, rows, frame, bounds, period, is_alone=len(frames) == 1)
    _draw_bearings(sheet, dataset, geometry, frames, inches, t)
    write_below(sheet)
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


def _bounds(geometry: DisplayGeometry, look: Look) -> Floats:
    whole = geometry.bounds
    if look.view is None:
        return whole
    return np.asarray(np.tile(whole[:2], 2) + np.array(look.view) * np.tile(whole[2:] - whole[:2], 2))


def _aspect(geometry: DisplayGeometry, bounds: Floats) -> float:
    return float((bounds[2] - bounds[0]) / ((bounds[3] - bounds[1]) * geometry.stretch))


def _frames(sheet: Sheet, aspect: float, count: int, tall: float | None) -> list[Rectangle]:
    """In as many columns as make the maps largest. Together they are as `tall` as that, if it is given."""
    room = sheet.width - 2 * MARGIN
    if count == 1:
        height = tall or np.clip((room - 2 * _PADDING) / aspect, _LOWEST_MAP, _TALLEST_MAP) + 2 * _PADDING + _FOOT
        return [Rectangle((MARGIN, sheet.skip(height)), room, height)]
    tallest = tall - _BEARINGS if tall else _TALLEST_MULTIPLES

    def map_height(columns: int) -> float:
        across = (room / columns - 2 * _SMALL_PADDING) / aspect
        return min(across, tallest / math.ceil(count / columns) - 2 * _SMALL_PADDING - _HEAD)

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
    bounds: Floats,
    period: int | None,
    *,
    is_alone: bool,
) -> float:
    """Returns the inches to a unit of x. The projection is equirectangular, and true at the middle latitude."""
    (west, south, east, north), stretch = bounds, geometry.stretch
    padding, head, foot = (_PADDING, 0.0, _FOOT) if is_alone else (_SMALL_PADDING, _HEAD, 0.0)
    left, top, room, height = frame.get_bbox().bounds
    width = min(room - 2 * padding, (height - 2 * padding - head - foot) * _aspect(geometry, bounds))
    inches, middle = width / (east - west), np.array([left + room / 2, top + (height + head - foot) / 2])

    def on_sheet(points: Floats) -> Floats:
        return np.asarray(middle + (points - ((west + east) / 2, (south + north) / 2)) * (inches, -inches * stretch))

    frame.set(facecolor="white" if sheet.grey else colours.SEA, edgecolor=sheet.ink("#c9d3d8"), lw=0.5, zorder=0)
    sheet.axes.add_patch(frame)
    if outlines := [Path(on_sheet(ring), closed=True) for ring in outlines_behind(geometry)]:
        behind = PathCollection(outlines, fc="white", ec=sheet.ink("#b9c5cc"), linewidth=0.35, zorder=0.5)
        sheet.axes.add_collection(behind, autolim=False).set_clip_path(frame)
    # Row -1, a place with no row in this period, takes the last entry.
    entries, entry_of = (*layer.entries, ABSENT), np.append(layer.entry_of, len(layer.entries))[rows]
    flagged = np.zeros(len(rows), bool) if layer.flagged is None else np.append(layer.flagged, False)[rows]
    areas = shapely.area(geometry.shapes) * inches**2 * stretch
    lettering = Lettering(sheet, frame.get_bbox(), on_sheet(geometry.anchors), areas)
    crowd = len(lettering.seen) * _USUAL_WIDTH / min(max(width, height), _USUAL_WIDTH)
    draw_places(sheet, frame, geometry, on_sheet, entries, entry_of, flagged, crowd)
    _draw_focus(sheet, geometry, layer, on_sheet, frame)
    if period is not None and geometry.timeline:
        label = geometry.timeline.labels[period]
        sheet.write(left + 0.05, top + 0.04, label, KEY_SIZE, weight="bold")
        lettering.keep_clear((left, top, left + 0.05 + text_width(label, KEY_SIZE, "bold"), top + 0.15))
    if is_alone:  # the north arrow and the scale bar
        lettering.keep_clear((left + room - 0.25, top + height - _NORTH, left + room, top + height))
        lettering.keep_clear((left, top + height - 0.2, left + 1.7, top + height))
    _draw_words(lettering, dataset, geometry, layer if is_alone else replace(layer, names="none"), rows, crowd)
    return float(inches)


def _draw_words(
    lettering: Lettering, dataset: Dataset, geometry: DisplayGeometry, layer: Layer, rows: np.ndarray, crowd: float
) -> None:
    """The key places get their room first, then the groups' marks, and then other names."""
    names = shape_names(dataset, geometry) if layer.names != "none" else []
    is_marked = any(entry.mark for entry in layer.entries)
    if layer.names == "mentioned" or (names and crowd > (DENSE if layer.mentioned else CROWDED)):
        lettering.point_out(mentioned_shapes(dataset, geometry, layer, rows), names)
    if is_marked:
        lettering.mark((*layer.entries, ABSENT), np.append(layer.entry_of, len(layer.entries))[rows].tolist())
    if layer.names == "all" or (layer.names == "auto" and crowd <= CROWDED):
        lettering.name(names, layer.mentioned, beside=is_marked or bool(geometry.is_point.all()))


def _draw_bearings(
    sheet: Sheet, dataset: Dataset, geometry: DisplayGeometry, frames: list[Rectangle], inches: float, t: Translator
) -> None:
    """The scale bar and the north arrow: in one map's foot, which the places leave free, or once beneath several."""
    if len(frames) > 1:
        sheet.skip(_BEARINGS)
    _draw_scale_bar(sheet, sheet.cursor - 0.1, _ground_an_inch(dataset, geometry, inches), t)
    if geometry.geographic or dataset.unit != "unit":
        _draw_north(sheet, sheet.cursor - _NORTH + 0.02, t)


def _draw_focus(
    sheet: Sheet, geometry: DisplayGeometry, layer: Layer, on_sheet: Callable[[Floats], Floats], frame: Rectangle
) -> None:
    axes, ink = sheet.axes, sheet.ink(colours.INK)
    if layer.ring is not None:
        (ring,) = axes.plot(*on_sheet(layer.ring).T, color=ink, lw=0.8, ls="--", zorder=6)
        ring.set_clip_path(frame)
    if layer.centre is not None and geometry.shape_of[layer.centre] >= 0:
        x, y = on_sheet(geometry.anchors[geometry.shape_of[layer.centre]])
        (star,) = axes.plot(x, y, "*", ms=9, mfc="white", mec=ink, mew=0.6, zorder=7)
        star.set_clip_path(frame)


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
    left, half, ink = MARGIN + 0.12, length / an_inch / 2, sheet.ink(colours.INK)
    for step, colour in enumerate((ink, "white")):
        piece = Rectangle((left + step * half, y - 0.04), half, 0.04, fc=colour, ec=ink, lw=0.4, zorder=8)
        sheet.axes.add_patch(piece)
    sheet.axes.add_patch(Rectangle((left, y - 0.04), 2 * half, 0.04, color="white", lw=1.5, zorder=7))
    words = f"{t.number(length)} {t(f'model.unit_{unit}')}"
    sheet.write(left + 2 * half + 0.05, y, words, 6.5, va="baseline", bbox={"fc": "white", "lw": 0, "pad": 0.8})


def _draw_north(sheet: Sheet, top: float, t: Translator) -> None:
    x, ink = sheet.width - MARGIN - 0.15, sheet.ink(colours.INK)
    sheet.write(x, top, t("maps.north"), 7, ha="center", weight="bold", path_effects=halo(1.5))
    tip, notch, left, right = (x, top + 0.11), (x, top + 0.24), (x - 0.05, top + 0.28), (x + 0.05, top + 0.28)
    sheet.axes.add_patch(
        Polygon([tip, left, notch, right], fc="white", ec=ink, lw=0.4, path_effects=halo(1.8), zorder=8)
    )
    sheet.axes.add_patch(Polygon([tip, left, notch], fc=ink, lw=0, zorder=8))
