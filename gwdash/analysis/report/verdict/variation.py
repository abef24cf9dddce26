"""Whether the data support coefficients that vary over space."""

import math

from gwdash.analysis.report.verdict.data import is_pooled
from gwdash.analysis.report.verdict.family import is_overdispersed
from gwdash.analysis.report.verdict.finding import Finding
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.settings import choice_name
from gwdash.texts import Message

# A search among many bandwidths gains a few points of AICc by chance.
_CLEAR_GAIN = 4.0
_UNEXPLAINED_BY_ROUNDING = 1e-12


def judge(analysis: Analysis) -> Finding:
    if analysis.settings.traits.least_squares and 1 - analysis.global_fit.explained < _UNEXPLAINED_BY_ROUNDING:
        return Finding("variation", "error", Message("verdict.exact"), Message("verdict.exact_plain"))
    if analysis.local.is_global:
        return _judge_global(analysis)
    supported, message = _by_bootstrap(analysis) or _by_aicc(analysis)
    if supported and is_pooled(analysis):
        message = Message("verdict.pooling_or_variation")
    elif supported and is_overdispersed(analysis):
        message = Message("verdict.noise_or_variation")
    elif supported:
        return Finding("variation", "good", message)
    return Finding("variation", "warning", message, Message("verdict.unproven_plain"))


def _judge_global(analysis: Analysis) -> Finding:
    settings, plain = analysis.settings, Message("verdict.global_plain")
    if settings.leave_out:
        return Finding("variation", "warning", Message("verdict.global_left_out"), Message("verdict.unproven_plain"))
    test = analysis.bootstrap.overall if analysis.bootstrap else None
    if test and test.rejects(settings.alpha) and not is_overdispersed(analysis):
        return Finding("variation", "warning", Message("verdict.global_rejected", p=test.p_value), plain)
    key = "verdict.global_best" if settings.searches else "verdict.global_chosen"
    return Finding("variation", "info", Message(key, criterion=choice_name("criterion", settings.criterion)), plain)


def _by_bootstrap(analysis: Analysis) -> tuple[bool, Message] | None:
    test = analysis.bootstrap.overall if analysis.bootstrap else None
    if test is None or not test.defined:
        return None
    rejects = test.rejects(analysis.settings.alpha)
    key = "verdict.bootstrap_local" if rejects else "verdict.bootstrap_global"
    return rejects, Message(key, p=test.p_value, draws=len(test.draws))


def _by_aicc(analysis: Analysis) -> tuple[bool, Message]:
    gain = analysis.global_fit.aicc - analysis.local.aicc
    if not math.isfinite(gain) or analysis.settings.leave_out or analysis.settings.bandwidth_type == "per-location":
        return False, Message("verdict.variation_unknown")
    key = "aicc_favours_local" if gain >= _CLEAR_GAIN else "aicc_undecided" if gain > 0 else "aicc_favours_global"
    return gain >= _CLEAR_GAIN, Message(f"verdict.{key}", gain=abs(gain))
