"""Settings as the arguments of a mixed or multiscale fit, and its results as plain data."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

import gwcore
from gwdash.analysis.fitting.engine import Progress, engine_bandwidth
from gwdash.analysis.results.estimates import Curve
from gwdash.analysis.results.scales import Scales, TermScale
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.settings import Settings, TermBandwidth


def fit_multiscale(
    design: Design, settings: Settings, progress: Progress | None = None, executor: Executor | None = None
) -> gwcore.MultiscaleFit:
    requests = {request.term: _engine_request(request, settings) for request in settings.term_bandwidths}
    return gwcore.fit_multiscale(
        design.X,
        design.y,
        design.coords,
        family=settings.family,
        kernel=settings.kernel,
        bandwidths=[
            gwcore.Global() if term.variable in settings.global_predictors else requests.get(term.name)
            for term in design.terms
        ],
        exposure=design.exposure,
        trials=design.trials,
        distance=design.distance,
        kind=settings.bandwidth_type,
        criterion=settings.criterion,
        centre=True,
        stabilise=settings.stabilise,
        executor=executor,
        progress=progress,
    )


def _engine_request(request: TermBandwidth, settings: Settings) -> Any:
    fixed, lowest, highest = (
        None if value is None else engine_bandwidth(value, settings.bandwidth_type)
        for value in (request.fixed, request.lowest, request.highest)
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
