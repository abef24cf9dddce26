"""The slopes at every place, and their covariance."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gwcore._estimation.batches import Chunk, Layout, gather
from gwcore._estimation.problem import Model
from gwcore._estimation.status import HUGE_COEFFICIENT, Caution, Status
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.linalg import Cholesky, pair_products, sandwich, unpack
from gwcore._numerics.parallel import Runner
from gwcore._panel.series import OwnFit, Series
from gwcore._spatial.bandwidths import Bandwidth
from gwcore._spatial.neighbourhoods import Tile

_INFLATED = 1e4
"""Of a slope's variance, against that in a window of the same weight and the whole map's variation."""
_TELLING_WEIGHT = 0.01
_FEW = 3
"""Places, or places with events."""


@dataclass(frozen=True, eq=False)
class PanelModel(Model):
    """Its `space` has each place once."""

    series: Series

    def tiles(self, chunk: Chunk, bandwidths: list[Bandwidth]) -> Iterator[Tile]:
        return (tile for batch in chunk.batches(self, bandwidths) for tile in batch)


@dataclass(frozen=True, eq=False)
class Slopes:
    """In standardised units and at unit scale, the places last. NaN where there is no fit."""

    values: Floats
    inverse: Floats
    """H⁻¹, with H the window's information."""
    variation: Floats
    """H⁻¹ (Σ w² G) H⁻¹, with G each place's information: the covariance were all rows independent."""
    status: Integers
    caution: Integers
    culprit: Integers
    radius: Floats

    @cached_property
    def fitted(self) -> np.ndarray:
        return self.status == Status.OK


def estimate_slopes(layout: Layout, bandwidth: Bandwidth, runner: Runner) -> Slopes:
    chunks = layout.chunks([bandwidth])
    parts = list(runner.map(_slopes_in_chunk, chunks, bandwidth))
    return Slopes(*(gather(chunks, [part[at] for part in parts]) for at in range(len(parts[0]))))  # type: ignore[arg-type]


def _slopes_in_chunk(model: PanelModel, chunk: Chunk, bandwidth: Bandwidth) -> list[Floats]:
    parts = [_slopes_in_tile(model.series, tile) for tile in model.tiles(chunk, [bandwidth])]
    return [np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)]


@np.errstate(all="ignore")
def _slopes_in_tile(series: Series, tile: Tile) -> tuple[np.ndarray, ...]:
    weights, columns, problem = tile.weights(), tile.columns, series.problem
    solution = series.solve(weights, columns, np.repeat(series.start, len(weights), axis=1))
    fitted = solution.fitted
    values = np.where(fitted, solution.parameters, series.start)
    factor = Cholesky.of(series.information(weights, columns, values))
    inverse = factor.inverse()
    variation = sandwich(inverse, series.information(np.square(weights), columns, values))

    variances = np.einsum("iib->ib", inverse)
    inflation = variances * series.typical_information[:, None] * (weights @ series.informative[columns])
    size = np.abs(solution.parameters) * series.X.std(axis=1)[:, None]
    huge = (size.max(axis=0) > HUGE_COEFFICIENT) & (not problem.family.estimates_scale)
    telling = weights > _TELLING_WEIGHT
    faults = [
        ~fitted,
        inflation.max(axis=0) > _INFLATED,
        huge,
        telling @ (series.effects.counts[columns] > 1.0).astype(float) < _FEW,
        telling @ series.informative[columns] < _FEW,
    ]
    caution = np.select(faults, list(Caution)[: len(faults)], Caution.NONE)
    culprit = np.select(
        [
            solution.status == Status.TOO_FEW_NEIGHBOURS,
            ~fitted & (weights @ series.informative[columns] == 0),
            solution.status == Status.SINGULAR,
            caution == Caution.NEAR_SINGULAR,
            ~fitted | (caution == Caution.NEAR_SEPARATION),
        ],
        [-1, 0, 1 + factor.failed_pivots.argmax(axis=0), 1 + inflation.argmax(axis=0), 1 + size.argmax(axis=0)],
        -1,
    )
    numbers = (np.where(fitted, array, np.nan) for array in (values, inverse, variation))
    return *numbers, solution.status, caution, culprit, np.sqrt(tile.squared_radii[0])


