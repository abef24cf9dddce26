"""The conclusion in the few lines that Results opens with."""

from collections.abc import Iterator

from gwdash.analysis.report.conclusion.sentences import answers_of, label_of, scope, size_sentence
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import ANSWER_LABELS, Answer, AnswerLabel
from gwdash.texts import Message

# More would push the map off a laptop's first screen.
_MOST_SIZED = 2


def headlines(analysis: Analysis) -> Iterator[tuple[AnswerLabel, list[Message]]]:
    """Lines of sentences, the firmest first, each with the answer that it is about."""
    answers = answers_of(analysis)
    holding = [answer for answer in answers if answer.outcome == "holds"]
    if len(holding) > _MOST_SIZED:
        listed = Message("answer.hold", terms=[_with_direction(analysis, answer) for answer in holding])
        yield "holds", [listed, *(scope(analysis) if len(holding) == len(answers) else [])]
    else:
        for answer in holding:
            key = "answer.barely_holds" if answer.borderline else "answer.holds"
            yield "holds", [Message(key, term=label_of(analysis, answer.term)), size_sentence(analysis, answer)]
    rest: dict[AnswerLabel, Message] = {}
    for label in ANSWER_LABELS[1:]:
        if terms := [label_of(analysis, answer.term) for answer in answers if answer.label == label]:
            rest[label] = Message(f"answer.all_{label}", terms=terms)
    if rest:
        proviso = [Message("conclusion.no_proof")] if "not-shown" in rest and not holding else []
        yield next(iter(rest)), [*rest.values(), *(scope(analysis) or proviso)]


def _with_direction(analysis: Analysis, answer: Answer) -> Message:
    is_mixed = answer.extremes is not None and answer.extremes[0] < 0 < answer.extremes[1]
    way = "varying" if is_mixed else "positive" if answer.effect > 0 else "negative"
    return Message("answer.term_is", term=label_of(analysis, answer.term), outcome=Message(f"answer.{way}"))
