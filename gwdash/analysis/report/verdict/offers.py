"""The other models that the verdict offers in one click."""

from collections.abc import Iterator

import numpy as np

from gwdash.analysis.report.verdict.finding import Remedy
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.rules import revised
from gwdash.texts import Message


def against_collinearity(analysis: Analysis) -> Iterator[Remedy]:
    settings, vif = analysis.settings, analysis.baseline.checks.vif
    worst = None if vif is None else analysis.design.terms[int(np.nanargmax(vif))].variable
    if worst in settings.predictors and len(settings.predictors) > 1:
        kept = tuple(name for name in settings.predictors if name != worst)
        yield Remedy(
            Message("verdict.drop", variable=analysis.labels.variable(worst)), revised(settings, predictors=kept)
        )
