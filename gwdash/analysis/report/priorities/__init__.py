"""Where to act first: every place in order, with its reasons. docs/briefing.md has the rules."""

from gwdash.analysis.report.priorities.figures import Figures, figures_of
from gwdash.analysis.report.priorities.listing import REASONS, Priorities, find_priorities, priority_frame
from gwdash.analysis.report.priorities.words import (
    all_reasons,
    finding,
    priority_notes,
    priority_table,
    reason_name,
    reasons_in_words,
    tally,
)

__all__ = [
    "REASONS",
    "Figures",
    "Priorities",
    "all_reasons",
    "figures_of",
    "find_priorities",
    "finding",
    "priority_frame",
    "priority_notes",
    "priority_table",
    "reason_name",
    "reasons_in_words",
    "tally",
]
