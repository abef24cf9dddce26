"""How nearly the predictors repeat one another, overall and around each place."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._estimation.batches import Chunk, Layout, gather
from gwcore._estimation.local import batch_windows
from gwcore._estimation.problem import Model, Problem, Scaling
from gwcore._numerics.arrays import Floats
from gwcore._numerics.display import short_repr
from gwcore._numerics.parallel import Progress
from gwcore._remedies.fit import PenalisedFit, RobustFit
from gwcore._results import Fit, GlobalFit
from gwcore._spatial.bandwidths import Bandwidth, Global
from gwcore.diagnostics._fits import require_one_kernel

_EXACT = 1e10
"""An inflation beyond this is an exact dependence, seen through rounding errors."""


@short_repr
@dataclass(frozen=True, eq=False)
class LocalCollinearity:
    """Of the main part's predictors under each place's kernel weights.

    They are infinite where the predictors are exactly dependent, and NaN where a place has too few neighbours.
    """

    vif: Floats
    """(n, predictors)."""
    condition_number: Floats
    """Of √W X with its intercept, the columns uncentred and of unit length (Belsley's)."""


def vif(X: ArrayLike) -> Floats:
    """1 / (1 - R²) of each column's least-squares regression on the others. Infinite if they reproduce it.

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept.

    Returns
    -------
    ndarray, (p,)

    Examples
    --------
    >>> diagnostics.vif([[1, 1], [2, 3], [3, 2], [4, 4]]).round(2).tolist()
    [2.78, 2.78]
    """
    table = _checks.numbers(X, "X", table=True)
    _checks.require_variation(table, "X")
    design = Scaling.of(table).design(table)
    return _inflation((design @ design.T)[None])[0]


def model_vif(fit: GlobalFit) -> Floats:
    """The diagonal of the inverse of the slopes' correlation matrix, part by part: one for each slope of `coef`.

    Parameters
    ----------
    fit : GlobalFit
        The fitted model.

    Returns
    -------
    ndarray, (slopes,)

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> diagnostics.model_vif(gwcore.fit_global(X, y)).round(1).tolist()
    [1.0, 1.0]
    """
    problem, factors = fit._problem, []
    for first, stop in zip(problem.intercepts, [*problem.intercepts[1:], problem.terms], strict=True):
        covariance = fit.covariance[first + 1 : stop, first + 1 : stop]
        scale = np.sqrt(np.diag(covariance))
        usable = (scale > 0).all()
        factors.append(_inverse_diagonal(covariance / np.outer(scale, scale)) if usable else scale * np.nan)
    return np.concatenate(factors)


def local_collinearity(
    fit: Fit, *, executor: Executor | None = None, progress: Progress | None = None
) -> LocalCollinearity:
    """Variance inflation factors and the condition number under each place's kernel weights.

    Parameters
    ----------
    fit : Fit
        Neither mixed nor multiscale.
    executor, progress
        As in `gwcore.fit`.

    Returns
    -------
    LocalCollinearity

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> diagnostics.local_collinearity(gwcore.fit(X, y, coords)).vif.shape
    (80, 2)
    """
    require_one_kernel(fit, "Local collinearity", PenalisedFit, RobustFit)
    model = fit._model
    if isinstance(fit.bandwidth, Global):
        design = model.problem.X
        measures = np.repeat(_measures(model.problem, (design @ design.T)[None]), fit.n, axis=0)
    else:
        chunks = Layout(model).chunks([fit.bandwidth])
        with model.runner(executor, progress) as runner:
            measures = gather(chunks, runner.map(partial(_measure_chunk, bandwidth=fit.bandwidth), chunks)).T
    measures[fit.status == "too_few_neighbours"] = np.nan
    return LocalCollinearity(measures[:, 1:], measures[:, 0])


def _measure_chunk(model: Model, chunk: Chunk, bandwidth: Bandwidth) -> Floats:
    grams = [batch_windows(model.problem, tiles).gram() for tiles in chunk.batches(model, [bandwidth])]
    return _measures(model.problem, np.concatenate(grams, axis=-1).transpose(2, 0, 1)).T


def _measures(problem: Problem, grams: Floats) -> Floats:
    """From X'WX, (places, terms, terms): each place's condition number, and then its VIFs."""
    inflation = _inflation(grams)
    from_user = np.linalg.inv(problem.scalings[0].to_user)
    values = np.linalg.eigvalsh(_unit_diagonal(from_user.T @ grams @ from_user))
    with np.errstate(divide="ignore"):
        condition = np.sqrt(values[:, -1] / np.maximum(values[:, 0], 0.0))
    return np.column_stack([np.where(np.isinf(inflation).any(axis=1), np.inf, condition), inflation])


def _inflation(grams: Floats) -> Floats:
    scatter = grams[:, 1:, 1:] - grams[:, 1:, :1] * grams[:, :1, 1:] / grams[:, :1, :1]
    varies = np.einsum("bii->bi", scatter) * _EXACT > np.einsum("bii->bi", grams)[:, 1:]
    return _inverse_diagonal(_unit_diagonal(scatter * varies[:, :, None] * varies[:, None, :]))


def _unit_diagonal(matrices: Floats) -> Floats:
    scale = np.sqrt(np.maximum(np.einsum("bii->bi", matrices), 1e-150))
    return matrices / scale[:, :, None] / scale[:, None, :]


def _inverse_diagonal(correlations: Floats) -> Floats:
    """By eigenvalues, so that a dependence among some columns leaves the others their finite factors."""
    values, vectors = np.linalg.eigh(correlations)
    diagonal = (np.square(vectors) / np.maximum(values, 1e-16)[..., None, :]).sum(axis=-1)
    return np.where(diagonal > _EXACT, np.inf, diagonal)
