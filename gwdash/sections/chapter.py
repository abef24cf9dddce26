"""The sections that turn tables into a thesis's chapter: the conclusion, one place worked through, the discussion."""

from collections.abc import Iterator, Sequence
from functools import partial, reduce

from gwdash.analysis.fitting.window import window_at
from gwdash.analysis.report import conclusion as words
from gwdash.analysis.report import worked_place
from gwdash.analysis.report.conclusion.discussion import discussion, model_on_show, numbered_conclusions
from gwdash.analysis.report.place_tables import place_equations, place_table
from gwdash.analysis.results.analysis import Analysis
from gwdash.charts.effects import effects_caption, effects_image, effects_of
from gwdash.maps.outcome import column_layer
from gwdash.sections.blocks import Block, Map, Paragraph, Picture
from gwdash.texts import Message


def joined(sentences: Sequence[Message]) -> Message:
    return reduce(lambda first, rest: Message("chapter.then", first=first, rest=rest), sentences)


def predictor_maps(analysis: Analysis) -> Iterator[Block]:
    dataset, labels = analysis.dataset, analysis.labels
    columns = dict.fromkeys(term.variable for term in analysis.design.terms if term.variable is not None)
    yield from (Map(dataset, partial(column_layer, dataset, column, labels)) for column in columns)


def rival_blocks(analysis: Analysis) -> Iterator[Block]:
    if analysis.conclusion:
        yield words.rivals_table(analysis)
        yield Paragraph(joined([*words.recommendation(analysis), *model_on_show(analysis)]), "after")


def spatial_blocks(analysis: Analysis) -> list[Block]:
    return [*words.spatial_tables(analysis)] if analysis.conclusion else []


def answer_blocks(analysis: Analysis) -> Iterator[Block]:
    if analysis.conclusion:
        yield from (words.tests_table(analysis), words.answers_table(analysis))
        if effects_of(analysis):
            yield Picture(partial(effects_image, analysis), effects_caption(analysis))


def worked_blocks(analysis: Analysis) -> Iterator[Block]:
    if (position := worked_place.typical_position(analysis)) is None:
        return
    kind, place = analysis.settings.kind, analysis.design.names[position]
    yield Paragraph(worked_place.why_typical(analysis, position), "text")
    if not (kind.is_per_term or analysis.local.is_global):
        window = window_at(analysis, position)
        yield worked_place.weights_table(analysis, position, window.distances, window.weights)
    yield Paragraph(Message("chapter.worked_equation", place=place), "lead")
    yield from (Paragraph(equation, "equation") for equation in place_equations(analysis, position))
    yield worked_place.sum_table(analysis, position)
    yield Paragraph(joined(worked_place.fitted_sentences(analysis, position)), "after")
    yield place_table(analysis, position)
    if sentences := list(worked_place.interpretations(analysis, position)):
        yield Paragraph(Message("chapter.worked_reading", place=place), "lead")
        yield from (Paragraph(sentence, "bullet") for sentence in sentences)


def discussion_blocks(analysis: Analysis) -> list[Block]:
    return [Paragraph(joined(each), "text") for each in discussion(analysis)] if analysis.conclusion else []


def conclusion_blocks(analysis: Analysis) -> list[Block]:
    return (
        [Paragraph(joined(each), "numbered") for each in numbered_conclusions(analysis)] if analysis.conclusion else []
    )
