"""The conclusion in plain sentences, each made from its numbers."""

import math
from collections.abc import Iterator, Sequence

from gwdash.analysis.report.amounts import amount_in, is_percent, rounded, unit_of
from gwdash.analysis.report.conclusion.between import link_between_places
from gwdash.analysis.report.conclusion.sizes import EffectSize, conclusion_of, is_fanciful, position_of, size_of
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import (
    AICC_MARGIN,
    ANSWER_LABELS,
    ERROR_MARGIN,
    FEW_PLACES,
    FIRM,
    Answer,
    Conclusion,
    Rival,
)
from gwdash.analysis.spec.design import Term
from gwdash.analysis.spec.rivals import RivalName
from gwdash.analysis.spec.settings import choice_name
from gwdash.texts import Message, PValue, Text


def rival_name(name: RivalName) -> Message:
    return Message(f"conclusion.rival_{name}")


def outcome_word(answer: Answer) -> Message:
    word = Message(f"conclusion.outcome_{answer.label}")
    return Message("conclusion.borderline", outcome=word) if answer.borderline else word


def answers_of(analysis: Analysis) -> list[Answer]:
    """In the order of the analysis's own terms."""
    return conclusion_of(analysis).in_order(analysis.design.terms)


def label_of(analysis: Analysis, term: Term) -> Text:
    return analysis.term_label(position_of(analysis, term.name))


def conclusion_lines(analysis: Analysis) -> list[list[Message]]:
    """The whole conclusion, as paragraphs of sentences."""
    by_term = [answer_sentences(analysis, answer) for answer in answers_of(analysis)]
    return [each for each in (recommendation(analysis), *by_term, advice(analysis), cautions(analysis)) if each]


def overview(analysis: Analysis) -> list[Message]:
    """Which predictors have which answer, the firmest first."""
    said, answers = [], answers_of(analysis)
    for label in ANSWER_LABELS:
        if terms := [label_of(analysis, answer.term) for answer in answers if answer.label == label]:
            said.append(Message(f"conclusion.all_{label}", terms=terms, count=len(terms)))
    return [*said, *scope(analysis)]


def scope(analysis: Analysis) -> list[Message]:
    """What the answers leave out, if a reader could take them for more."""
    return [Message("conclusion.within_only")] if conclusion_of(analysis).is_within_places else []


def recommended_name(analysis: Analysis, chosen: Rival) -> Message:
    """With its family, where that alone may set it apart from the model on screen."""
    family, name = conclusion_of(analysis).family, rival_name(chosen.name)
    if family == analysis.settings.family:
        return name
    return Message("answer.term_is", term=name, outcome=choice_name("family", family))


def rule(conclusion: Conclusion) -> Message:
    if conclusion.by_error:
        return Message("conclusion.rule_error", margin=ERROR_MARGIN)
    return Message("conclusion.rule_aicc", margin=AICC_MARGIN)


def recommendation(analysis: Analysis) -> list[Message]:
    """The model, what it says of the places, and why it was chosen."""
    conclusion = conclusion_of(analysis)
    if (chosen := conclusion.chosen) is None:
        return [Message("conclusion.none_fits")]
    meaning = Message(f"conclusion.meaning_{chosen.name}")
    said = [Message("conclusion.recommended", model=recommended_name(analysis, chosen), meaning=meaning)]
    others = [rival for rival in conclusion.rivals if rival is not chosen and not rival.left_out]
    close = [rival for rival in others if rival.is_close]
    ahead = [rival for rival in close if _is_well_ahead(rival, chosen, conclusion)]
    doubted = [rival for rival in ahead if not rival.is_supported]
    spatial = [rival for rival in ahead if rival.spatial]
    if level := [rival for rival in close if rival not in doubted + spatial]:
        said.append(Message("conclusion.as_good", models=_names(level), count=len(level)))
    elif others and not close:
        said.append(Message("conclusion.clearly_best"))
    if doubted and conclusion.variation_p > conclusion.alpha:
        p_value = PValue(conclusion.variation_p)
        said.append(Message("conclusion.unsupported", models=_names(doubted), count=len(doubted), p=p_value))
    elif doubted:
        said.append(Message("conclusion.near_copies"))
    if spatial:
        said.append(Message("conclusion.spatial_better", models=_names(spatial), count=len(spatial)))
    return said


