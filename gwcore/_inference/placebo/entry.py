"""From a fit to its placebo test."""

from concurrent.futures import Executor

import numpy as np
from numpy.typing import ArrayLike

from gwcore import _checks
from gwcore._errors import InputError
from gwcore._estimation.batches import Layout
from gwcore._inference.placebo.fields import members_by
from gwcore._inference.placebo.nulls import Null, RowNull, bandwidth_of, null_of
from gwcore._inference.placebo.placebos import Placebos, Units
from gwcore._inference.placebo.result import PlaceboTest, is_in_doubt
from gwcore._inference.placebo.scores import BINS, TIE, PlaceboSet, Scores, bin_of, score_chunk
from gwcore._numerics.arrays import Floats, Integers
from gwcore._numerics.parallel import Progress, Runner, one_blas_thread
from gwcore._results import Fit
from gwcore._spatial.bandwidths import Global, PerLocation
from gwcore._spatial.neighbourhoods import clusters
from gwcore._spatial.spacetime import SpaceTime, Timing

_SMALL_ROWS = 1000
_DRAWS_IF_SMALL, _DRAWS_IF_LARGE = 1999, 499
_USUAL_LEVELS = (0.01, 0.05, 0.1)
"""Doubt at any of them calls for more draws, so that the result is the same whichever level it is read at."""
_TIMES_MORE = 5
_MOST_VALUES = 20_000_000
"""Rows × placebos in a second round, which bounds its memory and time."""
_WINDOWS_A_PARAMETER = 40
"""Beyond `_SMALL_ROWS`, windows that all but coincide share a test. With a bisquare, it is one in k / 120."""
_WIDEST_UNIT = 4.0


