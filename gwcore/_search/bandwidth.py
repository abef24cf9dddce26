"""The choice of bandwidth."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from gwcore._errors import InputError
from gwcore._estimation.batches import Layout
from gwcore._estimation.criteria import CRITERIA
from gwcore._frames import rows_in_one_order
from gwcore._mixed.model import MixedModel, checked_terms, with_global_terms
from gwcore._mixed.search import MixedSearch
from gwcore._numerics.parallel import Progress, Runner
from gwcore._remedies.choice import Estimator, checked_remedy
from gwcore._remedies.search import search_left_out
from gwcore._search.ordinary import OrdinarySearch, global_scores, score_bandwidth
from gwcore._search.result import Search, Surface, nothing_feasible
from gwcore._search.scoring import ScoreRequest, run_request
from gwcore._search.thresholds import PER_LOCATION_CANDIDATES, PER_LOCATION_RANGE, for_rows
from gwcore._spatial.bandwidths import Bandwidth, Neighbours, PerLocation, check_bandwidth
from gwcore._spec import ModelSpec
from gwcore._time.request import TimeRequest, ordinary_criterion
from gwcore._time.search import search_both


@rows_in_one_order
def search_bandwidth(
    X: ArrayLike,
    y: ArrayLike,
    coords: ArrayLike,
    *,
    family: str = "gaussian",
    kernel: str = "bisquare",
    kind: str = "neighbours",
    criterion: str | None = None,
    exposure: ArrayLike | None = None,
    trials: ArrayLike | None = None,
    X_zero: ArrayLike | None = None,
    distance: str = "euclidean",
    stabilise: bool = False,
    dispersion: str = "local",
    global_terms: Iterable[int | str] = (),
    times: ArrayLike | None = None,
    time_bandwidth: float | None = None,
    tau: float | str | None = None,
    past_only: bool = False,
    penalty: str | None = None,
    strength: float | None = None,
    robust: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Search:
    """Finds the bandwidth of a `kind` with the lowest `criterion`, the global model being one of the candidates.

    "cv" is the sum of squared errors of true leave-one-out refits. The "per-location" kind gives each location the
    distance that best predicts its own row, whatever the criterion.

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept.
    y : array_like, (n,)
        The response.
    coords : array_like, (n, 2)
        x or longitude first.
    family, kernel, kind, criterion, exposure, trials, X_zero, distance, stabilise, dispersion
        As in `gwcore.fit`.
    global_terms, times, time_bandwidth, tau, past_only, penalty, strength, robust, executor, progress
        As in `gwcore.fit`.

    Returns
    -------
    Search

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> search = gwcore.search_bandwidth(X, y, coords)
    >>> search.best, search.score < search.global_score
    (Neighbours(k=28), True)
    """
    spec = ModelSpec(family, kernel, distance, stabilise, dispersion, kind, ordinary_criterion(criterion, times))
    problem = spec.problem(X, y, exposure, X_zero, trials)
    constant_terms = checked_terms(global_terms, problem)
    remedy = checked_remedy(spec, penalty, strength, robust, global_terms=bool(constant_terms), times=times is not None)
    if constant_terms:
        require_common_bandwidth(kind)
    if len(constant_terms) == problem.terms:
        raise InputError("With every term global there is no bandwidth to choose. Use fit.", argument="global_terms")
    model = with_global_terms(spec.model(problem, coords), constant_terms)
    time = TimeRequest.of(model, times, time_bandwidth, tau, past_only, kind, criterion, None, constant_terms)
    with model.runner(executor, progress) as runner:
        if time:
            return search_time(time, None, runner)
        return search_model(Layout(model), kind, spec.criterion, runner, remedy)


@rows_in_one_order
def cross_validation(
    X: ArrayLike,
    y: ArrayLike,
    coords: ArrayLike,
    *,
    bandwidth: Bandwidth,
    family: str = "gaussian",
    kernel: str = "bisquare",
    exposure: ArrayLike | None = None,
    trials: ArrayLike | None = None,
    X_zero: ArrayLike | None = None,
    distance: str = "euclidean",
    stabilise: bool = False,
    dispersion: str = "local",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> float:
    """Σ (y - mean)², each mean from a refit without its own row. Infinite if one of those has no fit.

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept.
    y : array_like, (n,)
        The response.
    coords : array_like, (n, 2)
        x or longitude first.
    bandwidth, family, kernel, exposure, trials, X_zero, distance, stabilise, dispersion, executor, progress
        As in `gwcore.fit`.

    Returns
    -------
    float

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> round(gwcore.cross_validation(X, y, coords, bandwidth=gwcore.Neighbours(30)), 1)
    18.9
    """
    spec = ModelSpec(family, kernel, distance, stabilise, dispersion)
    problem = spec.problem(X, y, exposure, X_zero, trials)
    model = spec.model(problem, coords)
    check_bandwidth(bandwidth, len(problem))
    with model.runner(executor, progress) as runner:
        loss, _ = score_bandwidth(Layout(model), bandwidth, runner, leave_out=True)
    return float(np.nan_to_num(loss[0], nan=np.inf, posinf=np.inf))


def require_common_bandwidth(kind: str) -> None:
    if kind == "per-location":
        message = "Global terms tie the locations together, so each cannot choose its own bandwidth. Use another kind."
        raise InputError(message, argument="kind")


def search_model(layout: Layout, kind: str, criterion: str, runner: Runner, remedy: Estimator | None = None) -> Search:
    if remedy:
        return search_left_out(layout.model, kind, remedy.score, runner)
    if kind == "per-location":
        return _search_per_location(layout, runner)
    with runner.stage(0.2 if criterion == "cv" else 0.0):
        global_score = float(global_scores(layout, criterion, runner)[0])
    search = (MixedSearch if isinstance(layout.model, MixedModel) else OrdinarySearch)(layout, kind, criterion)
    search.minimise(runner)
    return search.result(criterion, global_score)


def search_time(time: TimeRequest, bandwidth: Bandwidth | None, runner: Runner) -> Search:
    """Whichever of the two bandwidths is not given. With one period and one row a place, the search is the ordinary."""
    space, timing = time.space, time.timings[0]
    if bandwidth is None and len(space.periods) == 1 and space.units == len(space) and time.criterion in CRITERIA:
        search = search_model(Layout(time.untimed), time.kind, time.criterion, runner)
        surface = Surface(
            np.append(search.candidates, np.inf), time.values, np.append(search.scores, search.global_score)[None]
        )
        return replace(search, time_bandwidth=time.stated(timing), tau=timing.tau, surface=surface)
    return search_both(time, bandwidth, runner)


def _search_per_location(layout: Layout, runner: Runner) -> Search:
    problem, space = layout.model.problem, layout.model.space
    n = len(problem)
    farthest = np.empty(n)
    for tile in space.tiles(layout.model.kernel, [Neighbours(n)]):
        farthest[tile.targets] = np.sqrt(tile.squared_radii[0])
    count = for_rows(PER_LOCATION_CANDIDATES, n)
    candidates = farthest[:, None] * np.append(np.geomspace(*PER_LOCATION_RANGE, count), np.inf)
    request = ScoreRequest(
        [PerLocation(distances) for distances in candidates.T[::-1]],
        np.ones((count + 1, 1), dtype=bool),
        leave_out=True,
        exhaustive=True,
        cold_start=not problem.family.unimodal,
    )
    loss = run_request(layout, request, problem.starts()[:, None, :, None], runner).loss[::-1, 0].T
    scores = np.where(np.isfinite(loss), loss, np.inf)
    if np.isinf(scores.min(axis=1)).any():
        raise nothing_feasible()

    def best_of(columns: int) -> PerLocation:
        # Of equal scores, the widest.
        return PerLocation(candidates[np.arange(n), columns - 1 - scores[:, columns - 1 :: -1].argmin(axis=1)])

    return Search(
        kind="per-location",
        criterion="cv",
        best=best_of(count + 1),
        best_local=best_of(count),
        score=float(scores.min(axis=1).sum()),
        global_score=float(scores[:, -1].sum()),
        candidates=candidates,
        scores=scores,
    )
