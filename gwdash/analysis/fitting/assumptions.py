"""The checks behind the verdict: whether slopes vary, whether residuals are normal, and which rows drive a slope."""

from dataclasses import replace

import numpy as np

import gwcore
from gwcore import diagnostics
from gwcore.diagnostics import HypothesisTest
from gwdash.analysis.results.evidence import Checks, Driver
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.settings import Settings

_MOST_DRIVERS = 20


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
