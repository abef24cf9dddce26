"""Settings as the arguments of a mixed or multiscale fit, and its results as plain data."""

import math
from collections import Counter
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

import gwcore
from gwdash.analysis.design import Design
from gwdash.analysis.engine import Progress, engine_bandwidth
from gwdash.analysis.estimates import Curve
from gwdash.analysis.scales.results import Scales, TermScale
from gwdash.analysis.settings import Settings, TermBandwidth
from gwdash.texts import Message, UserError

# The time that standard errors take grows with the square of the rows, and is minutes at these limits.
_MOST_ROWS = 12_000
_MOST_ROWS_BY_KERNEL = {"gaussian": 5_000, "exponential": 5_000}


def check_structure(design: Design, settings: Settings) -> None:
    """Refuse the combinations that are not offered, each with a way out."""
    variables = {term.variable for term in design.terms}
    if strangers := [name for name in settings.global_predictors if name not in variables]:
        raise UserError(Message("scales.not_a_predictor", column=strangers[0], predictors=settings.predictors))
    if settings.bandwidth_type == "per-location" and (settings.multiscale or settings.global_predictors):
        raise UserError(Message("scales.no_per_location"))
    if not settings.multiscale:
        if settings.term_bandwidths:
            raise UserError(Message("scales.needs_multiscale"))
        return
    limit = _MOST_ROWS_BY_KERNEL.get(settings.kernel, _MOST_ROWS)
    refused = {
        "no_zip": settings.family == "zip",
        "no_cv": settings.criterion == "cv",
        "no_leave_out": settings.leave_out,
        "no_single_bandwidth": settings.bandwidth is not None,
        "too_many_rows": len(design) > limit,
    }
    for name, applies in refused.items():
        if applies:
            raise UserError(Message(f"scales.{name}", rows=len(design), limit=limit))
    _check_wishes(design, settings)


def _check_wishes(design: Design, settings: Settings) -> None:
    names = [term.name for term in design.terms]
    held = [term.name for term in design.terms if term.variable in settings.global_predictors]
    if twice := [
        name for name, count in Counter(held + [w.term for w in settings.term_bandwidths]).items() if count > 1
    ]:
        raise UserError(Message("scales.given_twice", term=twice[0]))
    for wish in settings.term_bandwidths:
        if wish.term not in names:
            raise UserError(Message("scales.no_term", term=wish.term, terms=names))
        for value in (wish.fixed, wish.lowest, wish.highest):
            if value is not None and not settings.is_bandwidth(value):
                problem = Message(f"input.bad_{settings.bandwidth_type}", value=float(value))
                raise UserError(Message("scales.about", name=wish.term, text=problem))
        if (wish.lowest or 0) > (wish.highest or math.inf):
            raise UserError(Message("scales.bounds_crossed", term=wish.term, lowest=wish.lowest, highest=wish.highest))


def fit_multiscale(
    design: Design, settings: Settings, progress: Progress | None = None, executor: Executor | None = None
) -> gwcore.MultiscaleFit:
    wishes = {wish.term: _engine_wish(wish, settings) for wish in settings.term_bandwidths}
    return gwcore.fit_multiscale(
        design.X,
        design.y,
        design.coords,
        family=settings.family,
        kernel=settings.kernel,
        bandwidths=[
            gwcore.Global() if term.variable in settings.global_predictors else wishes.get(term.name)
            for term in design.terms
        ],
        exposure=design.exposure,
        distance=design.distance,
        kind=settings.bandwidth_type,
        criterion=settings.criterion,
        centre=True,
        stabilise=settings.stabilise,
        executor=executor,
        progress=progress,
    )


def _engine_wish(wish: TermBandwidth, settings: Settings) -> Any:
    fixed, lowest, highest = (
        None if value is None else engine_bandwidth(value, settings.bandwidth_type)
        for value in (wish.fixed, wish.lowest, wish.highest)
    )
    return fixed or (lowest, highest)


def scales_of(fit: gwcore.MultiscaleFit, settings: Settings) -> Scales:
    terms = []
    for bandwidth, radii, search in zip(fit.bandwidths, fit.term_radii.T, fit.term_searches, strict=True):
        term = TermScale(float(bandwidth), float(np.median(radii)))
        if search:
            feasible = np.isfinite(search.scores).any()
            best_local = float(search.candidates[search.scores.argmin()]) if feasible else math.nan
            scored = search.candidates, search.scores, search.global_score
            curve = Curve(settings.bandwidth_type, settings.criterion, *scored, term.bandwidth, best_local)
            term = replace(term, curve=curve, interval=search.interval)
        terms.append(term)
    return Scales(tuple(terms), fit.rounds, fit.iterations, fit.converged, fit.cancelled)


def at_scales(design: Design, settings: Settings, scales: Scales) -> Settings:
    """The settings that give this very fit without a search."""
    pairs = zip(design.terms, scales.terms, strict=True)
    fixed = tuple(TermBandwidth(term.name, scale.bandwidth) for term, scale in pairs)
    return replace(settings, global_predictors=(), term_bandwidths=fixed)
