"""The notes that go under a table or a map whose own test disagrees with the conclusion."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from gwdash.analysis.report.describe import model_name
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import Answer, Conclusion
from gwdash.analysis.spec.design import Design, Term
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.arrays import Floats
from gwdash.texts import Message, PValue

_SAME_P = 5e-4


def model_notes(analysis: Analysis, terms: Iterable[int] | None = None) -> list[Message]:
    """For what rests on the grades of the model on screen: of these terms, or of all."""
    design = analysis.design
    tested = [term for term in (range(len(design.terms)) if terms is None else terms) if term not in analysis.ungraded]
    found = {design.terms[term]: bool(analysis.matters(term) or analysis.significant[:, term].any()) for term in tested}
    notes = list(_disagreements("model", analysis.conclusion, found, analysis.settings, analysis.labels))
    clear = analysis.significant[analysis.local.has_fit]
    against = analysis.significant & ~borne_out(analysis)
    holding = {term: answer for term in tested if (answer := _holding(analysis, term))}
    if opposed := [analysis.term_label(term) for term in holding if against[:, term].any()]:
        notes.append(Message("answer.model_opposes", terms=opposed))
    constant = [term for term, answer in holding.items() if answer.variation == "not-shown"]
    if patchy := [analysis.term_label(term) for term in constant if 0 < clear[:, term].sum() < len(clear)]:
        notes.append(Message("answer.model_patchy", terms=patchy))
    return notes


def borne_out(analysis: Analysis) -> NDArray[np.bool_]:
    """(places, terms): whether the conclusion lets a coefficient be called a finding. Without one, any may be.

    The term must hold, and unless its effect is shown to vary, have the sign with which it holds.
    """
    coef = analysis.local.coef
    allowed = np.ones(coef.shape, bool)
    for term, described in enumerate(analysis.design.terms):
        if analysis.conclusion and described.variable is not None:
            answer = _holding(analysis, term)
            allowed[:, term] = answer is not None and (answer.extremes is not None or coef[:, term] * answer.effect > 0)
    return allowed


def _holding(analysis: Analysis, term: int) -> Answer | None:
    answer = analysis.conclusion.answer(analysis.design.terms[term]) if analysis.conclusion else None
    return answer if answer and answer.outcome == "holds" else None


def other_variation_p(analysis: Analysis) -> float | None:
    """The p-value of this model's own test of slopes, if it is not the conclusion's."""
    own, conclusion = analysis.baseline.checks.slopes, analysis.conclusion
    if own and own.overall.defined and conclusion and abs(own.overall.p_value - conclusion.variation_p) > _SAME_P:
        return own.overall.p_value
    return None


def variation_notes(analysis: Analysis) -> list[Message]:
    """For the table of this model's own test of slopes."""
    conclusion = analysis.conclusion
    around = conclusion.best_constant if conclusion else None
    if not (conclusion and around and around.settings) or other_variation_p(analysis) is None:
        return []
    model = model_name(around.settings, is_global=True)
    return [Message("answer.other_slope_test", model=model, p=PValue(conclusion.variation_p))]


def classical_notes(
    design: Design, settings: Settings, labels: Labels, p_values: Floats, conclusion: Conclusion | None
) -> list[Message]:
    """For a table of t or z tests. The p-values follow the design's terms, and NaN is a term that it leaves out."""
    found = {term: bool(p < settings.alpha) for term, p in zip(design.terms, p_values, strict=True) if p >= 0}
    is_pooled = design.times is not None and not settings.kind.has_place_effects
    assumed = Message("answer.assumes_rows" if is_pooled else "answer.assumes_places")
    return [assumed, *_disagreements("classical", conclusion, found, settings, labels)]


def _disagreements(
    test: str, conclusion: Conclusion | None, found: dict[Term, bool], settings: Settings, labels: Labels
) -> Iterator[Message]:
    """`found` says of each term whether the table or the map calls it significant."""
    answers = {term: answer for term in found if conclusion and (answer := conclusion.answer(term))}
    doubted = [
        Message("answer.term_is", term=labels.term(term), outcome=Message(f"answer.is_{answer.label}"))
        for term, answer in answers.items()
        if found[term] and answer.outcome != "holds"
    ]
    if doubted:
        yield Message(f"answer.{test}_finds_more", terms=doubted)
        if conclusion and conclusion.is_within_places and not settings.kind.has_place_effects:
            yield Message("answer.compares_places")
    if missed := [labels.term(term) for term, one in answers.items() if one.outcome == "holds" and not found[term]]:
        yield Message(f"answer.{test}_finds_less", terms=missed)
