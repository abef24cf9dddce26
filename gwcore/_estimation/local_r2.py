"""How much of the variation around each location the model explains."""

import numpy as np

from gwcore._estimation.batches import Chunk, Layout, gather
from gwcore._estimation.problem import Model, null_model
from gwcore._numerics.arrays import Floats
from gwcore._numerics.parallel import Runner
from gwcore._spatial.bandwidths import Bandwidth


def local_fit(layout: Layout, bandwidth: Bandwidth, eta: Floats, extra: Floats, runner: Runner) -> Floats:
    """1 - Σ w d(y, fitted) / Σ w d(y, the window's mean), with d the deviance, over the rows that have a fit.

    For the Gaussian family this is GWR4's local R². It is NaN where the response does not vary in the window.
    """
    problem = layout.model.problem
    with np.errstate(invalid="ignore", over="ignore"):
        deviance = problem.family.deviance(problem.y, eta, extra)
    null_extra = null_model(problem)[1] if problem.family.has_zero_part else extra
    rows = runner.share(np.array([deviance, np.nan_to_num(null_extra)]))
    chunks = layout.chunks([bandwidth])
    explained = gather(chunks, runner.map(_explained_in_chunk, chunks, rows, runner.share(bandwidth)))
    return np.where(np.isnan(deviance), np.nan, explained)


@np.errstate(invalid="ignore", divide="ignore", over="ignore")
def _explained_in_chunk(model: Model, chunk: Chunk, rows: Floats, bandwidth: Bandwidth) -> Floats:
    problem, explained = model.problem, []
    for tiles in chunk.batches(model, [bandwidth]):
        for tile in tiles:
            y, (deviance, extra), weights = problem.y[tile.columns], rows[:, tile.columns], tile.weights()
            missing = np.isnan(deviance)
            weights[:, missing] = deviance[missing] = 0.0
            total, exposure = weights @ y, weights @ problem.exposure[tile.columns]
            level = problem.family.level(total, exposure, extra[0])[:, None]
            if problem.offset is not None:
                level = level + problem.offset[tile.columns]
            null = np.vecdot(weights, problem.family.deviance(y, level, extra))
            varies = null > 1e-20 * (weights @ np.square(y)) + 1e-12 * (weights @ deviance)
            explained.append(np.where(varies, 1 - weights @ deviance / null, np.nan))
    return np.concatenate(explained)
