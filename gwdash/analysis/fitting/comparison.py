"""Kernels, types of bandwidth and families side by side, with the global models."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

import gwcore
from gwdash.analysis.fitting import engine, fits
from gwdash.analysis.fitting.engine import Progress, stage
from gwdash.analysis.results.evidence import ComparisonRow
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.families import FAMILIES, Family
from gwdash.analysis.spec.rules import is_pooled_by_place, require_work
from gwdash.analysis.spec.settings import DECLARED, BandwidthType, Kernel, Settings

BANDWIDTH_TYPES: tuple[BandwidthType, ...] = ("neighbours", "distance", "fraction")
"""One bandwidth for each place is left out, since no criterion charges for tuning it."""


def rival_families(design: Design, settings: Settings) -> tuple[Family, ...]:
    """Those whose likelihoods can be compared with this one's."""
    response = FAMILIES[settings.family].response
    rivals = {name: traits for name, traits in FAMILIES.items() if traits.response == response}
    return tuple(name for name, traits in rivals.items() if not traits.has_zero_part or (design.y == 0).any())


def usual_kernels(settings: Settings) -> tuple[Kernel, ...]:
    return tuple(dict.fromkeys(("bisquare", "gaussian", "tricube", settings.kernel)))


def usual_types(settings: Settings) -> tuple[BandwidthType, ...]:
    return tuple(dict.fromkeys((settings.ordinary().bandwidth_type, "distance", "neighbours")))[:2]


def is_rival(row: ComparisonRow, settings: Settings) -> bool:
    """Whether these settings would give this row too, so that adopting one row keeps the table."""
    other = row.settings
    own = [name for name, declared in DECLARED.items() if not declared.applies(settings)]
    varied = {name: getattr(other, name) for name in ("kernel", "bandwidth_type", *own)}
    alike = replace(settings.ordinary().with_family(other.family), **varied)
    return other.traits.response == settings.traits.response and alike.key("search") == other.key("search")


def run_comparison(
    design: Design,
    settings: Settings,
    *,
    families: Sequence[Family] = (),
    kernels: Sequence[Kernel] = (),
    types: Sequence[BandwidthType] = (),
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> tuple[ComparisonRow, ...]:
    """Each combination at its best local bandwidth, the lowest AICc first. What is not given is the usual choice."""
    require_work(settings, "comparison")
    models = []
    for family in families or rival_families(design, settings):
        model = settings.ordinary().searching().with_family(family)
        models.append(replace(model, bandwidth=math.inf))
        models += [
            replace(model, kernel=kernel, bandwidth_type=kind)
            for kernel in kernels or usual_kernels(settings)
            for kind in types or usual_types(settings)
        ]
    rows = [
        _row(design, model, stage(progress, done / len(models), (done + 1) / len(models)), executor)
        for done, model in enumerate(models)
    ]
    return tuple(sorted(rows, key=lambda row: row.aicc if row.has_fit else math.inf))


def _row(design: Design, settings: Settings, progress: Progress | None, executor: Executor | None) -> ComparisonRow:
    design = design if settings.traits.has_zero_part else replace(design, X_zero=None)
    unfit, bandwidth = ComparisonRow(settings, *[math.nan] * 5), math.inf
    try:
        if settings.searches:
            curve = fits.search(design, settings, stage(progress, 0, 0.8), executor)
            bandwidth = float(curve.best_local)
            settings = replace(settings, allow_global=bool(np.isfinite(curve.best)))
        if math.isnan(bandwidth):
            return unfit
        fit = fits.fit_at(design, settings, bandwidth, stage(progress, 0.8, 0.9), executor)
    except gwcore.InputError:  # this family has too many terms for the rows, or no feasible bandwidth
        return unfit
    if not math.isfinite(fit.aicc):
        return unfit
    if is_pooled_by_place(design, settings):  # a row left out would be predicted by its own place's others
        return ComparisonRow(settings, bandwidth, fit.parameters, fit.aicc, math.nan, fit.explained)
    cv = gwcore.cross_validation(
        design.X,
        design.y,
        design.coords,
        bandwidth=fit.bandwidth,
        progress=stage(progress, 0.9, 1),
        executor=executor,
        **engine.local_arguments(design, settings),
    )
    return ComparisonRow(
        settings, bandwidth, fit.parameters, fit.aicc, cv if cv < math.inf else math.nan, fit.explained
    )


def adopting(row: ComparisonRow, settings: Settings) -> Settings:
    """The row's model, read at the present alpha and correction."""
    return replace(row.settings, **settings.at_stages("errors", "checks", "reading"))


def is_in_use(row: ComparisonRow, settings: Settings, bandwidth: float) -> bool:
    if row.settings.family != settings.family or row.bandwidth != bandwidth:
        return False
    return math.isinf(bandwidth) or (row.settings.key("search") == settings.key("search") and not settings.leave_out)
