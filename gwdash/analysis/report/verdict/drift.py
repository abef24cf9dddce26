"""Whether the predictors' effects change over time."""

import math
from collections.abc import Iterator

from gwdash.analysis.report.evidence import why_ungraded
from gwdash.analysis.report.verdict.finding import Finding, Remedy
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.rules import is_pooled_by_place, is_pooled_by_row, kind_label, revised
from gwdash.texts import Message


def judge(analysis: Analysis) -> Iterator[Finding]:
    settings, found, local = analysis.settings, analysis.baseline.checks.drift, analysis.local
    if analysis.ungraded:
        yield Finding("method", "info", why_ungraded(analysis, analysis.ungraded))
    if is_pooled_by_row(analysis.design, settings):
        yield Finding("method", "warning", Message("period.pooled_by_row", model=kind_label(settings)))
    elif is_pooled_by_place(analysis.design, settings) and settings.searches:
        yield Finding("method", "info", Message("period.pooled_by_place"))
    if not settings.is_timed:
        return
    is_panel = settings.kind.has_place_effects
    is_steady = is_panel or local.tau == 0 or local.time_bandwidth == math.inf
    if found is None or not found.overall.defined:
        yield Finding("time", "info", Message("time.drift_untested"))
    elif terms := [analysis.term_label(term) for term, test in enumerate(found.terms) if test.rejects(settings.alpha)]:
        values = {"terms": terms, "p": found.overall.p_value}
        plain = Message("time.drifts_plain", terms=terms)
        if is_steady:
            other = Remedy(Message("time.use_space-time"), revised(settings, time_model="space-time"))
            yield Finding("time", "warning", Message("time.drift_unmodelled", **values), plain, (other,) * is_panel)
        else:
            yield Finding("time", "good", Message("time.drifts", **values), plain)
    else:
        key = "time.steady" if is_steady else "time.drift_unproven"
        yield Finding("time", "good" if is_steady else "info", Message(key, p=found.overall.p_value))
    if is_panel:
        yield Finding("method", "info", Message("time.within"), Message("time.within_plain"))
    if settings.kind.varies_in_time and settings.searches and settings.criterion != "place-cv":
        remedy = Remedy(Message("time.use_place_cv"), revised(settings, criterion="place-cv"))
        yield Finding("method", "warning", Message("time.self_predicting"), remedies=(remedy,))
