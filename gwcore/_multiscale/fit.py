"""The multiscale fit."""

from collections.abc import Sequence
from concurrent.futures import CancelledError, Executor
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gwcore._errors import InputError, require_choice
from gwcore._estimation.batches import Layout
from gwcore._estimation.local import Estimates
from gwcore._estimation.local_r2 import local_fit
from gwcore._estimation.problem import Problem
from gwcore._estimation.status import HUGE_COEFFICIENT, Caution, Status
from gwcore._families import FAMILIES, FAMILY_TABLE
from gwcore._fragile import warns_if_fragile
from gwcore._frames import rows_in_one_order
from gwcore._mixed.model import recentred
from gwcore._multiscale.backfitting import Backfitting, State
from gwcore._multiscale.errors import propagate_errors
from gwcore._multiscale.search import BandwidthSearch, Bounds, TermSearch
from gwcore._multiscale.smoother import Smoothers
from gwcore._numerics.arrays import Floats
from gwcore._numerics.parallel import Progress, Runner
from gwcore._results import Fit, fit_fields, local_fields
from gwcore._search.bandwidth import nothing_feasible
from gwcore._spatial.bandwidths import BANDWIDTH_KINDS, Bandwidth, Global, check_bandwidth, measured
from gwcore._spec import ModelSpec

Entry = Bandwidth | float | None
TermBandwidth = Entry | tuple[Entry, Entry]

_ABSURD = 50.0
"""A standardised coefficient, or its standard error, that counts as no estimate."""
_OFF_CENTRE = 0.5
"""In deviations. A predictor whose mean is further from zero competes with the intercept for the same pattern."""


class _CentredBandwidths(tuple[Bandwidth, ...]):
    """Those of a centred fit. Passed back as they are, they repeat that fit and not an uncentred one."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class MultiscaleFit(Fit):
    """A `Fit` with a bandwidth for each term.

    `bandwidth` and `radius` are the windows of `local_fit`: at each location, the median reach of the local terms.
    """

    bandwidths: tuple[Bandwidth, ...]
    term_radii: Floats
    """(n, terms): the bandwidths as distances."""
    term_searches: tuple[TermSearch | None, ...]
    """None for a term whose bandwidth was given, and for all if the search was cancelled."""
    rounds: int
    """Of the search."""
    iterations: int
    """Of the last backfitting."""
    converged: bool
    """Whether the search settled and backfitting converged."""
    cancelled: bool
    """If so, the bandwidths are the best that the search had found."""
    centred: bool
    """Whether the predictors were measured from their means. Pass it as `centre` with any other bandwidths."""
    _state: State

    def _scales_shown(self) -> str:
        return f", bandwidths={list(self.bandwidths)}"

    def corrected_alpha(self, alpha: float = 0.05) -> Floats:
        """Each term's level for its local tests, by da Silva and Fotheringham: alpha over its effective parameters."""
        return alpha / np.maximum(self.term_parameters, 1.0)

    @rows_in_one_order
    def predict(
        self, X: ArrayLike, coords: ArrayLike, exposure: ArrayLike | None = None, X_zero: ArrayLike | None = None
    ) -> Floats:
        """The means at new places. Much quicker than `predict_details`, whose covariance costs as much as a fit."""
        return self._predict_with(self._local_at(self._checked(coords), errors=False), X, exposure, X_zero).mean

    def _local_at(self, coords: Floats, *, errors: bool = True) -> dict[str, Any]:
        model, state, places = self._model, self._state, self._layout_at(coords).places
        with Runner(model) as runner, np.errstate(all="ignore"):
            there = Backfitting(model.problem, Smoothers(model, places).at(self.bandwidths), new=True)
            arguments = state.scores[:, None], state.weights, there.information(state.weights)
            coef = there.extend(state.coef[:, :, None], *arguments)[:, :, 0]
            covariance = np.full((len(coef), *coef.shape), np.nan)
            if errors:
                rows = Backfitting(model.problem, Smoothers(model).at(self.bandwidths))
                covariance = propagate_errors(rows, state.weights, runner, there).covariance
            estimates = _judged(there, state, coef, covariance, self._unsettled[places.rows])
        return local_fields(model.problem, estimates.take(np.arange(len(coords))), self.sigma2)

    @property
    def _unsettled(self) -> Floats:
        """A new place fails with its nearest row, unless the fault lay in that row's own window."""
        diverged = self.status == "no_finite_estimate"
        return np.select([diverged, self.status == "not_converged"], [Status.NO_FINITE_ESTIMATE, Status.NOT_CONVERGED])


