"""Spatial lag and error models, by maximum likelihood (Anselin 1988, chapter 6).

With A = I - ρW, the lag model is Ay = Xβ + ε and the error model is A(y - Xβ) = ε. Given ρ both are least squares, so
only ρ is searched for. G stands for WA⁻¹.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gwcore._errors import InputError, require_choice
from gwcore._estimation.criteria import information_criterion
from gwcore._frames import rows_in_one_order
from gwcore._numerics.arrays import Floats
from gwcore._numerics.display import short_repr
from gwcore._numerics.parallel import Progress, one_blas_thread
from gwcore._results import wald_fields
from gwcore._spec import ModelSpec

if TYPE_CHECKING:
    from gwcore.diagnostics import SpatialWeights

_LIMIT = 1 - 1e-6
_USUAL_STEPS = 16
_IMAGINARY = 1e-20
_EXACT = 1e-20


@short_repr
@dataclass(frozen=True, eq=False)
class SpatialEffects:
    """LeSage and Pace's averages, one a predictor, with errors by the delta method.

    If x rises by 1 everywhere, y rises by `total`: `direct` through a place's own x, `indirect` through the others'.
    """

    direct: Floats
    indirect: Floats
    total: Floats
    direct_se: Floats
    indirect_se: Floats
    total_se: Floats


@short_repr
@dataclass(frozen=True, eq=False, kw_only=True)
class SpatialFit:
    """`coef`, `se`, `statistic` and `p_values` have one entry a term, the intercept first. The tests are z tests."""

    model: str
    n: int
    term_names: tuple[str, ...]
    """As in `Fit`."""
    coef: Floats
    se: Floats
    statistic: Floats
    p_values: Floats
    rho: float
    """ρ of the lag model, or λ of the error model."""
    rho_se: float
    rho_p_value: float
    at_limit: bool
    """Whether `rho` ran to -1 or 1, where its test does not hold."""
    sigma2: float
    """ε'ε / n."""
    log_likelihood: float
    parameters: float
    """The coefficients, `rho` and `sigma2`."""
    aic: float
    aicc: float
    bic: float
    residuals: Floats
    """ε, which the model takes to be independent."""
    left_out_residuals: Floats
    """y less its expectation given all other rows, with β fitted without the row and `rho` kept."""
    effects: SpatialEffects | None
    """Of the lag model."""


@rows_in_one_order
def fit_spatial(
    X: ArrayLike, y: ArrayLike, weights: "SpatialWeights", model: str = "lag", *, progress: Progress | None = None
) -> SpatialFit:
    """Fits y = ρWy + Xβ + ε (lag), or y = Xβ + u with u = λWu + ε (error), for normal ε and ρ or λ between -1 and 1.

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept.
    y : array_like, (n,)
        The response.
    weights : diagnostics.SpatialWeights
        W. An island's row is zero. Inverse-distance weights join every pair, so their time grows as n³.
    model : {"lag", "error"}
        Whether neighbours' responses or their errors act on each other.
    progress : callable, optional
        As in `gwcore.fit`.

    Returns
    -------
    SpatialFit

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, x = rng.random((80, 2)), rng.normal(size=80)
    >>> y = 2 * x + np.sin(6 * coords[:, 0]) + rng.normal(0, 0.3, 80)
    >>> found = gwcore.fit_spatial(x, y, diagnostics.SpatialWeights.neighbours(coords), model="error")
    >>> round(found.rho, 1), round(float(found.coef[1]), 1)
    (0.8, 2.0)
    """
    require_choice("model", model, ("lag", "error"))
    problem = ModelSpec().problem(X, y, None)
    if not hasattr(weights, "_matrix") or len(weights) != len(problem):
        message = f"Give a diagnostics.SpatialWeights for the {len(problem)} rows of the data."
        raise InputError(message, "shape", argument="weights")
    with one_blas_thread:
        W = weights._matrix()
        lagging = _SparseLagging(W) if sparse.issparse(W) else _DenseLagging(W)
        likelihood = _Likelihood(problem.X.T, problem.y, lagging, model)
        return _described(likelihood, likelihood.best_rho(progress), problem.to_user, problem.term_names)


