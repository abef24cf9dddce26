"""What varies from place to place: nothing, only the level, or the predictors' effects too."""

import math

from gwcore.diagnostics import HypothesisTest
from gwdash.analysis.report.verdict import offers
from gwdash.analysis.report.verdict.data import is_pooled
from gwdash.analysis.report.verdict.family import is_overdispersed
from gwdash.analysis.report.verdict.finding import Finding, Remedy
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.estimates import Curve
from gwdash.analysis.results.evidence import ComparisonRow
from gwdash.analysis.spec.rules import criterion_for, is_pooled_by_place
from gwdash.analysis.spec.settings import choice_name
from gwdash.texts import Message

# A search among many bandwidths gains a few points of AICc by chance.
_CLEAR_GAIN = 4.0
_CLEAR_SHARE = 0.02
_UNEXPLAINED_BY_ROUNDING = 1e-12


def judge(analysis: Analysis) -> Finding:
    if analysis.settings.traits.least_squares and 1 - analysis.global_fit.explained < _UNEXPLAINED_BY_ROUNDING:
        return Finding("variation", "error", Message("verdict.exact"), Message("verdict.exact_plain"))
    if analysis.local.is_global:
        return _judge_global(analysis)
    settings, slopes, varying = analysis.settings, _slope_test(analysis), varying_terms(analysis)
    by_place = is_pooled_by_place(analysis.design, settings)
    by_search = settings.kind.is_judged_by_error or by_place
    supported, fit = _by_error(analysis) if by_search else _by_bootstrap(analysis) or _by_aicc(analysis)
    is_clustered = analysis.baseline.checks.is_clustered(settings.alpha) and (supported or not analysis.bootstrap)
    free = [term for term in varying if analysis.design.terms[term].variable not in settings.global_predictors]
    values = {
        "fit": fit,
        "p": slopes and slopes.p_value,
        "terms": [analysis.term_label(term) for term in free or varying],
    }

    def doubt(key: str, *remedies: Remedy, plain: str = "unproven_plain") -> Finding:
        return Finding(
            "variation", "warning", Message(f"verdict.{key}", **values), Message(f"verdict.{plain}"), remedies
        )

    if supported and is_overdispersed(analysis):
        return doubt("noise_or_variation")
    if supported and free and is_pooled(analysis) and not by_place:
        return doubt("pooling_or_variation")
    if supported and free:
        return Finding("variation", "good", Message("verdict.effects_vary", **values))
    if free:
        return doubt("evidence_divided")
    if varying:
        return doubt("held_but_varies", offers.freeing(analysis, varying))
    if not supported and not (slopes and is_clustered):
        return doubt("unsupported", offers.global_model(settings))
    if set(settings.predictors) <= set(settings.global_predictors):
        if not supported:
            return doubt("unsupported", offers.global_model(settings))
        message = Message("verdict.level_model" if slopes else "verdict.level_model_untested", **values)
        return Finding("variation", "good", message, Message("verdict.level_model_plain"))
    if slopes is None:
        return doubt("effects_untested", offers.level_model(analysis))
    if is_clustered and not settings.kind.has_place_effects:  # whose levels are its own already
        return doubt("level_only", offers.level_model(analysis), plain="level_only_plain")
    return doubt("effects_unproven" if supported else "effects_and_fit_unproven", offers.level_model(analysis))


def varying_terms(analysis: Analysis) -> list[int]:
    """The slopes that are shown to vary, beyond what a varying level would give."""
    found = analysis.baseline.checks.slopes
    return [term for term, test in enumerate(found.terms if found else ()) if test.rejects(analysis.settings.alpha)]


def better_rivals(analysis: Analysis) -> list[ComparisonRow]:
    """The compared models whose AICc is lower than this one's, by enough to show in the table."""
    return [row for row in analysis.comparison if row.aicc < analysis.local.aicc - 0.005]


