"""What a space-time fit returns."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._errors import InputError
from gwcore._estimation.batches import Layout
from gwcore._frames import rows_in_one_order
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.parallel import Runner
from gwcore._results import Fit, Prediction, local_fields
from gwcore._spatial.spacetime import SpaceTime


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class TimedFit(Fit):
    """A fit whose rows have a place and a time. Every array still has an entry for each row."""

    @property
    def _space(self) -> SpaceTime:
        assert isinstance(self._model.space, SpaceTime)
        return self._model.space

    @property
    def times(self) -> Floats:
        return self._space.times.copy()

    @property
    def places(self) -> Integers:
        """Each row's place, numbered from 0 in the order of first appearance."""
        return self._space.place_of.copy()

    @property
    def is_global(self) -> bool:
        """Whether the slopes are the same in every place and period."""
        return self._space.is_global(self.bandwidth)

    def predict(self, X: ArrayLike, coords: ArrayLike, *more: Any, **named: Any) -> Floats:
        """The means at new rows. It takes the arguments of `predict_details`."""
        return self.predict_details(X, coords, *more, **named).mean

    def _new_times(self, times: ArrayLike | None, rows: int) -> Floats:
        """A time outside the data's is the first or the last period."""
        first, last = self._space.periods[[0, -1]]
        return np.full(rows, last) if times is None else _checks.numbers(times, "times", rows=rows).clip(first, last)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SpaceTimeFit(TimedFit):
    """A fit with `times`. `bandwidth` and `radius` are those in space, or in the combined distance."""

    @property
    def time_bandwidth(self) -> float | None:
        """In the unit of `times`; infinite where all periods count alike. None under the combined distance."""
        return self._space.timing.bandwidth if self.tau is None else None

    @property
    def tau(self) -> float | None:
        return self._space.timing.tau

    @property
    def past_only(self) -> bool:
        return self._space.timing.past_only

    @rows_in_one_order
    def predict_details(
        self,
        X: ArrayLike,
        coords: ArrayLike,
        exposure: ArrayLike | None = None,
        X_zero: ArrayLike | None = None,
        *,
        times: ArrayLike | None = None,
    ) -> Prediction:
        """At new places and `times`. Later periods than the data's, and the default, take the last one's estimates."""
        located, space = self._checked(coords), self._space
        places = space.places(located, self._new_times(times, len(located))) if len(located) else space.places()[:1]
        with Runner(self._model) as runner:
            estimates = self._estimate_at(Layout(self._model, places), replace(self._options, leave_out=False), runner)
        local = local_fields(self._problem, estimates.take(np.arange(len(located))), self.sigma2)
        return self._predict_with(local, X, exposure, X_zero)


def require_time(fit: object, what: str, periods: int) -> SpaceTime:
    if not isinstance(fit, TimedFit):
        raise InputError(f"{what} needs a fit with times. Give it a space-time or a panel fit.", argument="fit")
    if len(fit._space.periods) < periods:
        message = f"{what} needs at least {periods} periods, and there are {len(fit._space.periods)}. Add periods."
        raise InputError(message, "too_few_periods", argument="fit")
    return fit._space
