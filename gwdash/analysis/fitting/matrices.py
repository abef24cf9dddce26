"""The distances and the kernel's weights between all places, for those who follow a fit by hand."""

from dataclasses import dataclass

import numpy as np

import gwcore
from gwdash.analysis.fitting.window import window_at
from gwdash.analysis.results.analysis import Analysis
from gwdash.arrays import Floats

MOST_PLACES = 600


@dataclass(frozen=True, eq=False)
class Matrices:
    """Among the model's rows of its latest period. Row i holds what the fit at place i gives to each place."""

    names: list[str]
    distances: Floats
    weights: Floats | None
    """None where each term has its own."""


def matrices_of(analysis: Analysis) -> Matrices | None:
    """None above `MOST_PLACES`."""
    design, positions = analysis.design, np.flatnonzero(analysis.in_period(analysis.latest_period))
    if len(positions) > MOST_PLACES:
        return None
    coords, weights = design.coords[positions], None
    distances = [
        gwcore.weights_around(coords, index, bandwidth=gwcore.Global(), distance=design.distance)[0]
        for index in range(len(positions))
    ]
    if not analysis.settings.kind.is_per_term:
        weights = np.array([window_at(analysis, int(position)).weights[positions] for position in positions])
    return Matrices([design.names[position] for position in positions], np.array(distances), weights)
