"""The overall answer for each predictor, and what an empty map still says."""

import numpy as np

from gwdash.analysis.report.table import P_VALUE, Column, ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.design import Part
from gwdash.texts import Message, Notice


def evidence_table(analysis: Analysis) -> ResultTable:
    """It has no rows under the classical tests."""
    design, placebo = analysis.design, analysis.graded_by
    slopes = [term for part in design.parts for term in design.slopes(part)] if placebo else []

    def places(grade: str) -> list[int]:
        return [analysis.dataset.count_places(design.rows[analysis.grades[:, term] == grade]) for term in slopes]

    answers = {True: Message("placebo.matters"), False: Message("placebo.not_shown"), None: None}
    columns = (
        Column(Message("table.term"), [analysis.term_label(term) for term in slopes]),
        Column(Message("placebo.overall"), [answers[analysis.matters(term)] for term in slopes]),
        Column(Message("table.p_value"), [analysis.overall_p(term) for term in slopes], P_VALUE),
        Column(Message("placebo.clear"), places("clear")),
        Column(Message("placebo.suggestive"), places("suggestive")),
    )
    notes = [Message("placebo.table_note", alpha=analysis.settings.alpha, draws=placebo.draws)] if placebo else []
    notes += [Message("placebo.in_some_period")] if design.times is not None else []
    return ResultTable(Message("placebo.table"), columns, tuple(notes))


def grade_words(analysis: Analysis, at: tuple[int | slice, int | slice]) -> list[Message | None]:
    """Of one place's terms, or one term's places. None where nothing was tested."""
    assert analysis.graded_by is not None
    words = {grade: Message(f"placebo.grade_{grade}") for grade in ("clear", "suggestive", "none")}
    tested = np.isfinite(analysis.graded_by.p_place[at])
    return [words[grade] if known else None for grade, known in zip(analysis.grades[at], tested, strict=True)]


def why_empty(analysis: Analysis, part: Part = "main") -> Notice | None:
    """If no place is clear for any of the part's predictors."""
    placebo, alpha, slopes = analysis.graded_by, analysis.settings.alpha, analysis.design.slopes(part)
    if placebo is None or not analysis.local.has_fit.any() or analysis.significant[:, slopes].any():
        return None
    if not analysis.reaches_alpha:
        values = {"alpha": alpha, "least": placebo.least_p, "places": placebo.places, "draws": placebo.draws}
        by_draws = placebo.least_p == 1 / (placebo.draws + 1)
        return Notice("warning", Message("placebo.too_few_draws" if by_draws else "placebo.too_few_places", **values))
    if overall := [analysis.term_label(term) for term in slopes if analysis.matters(term)]:
        return Notice("info", Message("placebo.empty_but_overall", terms=overall, count=len(overall)))
    hinted = [analysis.term_label(term) for term in slopes if (analysis.grades[:, term] == "suggestive").any()]
    key = "placebo.empty_but_hints" if hinted else "placebo.empty"
    return Notice("info", Message(key, terms=hinted, places=placebo.places))
