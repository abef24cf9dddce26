"""Why the classical test and the conclusion disagree, and what would help where an effect is not shown."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

import gwcore
from gwcore import diagnostics
from gwdash.analysis.fitting import engine, fits
from gwdash.analysis.fitting.conclusion.question import Question, without
from gwdash.analysis.fitting.conclusion.rivals import FittedRival
from gwdash.analysis.fitting.engine import Progress
from gwdash.analysis.fitting.placebo import run_placebo_test
from gwdash.analysis.results.conclusion import FEW_PLACES, FIRM, Answer, Cause, Help
from gwdash.analysis.spec.design import Design, Term
from gwdash.analysis.spec.rivals import RivalName
from gwdash.arrays import Floats

_MASKING = 0.7
"""The correlation from which two predictors share half of their variance."""
_MASKING_ROWS = 10_000
_NEIGHBOURS = 5
_CLUSTERING_LEVEL = 0.1
_TREND_SHARE = 0.25
"""Of the changes within places, the share that all places must have in common to be called a shared trend."""
_MANY_PLACES = 400
"""So many are most of the country, or its small areas, and no longer a province that has neighbours to add."""


@dataclass(frozen=True, eq=False)
class Causes:
    question: Question
    classical: gwcore.GlobalFit
    entries: Sequence[FittedRival]
    progress: Progress | None
    executor: Executor | None

    def explained(self, answer: Answer) -> Answer:
        design, alpha = self.question.design, self.question.basis.alpha
        at = design.terms.index(answer.term)
        p_value = float(self.classical.p_values[at])
        answer = replace(answer, classical_coef=float(self.classical.coef[at]), classical_p=p_value)
        answer = replace(answer, within_p=self._panel_p(answer.term, "place-effects"))
        if answer.outcome == "untestable":
            return answer
        if answer.outcome == "holds":
            is_plain = self.question.layout != "panel" and self.entries[0].rival.is_close
            missed: Cause = "cancelling" if answer.variation == "varies" else "near" if is_plain else "sharper"
            return replace(answer, gap=missed if p_value > alpha else None)
        partner = self._masked_by(answer.term)
        is_narrow = answer.label == "only-just"
        failed_at = FIRM * alpha if is_narrow else alpha
        disagree = p_value <= failed_at or answer.within_p <= failed_at
        gap = self._cause(at, partner, p_value, is_narrow=is_narrow) if disagree else None
        return replace(answer, gap=gap, masked_by=partner, helps=self._helps(partner))

    def _cause(self, at: int, partner: Term | None, pooled_p: float, *, is_narrow: bool) -> Cause:
        """Of a classical result that does not hold. If it `is_narrow`, all close rivals find it: none is to blame."""
        alpha, simplest = (
            self.question.basis.alpha,
            self.entries[0].rival.tests.get(self.question.design.terms[at].name),
        )
        # Then the two tests agree within one model, and it is another model that does not.
        agree = self.question.layout != "panel" and simplest is not None and simplest.p_value <= alpha
        agree = agree and not is_narrow
        if self.question.periods > 1 and not agree:
            if self._shares_a_trend(at):
                return "trend"
            return "repeats" if pooled_p <= alpha else "masking" if partner else "unknown"
        if self.question.periods == 1 and self._both_cluster(at):
            return "clustering"
        if agree:
            return "model"
        if self.question.basis.traits.assumes_dispersion and diagnostics.overdispersion(self.classical).rejects():
            return "dispersion"
        return "masking" if partner else "few-places" if self._rests_on_few(at) else "unknown"

    def _panel_p(self, term: Term, rival: RivalName) -> float:
        entry = next((entry for entry in self.entries if entry.rival.name == rival), None)
        if entry is None or entry.fit is None or term not in entry.design.terms:
            return math.nan
        return float(entry.fit.p_values[0, entry.position(term.name)])

    def _helps(self, partner: Term | None) -> tuple[Help, ...]:
        offered: dict[Help, bool] = {
            "drop-partner": partner is not None,
            "more-periods": self.question.periods > 1,
            "add-periods": self.question.periods == 1,
            "more-places": self.question.design.place_count < _MANY_PLACES,
        }
        return tuple(name for name, applies in offered.items() if applies)

    def _shares_a_trend(self, at: int) -> bool:
        """Both move with the periods in all places alike, and beyond that the classical test too finds no link."""
        design = self.question.design
        assert design.places is not None and design.times is not None
        x, y = (_less_means(values, design.places) for values in (design.values(at), design.rate))
        own_x, own_y = _less_means(x, design.times), _less_means(y, design.times)
        if any(own @ own > (1 - _TREND_SHARE) * (whole @ whole) for own, whole in ((own_x, x), (own_y, y))):
            return False
        return not self._panel_p(design.terms[at], "place-period-effects") <= self.question.basis.alpha

    def _both_cluster(self, at: int) -> bool:
        """What the other predictors leave of this one, and of the response."""
        design = self.question.design
        own, reduced = _on_the_others(design, at), without(design, {design.terms[at].variable})
        rest = gwcore.fit_global(reduced.X, reduced.y, **engine.global_arguments(reduced, self.question.basis))
        return all(diagnostics.residual_morans_i(fit, self._weights).rejects(_CLUSTERING_LEVEL) for fit in (own, rest))

    def _rests_on_few(self, at: int) -> bool:
        """Whether a few places hold most of what sets the predictor apart from the others."""
        squares = np.sort(np.square(_on_the_others(self.question.design, at).residuals))
        return bool(squares[-FEW_PLACES:].sum() > squares.sum() / 2)

    @cached_property
    def _weights(self) -> diagnostics.SpatialWeights:
        design = self.question.design
        return diagnostics.SpatialWeights.neighbours(design.coords, min(_NEIGHBOURS, len(design) - 2), design.distance)

    def _masked_by(self, term: Term) -> Term | None:
        """Its closest partner, if without that one it beats its placebos in the simplest close model."""
        usable = [entry for entry in self.entries if entry.placebo and term.name in entry.rival.tests]
        usable = [entry for entry in usable if not math.isnan(entry.rival.bandwidth)]  # one bandwidth is quick to refit
        if not usable:
            return None
        entry = max(usable, key=lambda entry: entry.rival.is_close)
        design, settings, at = entry.design, entry.rival.settings, entry.position(term.name)
        partner, alpha = _partner(design, at), self.question.basis.alpha
        if not (partner and settings) or len(design) > _MASKING_ROWS or entry.rival.tests[term.name].p_value <= alpha:
            return None
        reduced = without(design, {partner.variable})
        try:
            fit = fits.fit_at(reduced, settings, entry.rival.bandwidth, self.progress, self.executor)
        except gwcore.InputError:
            return None
        alone = run_placebo_test(self.question.dataset, reduced, fit, self.progress, self.executor)
        return partner if alone.p_overall[reduced.terms.index(term)] <= alpha else None


def _on_the_others(design: Design, at: int) -> gwcore.GlobalFit:
    others = [design.values(term) for term in design.slopes(design.terms[at].part) if term != at]
    return gwcore.fit_global(np.reshape(others, (-1, len(design))).T, design.values(at))


def _partner(design: Design, at: int) -> Term | None:
    """With several periods, by the changes within places, on which the slopes rest."""
    term = design.terms[at]
    others = [other for other in design.slopes(term.part) if design.terms[other].variable != term.variable]
    columns = [_less_means(design.values(each), design.places) for each in (at, *others)]
    if not others or not all(column.any() for column in columns):
        return None
    closeness = np.abs(np.atleast_2d(np.corrcoef(columns))[0, 1:])
    return design.terms[others[int(closeness.argmax())]] if closeness.max() >= _MASKING else None


def _less_means(values: Floats, groups: np.ndarray | None) -> Floats:
    if groups is None:
        return values - values.mean()
    numbers = np.unique(groups, return_inverse=True)[1]
    return values - (np.bincount(numbers, values) / np.bincount(numbers))[numbers]
