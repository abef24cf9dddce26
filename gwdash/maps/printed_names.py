"""The words on a printed map: groups' marks and places' names. None overprints another."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from gwdash.arrays import Floats
from gwdash.maps import colours
from gwdash.maps.layer import Entry
from gwdash.maps.mentions import CROWDED
from gwdash.maps.sheet import Box, Sheet, halo, text_width

MARK_SIZE = 6.0
_MOST = 150
_MOST_TRIED = 2_000
_SIZE, _POINTED_SIZE, _LONGEST = 5.0, 6.0, 24
_TITLE = re.compile(r"^(?:Kabupaten|Kab\.|Kecamatan|Kec\.) ", re.IGNORECASE)


class Lettering:
    """Of one frame. `anchors` and `areas` are the shapes', on the sheet."""

    def __init__(self, sheet: Sheet, frame: Bbox, anchors: Floats, areas: Floats) -> None:
        self._sheet, self._frame, self._anchors, self._areas = sheet, frame, anchors, areas
        inside = np.asarray(((anchors >= frame.min) & (anchors <= frame.max)).all(axis=1))
        self.seen = [int(shape) for shape in np.argsort(-areas, kind="stable") if inside[shape]]
        """The shapes within the frame, the largest first."""
        self._taken = np.empty((0, 4))
        self._named: set[int] = set()

    def keep_clear(self, box: Box) -> None:
        self._taken = np.vstack([self._taken, box])

    def point_out(self, shapes: Sequence[int], names: Sequence[str]) -> None:
        """Among many places a name covers several, so a dot and a short line show which is meant."""
        seen, lines, words = set(self.seen), [], list[Bbox]()
        shapes = [shape for shape in shapes if shape in seen]
        for x, y in self._anchors[shapes]:
            self.keep_clear(_box(x, y, 0.015, 0.015))
        for shape in shapes:
            (x, y), name = self._anchors[shape], _short(names[shape])
            half, line = text_width(name, _POINTED_SIZE) / 2, 1.15 * _POINTED_SIZE / 72
            others = [dot for dot in self._anchors[shapes] if np.abs(dot - (x, y)).max() > _DOT_ROOM]
            in_the_way = [*words, *(Bbox([dot - _DOT_ROOM, dot + _DOT_ROOM]) for dot in others)]
            # At best the name leaves the other dots room for their own lines, and its line crosses nothing.
            standards: Sequence[tuple[list[Floats], list[Bbox]]]
            standards = ((others, in_the_way), ([], in_the_way), ([], words), ([], []))
            for (shunned, uncrossed), reach, (right, down) in product(standards, _REACHES, _WAYS + _STEEP_WAYS):
                end = x + right * reach, y + down * reach
                box = _box(end[0] + np.sign(right) * half, end[1] + (0 if right else down * line / 2), half, line / 2)
                hems_in = bool(Bbox.from_extents(*box).padded(_ELBOW_ROOM).count_contains(shunned))
                if not hems_in and not _crosses((x, y), end, uncrossed) and self._takes(box):
                    self._sheet.stamp(box, name, _POINTED_SIZE, colours.INK)
                    self._named.add(shape)
                    words.append(Bbox.from_extents(*box))
                    for step in np.linspace((x, y), end, 8):
                        self.keep_clear(_box(step[0], step[1], 0.005, 0.005))
                    lines += [(x, y), end, (np.nan, np.nan)]
                    break
        if lines:
            dots: dict[str, Any] = {"marker": "o", "markevery": 3, "ms": 2.0, "mew": 0, "path_effects": halo(1.5)}
            self._sheet.axes.plot(*np.transpose(lines), color=self._sheet.ink(colours.INK), lw=0.45, zorder=7, **dots)

    def name(self, names: Sequence[str], first: Sequence[str], *, beside: bool) -> None:
        """As many as have room. A name stands `beside` a mark or a point, and otherwise on its place."""
        line, gap = 1.15 * _SIZE / 72, 0.04 if len(self.seen) > CROWDED else 0.0
        unnamed = [shape for shape in self.seen[:_MOST_TRIED] if shape not in self._named]
        for shape in sorted(unnamed, key=lambda shape: names[shape] not in first):
            name = _short(names[shape])
            half = text_width(name, _SIZE) / 2
            x = float(np.clip(self._anchors[shape, 0], self._frame.x0 + half, self._frame.x1 - half))
            for lift in (1.25, -1.25) if beside else (0, -0.6, 0.6):
                if name and self._takes(box := _box(x, self._anchors[shape, 1] + lift * line, half, line / 2), gap):
                    self._sheet.stamp(box, name, _SIZE, colours.INK)
                    self._named.add(shape)
                    break
            if len(self._named) >= _MOST:
                return

    def mark(self, entries: Sequence[Entry], entry_of: Sequence[int]) -> None:
        """Each entry at least once if there is room, the rarest first; then more, the largest places first."""
        marked = [shape for shape in self.seen if entries[entry_of[shape]].mark]
        halves, most = [mark_width(entry) / 2 for entry in entries], len(self._taken) + _MOST

        def place(shape: int, gap: float) -> bool:
            (x, y), entry = self._anchors[shape], entries[entry_of[shape]]
            box = _box(x, y, halves[entry_of[shape]], 0.048)
            if len(self._taken) >= most or not self._takes(box, gap + 0.005):
                return False
            self._sheet.stamp(box, entry.mark, MARK_SIZE, colours.ink_on(entry.colour), entry.colour)
            return True

        members = defaultdict(list)
        for shape in marked:
            members[entries[entry_of[shape]].mark].append(shape)
        for shapes in sorted(members.values(), key=len):
            any(place(shape, 0) for shape in shapes[:_MOST])
        gap = 0.35 if len(marked) > 600 else 0.16 if len(marked) > 70 else 0.0
        for shape in marked[:: 1 + len(marked) // _MOST_TRIED]:
            if gap or not self._areas[shape] or math.sqrt(self._areas[shape]) > 1.4 * halves[entry_of[shape]]:
                place(shape, gap)

    def _takes(self, box: Box, gap: float = 0.0) -> bool:
        (left, top, right, bottom), (x0, y0, x1, y1) = box, self._frame.extents
        if left < x0 - 1e-9 or right > x1 + 1e-9 or top < y0 or bottom > y1:
            return False
        near = (self._taken[:, :2] < (right + gap, bottom + gap)) & (self._taken[:, 2:] > (left - gap, top - gap))
        if (near[:, 0] & near[:, 1]).any():
            return False
        self.keep_clear(box)
        return True


_DOT_ROOM, _ELBOW_ROOM = 0.025, 0.12
_REACHES = (0.07, 0.18, 0.3, 0.45)
_WAYS = ((0.7, -0.7), (0.7, 0.7), (-0.7, -0.7), (-0.7, 0.7), (0, -1), (0, 1), (1, 0), (-1, 0))
_STEEP_WAYS = tuple(product((-0.35, 0.35), (-0.94, 0.94)))


def mark_width(entry: Entry) -> float:
    return text_width(entry.mark, MARK_SIZE) + 0.01


def _crosses(start: tuple[float, float], end: tuple[float, float], boxes: Sequence[Bbox]) -> bool:
    return any(map(Path([start, end]).intersects_bbox, boxes))


def _box(x: float, y: float, half_width: float, half_height: float) -> Box:
    return x - half_width, y - half_height, x + half_width, y + half_height


def _short(name: str) -> str:
    name = _TITLE.sub("", " ".join("".join(c if c.isprintable() else " " for c in name).split()))
    return name if len(name) <= _LONGEST else f"{name[: _LONGEST - 1]}…"
