"""Leung, Mei and Zhang's F tests of a Gaussian model. Each matches two moments of a quadratic form to a chi-square."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gwcore._errors import InputError
from gwcore._estimation.local import with_prior
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.display import short_repr
from gwcore._numerics.linalg import Cholesky, unpack
from gwcore._results import Fit
from gwcore.diagnostics._fits import require_family, require_one_kernel
from gwcore.diagnostics._result import HypothesisTest, ratio

LEUNG_ROWS = 2000
"""tr R² needs whole n x n matrices, and time that grows as n³."""
_ROUNDING = 1e-8


@short_repr
@dataclass(frozen=True)
class LeungTests:
    f1: HypothesisTest
    f2: HypothesisTest
    """Both test the local model against the global one."""
    f3: tuple[HypothesisTest, ...]
    """Whether each coefficient varies, the intercept first."""


@dataclass(frozen=True)
class SumOfSquares:
    """A sum of squares y'My, with tr M and tr M²."""

    total: float
    trace: float
    trace_of_square: float

    @classmethod
    def of(cls, root: Floats, y: Floats) -> "SumOfSquares":
        """For M = root'root."""
        matrix = root.T @ root
        return cls(float(np.square(root @ y).sum()), float(np.trace(matrix)), float(np.vdot(matrix, matrix)))

    @property
    def df(self) -> float:
        return ratio(self.trace**2, self.trace_of_square)

    def over(self, other: "SumOfSquares", *, lower: bool = False) -> HypothesisTest:
        statistic = ratio(ratio(self.total, self.trace), ratio(other.total, other.trace))
        return HypothesisTest(statistic, "F", (self.df, other.df), "lower" if lower else "upper")


NO_SQUARES = SumOfSquares(np.nan, np.nan, np.nan)


def leung_tests(fit: Fit) -> LeungTests:
    """F1, F2 and F3, for at most `LEUNG_ROWS` rows. They take the bandwidth as given.

    Parameters
    ----------
    fit : Fit
        Gaussian, and neither mixed nor multiscale.

    Returns
    -------
    LeungTests

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> diagnostics.leung_tests(gwcore.fit(X, y, coords)).f3[1].rejects()
    True
    """
    local = residual_squares(fit)
    problem, left = fit._problem, fit.n - fit._problem.terms
    basis = np.linalg.qr(problem.X.T)[0]
    overall = SumOfSquares(float(np.square(problem.y - basis @ (problem.y @ basis)).sum()), left, left)
    saved = left - local.trace if left - local.trace > _ROUNDING else np.nan
    gain = SumOfSquares(overall.total - local.total, saved, left - 2 * local.trace + local.trace_of_square)
    f3 = tuple(_coefficient_squares(fit, term).over(local) for term in range(problem.terms))
    return LeungTests(local.over(overall, lower=True), gain.over(overall), f3)


def residual_squares(fit: Fit) -> SumOfSquares:
    """RSS with δ1 = tr R and δ2 = tr R², where R = (I - S)'(I - S)."""
    require_family(fit, "Leung's F", lambda family: family.quadratic)
    require_one_kernel(fit, "Leung's F")
    require_few_rows(fit.n)
    root = np.eye(fit.n)
    for rows in hat_rows(fit):
        root[np.ix_(rows.targets, rows.columns)] -= rows.S
    return SumOfSquares.of(root, fit._problem.y - fit._problem.y.mean())


def require_few_rows(n: int) -> None:
    if n > LEUNG_ROWS:
        message = f"Leung's tests are limited to {LEUNG_ROWS} rows, and there are {n}. Compare the models by AICc."
        raise InputError(message, argument="fit")


def _coefficient_squares(fit: Fit, term: int) -> SumOfSquares:
    """The sum of squares of one term's local estimates about their mean."""
    maps = np.zeros((fit.n, fit.n))
    for rows in hat_rows(fit):
        maps[np.ix_(rows.targets, rows.columns)] = rows.C[:, term]
    centred = maps - maps.mean(axis=0)
    if np.abs(centred).max() < _ROUNDING * np.abs(maps).max():
        return NO_SQUARES
    return SumOfSquares.of(centred, fit._problem.y - fit._problem.y.mean())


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
