"""One model at a grid of bandwidths, from too narrow to fit up to the global model."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Literal

import numpy as np

import gwcore
from gwdash.analysis.fitting import engine, fits
from gwdash.analysis.fitting.run import fit_baseline
from gwdash.analysis.results.analysis import Analysis, Baseline
from gwdash.analysis.results.effects import mean_of
from gwdash.analysis.results.estimates import Curve, LocalEstimates
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Kernel, Settings
from gwdash.arrays import Floats
from gwdash.dataset import Dataset
from gwdash.learn.simulation import SimulatedFamily, province, true_coefficients

MOST_PLACES = 600
"""Beyond this a step would be too slow to follow a slider."""

_GRID_SIZE = 32


def neighbour_counts(fewest: int, places: int) -> list[float]:
    return np.unique(np.geomspace(min(fewest, places), places, _GRID_SIZE).round()).tolist()


@dataclass(frozen=True, eq=False)
class BandwidthGrid:
    dataset: Dataset
    settings: Settings
    baseline: Baseline
    labels: Labels
    curve: Curve
    """CV at every bandwidth."""
    truth: Floats | None = None
    """(places, terms), where the data are simulated."""
    _fits: dict[float, Analysis] = field(default_factory=dict, repr=False)

    @property
    def bandwidths(self) -> list[float]:
        return [*self.curve.candidates.tolist(), math.inf]

    @property
    def best(self) -> float:
        return float(self.curve.best)

    @property
    def has_scores(self) -> bool:
        return bool(np.isfinite(self.curve.scores).any())

    def against_best(self, bandwidth: float) -> Literal["global", "unscored", "infeasible", "narrow", "best", "wide"]:
        if math.isinf(bandwidth):
            return "global"
        if not self.has_scores:
            return "unscored"
        if not np.isfinite(self.curve.scores[self.bandwidths.index(bandwidth)]):
            return "infeasible"
        return "best" if bandwidth == self.best else "narrow" if bandwidth < self.best else "wide"

    def at(self, bandwidth: float) -> Analysis:
        if bandwidth not in self._fits:
            settings = replace(self.settings, bandwidth=bandwidth)
            if settings.by_placebo:  # the lessons work the classical test out by hand
                settings = replace(settings, correction="da-silva")
            local = LocalEstimates.of(fits.fit_at(self.baseline.design, settings, bandwidth), bandwidth=bandwidth)
            self._fits[bandwidth] = Analysis(self.dataset, settings, self.baseline, self.curve, local, self.labels)
        return self._fits[bandwidth]


@cache
def simulated_grid(family: SimulatedFamily, kernel: Kernel) -> BandwidthGrid:
    settings = Settings(family, ("x",), family=family, kernel=kernel, correction="da-silva")
    grid = _grid(province(), settings, fit_baseline(province(), settings), Labels(variables={family: "y"}))
    return replace(grid, truth=true_coefficients(family=family))


def is_ordinary(analysis: Analysis) -> bool:
    """Whether each place's estimates come from one weighted fit, as the lessons explain them."""
    return "global_predictors" not in analysis.settings.kind.options


def grid_of(analysis: Analysis, kernel: Kernel, progress: engine.Progress | None = None) -> BandwidthGrid:
    """The user's own model, with a bandwidth of nearest neighbours whatever its type was."""
    settings = replace(analysis.settings.searching(), kernel=kernel, bandwidth_type="neighbours", leave_out=False)
    return _grid(analysis.dataset, settings, analysis.baseline, analysis.labels, progress)


def _grid(
    dataset: Dataset, settings: Settings, baseline: Baseline, labels: Labels, progress: engine.Progress | None = None
) -> BandwidthGrid:
    design, settings = baseline.design, replace(settings, criterion="cv")
    counts = neighbour_counts(len(design.terms) + 1, len(design))
    with suppress(gwcore.InputError):  # nothing is feasible, which the curve will show
        found = float(fits.search(design, settings, engine.stage(progress, 0, 0.5), None).best_local)
        counts = sorted({*counts, found}) if math.isfinite(found) else counts
    arguments = engine.local_arguments(design, settings)
    scores = np.empty(len(counts) + 1)
    for index, count in enumerate((math.inf, *counts)):
        bandwidth = engine.engine_bandwidth(count, "neighbours")
        scores[index] = gwcore.cross_validation(design.X, design.y, design.coords, bandwidth=bandwidth, **arguments)
        if progress:
            progress(len(counts) + index, 2 * len(counts))
    best_local = counts[scores[1:].argmin()] if np.isfinite(scores[1:]).any() else math.nan
    best = best_local if scores.argmin() else math.inf
    curve = Curve("neighbours", "cv", np.array(counts), scores[1:], float(scores[0]), best, best_local)
    return BandwidthGrid(dataset, settings, baseline, labels, curve)


def mean_along(analysis: Analysis, coef: Floats, term: int, values: Floats, weights: Floats) -> Floats:
    """The mean for each value of one predictor, the others held at their weighted means.

    It is per unit of exposure, and in a zero-inflated model that of the count part.
    """
    X = analysis.design.X
    held = np.tile(np.average(X, axis=0, weights=weights if weights.any() else None), (len(values), 1))
    held[:, term - 1] = values
    linear = coef[0] + held @ coef[1 : X.shape[1] + 1]
    return mean_of(linear, analysis.settings.family)
