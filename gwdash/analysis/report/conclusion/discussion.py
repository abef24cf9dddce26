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
    recommended_name,
    rival_name,
    scope,
    size_sentence,
    variation_sentence,
    with_and,
)
from gwdash.analysis.report.conclusion.sizes import conclusion_of, is_fanciful, position_of, size_of
from gwdash.analysis.report.conclusion.tables import lagrange_reading
from gwdash.analysis.report.describe import model_name
from gwdash.analysis.report.reconciling import other_variation_p
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import ANSWER_LABELS, Answer, Conclusion, Rival
from gwdash.texts import Message, PValue

_SAME_MODEL = 0.01
"""In parameters. A multiscale model may come to hold every term constant."""


def discussion(analysis: Analysis) -> list[list[Message]]:
    """Paragraphs: what differs over the map, each predictor with the firmest first, the checks, and what would help."""
    conclusion = conclusion_of(analysis)
    if (chosen := conclusion.chosen) is None:
        return [[Message("conclusion.none_fits")]]
    answers = sorted(answers_of(analysis), key=lambda answer: ANSWER_LABELS.index(answer.label))
    checks = [
        each.message for each in verdict(analysis) if each.level in ("good", "info") and each.topic != "variation"
    ]
    paragraphs = [
        [
            *_model(analysis, chosen),
            *_against_local(conclusion, chosen),
            *_variation(analysis),
            *_own_variation(analysis),
        ],
        [*_clustered(analysis, chosen), *_neighbours(conclusion)],
        *([*answer_sentences(analysis, answer), *_extreme_places(analysis, answer)] for answer in answers),
        list(_against_joint_test(analysis)),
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
    for label in ("only-just", "depends"):
        points += [dependence(analysis, answer) for answer in answers if answer.label == label]
    if unshown := [answer for answer in answers if answer.outcome == "not-shown"]:
        points.append(list(_unshown(analysis, unshown)))
    points += [answer_sentences(analysis, answer) for answer in answers if answer.outcome == "untestable"]
    return [*points, [*scope(analysis), Message("chapter.no_cause")]]


def model_on_show(analysis: Analysis) -> list[Message]:
    """Nothing, unless the report's own tables and maps are of another model than the recommended one."""
    conclusion = conclusion_of(analysis)
    if conclusion.recommended is None or _is_shown(analysis):
        return []
    return [Message("chapter.other_model", model=model_name(analysis.settings))]


def _is_shown(analysis: Analysis) -> bool:
    return conclusion_of(analysis).is_on_screen(analysis.settings, analysis.local.bandwidth)


def _model(analysis: Analysis, chosen: Rival) -> list[Message]:
    conclusion, response = conclusion_of(analysis), analysis.labels.variable(analysis.settings.response)
    where = Message("chapter.places", places=conclusion.places)
    if conclusion.periods > 1:
        where = Message("chapter.places_and_periods", places=conclusion.places, periods=conclusion.periods)
    compared = sum(not rival.left_out for rival in conclusion.rivals)
    name = recommended_name(analysis, chosen)
    said = [
        Message("chapter.model", response=response, where=where, model=name, count=compared),
        Message(f"conclusion.meaning_{chosen.name}"),
    ]
    if chosen.explained > 0:
        key = "explains" if analysis.settings.traits.least_squares else "explains_deviance"
        key = "explains_with_levels" if chosen.kind.layout == "panel" else key
        said.append(Message(f"chapter.{key}", share=chosen.explained, response=response))
    return said


def _against_local(conclusion: Conclusion, chosen: Rival) -> Iterator[Message]:
    """The best model whose effects vary, beside the best in which they do not, or beside the recommended one."""
    score = conclusion.score
    fitted = [rival for rival in conclusion.rivals if rival.settings and math.isfinite(score(rival))]
    others = [rival for rival in fitted if rival.kind.has_local_slopes != chosen.kind.has_local_slopes]
    others = [rival for rival in others if abs(rival.parameters - chosen.parameters) > _SAME_MODEL]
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
    test = Message("chapter.slope_test", p=PValue(conclusion.variation_p))
    if conclusion.by_error and (around := conclusion.best_constant):
        test = Message("chapter.slope_test_in", model=rival_name(around.name), p=PValue(conclusion.variation_p))
    if varying := [label_of(analysis, answer.term) for answer in answers if answer.variation == "varies"]:
        return [Message("chapter.varying", terms=with_and(varying), test=test), Message("chapter.varying_means")]
    if all(answer.variation == "untested" for answer in answers) or math.isnan(conclusion.variation_p):
        return [Message("chapter.variation_untested")]
    if conclusion.variation_p <= conclusion.alpha:
        return [Message("chapter.variation_unsettled", test=test)]
    return [Message("chapter.constant", test=test), Message("chapter.constant_means", places=conclusion.places)]


def _own_variation(analysis: Analysis) -> Iterator[Message]:
    if (p_value := other_variation_p(analysis)) is not None:
        yield Message("chapter.own_slope_test", model=model_name(analysis.settings), p=PValue(p_value))


def _clustered(analysis: Analysis, chosen: Rival) -> Iterator[Message]:
    """Why the global model stands although its residuals cluster, which the verdict reads as a level that varies."""
    level = conclusion_of(analysis).rival("local-level")
    if (
        chosen.name == "global"
        and level
        and not level.left_out
        and analysis.baseline.checks.is_clustered(analysis.settings.alpha)
    ):
        yield Message("chapter.clustered_yet_global", level=level.aicc, own=chosen.aicc)


def _against_joint_test(analysis: Analysis) -> Iterator[Message]:
    conclusion, test = conclusion_of(analysis), analysis.baseline.checks.get("simultaneous")
    if (
        test
        and test.defined
        and not test.rejects(conclusion.alpha)
        and any(one.outcome == "holds" for one in conclusion.answers)
    ):
        yield Message("chapter.joint_test", p=PValue(test.p_value))


def _neighbours(conclusion: Conclusion) -> Iterator[Message]:
    if conclusion.lagrange is None:
        return
    yield Message("chapter.lagrange", reading=lagrange_reading(conclusion, conclusion.lagrange))
    for rival in conclusion.rivals:
        if (fit := rival.spatial) and not fit.at_limit:
            values = {"rho": fit.rho, "p": PValue(fit.rho_p_value), "aicc": rival.aicc}
            yield Message(f"chapter.{rival.name}", **values)
    if spatial := [rival for rival in conclusion.rivals if rival.spatial]:
        close = [rival_name(rival.name) for rival in spatial if rival.is_close]
        yield Message("chapter.spatial_close", models=with_and(close)) if close else Message("chapter.spatial_behind")


def _extreme_places(analysis: Analysis, answer: Answer) -> Iterator[Message]:
    if answer.variation == "varies" and _is_shown(analysis):
        coef = analysis.local.coef[:, position_of(analysis, answer.term.name)]
        lowest, highest = (analysis.places_of(np.array([find(coef)]))[0] for find in (np.nanargmin, np.nanargmax))
        yield Message("chapter.extreme_places", lowest=lowest, highest=highest)


def _unshown(analysis: Analysis, answers: list[Answer]) -> Iterator[Message]:
    response = analysis.labels.variable(analysis.settings.response)
    terms = [label_of(analysis, answer.term) for answer in answers]
    yield Message("chapter.not_shown", terms=with_and(terms), count=len(terms), response=response)
    sizes = ((answer, size_of(analysis, answer)) for answer in answers)
    sized = [
        answer for answer, size in sizes if math.isfinite(size.detectable) and not is_fanciful(size, size.detectable)
    ]
    yield Message("chapter.no_proof")
    if limits := [detectable_words(analysis, answer) for answer in sized]:
        listed = reduce(lambda first, rest: Message("report.titles", first=first, rest=rest), limits)
        yield Message("chapter.limits", limits=listed)
