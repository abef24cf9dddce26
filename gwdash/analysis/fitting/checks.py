"""Runs the tests that go with a global fit, and with a local one."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
import shapely

import gwcore
from gwcore import diagnostics
from gwcore.diagnostics import HypothesisTest, SpatialWeights
from gwdash.analysis.fitting import engine
from gwdash.analysis.fitting.assumptions import residual_tests, with_assumptions
from gwdash.analysis.fitting.engine import Progress, stage
from gwdash.analysis.results.evidence import INVERSE_DISTANCE_ROWS, LEUNG_ROWS, Checks
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.families import Traits
from gwdash.analysis.spec.settings import Settings
from gwdash.arrays import Floats
from gwdash.cancelling import checkpoint
from gwdash.dataset import Dataset
from gwdash.texts import Message

Tests = dict[str, HypothesisTest]

_MORAN_NEIGHBOURS = 5
_BORDER_GAP = 0.002
"""As a share of a typical region's width: borders drawn separately seldom meet exactly."""


def check_global(dataset: Dataset, design: Design, settings: Settings, fit: gwcore.GlobalFit) -> Checks:
    checkpoint()
    weights, notes = _moran_weights(dataset, design, settings)
    tests = _simultaneous_tests(fit, design, lambda done, total: checkpoint())
    checkpoint()
    tests |= _count_tests(design, settings, fit)
    checkpoint()
    if np.ptp(design.y) > 0:
        rate = design.y if design.exposure is None else design.y / design.exposure
        tests["breusch_pagan"] = diagnostics.breusch_pagan(design.X, design.y)
        tests["breusch_pagan_classical"] = diagnostics.breusch_pagan(design.X, design.y, studentised=False)
        tests["glejser"] = diagnostics.glejser(fit)
        if not np.allclose(rate, rate[0], rtol=1e-12, atol=0):
            tests["moran_response"] = diagnostics.morans_i(rate, weights)
    tests["moran_residuals"] = diagnostics.residual_morans_i(fit, weights)
    plain = [diagnostics.vif(X) for X in (design.X, design.X_zero) if X is not None]
    checks = replace(
        _measures(fit, design, settings.traits),
        tests=tests,
        vif=_by_term(np.concatenate(plain), design),
        model_vif=None if settings.traits.least_squares else _by_term(diagnostics.model_vif(fit), design),
        notes=notes,
    )
    return with_assumptions(checks, design, settings, fit)


