"""Whether the family suits the response."""

import math
from collections.abc import Iterator

import numpy as np

from gwdash.analysis.fitting.family import is_harmful
from gwdash.analysis.report.verdict.finding import Finding, Remedy
from gwdash.analysis.report.verdict.offers import variants
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.families import Family
from gwdash.analysis.spec.rules import revised
from gwdash.analysis.spec.settings import choice_name
from gwdash.analysis.spec.suggested_family import looks_counted
from gwdash.arrays import Floats
from gwdash.texts import Level, Message, PValue

# Counts with a smaller mean are too skewed to pass for measurements.
_SMALL_COUNTS = 10
_LARGE_SHARE = 0.05
_NORMALITY_TESTS = ("shapiro_wilk", "anderson_darling", "lilliefors")
# With many rows the tests reject for trifles. Below these a departure is reported, but is no warning.
_MARKED_SKEW, _MARKED_KURTOSIS, _MARKED_SPREAD = 1.0, 3.0, 1.5


def judge(analysis: Analysis) -> list[Finding]:
    response = analysis.settings.traits.response
    if response == "binary":
        return [Finding("family", "good", Message("verdict.binomial_fits"))]
    if response == "share":
        return [_judge_shares(analysis)]
    if response == "measure":
        return _judge_gaussian(analysis)
    return [*_not_counts(analysis), *_shares(analysis), *_dispersion(analysis), *_zeros(analysis)] or [
        _count_family_fits(analysis)
    ]


def is_overdispersed(analysis: Analysis) -> bool:
    """Beyond what the local fit explains. Coefficients that truly vary make a global fit look overdispersed too."""
    local_test = analysis.checks.get("dispersion_pearson")
    return (
        analysis.settings.traits.assumes_dispersion
        and not _errors_allow_for_it(analysis)
        and is_harmful(analysis.baseline.checks.get("dispersion_pearson"))
        and (local_test is None or is_harmful(local_test))
    )


def _errors_allow_for_it(analysis: Analysis) -> bool:
    return analysis.settings.kind.has_place_effects and analysis.settings.panel_errors == "cluster"


def _judge_shares(analysis: Analysis) -> Finding:
    local = analysis.local
    if not local.complete or local.sigma2 is None:
        return Finding("family", "info", Message("verdict.residuals_untested"))
    return Finding(
        "family", "good", Message(f"verdict.shares_{'scaled' if local.sigma2 > 1 else 'fit'}", ratio=local.sigma2)
    )


def _shares(analysis: Analysis) -> Iterator[Finding]:
    """Cases that are a large part of their exposure, and never exceed it, are better taken as a proportion."""
    design, settings = analysis.design, analysis.settings
    if design.exposure is None or (design.exposure % 1).any() or design.rate.max() > 1:
        return
    other = revised(settings.searching(), family="binomial", trials=settings.exposure)
    if np.median(design.rate) >= _LARGE_SHARE:
        remedy = Remedy(Message("verdict.use_trials"), other)
        yield Finding("family", "info", Message("verdict.looks_share", column=settings.exposure), remedies=(remedy,))


def _is_counted(analysis: Analysis) -> bool:
    dataset, settings = analysis.dataset, analysis.settings
    response = dataset.frame[settings.response].iloc[analysis.design.rows]
    return looks_counted(response, dataset.measure(settings.response), has_exposure=bool(settings.exposure))


def _switch(analysis: Analysis, family: Family) -> tuple[Remedy, ...]:
    other = revised(analysis.settings.searching(), family=family)
    label = Message("verdict.use_family", family=choice_name("family", family))
    return (Remedy(label, other),)


def _judge_gaussian(analysis: Analysis) -> list[Finding]:
    y = analysis.design.y
    if np.isin(y, (0, 1)).all():
        return [Finding("family", "warning", Message("verdict.looks_binary"), remedies=_switch(analysis, "binomial"))]
    if not _is_counted(analysis):
        return _residuals(analysis)
    if y.mean() < _SMALL_COUNTS:
        return [Finding("family", "warning", Message("verdict.looks_counted"), remedies=_switch(analysis, "poisson"))]
    doubt = Finding("family", "info", Message("verdict.may_be_counted"), remedies=_switch(analysis, "negbin"))
    return [doubt, *_residuals(analysis)]