def _slope_test(analysis: Analysis) -> HypothesisTest | None:
    """If there is one, with draws enough to reach alpha."""
    found = analysis.baseline.checks.slopes
    if found and found.overall.defined and math.isfinite(found.overall.critical_value(analysis.settings.alpha)):
        return found.overall
    return None


def _judge_global(analysis: Analysis) -> Finding:
    area = "verdict" if analysis.local.time_bandwidth in (None, math.inf) else "period"
    settings, plain = analysis.settings, Message(f"{area}.global_plain")
    if settings.leave_out:
        return Finding("variation", "warning", Message("verdict.global_left_out"), Message("verdict.unproven_plain"))
    test = analysis.bootstrap.overall if analysis.bootstrap else None
    if test and test.rejects(settings.alpha) and not is_overdispersed(analysis):
        return Finding("variation", "warning", Message("verdict.global_rejected", p=test.p_value), plain)
    if (slopes := _slope_test(analysis)) and (varying := varying_terms(analysis)):
        terms = [analysis.term_label(term) for term in varying]
        return Finding(
            "variation", "warning", Message("verdict.global_but_varies", terms=terms, p=slopes.p_value), plain
        )
    if rivals := [row for row in better_rivals(analysis) if row.settings.searches]:
        message = Message("verdict.global_beaten", count=len(rivals), gain=analysis.local.aicc - rivals[0].aicc)
        return Finding("variation", "info", message, plain)
    if settings.kind.has_place_effects and not settings.searches:
        return Finding("variation", "info", Message("verdict.levels_chosen"), Message("verdict.level_model_plain"))
    key = f"{area}.global_best" if settings.searches else f"{area}.global_chosen"
    return Finding(
        "variation",
        "info",
        Message(key, criterion=choice_name("criterion", criterion_for(analysis.design, settings))),
        plain,
    )


def _by_bootstrap(analysis: Analysis) -> tuple[bool, Message] | None:
    test = analysis.bootstrap.overall if analysis.bootstrap else None
    if test is None or not test.defined:
        return None
    return test.rejects(analysis.settings.alpha), Message("verdict.by_bootstrap", p=test.p_value, draws=len(test.draws))


def _by_error(analysis: Analysis) -> tuple[bool, Message]:
    """By the search's own score, where AICc does not exist or rewards a place for predicting itself."""
    curve = analysis.curve
    if curve is None or curve.criterion not in ("cv", "place-cv"):
        return _by_aicc(analysis)
    scores = curve.scores[curve.candidates == analysis.local.bandwidth]
    if not len(scores) or not math.isfinite(gain := 1 - _error_ratio(analysis, curve, float(scores[0]))):
        return False, Message("verdict.error_unknown")
    key = "error_lower" if gain >= _CLEAR_SHARE else "error_close" if gain > 0 else "error_higher"
    return gain >= _CLEAR_SHARE, Message(f"verdict.{key}", share=abs(gain))


def _error_ratio(analysis: Analysis, curve: Curve, score: float) -> float:
    """To the global model's. For places left out, of the roots of the deviances, as in the table of rivals."""
    traits, fit = analysis.settings.traits, analysis.global_fit
    if curve.criterion != "place-cv" or traits.has_theta:
        return score / curve.global_score
    # Beyond least squares the score is -2 ll, which is the deviance less twice the saturated model's ll.
    saturated = 0.0 if traits.least_squares else fit.deviance + 2 * fit.log_likelihood
    local, whole = score + saturated, curve.global_score + saturated
    return math.sqrt(max(local, 0.0) / whole) if whole > 0 else math.nan


def _by_aicc(analysis: Analysis) -> tuple[bool, Message]:
    gain = analysis.global_fit.aicc - analysis.local.aicc
    if not math.isfinite(gain) or analysis.settings.leave_out or analysis.settings.bandwidth_type == "per-location":
        return False, Message("verdict.aicc_unknown")
    key = "aicc_lower" if gain >= _CLEAR_GAIN else "aicc_close" if gain > 0 else "aicc_higher"
    return gain >= _CLEAR_GAIN, Message(f"verdict.{key}", gain=abs(gain))
