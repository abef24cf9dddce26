"""The mixed fit: some terms global, the others local."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from gwcore._estimation.batches import Chunk, Layout
from gwcore._estimation.local import Estimates, Options, describe, information_roots, map_places
from gwcore._estimation.local_r2 import local_fit
from gwcore._estimation.status import HUGE_COEFFICIENT, Caution, Status
from gwcore._mixed.model import MixedModel
from gwcore._mixed.profile import WindowFits, mixed_parameters, solve_profile
from gwcore._numerics.arrays import Floats
from gwcore._numerics.linalg import Cholesky
from gwcore._numerics.parallel import Runner
from gwcore._results import Fit, criteria_fields, fit_fields
from gwcore._search.bandwidth import Search
from gwcore._spatial.bandwidths import Bandwidth


@dataclass(frozen=True, eq=False)
class _GlobalPart:
    """What a local fit anywhere needs to know of the global terms."""

    starts: Floats
    """Each row's parameters. A place sets out from its nearest row's."""
    variance: Floats
    shared_error: Floats | None
    """(terms, global terms, n): the covariance of each row's score with γ. None leaves it out."""
    status: Status


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class MixedFit(Fit):
    """A `Fit` whose `global_terms` have the same estimate and standard error in every row."""

    _global_part: _GlobalPart

    def _estimate_at(self, layout: Layout, options: Options, runner: Runner) -> Estimates:
        return map_places(partial(_estimate_chunk, options=options), layout, self.bandwidth, runner, self._global_part)


@np.errstate(all="ignore")
def fit_mixed(layout: Layout, bandwidth: Bandwidth, options: Options, runner: Runner, search: Search | None) -> Fit:
    with runner.stage(0.6):
        profile, parameters, converged = solve_profile(layout, bandwidth, runner, leave_out=options.leave_out)
    model, problem = profile.model, profile.model.problem
    variance, shared_error = profile.inverse, None
    if options.standard_errors == "sandwich":
        variance = np.einsum("rgn,rhn->gh", profile.response, profile.response)
        shared_error = np.einsum("rin,rgn->ign", profile.roots, profile.response)
        if problem.prior is not None:
            variance += profile.inverse * problem.prior.precision[model.global_terms] @ profile.inverse
    status = Status.OK if converged else _why_not(model, profile.inverse, profile.gamma)
    global_part = _GlobalPart(parameters, variance, shared_error, status)
    with runner.stage(0.7):
        estimates = map_places(partial(_estimate_chunk, options=options), layout, bandwidth, runner, global_part)
    influence = estimates.influence + profile.global_influence
    whole = fit_fields(problem, estimates, influence, float(estimates.spread.sum()))
    whole["parameters"] = mixed_parameters(model, whole["trace_s"], float(estimates.influence.sum()))
    whole |= criteria_fields(problem, whole["_eta"], whole["_extra"], whole["parameters"])
    term_parameters = np.ones(problem.terms)
    term_parameters[model.local] = max(np.nansum(estimates.influence) / len(model.local), 1.0)
    return MixedFit(
        **whole,
        bandwidth=bandwidth,
        radius=estimates.radius,
        local_fit=local_fit(layout, bandwidth, whole["_eta"], whole["_extra"], runner),
        term_parameters=term_parameters,
        search=search,
        global_terms=tuple(model.global_terms.tolist()),
        _model=model,
        _options=options,
        _global_part=global_part,
    )


def _why_not(model: MixedModel, inverse: Floats, gamma: Floats) -> Status:
    if np.abs(gamma - model.problem.null_start[model.global_terms]).max() > HUGE_COEFFICIENT:
        return Status.NO_FINITE_ESTIMATE
    return Status.SINGULAR if np.isnan(inverse).any() else Status.NOT_CONVERGED


@np.errstate(all="ignore")
def _estimate_chunk(
    model: MixedModel, chunk: Chunk, bandwidth: Bandwidth, global_part: _GlobalPart, options: Options
) -> Estimates:
    part, batches = model.local_part(global_part.starts[model.global_terms, 0]), []
    for tiles in chunk.batches(model, [bandwidth]):
        rows = np.concatenate([tile.own_rows for tile in tiles])
        fits = WindowFits.of(model, part, tiles, global_part.starts[:, rows], leave_out=options.leave_out)
        estimates = describe(part, fits.windows, fits.solution, rows, options)
        estimates.radius = np.sqrt(np.concatenate([tile.squared_radii[0] for tile in tiles]))
        shared = np.zeros(fits.slopes.shape)
        if (errors := global_part.shared_error) is not None:
            sums = [errors[:, :, tile.columns] @ tile.weights(leave_out=options.leave_out).T for tile in tiles]
            shared = np.einsum("ijb,jgb->igb", fits.inverse, np.concatenate(sums, axis=-1))
        added = _widen(model, estimates, fits, global_part.variance, shared)
        roots = information_roots(model.problem, fits.parameters, rows)
        estimates.spread += np.einsum("rib,ijb,rjb->b", roots, added, roots)
        _judge_global_terms(model, estimates, global_part)
        batches.append(estimates)
    return Estimates.join(batches)


def _widen(model: MixedModel, estimates: Estimates, fits: WindowFits, variance: Floats, shared: Floats) -> Floats:
    """Makes the local terms' estimates cover all terms. Returns what γ's error adds to their covariance."""
    fitted, covariance = estimates.status <= Status.STABILISED, np.zeros(fits.inverse.shape)
    covariance[np.ix_(model.local, model.local)] = estimates.covariance
    added = np.einsum("ihb,jhb->ijb", np.einsum("igb,gh->ihb", fits.slopes, variance), fits.slopes)
    cross = np.einsum("igb,jgb->ijb", shared, fits.slopes)
    cross = cross + cross.transpose(1, 0, 2)
    # Beyond the Gaussian family the parts are taken at different working weights, and rarely may not add up.
    added += np.where(Cholesky.of(covariance + added + cross).singular, 0.0, cross)
    estimates.parameters = np.where(fitted, fits.parameters, np.nan)
    estimates.covariance = np.where(fitted, covariance + added, np.nan)
    estimates.culprit = np.append(model.local, -1)[estimates.culprit]
    return added


def _judge_global_terms(model: MixedModel, estimates: Estimates, global_part: _GlobalPart) -> None:
    """What is wrong with γ is wrong at every place."""
    problem, global_terms = model.problem, model.global_terms
    size = np.fmax(
        np.abs(global_part.starts[global_terms, 0] - problem.null_start[global_terms]),
        np.diag(global_part.variance) ** 0.5,
    )
    size = np.where(np.isin(global_terms, problem.intercepts), 0.0, size)
    size /= problem.y.std() if problem.family.estimates_scale else 1.0
    fitted = estimates.status <= Status.STABILISED
    if global_part.status != Status.OK:
        estimates.status[fitted], estimates.caution[fitted] = global_part.status, Caution.NONE
        for values in (estimates.parameters, estimates.covariance, estimates.influence, estimates.spread):
            values[...] = np.nan
    elif size.max() > HUGE_COEFFICIENT:
        estimates.caution[fitted] = Caution.NEAR_SINGULAR if problem.family.estimates_scale else Caution.NEAR_SEPARATION
    else:
        return
    estimates.culprit[fitted] = global_terms[size.argmax()]
