"""One location's calculation, laid open."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._errors import InputError
from gwcore._estimation.local import Options, describe
from gwcore._estimation.problem import Problem
from gwcore._estimation.status import STATUS_NAMES
from gwcore._estimation.windows import Windows
from gwcore._frames import rows_in_one_order
from gwcore._numerics.arrays import Floats
from gwcore._numerics.display import short_repr
from gwcore._spatial.bandwidths import Bandwidth, Global, check_bandwidth
from gwcore._spatial.kernels import KERNEL_TABLE
from gwcore._spec import ModelSpec


def weights_around(
    coords: ArrayLike,
    index: int,
    *,
    bandwidth: Bandwidth,
    kernel: str = "bisquare",
    distance: str = "euclidean",
    leave_out: bool = False,
) -> tuple[Floats, Floats]:
    """Every row's distance from row `index`, and its weight in that location's fit.

    Parameters
    ----------
    coords : array_like, (n, 2)
        x or longitude first.
    index : int
        The location's row, counting from 0.
    bandwidth, kernel, distance, leave_out
        As in `gwcore.fit`.

    Returns
    -------
    distances, weights : ndarray, (n,)

    Examples
    --------
    >>> distances, weights = gwcore.weights_around([[0, 0], [1, 0], [2, 0]], 0, bandwidth=gwcore.Distance(2))
    >>> weights.tolist()
    [1.0, 0.5625, 0.0]
    """
    space = ModelSpec(kernel=kernel, distance=distance).space(coords)
    check_bandwidth(bandwidth, len(space))
    if not (isinstance(index, int | np.integer) and 0 <= index < len(space)):
        raise InputError(f"There is no row {index!r}. Give an index from 0 to {len(space) - 1}.", argument="index")
    (tile,) = space.tiles(KERNEL_TABLE[kernel], [bandwidth, Global()], space.places()[index : index + 1])
    distances, weights = np.empty(len(space)), np.zeros(len(space))
    distances[tile.columns] = np.sqrt(tile.squared[0])
    weights[tile.columns[: tile.widths[0]]] = tile.weights(leave_out=leave_out)[0]
    return distances, weights


@short_repr
@dataclass(frozen=True, eq=False)
class NewtonSteps:
    """One row for each iterate, the first being the start."""

    coef: Floats
    log_likelihood: Floats
    """Kernel-weighted, without a prior's share. A Gaussian's is taken at the weighted mean squared residual."""
    step_size: Floats
    """The share of the full Newton step that led here; NaN for the start."""
    change: Floats
    """The largest change in a coefficient; NaN for the start."""
    status: str


@rows_in_one_order
def newton_steps(
    X: ArrayLike,
    y: ArrayLike,
    coords: ArrayLike,
    index: int,
    *,
    bandwidth: Bandwidth,
    family: str = "gaussian",
    kernel: str = "bisquare",
    exposure: ArrayLike | None = None,
    trials: ArrayLike | None = None,
    X_zero: ArrayLike | None = None,
    distance: str = "euclidean",
    leave_out: bool = False,
    stabilise: bool = False,
    dispersion: str = "local",
) -> NewtonSteps:
    """The solver's path at row `index`, from the global estimate to the local one.

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept.
    y : array_like, (n,)
        The response.
    coords : array_like, (n, 2)
        x or longitude first.
    index : int
        The location's row, counting from 0.
    bandwidth, family, kernel, exposure, trials, X_zero, distance, leave_out, stabilise, dispersion
        As in `gwcore.fit`.

    Returns
    -------
    NewtonSteps

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> steps = gwcore.newton_steps(X, y, coords, 0, bandwidth=gwcore.Neighbours(30))
    >>> steps.status, len(steps.coef)
    ('ok', 2)
    """
    spec = ModelSpec(family, kernel, distance, stabilise, dispersion)
    problem = spec.problem(X, y, exposure, X_zero, trials)
    located = _checks.coordinates(coords, distance, len(problem))
    _, weights = weights_around(
        located, index, bandwidth=bandwidth, kernel=kernel, distance=distance, leave_out=leave_out
    )
    windows, path = Windows.dense(weights[None], problem.observations()), []
    controls = replace(problem.controls(), observe=lambda point, share: path.append((point[:, 0], float(share[0]))))
    solution = problem.solve(windows, problem.starts(), controls)
    if solution.fitted[0] or not path:
        path.append((solution.parameters[:, 0], 1.0))
    coef = np.array([problem.to_user @ point[: problem.terms] for point, _ in path])
    return NewtonSteps(
        coef=coef,
        log_likelihood=np.array([_weighted_log_likelihood(problem, weights, point) for point, _ in path]),
        step_size=np.array([np.nan, *(share for _, share in path[1:])]),
        change=np.append(np.nan, np.abs(np.diff(coef, axis=0)).max(axis=1)),
        status=str(STATUS_NAMES[describe(problem, windows, solution, np.array([index]), Options()).status[0]]),
    )


@np.errstate(all="ignore")
def _weighted_log_likelihood(problem: Problem, weights: Floats, parameters: Floats) -> float:
    rows = np.flatnonzero(weights)
    eta, extra = problem.predictors(np.repeat(parameters[:, None], len(rows), axis=1), rows)
    loss = weights[rows] @ problem.family.loss(problem.y[rows], eta, extra)
    return float(problem.family.total_log_likelihood(loss, weights.sum()))
