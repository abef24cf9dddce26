"""What the tests of slopes share: scores of a global fit, whose signs are flipped place by place."""

from dataclasses import dataclass

import numpy as np

from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.display import short_repr
from gwcore._results import GlobalFit
from gwcore.diagnostics._fits import pearson_residuals, working_weights
from gwcore.diagnostics._result import HypothesisTest


@short_repr
@dataclass(frozen=True)
class SlopeTests:
    """`overall` rejects exactly when one of `terms` does."""

    overall: HypothesisTest
    terms: tuple[HypothesisTest, ...]
    """One a coefficient, allowing for all that were tested. NaN for one that was not."""


def slope_tests(sizes: Floats) -> SlopeTests:
    """From (terms, 1 + draws), the data's own first. Each term is compared with the draws' largest."""
    largest = np.fmax.reduce(sizes, axis=0)
    simulated = tuple(largest[1:].round(6).tolist()) if np.isfinite(largest[0]) else ()

    def test(size: float) -> HypothesisTest:
        return HypothesisTest(round(float(size), 6), "bootstrap", draws=() if np.isnan(size) else simulated)

    return SlopeTests(test(largest[0]), tuple(map(test, sizes[:, 0])))


@dataclass(frozen=True, eq=False)
class Working:
    """The global fit's last least-squares step, with each row scaled to the variance that its family gives it."""

    residuals: Floats
    root: Floats
    centred: Floats
    """(n, terms), unscaled. The first column is 1."""

    @classmethod
    def of(cls, fit: GlobalFit) -> "Working":
        weights = np.broadcast_to(working_weights(fit), (fit.n,))
        X = fit._problem.X.T.copy()
        X[:, 1:] -= np.average(X[:, 1:], axis=0, weights=weights)
        return cls(pearson_residuals(fit), np.sqrt(weights / weights.mean()), X)

    @property
    def design(self) -> Floats:
        return self.centred * self.root[:, None]


def cells_of(points: Floats, most: int) -> Integers:
    """Halves the points along their longest side, again and again."""
    groups = [np.arange(len(points))]
    while 2 * len(groups) <= most and len(groups) < len(points):
        ordered = (group[np.argsort(points[group, np.ptp(points[group], axis=0).argmax()])] for group in groups)
        groups = [half for group in ordered for half in np.array_split(group, 2) if len(half)]
    cells = np.empty(len(points), dtype=np.intp)
    cells[np.concatenate(groups)] = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return cells


def signs_of(rng: np.random.Generator, draws: int, units: int) -> Floats:
    """The first row leaves the data as they are."""
    return np.vstack([np.ones(units), rng.choice([-1.0, 1.0], (draws, units))])
