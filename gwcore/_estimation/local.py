"""The estimates at each place, with their covariance and what there is to say against them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from gwcore._estimation.batches import Chunk, Layout
from gwcore._estimation.problem import Model, Problem, tile_windows
from gwcore._estimation.solver import Solution
from gwcore._estimation.status import HUGE_COEFFICIENT, Caution, Status
from gwcore._estimation.windows import Windows
from gwcore._numerics.arrays import Flags, Floats, Integers
from gwcore._numerics.linalg import Cholesky, add_diagonal, quadratic_form, sandwich, unpack
from gwcore._numerics.parallel import Runner
from gwcore._spatial.bandwidths import Bandwidth
from gwcore._spatial.kernels import NEGLIGIBLE_WEIGHT
from gwcore._spatial.neighbourhoods import Tile

_INFLATED = 1e4
"""A predictor that varies on its own by under 1% of its overall deviation has its variance inflated this much."""
_TELLING_WEIGHT = 0.01


@dataclass(frozen=True)
class Options:
    leave_out: bool = False
    standard_errors: str = "sandwich"


@dataclass(eq=False)
class Estimates:
    """In standardised units and at unit scale, the places last. NaN where there is no fit."""

    parameters: Floats
    covariance: Floats
    status: Integers
    caution: Integers
    culprit: Integers
    radius: Floats
    influence: Floats
    """S_ii. It and the next mean nothing at a new place."""
    spread: Floats
    """The place's share of tr S'S."""

    def take(self, chosen: Integers) -> "Estimates":
        return Estimates(*(values[..., chosen] for values in vars(self).values()))

    @classmethod
    def join(cls, parts: Sequence["Estimates"]) -> "Estimates":
        return cls(*(np.concatenate([vars(part)[name] for part in parts], axis=-1) for name in vars(parts[0])))


def estimate_places(layout: Layout, bandwidth: Bandwidth, options: Options, runner: Runner) -> Estimates:
    if layout.model.space.is_global(bandwidth) and not options.leave_out:
        return estimate_global(layout.model.problem, layout.places.rows)
    return map_places(partial(_estimate_chunk, options=options), layout, bandwidth, runner)


def map_places(
    estimate: Callable[..., Estimates], layout: Layout, bandwidth: Bandwidth, runner: Runner, *more: object
) -> Estimates:
    """`estimate(model, chunk, bandwidth, *more)` for every chunk, joined in the order of the places."""
    chunks = layout.chunks([bandwidth])
    parts = runner.map(estimate, chunks, *map(runner.share, (bandwidth, *more)))
    return Estimates.join(list(parts)).take(np.argsort(np.concatenate([chunk.positions for chunk in chunks])))


def estimate_global(problem: Problem, rows: Integers) -> Estimates:
    """The one global fit, as seen from each of `rows`."""
    single = describe(
        problem, problem.global_windows(), problem.global_solution, rows[:1], Options(False, "information")
    )
    estimates = single.take(np.zeros(len(rows), dtype=np.intp))
    if problem.global_solution.fitted[0]:
        information = expected_information(problem, problem.global_windows(), single.parameters)
        roots = information_roots(problem, estimates.parameters, rows)
        inverse = Cholesky.of(information).inverse()[:, :, 0]
        estimates.influence = estimates.spread = np.sum([((inverse @ root) * root).sum(0) for root in roots], axis=0)
    return estimates


def batch_windows(problem: Problem, tiles: Sequence[Tile], *, leave_out: bool = False) -> Windows:
    return Windows.join(tile_windows(tile, problem.observations(tile.columns), leave_out=leave_out) for tile in tiles)


def _estimate_chunk(model: Model, chunk: Chunk, bandwidth: Bandwidth, options: Options) -> Estimates:
    problem, parts = model.problem, []
    for tiles in chunk.batches(model, [bandwidth]):
        windows = batch_windows(problem, tiles, leave_out=options.leave_out)
        solution = problem.solve(windows, np.repeat(problem.starts(), windows.size, axis=1), problem.controls())
        parts.append(describe(problem, windows, solution, np.concatenate([tile.own_rows for tile in tiles]), options))
        parts[-1].radius = np.sqrt(np.concatenate([tile.squared_radii[0] for tile in tiles]))
    return Estimates.join(parts)


def with_prior(problem: Problem, information: Floats) -> Floats:
    prior = problem.prior
    return information if prior is None else add_diagonal(information, prior.precision[: problem.terms])


def expected_information(problem: Problem, windows: Windows, parameters: Floats) -> Floats:
    """X'WAX with the prior's precision: the H of the hat matrix."""
    return with_prior(problem, problem.family.information(windows, parameters))


def information_roots(problem: Problem, parameters: Floats, rows: Integers) -> Floats:
    """(roots, terms, rows), such that a row's expected information is Σ vv'."""
    Z = None if problem.Z is None else problem.Z[:, rows]
    return np.array(problem.family.information_roots(problem.X[:, rows], Z, *problem.predictors(parameters, rows)))


def leverage(problem: Problem, factor: Cholesky, parameters: Floats, rows: Integers, *, leave_out: bool) -> Floats:
    """S_ii = tr(H⁻¹ I_i). For a row left out, what it would be were the row put back."""
    value = np.sum([factor.inverse_form(root) for root in information_roots(problem, parameters, rows)], axis=0)
    return value / (1 + value) if leave_out else value


@np.errstate(all="ignore")
def describe(problem: Problem, windows: Windows, solution: Solution, rows: Integers, options: Options) -> Estimates:
    fitted, family = solution.fitted, problem.family
    parameters = np.where(fitted, solution.parameters, problem.null_start[:, None])
    factor = Cholesky.of(expected_information(problem, windows, parameters))
    inverse, squared = factor.inverse(), windows.squared()
    filling = family.information(squared, parameters)
    variation = sandwich(inverse, filling)
    spread = np.sum([quadratic_form(variation, root) for root in information_roots(problem, parameters, rows)], axis=0)
    influence = leverage(problem, factor, parameters, rows, leave_out=options.leave_out)

    observed = family.error_information(windows, parameters)
    if observed is not None:
        inverse = Cholesky.of(with_prior(problem, observed)).inverse()
        # Under other weights than it was fitted with, the observed information need not be positive.
        observed = family.error_information(squared, parameters)
        assert observed is not None
        filling = np.where(Cholesky.of(with_prior(problem, observed)).singular, filling, observed)
    covariance = inverse
    if options.standard_errors == "sandwich":
        covariance = (
            sandwich(inverse, with_prior(problem, filling)) if observed is not None or problem.prior else variation
        )

    status, caution, culprit = diagnose(problem, windows, solution, np.einsum("iib->ib", inverse))
    parameters, covariance, influence, spread = (
        np.where(status <= Status.STABILISED, values, np.nan) for values in (parameters, covariance, influence, spread)
    )
    return Estimates(parameters, covariance, status, caution, culprit, np.full(len(rows), np.inf), influence, spread)


def diagnose(
    problem: Problem, windows: Windows, solution: Solution, variances: Floats
) -> tuple[Integers, Integers, Integers]:
    """Each window's status, caution and culprit."""
    family, fitted = problem.family, solution.fitted
    dependent, inflation = _design_faults(problem, windows)
    size = np.abs(solution.parameters - problem.null_start[:, None])[: problem.terms]
    size = size / problem.y.std() if family.estimates_scale else np.where(fitted, np.fmax(size, variances**0.5), size)
    size[problem.intercepts] /= 3
    inflation[problem.intercepts] = 0.0

    status = np.where(fitted & problem.stabilise, Status.STABILISED, solution.status)
    singular: Flags = np.logical_or.reduce(dependent)
    status[singular & (status > Status.SINGULAR)] = Status.SINGULAR

    huge = size.max(axis=0) > HUGE_COEFFICIENT
    inflated = singular | (inflation.max(axis=0) > _INFLATED) | (huge & family.estimates_scale)
    few_events, one_sided = np.zeros(windows.size, dtype=bool), np.full(windows.size, -1)
    for outcome in family.outcomes:
        kind = partial(_has_outcome, outcome=outcome)
        few_events |= windows.count(_TELLING_WEIGHT, kind) < max(len(problem.X), 3)
        if not fitted.all() and problem.intercepts:
            one_sided[windows.count(NEGLIGIBLE_WEIGHT, kind) == 0] = problem.intercepts[outcome - 1]
    few_neighbours = windows.count(_TELLING_WEIGHT) <= problem.terms
    reasons = [~fitted, inflated, huge, few_neighbours, few_events]  # in the order of `Caution`
    caution = np.select(reasons, list(Caution)[: len(reasons)], Caution.NONE)

    blame: list[tuple[Flags, Integers | int]] = [
        (status == Status.TOO_FEW_NEIGHBOURS, -1),
        (singular, dependent.argmax(axis=0)),
        (caution == Caution.NEAR_SINGULAR, inflation.argmax(axis=0)),
        (~fitted & (one_sided >= 0), one_sided),
        (~fitted | (caution == Caution.NEAR_SEPARATION), np.nan_to_num(size).argmax(axis=0)),
    ]
    return status, caution, np.select([when for when, _ in blame], [who for _, who in blame], -1)


def _has_outcome(y: Floats, outcome: int) -> Flags:
    return (y > 0) == outcome


def _design_faults(problem: Problem, windows: Windows) -> tuple[Flags, Floats]:
    """For each term: whether it depends on earlier ones in the window, and how much its variance is inflated."""
    grams = [windows.gram()]
    if problem.Z is not None and len(problem.Z):
        pairs = len(problem.Z) * (len(problem.Z) + 1) // 2
        grams.append(unpack(windows.total(lambda block: block.data.products[-pairs:] @ block.weights.T)))
    factors = [Cholesky.of(gram) for gram in grams]
    inflation = np.concatenate([np.einsum("iib->ib", factor.inverse()) for factor in factors]) * windows.weight_sums
    return np.concatenate([factor.failed_pivots for factor in factors]), np.nan_to_num(inflation)
