"""Where to act first."""

from collections.abc import Iterator
from dataclasses import replace

from gwdash.analysis.report.outcome import outcome_of
from gwdash.analysis.report.place_tables import MOST_LISTED
from gwdash.analysis.report.priorities import find_priorities, finding, priority_table, tally
from gwdash.analysis.results.analysis import Analysis
from gwdash.sections.blocks import Block, Paragraph
from gwdash.texts import Message

_FIRST = 10


def first_priorities(analysis: Analysis) -> list[Message]:
    """For a report's first page."""
    priorities = find_priorities(outcome_of(analysis))
    return [Message("plain.stated", link=finding(priorities))] if priorities else []


def priority_blocks(analysis: Analysis) -> Iterator[Block]:
    """The first few places; and then, if there are more, the whole list."""
    if (priorities := find_priorities(outcome_of(analysis))) is None:
        return
    for sentence in (Message("plain.stated", link=finding(priorities)), *tally(priorities)):
        yield Paragraph(sentence, "bullet")
    listed = priorities.listed
    yield priority_table(priorities, listed[:_FIRST])
    if listed[_FIRST:]:
        whole = priority_table(priorities, listed[:MOST_LISTED])
        yield replace(whole, title=Message("report.in_full", title=whole.title))
