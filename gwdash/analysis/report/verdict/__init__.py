"""What to know before reading the map: is a local model supported, is the family right, and which places failed."""

from gwdash.analysis.report.verdict import data, family, model, places, variation
from gwdash.analysis.report.verdict.finding import Finding, Remedy
from gwdash.analysis.results.analysis import Analysis

__all__ = ["Finding", "Remedy", "verdict"]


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
