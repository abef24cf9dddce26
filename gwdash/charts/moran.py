"""The Moran scatter plot: each place's standardised value against the mean of its neighbours'."""

import io
from collections.abc import Iterator, Sequence

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from gwdash.analysis.fitting.hot_spots import KINDS, HotSpots
from gwdash.arrays import Floats
from gwdash.charts.style import FAINT, INK, SOFT, escaped, new_figure
from gwdash.texts import Message, Translator

_COLOURS = dict(zip(KINDS, ("#c94741", "#2f79b5", "#ec8f6d", "#6bacd1", FAINT), strict=True))
_MOST_POINTS = 10_000


def moran_chart(spots: HotSpots, names: Sequence[str], t: Translator, *, height: int = 400) -> go.Figure:
    figure = new_figure(t, x=Message("spots.axis_own"), y=Message("spots.axis_lag"), height=height)
    for label, colour, rows in _kinds(spots, t):
        figure.add_scatter(
            x=spots.standardised[rows],
            y=spots.lag[rows],
            mode="markers",
            marker={"color": colour, "size": 9 if len(names) <= 600 else 4, "opacity": 0.85},
            hovertext=[f"<b>{escaped(names[row])}</b><br>{label}" for row in rows],
            hoverinfo="text",
            showlegend=False,
        )
    x, y, label = _line(spots, t)
    figure.add_scatter(x=x, y=y, mode="lines", line={"color": INK, "width": 1.5}, hoverinfo="skip", name=label)
    for axis in (figure.layout.xaxis, figure.layout.yaxis):
        axis.update(zeroline=True, zerolinecolor=SOFT, zerolinewidth=1)
    figure.layout.showlegend = True
    return figure


def moran_image(spots: HotSpots, t: Translator) -> bytes:
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter

    figure = Figure(figsize=(6.3, 3.4), layout="constrained")
    axes = figure.add_subplot()
    for draw in (axes.axhline, axes.axvline):
        draw(0, color=FAINT, lw=0.7)
    for label, colour, rows in _kinds(spots, t):
        axes.plot(spots.standardised[rows], spots.lag[rows], "o", ms=4, mew=0, color=colour, label=label)
    x, y, label = _line(spots, t)
    axes.plot(x, y, color=INK, lw=1, label=label)
    for axis, key in ((axes.xaxis, "spots.axis_own"), (axes.yaxis, "spots.axis_lag")):
        axis.set_label_text(t(key), size=8.5, color=INK)
        axis.set_major_formatter(FuncFormatter(lambda value, _: t.number(round(float(value), 9))))
    axes.tick_params(labelsize=8, color=FAINT, labelcolor=INK)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(FAINT)
    figure.legend(loc="outside upper center", ncols=2, frameon=False, fontsize=8, labelcolor=INK)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=220)
    return image.getvalue()


def _kinds(spots: HotSpots, t: Translator) -> Iterator[tuple[str, str, NDArray[np.intp]]]:
    """Each kind's label, colour and rows: an even sample where they are very many."""
    for kind in reversed(KINDS):
        rows = np.flatnonzero(spots.kinds == kind)
        if len(rows):
            yield t(f"spots.kind_{kind}"), _COLOURS[kind], rows[:: 1 + int((spots.kinds != "").sum()) // _MOST_POINTS]


def _line(spots: HotSpots, t: Translator) -> tuple[Floats, Floats, str]:
    """The least-squares line, whose slope is Moran's I."""
    ends, index = (
        np.array([np.nanmin(spots.standardised), np.nanmax(spots.standardised)]),
        spots.overall.estimate or 0.0,
    )
    return ends, np.nanmean(spots.lag) + index * ends, t("spots.slope", index=index)