class _SparseLagging:
    """The traces are derivatives of log-determinants, so that A⁻¹, which is dense, is never formed."""

    def __init__(self, W: Any) -> None:
        self.W, self.identity = W.tocsc(), sparse.eye_array(W.shape[0], format="csc")

    def log_determinant(self, rho: float) -> float:
        return float(np.log(np.abs(_factors(self.identity - rho * self.W).U.diagonal())).sum())

    def solver(self, rho: float) -> Callable[[Floats], Floats]:
        return _factors(self.identity - rho * self.W).solve

    def traces(self, rho: float) -> tuple[float, float, float]:
        """Of G, GG and G'G."""
        A, W, step = self.identity - rho * self.W, self.W, 1e-4 * (1 - abs(rho))
        below, above = (_trace_of_quotient(A - shift * W, W) for shift in (-step, step))
        return (below + above) / 2, (above - below) / (2 * step), _trace_of_quotient(A.T @ A, W.T @ W)


def _factors(matrix: Any) -> Any:
    from scipy.sparse.linalg import splu

    # A is diagonally dominant and A'A is positive definite, so neither needs pivoting.
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})


def _trace_of_quotient(matrix: Any, other: Any) -> float:
    """tr(matrix⁻¹ other), the slope of ln|matrix + t other| at 0. An imaginary step gives it without rounding error."""
    pivots = _factors(matrix + 1j * _IMAGINARY * other).U.diagonal()
    return float((pivots.imag / pivots.real).sum() / _IMAGINARY)


class _DenseLagging:
    """For symmetric weights whose rows were then scaled. √(w_ij w_ji) is symmetric and has the same eigenvalues."""

    def __init__(self, W: Floats) -> None:
        self.W, self._spectrum = W, np.linalg.eigvalsh(np.sqrt(W * W.T))

    def log_determinant(self, rho: float) -> float:
        return float(np.log1p(-rho * self._spectrum).sum())

    def solver(self, rho: float) -> Callable[[Floats], Floats]:
        return partial(np.linalg.solve, np.eye(len(self.W)) - rho * self.W)

    def traces(self, rho: float) -> tuple[float, float, float]:
        G = self.solver(rho)(self.W)
        return float(np.trace(G)), float(np.einsum("ij,ji->", G, G)), float(np.vdot(G, G))


class _Likelihood:
    """Concentrated: β and σ² take their best values for each ρ."""

    def __init__(self, X: Floats, y: Floats, lagging: _SparseLagging | _DenseLagging, model: str) -> None:
        self.X, self.y, self.lagging, self.model = X, y, lagging, model
        self._lagged_X, self._lagged_y = lagging.W @ X, lagging.W @ y

    def design(self, rho: float) -> Floats:
        return self.X - rho * self._lagged_X if self.model == "error" else self.X

    def least_squares(self, rho: float) -> tuple[Floats, Floats]:
        """β and ε."""
        design, response = self.design(rho), self.y - rho * self._lagged_y
        coef: Floats = np.linalg.lstsq(design, response)[0].astype(float)
        return coef, response - design @ coef

    def __call__(self, rho: float) -> float:
        variance = np.mean(np.square(self.least_squares(rho)[1]))
        return float(self.lagging.log_determinant(rho) - len(self.y) / 2 * (np.log(2 * np.pi * variance) + 1))

    def best_rho(self, progress: Progress | None) -> float:
        from scipy.optimize import minimize_scalar

        if np.mean(np.square(self.least_squares(0.0)[1])) <= _EXACT * self.y.var():
            message = "X gives y exactly, so no error is left for neighbours to share. Remove what y was made from."
            raise InputError(message, "constant", argument="y")
        steps = 0

        def loss(rho: float) -> float:
            nonlocal steps
            steps += 1
            if progress:
                progress(min(steps, _USUAL_STEPS - 1), _USUAL_STEPS)
            return -self(rho)

        return float(minimize_scalar(loss, bounds=(-_LIMIT, _LIMIT), method="bounded", options={"xatol": 1e-8}).x)


