"""The legend of a printed map: one ramp for a number's classes, and a key for everything else."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.patches import Circle
from matplotlib.path import Path

from gwdash.maps import colours
from gwdash.maps.layer import ABSENT, Entry, Layer, Scale
from gwdash.maps.printed_areas import draw_together, fill
from gwdash.maps.printed_names import MARK_SIZE, mark_width
from gwdash.maps.sheet import LINE, MARGIN, Sheet, text_width
from gwdash.texts import Translator

KEY_SIZE = 7.5


def draw_legend(sheet: Sheet, layer: Layer, t: Translator, *, with_absent: bool) -> None:
    if layer.scale:
        _draw_ramp(sheet, layer, layer.scale, t)
    entries = [*layer.grade_keys, *(layer.entries[index] for index in layer.swatches)]
    entries += [ABSENT] if with_absent else []
    if layer.flagged is not None:
        entries.append(Entry(layer.flag, "#ffffff", "dotted"))
    if layer.ring is not None:
        top, ink = sheet.skip(0.18), sheet.ink(colours.INK)
        sheet.axes.add_patch(Circle((MARGIN + 0.12, top + 0.06), 0.06, fill=False, ec=ink, lw=0.7, ls="--"))
        sheet.write(MARGIN + 0.31, top + 0.01, t("maps.ring"), KEY_SIZE)
    if entries:
        _draw_keys(sheet, entries, t)


def _draw_ramp(sheet: Sheet, layer: Layer, scale: Scale, t: Translator) -> None:
    """Ticks that would run into each other take turns on two lines."""
    ticks, classes = scale.ticks(t), scale.bars[0][1]
    widest = max(text_width(tick, 7) for tick in ticks)
    step = min(max(0.42, widest + 0.1), (sheet.width - 2 * MARGIN - widest) / len(classes))
    left, top, lines = MARGIN + widest / 2, sheet.skip(0.135), 1 if widest < 0.92 * step else 2
    ramp = (replace(layer.entries[index], outlined=False) for index in classes)
    draw_together(sheet, [_key(sheet, left + order * step, top, step, entry) for order, entry in enumerate(ramp)])
    top, size = sheet.skip(0.09 + 0.11 * lines), 7 * min(1, 0.92 * lines * step / widest)
    for order, tick in enumerate(ticks):
        sheet.write(left + order * step, top + 0.025 + 0.11 * (order % lines), tick, size, ha="center")


def _draw_keys(sheet: Sheet, entries: list[Entry], t: Translator) -> None:
    """In as many columns as the longest label allows; longer ones wrap."""
    key, room = max(0.24, *(mark_width(entry) + 0.07 for entry in entries)), sheet.width - 2 * MARGIN
    wanted = key + 0.25 + max(text_width(t.text(entry.label), KEY_SIZE) for entry in entries)
    columns = max(int(room / wanted), 1 if len(entries) <= 8 or room < 4 else 2)
    column, keys = room / columns, []
    for start in range(0, len(entries), columns):
        top, lines = sheet.cursor, 1
        for order, entry in enumerate(entries[start : start + columns]):
            left = MARGIN + order * column
            keys.append(_key(sheet, left, top, key, entry))
            if entry.mark:
                middle, half = left + key / 2, mark_width(entry) / 2
                box = (middle - half, top + 0.018, middle + half, top + 0.107)
                sheet.stamp(box, entry.mark, MARK_SIZE, colours.ink_on(entry.colour), entry.colour)
            label = t.text(entry.label)
            lines = max(lines, sheet.wrapped(left + key + 0.07, top + 0.015, label, KEY_SIZE, column - key - 0.15))
        sheet.skip(lines * KEY_SIZE * LINE + 0.035)
    sheet.skip(0.03)
    draw_together(sheet, keys)


def _key(sheet: Sheet, left: float, top: float, width: float, entry: Entry) -> tuple[Path, dict[str, Any]]:
    box = Path(np.multiply(Path.unit_rectangle().vertices, (width, 0.125)) + np.array([left, top]), closed=True)
    ink, line = (colours.INK, 0.9) if entry.outlined else (colours.BORDER, 0.25)
    return box, fill(sheet, entry) | {"edgecolor": sheet.ink(ink), "linewidth": line}
