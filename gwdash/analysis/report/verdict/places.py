"""Which places have no fit, or only a fragile one, and why."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gwdash.analysis.report.verdict.finding import Finding, Remedy
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.rules import is_offered
from gwdash.texts import Message


def judge(analysis: Analysis) -> Iterator[Finding]:
    local, places = analysis.local, _count(analysis, np.ones(len(analysis.design), dtype=bool))
    failed, fragile = ~local.has_fit, local.has_fit & (local.caution != "")
    if failed.any():
        plain = Message("verdict.failed_plain", count=_count(analysis, failed), places=places)
        for number, status in enumerate(np.unique(local.status[failed])):
            remedies = () if number else _remedies(analysis, failed)
            message = _about(analysis, local.status == status, "failed", Message(f"verdict.why_{status}"))
            yield Finding("places", "error", message, plain, remedies)
    if fragile.any():
        plain = Message("verdict.fragile_plain", count=_count(analysis, fragile), places=places)
        for number, caution in enumerate(np.unique(local.caution[fragile])):
            remedies = () if number or failed.any() else _remedies(analysis, fragile)
            reason = Message(f"verdict.caution_{caution}")
            message = _about(analysis, fragile & (local.caution == caution), "fragile", reason)
            yield Finding("places", "warning", message, plain, remedies)
    if not (failed | fragile).any():
        yield Finding("places", "good", Message("verdict.all_fitted", places=places))
    if left_out := np.delete(np.array(analysis.dataset.names, dtype=object), analysis.design.rows).tolist():
        key = "period.rows_left_out" if analysis.dataset.timeline else "verdict.left_out"
        plain = Message(key, count=len(left_out), names=left_out)
        reasons = [notice.message for notice in analysis.design.notices if notice.level == "warning"]
        yield from (Finding("places", "warning", reason, plain) for reason in reasons or [plain])


def _count(analysis: Analysis, chosen: NDArray[np.bool_]) -> int:
    return analysis.dataset.count_places(analysis.design.rows[chosen])


def _about(analysis: Analysis, chosen: NDArray[np.bool_], key: str, reason: Message) -> Message:
    if culprits := _culprits(analysis, chosen):
        reason = Message("verdict.through", reason=reason, terms=[analysis.term_label(term) for term in culprits])
    return Message(f"verdict.{key}", count=_count(analysis, chosen), reason=reason, names=analysis.places_of(chosen))


def _culprits(analysis: Analysis, chosen: NDArray[np.bool_]) -> list[int]:
    """The predictors blamed at these places, the most often blamed first."""
    terms, counts = np.unique(analysis.local.culprit[chosen], return_counts=True)
    ranked = terms[np.argsort(-counts, kind="stable")]
    return [int(term) for term in ranked if term >= 0 and analysis.design.terms[term].variable is not None]


def _remedies(analysis: Analysis, troubled: NDArray[np.bool_]) -> tuple[Remedy, ...]:
    settings, local, remedies = analysis.settings, analysis.local, []
    if not settings.stabilise and is_offered(replace(settings, stabilise=True)):
        remedies.append(Remedy(Message("verdict.stabilise"), replace(settings, stabilise=True)))
    if not settings.searches:
        remedies.append(Remedy(Message("verdict.search"), settings.searching()))
    singular = troubled & ((local.status == "singular") | (local.caution == "near_singular"))
    variables = [analysis.design.terms[term].variable for term in _culprits(analysis, singular)]
    held = [name for name in variables if name is not None and name not in settings.global_predictors][:1]
    mixed = replace(settings, global_predictors=(*settings.global_predictors, *held))
    if held and is_offered(mixed) and not (local.is_global or mixed.kind.is_per_term):
        remedies.append(Remedy(Message("verdict.hold_global", variable=analysis.labels.variable(held[0])), mixed))
    return tuple(remedies)
