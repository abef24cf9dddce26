"""Tells a caller who reads only the status that some estimates, though finite, are not to be taken at their word."""

import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from gwcore._checks import listed

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class FragileFitWarning(UserWarning):
    """Some locations are nearly separated or nearly singular. The fit's `caution` and `culprit` say which and why."""


def warns_if_fragile(fitter: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    @wraps(fitter)
    def warning(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        fit: Any = fitter(*args, **kwargs)
        fragile = np.isin(fit.caution, ("near_singular", "near_separation"))
        if fragile.any():
            where = f" at row {listed(np.flatnonzero(fragile))}" if fragile.ndim else ""
            message = (
                f"The fit is nearly separated or singular{where}, in column "
                f"{listed(np.unique(np.extract(fragile, fit.culprit)))} of coef (counting from 0), so its estimates "
                "may be huge and mean little. See `caution`; try a wider bandwidth, fewer predictors or stabilise=True."
            )
            warnings.warn(message, FragileFitWarning, stacklevel=2)
        return fit

    return warning