def placebo_test(
    fit: Fit,
    *,
    draws: int | None = None,
    seed: int = 0,
    times: ArrayLike | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> PlaceboTest:
    """Tests each predictor against placebos: made-up predictors that cluster as it does, and have no effect.

    It models the predictor and not the response, so it holds where errors are clustered, uneven or overdispersed.

    Parameters
    ----------
    fit : Fit
        Any fit with coordinates, of any family.
    draws : int, optional
        Placebos for each predictor. Each takes 5 bytes a row. By default 1,999, or 499 beyond 1,000 rows; and up to
        five times as many for a predictor whose answer is in doubt at 0.01, 0.05 or 0.1.
    seed : int
        The same seed gives the same placebos, whatever the order of the predictors and the places.
    times : array_like, (n,), optional
        Each row's period, where a place has several rows. By default the fit's own, or else the order of the rows.
    executor, progress
        As in `gwcore.fit`.

    Returns
    -------
    PlaceboTest

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> y = 3 * coords[:, 0] * X[:, 0] + rng.normal(0, 0.3, 80)
    >>> (gwcore.placebo_test(gwcore.fit(X, y, coords)).p_overall <= 0.05).tolist()
    [False, True, False]
    """
    _check(fit, draws, seed)
    draws, more = (int(draws), 0) if draws else _default_draws(fit.n)
    problem, slopes = fit._model.problem, _slopes(fit)
    by_place = {name: np.full(fit.coef.shape, np.nan) for name in ("p_place", "p_map", "effect", "error")}
    p_overall, term_draws = np.full(problem.terms, np.nan), np.full(problem.terms, draws)
    with fit._model.runner(executor, progress) as runner, np.errstate(all="ignore"):
        units = _units(fit, times)
        for done, term in enumerate(slopes if np.isfinite(fit.coef).any() else ()):
            with runner.stage(1 / (len(slopes) - done)):
                p_overall[term], found, term_draws[term] = _settle(fit, term, units, (draws, more), seed, runner)
            for name, values in found.items():
                by_place[name][:, term] = np.where(np.isfinite(fit.coef[:, term]), values, np.nan)
    for name in ("p_place", "p_map"):  # a slope that the lasso dropped has no direction to grade
        by_place[name][(fit.coef == 0) & np.isfinite(by_place[name])] = 1.0
    coef = np.where(np.isnan(by_place["p_place"]), np.nan, fit.coef)
    return PlaceboTest(
        p_overall=p_overall,
        **by_place,
        coef=coef,
        places=units.count,
        draws=draws,
        seed=int(seed),
        term_draws=term_draws if (term_draws > draws).any() else None,
    )


def draw_placebos(fit: Fit, term: int, *, draws: int = 1, seed: int = 0, times: ArrayLike | None = None) -> Floats:
    """Placebos for one predictor, in its own units: those that `placebo_test` uses with the same arguments.

    Parameters
    ----------
    fit : Fit
        The model that the predictor is in.
    term : int
        Its position among the coefficients, 0 being the intercept.
    draws, seed, times
        As in `gwcore.placebo_test`.

    Returns
    -------
    ndarray, (draws, n)

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> coords, X = rng.random((80, 2)), rng.normal(size=(80, 2))
    >>> gwcore.draw_placebos(gwcore.fit(X, rng.normal(size=80), coords), 1, draws=3).shape
    (3, 80)
    """
    _check(fit, draws, seed)
    slopes = _slopes(fit)
    if term not in slopes:
        raise InputError(f"term cannot be {term!r}. Give a predictor's position, one of {slopes}.", argument="term")
    with one_blas_thread:
        made = _placebos(fit, term, _units(fit, times), draws, seed)
    scalings, at = fit._model.problem.scalings, slopes.index(term)
    centre, scale = np.concatenate([[each.centre, each.scale] for each in scalings], axis=1)[:, at]
    return centre + scale * (made.fixed + made.varying[:, 1:].T)


def _check(fit: Fit, draws: int | None, seed: int) -> None:
    if not isinstance(fit, Fit):
        message = "The placebo test needs a fit with coordinates. For the global model, fit with bandwidth=Global()."
        raise InputError(message, argument="fit")
    _checks.require_draws(1 if draws is None else draws, seed)


def _default_draws(rows: int) -> tuple[int, int]:
    """For the first round and the second. There is no second (0) unless it could be twice the first."""
    first = _DRAWS_IF_SMALL if rows <= _SMALL_ROWS else _DRAWS_IF_LARGE
    times = min(_TIMES_MORE, _MOST_VALUES // (rows * (first + 1)))
    return first, times * (first + 1) - 1 if times > 1 else 0


def _slopes(fit: Fit) -> list[int]:
    return [term for term in range(fit._model.problem.terms) if term not in fit._model.problem.intercepts]


def _units(fit: Fit, times: ArrayLike | None) -> Units:
    space = fit._model.space
    if times is not None:
        return Units(space.points, _checks.numbers(times, "times", rows=fit.n))
    return Units(space.points, space.times if isinstance(space, SpaceTime) else None)


def _others(fit: Fit, term: int) -> Floats:
    """(terms, rows): the rest of the term's own part of the model."""
    problem, width = fit._model.problem, len(fit._model.problem.X)
    return np.delete(problem.X, term, 0) if term < width else np.delete(problem.design[width:], term - width, 0)


def _placebos(fit: Fit, term: int, units: Units, draws: int, seed: int) -> Placebos:
    """Every predictor gets the same flips, so that its place among the columns cannot matter.

    Their stream is not `default_rng(seed)`, from which the data themselves may have been simulated.
    """
    return units.placebos(
        fit._model.problem.design[term], _others(fit, term).T, draws, np.random.default_rng([seed, 1])
    )


def _settle(
    fit: Fit, term: int, units: Units, rounds: tuple[int, int], seed: int, runner: Runner
) -> tuple[float, dict[str, Floats], int]:
    """`_test_term`, again with more draws if the first round leaves doubt; and the draws of the round that stands."""
    (draws, more), null = rounds, null_of(fit, term)
    with runner.stage(0.5 if more else 1.0):
        overall, found = _test_term(fit, term, null, units, draws, seed, runner)
    p_map = found["p_map"][np.isfinite(fit.coef[:, term])]
    if not more or not any(is_in_doubt(overall, p_map, alpha, draws) for alpha in _USUAL_LEVELS):
        return overall, found, draws
    overall, found = _test_term(fit, term, null, units, more, seed, runner)
    least = 1 / (draws + 1)  # as for the other terms
    return max(overall, least), found | {name: np.maximum(found[name], least) for name in ("p_place", "p_map")}, more


def _test_term(
    fit: Fit, term: int, null: Null, units: Units, draws: int, seed: int, runner: Runner
) -> tuple[float, dict[str, Floats]]:
    model, bandwidth = fit._model, bandwidth_of(fit, term)
    made, controls = _placebos(fit, term, units, draws, seed), _others(fit, term)
    if isinstance(null, RowNull):
        controls = np.stack([controls[0], made.fixed])
    elif units.repeated:
        controls = np.vstack([controls, made.fixed])
    tested, stand_in = _tested_rows(fit, term, units)
    chunks = Layout(model, model.space.places()[tested]).chunks([bandwidth])
    parts = list(runner.map(score_chunk, chunks, runner.share(PlaceboSet(null, bandwidth, controls, made.varying))))
    scores = Scores.join(parts, np.argsort(np.concatenate([chunk.positions for chunk in chunks])))

    least = 0.5 ** (units.count - 1)
    overall = max(_overall(scores), least)
    per_unit = fit._model.problem.to_user[term, term]
    coef, t, unit = fit.coef[:, term], scores.t[stand_in], scores.unit[stand_in] * per_unit
    if isinstance(null, RowNull):
        # The other terms' own windows take up part of a candidate, which one Newton step does not see.
        unit = np.fmax(unit, fit.se[:, term] * np.sqrt(scores.rows[stand_in]))
    unit = _matched(unit, coef, t, scores.spread[stand_in])
    # A grade is read beside the coefficient, so the test must have found the same direction.
    p_place = np.where(coef * t > 0, np.maximum(scores.rank[stand_in], least), 1.0)
    p_map = np.maximum(np.maximum(_map_wide(scores)[stand_in], overall), p_place)
    effect = np.where(t == 0, 0.0, t * unit)
    return overall, {"p_place": p_place, "p_map": p_map, "effect": effect, "error": scores.spread[stand_in] * unit}


def _tested_rows(fit: Fit, term: int, units: Units) -> tuple[Integers, Integers]:
    """The rows whose windows are tested; and for every row, the one among them that answers for it."""
    rows, bandwidth, space = np.flatnonzero(np.isfinite(fit.coef[:, term])), bandwidth_of(fit, term), fit._model.space
    timed = isinstance(space, SpaceTime) and space.timing != Timing()
    period = space.period_of if isinstance(space, SpaceTime) and timed else np.zeros(fit.n, dtype=np.intp)
    answering = np.zeros(fit.n, dtype=np.intp)
    wanted = max(_WINDOWS_A_PARAMETER * fit.term_parameters[term], _SMALL_ROWS)
    for alike in (rows[members] for members in members_by(period[rows])):
        if isinstance(bandwidth, Global) and not (isinstance(space, SpaceTime) and space.timing.tau is not None):
            answering[alike] = alike[0]
        elif isinstance(bandwidth, PerLocation) or fit._options.leave_out:
            answering[alike] = alike
        else:
            answering[alike] = _representatives(space.points, alike, units, wanted * len(alike) / len(rows))
    tested = np.unique(answering[rows])
    return tested, np.searchsorted(tested, answering).clip(max=len(tested) - 1)


def _representatives(points: Floats, rows: Integers, units: Units, wanted: float) -> Integers:
    """For each of `rows`, the first row of its place; or of the middle one among near places, if there are many."""
    _, firsts, place = np.unique(units.place[rows], return_index=True, return_inverse=True)
    chosen = rows[firsts]
    if len(chosen) > 1.5 * wanted:
        for members in clusters(points[chosen], len(chosen) / wanted):
            near = points[chosen[members]]
            chosen[members] = chosen[members[np.square(near - near.mean(axis=0)).sum(axis=1).argmin()]]
    return chosen[place]


def _shares_as_large(values: Floats, among: Floats) -> Floats:
    return 1 - np.searchsorted(np.sort(among), values * TIE) / len(among)


def _overall(scores: Scores) -> float:
    """A wide effect shows in the sum of squares, and a small patch in the largest. Each candidate takes its better."""
    wide, peak = (_shares_as_large(each, each) for each in (scores.squares, scores.largest))
    better = np.minimum(wide, peak) + 1e-6 * np.maximum(wide, peak)
    return float(np.mean(better <= better[0]))


def _map_wide(scores: Scores) -> Floats:
    """The lower of two: the share of candidates whose largest is as large, and the false discovery rate.

    That rate is how many windows of a candidate reach a size on average, over how many of the real predictor's do.
    """
    bins, candidates = bin_of(scores.size * TIE), len(scores.largest)
    by_chance = np.cumsum(scores.histogram[::-1])[::-1] / candidates
    found = np.cumsum(np.bincount(bins, minlength=BINS)[::-1])[::-1]
    rate = np.minimum.accumulate(np.where(found > 0, by_chance / found.clip(1), 1.0))
    peak = np.round(_shares_as_large(scores.size, scores.largest) * candidates) / candidates
    return np.minimum(rate[bins], peak)


def _matched(unit: Floats, coef: Floats, t: Floats, spread: Floats) -> Floats:
    """The unit in which t is the fit's coefficient. Where t is near zero that ratio is noise, and `unit` stays."""
    matched = (coef * t + unit * np.square(spread)) / (np.square(t) + np.square(spread))
    return np.where(t == 0, unit, np.clip(matched, unit / 2, unit * _WIDEST_UNIT))
