"""Gaussian experiments on the imaginary province: bias against variance, and patterns that are not there."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

import gwcore
from gwdash.analysis.fitting.engine import Progress, engine_bandwidth
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.spec.settings import CLASSICAL_CORRECTIONS, Correction, choice_name
from gwdash.arrays import Floats
from gwdash.learn.bandwidth_grid import neighbour_counts
from gwdash.learn.simulation import Surface, linear_predictor, noise, predictor, province, true_coefficients
from gwdash.texts import Message

SLOPE = 1
ALPHA = 0.05
REPEATS = 200

_FEWEST_NEIGHBOURS = 7


@cache
def bandwidths() -> tuple[float, ...]:
    return (*neighbour_counts(_FEWEST_NEIGHBOURS, len(province())), math.inf)


def fit_sample(surface: Surface | None, noise_size: float, sample: int, bandwidth: float) -> gwcore.Fit:
    """With no `surface`, the response is noise around a constant."""
    y = _response(surface, noise_size, sample)
    return gwcore.fit(predictor()[:, None], y, province().coords, bandwidth=engine_bandwidth(bandwidth, "neighbours"))


def _response(surface: Surface | None, noise_size: float, sample: int) -> Floats:
    signal = linear_predictor(true_coefficients(surface), predictor()) if surface else 2.0
    return np.asarray(signal + noise_size * noise(sample))


@dataclass(frozen=True, eq=False)
class Errors:
    """Of the slope, averaged over the districts, at each of `bandwidths`. Exact, not simulated."""

    squared_bias: Floats
    variance: Floats

    @property
    def total(self) -> Floats:
        return self.squared_bias + self.variance


def slope_errors(surface: Surface, noise_size: float) -> Errors:
    return Errors(_squared_bias(surface), noise_size**2 * _unit_variance())


@cache
def _squared_bias(surface: Surface) -> Floats:
    """The estimates are linear in the response, so their mean over all samples is the fit to data with no noise."""
    truth = true_coefficients(surface)[:, SLOPE]
    return np.array([np.mean((fit_sample(surface, 0, 0, each).coef[:, SLOPE] - truth) ** 2) for each in bandwidths()])


@cache
def _unit_variance() -> Floats:
    """A squared standard error is the estimate's variance for noise of size 1, times σ² = RSS / (n - tr S)."""
    fits = (fit_sample(None, 1, 0, each) for each in bandwidths())
    return np.array([np.mean(fit.se[:, SLOPE] ** 2) * (len(fit.se) - fit.trace_s) / fit.rss for fit in fits])


def false_alarms(fit: gwcore.Fit, correction: Correction) -> np.ndarray:
    """Where the slope is called significant."""
    flags = gwcore.significant(fit.p_values, alpha=ALPHA, correction=correction, term_parameters=fit.term_parameters)
    return np.asarray(flags[:, SLOPE])


@lru_cache(maxsize=256)
def searched_on_noise(sample: int) -> float:
    """The bandwidth that AICc chooses for a sample with nothing in it."""
    return float(gwcore.search_bandwidth(predictor()[:, None], _response(None, 1, sample), province().coords).best)


def false_alarm_table(bandwidth: float, progress: Progress | None = None) -> ResultTable:
    corrections: list[Correction] = sorted(CLASSICAL_CORRECTIONS, key=lambda name: name != "none")
    counts = np.empty((REPEATS, len(corrections)))
    for sample in range(REPEATS):
        fit = fit_sample(None, 1, sample, bandwidth)
        counts[sample] = [false_alarms(fit, correction).sum() for correction in corrections]
        if progress:
            progress(sample + 1, REPEATS)
    columns = (
        Column(Message("setting.correction"), [choice_name("correction", name) for name in corrections]),
        Column(Message("learn.maps_with_alarm"), (counts > 0).mean(axis=0), ".0%"),
        Column(Message("learn.mean_alarms"), counts.mean(axis=0), ".1f"),
    )
    return ResultTable(Message("learn.repeats_title", repeats=REPEATS), columns, (Message("learn.repeats_note"),))
