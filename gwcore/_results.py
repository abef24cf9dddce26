"""What a fit returns."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri, expit, ndtr, stdtr

from gwcore import _checks
from gwcore._errors import InputError
from gwcore._estimation.batches import Layout
from gwcore._estimation.criteria import information_criterion
from gwcore._estimation.local import Estimates, Options, estimate_places
from gwcore._estimation.problem import Model, Problem, null_model
from gwcore._estimation.status import CAUTION_NAMES, STATUS_NAMES
from gwcore._frames import by_name, columns_of, rows_in_one_order
from gwcore._numerics.arrays import Floats, Integers, Strings
from gwcore._numerics.display import short_repr
from gwcore._numerics.parallel import Runner
from gwcore._search.result import Search
from gwcore._spatial.bandwidths import Bandwidth
from gwcore._spec import predictor_tables


@short_repr
@dataclass(frozen=True, eq=False, kw_only=True)
class Prediction:
    """At new places, one row each. NaN where the status says that there is no fit."""

    mean: Floats
    """For the binomial family, the chance of success in one trial."""
    linear: Floats
    """The main linear predictor, with the logarithm of the exposure."""
    coef: Floats
    covariance: Floats
    status: Strings
    caution: Strings
    theta: Floats | None
    zero_probability: Floats | None


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class _Result:
    family: str
    n: int
    coef: Floats
    se: Floats
    statistic: Floats
    """coef / se: t where `sigma2` is estimated, and otherwise z."""
    p_values: Floats
    covariance: Floats
    residual_df: float
    """n - tr S for t tests; infinite for z tests."""
    fitted: Floats
    """In the units of y: with trials, the expected successes."""
    residuals: Floats
    influence: Floats
    zero_probability: Floats | None
    complete: bool
    """Whether every location has a fit. If not, the statistics of the whole model are NaN."""
    sigma2: float
    """RSS / (n - tr S) for the Gaussian family. With trials, Pearson's X² / (n - tr S) if that test finds
    overdispersion at the 5% level; the tests are then t tests. Otherwise 1."""
    trace_s: float
    trace_sts: float
    """tr S'S. Beyond the Gaussian family, Σ S_ij² a_i / a_j with location i's own working weights a."""
    parameters: float
    """The k of the information criteria: tr S and what the dispersion costs."""
    log_likelihood: float
    deviance: float
    rss: float
    null_log_likelihood: float
    """Of the global model with intercepts only."""
    null_deviance: float
    explained: float
    """1 - deviance / null deviance, which for the Gaussian family is R²."""
    aic: float
    aicc: float
    bic: float
    _problem: Problem
    _eta: Floats
    _extra: Floats
    """With `_eta`, each row's fitted distribution, as the family describes it."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __repr__(self) -> str:
        figures = f"n={self.n}, trace_s={self.trace_s:.6g}, aicc={self.aicc:.6g}"
        terms = "" if self._problem.names.X is None else f", terms={list(self.term_names)}"
        shape = f"family={self.family!r}{terms}{self._scales_shown()}"
        return f"{type(self).__name__}({shape}, {figures}, complete={self.complete})"

    def _scales_shown(self) -> str:
        return ""

    @property
    def term_names(self) -> tuple[str, ...]:
        """For the columns of `coef`: "intercept", a frame's columns or else "x1", "x2", ..., then "zero_..."."""
        return self._problem.term_names

    @property
    def aicc_gwr4(self) -> float:
        """GWR4's and mgwr's AICc: for other families than the Gaussian, the deviance stands in for -2 ll."""
        if self._problem.family.estimates_scale:
            return self.aicc
        return float(information_criterion("aicc", -self.deviance / 2, self.parameters, self.n))

    @property
    def aic_spgwr(self) -> float:
        """spgwr's and GWmodel's Gaussian AIC, n ln(RSS/n) + n ln 2π + n + tr S. NaN for other families."""
        return -2 * self.log_likelihood + self.trace_s if self._problem.family.estimates_scale else np.nan

    def _by_name(self, X: ArrayLike, X_zero: ArrayLike | None) -> tuple[ArrayLike, ArrayLike | None]:
        """One frame may hold the columns of both parts."""
        names = self._problem.names
        if X_zero is None and names.X_zero is not None and columns_of(X):
            X_zero = X
        return by_name(X, names.X, "X"), by_name(X_zero, names.X_zero, "X_zero")

    def _predict_with(
        self, local: dict[str, Any], X: ArrayLike, exposure: ArrayLike | None, X_zero: ArrayLike | None
    ) -> Prediction:
        """From `local_fields` at the new places."""
        problem, coef = self._problem, local["coef"]
        if exposure is None and problem.offset is not None:
            raise InputError("The model has an exposure, so give one for each new place.", argument="exposure")
        tables = predictor_tables(problem.family, *self._by_name(X, X_zero), len(coef))
        predictors = []
        for (argument, table), scaling, first in zip(tables.items(), problem.scalings, problem.intercepts, strict=True):
            _checks.require_columns(table, argument, len(scaling.scale))
            predictors.append(coef[:, first] + np.vecdot(coef[:, first + 1 : first + 1 + table.shape[1]], table))
        offset = _checks.log_exposure(exposure, problem.family, len(coef))
        linear = predictors[0] if offset is None else predictors[0] + offset
        with np.errstate(over="ignore", invalid="ignore"):
            mean = problem.family.mean(linear, predictors[-1] if problem.family.has_zero_part else 1.0)
        return Prediction(
            mean=mean,
            linear=linear,
            zero_probability=expit(predictors[1]) if problem.family.has_zero_part else None,
            **{name: local[name] for name in ("coef", "covariance", "status", "caution", "theta")},
        )


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class GlobalFit(_Result):
    """One model for all rows: `coef`, `se`, `statistic` and `p_values` have one entry a term, the intercept first."""

    status: str
    caution: str
    culprit: int
    theta: float | None

    @rows_in_one_order
    def predict(self, X: ArrayLike, exposure: ArrayLike | None = None, X_zero: ArrayLike | None = None) -> Floats:
        """The means at new rows."""
        count = len(_checks.numbers(self._by_name(X, X_zero)[0], "X", table=True))
        local = {name: getattr(self, name) for name in ("covariance", "status", "caution", "theta")}
        return self._predict_with(local | {"coef": np.tile(self.coef, (count, 1))}, X, exposure, X_zero).mean


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Fit(_Result):
    """A geographically weighted fit. `coef`, `se`, `statistic` and `p_values` are (n, terms), the intercept first.

    Where `status` is neither "ok" nor "stabilised", every number of that location is NaN.
    """

    status: Strings
    caution: Strings
    """Empty, or why a location's estimates are fragile."""
    culprit: Integers
    """The column of `coef` to blame for a failure or caution, or -1. An intercept points to the response itself."""
    theta: Floats | None
    """Of a negative binomial; infinite where it is Poisson."""
    bandwidth: Bandwidth
    radius: Floats
    """Each location's bandwidth as a distance."""
    local_fit: Floats
    """Local R², or the local share of deviance explained."""
    term_parameters: Floats
    """Effective parameters for each column of `coef`."""
    search: Search | None
    global_terms: tuple[int, ...] = ()
    """The columns of `coef` that were held constant over space."""
    _model: Model
    _options: Options = field(default_factory=Options)

    def _scales_shown(self) -> str:
        held = [term if self._problem.names.X is None else self.term_names[term] for term in self.global_terms]
        return f", bandwidth={self.bandwidth!r}" + (f", global_terms={held}" if held else "")

    def predict(
        self, X: ArrayLike, coords: ArrayLike, exposure: ArrayLike | None = None, X_zero: ArrayLike | None = None
    ) -> Floats:
        """The means at new places, each from a local fit of its own."""
        return self.predict_details(X, coords, exposure, X_zero).mean

    @rows_in_one_order
    def predict_details(
        self, X: ArrayLike, coords: ArrayLike, exposure: ArrayLike | None = None, X_zero: ArrayLike | None = None
    ) -> Prediction:
        """The means at new places, with the local coefficients, covariance and status behind them."""
        return self._predict_with(self._local_at(self._checked(coords)), X, exposure, X_zero)

    def _checked(self, coords: ArrayLike) -> Floats:
        names = self._problem.names.coords
        # Coordinates go by many names, so only the model's own are matched.
        if names and set(names) <= set(columns_of(coords) or ()):
            coords = by_name(coords, names, "coords")
        return _checks.coordinates(coords, "great-circle" if self._model.space.spherical else "euclidean")

    def _local_at(self, coords: Floats) -> dict[str, Any]:
        """`local_fields` at new places."""
        with Runner(self._model) as runner:
            estimates = self._estimate_at(self._layout_at(coords), replace(self._options, leave_out=False), runner)
        return local_fields(self._problem, estimates.take(np.arange(len(coords))), self.sigma2)

    def _estimate_at(self, layout: Layout, options: Options, runner: Runner) -> Estimates:
        return estimate_places(layout, self.bandwidth, options, runner)

    def _layout_at(self, coords: Floats) -> Layout:
        # An empty request borrows one row, to get arrays of the right shapes.
        space = self._model.space
        return Layout(self._model, space.places(coords) if len(coords) else space.places()[:1])


