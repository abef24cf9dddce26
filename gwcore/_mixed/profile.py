"""Estimates the global terms of a mixed model, by profile likelihood.

Given the global coefficients γ, the others are an ordinary local fit with γ's share as an offset. With J_i the
derivative of location i's coefficients in γ and s_i its own row's score, γ solves Σ J_i's_i = 0. For the Gaussian
family that is γ = (Z'R'RZ)⁻¹Z'R'Ry with R = I - S, and one step finds it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gwcore._estimation.batches import Chunk, Layout
from gwcore._estimation.local import batch_windows, information_roots, with_prior
from gwcore._estimation.problem import Problem
from gwcore._estimation.solver import TOLERANCE, Solution
from gwcore._estimation.windows import Windows
from gwcore._mixed.model import LocalPart, MixedModel
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.fixed_point import fixed_point
from gwcore._numerics.linalg import Cholesky
from gwcore._numerics.parallel import Runner
from gwcore._spatial.bandwidths import Bandwidth
from gwcore._spatial.neighbourhoods import Tile

_MOST_STEPS = 40
_LONGEST_STEP = 1.0
"""In a standardised coefficient. Further than this, the linearisation is not to be trusted."""
_SEARCH_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class WindowFits:
    """The local fits of a batch at some γ. Arrays cover all the terms, and have the windows last."""

    windows: Windows
    solution: Solution
    parameters: Floats
    inverse: Floats
    """Of the local terms' information; zero for the global terms, and where there is no fit."""
    slopes: Floats
    """J, (terms, global terms, windows); zero where there is no fit."""

    @classmethod
    def of(
        cls, model: MixedModel, part: LocalPart, tiles: list[Tile], starts: Floats, *, leave_out: bool
    ) -> "WindowFits":
        problem, global_terms, local = model.problem, model.global_terms, model.local
        windows = batch_windows(part, tiles, leave_out=leave_out)
        solution = part.solve(windows, starts[model.free], part.controls(), cold_start=False)
        parameters = starts.copy()
        parameters[model.free] = np.where(solution.fitted, solution.parameters, starts[model.free])
        whole = batch_windows(problem, tiles, leave_out=leave_out)
        information = with_prior(problem, problem.family.information(whole, parameters))
        inverse, block = np.zeros(information.shape), np.ix_(local, local)
        inverse[block] = np.where(solution.fitted, Cholesky.of(information[block]).inverse(), 0.0)
        slopes = -np.einsum("ijb,jgb->igb", inverse, information[:, global_terms])
        slopes[global_terms, np.arange(len(global_terms))] = 1.0
        return cls(windows, solution, parameters, inverse, np.where(solution.fitted, slopes, 0.0))


@dataclass(frozen=True, eq=False)
class ProfilePoint:
    """Every row's local fit at some γ, and how γ answers to the data there."""

    model: MixedModel
    parameters: Floats
    status: Integers
    slopes: Floats
    local_influence: Floats
    scores: Floats
    absorbed: Floats
    """Σ_i w_ik J_i'I_i H_i⁻¹, laid out as `slopes`: how much of row k's score the local fits take up."""

    @cached_property
    def roots(self) -> Floats:
        return information_roots(self.model.problem, self.parameters, np.arange(len(self.status)))

    @cached_property
    def _own_share(self) -> Floats:
        """J_i'v_i: the global predictors, less what the local terms can imitate."""
        return np.einsum("ign,rin->rgn", self.slopes, self.roots)

    @cached_property
    def inverse(self) -> Floats:
        """Of γ's information. NaN if the local terms can imitate a global one entirely."""
        global_terms, prior = self.model.global_terms, self.model.problem.prior
        information = np.einsum("rgn,rhn->gh", self._own_share, self._own_share)
        if prior is not None:
            information += np.diag(prior.precision[global_terms])
        factor = Cholesky.of(information[:, :, None])
        imitated = np.diag(information) <= 1e-12 * np.square(self.roots[:, global_terms]).sum(axis=(0, 2))
        return factor.inverse()[:, :, 0] * (np.nan if factor.singular[0] or imitated.any() else 1.0)

    @property
    def gamma(self) -> Floats:
        return self.parameters[self.model.global_terms, 0]

    @cached_property
    def step(self) -> Floats:
        global_terms, prior = self.model.global_terms, self.model.problem.prior
        gradient = np.einsum("ign,in->g", self.slopes, self.scores)
        if prior is not None:
            gradient -= prior.precision[global_terms] * (self.gamma - prior.mean[global_terms])
        return self.inverse @ gradient

    @cached_property
    def response(self) -> Floats:
        """(roots, global terms, n): γ's change for a unit error in each row."""
        return self.inverse @ np.einsum("ign,rin->rgn", self.slopes - self.absorbed, self.roots)

    @property
    def global_influence(self) -> Floats:
        return np.einsum("rgn,rgn->n", self._own_share, self.response)

    def moved_to(self, gamma: Floats) -> Floats:
        """The parameters at another γ, to first order."""
        parameters = self.parameters.copy()
        parameters[: len(self.slopes)] += np.einsum("ign,g->in", self.slopes, gamma - self.gamma)
        parameters[self.model.global_terms] = gamma[:, None]
        return parameters


