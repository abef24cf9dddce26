"""Forward, backward and stepwise choice of predictors."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._errors import InputError, require_choice, require_level
from gwcore._estimation.batches import Layout
from gwcore._estimation.problem import Model, Problem
from gwcore._fit import fit_model
from gwcore._frames import rows_in_one_order
from gwcore._numerics.arrays import Floats
from gwcore._numerics.display import short_repr
from gwcore._numerics.parallel import Progress, Runner, Serial
from gwcore._search.bandwidth import Search, search_model
from gwcore._spatial.bandwidths import Bandwidth, Global, PerLocation, check_bandwidth
from gwcore._spec import ModelSpec
from gwcore.diagnostics._leung import NO_SQUARES, SumOfSquares, require_few_rows, residual_squares
from gwcore.diagnostics._result import HypothesisTest

METHODS = ("stepwise", "forward", "backward")
RULES = ("aicc", "leung")

Variables = frozenset[int]


@dataclass(frozen=True)
class Candidate:
    """One model tried. Variables are positions in `groups`. With no fit, `aicc` is infinite and `rss` NaN."""

    step: int
    """0 for the model set out from."""
    variables: tuple[int, ...]
    added: int | None
    dropped: int | None
    bandwidth: Bandwidth | None
    aicc: float
    rss: float
    test: HypothesisTest | None
    """Leung's ratio of the larger model to the smaller."""
    taken: bool = False


@short_repr
@dataclass(frozen=True, eq=False)
class Selection:
    chosen: tuple[int, ...]
    """Positions in `groups`; empty if no variable was admitted."""
    candidates: tuple[Candidate, ...]
    search: Search | None
    """The chosen model's own bandwidth search; None if no bandwidth is feasible."""


