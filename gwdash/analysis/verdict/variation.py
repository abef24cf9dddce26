"""Whether the data support coefficients that vary over space."""

import math

from gwdash.analysis.analysis import Analysis
from gwdash.analysis.verdict.finding import Finding
from gwdash.texts import Message

# A search among many bandwidths gains a few points of AICc by chance.
_CLEAR_GAIN = 4.0


def judge(analysis: Analysis) -> Finding:
    settings, local = analysis.settings, analysis.local
    if local.is_global:
        key = "verdict.global_best" if settings.searches else "verdict.global_chosen"
        message = Message(key, criterion=Message(f"model.criterion_{settings.criterion}"))
        return Finding("variation", "info", message, Message("verdict.global_plain"))
    unproven = Message("verdict.unproven_plain")
    gain = analysis.global_fit.aicc - local.aicc
    if not math.isfinite(gain) or settings.leave_out or settings.bandwidth_type == "per-location":
        return Finding("variation", "warning", Message("verdict.variation_unknown"), unproven)
    if gain >= _CLEAR_GAIN:
        return Finding("variation", "good", Message("verdict.aicc_favours_local", gain=gain))
    key = "verdict.aicc_undecided" if gain > 0 else "verdict.aicc_favours_global"
    return Finding("variation", "warning", Message(key, gain=abs(gain)), unproven)
