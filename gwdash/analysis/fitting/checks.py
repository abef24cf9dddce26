"""Runs the tests that go with a global fit, and with a local one."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

import gwcore
from gwcore import diagnostics
from gwcore.diagnostics import HypothesisTest
from gwdash.analysis.fitting import engine
from gwdash.analysis.fitting.engine import Progress, stage
from gwdash.analysis.fitting.moran import moran_tests
from gwdash.analysis.results.evidence import LEUNG_ROWS, Checks, Driver
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.families import Traits
from gwdash.analysis.spec.settings import Settings
from gwdash.arrays import Floats
from gwdash.cancelling import checkpoint
from gwdash.dataset import Dataset
from gwdash.texts import Message

Tests = dict[str, HypothesisTest]
_MOST_DRIVERS = 20


def check_global(dataset: Dataset, design: Design, settings: Settings, fit: gwcore.GlobalFit) -> Checks:
    checkpoint()
    tests = _simultaneous_tests(fit, design, lambda done, total: checkpoint())
    checkpoint()
    tests |= _count_tests(design, settings, fit)
    checkpoint()
    if np.ptp(design.y) > 0:
        tests["breusch_pagan"] = diagnostics.breusch_pagan(design.X, design.y)
        tests["breusch_pagan_classical"] = diagnostics.breusch_pagan(design.X, design.y, studentised=False)
        tests["glejser"] = diagnostics.glejser(fit)
    moran, notes = moran_tests(dataset, design, settings, fit)
    plain = [diagnostics.vif(X) for X in (design.X, design.X_zero) if X is not None]
    checks = replace(
        _measures(fit, design, settings.traits),
        tests=tests | moran,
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
    """Tests that refit the model, or need its one kernel, are left out where it is not an ordinary one."""
    ordinary = "refits" in settings.kind.checks
    checks = replace(_measures(fit, design, settings.traits), cooks_distance=diagnostics.cooks_distance(fit))
    if "collinearity" in settings.kind.checks:
        local = diagnostics.local_collinearity(fit, executor=executor, progress=stage(progress, 0, 0.4))
        checks = replace(checks, vif=_by_term(local.vif, design), condition_number=local.condition_number)
    if not fit.complete:
        return replace(checks, notes=(Message("test.incomplete"),))
    moran, notes = moran_tests(dataset, design, settings, fit)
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
    if settings.traits.response in ("count", "share"):
        tests |= dispersion_tests(fit, "dispersion")
    return replace(
        checks, tests=tests | moran | residual_tests(design, settings, fit), variation=variation, notes=notes
    )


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
        return dispersion_tests(fit, "dispersion") if traits.response == "share" else {}
    tests, plain = dispersion_tests(fit, "dispersion"), fit
    if traits.extends:
        plain = gwcore.fit_global(
            design.X, design.y, family=traits.extends, exposure=design.exposure, stabilise=settings.stabilise
        )
        tests = dispersion_tests(plain, "poisson") | tests
    if not design.y.all():
        tests["excess_zeros"] = diagnostics.excess_zeros(plain if traits.has_zero_part else fit)
    if traits.has_zero_part:
        tests["vuong"] = diagnostics.vuong(fit, plain)
        tests["vuong_corrected"] = diagnostics.vuong(fit, plain, corrected=True)
    return tests


def dispersion_tests(fit: gwcore.Fit | gwcore.GlobalFit, prefix: str) -> Tests:
    return {
        f"{prefix}_{statistic}": diagnostics.overdispersion(fit, statistic) for statistic in ("pearson", "deviance")
    }


def with_assumptions(checks: Checks, design: Design, settings: Settings, fit: gwcore.GlobalFit) -> Checks:
    return replace(
        checks,
        tests=checks.tests | normality(design, settings, fit),
        slopes=diagnostics.slope_variation(fit, design.coords, times=design.times, distance=design.distance),
        drivers=_drivers(fit),
    )


def residual_tests(design: Design, settings: Settings, fit: gwcore.Fit) -> dict[str, HypothesisTest]:
    tests = normality(design, settings, fit)
    return tests and tests | {"uneven_spread": diagnostics.uneven_spread(fit)}


def normality(design: Design, settings: Settings, fit: gwcore.Fit | gwcore.GlobalFit) -> dict[str, HypothesisTest]:
    """An exact fit leaves only rounding errors, which are not worth testing."""
    if settings.traits.response != "measure" or not fit.complete or fit.residuals.var() <= 1e-20 * design.y.var():
        return {}
    return {name: test for name, test in diagnostics.normality(fit.residuals).items() if test.defined}


def _drivers(fit: gwcore.GlobalFit) -> tuple[Driver, ...]:
    shifts = np.nan_to_num(diagnostics.dfbetas(fit))
    found = [
        Driver(int(row), int(term), float(shifts[row, term])) for row, term in np.argwhere(abs(shifts) > 1) if term
    ]
    return tuple(sorted(found, key=lambda driver: -abs(driver.shift))[:_MOST_DRIVERS])
