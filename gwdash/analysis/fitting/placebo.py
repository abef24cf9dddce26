"""The placebo test of a fit, with one overall answer for each predictor."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

import gwcore
from gwdash.analysis.fitting.engine import Progress
from gwdash.analysis.spec.design import Design
from gwdash.dataset import Dataset


def run_placebo_test(
    dataset: Dataset, design: Design, fit: gwcore.Fit, progress: Progress | None, executor: Executor | None
) -> gwcore.PlaceboTest:
    """A category's dummies, and a predictor's terms in both parts of a model, share their overall p-value (Simes)."""
    times = dataset.timeline.times[design.rows] if dataset.timeline else None
    found = gwcore.placebo_test(fit, times=times, progress=progress, executor=executor)
    overall = found.p_overall.copy()
    for variable in {term.variable for term in design.terms if term.variable is not None}:
        terms = design.terms_of([variable])
        overall[terms] = np.min(np.sort(overall[terms]) * len(terms) / np.arange(1, len(terms) + 1))
    return replace(found, p_overall=overall, p_map=np.maximum(found.p_map, overall))
