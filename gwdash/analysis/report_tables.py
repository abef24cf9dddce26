"""Every table of an analysis, in the order a thesis needs them. The exports all draw on this list."""

from typing import Literal

from gwdash.analysis import check_tables, model_tables, place_tables
from gwdash.analysis.analysis import Analysis
from gwdash.analysis.bootstrap import bootstrap_table
from gwdash.analysis.comparison import comparison_table
from gwdash.analysis.explore import correlation_table, descriptive_table
from gwdash.analysis.prediction.words import prediction_tables
from gwdash.analysis.scales.words import held_tables, scale_tables, suggestion_tables
from gwdash.analysis.selection import selection_table
from gwdash.analysis.table import Table
from gwdash.analysis.terms import is_numeric

Section = Literal[
    "data",
    "descriptives",
    "collinearity",
    "global",
    "spatial_tests",
    "bandwidth",
    "local",
    "tests",
    "groups",
    "equations",
    "comparison",
    "prediction",
    "cautions",
    "settings",
]


def report_tables(analysis: Analysis) -> dict[Section, list[Table]]:
    """Sections in order; one may have no table."""
    settings, labels = analysis.settings, analysis.labels
    frame = analysis.dataset.frame.iloc[analysis.design.rows]
    numbers = [
        name
        for name in model_tables.model_variables(settings)
        if is_numeric(frame[name]) and name not in settings.categorical
    ]
    sections: dict[Section, list[Table]] = {
        "data": [model_tables.variable_table(analysis)],
        "descriptives": [descriptive_table(frame, numbers, labels)],
        "collinearity": [
            correlation_table(frame, numbers, labels),
            check_tables.collinearity_table(analysis.baseline, labels),
        ],
        "global": [
            model_tables.global_table(analysis.baseline, settings, labels),
            check_tables.global_tests_table(analysis.baseline, settings),
        ],
        "spatial_tests": [check_tables.spatial_tests_table(analysis.baseline, settings)],
        "bandwidth": [
            *([selection_table(analysis.selection, analysis.design, labels)] if analysis.selection else []),
            *suggestion_tables(analysis),
            *scale_tables(analysis),
        ],
        "local": [
            *held_tables(analysis),
            model_tables.spread_table(analysis),
            place_tables.coefficient_table(analysis),
        ],
        "tests": [
            bootstrap_table(analysis),
            check_tables.local_tests_table(analysis),
            place_tables.p_value_table(analysis),
            check_tables.local_measures_table(analysis),
        ],
        "groups": [place_tables.group_table(analysis, part) for part in analysis.design.parts],
        "equations": [place_tables.equation_table(analysis)],
        "comparison": [
            model_tables.fit_table(analysis),
            check_tables.measures_table(analysis.baseline, analysis.checks),
            comparison_table(analysis.comparison, analysis.design),
        ],
        "prediction": [*prediction_tables(analysis)],
        "cautions": [place_tables.trouble_table(analysis)],
        "settings": [model_tables.settings_table(analysis)],
    }
    return {section: [table for table in tables if len(table)] for section, tables in sections.items()}
