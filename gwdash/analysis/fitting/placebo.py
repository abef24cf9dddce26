"""The placebo test of a fit, with an overall answer for each term."""

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

import gwcore
from gwdash.analysis.fitting.engine import Progress
from gwdash.analysis.spec.design import Design
from gwdash.dataset import Dataset


def run_placebo_test(
    dataset: Dataset, design: Design, fit: gwcore.Fit, progress: Progress | None, executor: Executor | None
) -> gwcore.PlaceboTest:
    """Each term has its own overall p-value. A dummy's allows for its column's other dummies (Benjamini-Hochberg)."""
    # Without a timeline, the order of the rows at one point means nothing.
    times = dataset.timeline.times[design.rows] if dataset.timeline else np.zeros(len(design))
    found = gwcore.placebo_test(fit, times=times, progress=progress, executor=executor)
    # Placebos swap what sets places apart, so a term that is the same in all of them is its own placebo.
    shared = np.isin(np.arange(len(design.terms)), design.shared_by_places(dataset))
    tests = ("p_overall", "p_place", "p_map", "coef", "effect", "error")
    untested: dict[str, Any] = {name: np.where(shared, np.nan, getattr(found, name)) for name in tests}
    found = replace(found, **untested)
    overall = found.p_overall.copy()
    for variable, part in {(term.variable, term.part) for term in design.terms if term.level is not None}:
        dummies = [term for term in design.slopes(part) if design.terms[term].variable == variable]
        if tested := [term for term in dummies if np.isfinite(overall[term])]:
            from scipy.stats import false_discovery_control  # slow to load, and only categories need it

            overall[tested] = false_discovery_control(overall[tested])
    return replace(found, p_overall=overall, p_map=np.maximum(found.p_map, overall))