def local_fields(problem: Problem, estimates: Estimates, sigma2: float) -> dict[str, Any]:
    """The estimates in the user's units, one row a place."""
    to_user = problem.to_user
    covariance = np.tensordot(to_user * sigma2, estimates.covariance, axes=1)
    return {
        "coef": estimates.parameters[: problem.terms].T @ to_user.T,
        "covariance": np.ascontiguousarray((to_user @ covariance).transpose(2, 0, 1)),
        "status": STATUS_NAMES[estimates.status],
        "caution": CAUTION_NAMES[estimates.caution],
        "culprit": estimates.culprit,
        "theta": problem.family.theta(estimates.parameters),
    }


def wald_fields(coef: Floats, covariance: Floats, residual_df: float) -> dict[str, Any]:
    with np.errstate(invalid="ignore", divide="ignore"):
        se = np.sqrt(np.einsum("...ii->...i", covariance))
        statistic = coef / se
    tail = ndtr(-np.abs(statistic)) if np.isinf(residual_df) else stdtr(residual_df, -np.abs(statistic))
    return {"se": se, "statistic": statistic, "p_values": 2 * tail}


def fit_fields(problem: Problem, estimates: Estimates, influence: Floats, trace_sts: float) -> dict[str, Any]:
    """What every local fit derives from the estimates at its own rows."""
    whole = model_fields(problem, *problem.predictors(estimates.parameters), influence, trace_sts)
    local = local_fields(problem, estimates, whole["sigma2"])
    return whole | local | wald_fields(local["coef"], local["covariance"], whole["residual_df"])


