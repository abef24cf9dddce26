"""The linear maps from the response to the local coefficients and the fitted values, a tile at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gwcore._estimation.local import with_prior
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.linalg import Cholesky, unpack
from gwcore._results import Fit


@dataclass(frozen=True, eq=False)
class HatRows:
    """Some locations' rows. They are zero outside `columns`, and NaN where there is no fit."""

    targets: Integers
    columns: Integers
    S: Floats
    """(targets, columns): x_i'C_i."""
    C: Floats
    """(targets, terms, columns): (X'WAX)⁻¹X'WA, in the user's units."""


def hat_rows(fit: Fit) -> Iterator[HatRows]:
    """For a family with one linear predictor. Beyond the Gaussian, the maps apply to the working response."""
    model, problem = fit._model, fit._problem
    parameters = np.linalg.solve(problem.to_user, fit.coef.T).astype(float)
    extra = np.ones(fit.n) if fit.theta is None else 1 / fit.theta
    for tile in model.space.tiles(model.kernel, [fit.bandwidth]):
        data = problem.observations(tile.columns)
        with np.errstate(all="ignore"):
            there = extra[tile.targets, None] if data.trials is None else data.trials
            working = problem.family.working_weights(data.linear(parameters[:, tile.targets]), there)
            working = np.nan_to_num(working) * tile.weights(leave_out=fit._options.leave_out)
            inverse = Cholesky.of(with_prior(problem, unpack(data.products @ working.T))).inverse()
        inverse = np.where(np.isnan(parameters[0, tile.targets]), np.nan, inverse).transpose(2, 0, 1)
        S = np.einsum("ib,bij->bj", problem.X[:, tile.targets], inverse) @ data.X * working
        yield HatRows(tile.targets, tile.columns, S, problem.to_user @ inverse @ data.X * working[:, None])
