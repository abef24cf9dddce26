"""Which terms to hold global, by AICc."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gwcore._errors import InputError
from gwcore._estimation.batches import Layout
from gwcore._estimation.problem import Model
from gwcore._frames import rows_in_one_order
from gwcore._mixed.model import checked_terms, with_global_terms
from gwcore._mixed.search import MixedScorer
from gwcore._numerics.display import short_repr
from gwcore._numerics.parallel import Progress, Runner, Serial
from gwcore._search.bandwidth import require_common_bandwidth, search_model
from gwcore._search.ordinary import global_scores
from gwcore._spatial.bandwidths import Bandwidth
from gwcore._spec import ModelSpec

_CLEAR_RISE = 10.0
"""An AICc that has risen this much towards the narrow end shows that nothing better lies beyond."""


@dataclass(frozen=True)
class Trial:
    """One mixed model."""

    global_terms: tuple[int, ...]
    bandwidth: Bandwidth | None
    """The best short of the global model; None if none is feasible."""
    aicc: float


@short_repr
@dataclass(frozen=True)
class GlobalSuggestion:
    path: tuple[Trial, ...]
    """From the ordinary model on, each holding one more candidate, at its own best bandwidth."""
    global_aicc: float
    """Of the model with every term global."""

    @property
    def best(self) -> Trial:
        """Of equal scores, the simplest."""
        return min(reversed(self.path), key=lambda trial: trial.aicc)


@rows_in_one_order
def suggest_global_terms(
    X: ArrayLike,
    y: ArrayLike,
    coords: ArrayLike,
    *,
    candidates: Sequence[Sequence[int]] | None = None,
    family: str = "gaussian",
    kernel: str = "bisquare",
    kind: str = "neighbours",
    exposure: ArrayLike | None = None,
    trials: ArrayLike | None = None,
    X_zero: ArrayLike | None = None,
    distance: str = "euclidean",
    stabilise: bool = False,
    dispersion: str = "local",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> GlobalSuggestion:
    """Holds one more candidate global at each step, the one that gives the lowest AICc, for as long as that falls.

    Candidates are compared at the step's bandwidth, and the bandwidth is then searched again.

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept.
    y : array_like, (n,)
        The response.
    coords : array_like, (n, 2)
        x or longitude first.
    candidates : sequence of sequences of int, optional
        Groups of positions among the coefficients; by default each slope is one.
    kind : {"neighbours", "distance", "fraction"}
        The kind of bandwidth to search for.
    family, kernel, exposure, trials, X_zero, distance, stabilise, dispersion, executor, progress
        As in `gwcore.fit`.

    Returns
    -------
    GlobalSuggestion

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> gwcore.suggest_global_terms(X, y, coords).best.global_terms
    (2,)
    """
    require_common_bandwidth(kind)
    spec = ModelSpec(family, kernel, distance, stabilise, dispersion, kind)
    problem = spec.problem(X, y, exposure, X_zero, trials)
    if candidates is None:
        candidates = [[term] for term in range(problem.terms) if term not in problem.intercepts]
    groups = [checked_terms(group, problem) for group in candidates]
    model = spec.model(problem, coords)
    with model.runner(executor, progress) as runner:
        with runner.stage(0.1):
            (step,) = runner.map(partial(_searched, kind=kind), [()])
        path = [step.trial]
        while options := _one_more(step.trial.global_terms, groups, problem.terms):
            with runner.stage(0.5):
                step = _best_of(options, step, kind, runner)
            path.append(step.trial)
            if step.trial.aicc > path[-2].aicc:
                break
        global_aicc = float(global_scores(Layout(model), "aicc", runner)[0])
    return GlobalSuggestion(tuple(path), global_aicc)


@dataclass(frozen=True)
class _Step:
    trial: Trial
    limited_by_failures: bool
    """Whether narrower windows were ruled out by failures, which holding a term might cure."""


def _one_more(global_terms: tuple[int, ...], groups: list[tuple[int, ...]], terms: int) -> list[tuple[int, ...]]:
    unions = (tuple(sorted({*global_terms, *group})) for group in groups)
    return [union for union in unions if len(global_terms) < len(union) < terms]


def _best_of(options: list[tuple[int, ...]], last: _Step, kind: str, runner: Runner) -> _Step:
    if not last.limited_by_failures and len(options) > 1:
        with runner.stage(0.3):
            scores = list(runner.map(partial(_scored, bandwidth=last.trial.bandwidth), options))
        options = [options[int(np.argmin(scores))]]
    return min(runner.map(partial(_searched, kind=kind), options), key=lambda step: step.trial.aicc)


def _scored(model: Model, global_terms: tuple[int, ...], bandwidth: Bandwidth | None) -> float:
    assert bandwidth is not None
    mixed = with_global_terms(model, global_terms)
    with mixed.runner(Serial()) as runner:
        return MixedScorer(Layout(mixed), "aicc")(bandwidth, runner)


def _searched(model: Model, global_terms: tuple[int, ...], kind: str) -> _Step:
    mixed = with_global_terms(model, global_terms)
    try:
        with mixed.runner(Serial()) as runner:
            search = search_model(Layout(mixed), kind, "aicc", runner)
    except InputError:
        return _Step(Trial(global_terms, None, np.inf), limited_by_failures=True)
    lowest = search.scores.min()
    narrowest = search.scores[np.isfinite(search.scores).argmax()]
    return _Step(
        Trial(global_terms, search.best_local, float(lowest)), limited_by_failures=not narrowest > lowest + _CLEAR_RISE
    )
