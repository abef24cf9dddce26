"""The global and the geographically weighted fit."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gwcore._estimation.batches import Layout
from gwcore._estimation.local import Options, estimate_global, estimate_places
from gwcore._estimation.local_r2 import local_fit
from gwcore._estimation.problem import Problem
from gwcore._fragile import warns_if_fragile
from gwcore._frames import rows_in_one_order
from gwcore._mixed.fit import fit_mixed
from gwcore._mixed.model import MixedModel, checked_terms, with_global_terms
from gwcore._numerics.parallel import Progress, Runner, one_blas_thread
from gwcore._remedies.choice import checked_remedy
from gwcore._remedies.fit import fit_remedy
from gwcore._results import Fit, GlobalFit, fit_fields, local_fields, model_fields, wald_fields
from gwcore._search.bandwidth import require_common_bandwidth, search_model, search_time
from gwcore._search.result import Search
from gwcore._spatial.bandwidths import Bandwidth, Global, check_bandwidth, measured
from gwcore._spec import ModelSpec
from gwcore._time.request import TimeRequest, ordinary_criterion
from gwcore._time.result import SpaceTimeFit


@warns_if_fragile
@rows_in_one_order
def fit(
    X: ArrayLike,
    y: ArrayLike,
    coords: ArrayLike,
    *,
    family: str = "gaussian",
    kernel: str = "bisquare",
    bandwidth: Bandwidth | None = None,
    exposure: ArrayLike | None = None,
    trials: ArrayLike | None = None,
    X_zero: ArrayLike | None = None,
    distance: str = "euclidean",
    leave_out: bool = False,
    standard_errors: str = "sandwich",
    stabilise: bool = False,
    dispersion: str = "local",
    global_terms: Iterable[int | str] = (),
    kind: str = "neighbours",
    criterion: str | None = None,
    times: ArrayLike | None = None,
    time_bandwidth: float | None = None,
    tau: float | str | None = None,
    past_only: bool = False,
    penalty: str | None = None,
    strength: float | None = None,
    robust: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Fits a geographically weighted regression: at each row's location, the kernel-weighted maximum likelihood.

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept. A frame's column names are kept, in `Fit.term_names`.
    y : array_like, (n,)
        The response.
    coords : array_like, (n, 2)
        x or longitude first.
    family : {"gaussian", "poisson", "binomial", "negbin", "zip"}
        The response's distribution.
    kernel : {"bisquare", "gaussian", "tricube", "exponential", "boxcar"}
        How weight falls with distance.
    bandwidth : Bandwidth, optional
        How far each location looks. With none, it is searched for.
    exposure : array_like, (n,), optional
        For counts. Its logarithm is the offset.
    trials : array_like, (n,), optional
        For the binomial family, when `y` counts the successes. Overdispersion is allowed for: see `Fit.sigma2`.
    X_zero : array_like, (n, r), optional
        The predictors of the zero part of "zip"; by default `X`.
    distance : {"euclidean", "great-circle"}
        The great circle takes degrees and gives kilometres.
    leave_out : bool
        Gives each location's own row no weight.
    standard_errors : {"sandwich", "information"}
        With H = X'WAX, the covariance is H⁻¹(X'W²AX)H⁻¹, or H⁻¹.
    stabilise : bool
        Puts a weak normal prior on the standardised coefficients.
    dispersion : {"local", "shared"}
        Whether a negative binomial's θ is each location's own, or the global model's.
    global_terms : iterable of int or str
        The terms that get one estimate for all places: a frame's column names, or positions among the coefficients,
        0 being the intercept.
    kind : {"neighbours", "distance", "fraction", "per-location"}
        The kind of bandwidth to search for.
    criterion : {"aicc", "aic", "bic", "cv", "place-cv"}, optional
        What the search minimises: "aicc", unless places have several `times`. Then it is "place-cv", which predicts
        each row without any row of its place.
    times : array_like, (n,), optional
        Each row's time, as a number. Rows at one point are then one place, which `Neighbours` counts once, and the
        result is a `SpaceTimeFit`.
    time_bandwidth : float, optional
        The spatial weight is multiplied by the same kernel of |Δt| / time_bandwidth. Infinity pools the periods. With
        none, it is searched for.
    tau : float or "search", optional
        Instead, one kernel of the distance √(s² + τΔt²), in which `Neighbours` counts rows.
    past_only : bool
        Gives later rows no weight.
    penalty : {"ridge", "lasso"}, optional
        Shrinks the standardised slopes of a Gaussian, Poisson or binomial model, and gives a `PenalisedFit`.
    strength : float, optional
        The penalty's λ. With none, it is chosen by leave-one-out error.
    robust : {"huber", "lad"}, optional
        Discounts outliers of a Gaussian model, and gives a `RobustFit`. With this or a penalty, the search minimises
        leave-one-out error whatever the `criterion`.
    executor : concurrent.futures.Executor, optional
        Runs the tasks, by default on threads. Results do not depend on it.
    progress : callable, optional
        `progress(done, total)` is called in this thread; raising there cancels the work.

    Returns
    -------
    Fit

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> found = gwcore.fit(X, y, coords)
    >>> found.bandwidth, found.coef.shape
    (Neighbours(k=28), (80, 3))
    """
    ordinary = ordinary_criterion(criterion, times)
    spec = ModelSpec(family, kernel, distance, stabilise, dispersion, kind, ordinary, leave_out, standard_errors)
    problem = spec.problem(X, y, exposure, X_zero, trials)
    constant_terms = checked_terms(global_terms, problem)
    remedy = checked_remedy(spec, penalty, strength, robust, global_terms=bool(constant_terms), times=times is not None)
    if constant_terms and bandwidth is None:
        require_common_bandwidth(kind)
    model = with_global_terms(spec.model(problem, coords), constant_terms)
    if bandwidth is not None:
        check_bandwidth(bandwidth, len(problem))
    if time := TimeRequest.of(model, times, time_bandwidth, tau, past_only, kind, criterion, bandwidth, constant_terms):
        with model.runner(executor, progress) as runner:
            return _fit_with_time(time, bandwidth, spec.options, runner)
    if len(constant_terms) == problem.terms:
        bandwidth = Global()
    with model.runner(executor, progress) as runner:
        layout, search = Layout(model), None
        if bandwidth is None:
            with runner.stage(0.9):
                search = search_model(layout, kind, spec.criterion, runner, remedy)
            bandwidth = search.best
        if remedy:
            return fit_remedy(remedy, layout, bandwidth, spec.options, runner, search)
        return replace(fit_model(layout, bandwidth, spec.options, runner, search), global_terms=constant_terms)


