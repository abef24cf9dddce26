"""A sheet of paper that is filled from the top and then cut to length."""

from typing import Any, Self

from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from gwdash.maps.colours import INK

WIDTH = 6.3
MARGIN = 0.06
LINE = 1.3 / 72
"""Inches a line, for each point of the letters' size."""
SOFT = "#566770"

_MOST_LINES = 8


def text_width(text: str, size: float, weight: str = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    # Hinting widens small letters a little at low resolutions.
    return 1.07 * float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]) / 72


class Sheet:
    """Its axes measure inches from the top left corner."""

    def __init__(self) -> None:
        self.figure = Figure(facecolor="white")
        self.axes = self.figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()
        self.cursor = MARGIN

    def skip(self, height: float) -> float:
        """Take a strip of the sheet, and return its top."""
        self.cursor += height
        return self.cursor - height

    def write(self, x: float, y: float, text: str, size: float, **style: Any) -> None:
        """As typed: dollar signs do not start mathematics."""
        if text:
            style = {"va": "top", "color": INK, "zorder": 9, **style}
            self.axes.text(x, y, text, size=size, parse_math=False, **style)

    def wrapped(self, x: float, y: float, text: str, size: float, room: float, **style: Any) -> int:
        """Write in lines no wider than `room`, and return how many."""
        lines: list[str] = []
        for word in text.split():
            if lines and text_width(f"{lines[-1]} {word}", size, style.get("weight", "normal")) <= room:
                lines[-1] += f" {word}"
            elif len(lines) < _MOST_LINES:
                lines.append(word)
            else:
                lines[-1] += "…"
                break
        for number, line in enumerate(lines):
            self.write(x, y + (number + 0.6) * size * LINE, line, size, va="baseline", **style)
        return len(lines)

    def paragraph(self, text: str, size: float, **style: Any) -> None:
        self.skip(size * LINE * self.wrapped(MARGIN, self.cursor + 0.015, text, size, WIDTH - 2 * MARGIN, **style))

    def finished(self) -> Self:
        self.skip(MARGIN)
        self.figure.set_size_inches(WIDTH, self.cursor)
        self.axes.set(xlim=(0, WIDTH), ylim=(self.cursor, 0))
        return self
