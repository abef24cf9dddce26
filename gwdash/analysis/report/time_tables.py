"""The tables of a model of time."""

from collections.abc import Iterator

import numpy as np

from gwdash.analysis.report.hypotheses import NamedTest, tests_table
from gwdash.analysis.report.reconciling import classical_notes
from gwdash.analysis.report.table import P_VALUE, Column, ResultTable
from gwdash.analysis.results.analysis import Analysis, Baseline
from gwdash.analysis.results.conclusion import Conclusion
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Message, Notice

PANEL_MODELS = ("pooled", "fixed", "random")
PANEL_TESTS = {"chow": "chow", "hausman": "hausman", "mundlak": "mundlak", "panel_lm": "breusch_pagan"}
_ABOUT_EQUAL = 0.02


def panel_tables(
    baseline: Baseline, settings: Settings, labels: Labels, conclusion: Conclusion | None = None
) -> Iterator[ResultTable]:
    """The three global models of a Gaussian panel, and the tests that choose among them."""
    if (found := baseline.checks.panel) is None:
        return
    terms = [labels.term(term) for term in baseline.design.terms]
    models = [(Message(f"time.{name}"), getattr(found, name)) for name in PANEL_MODELS]
    columns = [Column(Message("table.term"), [*terms, "R²"])]
    for name, model in models:
        columns.append(Column(name, [*model.coef, model.explained]))
        columns.append(Column(Message("time.p_of", model=name), [*model.p_values, np.nan], P_VALUE))
    lowest = np.fmin.reduce([model.p_values for _, model in models])
    _, *against = classical_notes(baseline.design, settings, labels, lowest, conclusion)
    yield ResultTable(Message("time.panel_models"), tuple(columns), (Message("time.panel_models_note"), *against))
    preferred = found.preferred(settings.alpha)
    notes = [Message(f"time.prefers_{preferred}")] + [Message("time.hausman_fails")] * (found.deciding is found.mundlak)
    notes += [Message("time.not_twoways")] * (settings.effects == "place-and-period")
    stated = [NamedTest(name, getattr(found, field)) for name, field in PANEL_TESTS.items()]
    yield tests_table(Message("time.panel_tests"), stated, settings, notes)


def drift_table(analysis: Analysis) -> ResultTable:
    found, title = analysis.baseline.checks.drift, Message("time.drift_title")
    if found is None or not found.overall.defined:
        return tests_table(title, [], analysis.settings, [Message("time.drift_untested")] if found else [])
    slopes = analysis.design.slopes()
    by_term = [
        NamedTest("drift_term", found.terms[term], analysis.term_label(term)) for term in slopes if len(slopes) > 1
    ]
    return tests_table(
        title, [NamedTest("drift", found.overall), *by_term], analysis.settings, [Message("time.drift_note")]
    )


def last_period_label(analysis: Analysis) -> str:
    assert analysis.last_period is not None and analysis.dataset.timeline is not None
    timeline = analysis.dataset.timeline
    return timeline.labels[timeline.positions.index(analysis.last_period.time)]


def last_period_summary(analysis: Analysis) -> Notice:
    held = analysis.last_period
    if held is None or not held.compared:
        return Notice("info", Message("time.nothing_held_out"))
    values = {"period": last_period_label(analysis), "model": held.rmse, "unchanged": held.unchanged_rmse}
    gain = held.unchanged_rmse - held.rmse
    if abs(gain) <= _ABOUT_EQUAL * held.unchanged_rmse:
        return Notice("info", Message("time.held_out_equal", **values))
    return Notice(
        "good" if gain > 0 else "warning", Message(f"time.held_out_{'better' if gain > 0 else 'worse'}", **values)
    )


def last_period_tables(analysis: Analysis) -> Iterator[ResultTable]:
    held = analysis.last_period
    if held is None or not held.compared:
        return
    rows = [
        (Message("predict.rmse"), held.rmse, held.unchanged_rmse),
        (Message("predict.mae"), held.mae, held.unchanged_mae),
    ]
    model = Message("table.global_model" if analysis.local.is_global else "table.local_model")
    headers = [Message("table.measure"), model, Message("time.unchanged")]
    title = Message("time.held_out_table", period=last_period_label(analysis))
    yield ResultTable.from_rows(title, headers, rows, [Message("time.held_out_note", count=held.compared)])