def _is_well_ahead(rival: Rival, chosen: Rival, conclusion: Conclusion) -> bool:
    if conclusion.by_error:
        return rival.held_out_error * (1 + ERROR_MARGIN) < chosen.held_out_error
    return rival.aicc + AICC_MARGIN < chosen.aicc


def _names(rivals: list[Rival]) -> list[Message]:
    return [rival_name(rival.name) for rival in rivals]


def cautions(analysis: Analysis) -> list[Message]:
    """What was changed or left out on the way."""
    conclusion, said = conclusion_of(analysis), []
    if conclusion.family != analysis.settings.family:
        key = "family_for_periods" if conclusion.by_error else "family_for_dispersion"
        said.append(Message(f"conclusion.{key}", family=choice_name("family", conclusion.family)))
    for reason in dict.fromkeys(rival.left_out for rival in conclusion.rivals if rival.left_out):
        names = _names([rival for rival in conclusion.rivals if rival.left_out == reason])
        said.append(Message(f"conclusion.left_out_{reason}", models=names, rows=len(analysis.design)))
    return said


def advice(analysis: Analysis) -> list[Message]:
    """What would help, said once for all the terms that it would help."""
    conclusion = conclusion_of(analysis)
    helps = dict.fromkeys(name for answer in conclusion.answers for name in answer.helps if name != "drop-partner")
    said = [Message(f"conclusion.help_{name}") for name in helps]
    if any(answer.outcome == "not-shown" for answer in conclusion.answers):
        said.insert(0, Message("conclusion.no_proof"))
    return said


def answer_sentences(analysis: Analysis, answer: Answer) -> list[Message]:
    """The answer first. Then its size, whether it varies, what could have been found, and the classical test."""
    return list(_sentences(analysis, answer))


def _sentences(analysis: Analysis, answer: Answer) -> Iterator[Message]:
    conclusion, term = conclusion_of(analysis), label_of(analysis, answer.term)
    if answer.outcome == "untestable":
        why = Message(f"conclusion.obstacle_{answer.obstacle}", places=conclusion.places, alpha=conclusion.alpha)
        yield Message("conclusion.says_untestable", term=term, why=why)
        return
    p_value, size = PValue(answer.placebo_p), size_of(analysis, answer)
    if answer.outcome == "depends":
        yield from dependence(analysis, answer)
    else:
        yield Message(f"conclusion.says_{answer.outcome}", term=term, p=p_value)
    if answer.borderline:
        yield Message("conclusion.near_alpha")
    yield size_sentence(analysis, answer)
    if answer.variation in ("varies", "divided") or answer.outcome != "not-shown":
        yield variation_sentence(analysis, answer)
    if answer.outcome == "not-shown" and is_fanciful(size, size.detectable):
        yield Message("conclusion.undetectable", places=conclusion.places)
    elif answer.outcome == "not-shown" and math.isfinite(size.detectable):
        yield Message("conclusion.detectable", size=detectable_size(analysis, size), places=conclusion.places)
    if answer.gap:
        is_within = answer.outcome != "holds" and answer.within_p <= conclusion.alpha < answer.classical_p
        test = Message("conclusion.test_within" if is_within else "conclusion.test_pooled")
        p_value = PValue(answer.within_p if is_within else answer.classical_p)
        yield Message(f"conclusion.gap_{answer.gap}", test=test, p=p_value, few=FEW_PLACES)
    if (r := link_between_places(analysis, answer)) is not None:
        response = analysis.labels.variable(analysis.settings.response)
        yield Message("conclusion.between_places", term=term, response=response, r=r)
    if answer.masked_by:
        yield Message("conclusion.masked", term=term, other=label_of(analysis, answer.masked_by))


def dependence(analysis: Analysis, answer: Answer) -> list[Message]:
    """On what an answer depends, and which models find the effect."""
    term, alpha = label_of(analysis, answer.term), conclusion_of(analysis).alpha
    if answer.label == "only-just":
        said = Message("conclusion.says_only-just", term=term, p=PValue(answer.placebo_p))
        return [said, Message("conclusion.only_just", alpha=alpha, firm=FIRM * alpha)]
    said = Message("conclusion.says_depends", term=term, on=Message(f"conclusion.on_{answer.depends_on}"))
    if not answer.missed_in:
        return [said, Message("conclusion.opposed")]
    found, missed = (with_and([rival_name(name) for name in side]) for side in (answer.found_in, answer.missed_in))
    return [said, Message("conclusion.divided", found=found, missed=missed)]


