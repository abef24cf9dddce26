"""What a factor goes with, in cases or points, for a difference that places really have."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from gwdash.analysis.report.amounts import amount_in, is_percent, multiple, realistic_step, rounded, unit_of
from gwdash.analysis.report.briefing.content import Briefing
from gwdash.analysis.report.briefing.factors import CLEAR, Factor
from gwdash.analysis.report.dating import period_name
from gwdash.analysis.report.verdict.variation import varying_terms
from gwdash.arrays import Floats
from gwdash.texts import Message, Text

# Beyond twenty times as many, or a twentieth, for an ordinary difference, the size is the model's fancy.
_STEEPEST = 3.0


class Wording:
    """One briefing's sentences about its factors, of which a study with no model has none."""

    def __init__(self, briefing: Briefing) -> None:
        self.briefing, self.outcome = briefing, briefing.outcome
        if briefing.has_model:
            self._read_model(briefing)

    def _read_model(self, briefing: Briefing) -> None:
        self.analysis = briefing.analysis
        design, local = self.analysis.design, self.analysis.local
        slopes = [term for part in design.parts for term in design.slopes(part)]
        self.steps = {term: realistic_step(design.values(term)) for term in slopes}
        self.dummies = {term for term in slopes if np.isin(design.values(term), (0, 1)).all()}
        self._levels: dict[str, tuple[NDArray[np.int64], dict[int, float]]] = {}
        fitted = briefing.positions[(briefing.positions >= 0) & local.has_fit[briefing.positions]]
        self.typical = np.median(local.coef[fitted], axis=0) if len(fitted) else local.coef[0]
        # A panel's slopes compare a place's periods, and not places.
        self.compared = "periods" if self.analysis.settings.kind.has_place_effects else "those"
        self.low, self.high = self.analysis.intervals
        self.usual_mean = float(design.y.mean())
        zeros = None if local.zero_probability is None else local.zero_probability[local.has_fit]
        self.usual_zeros = float(zeros.mean()) if zeros is not None and len(zeros) else np.nan

    def at(self, factor: Factor, place: int, *, whole_area: bool = False) -> list[Message]:
        """For a place where the factor has a grade. Only a clear link is given a size."""
        term, position = int(factor.terms[place]), int(self.briefing.positions[place])
        if factor.grades[place] != CLEAR:
            return [Message("plain.hint", link=self.alike(self.way(factor, int(factor.signs[place]), term)))]
        said = [self._sized(term, position, None if whole_area else place)]
        if factor.is_global:
            return said if whole_area else [*said, Message("plain.same_everywhere")]
        return [*said, *self._strength(term, position)]

    def way(self, factor: Factor, sign: int, term: int) -> Message:
        """The direction alone."""
        if not sign:
            return Message("plain.way_differs", factor=factor.label, response=self._subject)
        higher = Message(f"plain.{self.compared}_higher", variable=factor.label)
        which = self._which(term) if term in self.dummies else higher
        return Message("plain.way_more" if sign > 0 else "plain.way_less", which=which, response=self._subject)

    def alike(self, link: Message) -> Message:
        has_others = len(self.briefing.factors) > 1
        if self.compared == "periods":
            return Message("plain.within_alike" if has_others else "plain.within", link=link)
        return Message("plain.among_alike", link=link) if has_others else link

    def level(self, factor: Factor, place: int) -> Message | None:
        """The factor's own figure at a place: the period's, or else the last before it, with its date."""
        dataset, period, column = self.analysis.dataset, self.outcome.period, factor.column
        if column not in self._levels:
            self._levels[column] = period.last_known(dataset.frame[column].notna().to_numpy()), {}
        rows, middles = self._levels[column]
        if rows[place] < 0:
            return None
        own, here = dataset.places.period_of(rows[place]), dataset.frame[column].iloc[rows[place]]
        if int(factor.terms[place]) in self.dummies:
            level = Message("plain.level_category", variable=factor.label, here=here)
        else:
            if own.index not in middles:
                middles[own.index] = own.median(column)
            unit = unit_of(self.analysis.dataset, self.analysis.labels, column)
            here, middle = amount_in(float(here), unit), amount_in(middles[own.index], unit)
            level = Message("plain.level", variable=factor.label, here=here, middle=middle)
        if own.index == period.index:
            return level
        return Message("period.earlier_level", period=period_name(period), earlier=period_name(own), level=level)

    def standing(self, factor: Factor, place: int) -> Message | None:
        """Where a link is clear and runs one way: whether the place is on the side that goes with a worse outcome."""
        if factor.grades[place] != CLEAR or not factor.signs[place] or int(factor.terms[place]) in self.dummies:
            return None
        period, column = self.outcome.period, factor.column
        gap = (period.values(column)[place] - period.median(column)) * factor.signs[place]
        is_worse = gap < 0 if self.outcome.indicator.higher_is_better else gap > 0
        key = "priority.stands_badly" if is_worse else "priority.stands_well"
        return None if np.isnan(gap) else Message(key, factor=factor.label)

    @property
    def _subject(self) -> Text:
        kind = self.outcome.kind
        return Message(f"plain.subject_{kind}", response=self.outcome.name) if kind != "measure" else self.outcome.name

    def _which(self, term: int) -> Message:
        """The places that a sentence compares with the rest."""
        described, labels = self.analysis.design.terms[term], self.analysis.labels
        column = described.variable or ""
        if term in self.dummies:
            level, other = ("1", "0") if described.level is None else (described.level, described.reference)
            return Message(f"plain.{self.compared}_with", variable=labels.variable(column), level=level, other=other)
        step = self._difference(self.steps[term], column)
        return Message(f"plain.{self.compared}_higher_by", variable=labels.variable(column), step=step)

    def _difference(self, size: float, column: str) -> Message | float:
        if (unit := unit_of(self.analysis.dataset, self.analysis.labels, column)) and not is_percent(unit):
            return amount_in(size, unit)
        if unit:
            return Message("plain.percentage_points", count=size)
        # A column with no unit that lies within 0 and 100 is nearly always a percentage or an index.
        values = self.outcome.dataset.frame[column].to_numpy(float)
        is_score = np.nanmin(values) >= 0 and np.nanmax(values) <= 100
        return Message("plain.score_points" if is_score else "plain.units", count=size)

    def _sized(self, term: int, position: int, place: int | None) -> Message:
        analysis, outcome = self.analysis, self.outcome
        part, at = analysis.design.terms[term].part, (position, term)
        changes = self.steps[term] * np.array([analysis.local.coef[at], self.low[at], self.high[at]])
        scale = analysis.settings.traits.effect_scale(part)
        if scale != "difference" and abs(changes[0]) > _STEEPEST:
            sign = int(np.sign(changes[0])) * (-1 if part == "zero" else 1)
            factor = next(each for each in self.briefing.factors if each.column == analysis.design.terms[term].variable)
            return Message("plain.too_steep", link=self.alike(self.way(factor, sign, term)))
        sizes = self._sizes(changes, part, place)
        size, way = rounded(abs(sizes[0]), 3 if scale == "difference" else 2), "more" if sizes[0] > 0 else "less"
        kind = "any" if part == "zero" else outcome.kind
        amount: Message | float = Message("plain.percentage_points", count=size)
        if kind == "measure":
            amount = self._difference(size, outcome.column)
        elif kind in ("count", "rate"):
            amount = amount_in(size, "" if kind == "rate" else outcome.unit)
        if kind == "rate" and outcome.is_share:
            amount = Message("plain.percentage_points", count=size)
        values: dict[str, Any] = {"which": self._which(term), "response": outcome.name, "per": outcome.unit}
        link = Message(
            f"plain.{'measure' if kind == 'rate' and outcome.is_share else kind}_{way}", size=amount, **values
        )
        if np.isfinite(sizes).all() and sizes[1] * sizes[2] > 0:
            low, high = sorted(rounded(abs(each), 3 if scale == "difference" else 2) for each in sizes[1:])
            link = Message("plain.ranged", link=link, level=100 * (1 - analysis.settings.alpha), low=low, high=high)
        if kind == "rate" and place is not None and outcome.base[place] > 0:
            each = multiple(analysis.dataset, analysis.labels, outcome.column)
            cases = abs(sizes[0]) / outcome.scale * outcome.base[place] * each
            if cases >= 1:
                return Message("plain.in_cases", link=self.alike(link), count=int(rounded(round(cases), 2)))
        return Message("plain.stated", link=self.alike(link))

    def _sizes(self, changes: Floats, part: str, place: int | None) -> Floats:
        """From the link's scale to the outcome's, setting out from the place's own figure or else the area's."""
        outcome, link = self.outcome, self.analysis.settings.traits.link
        if part == "zero":
            return np.asarray(100 * (self.usual_zeros - expit(logit(self.usual_zeros) + changes)))
        if link == "identity":
            return changes
        if outcome.kind == "binary":
            return np.asarray(100 * (expit(logit(self.usual_mean) + changes) - self.usual_mean))
        start = outcome.values[place] if place is not None else np.nan
        if not start > 0 or (outcome.trials and start >= outcome.scale):
            start = outcome.overall if outcome.rates else self.usual_mean
        if outcome.trials:
            return np.asarray(outcome.quoted(expit(logit(start / outcome.scale) + changes)) - start)
        with np.errstate(over="ignore"):
            return np.asarray(start * np.expm1(changes))

    def _strength(self, term: int, position: int) -> list[Message]:
        """Only where effects are shown to vary, and the place's interval leaves out the middle place's effect."""
        analysis, typical, here = self.analysis, self.typical[term], self.analysis.local.coef[position, term]
        varies = self.briefing.reliability.effects_vary and term in varying_terms(analysis)
        if not varies or not (typical < self.low[position, term] or typical > self.high[position, term]):
            return []
        if here * typical < 0:
            return []
        return [Message("plain.link_stronger" if abs(here) > abs(typical) else "plain.link_weaker")]
