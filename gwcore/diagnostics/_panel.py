"""The global pooled, fixed-effects and random-effects models of a panel, and the tests that choose among them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._errors import require_level
from gwcore._frames import rows_in_one_order
from gwcore._numerics.arrays import Floats
from gwcore._numerics.display import short_repr
from gwcore._panel.effects import Effects, place_labels
from gwcore._results import wald_fields
from gwcore._spec import ModelSpec
from gwcore.diagnostics._result import HypothesisTest, ratio


@short_repr
@dataclass(frozen=True, eq=False, kw_only=True)
class PanelEstimates:
    """One entry a term, the intercept first, with the classical standard errors."""

    coef: Floats
    se: Floats
    statistic: Floats
    p_values: Floats
    residual_df: float
    """Infinite for the z tests of the random-effects model."""
    rss: float
    explained: float
    """R² of the regression as it is run: within places for fixed effects, partly so for random ones."""


@short_repr
@dataclass(frozen=True, eq=False, kw_only=True)
class PanelModels:
    """With period effects, all three models have a dummy for each period, and the tests are of the places' effects."""

    pooled: PanelEstimates
    fixed: PanelEstimates
    """Its intercept is the mean of the effects over the rows."""
    random: PanelEstimates
    """Swamy and Arora's. NaN with no more places than coefficients."""
    theta: float
    """The share of a place's mean that the random-effects model takes off, averaged over the places."""
    place_variance: float
    error_variance: float
    chow: HypothesisTest
    """Pooled against fixed effects."""
    hausman: HypothesisTest
    """Random against fixed effects. As in plm the statistic is the absolute value of `estimate`. Where that is negative
    the test's assumptions fail, and `mundlak` is the one to read."""
    mundlak: HypothesisTest
    """The same question, allowing for correlated and unequal errors: do the predictors' place means add anything?"""
    breusch_pagan: HypothesisTest
    """Pooled against random effects."""

    def preferred(self, alpha: float = 0.05) -> str:
        """One of "pooled", "fixed" and "random", by the usual sequence of tests, with `deciding` as the last."""
        require_level(alpha)
        if not self.chow.rejects(alpha):
            return "random" if self.breusch_pagan.rejects(alpha) and self.place_variance > 0 else "pooled"
        return "random" if self.deciding.defined and not self.deciding.rejects(alpha) else "fixed"

    @property
    def deciding(self) -> HypothesisTest:
        """Between random and fixed effects: Hausman's test, or Mundlak's where Hausman's comes out negative."""
        return self.hausman if self.hausman.estimate == self.hausman.statistic else self.mundlak


@rows_in_one_order
def panel_models(
    X: ArrayLike, y: ArrayLike, *, places: ArrayLike, times: ArrayLike, effects: str = "place"
) -> PanelModels:
    """Fits the three global least-squares models of a panel, balanced or not, and tests them against each other.

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept.
    y : array_like, (n,)
        The response.
    places, times, effects
        As in `gwcore.fit_panel`.

    Returns
    -------
    PanelModels

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> places, years = np.divmod(np.arange(200), 5)
    >>> level = rng.normal(size=40)[places]
    >>> x = level + rng.normal(size=200)
    >>> diagnostics.panel_models(x, 2 * level + x + rng.normal(size=200), places=places, times=years).preferred()
    'fixed'
    """
    problem = ModelSpec().problem(X, y)
    n, terms = len(problem), problem.terms
    panel = Effects.checked(place_labels(places, n), _checks.numbers(times, "times", rows=n), effects)
    panel.require_slopes(problem.X[1:], problem.y)
    data = np.vstack([problem.y, problem.X])
    if panel.of_periods:
        dummies = np.arange(1, panel.period_of.max() + 1)[:, None] == panel.period_of
        data = np.vstack([data, dummies - dummies.mean(axis=1, keepdims=True)])
    means, count = panel.place_means(data)[:, panel.place_of], len(panel.counts)

    pooled = _Regression(data, problem.least_loss)
    fixed = _Regression(data - means + data.mean(axis=1, keepdims=True), problem.least_loss, absorbed=count - 1)
    place_variance = _place_variance(panel, means, fixed.variance)
    theta = 1 - np.sqrt(fixed.variance / (fixed.variance + panel.counts * place_variance))
    partly_within = data - np.nan_to_num(theta)[panel.place_of] * means
    random = _Regression(partly_within, problem.least_loss)
    if math.isnan(place_variance):
        random.coef[:], random.rss, random.variance = np.nan, np.nan, np.nan

    spare = pooled.df - fixed.df
    sums = np.bincount(panel.place_of, pooled.residuals)
    multiplier = n**2 / (2 * (np.square(panel.counts).sum() - n)) * (sums @ sums / pooled.rss - 1) ** 2
    return PanelModels(
        pooled=pooled.estimates(problem.to_user, pooled.df),
        fixed=fixed.estimates(problem.to_user, fixed.df),
        random=random.estimates(problem.to_user, math.inf),
        theta=float(theta.mean()),
        place_variance=place_variance,
        error_variance=fixed.variance,
        chow=HypothesisTest(ratio(ratio(pooled.rss - fixed.rss, spare), fixed.variance), "F", (spare, fixed.df)),
        hausman=_hausman(fixed, random, slice(1, terms)),
        mundlak=_mundlak(panel, partly_within, means[2 : 1 + terms] * (1 - theta[panel.place_of])),
        breusch_pagan=HypothesisTest(float(multiplier), "chi-square", (1,)),
    )


