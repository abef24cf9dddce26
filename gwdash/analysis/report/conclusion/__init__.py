"""The conclusion in sentences, in tables, and for other programs. Each function needs an analysis that has one."""

from gwdash.analysis.report.conclusion.headlines import headlines
from gwdash.analysis.report.conclusion.record import conclusion_record
from gwdash.analysis.report.conclusion.sentences import (
    advice,
    answer_sentences,
    answers_of,
    cautions,
    change_words,
    conclusion_lines,
    outcome_word,
    overview,
    recommendation,
    recommended_name,
    rival_name,
    rule,
)
from gwdash.analysis.report.conclusion.sizes import EffectSize, size_of
from gwdash.analysis.report.conclusion.tables import answers_table, rivals_table, spatial_tables, tests_table

__all__ = [
    "EffectSize",
    "advice",
    "answer_sentences",
    "answers_of",
    "answers_table",
    "cautions",
    "change_words",
    "conclusion_lines",
    "conclusion_record",
    "headlines",
    "outcome_word",
    "overview",
    "recommendation",
    "recommended_name",
    "rival_name",
    "rivals_table",
    "rule",
    "size_of",
    "spatial_tables",
    "tests_table",
]
