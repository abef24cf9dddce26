"""Patterns that are not there: a predictor with no effect, under the classical tests and the placebo test."""

from functools import lru_cache
from typing import Literal

import numpy as np

import gwcore
from gwdash.analysis.fitting.engine import Progress, engine_bandwidth
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.spec.settings import CLASSICAL_CORRECTIONS, Correction, choice_name
from gwdash.arrays import Floats
from gwdash.learn.experiments import SLOPE, response
from gwdash.learn.simulation import clustered, predictor, province
from gwdash.texts import Message

Neighbours = Literal["alike", "independent"]
ALPHA = 0.05
REPEATS = 200
DRAWS = 199


def null_sample(neighbours: Neighbours, sample: int) -> tuple[Floats, Floats]:
    """x, and a y that does not depend on it."""
    if neighbours == "independent":
        return predictor(), response(None, 1, sample)
    x, errors = clustered(sample)
    return x, 2 + errors


def fit_null(neighbours: Neighbours, sample: int, bandwidth: float) -> gwcore.Fit:
    x, y = null_sample(neighbours, sample)
    return gwcore.fit(x[:, None], y, province().coords, bandwidth=engine_bandwidth(bandwidth, "neighbours"))


def false_alarms(fit: gwcore.Fit, correction: Correction) -> np.ndarray:
    """Where the slope is called significant."""
    if correction == "placebo":
        return np.asarray(gwcore.placebo_test(fit, draws=DRAWS).grades(ALPHA)[:, SLOPE] == "clear")
    flags = gwcore.significant(fit.p_values, alpha=ALPHA, correction=correction, term_parameters=fit.term_parameters)
    return np.asarray(flags[:, SLOPE])


@lru_cache(maxsize=256)
def searched_on_noise(neighbours: Neighbours, sample: int) -> float:
    """The bandwidth that AICc chooses."""
    x, y = null_sample(neighbours, sample)
    return float(gwcore.search_bandwidth(x[:, None], y, province().coords).best)


def false_alarm_table(neighbours: Neighbours, bandwidth: float, progress: Progress | None = None) -> ResultTable:
    corrections: list[Correction] = [*sorted(CLASSICAL_CORRECTIONS, key=lambda name: name != "none"), "placebo"]
    counts = np.empty((REPEATS, len(corrections)))
    for sample in range(REPEATS):
        fit = fit_null(neighbours, sample, bandwidth)
        counts[sample] = [false_alarms(fit, correction).sum() for correction in corrections]
        if progress:
            progress(sample + 1, REPEATS)
    columns = (
        Column(Message("setting.correction"), [choice_name("correction", name) for name in corrections]),
        Column(Message("learn.maps_with_alarm"), (counts > 0).mean(axis=0), ".0%"),
        Column(Message("learn.mean_alarms"), counts.mean(axis=0), ".1f"),
    )
    return ResultTable(Message("learn.repeats_title", repeats=REPEATS), columns, (Message("learn.repeats_note"),))