def check_local(
    dataset: Dataset,
    design: Design,
    settings: Settings,
    fit: gwcore.Fit,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Checks:
    """Tests that refit the model, or need its one kernel, are left out for a mixed or multiscale one."""
    ordinary = not (settings.global_predictors or settings.multiscale)
    checks = replace(_measures(fit, design, settings.traits), cooks_distance=diagnostics.cooks_distance(fit))
    if ordinary:
        local = diagnostics.local_collinearity(fit, executor=executor, progress=stage(progress, 0, 0.4))
        checks = replace(checks, vif=_by_term(local.vif, design), condition_number=local.condition_number)
    if not fit.complete:
        return replace(checks, notes=(Message("test.incomplete"),))
    weights, notes = _moran_weights(dataset, design, settings)
    tests = _simultaneous_tests(fit, design, stage(progress, 0.4, 1), executor) if ordinary else {}
    variation: tuple[HypothesisTest, ...] = ()
    if ordinary and not isinstance(fit.bandwidth, gwcore.Global):
        if not settings.traits.least_squares:
            overall = gwcore.fit_global(design.X, design.y, **engine.global_arguments(design, settings))
            tests["simultaneous_textbook"] = diagnostics.textbook_simultaneous_test(fit)
            tests["textbook_f"] = diagnostics.textbook_f(fit, overall)
        elif len(design) <= LEUNG_ROWS:
            leung = diagnostics.leung_tests(fit)
            tests, variation = tests | {"leung_f1": leung.f1, "leung_f2": leung.f2}, leung.f3
        else:
            notes += (Message("test.too_many_for_leung", limit=LEUNG_ROWS),)
    if settings.traits.response == "count":
        tests |= _dispersion_tests(fit, "dispersion")
    tests["moran_residuals"] = diagnostics.residual_morans_i(fit, weights)
    return replace(checks, tests=tests | residual_tests(design, settings, fit), variation=variation, notes=notes)


def _measures(fit: gwcore.Fit | gwcore.GlobalFit, design: Design, traits: Traits) -> Checks:
    if not fit.complete or traits.least_squares:
        return Checks()
    table = diagnostics.classify(design.y, fit.fitted) if traits.response == "binary" else None
    return Checks(mcfadden=diagnostics.mcfadden(fit), classification=table)


def _by_term(values: Floats, design: Design) -> Floats:
    """Spreads values for the slopes, or for those of the main part, over all the terms."""
    slopes = [term for part in design.parts for term in design.slopes(part)]
    spread = np.full((*values.shape[:-1], len(design.terms)), np.nan)
    spread[..., slopes[: values.shape[-1]]] = values
    return spread


def _simultaneous_tests(
    fit: gwcore.Fit | gwcore.GlobalFit,
    design: Design,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Tests:
    parts = {"simultaneous": "all"}
    if design.slopes("zero"):
        parts |= {"count_part": "count", "zero_part": "zero"}
    return {
        name: diagnostics.simultaneous_test(
            fit, part, executor=executor, progress=stage(progress, at / len(parts), (at + 1) / len(parts))
        )
        for at, (name, part) in enumerate(parts.items())
    }


def _count_tests(design: Design, settings: Settings, fit: gwcore.GlobalFit) -> Tests:
    """Whether the family suits the counts; and for the two richer families, whether plain Poisson would have done."""
    traits = settings.traits
    if traits.response != "count":
        return {}
    tests, plain = _dispersion_tests(fit, "dispersion"), fit
    if traits.extends:
        plain = gwcore.fit_global(
            design.X, design.y, family=traits.extends, exposure=design.exposure, stabilise=settings.stabilise
        )
        tests = _dispersion_tests(plain, "poisson") | tests
    if not design.y.all():
        tests["excess_zeros"] = diagnostics.excess_zeros(plain if traits.has_zero_part else fit)
    if traits.has_zero_part:
        tests["vuong"] = diagnostics.vuong(fit, plain)
        tests["vuong_corrected"] = diagnostics.vuong(fit, plain, corrected=True)
    return tests


def _dispersion_tests(fit: gwcore.Fit | gwcore.GlobalFit, prefix: str) -> Tests:
    return {
        f"{prefix}_{statistic}": diagnostics.overdispersion(fit, statistic) for statistic in ("pearson", "deviance")
    }


def _moran_weights(dataset: Dataset, design: Design, settings: Settings) -> tuple[SpatialWeights, tuple[Message, ...]]:
    """The weights asked for or, where those cannot be had, nearest neighbours; and the notes that say which."""
    kind, count = settings.moran_weights, min(_MORAN_NEIGHBOURS, len(design) - 2)
    weights, notes = None, []
    if kind == "contiguity":
        pairs = _borders(dataset, design)
        if 2 * len(np.unique(pairs)) >= len(design):
            weights = SpatialWeights.contiguity(pairs, len(design))
            if islands := [design.names[place] for place in weights.islands]:
                notes.append(Message("test.islands", count=len(islands), names=islands))
        else:
            notes.append(Message("test.no_borders"))
    elif kind == "inverse-distance" and len(design) <= INVERSE_DISTANCE_ROWS:
        weights = SpatialWeights.inverse_distance(design.coords, design.distance)
    elif kind == "inverse-distance":
        notes.append(Message("test.too_many_for_distance", limit=INVERSE_DISTANCE_ROWS))
    if weights is None:
        kind, weights = "neighbours", SpatialWeights.neighbours(design.coords, count, design.distance)
    return weights, (Message("test.moran_weights", weights=Message(f"test.weights_{kind}", count=count)), *notes)


def _borders(dataset: Dataset, design: Design) -> np.ndarray:
    """(pairs, 2) places whose polygons touch, if only at a corner."""
    shapes = dataset.shapes.to_numpy()[design.rows]
    areas = np.nan_to_num(shapely.area(shapes))
    if not areas.any():
        return np.zeros((0, 2), dtype=np.intp)
    shapes = np.where(areas > 0, shapes, None)
    gap = _BORDER_GAP * np.sqrt(np.median(areas[areas > 0]))
    pairs = shapely.STRtree(shapes).query(shapes, predicate="dwithin", distance=gap).T
    return pairs[pairs[:, 0] < pairs[:, 1]]
