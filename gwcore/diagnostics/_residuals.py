"""Whether the residuals are as large, and as even, as the model says."""

import numpy as np
from numpy.typing import ArrayLike

from gwcore._errors import require_choice
from gwcore._frames import rows_in_one_order
from gwcore._numerics.arrays import Floats
from gwcore._results import Fit, GlobalFit
from gwcore._spec import ModelSpec
from gwcore.diagnostics._fits import AnyFit, pearson_residuals, require_family, working_weights
from gwcore.diagnostics._result import HypothesisTest, ratio

_PERFECT = 1e-20
"""Residuals with less than this share of the response's variance are rounding errors."""


@rows_in_one_order
def breusch_pagan(X: ArrayLike, y: ArrayLike, *, studentised: bool = True) -> HypothesisTest:
    """Regresses the squared least-squares residuals, over their mean, on X.

    The classical statistic is half the explained sum of squares, and needs normal errors. Koenker's studentised one is
    n R².

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept.
    y : array_like, (n,)
        The response.
    studentised : bool
        Koenker's statistic, or else the classical one.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> diagnostics.breusch_pagan(X, y).df
    (2,)
    """
    problem = ModelSpec().problem(X, y)
    basis = np.linalg.qr(problem.X.T)[0]
    centred = problem.y - problem.y.mean()
    squares = np.square(centred - basis @ (centred @ basis))
    statistic = np.nan
    if squares.mean() > _PERFECT * centred.var():
        explained, total = _sums_of_squares(basis, squares / squares.mean())
        statistic = ratio(len(squares) * explained, total) if studentised else explained / 2
    return HypothesisTest(statistic, "chi-square", (problem.terms - 1,))


def glejser(fit: AnyFit) -> HypothesisTest:
    """The F test of the least-squares regression of |y - fitted| on X.

    Parameters
    ----------
    fit : Fit or GlobalFit
        The fitted model.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> x = np.arange(40)
    >>> diagnostics.glejser(gwcore.fit_global(x, x * (-1) ** x)).rejects()
    True
    """
    basis = np.linalg.qr(fit._problem.X.T)[0]
    slopes = basis.shape[1] - 1
    left = fit.n - slopes - 1
    explained, total = _sums_of_squares(basis, np.abs(fit.residuals))
    if fit.rss <= _PERFECT * fit.n * fit._problem.y.var():
        total = np.nan
    return HypothesisTest(ratio(explained * left, (total - explained) * slopes), "F", (slopes, left))


def _sums_of_squares(basis: Floats, values: Floats) -> tuple[float, float]:
    """Explained and total."""
    centred = values - values.mean()
    return float(np.square(centred @ basis).sum()), float(centred @ centred)


def overdispersion(fit: AnyFit, statistic: str = "pearson") -> HypothesisTest:
    """Pearson's X², or the "deviance", against chi-square on n - tr S. The estimate is their ratio.

    Parameters
    ----------
    fit : Fit or GlobalFit
        Of counts, or of successes out of trials.
    statistic : {"pearson", "deviance"}
        What is compared with its degrees of freedom.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 1))
    >>> y = rng.poisson(np.exp(1.5 + 0.5 * X[:, 0])) * (rng.random(200) > 0.3)
    >>> diagnostics.overdispersion(gwcore.fit_global(X, y, family="poisson")).rejects()
    True
    """
    require_choice("statistic", statistic, ("pearson", "deviance"))
    if fit._problem.trials is None:
        require_family(fit, "A test of overdispersion", lambda family: family.takes_exposure)
    value = fit.deviance if statistic == "deviance" else float(np.square(pearson_residuals(fit)).sum())
    df = round(fit.n - fit.trace_s, 9)
    return HypothesisTest(value, "chi-square", (df,), estimate=ratio(value, df), expected=1.0)


@np.errstate(all="ignore")
def cooks_distance(fit: AnyFit) -> Floats:
    """r² S_ii / (tr S (1 - S_ii)²), with r the Pearson residual. NaN where there is no fit, or S_ii reaches 1.

    Parameters
    ----------
    fit : Fit or GlobalFit
        The fitted model.

    Returns
    -------
    ndarray, (n,)

    Examples
    --------
    >>> int(diagnostics.cooks_distance(gwcore.fit_global([0, 1, 2, 3, 4], [0, 1, 2, 3, 20])).argmax())
    4
    """
    leverage = np.where(fit.influence < 1 - 1e-9, fit.influence, np.nan)
    # A residual from a fit without its own row is already r / (1 - S_ii).
    left_out = isinstance(fit, Fit) and fit._options.leave_out
    deleted = pearson_residuals(fit) / (1.0 if left_out else 1 - leverage)
    scale = 1.0 if fit._problem.trials is None else fit.sigma2
    return np.square(deleted) * leverage / np.nansum(fit.influence) / scale


@np.errstate(all="ignore")
def uneven_spread(fit: AnyFit) -> HypothesisTest:
    """Koenker's n R², of a fit's own squared Pearson residuals on X. It suits a local fit too.

    The estimate is the residuals' root mean square in the third of the rows where that regression expects most, over
    that in the third where it expects least.

    Parameters
    ----------
    fit : Fit or GlobalFit
        The fitted model.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> x = np.arange(40)
    >>> diagnostics.uneven_spread(gwcore.fit_global(x, x * (-1) ** x)).rejects()
    True
    """
    basis, squares = np.linalg.qr(fit._problem.X.T)[0], np.square(pearson_residuals(fit))
    df = (basis.shape[1] - 1,)
    if not fit.rss > _PERFECT * fit.n * fit._problem.y.var():
        return HypothesisTest(np.nan, "chi-square", df)
    explained, total = _sums_of_squares(basis, squares)
    least, _, most = np.array_split(squares[np.argsort(basis @ (squares @ basis))], 3)
    spread = ratio(most.mean(), least.mean()) ** 0.5
    return HypothesisTest(ratio(fit.n * explained, total), "chi-square", df, estimate=spread, expected=1.0)


@np.errstate(all="ignore")
def dfbetas(fit: GlobalFit) -> Floats:
    """How far each row moves each coefficient: (β - β without the row) / its standard error.

    It is exact for least squares, and one Newton step for the other families. The error is scaled by the Pearson
    residuals of the other rows; but never downwards, where the family fixes the variance.

    Parameters
    ----------
    fit : GlobalFit
        The fitted model. A zero part is held as it is, and has no columns.

    Returns
    -------
    ndarray, (n, 1 + p)
        NaN if there is no fit, and for a row that alone decides a coefficient.

    Examples
    --------
    >>> int(diagnostics.dfbetas(gwcore.fit_global([0, 1, 2, 3, 4], [0, 1.1, 2, 3, 20]))[:, 1].argmax())
    4
    """
    problem, terms = fit._problem, len(fit._problem.X)
    if not fit.complete or fit.rss <= _PERFECT * fit.n * problem.y.var():
        return np.full((fit.n, terms), np.nan)
    weighted, residuals = problem.X * np.sqrt(working_weights(fit)), pearson_residuals(fit)
    solver = np.linalg.pinv(weighted)
    rest = 1 - np.vecdot(solver, weighted.T)
    deleted = residuals / np.where(rest > 1e-9, rest, np.nan)
    scale = (residuals @ residuals - residuals * deleted) / (fit.n - terms - 1)
    scale = np.maximum(scale, 1e-12 * np.square(residuals).mean() if problem.family.estimates_scale else 1.0)
    pulls = solver @ problem.to_user[:terms, :terms].T
    return pulls / np.linalg.norm(pulls, axis=0) * (deleted / np.sqrt(scale))[:, None]
