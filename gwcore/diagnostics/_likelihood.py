"""Whether the predictors matter at all."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from gwcore._errors import require_choice
from gwcore._estimation.batches import Layout
from gwcore._estimation.local import Options, estimate_places
from gwcore._estimation.problem import Problem
from gwcore._numerics.parallel import Progress, one_blas_thread
from gwcore._results import Fit, GlobalFit
from gwcore._spatial.bandwidths import Global
from gwcore.diagnostics._fits import AnyFit, require_family, require_one_kernel
from gwcore.diagnostics._result import HypothesisTest, ratio

Size = tuple[float, float]
"""A model's loss (RSS, or minus the log-likelihood) and its degrees of freedom, 2 tr S - tr S'S."""


def simultaneous_test(
    fit: AnyFit, part: str = "all", *, executor: Executor | None = None, progress: Progress | None = None
) -> HypothesisTest:
    """Tests that all slopes are zero; in a zero-inflated model, `part` may be "count" or "zero" for only those.

    The model is fitted again without them, a local one at the same bandwidth. The Gaussian statistic is F, the others'
    the likelihood ratio G; overdispersed proportions get F = G / (df σ²). A local model's degrees of freedom are
    2 tr S - tr S'S, which makes its test approximate.

    Parameters
    ----------
    fit : Fit or GlobalFit
        Neither mixed nor multiscale.
    part : {"all", "count", "zero"}
        Whose slopes are tested.
    executor, progress
        As in `gwcore.fit`.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> test = diagnostics.simultaneous_test(gwcore.fit_global(X, y))
    >>> test.distribution, test.rejects()
    ('F', True)
    """
    require_choice("part", part, ("all", "count", "zero"))
    require_one_kernel(fit, "The simultaneous test")
    if part != "all":
        require_family(fit, "A test of one part", lambda family: family.has_zero_part)
    problem = fit._problem
    reduced = replace(
        problem,
        X=problem.X if part == "zero" else problem.X[:1],
        Z=problem.Z if problem.Z is None or part == "count" else problem.Z[:1],
    )
    full = (_loss(fit), 2 * fit.trace_s - fit.trace_sts)
    if isinstance(fit, GlobalFit) or isinstance(fit.bandwidth, Global):
        full, null = (_global_size(problem)[0] if fit.complete else np.nan, problem.terms), _global_size(reduced)
    else:
        if fit._options.leave_out:
            full = _local_size(fit, problem, executor, progress)
        null = _local_size(fit, reduced, executor, progress)
    gain, df = float(np.maximum(null[0] - full[0], 0.0)), full[1] - null[1]
    if problem.family.estimates_scale:
        left = fit.n - full[1]
        return HypothesisTest(ratio(gain * left, full[0] * df), "F", (df, left))
    if np.isfinite(fit.residual_df):
        return HypothesisTest(ratio(2 * gain, df * fit.sigma2), "F", (df, fit.residual_df))
    return HypothesisTest(2 * gain, "chi-square", (df,))


def _loss(fit: AnyFit) -> float:
    return fit.rss if fit._problem.family.estimates_scale else -fit.log_likelihood


@np.errstate(all="ignore")
def _global_size(problem: Problem) -> Size:
    """With no prior. Where an estimate is infinite, the last iterate has all but reached the likelihood's limit."""
    problem = replace(problem, family=problem.family.pooled, stabilise=False)
    with one_blas_thread:
        parameters = np.repeat(problem.global_solution.parameters, len(problem), axis=1)
    return float(problem.family.loss(problem.y, *problem.predictors(parameters)).sum()), problem.terms


@np.errstate(all="ignore")
def _local_size(fit: Fit, problem: Problem, executor: Executor | None, progress: Progress | None) -> Size:
    model = replace(fit._model, problem=problem)
    with model.runner(executor, progress) as runner:
        estimates = estimate_places(Layout(model), fit.bandwidth, Options(), runner)
    loss = problem.family.loss(problem.y, *problem.predictors(estimates.parameters))
    return float(loss.sum()), float(2 * estimates.influence.sum() - estimates.spread.sum())


def mcfadden(fit: AnyFit) -> float:
    """1 - ll / ll₀, with ll₀ that of the global model with intercepts only.

    Parameters
    ----------
    fit : Fit or GlobalFit
        Of any family but the Gaussian.

    Returns
    -------
    float

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 1))
    >>> y = rng.poisson(np.exp(1.5 + 0.5 * X[:, 0])) * (rng.random(200) > 0.3)
    >>> round(diagnostics.mcfadden(gwcore.fit_global(X, y, family="poisson")), 2)
    0.15
    """
    require_family(fit, "McFadden's R²", lambda family: not family.estimates_scale)
    return 1 - ratio(-fit.log_likelihood, -fit.null_log_likelihood)


def textbook_simultaneous_test(fit: Fit) -> HypothesisTest:
    """G = 2(ll - ll₀) on n p degrees of freedom, as if each local slope were a free parameter. It is not valid.

    Parameters
    ----------
    fit : Fit
        The fitted model.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> diagnostics.textbook_simultaneous_test(gwcore.fit(X, y, coords)).df
    (160,)
    """
    return HypothesisTest(_gain(fit), "chi-square", (fit.n * _slopes(fit),))


def textbook_f(fit: Fit, global_fit: GlobalFit) -> HypothesisTest:
    """(G of the global model / p) / (G of the local model / n p), offered in theses as a test of global against local.

    It is not valid: when the two models fit alike the statistic is about n, and it rejects.

    Parameters
    ----------
    fit : Fit
        The local model.
    global_fit : GlobalFit
        Of the same data.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> diagnostics.textbook_f(gwcore.fit(X, y, coords), gwcore.fit_global(X, y)).df
    (2, 160)
    """
    df = (_slopes(fit), fit.n * _slopes(fit))
    return HypothesisTest(ratio(_gain(global_fit) * df[1], _gain(fit) * df[0]), "F", df)


def _gain(fit: AnyFit) -> float:
    return 2 * (fit.log_likelihood - fit.null_log_likelihood)


def _slopes(fit: AnyFit) -> int:
    return fit._problem.terms - len(fit._problem.intercepts)
