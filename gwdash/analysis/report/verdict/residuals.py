"""Whether a Gaussian model's residuals are normal, and evenly spread."""

import numpy as np

from gwdash.analysis.report.verdict.finding import Finding
from gwdash.analysis.report.verdict.offers import variants
from gwdash.analysis.results.analysis import Analysis
from gwdash.arrays import Floats
from gwdash.texts import Level, Message, PValue

_NORMALITY_TESTS = ("shapiro_wilk", "anderson_darling", "lilliefors")
# With many rows the tests reject for trifles. Below these a departure is reported, but is no warning.
_MARKED_SKEW, _MARKED_KURTOSIS, _MARKED_SPREAD = 1.0, 3.0, 1.5


def judge(analysis: Analysis) -> list[Finding]:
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
