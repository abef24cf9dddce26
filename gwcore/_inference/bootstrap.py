"""Parametric bootstrap tests of whether coefficients vary over space, with the bandwidth chosen again in each draw."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._errors import InputError, require_choice
from gwcore._estimation.batches import Layout
from gwcore._estimation.local import Options, batch_windows, expected_information
from gwcore._estimation.problem import Model, Problem
from gwcore._estimation.windows import Windows
from gwcore._fit import fit_problem
from gwcore._frames import rows_in_one_order
from gwcore._mixed.fit import fit_mixed
from gwcore._mixed.model import with_global_terms
from gwcore._numerics.arrays import Floats
from gwcore._numerics.linalg import Cholesky, sandwich
from gwcore._numerics.parallel import Progress, Serial
from gwcore._results import Fit, GlobalFit
from gwcore._search.ordinary import search_many
from gwcore._spatial.bandwidths import BANDWIDTH_KINDS, Bandwidth
from gwcore._spec import ModelSpec
from gwcore.diagnostics._result import HypothesisTest

_TASK_ROWS = 800
"""Draws are searched together until they have this many rows; fewer where each needs several starts."""
_MOST_ATTEMPTS = 100


@rows_in_one_order
def nonstationarity_test(
    X: ArrayLike,
    y: ArrayLike,
    coords: ArrayLike,
    *,
    family: str = "gaussian",
    kernel: str = "bisquare",
    draws: int = 199,
    seed: int = 0,
    term: int | None = None,
    kind: str = "neighbours",
    exposure: ArrayLike | None = None,
    trials: ArrayLike | None = None,
    X_zero: ArrayLike | None = None,
    distance: str = "euclidean",
    stabilise: bool = False,
    dispersion: str = "local",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> HypothesisTest:
    """Tests whether a local model is needed or, given a `term` (0 is the intercept), whether that coefficient varies.

    The first statistic is the global model's AICc less the best local model's, and the draws come from the global fit.
    The second is the variance of the term's local estimates over what noise alone would give it, and the draws come
    from the mixed model that holds this term constant. Each draw has its own bandwidth search, of the `kind`, by AICc.
    A draw with no fit is replaced, since the data themselves had one.

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept.
    y : array_like, (n,)
        The response.
    coords : array_like, (n, 2)
        x or longitude first.
    draws : int
        How many data sets to simulate.
    seed : int
        The same seed gives the same draws.
    term : int, optional
        A position among the coefficients.
    kind : {"neighbours", "distance", "fraction"}
        The kind of bandwidth to search for.
    family, kernel, exposure, trials, X_zero, distance, stabilise, dispersion, executor, progress
        As in `gwcore.fit`.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> gwcore.nonstationarity_test(X, y, coords, draws=19).p_value
    0.05
    """
    require_choice("kind", kind, BANDWIDTH_KINDS)
    _checks.require_draws(draws, seed)
    spec = ModelSpec(family, kernel, distance, stabilise, dispersion, kind)
    problem = spec.problem(X, y, exposure, X_zero, trials)
    if term is not None and (not isinstance(term, int | np.integer) or not 0 <= term < problem.terms):
        message = f"term cannot be {term!r}. Give a position among the coefficients, from 0 to {problem.terms - 1}."
        raise InputError(message, argument="term")
    model = spec.model(problem, coords)
    with model.runner(executor, progress) as runner:
        null = NullModel.of(model, kind, term)
        size = max(_TASK_ROWS // len(problem) // (1 if problem.family.unimodal else 4), 1)
        tasks = [(seed, start, min(size, draws - start)) for start in range(0, draws, size)]
        parts = list(runner.map(partial(_draw_task, null=null), tasks))
    simulated = np.concatenate([statistics for statistics, _ in parts])
    redrawn = sum(count for _, count in parts)
    return HypothesisTest(null.observed, "bootstrap", draws=tuple(simulated.tolist()), redrawn=redrawn)


@dataclass(frozen=True, eq=False)
class NullModel:
    """The data's statistic, and each row's distribution under the null hypothesis."""

    kind: str
    term: int | None
    observed: float
    eta: Floats
    extra: Floats

    @classmethod
    def of(cls, model: Model, kind: str, term: int | None) -> "NullModel":
        problem = model.problem
        statistics, bandwidths, gains = _statistics(model, problem.y[None], kind, term)
        if np.isnan(statistics[0]):
            raise _untestable("The test compares a global and a local model, and one of them has no fit.")
        fit: Fit | GlobalFit = fit_problem(problem)
        if term is not None and problem.terms > 1 and gains[0] > 0:
            mixed = with_global_terms(model, (term,))
            with mixed.runner(Serial()) as runner:
                fit = fit_mixed(Layout(mixed), BANDWIDTH_KINDS[kind](bandwidths[0]), Options(), runner, None)
            if not fit.complete:
                raise _untestable("The model that holds this coefficient constant has no fit.")
        return cls(kind, term, float(statistics[0]), fit._eta, fit._extra)

    def draw(self, model: Model, rng: np.random.Generator, count: int) -> tuple[Floats, int]:
        """`count` statistics of simulated data that have a fit, and how many data sets had none."""
        problem, found, waiting, redrawn = model.problem, np.zeros(0), np.zeros((0, len(self.eta))), 0
        for _ in range(_MOST_ATTEMPTS):
            # The global fit is cheap and fails most often, so it fills a batch before the search begins.
            responses = problem.family.simulate(rng, np.tile(self.eta, (2 * count, 1)), self.extra)
            fitted = np.flatnonzero(problem.solve_global(responses).fitted)
            needed = count - len(found) - len(waiting)
            waiting = np.concatenate([waiting, responses[fitted[:needed]]])
            if len(fitted) < needed:
                redrawn += len(responses) - len(fitted)
                continue
            statistics = _statistics(model, waiting, self.kind, self.term)[0]
            found, waiting = np.append(found, statistics[~np.isnan(statistics)]), waiting[:0]
            redrawn += int(fitted[needed - 1]) + 1 - needed + count - len(found)
            if len(found) == count:
                return found, redrawn
        raise _untestable("Hardly any data simulated from the null model have a fit.")


def _draw_task(model: Model, task: tuple[int, int, int], null: NullModel) -> tuple[Floats, int]:
    seed, start, count = task
    # A spawned stream never repeats `default_rng(seed)`, from which the data themselves may have been simulated.
    stream = np.random.SeedSequence(seed, spawn_key=(0 if null.term is None else null.term + 1, start))
    return null.draw(model, np.random.default_rng(stream), count)


def _untestable(reason: str) -> InputError:
    message = f"{reason} Use fewer predictors, another kernel, or stabilise=True."
    return InputError(message, "no_feasible_bandwidth", argument="bandwidth")


def _statistics(model: Model, responses: Floats, kind: str, term: int | None) -> Floats:
    """For each response: the statistic, the best local bandwidth, and its gain in AICc. NaN where a fit is missing.

    The global model is no candidate in this search. If it were, most draws would tie at a gain of zero.
    """
    problem, results = model.problem, np.full((3, len(responses)), np.nan)
    overall = problem.solve_global(responses)
    fitted = np.flatnonzero(overall.fitted)
    if not len(fitted):
        return results
    found = search_many(model, responses[fitted], kind)
    for at in np.flatnonzero(np.isfinite(found.score) & np.isfinite(found.global_score)):
        statistic = gain = found.global_score[at] - found.score[at]
        if term is not None:
            bandwidth = BANDWIDTH_KINDS[kind](found.bandwidth[at])
            noise = _noise_variance(model, bandwidth, overall.parameters[:, fitted[at], None], term)
            noise *= _scale(problem, responses[fitted[at]], found.coef[at], found.trace_s[at])
            statistic = found.coef[at, :, term].var() / noise if noise > 0 else 0.0
        results[:, fitted[at]] = statistic, found.bandwidth[at], gain
    return results


def _scale(problem: Problem, y: Floats, coef: Floats, trace: float) -> float:
    """The local fit's deviance over n - tr S, which for the Gaussian family is σ².

    Counts need it too: what the smoothing misses of another term's variation acts on this term as noise does.
    """
    if not problem.family.deviance_measures_noise:
        return 1.0
    predictors = problem.predictors(np.linalg.solve(problem.to_user, coef.T).astype(float))
    return float(problem.family.deviance(y, *predictors).sum() / (len(y) - trace))


@np.errstate(all="ignore")
def _noise_variance(model: Model, bandwidth: Bandwidth, parameters: Floats, term: int) -> float:
    """The mean variance of a local estimate about the global one, at unit scale, were all coefficients constant.

    The global estimate is efficient then, so this is the difference of their variances.
    """
    problem, total = model.problem, 0.0
    row = problem.to_user[term]

    def variances(windows: Windows) -> Floats:
        spread = np.repeat(parameters, windows.size, axis=1)
        inverse = Cholesky.of(expected_information(problem, windows, spread)).inverse()
        covariance = sandwich(inverse, expected_information(problem, windows.squared(), spread))
        return np.einsum("i,ijb,j->b", row, covariance, row)

    for chunk in Layout(model).chunks([bandwidth]):
        total += sum(variances(batch_windows(problem, tiles)).sum() for tiles in chunk.batches(model, [bandwidth]))
    overall = variances(problem.global_windows())[0]
    excess = total / len(problem) - overall
    return float(excess) if excess > 1e-9 * overall else 0.0
