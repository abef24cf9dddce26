"""How each kind of model is fitted, and fitted again, in one table. A kind without a row cannot be fitted."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

import gwcore
from gwdash.analysis.fitting import engine, multiscale, time_models
from gwdash.analysis.fitting.engine import Progress, stage
from gwdash.analysis.results.analysis import Analysis, Baseline
from gwdash.analysis.results.estimates import Curve, LocalEstimates
from gwdash.analysis.results.scales import Scales
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.kinds import KindName
from gwdash.analysis.spec.settings import Settings
from gwdash.arrays import Floats
from gwdash.dataset import Dataset

# Up to here a search is quick, so a bandwidth given by hand is still shown on its curve.
_ALWAYS_SEARCHED = 1000
_SEARCH_SHARE = 0.87


@dataclass(frozen=True, eq=False)
class Fitted:
    fit: gwcore.Fit
    local: LocalEstimates
    curve: Curve | None = None
    scales: Scales | None = None


def _pooled(dataset: Dataset, baseline: Baseline, settings: Settings, fit: gwcore.GlobalFit) -> Baseline:
    return baseline


@dataclass(frozen=True)
class OneBandwidth:
    search: Callable[[Design, Settings, Progress | None, Executor | None], Curve]
    fit_at: Callable[[Design, Settings, float | Floats, Progress | None, Executor | None], gwcore.Fit]
    baseline: Callable[[Dataset, Baseline, Settings, gwcore.GlobalFit], Baseline] = _pooled
    """Makes the kind's own baseline of the one that pools all rows."""

    def fit(
        self,
        design: Design,
        settings: Settings,
        curve: Curve | None,
        progress: Progress | None,
        executor: Executor | None,
    ) -> Fitted:
        """`curve` is an earlier search for the same model, if there is one."""
        if curve is None and (settings.searches or len(design) <= _ALWAYS_SEARCHED):
            # At a given bandwidth the fit is made even if nothing is feasible, to show which places fail and why.
            with suppress(*([] if settings.searches else [gwcore.InputError])):
                curve = self.search(design, settings, stage(progress, 0, _SEARCH_SHARE), executor)
        bandwidth = _bandwidth(design, settings, curve)
        if curve and settings.searches:
            settings = replace(settings, time_bandwidth=curve.time_bandwidth, tau=curve.tau)
        fit = self.fit_at(design, settings, bandwidth, stage(progress, _SEARCH_SHARE if curve else 0, 1), executor)
        return Fitted(fit, LocalEstimates.of(fit, bandwidth=float(fit.bandwidth)), curve)

    def refit(
        self, analysis: Analysis, design: Design, progress: Progress | None, executor: Executor | None
    ) -> gwcore.Fit:
        local = analysis.local
        found = replace(analysis.settings, time_bandwidth=local.time_bandwidth, tau=local.tau, strength=local.strength)
        own = local.radius[np.searchsorted(analysis.design.rows, design.rows)]
        return self.fit_at(design, found, own if np.isnan(local.bandwidth) else local.bandwidth, progress, executor)


class BandwidthPerTerm:
    baseline = staticmethod(_pooled)

    def fit(
        self,
        design: Design,
        settings: Settings,
        curve: Curve | None,
        progress: Progress | None,
        executor: Executor | None,
    ) -> Fitted:
        fit = multiscale.fit_multiscale(design, settings, progress, executor)
        local = LocalEstimates.of(fit, bandwidth=float(fit.bandwidth), radius=np.full(len(design), np.nan))
        return Fitted(fit, local, scales=multiscale.scales_of(fit, settings))

    def refit(
        self, analysis: Analysis, design: Design, progress: Progress | None, executor: Executor | None
    ) -> gwcore.Fit:
        assert analysis.scales is not None
        found = multiscale.at_scales(design, analysis.settings, analysis.scales)
        return multiscale.fit_multiscale(design, found, progress, executor)


_WINDOWS = OneBandwidth(engine.search_windows, engine.fit_windows)

FITS: dict[KindName, OneBandwidth | BandwidthPerTerm] = {
    "global": _WINDOWS,
    "local-level": _WINDOWS,
    "gw": _WINDOWS,
    "mixed": _WINDOWS,
    "multiscale": BandwidthPerTerm(),
    "panel": OneBandwidth(engine.search_panel, engine.fit_panel, time_models.with_effects),
    "space-time": OneBandwidth(engine.search_windows, engine.fit_windows, time_models.with_drift),
    "penalised": _WINDOWS,
    "robust": _WINDOWS,
}


def fit_model(
    design: Design,
    settings: Settings,
    progress: Progress | None = None,
    executor: Executor | None = None,
    curve: Curve | None = None,
) -> Fitted:
    """A model of any kind, searched for as its settings ask, with no checks and no tests."""
    return FITS[settings.kind.name].fit(design, settings, curve, progress, executor)


def refit(
    analysis: Analysis, progress: Progress | None = None, executor: Executor | None = None, part: Design | None = None
) -> gwcore.Fit:
    """An analysis keeps numbers and no engine. This is its fit again, at the bandwidths that it found.

    On all the model's rows, or on a `part` of them.
    """
    design = analysis.design if part is None else part
    return FITS[analysis.settings.kind.name].refit(analysis, design, progress, executor)


def search(design: Design, settings: Settings, progress: Progress | None, executor: Executor | None) -> Curve:
    return _with_one_bandwidth(settings).search(design, settings, progress, executor)


def fit_at(
    design: Design,
    settings: Settings,
    bandwidth: float | Floats,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> gwcore.Fit:
    return _with_one_bandwidth(settings).fit_at(design, settings, bandwidth, progress, executor)


def _with_one_bandwidth(settings: Settings) -> OneBandwidth:
    fitter = FITS[settings.kind.name]
    if not isinstance(fitter, OneBandwidth):
        raise TypeError(f"A {settings.kind.name} model has no single bandwidth")
    return fitter


def _bandwidth(design: Design, settings: Settings, curve: Curve | None) -> float | Floats:
    if settings.bandwidth is not None:
        return settings.bandwidth
    if not settings.searches:
        return np.array(settings.location_bandwidths)[design.rows]
    assert curve is not None
    return curve.best if settings.allow_global or np.isnan(curve.best_local).any() else curve.best_local
