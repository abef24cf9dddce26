"""Fits one rival, and measures how well it fits and predicts."""

import math
from concurrent.futures import CancelledError, Executor
from dataclasses import dataclass, fields

import numpy as np

import gwcore
from gwcore.diagnostics import SpatialWeights
from gwdash.analysis.fitting import fits
from gwdash.analysis.fitting.engine import Progress, stage
from gwdash.analysis.fitting.multiscale import fit_multiscale
from gwdash.analysis.results.conclusion import Omission, Rival, SpatialEstimates, TermTest
from gwdash.analysis.results.estimates import Curve
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.rivals import RIVALS, RivalKind
from gwdash.analysis.spec.settings import Settings
from gwdash.arrays import Floats


@dataclass(frozen=True, eq=False)
class FittedRival:
    """A rival, with what its tests need."""

    rival: Rival
    design: Design
    """Without the predictors that its effects absorb."""
    fit: gwcore.Fit | None = None
    placebo: gwcore.PlaceboTest | None = None

    def position(self, name: str) -> int:
        return [term.name for term in self.design.terms].index(name)


class Rivalry:
    """Fits the rivals of one design. A local model and its global twin share one search."""

    def __init__(self, executor: Executor | None) -> None:
        self._executor = executor
        self._curves: dict[tuple[object, ...], Curve] = {}

    def enter(self, kind: RivalKind, design: Design, basis: Settings, progress: Progress | None) -> FittedRival:
        settings = kind.settings(basis)

        def without(reason: Omission) -> FittedRival:
            return FittedRival(Rival(kind.name, settings, reason), design)

        if settings is None:
            return without("not-offered")
        if not _is_affordable(kind, design, settings):
            return without("too-large")
        try:
            fit, bandwidth = self._fit(design, settings, stage(progress, 0, 0.9))
            if fit is None or not fit.complete or not math.isfinite(fit.aicc):
                return without("no-fit")
            error = self._error(kind, design, settings, fit, stage(progress, 0.9, 1))
        except gwcore.InputError:  # too many terms for the rows, or no feasible bandwidth
            return without("no-fit")
        rival = Rival(kind.name, settings, None, bandwidth, fit.parameters, fit.aicc, fit.explained, error)
        return FittedRival(rival, design, fit)

    def _fit(self, design: Design, settings: Settings, progress: Progress | None) -> tuple[gwcore.Fit | None, float]:
        if settings.kind.is_per_term:
            found = fit_multiscale(design, settings, progress, self._executor)
            if found.cancelled:  # the search keeps what it has, but half a search is no rival
                raise CancelledError
            return found, math.nan
        bandwidth = settings.bandwidth or float(self._curve(design, settings, stage(progress, 0, 0.8)).best_local)
        if math.isnan(bandwidth):
            return None, bandwidth
        return fits.fit_at(design, settings, bandwidth, stage(progress, 0.8, 1), self._executor), bandwidth

    def _curve(self, design: Design, settings: Settings, progress: Progress | None) -> Curve:
        if (key := settings.key("search")) not in self._curves:
            self._curves[key] = fits.search(design, settings, progress, self._executor)
        return self._curves[key]

    def _error(
        self, kind: RivalKind, design: Design, settings: Settings, fit: gwcore.Fit, progress: Progress | None
    ) -> float:
        if settings.kind.is_timed:
            # A period's effect has seen the place too, which makes its error smaller by one part in so many places.
            seen = 1 - kind.has_period_effects / design.place_count
            return math.sqrt(self._left_out_deviance(kind, design, settings, fit, progress) / len(design)) / seen
        # Exact for least squares with one kernel, and within a few per cent of refitting for the other models.
        return _root_mean_square(fit.residuals / np.where(fit.influence < 1 - 1e-9, 1 - fit.influence, np.nan))

    def _left_out_deviance(
        self, kind: RivalKind, design: Design, settings: Settings, fit: gwcore.Fit, progress: Progress | None
    ) -> float:
        """From the search's curve. Where there is none, the places are so many that no one of them moves the slopes."""
        twin = next(other for other in RIVALS.values() if other.layout == kind.layout and other.has_local_slopes)
        if not _is_affordable(twin, design, settings):
            return fit.deviance
        curve = self._curve(design, settings.searching(), progress)
        score = float(curve.scores.min()) if kind.has_local_slopes else curve.global_score
        # Beyond least squares the score is -2 ll, which is the deviance less twice the saturated model's ll.
        return score if settings.traits.least_squares else max(score + fit.deviance + 2 * fit.log_likelihood, 0.0)


def _is_affordable(kind: RivalKind, design: Design, settings: Settings) -> bool:
    return len(design) <= kind.most_rows[0 if settings.traits.least_squares else 1]


def _root_mean_square(errors: Floats) -> float:
    """NaN if some place cannot be predicted without itself."""
    return float(np.sqrt(np.mean(np.square(np.where(np.abs(errors) < 1e100, errors, np.nan)))))


def enter_spatial(kind: RivalKind, design: Design, weights: SpatialWeights, progress: Progress | None) -> FittedRival:
    try:
        fit = gwcore.fit_spatial(design.X, design.y, weights, kind.name.removeprefix("spatial-"), progress=progress)
    except gwcore.InputError:  # the predictors give the response exactly
        fit = None
    if fit is None or not math.isfinite(fit.aicc):
        return FittedRival(Rival(kind.name, left_out="no-fit"), design)
    rival = Rival(
        kind.name,
        parameters=fit.parameters,
        aicc=fit.aicc,
        explained=1 - fit.sigma2 / float(design.y.var()),
        held_out_error=_root_mean_square(fit.left_out_residuals),
        tests={design.terms[at].name: TermTest(float(fit.p_values[at]), float(fit.coef[at])) for at in design.slopes()},
        spatial=SpatialEstimates(**{each.name: getattr(fit, each.name) for each in fields(SpatialEstimates)}),
    )
    return FittedRival(rival, design)
