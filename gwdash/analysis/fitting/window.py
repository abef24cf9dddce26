"""The rows around one place, as its local fit weighs them."""

from dataclasses import dataclass

import numpy as np

import gwcore
from gwdash.analysis.fitting.engine import engine_bandwidth
from gwdash.analysis.results.analysis import Analysis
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
    distances, weights = gwcore.weights_around(
        design.coords,
        position,
        bandwidth=chosen,
        kernel=settings.kernel,
        distance=design.distance,
        leave_out=settings.leave_out,
    )
    return Window(position, chosen, float(local.radius[position]), distances, weights)
