"""An analysis in plain sentences, for readers who never fit a model. They speak of association, never of cause.

The page and the HTML file both show one `Briefing`. docs/briefing.md has its rules.
"""

from gwdash.analysis.report.briefing.card import Card, card_of
from gwdash.analysis.report.briefing.content import Briefing
from gwdash.analysis.report.briefing.factors import directions, factor_label
from gwdash.analysis.report.briefing.links import Wording
from gwdash.analysis.report.briefing.summary import KeyPoint, overview, three_things

__all__ = [
    "Briefing",
    "Card",
    "KeyPoint",
    "Wording",
    "card_of",
    "directions",
    "factor_label",
    "overview",
    "three_things",
]