@warns_if_fragile
@rows_in_one_order
def fit_multiscale(
    X: ArrayLike,
    y: ArrayLike,
    coords: ArrayLike,
    *,
    family: str = "gaussian",
    kernel: str = "bisquare",
    bandwidths: Sequence[TermBandwidth] | None = None,
    exposure: ArrayLike | None = None,
    trials: ArrayLike | None = None,
    distance: str = "euclidean",
    kind: str = "neighbours",
    criterion: str = "aicc",
    centre: bool | None = None,
    stabilise: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> MultiscaleFit:
    """Fits a geographically weighted regression in which each term has a bandwidth of its own.

    A negative binomial has one θ for all places, and the zero-inflated family is not offered.

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept.
    y : array_like, (n,)
        The response.
    coords : array_like, (n, 2)
        x or longitude first.
    bandwidths : sequence, optional
        An entry for each coefficient, the intercept first: a bandwidth, `Global()`, None to search for one of the
        `kind`, or a pair (lowest, highest) to search between, either of which may be None. A plain number is a
        bandwidth of that kind.
    kind : {"neighbours", "distance", "fraction"}
        The kind of bandwidth to search for.
    criterion : {"aicc", "aic", "bic"}
        What the search minimises.
    centre : bool, optional
        Measures the predictors from their means: unlike an ordinary fit, this one depends on where their zeros lie. By
        default they are centred if a bandwidth is searched for and some mean is far from zero. The results are in the
        user's units either way.
    progress : callable, optional
        As in `fit`. If it raises `CancelledError` during the search, the fit is finished at the best bandwidths so
        far, and marked `cancelled`.
    family, kernel, exposure, trials, distance, stabilise, executor
        As in `gwcore.fit`.

    Returns
    -------
    MultiscaleFit

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> gwcore.fit_multiscale(X, y, coords, bandwidths=[gwcore.Global(), None, gwcore.Global()]).bandwidths
    (Global(), Neighbours(k=19), Global())
    """
    if family in FAMILIES and FAMILY_TABLE[family].has_zero_part:
        message = "A multiscale zero-inflated model is not offered. Use family='negbin', or fit with global_terms."
        raise InputError(message, argument="family")
    require_choice("kind", kind, BANDWIDTH_KINDS)
    require_choice("criterion", criterion, ("aicc", "aic", "bic"))
    spec = ModelSpec(family, kernel, distance, stabilise, "shared", kind, criterion)
    problem = spec.problem(X, y, exposure, trials=trials)
    (scaling,) = problem.scalings
    means = scaling.centre + scaling.scale * problem.X[1:].mean(axis=1)
    asked = _checked_bandwidths(bandwidths, problem, kind)
    if centre is None:
        off_centre = bool((np.abs(means) > _OFF_CENTRE * scaling.scale).any())
        searches = any(isinstance(entry, Bounds) for entry in asked)
        centre = isinstance(bandwidths, _CentredBandwidths) or (off_centre and searches)
    model = spec.model(recentred(problem, [means * bool(centre)]), coords)
    watch = _CancellableProgress(progress)
    with model.runner(executor, watch) as runner:
        layout, smoothers = Layout(model), Smoothers(model)
        search = BandwidthSearch(layout, smoothers, asked, kind, criterion)
        if search.bounds and not model.problem.global_solution.fitted[0]:
            raise nothing_feasible()
        watch.run(search, runner)
        backfitting = Backfitting(model.problem, smoothers.at(search.best.bandwidths))
        return _finish(layout, backfitting, search, watch.cancelled, runner)


class _CancellableProgress:
    """Passes progress on from the search's start, until that is cancelled."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress, self._started, self.cancelled = progress, False, False

    def __call__(self, done: int, total: int) -> None:
        if self._progress and self._started and not self.cancelled:
            self._progress(done, total)

    def run(self, search: BandwidthSearch, runner: Runner) -> None:
        self._started = True
        with runner.stage(0.6 if search.bounds else 0.0):
            try:
                search.run(runner)
            except CancelledError:
                self.cancelled = True


def _checked_bandwidths(
    bandwidths: Sequence[TermBandwidth] | None, problem: Problem, kind: str
) -> list[Bandwidth | Bounds]:
    if bandwidths is None:
        return [Bounds()] * problem.terms
    if not isinstance(bandwidths, Sequence | np.ndarray) or len(bandwidths) != problem.terms:
        message = f"bandwidths cannot be {bandwidths!r}. List {problem.terms} of them, the intercept's first."
        raise InputError(message, "bandwidth", argument="bandwidths")
    asked: list[Bandwidth | Bounds] = []
    for entry in bandwidths:
        if entry is None or isinstance(entry, tuple | list):
            asked.append(Bounds() if entry is None else _checked_bounds(entry, kind))
        else:
            bandwidth = _of_kind(entry, kind)
            check_bandwidth(bandwidth, len(problem))
            asked.append(bandwidth)
    return asked


def _of_kind(entry: Any, kind: str) -> Any:
    if not isinstance(entry, Real):
        return entry
    return Global() if entry == np.inf else BANDWIDTH_KINDS[kind](entry)


def _checked_bounds(pair: Sequence[Any], kind: str) -> Bounds:
    pair = [_of_kind(end, kind) for end in pair]
    if len(pair) == 2 and all(end is None or isinstance(end, BANDWIDTH_KINDS[kind] | Global) for end in pair):
        bounds = Bounds(float(pair[0] or 0.0), float(pair[1] or np.inf))
        if bounds.lowest <= bounds.highest:
            return bounds
    name = BANDWIDTH_KINDS[kind].__name__
    message = f"Bounds cannot be {pair!r}. With kind={kind!r}, give (lowest, highest), each a {name} or None."
    raise InputError(message, "bandwidth", argument="bandwidths")


@np.errstate(all="ignore")
def _finish(
    layout: Layout, backfitting: Backfitting, search: BandwidthSearch, cancelled: bool, runner: Runner
) -> MultiscaleFit:
    problem, bandwidths = layout.model.problem, search.best.bandwidths
    state, found = backfitting.solve(search.best.state, 1e-9, limit=300)
    with runner.stage(0.95):
        errors = propagate_errors(backfitting, state.weights, runner)
    moving = ~(np.abs(found.change).max(axis=0) <= 1e-6 * _unit(problem)) & (not found.converged)
    unsettled = np.where(moving | (not errors.converged), Status.NOT_CONVERGED, Status.OK)
    if not problem.global_solution.fitted[0]:
        unsettled[:] = problem.global_solution.status[0]
    estimates = _judged(backfitting, state, state.coef, errors.covariance, unsettled)
    influence = np.where(estimates.status <= Status.STABILISED, errors.influence, np.nan)
    whole = fit_fields(problem, estimates, influence.sum(axis=0), errors.trace_sts + 0 * influence.sum())
    is_global = np.array([isinstance(bandwidth, Global) for bandwidth in bandwidths])
    radii = np.column_stack([smoother.radius for smoother in backfitting.smoothers])
    radius = radii[:, 0] if is_global.all() else np.median(radii[:, ~is_global], axis=1)
    window = Global() if is_global.all() else measured(radius)
    centred = bool(problem.scalings[0].centre.any())
    return MultiscaleFit(
        **whole,
        bandwidth=window,
        radius=radius,
        local_fit=local_fit(layout, window, whole["_eta"], whole["_extra"], runner),
        term_parameters=np.where(is_global, 1.0, np.nansum(influence, axis=1)),
        search=None,
        global_terms=tuple(np.flatnonzero(is_global).tolist()),
        bandwidths=_CentredBandwidths(bandwidths) if centred else bandwidths,
        term_radii=radii,
        term_searches=tuple(None if cancelled else search.curves.get(term) for term in range(problem.terms)),
        rounds=search.rounds,
        iterations=found.steps,
        converged=search.settled and found.converged and errors.converged,
        cancelled=cancelled,
        centred=centred,
        _model=layout.model,
        _state=state,
    )


def _unit(problem: Problem) -> float:
    return float(problem.y.std()) if problem.family.estimates_scale else 1.0


def _typical_effects(problem: Problem) -> Floats:
    """Takes coefficients to sizes that neither an outlier nor a far-off zero can inflate.

    A slope counts over the usual spread of its predictor, and the intercept, more leniently, at the medians.
    """
    low, middle, high = np.quantile(problem.X, [0.16, 0.5, 0.84], axis=1)
    effects = np.diag(np.where(high > low, np.minimum((high - low) / 2, 1.0), 1.0))
    effects[0] = middle / 3
    return effects


def _judged(backfitting: Backfitting, state: State, coef: Floats, covariance: Floats, unsettled: Floats) -> Estimates:
    """The estimates at the places of `backfitting`, with a status that accounts for their windows and their size."""
    problem, faults, linear = backfitting.problem, backfitting.faults, backfitting.problem.family.estimates_scale
    effects = _typical_effects(problem)
    size = np.nan_to_num(np.abs(effects @ coef), nan=np.inf) / _unit(problem)
    size = np.fmax(size, np.einsum("ai,aj,ijb->ab", effects, effects, covariance) ** 0.5)
    faulty, largest = faults.any(axis=0), size.max(axis=0)
    status = np.select(
        [faulty, largest > _ABSURD, unsettled != Status.OK],
        [faults.max(axis=0), Status.SINGULAR if linear else Status.NO_FINITE_ESTIMATE, unsettled],
        Status.STABILISED if problem.stabilise else Status.OK,
    )
    fitted = status <= Status.STABILISED
    caution = np.where(
        fitted & (largest > HUGE_COEFFICIENT),
        Caution.NEAR_SINGULAR if linear else Caution.NEAR_SEPARATION,
        Caution.NONE,
    )
    blamed = [status == Status.TOO_FEW_NEIGHBOURS, faulty, ~fitted | (caution != Caution.NONE)]
    culprit = np.select(blamed, [-1, faults.argmax(axis=0), size.argmax(axis=0)], -1)
    parameters, covariance = (np.where(fitted, values, np.nan) for values in (state.parameters(coef), covariance))
    unused = np.full(len(status), np.nan)
    return Estimates(parameters, covariance, status, caution, culprit, unused, unused, unused)
