"""The rivals, the answers, the two kinds of test side by side, and the lag and error models' own tables."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from gwcore.diagnostics import LagrangeMultipliers
from gwdash.analysis.report.conclusion.between import link_between_places
from gwdash.analysis.report.conclusion.sentences import (
    answers_of,
    cautions,
    change_words,
    detectable_size,
    label_of,
    outcome_word,
    rival_name,
    rule,
    scope,
)
from gwdash.analysis.report.conclusion.sizes import conclusion_of, size_of
from gwdash.analysis.report.describe import bandwidth_words
from gwdash.analysis.report.table import P_VALUE, Column, ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import Answer, Conclusion, Rival
from gwdash.texts import Message

_LAGRANGE_TESTS = ("lag", "error", "robust_lag", "robust_error")


def rivals_table(analysis: Analysis) -> ResultTable:
    conclusion, is_linear = conclusion_of(analysis), analysis.settings.traits.least_squares
    rivals = conclusion.rivals
    columns = (
        Column(Message("table.model"), [rival_name(rival.name) for rival in rivals]),
        Column(Message("table.bandwidth"), [_bandwidth(analysis, rival) for rival in rivals]),
        Column(Message("table.parameters"), [rival.parameters for rival in rivals], ",.1f"),
        Column("R²" if is_linear else Message("table.deviance_explained"), [r.explained for r in rivals], ".3f"),
        Column(Message("setting.criterion_aicc"), [rival.aicc for rival in rivals], ",.1f"),
        Column(Message("conclusion.held_out_error"), [rival.held_out_error for rival in rivals]),
        Column(Message("conclusion.standing"), [_standing(conclusion, rival) for rival in rivals]),
    )
    error = "error_note" if not conclusion.by_error else "error_note_periods" if is_linear else "error_note_deviance"
    notes = [rule(conclusion), Message(f"conclusion.{error}")]
    if barred := [rival_name(rival.name) for rival in rivals if rival.is_close and not rival.is_supported]:
        notes.insert(1, Message("conclusion.barred_note", models=barred))
    if any(rival.spatial for rival in rivals):
        notes.append(Message("conclusion.spatial_note"))
    return ResultTable(Message("conclusion.rivals_title"), columns, (*notes, *cautions(analysis)))


def _bandwidth(analysis: Analysis, rival: Rival) -> Message | None:
    if rival.left_out or rival.settings is None:
        return None
    if rival.settings.kind.is_per_term:
        return Message("model.bandwidth_per_term")
    return bandwidth_words(rival.bandwidth, rival.settings.bandwidth_type, analysis.design)


def _standing(conclusion: Conclusion, rival: Rival) -> Message:
    if rival.left_out:
        return Message("table.no_fit" if rival.left_out == "no-fit" else "conclusion.standing_left_out")
    if rival.name == conclusion.recommended:
        return Message("conclusion.standing_recommended")
    if rival.is_close and not rival.is_supported:
        is_constant = conclusion.variation_p > conclusion.alpha
        return Message("conclusion.standing_unsupported" if is_constant else "conclusion.standing_near_copies")
    return Message("conclusion.standing_close" if rival.is_close else "conclusion.standing_behind")


def answers_table(analysis: Analysis) -> ResultTable:
    conclusion, answers = conclusion_of(analysis), answers_of(analysis)
    sizes = [size_of(analysis, answer) for answer in answers]
    tested, level = [answer.outcome != "untestable" for answer in answers], 100 * (1 - conclusion.alpha)
    changes = [change_words(analysis, answer, size) for answer, size in zip(answers, sizes, strict=True)]
    varies = [Message(f"conclusion.varies_{answer.variation}") for answer in answers]
    is_linear = analysis.settings.traits.least_squares
    least = [
        size.detectable if is_linear or not math.isfinite(size.detectable) else detectable_size(analysis, size)
        for size in sizes
    ]
    columns = (
        Column(Message("conclusion.predictor"), [label_of(analysis, answer.term) for answer in answers]),
        Column(Message("conclusion.answer"), [outcome_word(answer) for answer in answers]),
        Column(Message("conclusion.change"), [each if ok else None for each, ok in zip(changes, tested, strict=True)]),
        Column(Message("conclusion.effect" if is_linear else "conclusion.effect_percent"), [s.effect for s in sizes]),
        Column(Message("conclusion.low", level=level), [size.low for size in sizes]),
        Column(Message("conclusion.high", level=level), [size.high for size in sizes]),
        Column(Message("conclusion.varies"), [each if ok else None for each, ok in zip(varies, tested, strict=True)]),
        Column(Message("conclusion.least_effect"), least),
    )
    notes = [Message("conclusion.answers_note", alpha=conclusion.alpha), Message("conclusion.detectable_note")]
    if chosen := conclusion.chosen:
        key = "conclusion.sizes_note_local" if chosen.kind.has_local_slopes else "conclusion.sizes_note"
        notes.append(Message(key, model=rival_name(chosen.name)))
    return ResultTable(Message("conclusion.answers_title"), columns, (*notes, *scope(analysis)))


def tests_table(analysis: Analysis) -> ResultTable:
    """Each predictor's classical p-value, and its p-value in each rival that was tested."""
    conclusion, answers = conclusion_of(analysis), answers_of(analysis)
    rivals = [rival for rival in conclusion.rivals if rival.tests and (rival.is_close or not rival.spatial)]
    columns = [
        Column(Message("conclusion.predictor"), [label_of(analysis, answer.term) for answer in answers]),
        Column(Message("conclusion.classical_p"), [answer.classical_p for answer in answers], P_VALUE),
    ]
    if any(math.isfinite(answer.within_p) for answer in answers):
        columns.append(Column(Message("conclusion.within_p"), [answer.within_p for answer in answers], P_VALUE))
    for rival in rivals:
        tests = [rival.tests.get(answer.term.name) for answer in answers]
        header = Message("conclusion.z_p" if rival.spatial else "conclusion.placebo_p", model=rival_name(rival.name))
        columns.append(Column(header, [test.p_value if test else math.nan for test in tests], P_VALUE))
    columns += [
        Column(Message("conclusion.answer"), [outcome_word(answer) for answer in answers]),
        Column(Message("conclusion.cause"), [_cause(analysis, answer) for answer in answers]),
    ]
    notes = [Message("conclusion.tests_note")]
    if behind := [rival_name(rival.name) for rival in rivals if not rival.is_close]:
        notes.append(Message("conclusion.tests_behind", models=behind))
    return ResultTable(Message("conclusion.tests_title"), tuple(columns), tuple(notes))