def clustered(layout: Layout, bandwidth: Bandwidth, slopes: Slopes, runner: Runner) -> tuple[Floats, Floats]:
    """The covariance H⁻¹ (Σ w² ss') H⁻¹ and its degrees of freedom, (p, places), with s a place's `unshrunk` score.

    The degrees of freedom are (Σa)²/Σa² - 1, with a each place's expected share of the variance (Satterthwaite).
    """
    assert isinstance(layout.model, PanelModel)
    series = layout.model.series
    own = series.own_fit(np.where(slopes.fitted, slopes.values, series.start))
    information = series.by_place(pair_products(own.roots))
    products = pair_products(unshrunk(series, own, slopes))
    chunks = layout.chunks([bandwidth])
    shared = runner.share((products, information, slopes.inverse))
    sums = gather(chunks, runner.map(_cluster_sums, chunks, bandwidth, shared))
    df = sums[: series.slopes] - 1
    covariance = sandwich(slopes.inverse, unpack(sums[series.slopes :]))
    # A window that is in effect one place has no spread between places to measure.
    measured = (df > 0.05).all(axis=0)
    return np.where(measured, covariance, np.nan), np.where(measured, np.maximum(df, 1.0), np.nan)


def unshrunk(series: Series, own: OwnFit, slopes: Slopes) -> Floats:
    """Each place's score under its own local fit, (p, places), with the variance that fitting took from it put back.

    Were rows independent that variance would be G - 2GH⁻¹G + GVG in place of G. In the global model this is the CR2
    of Bell and McCaffrey (2002).
    """
    root, inverse_root = _roots(unpack(series.by_place(pair_products(own.roots))).transpose(2, 0, 1))
    lost = np.nan_to_num(2 * slopes.inverse - slopes.variation).transpose(2, 0, 1)
    stretch = _roots(np.eye(series.slopes) - root @ lost @ root, floor=1e-10)[1]
    return (root @ stretch @ inverse_root @ series.by_place(own.scores).T[:, :, None])[:, :, 0].T


def _roots(matrices: Floats, floor: float = 0.0) -> tuple[Floats, Floats]:
    """The symmetric square roots of (batch, p, p), and their pseudo-inverses."""
    values, vectors = np.linalg.eigh(matrices)
    kept = values > np.maximum(1e-12 * values[:, -1:], floor)
    roots = np.sqrt(np.where(kept, values, 1.0))
    root, inverse = ((vectors * (kept * scale)[:, None]) @ vectors.transpose(0, 2, 1) for scale in (roots, 1 / roots))
    return root, inverse


@np.errstate(all="ignore")
def _cluster_sums(model: PanelModel, chunk: Chunk, bandwidth: Bandwidth, shared: tuple[Floats, ...]) -> Floats:
    products, information, inverse = shared
    first, second = np.triu_indices(len(inverse))
    twice, parts = np.where(first == second, 1.0, 2.0)[:, None], []
    for tile in model.tiles(chunk, [bandwidth]):
        squared, effective = np.square(tile.weights()), []
        for row in inverse[:, :, tile.own_rows]:
            shares = (pair_products(row) * twice).T @ information[:, tile.columns] * squared
            effective.append(np.square(shares.sum(axis=1)) / np.vecdot(shares, shares))
        parts.append(np.vstack([effective, products[:, tile.columns] @ squared.T]))
    return np.hstack(parts)


def window_sums(layout: Layout, bandwidth: Bandwidth, values: Floats, runner: Runner) -> Floats:
    """Σ w · value in each place's window, for (anything, places)."""
    chunks = layout.chunks([bandwidth])
    return gather(chunks, runner.map(_sums_in_chunk, chunks, bandwidth, runner.share(values)))


def _sums_in_chunk(model: PanelModel, chunk: Chunk, bandwidth: Bandwidth, values: Floats) -> Floats:
    return np.hstack([values[:, tile.columns] @ tile.weights().T for tile in model.tiles(chunk, [bandwidth])])