@rows_in_one_order
def select_variables(
    X: ArrayLike,
    y: ArrayLike,
    coords: ArrayLike,
    *,
    method: str = "stepwise",
    rule: str = "aicc",
    alpha: float = 0.05,
    groups: Iterable[Iterable[int]] | None = None,
    bandwidth: Bandwidth | None = None,
    family: str = "gaussian",
    kernel: str = "bisquare",
    kind: str = "neighbours",
    criterion: str = "aicc",
    exposure: ArrayLike | None = None,
    trials: ArrayLike | None = None,
    X_zero: ArrayLike | None = None,
    distance: str = "euclidean",
    stabilise: bool = False,
    dispersion: str = "local",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Selection:
    """Chooses among the columns of `X`, one move at a time, and then searches for the chosen model's bandwidth.

    A zero part follows `X` unless `X_zero` fixes it.

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept.
    y : array_like, (n,)
        The response.
    coords : array_like, (n, 2)
        x or longitude first.
    method : {"stepwise", "forward", "backward"}
        "stepwise" tries to drop after each addition.
    rule : {"aicc", "leung"}
        "aicc" takes the move that lowers AICc most. "leung", for the Gaussian family, adds the variable with the
        smallest p-value under `alpha` and drops the one with the largest at or over it.
    alpha : float
        The level of Leung's test.
    groups : iterable of iterables of int, optional
        Each lists columns that move together, such as one category's dummies.
    bandwidth : Bandwidth, optional
        One for all candidates. With none, each has its own search.
    kind : {"neighbours", "distance", "fraction"}
        The kind of bandwidth to search for.
    family, kernel, criterion, exposure, trials, X_zero, distance, stabilise, dispersion, executor, progress
        As in `gwcore.fit`.

    Returns
    -------
    Selection

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> gwcore.select_variables(X, y, coords).chosen
    (0,)
    """
    require_choice("method", method, METHODS)
    require_choice("rule", rule, RULES)
    spec = ModelSpec(family, kernel, distance, stabilise, dispersion, kind, criterion)
    problem = spec.problem(X, y, exposure, X_zero, trials)
    spec.model(problem, coords)
    _check_choices(problem, rule, alpha, kind, bandwidth)
    table = _checks.numbers(X, "X", table=True)
    models = _Models(
        spec, table, y, coords, exposure, trials, X_zero, _checked_groups(groups, table.shape[1]), bandwidth, rule
    )
    with Runner(models, executor, progress) as runner:
        walk = _Walk(len(models.groups), rule, alpha, partial(_fit_all, runner, len(models.groups)))
        walk.run(method)
        search = models.search(walk.current, executor)
    return Selection(tuple(sorted(walk.current)), tuple(walk.candidates), search)


def _check_choices(problem: Problem, rule: str, alpha: float, kind: str, bandwidth: Bandwidth | None) -> None:
    if bandwidth is not None:
        check_bandwidth(bandwidth, len(problem))
    if kind == "per-location" or isinstance(bandwidth, PerLocation):
        message = "AICc does not charge for a bandwidth tuned at each place. Select with another kind of bandwidth."
        raise InputError(message, argument="kind")
    require_level(alpha)
    if rule == "leung":
        if not problem.family.estimates_scale:
            raise InputError("Leung's F ratio needs the gaussian family. Use rule='aicc'.", argument="rule")
        require_few_rows(len(problem))


def _checked_groups(groups: Iterable[Iterable[int]] | None, columns: int) -> list[list[int]]:
    listed = [[column] for column in range(columns)] if groups is None else [list(group) for group in groups]
    if not all(listed) or sorted(column for group in listed for column in group) != list(range(columns)):
        raise InputError(f"groups must hold each of the {columns} columns of X exactly once.", argument="groups")
    return listed


@dataclass(frozen=True)
class _Fitted:
    bandwidth: Bandwidth | None = None
    aicc: float = math.inf
    rss: float = math.nan
    spread: SumOfSquares = NO_SQUARES


@dataclass(frozen=True, eq=False)
class _Models:
    """All that a worker needs to fit any subset."""

    spec: ModelSpec
    X: Floats
    y: ArrayLike
    coords: ArrayLike
    exposure: ArrayLike | None
    trials: ArrayLike | None
    X_zero: ArrayLike | None
    groups: list[list[int]]
    bandwidth: Bandwidth | None
    rule: str

    def model(self, variables: Variables) -> Model:
        X = self.X[:, sorted(column for variable in variables for column in self.groups[variable])]
        return self.spec.model(self.spec.problem(X, self.y, self.exposure, self.X_zero, self.trials), self.coords)

    def search(self, variables: Variables, executor: Executor | None) -> Search | None:
        model = self.model(variables)
        try:
            with model.runner(executor) as runner:
                return search_model(Layout(model), self.spec.kind, self.spec.criterion, runner)
        except InputError as error:
            if error.code != "no_feasible_bandwidth":
                raise
            return None

    def fit(self, variables: Variables) -> _Fitted:
        bandwidth = self.bandwidth
        if bandwidth is None:
            search = self.search(variables, Serial())
            if search is None:
                return _Fitted()
            # Leung's ratio compares two local models, as in the studies that use it.
            bandwidth = (search.best_local or Global()) if self.rule == "leung" else search.best
        model = self.model(variables)
        with model.runner(Serial()) as runner:
            found = fit_model(Layout(model), bandwidth, self.spec.options, runner)
        if not np.isfinite(found.aicc):
            return _Fitted(bandwidth)
        fitted = _Fitted(bandwidth, found.aicc, found.rss)
        return replace(fitted, spread=residual_squares(found)) if self.rule == "leung" else fitted


def _fit_all(runner: Runner, variables: int, subsets: Sequence[Variables]) -> list[_Fitted]:
    # The number of steps is not known beforehand; a forward search fits about this many models.
    with runner.stage(min(2.5 * len(subsets) / (variables * (variables + 1) / 2 + 2), 0.5)):
        return list(runner.map(_Models.fit, subsets))


class _Walk:
    """The path from model to model. It never returns to one, so it ends."""

    def __init__(
        self, variables: int, rule: str, alpha: float, fit_all: Callable[[Sequence[Variables]], list[_Fitted]]
    ) -> None:
        self.everything, self.rule, self.alpha, self.fit_all = frozenset(range(variables)), rule, alpha, fit_all
        self.current: Variables = frozenset()
        self.fits: dict[Variables, _Fitted] = {}
        self.visited: set[Variables] = set()
        self.candidates: list[Candidate] = []

    def run(self, method: str) -> None:
        self.current = self.everything if method == "backward" else frozenset()
        self._fit([self.current])
        self.candidates.append(replace(self._candidate(0, self.current), taken=True))
        while method != "backward" and self._move(self.everything - self.current):
            while method == "stepwise" and self._move(self.current):
                pass
        while method == "backward" and self._move(self.current):
            pass

    def _fit(self, subsets: list[Variables]) -> None:
        new = [subset for subset in subsets if subset not in self.fits]
        self.fits.update(zip(new, self.fit_all(new), strict=True))

    def _move(self, variables: Variables) -> bool:
        """Tries adding, or dropping, each of `variables`, and makes the best move if the rule allows one."""
        self.visited.add(self.current)
        subsets = [subset for at in sorted(variables) if (subset := self.current ^ {at}) not in self.visited]
        if not subsets:
            return False
        self._fit(subsets)
        tried = [self._candidate(self.candidates[-1].step + 1, subset) for subset in subsets]
        best = self._best(tried)
        self.candidates += [replace(candidate, taken=candidate is best) for candidate in tried]
        if best:
            self.current = frozenset(best.variables)
        return best is not None

    def _candidate(self, step: int, subset: Variables) -> Candidate:
        found, test = self.fits[subset], None
        if self.rule == "leung" and step:
            larger, smaller = self.fits[subset | self.current], self.fits[subset & self.current]
            test = larger.spread.over(smaller.spread, lower=True)
        added, dropped = min(subset - self.current, default=None), min(self.current - subset, default=None)
        return Candidate(step, tuple(sorted(subset)), added, dropped, found.bandwidth, found.aicc, found.rss, test)

    def _best(self, tried: list[Candidate]) -> Candidate | None:
        adding, present = tried[0].added is not None, self.fits[self.current].aicc
        lowest = min(tried, key=lambda candidate: candidate.aicc)
        if self.rule == "aicc" or present == math.inf:
            # From a model too large to fit, the only way on is down, even through others that have no fit.
            return lowest if lowest.aicc < present or (present == math.inf and not adding) else None
        p_values = {one.test.p_value: one for one in tried if one.test and one.test.defined}
        if not p_values:
            return None
        p_value = min(p_values) if adding else max(p_values)
        return p_values[p_value] if (p_value < self.alpha) == adding else None
