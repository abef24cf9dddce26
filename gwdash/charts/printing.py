"""The bandwidth curve on paper, with matplotlib and without pyplot."""

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from gwdash.charts.curve_plot import CurvePlot
from gwdash.charts.style import ACCENT, BAND, CHOICE, FAINT, GRID, INK, MAIN, SOFT, log_ticks
from gwdash.texts import Translator


def curve_image(plot: CurvePlot, t: Translator, *, dpi: int = 220) -> bytes:
    image = io.BytesIO()
    curve_figure(plot, t).savefig(image, format="png", dpi=dpi)
    return image.getvalue()


def curve_figure(plot: CurvePlot, t: Translator) -> Figure:
    figure = Figure(figsize=(6.3, 3.2), layout="constrained")
    axes = figure.add_subplot()
    axes.plot(plot.candidates, np.where(plot.feasible, plot.scores, np.nan), ".-", color=MAIN, lw=1.4, ms=3)
    _draw_marks(axes, plot, t)
    _dress(axes, plot, t)
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside upper center", ncols=3, frameon=False, fontsize=8, labelcolor=INK)
    return figure


def _draw_marks(axes: Axes, plot: CurvePlot, t: Translator) -> None:
    if plot.lowest:
        face = "white" if plot.global_wins else ACCENT
        axes.plot(*plot.lowest, "o", ms=7, mfc=face, mec=ACCENT, label=t(plot.lowest_label))
    if np.isfinite(plot.global_score):
        colour = ACCENT if plot.global_wins else SOFT
        axes.axhline(plot.global_score, color=colour, lw=1, ls="--", label=t(plot.global_label))
    if np.isfinite(plot.chosen):
        axes.axvline(plot.chosen, color=CHOICE, lw=1.2, label=t("charts.chosen", bandwidth=plot.chosen))
    for order, span in enumerate(plot.infeasible):
        axes.axvspan(*span, color=BAND, lw=0, zorder=0, label=None if order else t("charts.infeasible"))
    if plot.interval:
        axes.axvspan(
            *np.minimum(plot.interval, plot.candidates[-1]), color=MAIN, alpha=0.13, label=t("charts.interval")
        )


def _dress(axes: Axes, plot: CurvePlot, t: Translator) -> None:
    axes.set_ylim(plot.y_range)
    if plot.logarithmic:
        axes.set_xscale("log")
        axes.xaxis.set(major_locator=FixedLocator(log_ticks(*plot.candidates[[0, -1]])), minor_locator=NullLocator())
    for axis, label in ((axes.xaxis, plot.x_label), (axes.yaxis, plot.y_label)):
        axis.set_label_text(t.text(label), parse_math=False, size=8.5, color=INK)
        axis.set_major_formatter(FuncFormatter(lambda value, _: t.number(round(float(value), 12), ",.10g")))
    axes.tick_params(labelsize=8, color=FAINT, labelcolor=INK)
    axes.grid(color=GRID, lw=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(FAINT)