def _fit_with_time(time: TimeRequest, bandwidth: Bandwidth | None, options: Options, runner: Runner) -> SpaceTimeFit:
    timing, search = time.timings[0], None
    if bandwidth is None or time.searches:
        with runner.stage(0.9):
            search = search_time(time, bandwidth, runner)
        bandwidth, timing = search.best, time.chosen(search)
    model = time.model(timing)
    with runner.sharing(model):
        return SpaceTimeFit(**vars(fit_model(Layout(model), bandwidth, options, runner, search)))


def fit_model(
    layout: Layout, bandwidth: Bandwidth, options: Options, runner: Runner, search: Search | None = None
) -> Fit:
    """An ordinary or mixed fit at one bandwidth, with no checks and no warning: the way to refit a model."""
    if isinstance(layout.model, MixedModel) and not isinstance(bandwidth, Global):
        return fit_mixed(layout, bandwidth, options, runner, search)
    problem = layout.model.problem
    with runner.stage(0.75):
        estimates = estimate_places(layout, bandwidth, options, runner)
    whole = fit_fields(problem, estimates, estimates.influence, float(estimates.spread.sum()))
    if layout.model.space.is_global(bandwidth):
        explained = np.full(len(problem), whole["explained"])
    else:
        explained = local_fit(layout, measured(estimates.radius), whole["_eta"], whole["_extra"], runner)
    return Fit(
        **whole,
        bandwidth=bandwidth,
        radius=estimates.radius,
        local_fit=explained,
        # Places with no fit are not tested, and so need no correcting for.
        term_parameters=np.full(problem.terms, max(np.nansum(estimates.influence) / problem.terms, 1.0)),
        search=search,
        _model=layout.model,
        _options=options,
    )


@warns_if_fragile
@rows_in_one_order
def fit_global(
    X: ArrayLike,
    y: ArrayLike,
    *,
    family: str = "gaussian",
    exposure: ArrayLike | None = None,
    trials: ArrayLike | None = None,
    X_zero: ArrayLike | None = None,
    stabilise: bool = False,
) -> GlobalFit:
    """Fits the ordinary model, in which every row has weight 1.

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept.
    y : array_like, (n,)
        The response.
    family, exposure, trials, X_zero, stabilise
        As in `gwcore.fit`.

    Returns
    -------
    GlobalFit

    Examples
    --------
    >>> gwcore.fit_global([0, 1, 2, 3], [1, 3, 4, 8]).coef.round(2).tolist()
    [0.7, 2.2]
    """
    return fit_problem(ModelSpec(family, stabilise=stabilise).problem(X, y, exposure, X_zero, trials))


def fit_problem(problem: Problem) -> GlobalFit:
    problem = replace(problem, family=problem.family.pooled)
    with one_blas_thread:
        estimates = estimate_global(problem, np.arange(len(problem)))
        eta, extra = problem.predictors(estimates.parameters)
        whole = model_fields(problem, eta, extra, estimates.influence, float(estimates.spread.sum()))
    fields = local_fields(problem, estimates.take(np.array([0])), whole["sigma2"])
    single: dict[str, Any] = {
        name: None if values is None else values[0] if values.ndim > 1 else values.item()
        for name, values in fields.items()
    }
    return GlobalFit(**whole, **single, **wald_fields(single["coef"], single["covariance"], whole["residual_df"]))
