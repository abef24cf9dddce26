"""Every section, in the order a thesis needs them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from gwdash import maps
from gwdash.analysis.report import check_tables, model_tables, place_tables, time_tables
from gwdash.analysis.report.bootstrap import bootstrap_table
from gwdash.analysis.report.comparison import comparison_table
from gwdash.analysis.report.describe import equation
from gwdash.analysis.report.descriptives import correlation_table, descriptive_table
from gwdash.analysis.report.evidence import evidence_table
from gwdash.analysis.report.predictions import prediction_tables
from gwdash.analysis.report.scales import held_tables, scale_tables, suggestion_tables
from gwdash.analysis.report.selection import selection_table
from gwdash.analysis.report.verdict import cautions
from gwdash.analysis.report.verdict.data import data_notices
from gwdash.analysis.report.warnings import published_doubts
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.studies import STUDIES
from gwdash.analysis.spec.terms import is_numeric
from gwdash.charts.curve_plot import bandwidth_plot, strength_plot
from gwdash.charts.term_plot import term_plot
from gwdash.maps.predictions import places_layer
from gwdash.sections import chapter
from gwdash.sections.blocks import Block, Chart, Map, Paragraph, Section, is_one_equation
from gwdash.sections.method import method_blocks, reference_blocks
from gwdash.sections.outcome import outcome_blocks
from gwdash.sections.priorities import priority_blocks
from gwdash.texts import Message

_ALL_NAMED = 40


def _data(analysis: Analysis) -> Iterator[Block]:
    yield model_tables.variable_table(analysis)
    if analysis.example:
        yield Paragraph(STUDIES[analysis.example].source, "note")
    yield from (Paragraph(notice.message, "note") for notice in data_notices(analysis))


def _numbers(analysis: Analysis) -> tuple[pd.DataFrame, list[str], Labels]:
    frame, settings = analysis.dataset.frame.iloc[analysis.design.rows], analysis.settings
    names = [name for name in settings.columns if is_numeric(frame[name]) and name not in settings.categorical]
    return frame, names, analysis.labels


def _collinearity(analysis: Analysis) -> Iterator[Block]:
    yield correlation_table(*_numbers(analysis))
    yield check_tables.collinearity_table(analysis.baseline, analysis.labels)


def _global(analysis: Analysis) -> Iterator[Block]:
    design, settings, fit = analysis.design, analysis.settings, analysis.global_fit
    yield model_tables.global_table(analysis.baseline, settings, analysis.labels, analysis.conclusion)
    yield from time_tables.panel_tables(analysis.baseline, settings, analysis.labels, analysis.conclusion)
    yield check_tables.global_tests_table(analysis.baseline, settings)
    if fit.has_fit:
        yield Paragraph(Message("report.global_equation"), "lead")
        yield from (Paragraph(equation(design, settings, fit.coef, part), "equation") for part in design.parts)


def _bandwidth(analysis: Analysis) -> Iterator[Block]:
    if plot := bandwidth_plot(analysis):
        yield Chart(plot, Message("report.bandwidth_plot", criterion=plot.y_label))
    if plot := strength_plot(analysis):
        yield Chart(plot, Message("bandwidth.strength_curve"))
    for term in range(len(analysis.design.terms)):
        if plot := term_plot(analysis, term):
            yield Chart(plot, Message("scales.curve_of", term=analysis.term_label(term)))
    if analysis.selection:
        yield selection_table(analysis.selection, analysis.design, analysis.labels)
    yield from (*suggestion_tables(analysis), *scale_tables(analysis))


def _local(analysis: Analysis) -> Iterator[Block]:
    yield from (*held_tables(analysis), model_tables.spread_table(analysis), place_tables.coefficient_table(analysis))


def _tests(analysis: Analysis) -> Iterator[Block]:
    yield evidence_table(analysis)
    if not (analysis.design.times is not None and analysis.bootstrap):
        yield check_tables.slope_table(analysis)
    yield from (bootstrap_table(analysis), time_tables.drift_table(analysis))
    if not is_one_equation(analysis):
        yield check_tables.local_tests_table(analysis)
        yield from (place_tables.statistic_table(analysis), place_tables.p_value_table(analysis))
    yield check_tables.local_measures_table(analysis)


def _groups(analysis: Analysis) -> Iterator[Block]:
    for part in analysis.design.parts:
        yield place_tables.group_table(analysis, part, most_listed=_ALL_NAMED)
        if _ALL_NAMED < analysis.dataset.count_places(analysis.design.rows) <= place_tables.MOST_LISTED:
            whole = place_tables.group_table(analysis, part)
            yield replace(whole, title=Message("report.in_full", title=whole.title))


def _maps(analysis: Analysis) -> Iterator[Block]:
    """Without those that would be of one colour."""
    coef = analysis.local.coef[analysis.local.has_fit]
    for offer in maps.offered(analysis):
        if offer.term is not None:
            is_flat = analysis.local.complete and np.allclose(
                coef[:, offer.term], coef[0, offer.term], rtol=1e-6, atol=0
            )
        elif offer.kind == "groups":
            is_flat = analysis.local.complete and len(analysis.groups(offer.part)) == 1
        else:
            is_flat = offer.key in ("local-fit", "dispersion") and is_one_equation(analysis)
        if not is_flat:
            yield Map(analysis.dataset, offer.build, offer.kind == "diagnostic")


def _comparison(analysis: Analysis) -> Iterator[Block]:
    is_same = is_one_equation(analysis) or (analysis.settings.kind.has_place_effects and analysis.local.is_global)
    if not (analysis.conclusion and is_same):
        yield model_tables.fit_table(analysis)
    yield check_tables.measures_table(analysis.baseline, None if is_same else analysis.checks)
    yield comparison_table(analysis.comparison, analysis.design)
    yield from chapter.rival_blocks(analysis)


def _prediction(analysis: Analysis) -> Iterator[Block]:
    yield from prediction_tables(analysis)
    if predicted := analysis.new_places:
        yield Map(predicted.places, partial(places_layer, analysis, predicted))


def _cautions(analysis: Analysis) -> Iterator[Block]:
    yield from (Paragraph(finding.message, "bullet") for finding in cautions(analysis))
    if doubts := published_doubts(analysis):
        yield Paragraph(doubts[0], "lead")
        yield from (Paragraph(doubt, "bullet") for doubt in doubts[1:])
    yield place_tables.trouble_table(analysis)


SECTIONS = (
    Section("data", _data, on_page=False),
    Section("method", method_blocks, on_page=False),
    Section("descriptives", lambda a: [descriptive_table(*_numbers(a))], on_page=False),
    Section("outcome", outcome_blocks, on_page=False),
    Section("priorities", priority_blocks, on_page=False),
    Section("predictor_maps", chapter.predictor_maps, on_page=False),
    Section("collinearity", _collinearity, on_page=False),
    Section("global", _global, on_page=False),
    Section("spatial_tests", lambda a: [check_tables.spatial_tests_table(a.baseline, a.settings)], on_page=False),
    Section("bandwidth", _bandwidth, always=True, on_page=False),
    Section("local", _local, is_local=True),
    Section("tests", _tests),
    Section("groups", _groups, on_page=False, is_local=True),
    Section("maps", _maps, on_page=False),
    Section("equations", lambda a: [place_tables.equation_table(a)], in_appendix=True, is_local=True),
    Section("comparison", _comparison, on_page=False),
    Section("spatial_models", chapter.spatial_blocks, on_page=False),
    Section("answers", chapter.answer_blocks, on_page=False),
    Section("worked", chapter.worked_blocks, on_page=False, in_workbook=False),
    Section("prediction", _prediction, on_page=False),
    Section("discussion", chapter.discussion_blocks, on_page=False),
    Section("cautions", _cautions, always=True),
    Section("conclusions", chapter.conclusion_blocks, on_page=False),
    Section("references", reference_blocks, on_page=False),
    Section("settings", lambda a: [model_tables.settings_table(a)], in_appendix=True),
)
