"""What to know before reading the map: is a local model supported, is the family right, and which places failed."""

from gwdash.analysis.report.verdict import data, family, model, places, variation
from gwdash.analysis.report.verdict.finding import Finding, Remedy
from gwdash.analysis.results.analysis import Analysis

__all__ = ["Finding", "Remedy", "cautions", "is_red", "verdict"]


def verdict(analysis: Analysis) -> list[Finding]:
    """The four standing questions in order, each always answered, and then any further caution."""
    return [
        variation.judge(analysis),
        *family.judge(analysis),
        model.size(analysis),
        *places.judge(analysis),
        *data.judge(analysis),
        *model.cautions(analysis),
    ]


def cautions(analysis: Analysis) -> list[Finding]:
    """What must go wherever the result goes: the red findings, then the warnings, those about the data among them."""
    findings = verdict(analysis)
    return [finding for level in ("error", "warning") for finding in findings if finding.level == level]


def is_red(analysis: Analysis) -> bool:
    """Whether some finding is so grave that nothing should be called clear."""
    return any(finding.level == "error" for finding in verdict(analysis))