def _not_counts(analysis: Analysis) -> Iterator[Finding]:
    if not _is_counted(analysis):
        yield Finding("family", "warning", Message("verdict.not_counted"), remedies=_switch(analysis, "gaussian"))


def _dispersion(analysis: Analysis) -> Iterator[Finding]:
    test = analysis.baseline.checks.get("dispersion_pearson")
    if test is None or analysis.settings.traits.has_theta or not is_harmful(test):
        return
    remedies = _switch(analysis, "negbin")
    if _errors_allow_for_it(analysis):
        yield Finding("family", "good", Message("time.dispersion_allowed"))
    elif is_overdispersed(analysis):
        message = Message("verdict.overdispersed", ratio=test.estimate)
        yield Finding("family", "error", message, Message("verdict.overdispersed_plain"), remedies)
    else:
        yield Finding("family", "warning", Message("verdict.absorbed", ratio=test.estimate), remedies=remedies)


def _zeros(analysis: Analysis) -> Iterator[Finding]:
    test = analysis.baseline.checks.get("excess_zeros")
    if test is None:
        return
    counts = {"seen": test.estimate, "expected": test.expected}
    if analysis.settings.traits.has_zero_part and not test.rejects(analysis.settings.alpha):
        message = Message("verdict.zeros_ordinary", **counts)
        yield Finding("family", "info", message, remedies=_switch(analysis, "poisson"))
    elif not analysis.settings.traits.has_zero_part and test.rejects(analysis.settings.alpha):
        yield Finding("family", "warning", Message("verdict.excess_zeros", **counts), remedies=_switch(analysis, "zip"))


def _count_family_fits(analysis: Analysis) -> Finding:
    family, theta = analysis.settings.family, analysis.global_fit.theta
    if analysis.baseline.checks.get("dispersion_pearson") is None:
        return Finding("family", "info", Message("verdict.family_unknown"))
    if theta is not None and math.isinf(theta):
        return Finding("family", "good", Message("verdict.poisson_would_do"), remedies=_switch(analysis, "poisson"))
    traits = analysis.settings.traits
    key = "zip_fits" if traits.has_zero_part else "negbin_fits" if traits.has_theta else "poisson_fits"
    return Finding("family", "good", Message(f"verdict.{key}", family=choice_name("family", family)))


def _residuals(analysis: Analysis) -> list[Finding]:
    checks, alpha = analysis.checks, analysis.settings.alpha
    if analysis.settings.kind.discounts_outliers:
        return [Finding("family", "good", Message("verdict.robust_fits"))]
    normality = {name: test.p_value for name in _NORMALITY_TESTS if (test := checks.get(name))}
    spread = checks.get("uneven_spread")
    if not normality or spread is None:
        return [Finding("family", "info", Message("verdict.residuals_untested"))]
    findings, name = [], min(normality, key=normality.__getitem__)
    if normality[name] <= alpha:
        shape = _shape(analysis.local.residuals)
        values = {"test": Message(f"test.{name}"), "p": _p(normality[name])}
        level: Level = "info" if shape == "slightly" else "warning"
        robust = variants(analysis.settings, robust=("huber",)) if level == "warning" else ()
        findings.append(Finding("family", level, Message(f"verdict.not_normal_{shape}", **values), remedies=robust))
    if spread.rejects(alpha):
        level = "warning" if (spread.estimate or 0) >= _MARKED_SPREAD else "info"
        findings.append(
            Finding("family", level, Message("verdict.uneven", ratio=spread.estimate, p=_p(spread.p_value)))
        )
    first = next(iter(normality))
    passed = Message("verdict.residuals_pass", test=Message(f"test.{first}"), p=normality[first], spread=spread.p_value)
    return findings or [Finding("family", "good", passed)]


def _p(value: float) -> Message:
    return Message("verdict.p_below" if value < 1e-4 else "verdict.p_is", p=PValue(value))


def _shape(residuals: Floats) -> str:
    z = (residuals - residuals.mean()) / residuals.std()
    if np.mean(z**3) > _MARKED_SKEW:
        return "right"
    return "tails" if np.mean(z**3) < -_MARKED_SKEW or np.mean(z**4) - 3 > _MARKED_KURTOSIS else "slightly"
