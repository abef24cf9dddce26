"""The briefing as a PowerPoint deck, whose text, tables and charts can be edited."""

from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.exports.slides.content import slides_of
from gwdash.exports.slides.deck import write_deck
from gwdash.texts import Translator

__all__ = ["slide_deck"]


def slide_deck(study: AnyStudy, t: Translator) -> bytes:
    return write_deck(slides_of(Briefing(study), t), t)
