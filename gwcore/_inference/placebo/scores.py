"""How well the real predictor and each placebo explain a window's residuals, and how the real one ranks.

With weights w, scores e and information a, a candidate x has r = Σ w e x / √(Σ w a x² · Σ w e²/a), after both are
projected off the controls, and t = r / √(1 - r²). For least squares that is the local coefficient over √(RSS / SSx).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from gwcore._estimation.batches import Chunk
from gwcore._estimation.problem import Model
from gwcore._inference.placebo.fields import Singles
from gwcore._inference.placebo.nulls import Null, Residuals
from gwcore._numerics.arrays import Floats, Integers
from gwcore._spatial.bandwidths import Bandwidth

TIE = 1 - 1e-4
"""Products are in single precision, so a placebo this near the real predictor counts as its equal."""
BINS_A_UNIT, BINS = 64, 64 * 16
_COLUMNS_TOGETHER = 2048
_NO_VARIATION = 1e-5


@dataclass(frozen=True, eq=False)
class PlaceboSet:
    """One predictor against its placebos."""

    null: Null
    bandwidth: Bandwidth
    controls: Floats
    """(controls, rows), the intercept first."""
    candidates: Singles
    """(rows, 1 + draws), the real one first."""


@dataclass(frozen=True, eq=False)
class Scores:
    """A `size` is |t| over its root mean square among a window's candidates, so that windows can be compared."""

    t: Floats
    size: Floats
    rank: Floats
    """The share of candidates that do as well as the real one, which is among them."""
    spread: Floats
    """The deviation of the normal distribution that has the same 95% point as the placebos' |t|."""
    unit: Floats
    """The coefficient that a t of 1 stands for, by one Newton step."""
    rows: Floats
    """(Σ w)² / Σ w². Up to here there is one entry for each window."""
    largest: Floats
    squares: Floats
    """Each candidate's largest size, and sum of squared sizes."""
    histogram: Integers
    """Of all sizes."""

    @classmethod
    def join(cls, parts: Sequence["Scores"], order: Integers | slice = slice(None)) -> "Scores":
        names = ("t", "size", "rank", "spread", "unit", "rows")
        return cls(
            **{name: np.concatenate([getattr(part, name) for part in parts])[order] for name in names},
            largest=np.max([part.largest for part in parts], axis=0),
            squares=np.sum([part.squares for part in parts], axis=0),
            histogram=np.sum([part.histogram for part in parts], axis=0),
        )


@np.errstate(all="ignore")
def score_chunk(model: Model, chunk: Chunk, placebo_set: PlaceboSet) -> Scores:
    batches = chunk.batches(model, [placebo_set.bandwidth])
    return Scores.join([_score(found, placebo_set) for tiles in batches for found in placebo_set.null.residuals(tiles)])


def _score(found: Residuals, placebo_set: PlaceboSet) -> Scores:
    t, unit = statistics(found, placebo_set.controls, placebo_set.candidates)
    real, sizes = t[:, 0].astype(float), np.abs(t)
    rank = np.mean(sizes >= sizes[:, :1] * TIE, axis=1)
    at = min(int(0.95 * sizes.shape[1]), sizes.shape[1] - 2)
    spread = np.partition(sizes[:, 1:], at, axis=1)[:, at] / ndtri(0.975)
    sizes /= np.sqrt(np.vecdot(sizes, sizes) / sizes.shape[1])[:, None] + 1e-30
    histogram = np.bincount(bin_of(sizes).ravel(), minlength=BINS)
    rows = np.square(found.weights.sum(axis=1)) / np.vecdot(found.weights, found.weights)
    squares = np.einsum("wb,wb->b", sizes, sizes).astype(float)
    return Scores(real, sizes[:, 0].astype(float), rank, spread, unit, rows, sizes.max(axis=0), squares, histogram)


def bin_of(sizes: np.ndarray) -> Integers:
    return np.minimum(sizes * BINS_A_UNIT, BINS - 1).astype(np.intp)


def statistics(found: Residuals, controls: Floats, candidates: Singles) -> tuple[Singles, Floats]:
    """t, (windows, candidates), which is 0 where nothing can be told; and the real predictor's `unit`."""
    information, score = found.weights * found.information, found.weights * found.score
    total = information.sum(axis=1, keepdims=True) + 1e-300
    information, score = information / total, score / total
    basis = _orthonormal(controls[:, found.rows], information)
    explained = basis @ score[:, :, None]
    whole = np.vecdot(score, found.score / np.maximum(found.information, 1e-12))
    left = whole - np.square(explained).sum(axis=(1, 2))
    deviation = np.sqrt(np.where(left > 1e-12 * whole, left, np.inf))
    basis *= information[:, None]
    score = (score - (explained.transpose(0, 2, 1) @ basis)[:, 0]) / deviation[:, None]
    sums, squares = _products(np.concatenate([score[:, None], basis], axis=1), information, found.rows, candidates)
    variation = squares - np.einsum("wcb,wcb->wb", sums[:, 1:], sums[:, 1:])
    variation[~(variation > _NO_VARIATION * squares + 1e-12)] = np.inf
    rest = np.maximum(variation - np.square(sums[:, 0]), 1e-6 * variation)
    t = np.nan_to_num(sums[:, 0] / np.sqrt(rest), copy=False, posinf=0.0, neginf=0.0)
    return t, deviation * np.sqrt(rest[:, 0]) / variation[:, 0]


def _orthonormal(controls: Floats, weights: Floats) -> Floats:
    """(windows, controls, rows): combinations of the controls that are orthonormal under each window's weights."""
    gram = np.nan_to_num((controls * weights[:, None]) @ controls.T, posinf=0.0, neginf=0.0)
    values, vectors = np.linalg.eigh(gram)
    roots = np.sqrt(np.where(values > 1e-11 * values[:, -1:], values, np.inf))
    turns = (vectors / roots[:, None]).transpose(0, 2, 1)
    return (turns.reshape(-1, len(controls)) @ controls).reshape(len(weights), *controls.shape)


def _products(linear: Floats, quadratic: Floats, rows: Integers, candidates: Singles) -> tuple[Singles, Singles]:
    """`linear` times the candidates, and `quadratic` times their squares."""
    first = linear.reshape(-1, len(rows)).astype(np.float32) if len(rows) else np.empty(0, np.float32)
    second = quadratic.astype(np.float32)
    # Denormal numbers would slow every product that they enter.
    first[np.abs(first) < 1e-18], second[second < 1e-18] = 0.0, 0.0
    sums = np.zeros((len(linear) * linear.shape[1], candidates.shape[1]), np.float32)
    squares = np.zeros((len(linear), candidates.shape[1]), np.float32)
    for start in range(0, len(rows), _COLUMNS_TOGETHER):
        part = slice(start, start + _COLUMNS_TOGETHER)
        values = candidates[rows[part]]
        sums += first[:, part] @ values
        squares += second[:, part] @ np.square(values, out=values)
    return sums.reshape(len(linear), -1, candidates.shape[1]), squares
