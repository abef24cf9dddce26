"""The tables of the tests before and after the local fit. One that has nothing to show has no rows."""

import numpy as np

from gwcore.diagnostics import SlopeTests
from gwdash.analysis.report.hypotheses import WORDINGS, NamedTest, tests_table
from gwdash.analysis.report.reconciling import variation_notes
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.results.analysis import Analysis, Baseline
from gwdash.analysis.results.evidence import CONDITION_LIMIT, VIF_LIMIT, Checks
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.arrays import Floats
from gwdash.texts import Message, Text

_SPATIAL_TOPICS = ("variance", "moran", "residuals")
_SPARSE_MEAN = 5
_COUNTS = ("true_positives", "false_negatives", "false_positives", "true_negatives")
_SHARES = ("accuracy", "sensitivity", "specificity", "auc")


def collinearity_table(baseline: Baseline, labels: Labels) -> ResultTable:
    design, checks = baseline.design, baseline.checks
    kinds = {"test.vif_plain": checks.vif, "test.vif_model": checks.model_vif}
    factors = {key: values for key, values in kinds.items() if values is not None}
    slopes = [term for part in design.parts for term in design.slopes(part)] if factors else []
    high = [any(values[term] > VIF_LIMIT for values in factors.values()) for term in slopes]
    columns = (
        Column(Message("table.term"), [labels.term(design.terms[term]) for term in slopes]),
        *(Column(Message(key), values[slopes], ",.4f") for key, values in factors.items()),
        Column(Message("table.conclusion"), [Message("test.vif_high" if flag else "test.vif_low") for flag in high]),
    )
    return ResultTable(Message("test.vif_title"), columns, (Message("test.vif_note", limit=VIF_LIMIT),))


def global_tests_table(baseline: Baseline, settings: Settings) -> ResultTable:
    stated = [one for one in _stated(baseline.checks) if WORDINGS[one.name].topic not in _SPATIAL_TOPICS]
    return tests_table(Message("test.global_title"), stated, settings, _doubts(baseline, settings))


def spatial_tests_table(baseline: Baseline, settings: Settings) -> ResultTable:
    stated = [one for one in _stated(baseline.checks) if WORDINGS[one.name].topic in _SPATIAL_TOPICS]
    return tests_table(Message("test.spatial_title"), stated, settings, baseline.checks.notes)


def local_tests_table(analysis: Analysis) -> ResultTable:
    checks, settings = analysis.checks, analysis.settings
    variation = [NamedTest("leung_f3", test, analysis.term_label(term)) for term, test in enumerate(checks.variation)]
    notes: list[Text] = [*checks.notes]
    if checks.tests:
        notes += [Message("test.is_global" if analysis.local.is_global else "test.approximate")]
        notes += _doubts(analysis.baseline, settings)
    return tests_table(Message("test.local_title"), [*_stated(checks), *variation], settings, notes)


def slope_table(analysis: Analysis, found: SlopeTests | None = None) -> ResultTable:
    reconciled = [] if found else variation_notes(analysis)
    found, title = found or analysis.baseline.checks.slopes, Message("checks.slopes_title")
    if found is None:
        return tests_table(title, [], analysis.settings)
    slopes = analysis.design.slopes()
    by_term = [
        NamedTest("slope", found.terms[term], analysis.term_label(term))
        for term in slopes
        if len(slopes) > 1 and found.terms
    ]
    if not found.overall.defined:
        return tests_table(title, [], analysis.settings, [Message("checks.slopes_untested")])
    notes = [Message("checks.slopes_note")] + [Message("checks.count_part_only")] * (len(analysis.design.parts) > 1)
    return tests_table(title, [NamedTest("slopes", found.overall), *by_term], analysis.settings, notes + reconciled)


def _stated(checks: Checks) -> list[NamedTest]:
    return [NamedTest(name, test) for name, test in checks.tests.items()]


def _doubts(baseline: Baseline, settings: Settings) -> list[Message]:
    pooled = [Message("time.rows_independent")] if baseline.design.times is not None else []
    sparse = settings.traits.response == "count" and baseline.design.y.mean() < _SPARSE_MEAN
    return [Message("test.sparse_counts")] * bool(sparse) + pooled


def measures_table(baseline: Baseline, local: Checks | None = None) -> ResultTable:
    """McFadden's R² and the classification table, of the global model and, if given, the local one."""
    models = {"table.global_model": baseline.checks} | ({"table.local_model": local} if local else {})
    figures = {key: _figures(checks) for key, checks in models.items()}
    names = list(dict.fromkeys(name for values in figures.values() for name in values))
    columns = (
        Column(Message("table.measure"), [Message(f"test.{name}") for name in names]),
        *(Column(Message(key), [values.get(name) for name in names]) for key, values in figures.items()),
    )
    notes = [Message("test.classification_note")] * ("auc" in names) + [Message("test.in_sample_note")] * bool(local)
    return ResultTable(Message("test.measures_title"), columns, tuple(notes))


def _figures(checks: Checks) -> dict[str, float]:
    figures = {} if checks.mcfadden is None else {"mcfadden": checks.mcfadden}
    if checks.classification:
        figures |= {name: getattr(checks.classification, name) for name in (*_COUNTS, *_SHARES)}
    return figures


def local_measures(analysis: Analysis) -> dict[str, tuple[Message, Floats, float]]:
    """What is measured at each place, by a key safe as a file's name: its title, its values and their usual limit."""
    checks, slopes = analysis.checks, analysis.design.slopes()
    measures: dict[str, tuple[Message, Floats, float]] = {}
    if checks.vif is not None and len(slopes) > 1:
        for term in slopes:
            title = Message("test.local_vif", term=analysis.term_label(term))
            measures[f"vif-{term}"] = (title, checks.vif[:, term], VIF_LIMIT)
    if checks.condition_number is not None:
        measures["condition-number"] = (Message("test.condition"), checks.condition_number, CONDITION_LIMIT)
    if checks.cooks_distance is not None:
        measures["cooks-distance"] = (Message("test.cook"), checks.cooks_distance, 4 / len(analysis.design))
    return {key: measure for key, measure in measures.items() if not np.isnan(measure[1]).all()}


def local_measures_table(analysis: Analysis) -> ResultTable:
    rows = [
        (title, np.nanmedian(values), np.nanmax(values), limit, _places(analysis, values > limit))
        for title, values, limit in local_measures(analysis).values()
    ]
    headers = [Message(key) for key in ("table.measure", "table.median", "table.maximum", "test.limit", "test.above")]
    return ResultTable.from_rows(
        Message("test.local_title_measures"), headers, rows, [Message("test.local_measures_note")]
    )


def _places(analysis: Analysis, chosen: np.ndarray) -> Message | None:
    if chosen.all():
        return Message("test.all_places")
    return Message("table.some_of", items=analysis.places_of(chosen)) if chosen.any() else None
