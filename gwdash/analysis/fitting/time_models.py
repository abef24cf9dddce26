"""What a model of time adds to the baseline: tests that keep a place's series whole, and the global panel models."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

import gwcore
from gwcore import diagnostics
from gwcore.diagnostics import HypothesisTest
from gwdash.analysis.fitting import engine
from gwdash.analysis.fitting.checks import dispersion_tests, normality
from gwdash.analysis.fitting.moran import moran_tests
from gwdash.analysis.results.analysis import Baseline
from gwdash.analysis.results.estimates import GlobalEstimates
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.settings import Settings
from gwdash.arrays import Floats
from gwdash.dataset import Dataset

_SWEEPS = 30
_ROUNDING = 1e-15


def with_drift(dataset: Dataset, baseline: Baseline, settings: Settings, pooled: gwcore.GlobalFit) -> Baseline:
    design = baseline.design
    assert design.times is not None
    drift = diagnostics.slope_drift(pooled, design.coords, design.times, distance=design.distance)
    return replace(baseline, checks=replace(baseline.checks, drift=drift))


def with_effects(dataset: Dataset, baseline: Baseline, settings: Settings, pooled: gwcore.GlobalFit) -> Baseline:
    """A panel's global model is the one with fixed effects, which is what its local slopes vary around."""
    design, checks = baseline.design, with_drift(dataset, baseline, settings, pooled).checks
    fit = engine.fit_panel(design, settings, math.inf, None, None)
    of_response = {name: test for name, test in checks.tests.items() if name == "moran_response"}
    tests = of_response | (_within_tests(dataset, design, settings, fit) if fit.complete else {})
    mcfadden = diagnostics.mcfadden(fit) if fit.complete and checks.mcfadden is not None else None
    checks = replace(checks, tests=tests, mcfadden=mcfadden, slopes=_within_slopes(design, settings, fit), drivers=())
    if settings.traits.least_squares:
        when: dict[str, Any] = {"places": design.places, "times": design.times, "effects": settings.effects}
        checks = replace(checks, panel=diagnostics.panel_models(design.X, design.y, **when))
    return Baseline(design, _as_global(fit), checks)


def slope_tests(design: Design, settings: Settings, draws: int, seed: int) -> diagnostics.SlopeTests:
    """The baseline's tests of variation over space, with other draws."""
    if settings.kind.has_place_effects:
        fit = engine.fit_panel(design, settings, math.inf, None, None)
        return _within_slopes(design, settings, fit, draws=draws, seed=seed)
    pooled = gwcore.fit_global(design.X, design.y, **engine.global_arguments(design, settings))
    return diagnostics.slope_variation(
        pooled, design.coords, times=design.times, distance=design.distance, draws=draws, seed=seed
    )


def last_period(fit: gwcore.Fit, executor: Executor | None) -> gwcore.HeldOutPeriod | None:
    """None where the periods before the last are too few to fit."""
    try:
        return gwcore.hold_out_last_period(fit, executor=executor)
    except gwcore.InputError:
        return None


def _as_global(fit: gwcore.PanelFit) -> GlobalEstimates:
    """Its intercept is the mean of the places' effects."""
    first = int(np.argmax(np.isfinite(fit.coef[:, 0])))
    by_row = ("coef", "se", "statistic", "p_values")
    given: dict[str, Any] = {name: getattr(fit, name)[first].copy() for name in by_row}
    given["coef"][0] = np.mean(fit.coef[np.isfinite(fit.coef[:, 0]), 0]) if fit.complete else np.nan
    given |= {"status": str(fit.status[first]), "caution": str(fit.caution[first]), "culprit": int(fit.culprit[first])}
    return GlobalEstimates.of(fit, residual_df=float(np.min(fit.test_df[first, 1:])), **given)


def _within_tests(
    dataset: Dataset, design: Design, settings: Settings, fit: gwcore.PanelFit
) -> dict[str, HypothesisTest]:
    """The fixed-effects model's own tests. The simultaneous one is against the effects alone."""
    slopes, gain = design.X.shape[1], fit.within_explained / max(1 - fit.within_explained, _ROUNDING)
    if settings.traits.least_squares:
        df = round(fit.residual_df)
        tests = {"simultaneous": HypothesisTest(gain * df / slopes, "F", (slopes, df))}
        within = _centred(design.X, np.ones(len(design)), _groupings(design, settings))
        if normal := normality(design, settings, fit):
            tests["breusch_pagan"] = diagnostics.breusch_pagan(within, fit.residuals)
            tests["breusch_pagan_classical"] = diagnostics.breusch_pagan(within, fit.residuals, studentised=False)
            tests |= {"glejser": diagnostics.glejser(fit)} | normal
    else:
        tests = {"simultaneous": HypothesisTest(gain * fit.deviance, "chi-square", (slopes,))}
        tests |= dispersion_tests(fit, "dispersion")
    return tests | moran_tests(dataset, design, settings, fit)[0]


def _groupings(design: Design, settings: Settings) -> list[Any]:
    return [design.places, *([design.times] if settings.effects == "place-and-period" else [])]


def _within_slopes(design: Design, settings: Settings, fit: gwcore.PanelFit, **drawing: Any) -> diagnostics.SlopeTests:
    """Tested on what the effects leave of the predictors, since that is all that a panel's slopes rest on."""
    is_linear = settings.traits.least_squares
    used = np.isfinite(fit.fitted) & (is_linear | (fit.fitted > 0))
    part = design.take(used) if used.any() else design
    fitted = fit.fitted[used] if used.any() else np.ones(len(design))
    X = _centred(part.X, np.ones(len(part)) if is_linear else fitted, _groupings(part, settings))
    y, exposure = (part.y - fitted, None) if is_linear else (part.y, fitted)
    working = gwcore.fit_global(X, y, family=settings.family, exposure=exposure)
    return diagnostics.slope_variation(working, part.coords, times=part.times, distance=design.distance, **drawing)


def _centred(X: Floats, weights: Floats, groupings: list[Any]) -> Floats:
    """Less the weighted means of each grouping in turn, which converges on the two-way residuals."""
    numbered = [np.unique(grouping, return_inverse=True)[1] for grouping in groupings]
    for group in numbered * (_SWEEPS if len(numbered) > 1 else 1):
        sums = np.column_stack([np.bincount(group, weights * column) for column in X.T])
        X = X - (sums / np.bincount(group, weights)[:, None])[group]
    return X
