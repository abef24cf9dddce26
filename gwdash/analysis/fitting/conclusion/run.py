"""Fits the rivals, recommends one, tests the close ones, and answers for each predictor."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

import gwcore
from gwcore import diagnostics
from gwcore.diagnostics import HypothesisTest
from gwdash.analysis.fitting import engine
from gwdash.analysis.fitting.conclusion.answers import answer_for
from gwdash.analysis.fitting.conclusion.causes import Causes
from gwdash.analysis.fitting.conclusion.question import Question, question_of
from gwdash.analysis.fitting.conclusion.rivals import FittedRival, Rivalry, enter_spatial
from gwdash.analysis.fitting.conclusion.rule import judged, score
from gwdash.analysis.fitting.engine import Progress, refusals_in_words, stage
from gwdash.analysis.fitting.moran import moran_weights
from gwdash.analysis.fitting.placebo import run_placebo_test
from gwdash.analysis.fitting.time_models import slope_tests
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import Answer, Conclusion, Rival, TermTest
from gwdash.analysis.results.evidence import INVERSE_DISTANCE_ROWS, VIF_LIMIT
from gwdash.analysis.spec.rivals import basis_of
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset

_DENSE_ROWS = 1500
"""With weights between all pairs, the time of a lag or error model grows with the cube of the rows."""
_SLOPE_DRAWS = 499
"""As for the verdict, so that the two agree."""
_ROUNDING = 1e-12
_FITS_FROM, _TESTS_FROM, _CAUSES_FROM = 0.05, 0.5, 0.95


def with_conclusion(analysis: Analysis, progress: Progress | None = None, executor: Executor | None = None) -> Analysis:
    if analysis.conclusion_for(analysis.settings):
        return analysis
    found = conclude(analysis.dataset, analysis.settings, progress=progress, executor=executor)
    return replace(analysis, conclusion=found)


def conclude(
    dataset: Dataset, settings: Settings, *, progress: Progress | None = None, executor: Executor | None = None
) -> Conclusion:
    """Reads of the settings only what `basis_of` keeps. Raises `UserError` for variables that no model can take."""
    asked = basis_of(settings)
    question = question_of(dataset, asked, stage(progress, 0, _FITS_FROM), executor)
    design, basis = question.design, question.basis
    with refusals_in_words(design, basis):
        classical = gwcore.fit_global(design.X, design.y, **engine.global_arguments(design, basis))
    has_spatial = any(kind.kind is None for kind in question.rivals)
    weights, notes = moran_weights(dataset, design, basis) if has_spatial else (None, ())
    entries = _entries(question, weights, stage(progress, _FITS_FROM, _TESTS_FROM), executor)

    by_error = question.periods > 1
    overall, by_term = _slope_tests(entries, by_error)
    # Where the test cannot be made, the fit alone decides.
    slopes_vary = overall is None or overall.rejects(basis.alpha)
    near_copies = bool(diagnostics.vif(design.X).max() > VIF_LIMIT)
    rivals, recommended = judged(
        [entry.rival for entry in entries], by_error=by_error, slopes_vary=slopes_vary, near_copies=near_copies
    )
    entries = [replace(entry, rival=rival) for entry, rival in zip(entries, rivals, strict=True)]
    entries = _tested(dataset, entries, stage(progress, _TESTS_FROM, _CAUSES_FROM), executor)

    chosen = next((entry for entry in entries if entry.rival.name == recommended), None)
    # The causes' refits are too few to measure, but must still be able to cancel.
    causes = Causes(question, classical, entries, stage(progress, _CAUSES_FROM, _CAUSES_FROM), executor)
    answers = []
    for term in (term for term in design.terms if term.variable is not None):
        if chosen is None or term.variable in question.obstacles:
            answer = Answer(term, "untestable", obstacle=question.obstacles.get(term.variable or "", "no-fit"))
        elif basis.traits.least_squares and 1 - classical.explained < _ROUNDING:
            answer = Answer(term, "untestable", obstacle="exact")
        else:
            answer = answer_for(term, chosen, entries, by_term.get(term.name), basis.alpha)
        answers.append(causes.explained(answer))
    if progress:
        progress(1, 1)
    return Conclusion(
        basis=asked,
        family=basis.family,
        terms=design.terms,
        places=design.place_count,
        periods=question.periods,
        rivals=tuple(entry.rival for entry in entries),
        recommended=recommended,
        answers=tuple(answers),
        variation_p=overall.p_value if overall else math.nan,
        lagrange=diagnostics.lagrange_multipliers(classical, weights) if weights else None,
        weights=notes,
    )


def _entries(
    question: Question, weights: diagnostics.SpatialWeights | None, progress: Progress | None, executor: Executor | None
) -> list[FittedRival]:
    rivalry, kinds, entries = Rivalry(executor), question.rivals, []
    for done, kind in enumerate(kinds):
        (design, basis), share = question.put_to(kind), stage(progress, done / len(kinds), (done + 1) / len(kinds))
        if not basis.predictors:
            entries.append(FittedRival(Rival(kind.name, left_out="no-fit"), design))
        elif kind.kind or weights is None:
            entries.append(rivalry.enter(kind, design, basis, share))
        elif basis.moran_weights == "inverse-distance" and _DENSE_ROWS < len(design) <= INVERSE_DISTANCE_ROWS:
            entries.append(FittedRival(Rival(kind.name, left_out="dense-weights"), design))
        else:
            entries.append(enter_spatial(kind, design, weights, share))
    return entries


def _slope_tests(
    entries: Sequence[FittedRival], by_error: bool
) -> tuple[HypothesisTest | None, dict[str, HypothesisTest]]:
    """Whether any slope varies, and each by its name; around the best model in which none does."""
    constant = [entry for entry in entries if entry.fit and not entry.rival.kind.has_local_slopes]
    if not constant:
        return None, {}
    best = min(constant, key=lambda entry: score(entry.rival, by_error))
    assert best.rival.settings is not None
    found = slope_tests(best.design, best.rival.settings, _SLOPE_DRAWS, 0)
    by_term = {term.name: test for term, test in zip(best.design.terms, found.terms, strict=False)}
    return found.overall if found.overall.defined else None, by_term


def _tested(
    dataset: Dataset, entries: Sequence[FittedRival], progress: Progress | None, executor: Executor | None
) -> list[FittedRival]:
    """With the placebo test of each close rival, and of the simplest, which stands beside the classical test."""
    tested = list(entries)
    wanted = [at for at, entry in enumerate(entries) if entry.fit and (entry.rival.is_close or at == 0)]
    for done, at in enumerate(wanted):
        entry, share = entries[at], stage(progress, done / len(wanted), (done + 1) / len(wanted))
        assert entry.fit is not None and entry.rival.settings is not None
        placebo = run_placebo_test(dataset, entry.design, entry.fit, share, executor)
        borderline, coef = placebo.borderline(entry.rival.settings.alpha), np.median(entry.fit.coef, axis=0)
        tests = {
            term.name: TermTest(float(p_value), float(coef[index]), bool(borderline[index]))
            for index, (term, p_value) in enumerate(zip(entry.design.terms, placebo.p_overall, strict=True))
            if np.isfinite(p_value)
        }
        tested[at] = replace(entry, rival=replace(entry.rival, tests=tests), placebo=placebo)
    return tested
