"""Kernels, types of bandwidth and families side by side, with the global models."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

import gwcore
from gwdash.analysis import engine
from gwdash.analysis.describe import bandwidth_words, model_name
from gwdash.analysis.design import Design
from gwdash.analysis.engine import Progress, stage
from gwdash.analysis.evidence import ComparisonRow
from gwdash.analysis.settings import COUNT_FAMILIES, BandwidthType, Family, Kernel, Settings
from gwdash.analysis.table import Column, Table
from gwdash.texts import Message, Text

BANDWIDTH_TYPES: tuple[BandwidthType, ...] = ("neighbours", "distance", "fraction")
"""One bandwidth for each place is left out, since no criterion charges for tuning it."""


def rival_families(design: Design, settings: Settings) -> tuple[Family, ...]:
    """Those whose likelihoods can be compared with this one's."""
    if settings.family not in COUNT_FAMILIES:
        return (settings.family,)
    return tuple(family for family in COUNT_FAMILIES if family != "zip" or (design.y == 0).any())


def usual_kernels(settings: Settings) -> tuple[Kernel, ...]:
    return tuple(dict.fromkeys(("bisquare", "gaussian", "tricube", settings.kernel)))


def usual_types(settings: Settings) -> tuple[BandwidthType, ...]:
    return tuple(dict.fromkeys((settings.ordinary().bandwidth_type, "distance", "neighbours")))[:2]


def comparison_key(settings: Settings) -> tuple[object, ...]:
    """What all the rows of a comparison share, so that adopting one of them keeps the table."""
    counts = settings.family in COUNT_FAMILIES
    variables = (settings.response, settings.predictors, settings.exposure, settings.categorical)
    method = (settings.stabilise, settings.distance, settings.dispersion, settings.criterion)
    return (*variables, settings.zero_predictors, counts or settings.family, *method)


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
    design = design if settings.family == "zip" else replace(design, X_zero=None)
    unfit, bandwidth = ComparisonRow(settings, *[math.nan] * 5), math.inf
    try:
        if settings.searches:
            curve = engine.search(design, settings, stage(progress, 0, 0.8), executor)
            bandwidth = float(curve.best_local)
            settings = replace(settings, allow_global=bool(np.isfinite(curve.best)))
        if math.isnan(bandwidth):
            return unfit
        fit = engine.fit_local(design, settings, bandwidth, stage(progress, 0.8, 0.9), executor)
    except gwcore.InputError:  # this family has too many terms for the rows, or no feasible bandwidth
        return unfit
    if not math.isfinite(fit.aicc):
        return unfit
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
    kept = ("alpha", "correction", "classical_tests", "standard_errors", "moran_weights")
    return replace(row.settings, **{name: getattr(settings, name) for name in kept})


def is_in_use(row: ComparisonRow, settings: Settings, bandwidth: float) -> bool:
    if row.settings.family != settings.family or row.bandwidth != bandwidth:
        return False
    local = ("kernel", "bandwidth_type", "leave_out", "global_predictors", "multiscale")
    return math.isinf(bandwidth) or all(getattr(row.settings, name) == getattr(settings, name) for name in local)


def comparison_table(rows: Sequence[ComparisonRow], design: Design) -> Table:
    lowest = rows[0].aicc if rows else math.nan
    gaussian = any(row.settings.family == "gaussian" for row in rows)
    names = [model_name(row.settings, is_global=not row.settings.searches) for row in rows]
    kernels = [Message(f"model.kernel_{row.settings.kernel}") if row.settings.searches else None for row in rows]
    columns = (
        Column(Message("table.model"), names),
        Column(Message("table.kernel"), kernels),
        Column(Message("table.bandwidth"), [_bandwidth(row, design) for row in rows]),
        Column(Message("table.parameters"), [row.parameters for row in rows], ",.2f"),
        Column(Message("model.criterion_aicc"), [row.aicc for row in rows], ",.2f"),
        Column("ΔAICc", [row.aicc - lowest for row in rows], ",.2f"),
        Column(Message("model.criterion_cv"), [row.cv for row in rows]),
        Column("R²" if gaussian else Message("table.deviance_explained"), [row.explained for row in rows], ".3f"),
    )
    notes = [Message("inference.comparison_note")]
    if rows:
        notes.append(Message("inference.chosen_by", criterion=Message(f"model.criterion_{rows[0].settings.criterion}")))
    if len({row.settings.family for row in rows}) > 1:
        notes.append(Message("inference.families_note"))
    return Table(Message("inference.comparison_title"), columns, tuple(notes))


def _bandwidth(row: ComparisonRow, design: Design) -> Text:
    kind = row.settings.bandwidth_type
    if row.has_fit:
        return bandwidth_words(row.bandwidth, kind, design)
    unfit = Message("table.no_fit")
    return (
        Message("inference.unfit_type", unfit=unfit, kind=Message(f"model.type_{kind}"))
        if row.settings.searches
        else unfit
    )