@np.errstate(invalid="ignore", divide="ignore", over="ignore")
def model_fields(problem: Problem, eta: Floats, extra: Floats, influence: Floats, trace_sts: float) -> dict[str, Any]:
    """All that follows from each row's fitted distribution and its S_ii, which are NaN where there is no fit.

    Then the variance comes from the rows that have one, so that the other places keep their tests.
    """
    family, y, n = problem.family, problem.y, len(problem)
    fitted = family.mean(eta, extra)
    residuals, trace = y - fitted, float(influence.sum())
    sigma2, residual_df = 1.0, np.inf
    if family.estimates_scale:
        residual_df = float(np.nansum(1 - influence))
        squares = max(np.nansum(np.square(residuals)), problem.least_loss)
        sigma2 = float(squares / residual_df) if residual_df > 1e-6 else np.nan
        extra = np.full(n, sigma2)
    elif problem.trials is not None:
        pearson, left = np.nansum(np.square(residuals) / family.variance(eta, extra)), np.nansum(1 - influence)
        if left > 1e-6 and pearson > chdtri(left, 0.05):
            sigma2, residual_df = float(pearson / left), float(left)
    log_likelihood = float(
        family.total_log_likelihood(np.maximum(family.loss(y, eta, extra).sum(), problem.least_loss), n)
    )
    parameters = trace + float(family.dispersion_cost(np.array(trace), problem.terms))
    null_eta, null_extra = null_model(problem)
    deviance = float(family.deviance(y, eta, extra).sum())
    null_deviance = float(family.deviance(y, null_eta, extra if family.ancillary else null_extra).sum())
    return {
        "family": family.name,
        "n": n,
        "residual_df": residual_df,
        "fitted": fitted,
        "residuals": residuals,
        "influence": influence,
        "zero_probability": expit(extra) if family.has_zero_part else None,
        "complete": not np.isnan(trace),
        "sigma2": sigma2,
        "trace_s": trace,
        "trace_sts": trace_sts,
        "parameters": parameters,
        "log_likelihood": log_likelihood,
        "deviance": deviance,
        "rss": float(np.square(residuals).sum()),
        "null_log_likelihood": float(family.total_log_likelihood(family.loss(y, null_eta, null_extra).sum(), n)),
        "null_deviance": null_deviance,
        "explained": 1 - deviance / null_deviance if null_deviance > 0 else np.nan,
        **criteria_fields(problem, eta, extra, parameters),
        "_problem": problem,
        "_eta": eta,
        "_extra": extra,
    }


def criteria_fields(problem: Problem, eta: Floats, extra: Floats, parameters: float) -> dict[str, float]:
    weighed = problem.log_likelihood(problem.family.loss(problem.y, eta, extra).sum())
    return {
        name: float(information_criterion(name, weighed, parameters, len(problem))) for name in ("aic", "aicc", "bic")
    }
