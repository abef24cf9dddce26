"""Coefficients that should not be taken at their face: those that one row drives, and those of an unexpected sign."""

from collections.abc import Iterator

import numpy as np

from gwdash.analysis.report.verdict.finding import Finding
from gwdash.analysis.report.verdict.offers import variants
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.evidence import DISCOUNTED, Driver
from gwdash.texts import Level, Message

_LARGE_SHIFT = 2.0
_LARGE_COOK = 1.0
_NO_CORRELATION = 0.1


def judge(analysis: Analysis) -> Iterator[Finding]:
    yield from _driving_rows(analysis)
    yield from _opposite_signs(analysis)


def _driving_rows(analysis: Analysis) -> Iterator[Finding]:
    design, rows = analysis.design, {}
    if analysis.settings.kind.discounts_outliers:
        return
    for driver in analysis.baseline.checks.drivers:
        if driver.position not in rows and _matters(analysis, driver):
            term = analysis.term_label(driver.term)
            rows[driver.position] = Message("checks.moves", term=term, shift=abs(driver.shift))
    cook = analysis.checks.cooks_distance
    if cook is not None and not analysis.local.is_global:
        for position in np.flatnonzero(cook > _LARGE_COOK).tolist():
            rows.setdefault(position, Message("checks.cook", distance=float(cook[position])))
    if rows:
        cited = [Message("checks.driver", name=design.names[position], how=how) for position, how in rows.items()]
        plain = Message("checks.driven_plain", names=[design.names[position] for position in rows])
        robust = variants(analysis.settings, robust=("huber",))
        yield Finding("method", "warning", Message("checks.driven", count=len(rows), rows=cited), plain, robust)


def _matters(analysis: Analysis, driver: Driver) -> bool:
    """The move is large, or takes away most of the coefficient that the row made significant."""
    fit, term = analysis.global_fit, driver.term
    makes_it = fit.p_values[term] <= analysis.settings.alpha and driver.shift / fit.statistic[term] > 0.5
    return bool(abs(driver.shift) > _LARGE_SHIFT or makes_it)


def plain_correlations(analysis: Analysis) -> dict[int, float]:
    """Of each slope with the response, where there is one to speak of. A robust fit's outliers are left out."""
    design, weights = analysis.design, analysis.local.row_weights
    if weights is not None:
        design = design.take(~(weights < DISCOUNTED))
    # A category's dummy is compared with one other category, and its correlation with all the rest.
    slopes = [term for term in design.slopes() if design.terms[term].level is None and np.ptp(design.rate) > 0]
    slopes = [term for term in slopes if np.ptp(design.values(term)) > 0]
    correlations = {term: float(np.corrcoef(design.values(term), design.rate)[0, 1]) for term in slopes}
    return {term: r for term, r in correlations.items() if abs(r) >= _NO_CORRELATION}


def _opposite_terms(analysis: Analysis) -> dict[int, float]:
    """The slopes whose median over the places opposes the plain correlation."""
    local = analysis.local
    if not local.has_fit.any():
        return {}
    medians = np.median(local.coef[local.has_fit], axis=0)
    return {term: r for term, r in plain_correlations(analysis).items() if r * medians[term] < 0}


def _opposite_signs(analysis: Analysis) -> Iterator[Finding]:
    """A warning where the opposite sign is significant somewhere; otherwise it is only noted."""
    found: dict[Level, dict[int, float]] = {"warning": {}, "info": {}}
    for term, r in _opposite_terms(analysis).items():
        shown = analysis.significant[:, term] & (analysis.local.coef[:, term] * r < 0)
        found["warning" if shown.any() else "info"][term] = r
    for level, terms in found.items():
        if terms:
            cited = [Message("checks.with_r", term=analysis.term_label(term), r=r) for term, r in terms.items()]
            plain = Message("checks.opposite_plain", terms=[analysis.term_label(term) for term in terms])
            message = Message("checks.opposite", terms=cited, count=len(terms))
            yield Finding("method", level, message, plain if level == "warning" else None)
