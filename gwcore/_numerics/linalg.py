"""Many small symmetric systems at once. The batch is the last axis, so that each step is one long vector operation."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from gwcore._numerics.arrays import Flags, Floats, Integers

SINGULAR_PIVOT = 1e-11
"""A column with less than this share of its square left, after the earlier ones, is taken to depend on them."""


def pair_products(columns: Floats) -> Floats:
    """From (q, m), the q(q+1)/2 rows x_a x_b with a <= b. With an intercept first, the first q are x itself."""
    size = len(columns)
    products = np.empty((size * (size + 1) // 2, *columns.shape[1:]))
    start = 0
    for first in range(size):
        np.multiply(columns[first], columns[first:], out=products[start : start + size - first])
        start += size - first
    return products


@cache
def _pair_positions(pairs: int) -> Integers:
    size = int((2 * pairs) ** 0.5)
    positions = np.empty((size, size), dtype=np.intp)
    first, second = np.triu_indices(size)
    positions[first, second] = positions[second, first] = np.arange(pairs)
    return positions


def unpack(sums: Floats) -> Floats:
    """Sums of `pair_products`, (q(q+1)/2, batch), as matrices, (q, q, batch)."""
    return sums[_pair_positions(len(sums))]


def add_diagonal(matrices: Floats, diagonal: Floats) -> Floats:
    return matrices + np.diag(diagonal)[:, :, None]


def sandwich(bread: Floats, filling: Floats) -> Floats:
    return np.einsum("ikb,klb->ilb", np.einsum("ijb,jkb->ikb", bread, filling), bread)


def quadratic_form(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("ib,ib->b", np.einsum("ijb,jb->ib", matrices, vectors), vectors)


@dataclass(frozen=True, eq=False)
class Cholesky:
    """A = LL'. A pivot that fails is replaced, so that no system of the batch spoils another."""

    lower: Floats
    failed_pivots: Flags
    """(q, batch)."""

    @classmethod
    def of(cls, matrices: Floats) -> "Cholesky":
        size = len(matrices)
        lower = np.empty(matrices.shape)
        failed = np.empty(matrices.shape[1:], dtype=bool)
        floors = np.abs(np.einsum("iib->ib", matrices)) * SINGULAR_PIVOT + 1e-280
        for j in range(size):
            column = matrices[j:, j]
            if j:
                column = column - np.einsum("ikb,kb->ib", lower[j:, :j], lower[j, :j])
            np.greater(column[0], floors[j], out=failed[j])
            root = np.sqrt(np.fmax(column[0], floors[j]), out=lower[j, j])
            np.divide(column[1:], root, out=lower[j + 1 :, j])
        return cls(lower, ~failed)

    @property
    def singular(self) -> Flags:
        return np.logical_or.reduce(self.failed_pivots)

    def whiten(self, vectors: Floats) -> Floats:
        """L⁻¹v, for (q, batch) or (q, several, batch)."""
        result = np.array(vectors, order="C")
        for j in range(len(result)):
            if j:
                result[j] -= np.einsum("kb,k...b->...b", self.lower[j, :j], result[:j])
            result[j] /= self.lower[j, j]
        return result

    def solve(self, vectors: Floats) -> Floats:
        result = self.whiten(vectors)
        for j in reversed(range(len(result))):
            if j + 1 < len(result):
                result[j] -= np.einsum("kb,k...b->...b", self.lower[j + 1 :, j], result[j + 1 :])
            result[j] /= self.lower[j, j]
        return result

    def inverse_form(self, vectors: Floats) -> Floats:
        """v'A⁻¹v."""
        whitened = self.whiten(vectors)
        return np.einsum("kb,kb->b", whitened, whitened)

    def inverse(self) -> Floats:
        root = self.whiten(np.broadcast_to(np.eye(len(self.lower))[:, :, None], self.lower.shape))
        return np.einsum("kib,kjb->ijb", root, root)
