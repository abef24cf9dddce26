"""Predictors that nearly repeat one another, over the whole area or around some places."""

from collections.abc import Iterator

import numpy as np

from gwdash.analysis.report.evidence import masked_pairs, masking
from gwdash.analysis.report.verdict import offers
from gwdash.analysis.report.verdict.finding import Finding
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.evidence import VIF_LIMIT
from gwdash.texts import Message

_NOTABLE_SHARE = 0.1


def judge(analysis: Analysis) -> Iterator[Finding]:
    inflation = list(_inflation(analysis))
    yield from inflation
    # A penalty steadies the coefficients, but cannot tell which of a pair has the effect.
    is_warned = any(finding.level == "warning" for finding in inflation)
    for pair in masked_pairs(analysis):
        if is_warned:
            yield Finding("method", "info", masking(analysis, pair))
        else:
            first, second = map(analysis.term_label, pair)
            plain = Message("placebo.masked_plain", first=first, second=second)
            remedies = tuple(offers.against_collinearity(analysis))
            yield Finding("method", "warning", masking(analysis, pair), plain, remedies)


def _inflation(analysis: Analysis) -> Iterator[Finding]:
    settings, overall, local = analysis.settings, analysis.baseline.checks.vif, analysis.checks.vif
    if settings.kind.shrinks:
        message = Message(f"verdict.{settings.penalty}", strength=analysis.local.strength)
        yield Finding("method", "info", message, Message("verdict.penalised_plain"))
        return
    penalties = offers.variants(settings, penalty=("ridge", "lasso"))
    if overall is not None and (overall > VIF_LIMIT).any():
        terms = [analysis.term_label(int(term)) for term in np.flatnonzero(overall > VIF_LIMIT)]
        message, plain = (
            Message("verdict.collinear", terms=terms, limit=VIF_LIMIT),
            Message("verdict.collinear_plain", terms=terms),
        )
        yield Finding("method", "warning", message, plain, (*offers.against_collinearity(analysis), *penalties))
    elif local is not None and (inflated := local > VIF_LIMIT).any(axis=1).mean() >= _NOTABLE_SHARE:
        terms = [analysis.term_label(int(term)) for term in np.flatnonzero(inflated.any(axis=0))]
        count = analysis.dataset.count_places(analysis.design.rows[inflated.any(axis=1)])
        message = Message("verdict.locally_collinear", terms=terms, limit=VIF_LIMIT, count=count)
        yield Finding("method", "warning", message, Message("verdict.collinear_plain", terms=terms), penalties)
