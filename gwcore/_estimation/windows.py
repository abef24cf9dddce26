"""A batch of weighted regressions: a block-sparse matrix of weights, with the observations under each block.

A window is one row of that matrix. Sums over observations go block by block, each small enough for the processor's
cache; everything else is done for the whole batch at once.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from gwcore._numerics.arrays import Flags, Floats, Integers
from gwcore._numerics.linalg import pair_products, unpack

BLOCK_ELEMENTS = 130_000


@dataclass(eq=False, slots=True)
class Observations:
    """Rows of the data, along the last axis of every array."""

    X: Floats
    """(q, m): one row a term."""
    Z: Floats | None
    """The terms of a second linear predictor."""
    products: Floats
    intercept: bool
    """Whether X begins with ones."""
    y: Floats
    """(m,), or (windows, m) when each window has a response of its own. Likewise the offsets."""
    offset: Floats | None
    zero_offset: Floats | None
    summands: Floats
    """(q + 1, m): X times the response, where the windows share one; and ones."""
    trials: Floats | None = None

    @classmethod
    def of(cls, X: Floats, y: Floats, offset: Floats | None = None, Z: Floats | None = None) -> "Observations":
        products = pair_products(X)
        if Z is not None:
            products = np.concatenate([products, (X[:, None] * Z).reshape(-1, X.shape[1]), pair_products(Z)])
        summands = np.empty((len(X) + 1, X.shape[1]))
        summands[-1] = 1.0
        np.multiply(X, y if y.ndim == 1 else 1.0, out=summands[:-1])
        return cls(X, Z, products, bool(len(X) and (X[0] == 1).all()), y, offset, None, summands)

    def part(self, columns: slice) -> "Observations":
        return Observations(
            self.X[:, columns],
            None if self.Z is None else self.Z[:, columns],
            self.products[:, columns],
            self.intercept,
            self.y[..., columns],
            None if self.offset is None else self.offset[..., columns],
            None if self.zero_offset is None else self.zero_offset[..., columns],
            self.summands[:, columns],
            None if self.trials is None else self.trials[columns],
        )

    def for_windows(self, chosen: Integers | slice) -> "Observations":
        y = self.y if self.y.ndim == 1 else self.y[chosen]
        offset, zero_offset = (
            values if values is None or values.ndim == 1 else values[chosen]
            for values in (self.offset, self.zero_offset)
        )
        return Observations(
            self.X, self.Z, self.products, self.intercept, y, offset, zero_offset, self.summands, self.trials
        )

    def linear(self, coef: Floats) -> Floats:
        """(windows, m) linear predictors, from coefficients whose leading rows go with `X`."""
        eta = coef[: len(self.X)].T @ self.X
        if self.offset is not None:
            eta += self.offset
        return eta

    def zero_linear(self, coef: Floats) -> Floats:
        assert self.Z is not None
        logit = coef[len(self.X) :].T @ self.Z
        if self.zero_offset is not None:
            logit += self.zero_offset
        return logit


@dataclass(eq=False, slots=True)
class Block:
    start: int
    """The first window of the batch that these weights belong to. Several blocks may share their windows."""
    weights: Floats
    data: Observations

    def weighted(self, values: Floats, columns: Floats) -> Floats:
        """Σ w · value · column, as (columns, windows), for values of shape (m,) or (windows, m)."""
        if values.ndim == 1:
            return (columns * values) @ self.weights.T
        return columns @ (self.weights * values).T


@dataclass(frozen=True, eq=False)
class Windows:
    blocks: list[Block]
    size: int
    _fixed: dict[Callable[[Block], Floats], Floats] = field(default_factory=dict)

    @classmethod
    def dense(cls, weights: Floats, data: Observations) -> "Windows":
        """From any (windows, m) weights between 0 and 1."""
        step = max(BLOCK_ELEMENTS // weights.shape[1], 16)
        parts = (slice(start, start + step) for start in range(0, len(weights), step))
        return cls([Block(part.start, weights[part], data.for_windows(part)) for part in parts], len(weights))

    @classmethod
    def join(cls, batches: Iterable["Windows"]) -> "Windows":
        blocks, size = [], 0
        for batch in batches:
            blocks += [Block(block.start + size, block.weights, block.data) for block in batch.blocks]
            size += batch.size
        return cls(blocks, size)

    def total(self, function: Callable[..., Floats], *per_window: Floats) -> Floats:
        """Adds up `function(block, *its windows' share of each array)`, which returns (anything, windows)."""
        parts: dict[int, Floats] = {}
        for block in self.blocks:
            start, stop = block.start, block.start + len(block.weights)
            part = function(block, *[values[..., start:stop] for values in per_window])
            parts[start] = parts[start] + part if start in parts else part
        return np.concatenate(list(parts.values()), axis=-1)

    def fixed_total(self, function: Callable[[Block], Floats]) -> Floats:
        """A `total` that depends on no parameter, and so is worked out once. It is not to be changed."""
        if function not in self._fixed:
            self._fixed[function] = self.total(function)
        return self._fixed[function]

    def take(self, chosen: Flags) -> "Windows":
        if chosen.all():
            return self
        before = [0, *np.cumsum(chosen).tolist()]
        blocks = []
        for block in self.blocks:
            start, stop = block.start, block.start + len(block.weights)
            count = before[stop] - before[start]
            if count == stop - start:
                blocks.append(Block(before[start], block.weights, block.data))
            elif count:
                kept = chosen[start:stop].nonzero()[0]
                blocks.append(Block(before[start], block.weights[kept], block.data.for_windows(kept)))
        return Windows(blocks, before[-1], {key: sums[..., chosen] for key, sums in self._fixed.items()})

    def squared(self) -> "Windows":
        return Windows([Block(block.start, np.square(block.weights), block.data) for block in self.blocks], self.size)

    def count(self, above: float, where: Callable[[Floats], Flags] | None = None) -> Floats:
        """The rows with a weight `above`, and a response `where`."""

        def counted(block: Block) -> Floats:
            heavy = block.weights > above
            return np.count_nonzero(heavy if where is None else heavy & where(block.data.y), axis=1)

        return self.total(counted)

    def gram(self) -> Floats:
        """X'WX, (q, q, windows)."""
        return unpack(self.fixed_total(_pair_sums))

    @property
    def terms(self) -> int:
        return len(self.blocks[0].data.X)

    @property
    def moments(self) -> Floats:
        """X'Wy, (q, windows)."""
        return self.fixed_total(_response_sums)[:-1]

    @property
    def weight_sums(self) -> Floats:
        return self.fixed_total(_response_sums)[-1]


def _pair_sums(block: Block) -> Floats:
    terms = len(block.data.X)
    return block.data.products[: terms * (terms + 1) // 2] @ block.weights.T


def _response_sums(block: Block) -> Floats:
    data = block.data
    if data.y.ndim == 1:
        return np.dot(data.summands, block.weights.T)
    return np.concatenate([block.weighted(data.y, data.X), data.summands[-1:] @ block.weights.T])
