"""Gaussian experiments on the imaginary province: bias against variance."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

import gwcore
from gwdash.analysis.fitting.engine import engine_bandwidth
from gwdash.arrays import Floats
from gwdash.learn.bandwidth_grid import neighbour_counts
from gwdash.learn.simulation import Surface, linear_predictor, noise, predictor, province, true_coefficients

SLOPE = 1

_FEWEST_NEIGHBOURS = 7


@cache
def bandwidths() -> tuple[float, ...]:
    return (*neighbour_counts(_FEWEST_NEIGHBOURS, len(province())), math.inf)


def fit_sample(surface: Surface | None, noise_size: float, sample: int, bandwidth: float) -> gwcore.Fit:
    """With no `surface`, the response is noise around a constant."""
    y = response(surface, noise_size, sample)
    return gwcore.fit(predictor()[:, None], y, province().coords, bandwidth=engine_bandwidth(bandwidth, "neighbours"))


def response(surface: Surface | None, noise_size: float, sample: int) -> Floats:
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
