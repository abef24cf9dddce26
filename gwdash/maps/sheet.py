"""A sheet of paper that is filled from the top and then cut to length."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, Self

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.patheffects import AbstractPathEffect, withStroke
from matplotlib.textpath import text_to_path

from gwdash.maps import colours

MARGIN = 0.06
LINE = 1.3 / 72
"""Inches a line, for each point of the letters' size."""
SOFT = "#566770"

Size = Literal["page", "column", "slide"]
Box = tuple[float, float, float, float]
"""Left, top, right and bottom."""

_MOST_LINES = 8
_LINE_BREAK = re.compile(r"(?<![=<>≤≥]) (?![=<>≤≥])")


@dataclass(frozen=True)
class Paper:
    width: float
    dpi: int
    height: float | None = None
    """None for as long as the map needs."""


PAPERS: dict[Size, Paper] = {
    "page": Paper(6.3, 300),
    "column": Paper(3.35, 600),
    # Stretched over a slide of 13.33 inches, its letters are nearly twice their size.
    "slide": Paper(7.5, 256, 4.21875),
}


def halo(width: float) -> list[AbstractPathEffect]:
    """A white rim, by which dark ink shows on any colour."""
    return [withStroke(linewidth=width, foreground="white")]


def text_width(text: str, size: float, weight: str = "normal") -> float:
    # Hinting widens small letters a little at low resolutions.
    return 1.07 * size * sum(_advance(letter, weight) for letter in text) / 72


@lru_cache(maxsize=4096)
def _advance(letter: str, weight: str) -> float:
    """For letters of one point."""
    font = FontProperties(size=100, weight=weight)
    framed, frame = (text_to_path.get_text_width_height_descent(s, font, False)[0] for s in (f"|{letter}|", "||"))
    return float(framed - frame) / 100


@lru_cache(maxsize=4096)
def _letters(text: str) -> Path:
    """Their outlines for a size of one inch, about their middle, with y downwards."""
    corners, codes = text_to_path.get_text_path(FontProperties(), text, ismath=False)
    points, drawn = np.reshape(corners, (-1, 2)) / text_to_path.FONT_SCALE, np.not_equal(codes, Path.CLOSEPOLY)
    middle = (points[drawn, 0].min() + points[drawn, 0].max()) / 2 if drawn.any() else 0.0
    return Path((points - (middle, 0.36)) * (1, -1), np.asarray(codes, np.uint8))


class Sheet:
    """Its axes measure inches from the top left corner."""

    def __init__(self, paper: Paper = PAPERS["page"], *, grey: bool = False) -> None:
        self.paper, self.width, self.grey = paper, paper.width, grey
        self.figure = Figure(facecolor="white")
        self.axes = self.figure.add_axes((0, 0, 1, 1), xticks=[], yticks=[], autoscale_on=False)
        self.axes.set_axis_off()
        self.cursor = MARGIN
        self.labels: list[tuple[str, Box]] = []
        """The words on the map itself, and the room that each takes."""
        self._stamps: list[tuple[Path, str, float]] = []

    def ink(self, colour: str) -> str:
        return colours.grey(colour) if self.grey else colour

    def skip(self, height: float) -> float:
        """Take a strip of the sheet, and return its top."""
        self.cursor += height
        return self.cursor - height

    def write(self, x: float, y: float, text: str, size: float, color: str = colours.INK, **style: Any) -> None:
        """As typed: dollar signs do not start mathematics."""
        if text:
            style = {"va": "top", "color": self.ink(color), "zorder": 9, **style}
            self.axes.text(x, y, text, size=size, parse_math=False, **style)

    def stamp(self, box: Box, text: str, size: float, colour: str, backing: str | None = None) -> None:
        """Words in the middle of a box, on a `backing` or in a white halo. Hundreds cost less than a few `write`s."""
        left, top, right, bottom = box
        letters = _letters(text)
        middle = np.array([left + right, top + bottom]) / 2
        placed = Path(np.asarray(letters.vertices) * (size / 72) + middle, letters.codes)
        ground = Path([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)], closed=True)
        self._stamps += [(ground, backing, 0) if backing else (placed, "#ffffff", 1.3), (placed, self.ink(colour), 0)]
        self.labels.append((text, box))

    def wrapped(self, x: float, y: float, text: str, size: float, room: float, **style: Any) -> int:
        """Write in lines no wider than `room`, and return how many. Words such as "α = 0.05" stay together."""
        lines: list[str] = []
        for word in filter(None, _LINE_BREAK.split(" ".join(text.split()))):
            if lines and text_width(f"{lines[-1]} {word}", size, style.get("weight", "normal")) <= room:
                lines[-1] += f" {word}"
            elif len(lines) < _MOST_LINES * max(1, 6 / self.width):
                lines.append(word)
            else:
                lines[-1] += "…"
                break
        for number, line in enumerate(lines):
            self.write(x, y + (number + 0.6) * size * LINE, line, size, va="baseline", **style)
        return len(lines)

    def paragraph(self, text: str, size: float, **style: Any) -> None:
        self.skip(size * LINE * self.wrapped(MARGIN, self.cursor + 0.015, text, size, self.width - 2 * MARGIN, **style))

    def finished(self) -> Self:
        if self._stamps:
            paths, inks, halos = zip(*self._stamps, strict=True)
            stamps = PathCollection(paths, facecolors=inks, edgecolors=inks, linewidths=halos, zorder=8, snap=False)
            self.axes.add_collection(stamps, autolim=False)
        self.skip(MARGIN)
        self.cursor = max(self.cursor - 1e-9, self.paper.height or 0)
        self.figure.set_size_inches(self.width, self.cursor)
        self.axes.set(xlim=(0, self.width), ylim=(self.cursor, 0))
        return self
