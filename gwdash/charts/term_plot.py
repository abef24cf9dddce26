"""One term's bandwidth curve in a multiscale model."""

import math
from dataclasses import replace

from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.settings import choice_name
from gwdash.charts.curve_plot import CurvePlot, bandwidth_axis
from gwdash.texts import Message


class _TermPlot(CurvePlot):
    """Its level line is this one term held global, and not the global model."""

    @property
    def global_label(self) -> Message:
        return Message("scales.global_level", score=self.global_score)

    @property
    def lowest_label(self) -> Message:
        label = super().lowest_label
        return Message("scales.best_local", **label.values) if self.global_wins else label


def term_plot(analysis: Analysis, term: int) -> CurvePlot | None:
    """None if the term's bandwidth was not searched for."""
    scale = analysis.scales.terms[term] if analysis.scales else None
    if scale is None or scale.curve is None or not len(scale.curve.candidates):
        return None
    curve = scale.curve
    axes = bandwidth_axis(curve.bandwidth_type, analysis.design), choice_name("criterion", curve.criterion)
    plot = _TermPlot.of(*axes, curve.candidates, curve.scores, curve.global_score)
    # The search does not move for a trifle, nor where the other terms' answer would undo the gain.
    moved = math.isfinite(scale.bandwidth) and scale.bandwidth != curve.best_local
    interval = scale.interval if scale.interval and math.isfinite(scale.interval[0]) else None
    return replace(plot, interval=interval, chosen=scale.bandwidth if moved else math.nan)
