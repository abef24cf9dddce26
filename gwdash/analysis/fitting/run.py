"""From a dataset and settings to an analysis, fitting only what an earlier analysis does not already hold."""

from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace

import numpy as np

import gwcore
from gwdash.analysis.fitting import engine
from gwdash.analysis.fitting.checks import check_global, check_local
from gwdash.analysis.fitting.engine import Progress, refusals_in_words, stage
from gwdash.analysis.fitting.multiscale import fit_multiscale, scales_of
from gwdash.analysis.fitting.over_time import last_period, with_time
from gwdash.analysis.fitting.placebo import run_placebo_test
from gwdash.analysis.fitting.prediction.refit import refit
from gwdash.analysis.results.analysis import Analysis, Baseline
from gwdash.analysis.results.estimates import Curve, GlobalEstimates, LocalEstimates
from gwdash.analysis.spec.build import build_design
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.rules import check_settings, check_structure
from gwdash.analysis.spec.settings import Settings
from gwdash.arrays import Floats
from gwdash.dataset import Dataset
from gwdash.texts import Message, UserError

# Up to here a search is quick, so a bandwidth given by hand is still shown on its curve.
_ALWAYS_SEARCHED = 1000
_SEARCH_SHARE = 0.8
_CHECKS_FROM = 0.92
_PLACEBOS_FROM = 0.6
_REFIT_SHARE = 0.2


def fit_baseline(dataset: Dataset, settings: Settings) -> Baseline:
    check_settings(settings, len(dataset))
    design = build_design(dataset, settings)
    with refusals_in_words(design, settings):
        fit = gwcore.fit_global(design.X, design.y, **engine.global_arguments(design, settings))
        baseline = Baseline(design, GlobalEstimates.of(fit), check_global(dataset, design, settings, fit))
        return with_time(baseline, settings, fit) if settings.is_timed else baseline


def analyse(
    dataset: Dataset,
    settings: Settings,
    *,
    previous: Analysis | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Analysis:
    """Raises `UserError` for what cannot be fitted. The labels of `previous` carry over."""
    check_settings(settings, len(dataset))
    earlier = previous if previous and previous.dataset.digest == dataset.digest else None
    if earlier and earlier.answers(dataset, settings):
        return earlier.read_with(settings)
    if earlier and earlier.is_fit_of(dataset, settings):
        fit = refit(earlier, stage(progress, 0, _REFIT_SHARE), executor)
        return _tested(replace(earlier, settings=settings), fit, stage(progress, _REFIT_SHARE, 1), executor)
    same_baseline = earlier and earlier.settings.key("baseline") == settings.key("baseline")
    baseline = earlier.baseline if earlier and same_baseline else fit_baseline(dataset, settings)
    check_structure(baseline.design, settings)
    fitting = stage(progress, 0, _PLACEBOS_FROM) if settings.by_placebo else progress
    with refusals_in_words(baseline.design, settings):
        if settings.multiscale:
            analysis, fit = _multiscale(dataset, settings, baseline, fitting, executor)
        else:
            curve = earlier.curve if earlier and earlier.settings.key("search") == settings.key("search") else None
            analysis, fit = _one_bandwidth(dataset, settings, baseline, curve, fitting, executor)
    if settings.by_placebo:
        # A multiscale search that was cut short is still finished, so it must not be cancelled again here.
        cut_short = analysis.scales and analysis.scales.cancelled
        analysis = _tested(analysis, fit, None if cut_short else stage(progress, _PLACEBOS_FROM, 1), executor)
    return replace(analysis, labels=previous.labels, example=previous.example) if previous else analysis


def _tested(analysis: Analysis, fit: gwcore.Fit, progress: Progress | None, executor: Executor | None) -> Analysis:
    return replace(analysis, placebo=run_placebo_test(analysis.dataset, analysis.design, fit, progress, executor))


def _one_bandwidth(
    dataset: Dataset,
    settings: Settings,
    baseline: Baseline,
    curve: Curve | None,
    progress: Progress | None,
    executor: Executor | None,
) -> tuple[Analysis, gwcore.Fit]:
    design = baseline.design
    curve = curve or _curve(design, settings, stage(progress, 0, _SEARCH_SHARE), executor)
    bandwidth = _bandwidth(design, settings, curve)
    fitting = stage(progress, _SEARCH_SHARE if curve else 0, _CHECKS_FROM)
    at_best = replace(settings, time_bandwidth=curve.time_bandwidth, tau=curve.tau) if curve else settings
    fit = engine.fit_local(design, at_best if settings.searches else settings, bandwidth, fitting, executor)
    checks = check_local(dataset, design, settings, fit, stage(progress, _CHECKS_FROM, 1), executor)
    local = LocalEstimates.of(fit, bandwidth=float(fit.bandwidth))
    held_out = last_period(fit, executor) if settings.is_timed else None
    return Analysis(dataset, settings, baseline, curve, local, checks=checks, last_period=held_out), fit


def _multiscale(
    dataset: Dataset, settings: Settings, baseline: Baseline, progress: Progress | None, executor: Executor | None
) -> tuple[Analysis, gwcore.Fit]:
    design = baseline.design
    fit = fit_multiscale(design, settings, progress, executor)
    local = LocalEstimates.of(fit, bandwidth=float(fit.bandwidth), radius=np.full(len(design), np.nan))
    checks = check_local(dataset, design, settings, fit, executor=executor)
    return Analysis(dataset, settings, baseline, None, local, checks=checks, scales=scales_of(fit, settings)), fit


def _curve(design: Design, settings: Settings, progress: Progress | None, executor: Executor | None) -> Curve | None:
    if settings.searches:
        return engine.search(design, settings, progress, executor)
    if len(design) <= _ALWAYS_SEARCHED:
        with suppress(gwcore.InputError):  # nothing is feasible; the fit will show which places fail, and why
            return engine.search(design, settings, progress, executor)
    return None


def _bandwidth(design: Design, settings: Settings, curve: Curve | None) -> float | Floats:
    if settings.bandwidth is not None:
        return settings.bandwidth
    if not settings.searches:
        return np.array(settings.location_bandwidths)[design.rows]
    assert curve is not None
    if settings.allow_global:
        return curve.best
    if np.isnan(curve.best_local).any():
        raise UserError(Message("input.no_local_bandwidth"))
    return curve.best_local
