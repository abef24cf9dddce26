"""How a predictor clusters: the steps from its values to independent innovations, and back.

The covariance is share · exp(-d / range) + (1 - share) · I, with both chosen from a grid by restricted likelihood.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from gwcore._numerics.arrays import Floats, Integers

Singles = NDArray[np.float32]

DENSE_PLACES = 700
"""Beyond this, each place is conditioned on a few near ones (Vecchia's approximation)."""
_SHARES = (0.0, 0.2, 0.4, 0.55, 0.7, 0.8, 0.9, 0.96, 0.99)
_COARSE_SHARES = (0.1, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99)
_RANGES = 5
_PARENTS = 15
_LIKELIHOOD_PLACES = 1500
_SOLVED_TOGETHER = 4000


class Field(Protocol):
    """Both steps take and give (places, columns)."""

    def whiten(self, values: Floats) -> Floats: ...

    def colour(self, innovations: Singles) -> Singles:
        """May overwrite its argument."""


class Fields(Protocol):
    def fit(self, values: Floats, regressors: Floats) -> tuple[Field, Floats]:
        """The likeliest field for `values`, (places, replicates), and their residuals on (places, regressors)."""


def fields_over(points: Floats) -> Fields:
    """For distinct points, between which distances are straight."""
    return DenseFields(points) if len(points) <= DENSE_PLACES else NeighbourFields(points)


def _ranges(points: Floats) -> Floats:
    """From the usual distance to the second nearest place, up to half the map."""
    near = np.median(cKDTree(points).query(points[:: 1 + len(points) // 2000], [min(3, len(points))])[0])
    return np.geomspace(near, max(np.linalg.norm(np.ptp(points, axis=0)) / 2, 2 * near), _RANGES)


def _restricted_deviance(values: Floats, regressors: Floats, log_determinant: float) -> tuple[float, Floats]:
    """-2 × the restricted log-likelihood of one whitened replicate, up to a constant; and the coefficients."""
    gram = regressors.T @ regressors
    coef = np.linalg.solve(gram, regressors.T @ values)
    squares = np.square(values - regressors @ coef).sum() + 1e-300
    return (len(values) - len(gram)) * np.log(squares) + log_determinant + np.linalg.slogdet(gram)[1], coef.astype(
        float
    )


@dataclass(frozen=True, eq=False)
class DenseField:
    """By the symmetric square root, which leaves each innovation at its own place."""

    vectors: Floats
    roots: Floats

    def whiten(self, values: Floats) -> Floats:
        return self.vectors @ (self.vectors.T @ values / self.roots[:, None])

    def colour(self, innovations: Singles) -> Singles:
        return self._root @ innovations

    @cached_property
    def _root(self) -> Singles:
        return ((self.vectors * self.roots) @ self.vectors.T).astype(np.float32)


class DenseFields:
    def __init__(self, points: Floats) -> None:
        distances = cdist(points, points)
        self._spectra = [np.linalg.eigh(np.exp(-distances / length)) for length in _ranges(points)]

    def fit(self, values: Floats, regressors: Floats) -> tuple[Field, Floats]:
        tried = []
        for spectrum, vectors in self._spectra:
            turned, turned_regressors = vectors.T @ values, vectors.T @ regressors
            for share in _SHARES:
                roots = np.sqrt(share * spectrum + 1 - share)[:, None]
                found = _restricted_deviance(turned / roots, turned_regressors / roots, 2 * np.log(roots).sum())
                tried.append((*found, DenseField(vectors, roots[:, 0])))
        _, coef, field = min(tried, key=lambda each: each[0])
        return field, values - regressors @ coef


@dataclass(frozen=True, eq=False)
class NeighbourField:
    """A place's value is a weighted sum of its parents', plus its innovation times `deviation`."""

    weights: sparse.csr_array
    deviation: Floats
    generations: list[Integers]
    """The places in groups, each with all its parents in earlier ones."""

    def whiten(self, values: Floats) -> Floats:
        return (values - self.weights @ values) / self.deviation[:, None]

    def colour(self, innovations: Singles) -> Singles:
        innovations *= self.deviation.astype(np.float32)[:, None]
        for places in self.generations:
            innovations[places] += self.weights[places].astype(np.float32) @ innovations
        return innovations


class NeighbourFields:
    """Places come in a fixed random order, so that the early ones carry the pattern over long distances."""

    def __init__(self, points: Floats) -> None:
        self._points, self._ranges = points, _ranges(points)
        order = np.random.default_rng(0).permutation(len(points))
        earlier = _earlier_neighbours(points[order])
        self._parents = np.empty_like(earlier)
        self._parents[order] = np.where(earlier < 0, -1, order[earlier])
        self._generations = [order[members] for members in _generations(earlier)]
        # The likelihood is a product over places, and a sample of its factors is enough to choose from a grid.
        self._sample = order[np.unique(np.linspace(0, len(points) - 1, _LIKELIHOOD_PLACES).astype(int))]
        distances = self._distances(self._sample)
        self._grid = {
            shape: _conditionals(distances, *shape) for shape in product(self._ranges.tolist(), _COARSE_SHARES)
        }
        self._known: dict[tuple[float, float], NeighbourField] = {}

    def fit(self, values: Floats, regressors: Floats) -> tuple[Field, Floats]:
        both, width = np.hstack([values, regressors]), values.shape[1]
        own, parents = both[self._sample], both[self._parents[self._sample]]

        def deviance(shape: tuple[float, float]) -> float:
            weights, deviation = self._grid[shape]
            white = (own - (weights[:, None] @ parents)[:, 0]) / deviation[:, None]
            # A rare category may be missing from the sample.
            usable = independent_columns(white[:, width:])
            return _restricted_deviance(white[:, :width], white[:, width:][:, usable], 2 * np.log(deviation).sum())[0]

        field = self._field(min(self._grid, key=deviance))
        white = field.whiten(both)
        return field, values - regressors @ _restricted_deviance(white[:, :width], white[:, width:], 0.0)[1]

    def _field(self, shape: tuple[float, float]) -> NeighbourField:
        if shape not in self._known:
            count = len(self._points)
            pieces = np.array_split(np.arange(count), 1 + count // _SOLVED_TOGETHER)
            parts = [_conditionals(self._distances(places), *shape) for places in pieces]
            weights, deviation = (np.concatenate(each) for each in zip(*parts, strict=True))
            layout = (weights.ravel(), self._parents.clip(0).ravel(), np.arange(count + 1) * _PARENTS)
            self._known = {
                shape: NeighbourField(sparse.csr_array(layout, (count, count)), deviation, self._generations)
            }
        return self._known[shape]

    def _distances(self, places: Integers) -> Floats:
        """Among each place's parents and, last, itself. A missing parent is infinitely far from the others."""
        members = np.column_stack([self._parents[places], places])
        around = self._points[members] - self._points[places][:, None]
        lengths = np.square(around).sum(axis=2)
        squared = lengths[:, :, None] + lengths[:, None] - 2 * around @ around.transpose(0, 2, 1)
        missing = members < 0
        squared[missing[:, :, None] | missing[:, None]] = np.inf
        return np.sqrt(squared.clip(0.0))


def _conditionals(distances: Floats, length: float, share: float) -> tuple[Floats, Floats]:
    """Each place's regression on its parents: the weights, and the deviation that is left."""
    covariance = share * np.exp(distances / -length)
    np.einsum("bii->bi", covariance)[:] = 1.0
    weights = np.linalg.solve(covariance[:, :-1, :-1], covariance[:, :-1, -1:])[:, :, 0].astype(float, copy=False)
    return weights, np.sqrt(1 - np.vecdot(weights, covariance[:, :-1, -1]))


def _earlier_neighbours(points: Floats) -> Integers:
    """(points, `_PARENTS`): near points that come earlier, and -1 where there are too few."""
    parents, start = np.full((len(points), _PARENTS), -1), 0
    while start < len(points):
        stop = min(max(start * 5 // 4, 4 * _PARENTS), len(points))
        near = cKDTree(points[:stop]).query(points[start:stop], 2 * _PARENTS if start else stop)[1]
        later = near >= np.arange(start, stop)[:, None]
        first = np.argsort(later, axis=1, kind="stable")[:, :_PARENTS]
        parents[start:stop], start = np.take_along_axis(np.where(later, -1, near), first, axis=1), stop
    return parents


def _generations(parents: Integers) -> list[Integers]:
    depth = [0] * (len(parents) + 1)  # the last stands for a missing parent
    for place, own in enumerate(parents):
        depth[place] = 1 + max(map(depth.__getitem__, own.tolist()))
    return members_by(np.array(depth[:-1]))


def members_by(labels: Integers) -> list[Integers]:
    """The positions of each label that occurs, the lowest label first."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def independent_columns(table: Floats) -> Integers:
    """Those that are no combination of earlier ones."""
    kept: list[int] = []
    gram = table.T @ table
    for column in range(len(gram)):
        cross = gram[kept, column]
        left = gram[column, column] - cross @ np.linalg.solve(gram[np.ix_(kept, kept)], cross)
        if left > 1e-9 * gram[column, column] + 1e-18:
            kept.append(column)
    return np.array(kept, dtype=np.intp)
