"""Moran's I of the response and of the residuals."""

import numpy as np
import shapely

import gwcore
from gwcore import diagnostics
from gwcore.diagnostics import HypothesisTest, SpatialWeights
from gwdash.analysis.results.evidence import INVERSE_DISTANCE_ROWS
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.texts import Message

_MORAN_NEIGHBOURS = 5
_FEWEST_PLACES = 4
_BORDER_GAP = 0.002
"""As a share of a typical region's width: borders drawn separately seldom meet exactly."""


def moran_tests(
    dataset: Dataset, design: Design, settings: Settings, fit: gwcore.Fit | gwcore.GlobalFit
) -> tuple[dict[str, HypothesisTest], tuple[Message, ...]]:
    """With time, in one period only: a place would otherwise be its own nearest neighbour."""
    chosen, tests = _fullest_period(design), {}
    part = design if chosen is None else design.take(chosen)
    if len(part) < _FEWEST_PLACES:
        return {}, ()
    weights, notes = moran_weights(dataset, part, settings)
    if isinstance(fit, gwcore.GlobalFit) and np.ptp(part.y) > 0 and not np.allclose(part.rate, part.rate[0], 1e-12, 0):
        tests["moran_response"] = diagnostics.morans_i(part.rate, weights)
    if chosen is None or dataset.timeline is None:
        return tests | {"moran_residuals": diagnostics.residual_morans_i(fit, weights)}, notes
    scale = 1 if settings.traits.least_squares else np.sqrt(np.maximum(fit.fitted[chosen], 1e-12))
    residuals = fit.residuals[chosen] / (1 if settings.traits.response == "binary" else scale)
    if np.isfinite(residuals).all() and np.ptp(residuals) > 0:
        tests["moran_residuals"] = diagnostics.morans_i(residuals, weights)
    period = dataset.timeline.labels[dataset.timeline.periods[part.rows[0]]]
    return tests, (*notes, Message("time.moran_period", period=period))


def _fullest_period(design: Design) -> np.ndarray | None:
    """The rows of the latest among the periods with the most places."""
    if design.times is None:
        return None
    times, counts = np.unique(design.times, return_counts=True)
    return np.asarray(design.times == times[counts == counts.max()][-1])


def moran_weights(dataset: Dataset, design: Design, settings: Settings) -> tuple[SpatialWeights, tuple[Message, ...]]:
    """The weights asked for or, where those cannot be had, nearest neighbours; and the notes that say which."""
    kind, count = settings.moran_weights, min(_MORAN_NEIGHBOURS, len(design) - 2)
    weights, notes = None, []
    if kind == "contiguity":
        pairs = _borders(dataset, design)
        if 2 * len(np.unique(pairs)) >= len(design):
            weights = SpatialWeights.contiguity(pairs, len(design))
            if islands := [design.names[place] for place in weights.islands]:
                notes.append(Message("test.islands", count=len(islands), names=islands))
        else:
            notes.append(Message("test.no_borders"))
    elif kind == "inverse-distance" and len(design) <= INVERSE_DISTANCE_ROWS:
        weights = SpatialWeights.inverse_distance(design.coords, design.distance)
    elif kind == "inverse-distance":
        notes.append(Message("test.too_many_for_distance", limit=INVERSE_DISTANCE_ROWS))
    if weights is None:
        kind, weights = "neighbours", SpatialWeights.neighbours(design.coords, count, design.distance)
    return weights, (Message("test.moran_weights", weights=Message(f"test.weights_{kind}", count=count)), *notes)


def _borders(dataset: Dataset, design: Design) -> np.ndarray:
    """(pairs, 2) places whose polygons touch, if only at a corner."""
    shapes = dataset.shapes.to_numpy()[design.rows]
    areas = np.nan_to_num(shapely.area(shapes))
    if not areas.any():
        return np.zeros((0, 2), dtype=np.intp)
    shapes = np.where(areas > 0, shapes, None)
    gap = _BORDER_GAP * np.sqrt(np.median(areas[areas > 0]))
    pairs = shapely.STRtree(shapes).query(shapes, predicate="dwithin", distance=gap).T
    return pairs[pairs[:, 0] < pairs[:, 1]]
