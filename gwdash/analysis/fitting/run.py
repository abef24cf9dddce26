"""From a dataset and settings to an analysis, fitting only what an earlier analysis does not already hold."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

import gwcore
from gwdash.analysis.fitting import engine
from gwdash.analysis.fitting.checks import check_global, check_local
from gwdash.analysis.fitting.engine import Progress, refusals_in_words, stage
from gwdash.analysis.fitting.fits import FITS, fit_model, refit
from gwdash.analysis.fitting.placebo import run_placebo_test
from gwdash.analysis.fitting.time_models import last_period
from gwdash.analysis.results.analysis import Analysis, Baseline
from gwdash.analysis.results.estimates import Curve, GlobalEstimates
from gwdash.analysis.spec.build import build_design
from gwdash.analysis.spec.rules import check_settings, check_structure
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.texts import Message, UserError

_CHECKS_FROM = 0.92
_PLACEBOS_FROM = 0.6
_REFIT_SHARE = 0.2


def fit_baseline(dataset: Dataset, settings: Settings) -> Baseline:
    check_settings(settings, len(dataset))
    design = build_design(dataset, settings)
    with refusals_in_words(design, settings):
        fit = gwcore.fit_global(design.X, design.y, **engine.global_arguments(design, settings))
        baseline = Baseline(design, GlobalEstimates.of(fit), check_global(dataset, design, settings, fit))
        return FITS[settings.kind.name].baseline(dataset, baseline, settings, fit)


def analyse(
    dataset: Dataset,
    settings: Settings,
    *,
    previous: Analysis | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Analysis:
    """Raises `UserError` for what cannot be fitted. The labels of `previous` carry over, as may its conclusion."""
    check_settings(settings, len(dataset))
    earlier = previous if previous and previous.dataset.digest == dataset.digest else None
    if earlier and earlier.answers(dataset, settings):
        return earlier.read_with(settings)
    if earlier and earlier.is_fit_of(dataset, settings):
        fit = refit(earlier, stage(progress, 0, _REFIT_SHARE), executor)
        same = replace(earlier, settings=settings, conclusion=earlier.conclusion_for(settings))
        return _tested(same, fit, stage(progress, _REFIT_SHARE, 1), executor)
    if earlier and dataset.timeline and earlier.design.times is None:
        earlier = None  # an older project's pooled fit, whose search and tests went by row
    same_baseline = earlier and earlier.settings.key("baseline") == settings.key("baseline")
    baseline = earlier.baseline if earlier and same_baseline else fit_baseline(dataset, settings)
    check_structure(baseline.design, settings)
    fitting = stage(progress, 0, _PLACEBOS_FROM) if settings.by_placebo else progress
    with refusals_in_words(baseline.design, settings):
        curve = earlier.curve if earlier and earlier.settings.key("search") == settings.key("search") else None
        analysis, fit = _fitted(dataset, settings, baseline, curve, fitting, executor)
    if settings.by_placebo:
        # A multiscale search that was cut short is still finished, so it must not be cancelled again here.
        cut_short = analysis.scales and analysis.scales.cancelled
        analysis = _tested(analysis, fit, None if cut_short else stage(progress, _PLACEBOS_FROM, 1), executor)
    analysis = replace(analysis, conclusion=earlier.conclusion_for(settings) if earlier else None)
    return replace(analysis, labels=previous.labels, example=previous.example) if previous else analysis


def _tested(analysis: Analysis, fit: gwcore.Fit, progress: Progress | None, executor: Executor | None) -> Analysis:
    return replace(analysis, placebo=run_placebo_test(analysis.dataset, analysis.design, fit, progress, executor))


def _fitted(
    dataset: Dataset,
    settings: Settings,
    baseline: Baseline,
    curve: Curve | None,
    progress: Progress | None,
    executor: Executor | None,
) -> tuple[Analysis, gwcore.Fit]:
    design = baseline.design
    checks_from = _CHECKS_FROM if settings.kind.checks else 1.0
    found = fit_model(design, settings, stage(progress, 0, checks_from), executor, curve)
    if found.curve and settings.searches and not settings.allow_global and np.isnan(found.curve.best_local).any():
        raise UserError(Message("input.no_local_bandwidth"))
    checks = check_local(dataset, design, settings, found.fit, stage(progress, checks_from, 1), executor)
    held_out = last_period(found.fit, executor) if settings.kind.is_timed else None
    analysis = Analysis(dataset, settings, baseline, found.curve, found.local, checks=checks, scales=found.scales)
    return replace(analysis, last_period=held_out), found.fit