def _cause(analysis: Analysis, answer: Answer) -> Message | None:
    cause = Message(f"conclusion.cause_{answer.gap}") if answer.gap else None
    if cause and link_between_places(analysis, answer) is not None:
        return Message("conclusion.cause_and_between", cause=cause)
    return cause


def spatial_tables(analysis: Analysis) -> list[ResultTable]:
    """The Lagrange multiplier tests, each model's coefficients, and the lag model's effects. Gaussian only."""
    conclusion = conclusion_of(analysis)
    tables = [_lagrange_table(conclusion, conclusion.lagrange)] if conclusion.lagrange else []
    return tables + [table for rival in conclusion.rivals for table in _own_tables(analysis, rival)]


def _lagrange_table(conclusion: Conclusion, lagrange: LagrangeMultipliers) -> ResultTable:
    tests = [getattr(lagrange, name) for name in _LAGRANGE_TESTS]
    columns = (
        Column(Message("conclusion.test"), [Message(f"conclusion.lm_{name}") for name in _LAGRANGE_TESTS]),
        Column("χ²(1)", [test.statistic for test in tests], ",.3f"),
        Column(Message("conclusion.p_value"), [test.p_value for test in tests], P_VALUE),
    )
    reading = lagrange_reading(conclusion, lagrange)
    return ResultTable(Message("conclusion.lm_title"), columns, (reading, *_weights_notes(conclusion)))


def lagrange_reading(conclusion: Conclusion, lagrange: LagrangeMultipliers) -> Message:
    return Message(f"conclusion.lm_says_{_pointed_to(lagrange, conclusion.alpha)}", alpha=conclusion.alpha)


def _pointed_to(tests: LagrangeMultipliers, alpha: float) -> str:
    """Anselin's rule: the plain tests decide, and where both reject, the robust ones."""
    lag, error = tests.lag.rejects(alpha), tests.error.rejects(alpha)
    if not (lag or error):
        return "neither"
    if lag and error:
        lag, error = tests.robust_lag.rejects(alpha), tests.robust_error.rejects(alpha)
    return "either" if lag == error else "lag" if lag else "error"


def _weights_notes(conclusion: Conclusion) -> tuple[Message, ...]:
    return (Message("conclusion.same_weights"), *conclusion.weights)


def _own_tables(analysis: Analysis, rival: Rival) -> Iterator[ResultTable]:
    if not (fit := rival.spatial):
        return
    conclusion, terms = conclusion_of(analysis), analysis.design.terms
    order = np.array([[own.name for own in conclusion.terms].index(term.name) for term in terms])
    labels = [label_of(analysis, term) for term in terms]
    rho_se, rho_p = (math.nan, math.nan) if fit.at_limit else (fit.rho_se, fit.rho_p_value)
    columns = (
        Column(Message("conclusion.term"), [*labels, Message(f"conclusion.rho_{rival.name}")]),
        Column(Message("conclusion.coefficient"), [*fit.coef[order], fit.rho]),
        Column(Message("conclusion.standard_error"), [*fit.se[order], rho_se]),
        Column(Message("conclusion.p_value"), [*fit.p_values[order], rho_p], P_VALUE),
    )
    classical = Message("conclusion.z_note")
    notes = [classical, *([Message("conclusion.at_limit")] if fit.at_limit else []), *_weights_notes(conclusion)]
    yield ResultTable(Message(f"conclusion.title_{rival.name}"), columns, tuple(notes))
    if fit.effects and not fit.at_limit:
        by_effect = [Column(Message("conclusion.predictor"), labels[1:])]
        for name in ("direct", "indirect", "total"):
            size, error = (getattr(fit.effects, field)[order[1:] - 1] for field in (name, f"{name}_se"))
            effect = Message(f"conclusion.{name}")
            p_values = Column(Message("conclusion.p_of", effect=effect), 2 * ndtr(-np.abs(size / error)), P_VALUE)
            by_effect += [Column(effect, size), p_values]
        yield ResultTable(
            Message("conclusion.effects_title"), tuple(by_effect), (Message("conclusion.effects_note"), classical)
        )
