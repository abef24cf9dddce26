"""The rows around one place, as its local fit weighs them."""

from dataclasses import dataclass

import numpy as np

import gwcore
from gwdash.analysis.fitting.engine import engine_bandwidth
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.rules import is_pooled_by_row
from gwdash.arrays import Floats


@dataclass(frozen=True, eq=False)
class Window:
    position: int
    bandwidth: gwcore.Bandwidth
    radius: float
    """The bandwidth as a distance; infinite for the global model."""
    distances: Floats
    weights: Floats


def window_at(analysis: Analysis, position: int) -> Window:
    design, settings, local = analysis.design, analysis.settings, analysis.local
    chosen = engine_bandwidth(local.radius if np.isnan(local.bandwidth) else local.bandwidth, settings.bandwidth_type)
    radius = float(local.radius[position])
    if design.times is None or design.places is None or is_pooled_by_row(design, settings):
        return Window(position, chosen, radius, *_around(analysis, design.coords, position, chosen, settings.leave_out))
    _, first, place_of = np.unique(design.places, return_index=True, return_inverse=True)
    spatial = gwcore.Global() if local.tau is not None else chosen
    distances, weights = (
        each[place_of] for each in _around(analysis, design.coords[first], place_of[position], spatial)
    )
    lags = design.times - design.times[position]
    if local.tau is not None:
        weights = _kernel(analysis, np.sqrt(np.square(distances) + local.tau * np.square(lags)), radius)
    elif local.time_bandwidth is not None:
        weights = weights * _kernel(analysis, np.abs(lags), local.time_bandwidth)
    weights[(settings.past_only & (lags > 0)) | (settings.leave_out & (np.arange(len(design)) == position))] = 0
    return Window(position, chosen, radius, distances, weights)


def _around(
    analysis: Analysis, coords: Floats, index: int, bandwidth: gwcore.Bandwidth, leave_out: bool = False
) -> tuple[Floats, Floats]:
    settings = analysis.settings
    return gwcore.weights_around(
        coords,
        index,
        bandwidth=bandwidth,
        kernel=settings.kernel,
        distance=analysis.design.distance,
        leave_out=leave_out,
    )


def _kernel(analysis: Analysis, distances: Floats, bandwidth: float) -> Floats:
    """The model's kernel at these distances, which are laid along a line for the engine to weigh."""
    if np.isinf(bandwidth):
        return np.ones(len(distances))
    line = np.column_stack([np.r_[0, distances], np.zeros(len(distances) + 1)])
    return gwcore.weights_around(line, 0, bandwidth=gwcore.Distance(bandwidth), kernel=analysis.settings.kernel)[1][1:]
