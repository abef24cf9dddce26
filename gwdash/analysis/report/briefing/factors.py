"""Each predictor as one factor, however many terms it has, with the grade that the briefing may claim at each place."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import gwcore
from gwdash.analysis.report.briefing.cautions import Reliability
from gwdash.analysis.report.reconciling import borne_out
from gwdash.analysis.report.verdict.coefficients import plain_correlations
from gwdash.analysis.results.analysis import Analysis
from gwdash.arrays import Floats
from gwdash.texts import Message, Text

NONE, SUGGESTIVE, CLEAR = range(3)
GRADES = ("none", "suggestive", "clear")

_SAME = 1e-6


@dataclass(frozen=True, eq=False)
class Factor:
    """Arrays have an entry for each place."""

    column: str
    label: Text
    grades: NDArray[np.int64]
    """`NONE`, `SUGGESTIVE` or `CLEAR`; -1 where the place has no fit."""
    terms: NDArray[np.int64]
    """The term that speaks for the factor: the best graded."""
    signs: NDArray[np.int64]
    """1 where the factor goes with more of the outcome and -1 with less; 0 with no grade, or for several categories."""
    is_global: bool
    """One coefficient serves every place, so it is one finding."""
    contrary: bool
    """Wherever it is graded, it points against its own plain correlation with the outcome."""
    is_untestable: bool = False
    """It is the same in all the places of a period, so that it has no grade."""

    @property
    def clear(self) -> NDArray[np.bool_]:
        return self.grades == CLEAR


def find_factors(analysis: Analysis, positions: NDArray[np.int64], reliability: Reliability) -> list[Factor]:
    design = analysis.design
    highest = {"findings": CLEAR, "hints": SUGGESTIVE, "nothing": NONE}[reliability.allows]
    grades = np.minimum(_grades(analysis), highest)
    columns = dict.fromkeys(term.variable for term in design.terms if term.variable is not None)
    factors = [_factor(analysis, column, grades, positions) for column in columns]
    return sorted(factors, key=lambda factor: (-factor.clear.sum(), -factor.grades.sum()))


def directions(analysis: Analysis, term: int) -> Floats:
    """At each place 1 where the factor goes with more of the outcome, -1 with less, 0 if unclear, NaN with no fit."""
    return _towards_outcome(analysis, term) * np.sign(analysis.local.coef[:, term]) * analysis.significant[:, term]


def factor_label(analysis: Analysis, term: int) -> Text:
    label = analysis.term_label(term, with_part=False)
    return Message("plain.zero_factor", factor=label) if analysis.design.terms[term].part == "zero" else label


def _grades(analysis: Analysis) -> NDArray[np.int64]:
    """Clear means after allowing for the whole map, so uncorrected tests are corrected here; and that it holds."""
    local, settings = analysis.local, analysis.settings
    clear = analysis.significant
    hinted = analysis.grades == "suggestive" if analysis.graded_by else local.p_values < settings.alpha
    hinted = hinted | clear
    if settings.correction == "none":
        clear = gwcore.significant(local.p_values, settings.alpha, "da-silva", local.term_parameters)
    clear, hinted = clear & analysis.is_graded, hinted & analysis.is_graded
    return np.select(
        [clear & borne_out(analysis) & (local.caution == "")[:, None], clear | hinted], [CLEAR, SUGGESTIVE], NONE
    )


def _factor(analysis: Analysis, column: str, grades: NDArray[np.int64], positions: NDArray[np.int64]) -> Factor:
    design, local = analysis.design, analysis.local
    terms, places = np.array(design.terms_of([column])), np.arange(len(positions))
    fitted = (positions >= 0) & local.has_fit[positions]
    coef, own = local.coef[:, terms][positions], grades[:, terms][positions]
    is_global = bool(fitted.any() and (np.ptp(coef[fitted], axis=0) <= _SAME * np.abs(coef[fitted]).max(axis=0)).all())
    if is_global:
        own[:] = own[fitted].min(axis=0)
    best = own.argmax(axis=1)
    grade = own[places, best]
    ways = np.nan_to_num(np.sign(coef) * [_towards_outcome(analysis, term) for term in terms]).astype(np.int64)
    signs = ways[places, best]
    if len({design.terms[term].level for term in terms}) > 1:
        signs = 0 * signs
    elif len(terms) > 1:
        # A zero-inflated model's two parts may pull apart; the better graded speaks only if their sum agrees with it.
        zeros = np.nan_to_num(local.zero_probability if local.zero_probability is not None else 0 * local.fitted)
        together = np.sign(coef[:, 0] - zeros[positions] * coef[:, 1])
        grade = np.where((together == signs) & ((own > NONE) <= (ways == signs[:, None])).all(axis=1), grade, NONE)
    grade = np.where(fitted, grade, -1)
    signs = np.where(grade > NONE, signs, 0)
    shown = np.unique(signs[signs != 0])
    contrary = len(shown) == 1 and plain_correlations(analysis).get(int(terms[0]), 0) * shown[0] < 0
    return Factor(
        column,
        analysis.labels.variable(column),
        grade,
        terms[best],
        signs,
        is_global,
        bool(contrary),
        set(terms) <= set(analysis.ungraded),
    )


def _towards_outcome(analysis: Analysis, term: int) -> int:
    """In a zero part a positive coefficient means less of the outcome."""
    return -1 if analysis.design.terms[term].part == "zero" else 1
