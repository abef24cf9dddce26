"""What a bandwidth curve shows, for the screen and for paper alike."""

from dataclasses import dataclass, replace

import numpy as np

from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.settings import BandwidthType, choice_name
from gwdash.arrays import Floats
from gwdash.texts import Message, Text

_LEAST_SPAN, _LEAST_SHARE = 10.0, 0.1


@dataclass(frozen=True, eq=False)
class CurvePlot:
    x_label: Text
    y_label: Text
    candidates: Floats
    """Finite and rising."""
    scores: Floats
    """Not finite where the bandwidth is infeasible."""
    global_score: float = np.nan
    chosen: float = np.nan
    """A bandwidth given by hand."""
    interval: tuple[float, float] | None = None
    """The bandwidths that the data support about as well as the best."""
    criterion: str = ""

    @classmethod
    def of(cls, x_label: Text, y_label: Text, candidates: Floats, scores: Floats, global_score: float) -> "CurvePlot":
        """From candidates in any order, the infinite one among them or not."""
        order = np.argsort(candidates)
        order = order[np.isfinite(candidates[order])]
        return cls(x_label, y_label, candidates[order], scores[order], global_score)

    @property
    def feasible(self) -> np.ndarray:
        return np.isfinite(self.scores)

    @property
    def lowest(self) -> tuple[float, float] | None:
        """The best bandwidth short of the global model, and its score."""
        if not self.feasible.any():
            return None
        index = np.where(self.feasible, self.scores, np.inf).argmin()
        return float(self.candidates[index]), float(self.scores[index])

    @property
    def global_wins(self) -> bool:
        return bool(np.isfinite(self.global_score)) and (self.lowest is None or self.global_score <= self.lowest[1])

    @property
    def lowest_label(self) -> Message:
        return Message(
            "charts.lowest_local" if self.global_wins else "charts.optimum", bandwidth=(self.lowest or [0])[0]
        )

    @property
    def global_label(self) -> Message:
        return Message("charts.global_best" if self.global_wins else "charts.global_level", score=self.global_score)

    @property
    def infeasible(self) -> list[tuple[float, float]]:
        """Each run of infeasible candidates, reaching halfway to the feasible ones beside it."""
        edges = np.r_[self.candidates[:1], (self.candidates[1:] + self.candidates[:-1]) / 2, self.candidates[-1:]]
        changes = np.flatnonzero(np.diff(np.r_[False, ~self.feasible, False]))
        return [(float(edges[start]), float(edges[end])) for start, end in changes.reshape(-1, 2)]

    @property
    def logarithmic(self) -> bool:
        """Where the optimum would otherwise be squeezed against the left edge."""
        if self.lowest is None or self.candidates[0] <= 0:
            return False
        return bool(self.candidates[-1] > min(12 * self.lowest[0], 1_000 * self.candidates[0]))

    @property
    def y_range(self) -> tuple[float, float]:
        """Scores soar towards the infeasible range; the top is cut so that the minimum can still be seen."""
        scores = self.scores[self.feasible]
        levels = [level for level in (self.global_score, self.chosen_score) if np.isfinite(level)]
        shown = np.r_[scores, levels]
        if not len(shown):
            return 0.0, 1.0
        low = shown.min()
        settled = max([*levels, *scores[-1:], *np.sort(scores)[len(scores) // 2 :][:1]])
        high = min(shown.max(), low + 1.6 * (settled - low)) if settled > low else shown.max()
        # A difference that means nothing must look flat.
        high = max(high, low + (_LEAST_SPAN if self.criterion in ("aicc", "aic", "bic") else _LEAST_SHARE * abs(low)))
        margin = 0.08 * (high - low) or 0.01 * abs(low) or 1.0
        return float(low - margin), float(high + margin)

    @property
    def chosen_score(self) -> float:
        """Known only if the search tried that very bandwidth."""
        tried = np.flatnonzero(np.isclose(self.candidates, self.chosen, rtol=1e-9, atol=0))
        return float(self.scores[tried[0]]) if len(tried) else np.nan


def bandwidth_axis(bandwidth_type: BandwidthType, design: Design) -> Message:
    if bandwidth_type in ("neighbours", "fraction"):
        return Message(f"charts.axis_{bandwidth_type}")
    return Message("charts.axis_distance", unit=Message(f"model.unit_{design.distance_unit}"))


def bandwidth_plot(analysis: Analysis, row: int | None = None) -> CurvePlot | None:
    """The search's curve; with a bandwidth for each location, that of one `row`. None where there is no such curve."""
    curve, design = analysis.curve, analysis.design
    if curve is None:
        return None
    x_label = bandwidth_axis(curve.bandwidth_type, design)
    if curve.scores.ndim == 1:
        y_label = choice_name("criterion", curve.criterion)
        plot = CurvePlot.of(x_label, y_label, curve.candidates, curve.scores, curve.global_score)
        plot = replace(plot, criterion=curve.criterion)
        return plot if analysis.settings.searches else replace(plot, chosen=analysis.local.bandwidth)
    position = None if row is None else design.position(row)
    if position is None:
        return None
    candidates, scores = np.broadcast_to(curve.candidates, curve.scores.shape)[position], curve.scores[position]
    unbounded = scores[candidates == np.inf]
    y_label = Message("charts.own_error", place=design.names[position])
    plot = CurvePlot.of(x_label, y_label, candidates, scores, unbounded[0] if len(unbounded) else np.nan)
    return plot if analysis.settings.searches else replace(plot, chosen=float(analysis.local.radius[position]))


def strength_plot(analysis: Analysis) -> CurvePlot | None:
    """A penalty's leave-one-out error against its strength, at the model's bandwidth."""
    local = analysis.local
    if local.strengths is None or local.strength_scores is None or len(local.strengths) < 2:
        return None
    return CurvePlot(
        Message("setting.strength"), choice_name("criterion", "cv"), local.strengths, local.strength_scores
    )
