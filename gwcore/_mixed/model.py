"""A model with some terms held constant over space, and what is left of it to fit locally."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gwcore._errors import InputError
from gwcore._estimation.problem import Model, Problem
from gwcore._estimation.solver import Prior
from gwcore._estimation.windows import Observations
from gwcore._numerics.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class MixedModel(Model):
    global_terms: Integers
    """The global terms, rising. There is at least one, and at least one local term."""

    @cached_property
    def local(self) -> Integers:
        return np.setdiff1d(np.arange(self.problem.terms), self.global_terms)

    @cached_property
    def free(self) -> Integers:
        """The parameters that each window estimates: the local terms and any dispersion."""
        return np.setdiff1d(np.arange(len(self.problem.null_start)), self.global_terms)

    def local_part(self, gamma: Floats) -> "LocalPart":
        problem, coef = self.problem, np.zeros(self.problem.terms)
        coef[self.global_terms] = gamma
        width = len(problem.X)
        offset = coef[:width] @ problem.X + (0.0 if problem.offset is None else problem.offset)
        X, Z, zero_offset = problem.X[self.local[self.local < width]], None, None
        if problem.Z is not None:
            Z, zero_offset = problem.Z[self.local[self.local >= width] - width], coef[width:] @ problem.Z
        return LocalPart(
            problem.family, X, Z, problem.y, offset, (), problem.stabilise, problem.trials, whole=self, zero=zero_offset
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class LocalPart(Problem):
    """The local terms alone, with the global terms' share of each linear predictor as an offset."""

    whole: MixedModel
    zero: Floats | None

    @cached_property
    def intercepts(self) -> list[int]:
        return np.flatnonzero(np.isin(self.whole.local, self.whole.problem.intercepts)).tolist()

    @cached_property
    def null_start(self) -> Floats:
        return self.whole.problem.null_start[self.whole.free]

    @cached_property
    def prior(self) -> Prior | None:
        prior = self.whole.problem.prior
        return prior and Prior(self.null_start, prior.precision[self.whole.free])

    def observations(self, rows: Integers | None = None, y: Floats | None = None) -> Observations:
        data = super().observations(rows, y)
        data.zero_offset = self.zero if self.zero is None or rows is None else self.zero[rows]
        return data

    def predictors(self, parameters: Floats, rows: Integers | slice = slice(None)) -> tuple[Floats, Floats]:
        eta, extra = super().predictors(parameters, rows)
        return eta, extra if self.zero is None else extra + self.zero[rows]


def checked_terms(global_terms: Iterable[int | str], problem: Problem) -> tuple[int, ...]:
    """As positions. A name must be that of just one term."""
    names, terms = problem.term_names, problem.terms
    several = [global_terms] if isinstance(global_terms, str) else global_terms
    given = list(several) if isinstance(several, Iterable) else [None]
    listed = [names.index(at) if isinstance(at, str) and names.count(at) == 1 else at for at in given]
    if not all(isinstance(at, int | np.integer) and not isinstance(at, bool) and 0 <= at < terms for at in listed):
        message = (
            f"global_terms cannot be {global_terms!r}. List positions among the coefficients, "
            f"from 0 (the intercept) to {terms - 1}, or names among {list(names)}."
        )
        raise InputError(message, argument="global_terms")
    return tuple(sorted({int(at) for at in listed if at is not None}))


def with_global_terms(model: Model, global_terms: tuple[int, ...]) -> Model:
    """The model with some terms global. With none or all it is unchanged, and its bandwidth tells which."""
    problem = model.problem
    if len(global_terms) in (0, problem.terms):
        return model
    # A local slope on a centred predictor would make a global intercept vary in the user's units.
    centres = [
        scaling.centre
        * (np.isin(first + 1 + np.arange(len(scaling.centre)), global_terms) if first in global_terms else 1.0)
        for scaling, first in zip(problem.scalings, problem.intercepts, strict=True)
    ]
    return MixedModel(recentred(problem, centres), model.space, model.kernel, np.array(global_terms))


def recentred(problem: Problem, centres: list[Floats]) -> Problem:
    """The same regression, with each part's predictors measured from other values."""
    designs = [
        design + np.append(0.0, (scaling.centre - centre) / scaling.scale)[:, None]
        for design, scaling, centre in zip((problem.X, problem.Z), problem.scalings, centres, strict=False)
    ]
    scalings = tuple(replace(scaling, centre=centre) for scaling, centre in zip(problem.scalings, centres, strict=True))
    return replace(problem, X=designs[0], Z=designs[1] if len(designs) > 1 else None, scalings=scalings)
