"""Each predictor's effect for a realistic change, with its interval: on screen and on paper."""

import io
import textwrap
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from gwdash.analysis.report.conclusion import answers_of, change_words, size_of
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import Answer
from gwdash.arrays import Floats
from gwdash.charts.style import ACCENT, FAINT, GRID, INK, MAIN, SOFT, escaped, new_figure
from gwdash.texts import Message, Text, Translator

_LOOKS = {
    "holds": (MAIN, "circle", "o"),
    "only-just": (ACCENT, "square-open", "s"),
    "depends": (ACCENT, "diamond", "D"),
    "not-shown": (SOFT, "circle-open", "o"),
}
_WRAP = 34
_PERCENT_TICKS = (1, 2, 5, 10, 20, 50, 100, 200, 400, 900, 9_900, 99_900, -1, -2, -5, -10, -20, -50, -75, -90, -99)
_MOST_TICKS = 9
_WIDEST_RATIO = 100.0
"""One uncertain ratio would squeeze all the others against zero."""


@dataclass(frozen=True)
class Effect:
    change: Message
    outcome: str
    effect: float
    low: float
    high: float


def effects_of(analysis: Analysis) -> list[Effect]:
    """The conclusion's, or until there is one, the medians of the model on screen. Only those that have a size."""
    answers = answers_of(analysis) if analysis.conclusion else _own_answers(analysis)
    sized = ((answer, size_of(analysis, answer)) for answer in answers if answer.outcome != "untestable")
    return [
        Effect(change_words(analysis, answer, size), answer.label, size.effect, size.low, size.high)
        for answer, size in sized
        if np.isfinite([size.effect, size.low, size.high]).all()
    ]


def _own_answers(analysis: Analysis) -> list[Answer]:
    design, answers = analysis.design, []
    for term in (term for part in design.parts for term in design.slopes(part) if term not in analysis.ungraded):
        values = np.array([each[:, term] for each in (analysis.local.coef, *analysis.intervals)])
        if (known := np.isfinite(values).all(axis=0)).any():
            answers.append(Answer(design.terms[term], "not-shown", *np.median(values[:, known], axis=1).tolist()))
    return answers


def effects_caption(analysis: Analysis) -> Message:
    key = "answer.chart_of_conclusion" if analysis.conclusion else "answer.chart_of_model"
    return Message(key, level=100 * (1 - analysis.settings.alpha))


def effects_chart(analysis: Analysis, t: Translator, *, height: int = 0) -> go.Figure:
    effects = effects_of(analysis)
    positions = _positions(analysis, effects)
    figure = new_figure(t, x=_axis(analysis), height=max(height, 120 + 52 * len(effects)))
    for outcome, (colour, symbol, _) in _LOOKS.items():
        if own := {row: each for row, each in enumerate(effects) if each.outcome == outcome}:
            middle, low, high = positions[list(own)].T
            figure.add_scatter(
                x=middle,
                y=list(own),
                error_x={
                    "array": high - middle,
                    "arrayminus": middle - low,
                    "color": colour,
                    "thickness": 2.5,
                    "width": 5,
                },
                mode="markers",
                marker={"color": colour, "symbol": symbol, "size": 13, "line": {"width": 2, "color": colour}},
                name=t(f"conclusion.outcome_{outcome}"),
                hovertext=[t("answer.ranged", effect=e.effect, low=e.low, high=e.high) for e in own.values()],
                hoverinfo="text",
            )
    names = [escaped(t.sentence(each.change), wrap=_WRAP) for each in effects]
    rows = {"tickvals": list(range(len(effects))), "ticktext": names, "range": [len(effects) - 0.5, -0.5]}
    span = _range(analysis, positions)
    if _is_ratio(analysis):
        ticks = _percent_ticks(*span, t)
        figure.update_xaxes(tickvals=list(ticks), ticktext=list(ticks.values()))
    return figure.update_layout(
        showlegend=analysis.conclusion is not None,
        xaxis={"zeroline": True, "zerolinecolor": INK, "range": span, "fixedrange": True},
        yaxis=rows | {"showgrid": False, "fixedrange": True},
    )


def effects_image(analysis: Analysis, t: Translator, *, dpi: int = 220) -> bytes:
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter

    effects = effects_of(analysis)
    positions = _positions(analysis, effects)
    figure = Figure(figsize=(6.3, 1.1 + 0.42 * len(effects)), layout="constrained")
    axes = figure.add_subplot()
    for outcome, (colour, symbol, marker) in _LOOKS.items():
        if rows := [row for row, each in enumerate(effects) if each.outcome == outcome]:
            middle, low, high = positions[rows].T
            face, name = "white" if symbol.endswith("open") else colour, t(f"conclusion.outcome_{outcome}")
            axes.hlines(rows, low, high, color=colour, lw=1.6)
            axes.plot(middle, rows, marker, color=colour, mfc=face, label=name)
    names = [textwrap.fill(t.sentence(each.change), _WRAP, max_lines=3, placeholder="…") for each in effects]
    axes.set_yticks(range(len(effects)), names, parse_math=False)
    axes.set(xlim=_range(analysis, positions), ylim=(len(effects) - 0.5, -0.5), axisbelow=True)
    axes.axvline(0, color=INK, lw=0.8, zorder=1)
    axes.set_xlabel(textwrap.fill(t.text(_axis(analysis)), 2 * _WRAP), parse_math=False, size=8.5, color=INK)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: t.number(round(float(value), 12), ",.10g")))
    if _is_ratio(analysis):
        ticks = _percent_ticks(*axes.get_xlim(), t)
        axes.set_xticks(list(ticks), list(ticks.values()))
    axes.tick_params(labelsize=8, color=FAINT, labelcolor=INK)
    axes.grid(axis="x", color=GRID, lw=0.6)
    axes.spines[["top", "right", "left"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=len(_LOOKS), frameon=False, fontsize=8, labelcolor=INK)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=dpi)
    return image.getvalue()


def _axis(analysis: Analysis) -> Text:
    response = analysis.labels.variable(analysis.settings.response)
    return Message(f"answer.axis_{analysis.settings.traits.effect_scale()}", response=response)


def _positions(analysis: Analysis, effects: list[Effect]) -> Floats:
    """(effects, 3): estimate, low and high. Percentages lie on a ratio scale: a half is as far as a double."""
    values = np.array([(each.effect, each.low, each.high) for each in effects]).reshape(-1, 3)
    return np.log(np.maximum(1 + values / 100, 1e-12)) if _is_ratio(analysis) else values


def _is_ratio(analysis: Analysis) -> bool:
    return analysis.settings.traits.effect_scale() != "difference"


def _range(analysis: Analysis, positions: Floats) -> tuple[float, float]:
    if _is_ratio(analysis):
        positions = np.r_[positions[:, 0], np.clip(positions.ravel(), -np.log(_WIDEST_RATIO), np.log(_WIDEST_RATIO))]
    low, high = float(positions.min(initial=0)), float(positions.max(initial=0))
    margin = 0.06 * (high - low) or 1.0
    return low - margin, high + margin


def _percent_ticks(low: float, high: float, t: Translator) -> dict[float, str]:
    ticks = {0.0: "0"}
    for percent in sorted(_PERCENT_TICKS, key=abs):
        at = float(np.log1p(percent / 100))
        if low < at < high and all(abs(at - other) > (high - low) / _MOST_TICKS for other in ticks):
            ticks[at] = t.number(percent, "+,d")
    return ticks
