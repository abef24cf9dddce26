"""What a panel fit returns."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._errors import InputError
from gwcore._frames import rows_in_one_order
from gwcore._numerics.arrays import Floats, Integers
from gwcore._panel.effects import place_labels
from gwcore._panel.local import PanelModel
from gwcore._results import Prediction
from gwcore._time.result import TimedFit


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class PanelFit(TimedFit):
    """The first column of `coef` is the place's own effect, which has no test: its `se` and `p_values` are NaN.

    A place's rows repeat its estimates. The effect is NaN too in a place whose counts are all zero. `local_fit` is the
    share explained of what the effects leave.
    """

    effects: str
    standard_errors: str
    test_df: Floats
    """(n, terms): the degrees of freedom behind `p_values`. Clustered errors have few in a window of few places."""
    period_effects: Floats | None
    """The global model's, in the order of time, adding up to 0."""
    within_explained: float
    """1 - deviance / the deviance of the effects alone."""
    _panel: PanelModel
    _labels: np.ndarray
    """Of the places."""
    _slopes: Floats
    """(p, places), standardised."""

    @rows_in_one_order
    def predict_details(
        self,
        X: ArrayLike,
        coords: ArrayLike,
        exposure: ArrayLike | None = None,
        X_zero: ArrayLike | None = None,
        *,
        times: ArrayLike | None = None,
        places: ArrayLike | None = None,
    ) -> Prediction:
        """At places of the data, known by `places` or else by `coords`. A new period takes the last one's effect."""
        located, space, series = self._checked(coords), self._space, self._panel.series
        place = self._by_point(located) if places is None else self._by_label(place_labels(places, len(located)))
        period = np.searchsorted(space.periods, self._new_times(times, len(place)), side="right") - 1
        shift = series.period_offsets[period] - (series.period_parts[:, period] * self._slopes[:, place]).sum(axis=0)
        local = {
            name: getattr(self, name)[space.first_rows[place]] for name in ("coef", "covariance", "status", "caution")
        }
        shifted = local["coef"].copy()
        shifted[:, 0] += shift
        return replace(
            self._predict_with(local | {"coef": shifted, "theta": None}, X, exposure, X_zero), coef=local["coef"]
        )

    def _by_point(self, coords: Floats) -> Integers:
        sites = self._space.sites
        gaps, nearest = sites.tree.query(sites.places(coords).points, 2)
        found = (gaps[:, 0] <= 1e-9 * sites.diameter) & (gaps[:, 1] > gaps[:, 0])
        return _known(np.where(found, nearest[:, 0], -1), "coords")

    def _by_label(self, labels: np.ndarray) -> Integers:
        position = {label: at for at, label in enumerate(self._labels.tolist())}
        return _known(np.array([position.get(label, -1) for label in labels.tolist()], dtype=np.intp), "places")


def _known(place: Integers, argument: str) -> Integers:
    if len(rows := np.flatnonzero(place < 0)):
        message = (
            f"Row {_checks.listed(rows)} (counting from 0) is not one place of the data, so it has no effect of its "
            "own. Name the data's places with places=, or for new places use fit with times."
        )
        raise InputError(message, "unknown_place", argument=argument, rows=rows)
    return place
