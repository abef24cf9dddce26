"""The overall answer for each predictor, and what an empty map still says."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from gwdash.analysis.report.dating import counting_notes
from gwdash.analysis.report.reconciling import model_notes
from gwdash.analysis.report.table import P_VALUE, Column, ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.evidence import VIF_LIMIT
from gwdash.analysis.spec.design import Part
from gwdash.dataset import Period
from gwdash.texts import Message, Notice


def evidence_table(analysis: Analysis, period: Period | None = None) -> ResultTable:
    """It counts the places of one period, or of any. It has no rows under the classical tests."""
    design, placebo = analysis.design, analysis.graded_by
    slopes = [term for part in design.parts for term in design.slopes(part)] if placebo else []

    def places(grade: str) -> list[int | None]:
        return [
            None if term in analysis.ungraded else analysis.count_places(analysis.grades[:, term] == grade, period)
            for term in slopes
        ]

    columns = (
        Column(Message("table.term"), [analysis.term_label(term) for term in slopes]),
        Column(Message("placebo.overall"), [overall_answer(analysis, term) for term in slopes]),
        Column(Message("table.p_value"), [analysis.overall_p(term) for term in slopes], P_VALUE),
        Column(Message("placebo.clear"), places("clear")),
        Column(Message("placebo.suggestive"), places("suggestive")),
    )
    notes = [Message("placebo.table_note", alpha=analysis.settings.alpha, draws=placebo.draws)] if placebo else []
    notes += [why_ungraded(analysis, analysis.ungraded)] if analysis.ungraded else []
    notes += model_notes(analysis, slopes)
    notes += _doubts(analysis, slopes)
    notes += [masking(analysis, pair) for pair in masked_pairs(analysis)]
    notes += counting_notes(analysis.dataset, period)
    return ResultTable(Message("placebo.table"), columns, tuple(notes))


def is_borderline(analysis: Analysis, term: int) -> bool:
    """Whether other placebos might turn the term's overall answer."""
    placebo = analysis.graded_by
    return bool(placebo and analysis.reaches_alpha and placebo.borderline(analysis.settings.alpha)[term])


def overall_answer(analysis: Analysis, term: int) -> Message | None:
    """In a few words. None if the term has no test."""
    if term in analysis.ungraded:
        return Message("period.no_grade")
    matters = analysis.matters(term)
    if matters is None:
        return None
    if is_borderline(analysis, term):
        return Message("placebo.barely_matters" if matters else "placebo.barely_not_shown")
    return Message("placebo.matters" if matters else "placebo.not_shown")


def why_ungraded(analysis: Analysis, terms: Sequence[int]) -> Message:
    return Message("period.same_in_all_places", terms=[analysis.term_label(term) for term in terms], count=len(terms))


def _doubts(analysis: Analysis, slopes: list[int]) -> Iterator[Message]:
    """Where the luck of the draws could change what the table says."""
    placebo, alpha = analysis.graded_by, analysis.settings.alpha
    if placebo is None or not analysis.reaches_alpha:
        return
    if placebo.term_draws is not None:
        redrawn = [analysis.term_label(term) for term in slopes if placebo.term_draws[term] > placebo.draws]
        yield Message("placebo.more_draws", terms=redrawn, draws=int(placebo.term_draws.max()))
    if any(is_borderline(analysis, term) for term in slopes):
        yield Message("placebo.borderline_note")
    for term in slopes:
        p_map, margin = placebo.p_map[:, term], placebo.margin(alpha)[term]
        fewest, most = (
            analysis.dataset.count_places(analysis.design.rows[p_map <= alpha + shift]) for shift in (-margin, margin)
        )
        if most and 2 * fewest <= most:
            yield Message("placebo.borderline_places", term=analysis.term_label(term), fewest=fewest, most=most)


def masked_pairs(analysis: Analysis) -> list[tuple[int, int]]:
    """Terms that nearly repeat each other, neither of which is shown to matter with the other held."""
    design = analysis.design
    unshown = [term for term in design.slopes() if analysis.matters(term) is False]
    return [pair for pair in combinations(unshown, 2) if _correlation(analysis, pair) ** 2 > 1 - 1 / VIF_LIMIT]


def masking(analysis: Analysis, pair: tuple[int, int]) -> Message:
    first, second = map(analysis.term_label, pair)
    return Message("placebo.masked", first=first, second=second, r=_correlation(analysis, pair))


def _correlation(analysis: Analysis, pair: tuple[int, int]) -> float:
    first, second = map(analysis.design.values, pair)
    return float(np.corrcoef(first, second)[0, 1])


def grade_words(analysis: Analysis, at: tuple[int | slice, int | slice]) -> list[Message | None]:
    """Of one place's terms, or one term's places. None where nothing was tested."""
    assert analysis.graded_by is not None
    words = {grade: Message(f"placebo.grade_{grade}") for grade in ("clear", "suggestive", "none")}
    tested = np.isfinite(analysis.graded_by.p_place[at])
    return [words[grade] if known else None for grade, known in zip(analysis.grades[at], tested, strict=True)]


def outlying_estimates(analysis: Analysis, position: int) -> list[int]:
    """The terms whose estimate at a place lies beyond the placebo test's own interval, which was widened to hold it."""
    coef, (low, high) = analysis.local.coef[position], (ends[position] for ends in analysis.intervals)
    return np.flatnonzero((low < high) & ((coef <= low) | (coef >= high))).tolist()


def why_empty(analysis: Analysis, part: Part = "main") -> Notice | None:
    """If no place is clear for any of the part's predictors."""
    placebo, alpha, slopes = analysis.graded_by, analysis.settings.alpha, analysis.design.slopes(part)
    if placebo is None or not analysis.local.has_fit.any() or analysis.significant[:, slopes].any():
        return None
    if slopes and set(slopes) <= set(analysis.ungraded):
        return Notice("info", why_ungraded(analysis, slopes))
    if not analysis.reaches_alpha:
        values = {"alpha": alpha, "least": placebo.least_p, "places": placebo.places, "draws": placebo.draws}
        by_draws = placebo.least_p == 1 / (placebo.draws + 1)
        return Notice("warning", Message("placebo.too_few_draws" if by_draws else "placebo.too_few_places", **values))
    if overall := [analysis.term_label(term) for term in slopes if analysis.matters(term)]:
        return Notice("info", Message("placebo.empty_but_overall", terms=overall, count=len(overall)))
    if pairs := masked_pairs(analysis) if part == "main" else []:
        return Notice("info", masking(analysis, pairs[0]))
    hinted = [analysis.term_label(term) for term in slopes if (analysis.grades[:, term] == "suggestive").any()]
    key = "placebo.empty_but_hints" if hinted else "placebo.empty"
    return Notice("info", Message(key, terms=hinted, places=placebo.places))