def with_and(items: Sequence[Text]) -> Text:
    """For instance "a, b and c"."""
    *first, last = items
    return Message("conclusion.and", first=first, last=last) if first else last


def variation_sentence(analysis: Analysis, answer: Answer) -> Message:
    size = size_of(analysis, answer)
    if answer.variation == "varies" and size.extremes:
        low, high = (_change(analysis, size, end, signed=True) for end in size.extremes)
        return Message("conclusion.variation_varies", low=low, high=high)
    return Message(f"conclusion.variation_{answer.variation}")


def detectable_words(analysis: Analysis, answer: Answer) -> Message:
    """For instance "3 points for a rise of 5 in poverty"."""
    size = size_of(analysis, answer)
    return Message("chapter.limit", size=detectable_size(analysis, size), change=change_words(analysis, answer, size))


def detectable_size(analysis: Analysis, size: EffectSize) -> Message | float:
    """On a ratio scale, both the rise and the matching fall."""
    rise = _change(analysis, size, size.detectable)
    if size.scale == "difference":
        return rise
    fall = _change(analysis, size, 100 - 100 / (1 + size.detectable / 100))
    return Message("conclusion.up_or_down", rise=rise, fall=fall)


def link_words(analysis: Analysis, answer: Answer, *, within: bool) -> Message | None:
    """What a realistic change goes with, and its interval. None if it has no credible size. It needs no conclusion."""
    size = size_of(analysis, answer)
    if is_fanciful(size, size.effect) or not all(map(math.isfinite, (size.effect, size.low, size.high))):
        return None
    low, high = (_change(analysis, size, end, signed=True, bare=True) for end in (size.low, size.high))
    link = Message(
        "conclusion.link_higher" if size.effect > 0 else "conclusion.link_lower",
        change=change_words(analysis, answer, size),
        subject=_subject(analysis, answer, size),
        size=_change(analysis, size, abs(size.effect)),
        level=100 * (1 - analysis.settings.alpha),
        low=low,
        high=high,
    )
    return Message("conclusion.within", link=link) if within else link


def size_sentence(analysis: Analysis, answer: Answer) -> Message:
    conclusion = conclusion_of(analysis)
    link = link_words(analysis, answer, within=conclusion.is_within_places)
    if link is None:
        has_sign = answer.outcome == "holds" and answer.low * answer.high > 0
        way = Message("answer.positive" if answer.effect > 0 else "answer.negative")
        return Message("conclusion.too_steep_but", way=way) if has_sign else Message("conclusion.too_steep")
    if answer.clear_places:
        return Message("conclusion.size_where_clear", link=link, count=answer.clear_places, places=conclusion.places)
    if answer.outcome == "holds" and answer.low < 0 < answer.high:
        return Message("conclusion.size_overall", link=link)
    return Message("conclusion.size_holds" if answer.outcome == "holds" else "conclusion.size_estimate", link=link)


def change_words(analysis: Analysis, answer: Answer, size: EffectSize) -> Message:
    """For instance "a rise of 5 points in poverty"."""
    term = answer.term
    variable = analysis.labels.variable(term.variable or "")
    if size.is_dummy:
        level, other = ("1", "0") if term.level is None else (term.level, term.reference)
        return Message("conclusion.change_category", variable=variable, level=level, other=other)
    return Message("conclusion.change_rise", variable=variable, step=_in_units(analysis, size.step, term.variable))


def _subject(analysis: Analysis, answer: Answer, size: EffectSize) -> Text:
    response = analysis.labels.variable(analysis.settings.response)
    if answer.term.part == "zero":
        return Message("conclusion.subject_zero", response=response)
    if size.scale == "odds":
        return Message("conclusion.subject_odds", response=response)
    return Message("conclusion.subject_rate", response=response) if analysis.settings.exposure else response


def _change(
    analysis: Analysis, size: EffectSize, value: float, *, signed: bool = False, bare: bool = False
) -> Message | float:
    amount: Message | float = rounded(value, 3 if size.scale == "difference" else 2)
    if size.scale != "difference":
        amount = Message("plain.percent", value=amount)
    elif not bare:
        amount = _in_units(analysis, rounded(value), analysis.settings.response)
    return Message("conclusion.plus", value=amount) if signed and value > 0 else amount


def _in_units(analysis: Analysis, difference: float, column: str | None) -> Message | float:
    unit = unit_of(analysis.dataset, analysis.labels, column or "")
    return Message("plain.percentage_points", count=difference) if is_percent(unit) else amount_in(difference, unit)