@np.errstate(all="ignore")
def solve_profile(
    layout: Layout, bandwidth: Bandwidth, runner: Runner, *, leave_out: bool, scoring: Floats | None = None
) -> tuple[ProfilePoint, Floats, bool]:
    """The last profile, the parameters after its step, and whether γ converged.

    `scoring` gives parameters to set out from, for a rougher answer that is given up if some location has no fit.
    """
    problem = layout.model.problem
    starts = global_starts(problem) if scoring is None else scoring
    profile = _profile_at(layout, bandwidth, starts, runner, leave_out)
    if problem.family.estimates_scale:
        solved = bool(np.isfinite(profile.step).all())
        return profile, profile.moved_to(profile.gamma + profile.step) if solved else profile.parameters, solved

    def step(gamma: Floats) -> Floats:
        nonlocal profile
        if not np.array_equal(gamma, profile.gamma):
            profile = _profile_at(layout, bandwidth, profile.moved_to(gamma), runner, leave_out)
        if scoring is not None and profile.status.any():
            return gamma * np.nan
        return gamma + profile.step / max(np.abs(profile.step).max() / _LONGEST_STEP, 1.0)

    tolerance, memory = TOLERANCE if scoring is None else _SEARCH_TOLERANCE, min(len(profile.gamma), 3) + 1
    found = fixed_point(step, profile.gamma, tolerance, limit=_MOST_STEPS, memory=memory, floor=1)
    return profile, profile.moved_to(found.value) if found.converged else profile.parameters, found.converged


def global_starts(problem: Problem) -> Floats:
    return np.repeat(problem.starts(), len(problem), axis=1)


def _profile_at(layout: Layout, bandwidth: Bandwidth, starts: Floats, runner: Runner, leave_out: bool) -> ProfilePoint:
    model, chunks = layout.model, layout.chunks([bandwidth])
    assert isinstance(model, MixedModel)
    tasks = [(chunk, bandwidth, starts[:, chunk.positions], leave_out) for chunk in chunks]
    parts, absorbed = [], np.zeros((model.problem.terms, len(model.global_terms), len(model.problem)))
    with runner.stage(0.4):
        for batches, share in runner.map(_profile_chunk, tasks):
            parts += batches
            absorbed += share
    order = np.argsort(np.concatenate([chunk.positions for chunk in chunks]))
    parameters, status, slopes, influence, scores = (
        np.concatenate(arrays, axis=-1)[..., order] for arrays in zip(*parts, strict=True)
    )
    return ProfilePoint(model, parameters, status, slopes, influence, scores, absorbed)


@np.errstate(all="ignore")
def _profile_chunk(
    model: MixedModel, task: tuple[Chunk, Bandwidth, Floats, bool]
) -> tuple[list[tuple[Any, ...]], Floats]:
    chunk, bandwidth, starts, leave_out = task
    problem, part = model.problem, model.local_part(starts[model.global_terms, 0])
    batches: list[tuple[Any, ...]] = []
    absorbed = np.zeros((problem.terms, len(model.global_terms), len(problem)))
    for tiles in chunk.batches(model, [bandwidth]):
        targets = np.concatenate([tile.targets for tile in tiles])
        fits = WindowFits.of(model, part, tiles, starts[:, targets], leave_out=leave_out)
        roots = information_roots(problem, fits.parameters, chunk.places.rows[targets])
        reach = np.einsum("ijb,rjb->rib", fits.inverse, roots)
        taken = np.einsum("rib,rgb->igb", reach, np.einsum("jgb,rjb->rgb", fits.slopes, roots))
        for tile in tiles:
            absorbed[:, :, tile.columns] += taken[:, :, tile.targets - targets[0]] @ tile.weights(leave_out=leave_out)
        alone = Windows.join(
            Windows.dense(np.eye(len(tile.targets)), problem.observations(tile.own_rows)) for tile in tiles
        )
        scores = problem.family.evaluate(alone, fits.parameters).gradient[: problem.terms]
        influence = np.einsum("rib,rib->b", reach, roots)
        influence = influence / (1 + influence) if leave_out else influence
        batches.append((fits.parameters, fits.solution.status, fits.slopes, influence, scores))
    return batches, absorbed


def mixed_parameters(model: MixedModel, trace: float, local_trace: float) -> float:
    """The k of the information criteria. A local dispersion costs as much as one of the local terms."""
    return trace + float(model.problem.family.dispersion_cost(np.array(local_trace), len(model.local)))
