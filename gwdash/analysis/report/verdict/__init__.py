"""What to know before reading the map: is a local model supported, is the family right, and which places failed."""

from weakref import WeakKeyDictionary

from gwdash.analysis.report.verdict import (
    coefficients,
    collinearity,
    data,
    drift,
    family,
    inputs,
    model,
    places,
    variation,
)
from gwdash.analysis.report.verdict.finding import Finding, Remedy
from gwdash.analysis.results.analysis import Analysis

__all__ = ["Finding", "Remedy", "cautions", "is_red", "verdict"]

# A briefing asks once for each place.
_JUDGED: WeakKeyDictionary[Analysis, list[Finding]] = WeakKeyDictionary()


def verdict(analysis: Analysis) -> list[Finding]:
    """The four standing questions, each always answered, and any further caution."""
    if analysis not in _JUDGED:
        _JUDGED[analysis] = _judge(analysis)
    return list(_JUDGED[analysis])


def _judge(analysis: Analysis) -> list[Finding]:
    """What is wrong in the columns comes early, since it may be the cause of all that follows."""
    return [
        variation.judge(analysis),
        *drift.judge(analysis),
        *inputs.judge(analysis.dataset, analysis.settings),
        *family.judge(analysis),
        model.size(analysis),
        *places.judge(analysis),
        *data.judge(analysis),
        *coefficients.judge(analysis),
        *collinearity.judge(analysis),
        *model.cautions(analysis),
    ]


def cautions(analysis: Analysis) -> list[Finding]:
    """What must go wherever the result goes: the red findings, then the warnings, those about the data among them."""
    findings = verdict(analysis)
    return [finding for level in ("error", "warning") for finding in findings if finding.level == level]


def is_red(analysis: Analysis) -> bool:
    """Whether some finding is so grave that nothing should be called clear."""
    return any(finding.level == "error" for finding in verdict(analysis))
