"""Spatial block cross-validation: the error on whole areas that the model has not seen."""

from concurrent.futures import Executor
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

import gwcore
from gwdash.analysis.fitting import engine
from gwdash.analysis.fitting.engine import Progress, stage
from gwdash.analysis.fitting.fits import fit_model, refit
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.predictions import HeldOut
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.rules import require_work
from gwdash.arrays import Floats
from gwdash.texts import Message, UserError

BLOCKS = 20
_FEWEST_IN_BLOCK = 4
_MOST_FOLDS = 10
_SEARCHED_UP_TO = 1000
"""With more rows ten searches are slow, and the held-out rows have little say in the bandwidth."""


def usual_blocks(design: Design) -> int:
    return int(np.clip(len(np.unique(design.coords, axis=0)) // _FEWEST_IN_BLOCK, 2, BLOCKS))


def cross_validate(
    analysis: Analysis, blocks: int, progress: Progress | None = None, executor: Executor | None = None
) -> HeldOut:
    """Compact blocks of about equal size are dealt to up to ten folds, so that neighbouring ones fall in different."""
    design, settings = analysis.design, analysis.settings
    require_work(settings, "block_cv")
    most = len(np.unique(design.coords, axis=0))
    if not 2 <= blocks <= most:
        raise UserError(Message("predict.bad_blocks", blocks=blocks, most=most))
    block, folds = _blocks(design, blocks), min(blocks, _MOST_FOLDS)
    searches = analysis.scales.rounds > 0 if analysis.scales else settings.searches
    searches = searches and len(design) <= _SEARCHED_UP_TO
    local, overall = np.full((2, len(design)), np.nan)
    for fold in range(folds):
        hidden = block % folds == fold
        seen, unseen = design.take(~hidden), design.take(hidden)
        # A fold may lack a category, or every event; its rows are then reported as not predicted.
        with suppress(gwcore.InputError):
            whole = gwcore.fit_global(seen.X, seen.y, **engine.global_arguments(seen, settings))
            overall[hidden] = whole.predict(unseen.X, unseen.exposure, unseen.X_zero)
            share = stage(progress, fold / folds, (fold + 1) / folds)
            fit = fit_model(seen, settings, share, executor).fit if searches else refit(analysis, share, executor, seen)
            local[hidden] = fit.predict(unseen.X, unseen.coords, unseen.exposure, unseen.X_zero)
        if progress:
            progress(fold + 1, folds)  # a multiscale search absorbs a cancellation, and this one must not
    if design.trials is not None:
        local, overall = local * design.trials, overall * design.trials
    local, overall = (np.where(np.abs(values) < 1e100, values, np.nan) for values in (local, overall))
    return HeldOut(block, folds, local, overall, searches)


def _blocks(design: Design, count: int) -> NDArray[np.int64]:
    """Rows at one point stay together."""
    points, point_of = np.unique(design.coords, axis=0, return_inverse=True)
    return _halved(design.in_space(points), count)[point_of]


def _halved(points: Floats, count: int) -> NDArray[np.int64]:
    """Numbers `count` groups of about equal size, by cutting across the longest side again and again."""
    block, half = np.zeros(len(points), dtype=np.int64), count // 2
    if half:
        cut = len(points) * half // count
        first, second = np.split(np.argpartition(points[:, np.ptp(points, axis=0).argmax()], cut), [cut])
        block[first], block[second] = _halved(points[first], half), half + _halved(points[second], count - half)
    return block
