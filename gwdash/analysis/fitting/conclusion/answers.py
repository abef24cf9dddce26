"""One answer for a term, from what the close rivals say of it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from gwcore.diagnostics import HypothesisTest
from gwdash.analysis.fitting.conclusion.rivals import FittedRival
from gwdash.analysis.results.conclusion import FIRM, POWER, Answer, AnswerKind, Dependence, Rival, Variation
from gwdash.analysis.spec.design import Term

_ALLOWANCE_PLACES = 3
"""An effect must beat placebos that it makes stronger, the more so the fewer the places. See docs/simulations.md."""


def answer_for(
    term: Term, chosen: FittedRival, entries: Sequence[FittedRival], slope_test: HypothesisTest | None, alpha: float
) -> Answer:
    """The lag and error models have classical tests only, so they can deny an effect but not show one."""
    assert chosen.placebo is not None
    if chosen.placebo.least_p > alpha:
        return Answer(term, "untestable", obstacle="too-few-places")
    if term.name not in chosen.rival.tests:
        return Answer(term, "untestable", obstacle="no-fit")
    close = [entry for entry in entries if entry.rival.is_close and term.name in entry.rival.tests]
    found = [entry.rival for entry in close if entry.rival.tests[term.name].p_value <= alpha]
    missed = [entry.rival for entry in close if entry.rival not in found]
    signs = {rival.tests[term.name].coef > 0 for rival in found if not rival.kind.has_local_slopes}
    is_firm = any(rival.tests[term.name].p_value <= FIRM * alpha for rival in found if not rival.spatial)
    is_divided = bool(missed) or len(signs) > 1
    outcome: AnswerKind = "holds" if is_firm and not is_divided else "depends"
    if all(rival.spatial for rival in found):
        outcome = "not-shown"
    variation = _variation(slope_test, alpha, is_borne_out=chosen.rival in found and _is_spread(chosen, term))
    answer = Answer(
        term,
        outcome,
        variation=variation,
        detectable=max(_detectable(entry, term, FIRM * alpha) for entry in close if entry.placebo),
        placebo_p=chosen.rival.tests[term.name].p_value,
        borderline=_is_borderline(term, outcome, found, missed),
        found_in=tuple(rival.name for rival in found),
        missed_in=tuple(rival.name for rival in missed),
        depends_on=None if outcome != "depends" else _dependence(found, missed) if is_divided else "strictness",
    )
    return _sized(answer, chosen, alpha)


def _is_borderline(term: Term, outcome: AnswerKind, found: list[Rival], missed: list[Rival]) -> bool:
    finding, missing = ([r.tests[term.name].borderline for r in side if not r.spatial] for side in (found, missed))
    if outcome != "depends":
        return any(finding + missing)
    return all(finding) or (bool(missed) and len(missing) == len(missed) and all(missing))


def _dependence(found: list[Rival], missed: list[Rival]) -> Dependence:
    """The one trait that divides the rivals that find it from those that do not."""
    if not missed:
        return "direction"
    if all(rival.spatial for rival in missed):
        return "neighbours"
    traits: dict[Dependence, str] = {
        "periods": "has_period_effects",
        "level": "has_local_level",
        "slopes": "has_local_slopes",
    }
    for name, trait in traits.items():
        one, other = ({getattr(rival.kind, trait) for rival in side if not rival.spatial} for side in (found, missed))
        if one.isdisjoint(other):
            return name
    return "model"


def _is_spread(entry: FittedRival, term: Term) -> bool:
    """Whether its local coefficients differ by more than the error of one. A multiscale model may hold it constant."""
    assert entry.placebo is not None
    coef, error = (values[:, entry.position(term.name)] for values in (entry.placebo.coef, entry.placebo.error))
    return bool(np.nanmax(coef) - np.nanmin(coef) > np.nanmedian(error))


def _variation(test: HypothesisTest | None, alpha: float, *, is_borne_out: bool) -> Variation:
    if test is None or not test.defined or math.isinf(test.critical_value(alpha)):
        return "untested"
    if not test.rejects(alpha):
        return "not-shown"
    return "varies" if is_borne_out else "divided"


def _sized(answer: Answer, chosen: FittedRival, alpha: float) -> Answer:
    assert chosen.placebo is not None
    placebo, at, design = chosen.placebo, chosen.position(answer.term.name), chosen.design
    coef, (low, high) = placebo.coef[:, at], (end[:, at] for end in placebo.interval(alpha))
    rows, count = np.isfinite(coef), None
    clear = max((rows & (placebo.p_map[:, at] <= alpha) & (sign * coef > 0) for sign in (1, -1)), key=np.sum)
    if clear.any() and not clear[rows].all():
        rows, count = clear, design.take(clear).place_count
    effect, lowest, highest = (float(np.median(values[rows])) for values in (coef, low, high))
    if answer.placebo_p > alpha:  # a place's own interval knows nothing of the whole map, or of the other dummies
        lowest, highest = min(lowest, 0.0), max(highest, 0.0)
    extremes = (float(np.nanmin(coef)), float(np.nanmax(coef))) if answer.variation == "varies" else None
    return replace(answer, effect=effect, low=lowest, high=highest, clear_places=count, extremes=extremes)


def _detectable(entry: FittedRival, term: Term, alpha: float) -> float:
    """The test is taken for m separate windows, each with the placebos' error s, where m is the term's parameters.

    An effect b then has the noncentrality m (b / s)² on m degrees of freedom. At m = 1 and α = 0.025, b is 3.1 s.
    """
    assert entry.fit is not None and entry.placebo is not None
    at = entry.position(term.name)
    windows = max(float(entry.fit.term_parameters[at]), 1.0)
    needed = special.chndtrinc(special.chdtri(windows, alpha), windows, 1 - POWER)
    allowance = 1 + _ALLOWANCE_PLACES / entry.placebo.places
    return float(allowance * np.nanmedian(entry.placebo.error[:, at]) * np.sqrt(needed / windows))
