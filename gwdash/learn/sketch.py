"""Small charts as plain SVG, for pictures that must follow a slider.

Streamlit builds a plotly chart afresh whenever it changes, which blinks and takes a tenth of a second each. Positions
here are percentages, so a sketch fills any width. assets/styles/sketch.css lays it out.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from gwdash.charts.style import FAINT, GRID, log_ticks
from gwdash.texts import Text, Translator

Dash = Literal["solid", "dashed", "dotted"]

_DASHES = {"solid": "none", "dashed": "7 6", "dotted": "2.5 3.5"}
_FEW_TICKS = 4


@dataclass(frozen=True)
class Axis:
    label: Text
    low: float
    high: float
    logarithmic: bool = False

    @classmethod
    def around(cls, label: Text, values: NDArray[np.float64]) -> "Axis":
        margin = 0.07 * float(np.ptp(values)) or 1.0
        return cls(label, float(values.min()) - margin, float(values.max()) + margin)

    def percent(self, values: ArrayLike) -> NDArray[np.float64]:
        """Bounded, since browsers misdraw a line to a point very far outside."""
        scaled = np.log if self.logarithmic else np.asarray
        share = (scaled(values) - scaled(self.low)) / (scaled(self.high) - scaled(self.low))
        return np.asarray(100 * np.clip(share, -50, 50))

    @property
    def ticks(self) -> list[float]:
        even = MaxNLocator(6, steps=(1, 2, 5, 10)).tick_values(self.low, self.high)
        ticks = log_ticks(self.low, self.high) if self.logarithmic else even
        return [float(tick) for tick in ticks if self.low <= tick <= self.high]


class Sketch:
    """Text goes in through ElementTree, which escapes it."""

    def __init__(self, x: Axis, y: Axis, t: Translator) -> None:
        self.x, self.y, self.t = x, y, t
        self._root = Element("div", {"class": "sketch"})
        self._legend = _add(self._root, "div", **{"class": "legend"})
        _add(self._root, "div", t.text(y.label), **{"class": "y-label"})
        _add(self._root, "div", t.text(x.label), **{"class": "x-label"})
        self._frame = _add(self._root, "svg", **{"class": "frame"})
        for tick in x.ticks:
            at = f"{x.percent(tick):.2f}%"
            _add(self._frame, "line", x1=at, x2=at, y2="100%", stroke=GRID)
            label = _add(self._frame, "text", t.number(tick), x=at, y="100%", dy="1.2em", text_anchor="middle")
            if x.logarithmic and len(x.ticks) > _FEW_TICKS and f"{tick:e}".startswith("2"):
                label.set("class", "spare")
        for tick in y.ticks:
            at = f"{100 - y.percent(tick):.2f}%"
            _add(self._frame, "line", y1=at, y2=at, x2="100%", stroke=GRID)
            _add(self._frame, "text", t.number(tick), y=at, dx=-6, dy="0.35em", text_anchor="end")
        _add(self._frame, "line", y1="100%", y2="100%", x2="100%", stroke=FAINT)
        self._plot = _add(self._frame, "svg")
        self._root.set("style", f"--tick-width: {max(len(t.number(tick)) for tick in y.ticks)}ch")

    def markup(self) -> str:
        return tostring(self._root, encoding="unicode", method="html")

    def line(
        self, x: ArrayLike, y: ArrayLike, colour: str, name: Text = "", *, dash: Dash = "solid", width: float = 2.5
    ) -> None:
        """It breaks where `y` is not finite. With a `name` it joins the legend."""
        stroke: dict[str, Any] = {"stroke": colour, "stroke_width": width, "stroke_dasharray": _DASHES[dash]}
        _add(self._stretched(), "path", d=self._path(x, y), fill="none", vector_effect="non-scaling-stroke", **stroke)
        if name:
            key = _add(self._legend, "span")
            _add(_add(key, "svg"), "line", y1="50%", y2="50%", x2="100%", **stroke)
            _add(key, "span", self.t.text(name))

    def area(self, x: ArrayLike, y: ArrayLike, colour: str) -> None:
        _add(self._stretched(), "path", d=self._path(x, y), fill=colour)

    def dots(
        self, x: ArrayLike, y: ArrayLike, radius: ArrayLike, colour: str | Sequence[str], hints: Sequence[str] = ()
    ) -> None:
        group = _add(self._plot, "g", stroke="#51626c", stroke_opacity=0.55, stroke_width=0.8)
        marks = np.broadcast_arrays(*np.atleast_1d(self.x.percent(x), 100 - self.y.percent(y), radius, colour))
        for index, (left, top, size, fill) in enumerate(zip(*(mark.tolist() for mark in marks), strict=True)):
            dot = _add(group, "circle", cx=f"{left:.2f}%", cy=f"{top:.2f}%", r=f"{size:.1f}", fill=fill)
            if hints:
                _add(dot, "title", hints[index])

    def note(self, x: float, y: float, text: Text, colour: str, *, rise: int = 8) -> None:
        """Above a point, and on the side of it where there is room."""
        left, top = float(self.x.percent(x)), 100 - float(self.y.percent(y))
        anchor = "start" if left < 20 else "end" if left > 80 else "middle"
        place = {"x": f"{left:.2f}%", "y": f"{top:.2f}%", "dy": -rise, "text_anchor": anchor, "class": "note"}
        _add(self._frame, "text", self.t.text(text), style=f"fill: {colour}", **place)

    def _stretched(self) -> Element:
        return _add(self._plot, "svg", viewBox="0 0 100 100", preserveAspectRatio="none")

    def _path(self, x: ArrayLike, y: ArrayLike) -> str:
        drawn = np.isfinite(y)
        moves = np.where(np.r_[False, drawn[:-1]], "L", "M")[drawn]
        corners = zip(moves, self.x.percent(x)[drawn], 100 - self.y.percent(y)[drawn], strict=True)
        return "".join(f"{move}{left:.2f} {top:.2f}" for move, left, top in corners)


def _add(parent: Element, tag: str, text: str = "", **attributes: Any) -> Element:
    element = SubElement(parent, tag, {name.replace("_", "-"): str(value) for name, value in attributes.items()})
    element.text = text
    return element
