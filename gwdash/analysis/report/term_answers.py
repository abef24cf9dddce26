"""What one model says of each predictor, in a line."""

from collections.abc import Iterator

from gwdash.analysis.report.evidence import is_borderline
from gwdash.analysis.results.analysis import Analysis
from gwdash.texts import Message, PValue


def term_answers(analysis: Analysis) -> Iterator[Message]:
    design, places = analysis.design, analysis.dataset.count_places(analysis.design.rows)
    for term in (term for part in design.parts for term in design.slopes(part)):
        count = analysis.dataset.count_places(design.rows[analysis.significant[:, term]])
        values = {"term": analysis.term_label(term), "count": count, "places": places}
        if term in analysis.ungraded:
            yield Message("period.term_ungraded", **values)
            continue
        if not analysis.graded_by:
            said = Message("command.term_significant", **values)
        elif (matters := analysis.matters(term)) is not None:
            key = "placebo.term_borderline" if is_borderline(analysis, term) else "command.term_clear"
            answer = Message("placebo.matters" if matters else "placebo.not_shown")
            said = Message(key, answer=answer, p=PValue(analysis.overall_p(term)), **values)
        else:
            yield Message("command.term_untested", **values)
            continue
        yield Message("command.in_some_period" if analysis.dataset.timeline else "plain.stated", link=said)