class _Regression:
    """Least squares of the first row of `data` on the others, of which the first stands for the intercept."""

    def __init__(self, data: Floats, least_rss: float = 0.0, absorbed: int = 0) -> None:
        self.y, self.design = data[0], data[1:]
        gram = self.design @ self.design.T
        self.inverse = np.linalg.pinv(gram, rtol=1e-13, hermitian=True)
        self.rank = int(np.linalg.matrix_rank(gram, rtol=1e-13, hermitian=True))
        self.coef = np.linalg.lstsq(self.design.T, self.y, rcond=1e-13**0.5)[0]
        self.residuals = self.y - self.coef @ self.design
        self.rss, self.df = max(float(self.residuals @ self.residuals), least_rss), len(self.y) - self.rank - absorbed
        self.variance = ratio(self.rss, self.df)

    def estimates(self, to_user: Floats, df: float) -> PanelEstimates:
        terms, level = slice(len(to_user)), self.design[0]
        coef, covariance = to_user @ self.coef[terms], to_user @ self.inverse[terms, terms] @ to_user.T * self.variance
        total = float(np.square(self.y - level * (level @ self.y) / (level @ level)).sum())
        tests = wald_fields(coef, covariance, df)
        return PanelEstimates(coef=coef, **tests, residual_df=df, rss=self.rss, explained=1 - ratio(self.rss, total))


def _place_variance(panel: Effects, means: Floats, error_variance: float) -> float:
    """From the regression between places, in Baltagi and Chang's form for unbalanced panels; at least 0."""
    between, count = _Regression(means), len(panel.counts)
    if count <= between.rank:
        return math.nan
    taken = np.trace(between.inverse @ (between.design * panel.counts[panel.place_of]) @ between.design.T)
    return max(float((between.rss - (count - between.rank) * error_variance) / (len(between.y) - taken)), 0.0)


def _hausman(fixed: _Regression, random: _Regression, slopes: slice) -> HypothesisTest:
    gap, statistic = (fixed.coef - random.coef)[slopes], math.nan
    if np.isfinite(gap).all():
        spread = (fixed.inverse * fixed.variance - random.inverse * random.variance)[slopes, slopes]
        statistic = float(gap @ np.linalg.pinv(spread, hermitian=True) @ gap)
    return HypothesisTest(abs(statistic), "chi-square", (len(gap),), estimate=statistic)


def _mundlak(panel: Effects, data: Floats, means: Floats) -> HypothesisTest:
    """Wald's test of the `means` in the random-effects regression, clustered by place, as Hotelling's F."""
    count, added = len(panel.counts), len(means)
    df = (added, count - 1 - 2 * added)
    if df[1] < 1 or np.isnan(means).any():
        return HypothesisTest(math.nan, "F", df)
    larger = _Regression(np.vstack([data, means]))
    if larger.rank < _Regression(data).rank + added:
        return HypothesisTest(math.nan, "F", df)
    pulls = np.array(
        [np.bincount(panel.place_of, row * larger.residuals) for row in larger.inverse[-added:] @ larger.design]
    )
    wald = larger.coef[-added:] @ np.linalg.pinv(pulls @ pulls.T, hermitian=True) @ larger.coef[-added:]
    return HypothesisTest(float(wald * df[1] / (count * added)), "F", df)
