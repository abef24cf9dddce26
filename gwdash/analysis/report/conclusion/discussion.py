"""A thesis's discussion and its numbered conclusions. Each sentence comes from the numbers."""

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np

from gwdash.analysis.report.conclusion.sentences import (
    advice,
    answer_sentences,
    answers_of,
    dependence,
    detectable_words,
    label_of,
    rival_name,
    size_sentence,
    variation_sentence,
)
from gwdash.analysis.report.conclusion.sizes import conclusion_of, position_of, size_of
from gwdash.analysis.report.conclusion.tables import lagrange_reading
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import OUTCOMES, Answer, Conclusion, Rival
from gwdash.texts import Message, PValue


def discussion(analysis: Analysis) -> list[list[Message]]:
    """Paragraphs: what differs over the map, each predictor with the firmest first, the checks, and what would help."""
    conclusion = conclusion_of(analysis)
    if (chosen := conclusion.chosen) is None:
        return [[Message("conclusion.none_fits")]]
    answers = sorted(answers_of(analysis), key=lambda answer: OUTCOMES.index(answer.outcome))
    checks = [
        each.message for each in verdict(analysis) if each.level in ("good", "info") and each.topic != "variation"
    ]
    paragraphs = [
        [*_model(analysis, chosen), *_against_local(conclusion, chosen), *_variation(analysis)],
        list(_neighbours(conclusion)),
        *([*answer_sentences(analysis, answer), *_extreme_places(analysis, answer)] for answer in answers),
        [Message("chapter.checks"), *checks] if checks else [],
        advice(analysis),
    ]
    return [paragraph for paragraph in paragraphs if paragraph]


def numbered_conclusions(analysis: Analysis) -> list[list[Message]]:
    conclusion = conclusion_of(analysis)
    if (chosen := conclusion.chosen) is None:
        return [[Message("conclusion.none_fits")]]
    answers = answers_of(analysis)
    points = [_model(analysis, chosen), _variation(analysis)[:1]]
    for answer in (answer for answer in answers if answer.outcome == "holds"):
        key = "chapter.barely_holds" if answer.borderline else "chapter.holds"
        said = [Message(key, term=label_of(analysis, answer.term), p=PValue(answer.placebo_p))]
        varies = [variation_sentence(analysis, answer)] if answer.variation == "varies" else []
        points.append([*said, size_sentence(analysis, answer), *varies])
    points += [dependence(analysis, answer) for answer in answers if answer.outcome == "depends"]
    if unshown := [answer for answer in answers if answer.outcome == "not-shown"]:
        points.append(list(_unshown(analysis, unshown)))
    points += [answer_sentences(analysis, answer) for answer in answers if answer.outcome == "untestable"]
    return [*points, [Message("chapter.no_cause")]]


def model_on_show(analysis: Analysis) -> list[Message]:
    """Nothing, unless the report's own tables and maps are of another model than the recommended one."""
    conclusion = conclusion_of(analysis)
    if conclusion.recommended is None or _is_shown(analysis):
        return []
    return [Message("chapter.other_model", model=rival_name(conclusion.recommended))]


def _is_shown(analysis: Analysis) -> bool:
    return conclusion_of(analysis).is_on_screen(analysis.settings, analysis.local.bandwidth)


def _model(analysis: Analysis, chosen: Rival) -> list[Message]:
    conclusion, response = conclusion_of(analysis), analysis.labels.variable(analysis.settings.response)
    where = Message("chapter.places", places=conclusion.places)
    if conclusion.periods > 1:
        where = Message("chapter.places_and_periods", places=conclusion.places, periods=conclusion.periods)
    compared = sum(not rival.left_out for rival in conclusion.rivals)
    said = [
        Message("chapter.model", response=response, where=where, model=rival_name(chosen.name), count=compared),
        Message(f"conclusion.meaning_{chosen.name}"),
    ]
    if chosen.explained > 0:
        key = "explains" if analysis.settings.traits.least_squares else "explains_deviance"
        key = "explains_with_levels" if chosen.kind.layout == "panel" else key
        said.append(Message(f"chapter.{key}", share=chosen.explained, response=response))
    return said


def _against_local(conclusion: Conclusion, chosen: Rival) -> Iterator[Message]:
    """The best model whose effects vary, beside the best in which they do not, or beside the recommended one."""

    def score(rival: Rival) -> float:
        return rival.held_out_error if conclusion.by_error else rival.aicc

    fitted = [rival for rival in conclusion.rivals if rival.settings and math.isfinite(score(rival))]
    others = [rival for rival in fitted if rival.kind.has_local_slopes != chosen.kind.has_local_slopes]
    if others and chosen in fitted:
        other, spec = min(others, key=score), "error" if conclusion.by_error else "aicc"
        kind = Message("chapter.with_constant" if chosen.kind.has_local_slopes else "chapter.with_varying")
        yield Message(
            f"chapter.against_{spec}", kind=kind, model=rival_name(other.name), other=score(other), own=score(chosen)
        )
        if score(other) < score(chosen):
            yield Message("chapter.gain_small" if other.is_supported else "chapter.gain_unsupported")


def _variation(analysis: Analysis) -> list[Message]:
    """The finding first, and then what it means."""
    conclusion, answers = conclusion_of(analysis), answers_of(analysis)
    p_value = PValue(conclusion.variation_p)
    if varying := [label_of(analysis, answer.term) for answer in answers if answer.variation == "varies"]:
        return [Message("chapter.varying", terms=varying, p=p_value), Message("chapter.varying_means")]
    if all(answer.variation == "untested" for answer in answers) or math.isnan(conclusion.variation_p):
        return [Message("chapter.variation_untested")]
    if conclusion.variation_p <= conclusion.alpha:
        return [Message("chapter.variation_unsettled", p=p_value)]
    return [Message("chapter.constant", p=p_value), Message("chapter.constant_means", places=conclusion.places)]


def _neighbours(conclusion: Conclusion) -> Iterator[Message]:
    if conclusion.lagrange is None:
        return
    yield Message("chapter.lagrange", reading=lagrange_reading(conclusion, conclusion.lagrange))
    for rival in conclusion.rivals:
        if (fit := rival.spatial) and not fit.at_limit:
            values = {"rho": fit.rho, "p": PValue(fit.rho_p_value), "aicc": rival.aicc}
            yield Message(f"chapter.{rival.name}", **values)


def _extreme_places(analysis: Analysis, answer: Answer) -> Iterator[Message]:
    if answer.variation == "varies" and _is_shown(analysis):
        coef = analysis.local.coef[:, position_of(analysis, answer.term.name)]
        lowest, highest = (analysis.places_of(np.array([find(coef)]))[0] for find in (np.nanargmin, np.nanargmax))
        yield Message("chapter.extreme_places", lowest=lowest, highest=highest)


def _unshown(analysis: Analysis, answers: list[Answer]) -> Iterator[Message]:
    response = analysis.labels.variable(analysis.settings.response)
    terms = [label_of(analysis, answer.term) for answer in answers]
    yield Message("chapter.not_shown", terms=terms, count=len(terms), response=response)
    if limits := [
        detectable_words(analysis, one) for one in answers if math.isfinite(size_of(analysis, one).detectable)
    ]:
        listed = reduce(lambda first, rest: Message("report.titles", first=first, rest=rest), limits)
        yield Message("chapter.limits", limits=listed)
