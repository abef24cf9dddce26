"""The conclusion in the few lines that Results opens with."""

from collections.abc import Iterator

from gwdash.analysis.report.conclusion.sentences import answers_of, label_of, size_sentence
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import Answer, AnswerKind
from gwdash.texts import Message

# More would push the map off a laptop's first screen.
_MOST_SIZED = 2


def headlines(analysis: Analysis) -> Iterator[tuple[AnswerKind, list[Message]]]:
    """Lines of sentences, the firmest first, each with the answer that it is about."""
    answers = answers_of(analysis)
    holding = [answer for answer in answers if answer.outcome == "holds"]
    if len(holding) > _MOST_SIZED:
        yield "holds", [Message("answer.hold", terms=[_with_direction(analysis, answer) for answer in holding])]
    else:
        for answer in holding:
            key = "answer.barely_holds" if answer.borderline else "answer.holds"
            yield "holds", [Message(key, term=label_of(analysis, answer.term)), size_sentence(analysis, answer)]
    rest: dict[AnswerKind, Message] = {}
    for outcome in ("depends", "not-shown", "untestable"):
        if terms := [label_of(analysis, answer.term) for answer in answers if answer.outcome == outcome]:
            rest[outcome] = Message(f"answer.all_{outcome}", terms=terms)
    if rest:
        proviso = [Message("conclusion.no_proof")] if "not-shown" in rest and not holding else []
        yield next(iter(rest)), [*rest.values(), *proviso]


def _with_direction(analysis: Analysis, answer: Answer) -> Message:
    is_mixed = answer.extremes is not None and answer.extremes[0] < 0 < answer.extremes[1]
    way = "varying" if is_mixed else "positive" if answer.effect > 0 else "negative"
    return Message("answer.term_is", term=label_of(analysis, answer.term), outcome=Message(f"answer.{way}"))
