"""An answer's coefficients, as what goes with a change that places really have."""

from dataclasses import dataclass

import numpy as np

from gwdash.analysis.report.amounts import realistic_step
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import Answer, Conclusion
from gwdash.analysis.results.effects import ratio
from gwdash.analysis.spec.families import EffectScale

_STEEPEST_RATIO = 20.0


@dataclass(frozen=True)
class EffectSize:
    """For a rise of `step`: a difference in the response's units, or else a change of a rate or odds in per cent."""

    step: float
    is_dummy: bool
    scale: EffectScale
    effect: float
    low: float
    high: float
    detectable: float
    """A rise. On a ratio scale, the matching fall is a smaller percentage."""
    extremes: tuple[float, float] | None


def is_fanciful(size: EffectSize, change: float) -> bool:
    """Beyond twenty times as many, or a twentieth, for an ordinary difference: a figure not to be quoted."""
    times = 1 + change / 100
    return size.scale != "difference" and (times > _STEEPEST_RATIO or times < 1 / _STEEPEST_RATIO)


def conclusion_of(analysis: Analysis) -> Conclusion:
    if analysis.conclusion is None:
        raise ValueError("This analysis has no conclusion yet")
    return analysis.conclusion


def position_of(analysis: Analysis, name: str) -> int:
    """A term's place among the analysis's own, which need not be in the conclusion's order."""
    return [term.name for term in analysis.design.terms].index(name)


def size_of(analysis: Analysis, answer: Answer) -> EffectSize:
    values = analysis.design.values(position_of(analysis, answer.term.name))
    step, scale = realistic_step(values), analysis.settings.traits.effect_scale(answer.term.part)
    changes = step * np.array([answer.effect, answer.low, answer.high, answer.detectable, *(answer.extremes or ())])
    effect, low, high, detectable, *ends = (changes if scale == "difference" else 100 * (ratio(changes) - 1)).tolist()
    is_dummy = bool(np.isin(values, (0, 1)).all())
    return EffectSize(step, is_dummy, scale, effect, low, high, detectable, (ends[0], ends[1]) if ends else None)
