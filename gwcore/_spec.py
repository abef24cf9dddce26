"""What was asked for, checked once; and the step from the user's arrays to a model."""

from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._errors import InputError, require_choice
from gwcore._estimation.criteria import CRITERIA
from gwcore._estimation.local import Options
from gwcore._estimation.problem import Model, Problem, Scaling
from gwcore._families import FAMILIES, FAMILY_TABLE, Family
from gwcore._families.binomial import Binomial
from gwcore._families.proportion import Proportion
from gwcore._frames import Names, columns_of
from gwcore._numerics.arrays import Floats
from gwcore._spatial.bandwidths import BANDWIDTH_KINDS
from gwcore._spatial.kernels import KERNEL_TABLE, KERNELS
from gwcore._spatial.neighbourhoods import DISTANCES, Space

_CHOICES = {
    "family": FAMILIES,
    "kernel": KERNELS,
    "distance": DISTANCES,
    "dispersion": ("local", "shared"),
    "kind": (*BANDWIDTH_KINDS, "per-location"),
    "criterion": CRITERIA,
    "standard_errors": ("sandwich", "information"),
}


@dataclass(frozen=True)
class ModelSpec:
    """The options of `gwcore.fit` that hold for any data. Each public entry builds one."""

    family: str = "gaussian"
    kernel: str = "bisquare"
    distance: str = "euclidean"
    stabilise: bool = False
    dispersion: str = "local"
    kind: str = "neighbours"
    criterion: str = "aicc"
    leave_out: bool = False
    standard_errors: str = "sandwich"

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            require_choice(name, getattr(self, name), choices)

    @property
    def options(self) -> Options:
        return Options(bool(self.leave_out), self.standard_errors)

    def problem(
        self,
        X: ArrayLike,
        y: ArrayLike,
        exposure: ArrayLike | None = None,
        X_zero: ArrayLike | None = None,
        trials: ArrayLike | None = None,
    ) -> Problem:
        """The regression, checked and standardised."""
        family = FAMILY_TABLE[self.family]
        if trials is not None and not isinstance(family, Binomial):
            raise InputError(f"The {family.name} family takes no trials. Use family='binomial'.", argument="trials")
        response = _checks.response(y, family if trials is None else Proportion())
        counts = None if trials is None else _checks.trial_counts(trials, response)
        if counts is not None:
            # One trial a row is the 0/1 response, which has no dispersion to estimate.
            family, counts = (Proportion(), counts) if counts.max() > 1 else (family, None)
        tables = predictor_tables(family, X, X_zero, len(response))
        offset = _checks.log_exposure(exposure, family, len(response))
        _checks.require_rows(len(response), sum(table.shape[1] + 1 for table in tables.values()))
        if (offset is None and counts is None) or not response.any():
            _checks.require_variation(response, "y")
        scalings, designs = [], []
        for argument, table in tables.items():
            _checks.require_variation(table, argument)
            scalings.append(Scaling.of(table))
            designs.append(scalings[-1].design(table))
            _checks.require_independence(designs[-1], argument)
        family = family.for_response(response, shared_dispersion=self.dispersion == "shared")
        Z = designs[1] if family.has_zero_part else None
        names = Names(columns_of(X), None if Z is None else columns_of(X if X_zero is None else X_zero))
        return Problem(family, designs[0], Z, response, offset, tuple(scalings), bool(self.stabilise), counts, names)

    def space(self, coords: ArrayLike, rows: int | None = None) -> Space:
        return Space(_checks.coordinates(coords, self.distance, rows), self.distance)

    def model(self, problem: Problem, coords: ArrayLike) -> Model:
        space = self.space(coords, len(problem))
        if space.diameter == 0:
            message = "All rows lie at one point, so nothing can vary over space. Check coords, or use fit_global."
            raise InputError(message, "constant", argument="coords")
        if columns := columns_of(coords):
            problem = replace(problem, names=replace(problem.names, coords=columns))
        return Model(problem, space, KERNEL_TABLE[self.kernel])


def predictor_tables(family: Family, X: ArrayLike, X_zero: ArrayLike | None, rows: int) -> dict[str, Floats]:
    """One table for each linear predictor, by the name of its argument."""
    tables = {"X": _checks.numbers(X, "X", rows=rows, table=True)}
    if family.has_zero_part:
        tables["X_zero"] = tables["X"] if X_zero is None else _checks.numbers(X_zero, "X_zero", rows=rows, table=True)
    elif X_zero is not None:
        raise InputError(f"The {family.name} family has no zero part. Leave X_zero out.", argument="X_zero")
    return tables
