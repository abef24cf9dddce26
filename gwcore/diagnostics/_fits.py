"""What several diagnostics read from a fit."""

from collections.abc import Callable

import numpy as np

from gwcore._errors import InputError
from gwcore._families import FAMILY_TABLE, Family
from gwcore._numerics.arrays import Floats
from gwcore._results import Fit, GlobalFit
from gwcore._time.result import SpaceTimeFit

AnyFit = Fit | GlobalFit


def require_family(fit: AnyFit, what: str, suits: Callable[[Family], bool]) -> None:
    """`suits` asks a family's traits, so that a new family gets the tests that apply to it."""
    families = [name for name, family in FAMILY_TABLE.items() if suits(family)]
    if fit.family not in families:
        message = f"{what} does not apply to the {fit.family} family. Give it a {' or '.join(families)} fit."
        raise InputError(message, argument="fit")


def require_one_kernel(fit: AnyFit, what: str, *also: type[Fit]) -> None:
    """The terms of a mixed, multiscale or panel fit do not share one set of weights. A remedy changes the estimator."""
    if type(fit) not in (Fit, GlobalFit, SpaceTimeFit, *also):
        kinds = "a panel, penalised, robust, mixed or multiscale fit"
        raise InputError(f"{what} does not apply to {kinds}. Give it an ordinary one.", argument="fit")


@np.errstate(all="ignore")
def pearson_residuals(fit: AnyFit) -> Floats:
    """(y - mean) / the standard deviation that the model gives y."""
    deviation = np.sqrt(fit._problem.family.variance(fit._eta, fit._extra))
    return np.where(fit.residuals == 0, 0.0, fit.residuals / deviation)


@np.errstate(all="ignore")
def working_weights(fit: AnyFit) -> Floats:
    return fit._problem.family.working_weights(fit._eta, fit._extra)


def weighted_basis(fit: AnyFit) -> Floats:
    """(n, terms): an orthonormal basis of √A X, with A the working weights. The fit must be complete."""
    return np.linalg.qr((fit._problem.X * np.sqrt(working_weights(fit))).T)[0]