def _described(likelihood: _Likelihood, rho: float, to_user: Floats, term_names: tuple[str, ...]) -> SpatialFit:
    lagging, design = likelihood.lagging, likelihood.design(rho)
    (n, terms), (coef, residuals) = design.shape, likelihood.least_squares(rho)
    sigma2, traces, is_lag = float(np.mean(np.square(residuals))), lagging.traces(rho), likelihood.model == "lag"
    solve = lagging.solver(rho)
    # The inverse information of β and ρ, by blocks. In the lag model a change of ρ moves the mean along GXβ.
    moved = lagging.W @ solve(design @ coef) if is_lag else np.zeros(n)
    basis, upper = np.linalg.qr(design)
    root = to_user @ np.linalg.inv(upper)
    beyond = np.square(moved - basis @ (basis.T @ moved)).sum() / sigma2
    rho_variance = 1 / (traces[1] + traces[2] - 2 * traces[0] ** 2 / n + beyond)
    along = np.append(-root @ (basis.T @ moved), 1.0)
    covariance = rho_variance * np.outer(along, along)
    covariance[:terms, :terms] += sigma2 * root @ root.T
    estimates = np.append(to_user @ coef, rho)
    tests = wald_fields(estimates, covariance, np.inf)
    log_likelihood, parameters = likelihood(rho), terms + 2.0
    criteria: dict[str, Any] = {
        name: float(information_criterion(name, log_likelihood, parameters, n)) for name in ("aic", "aicc", "bic")
    }
    return SpatialFit(
        model=likelihood.model,
        n=n,
        term_names=term_names,
        coef=estimates[:-1],
        **{name: values[:-1] for name, values in tests.items()},
        rho=rho,
        rho_se=float(tests["se"][-1]),
        rho_p_value=float(tests["p_values"][-1]),
        at_limit=abs(rho) > 1 - 1e-4,
        sigma2=sigma2,
        log_likelihood=log_likelihood,
        parameters=parameters,
        **criteria,
        residuals=residuals,
        left_out_residuals=_left_out(lagging.W, rho, basis, residuals),
        effects=_effects(estimates, covariance, traces, solve, lagging.W) if is_lag else None,
    )


def _left_out(W: Any, rho: float, basis: Floats, residuals: Floats) -> Floats:
    """(Py)_i / P_ii, with P = A'MA and M the projection off the design."""
    whole = 1 + rho**2 * (W * W).sum(axis=0)
    left = whole - np.square(basis - rho * (W.T @ basis)).sum(axis=1)
    return (residuals - rho * (W.T @ residuals)) / np.where(left > 1e-10 * whole, left, np.nan)


def _effects(
    estimates: Floats, covariance: Floats, traces: tuple[float, ...], solve: Callable[[Floats], Floats], W: Any
) -> SpatialEffects:
    """Each is β times a multiplier: the mean diagonal of A⁻¹, its mean row sum, or the difference."""
    slopes, rho, n = estimates[1:-1], estimates[-1], W.shape[0]
    row_sums = solve(np.ones(n))
    # Each multiplier, and its derivative in ρ.
    direct = np.array([1 + rho * traces[0] / n, (traces[0] + rho * traces[1]) / n])
    total = np.array([row_sums.mean(), solve(W @ row_sums).mean()])
    own, shared, of_rho = np.diag(covariance)[1:-1], covariance[1:-1, -1], covariance[-1, -1]
    found: dict[str, Floats] = {}
    for name, (multiplier, rise) in {"direct": direct, "indirect": total - direct, "total": total}.items():
        variance = multiplier**2 * own + 2 * multiplier * rise * slopes * shared + (rise * slopes) ** 2 * of_rho
        found |= {name: multiplier * slopes, f"{name}_se": np.sqrt(variance)}
    return SpatialEffects(**found)
