"""Observed and fitted values as a reader compares them: cases with a denominator become rates."""

from gwdash.analysis.report.outcome import outcome_of
from gwdash.analysis.results.analysis import Analysis
from gwdash.arrays import Floats
from gwdash.texts import Text


def comparable(analysis: Analysis, values: Floats) -> Floats:
    """From values in the response's units, one for each of the model's rows, to the unit of `comparable_name`."""
    base = _base(analysis)
    return values if base is None else outcome_of(analysis).quoted(values / base)


def comparable_name(analysis: Analysis) -> Text:
    """For instance "cases per 100,000 people"."""
    if _base(analysis) is None:
        return analysis.labels.variable(analysis.settings.response)
    return outcome_of(analysis).title


def _base(analysis: Analysis) -> Floats | None:
    design = analysis.design
    return design.trials if design.exposure is None else design.exposure
