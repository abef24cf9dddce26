"""The panel fit."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from gwcore import _checks
from gwcore._errors import InputError, require_choice
from gwcore._estimation.batches import Layout
from gwcore._estimation.problem import Model, Problem
from gwcore._estimation.status import CAUTION_NAMES, STATUS_NAMES
from gwcore._fragile import warns_if_fragile
from gwcore._frames import rows_in_one_order
from gwcore._numerics.arrays import Floats
from gwcore._numerics.parallel import Progress, Runner
from gwcore._panel.effects import EFFECTS, Effects, place_labels
from gwcore._panel.local import PanelModel, Slopes, clustered, estimate_slopes, window_sums
from gwcore._panel.result import PanelFit
from gwcore._panel.search import PANEL_CRITERIA, search_panel
from gwcore._panel.series import OwnFit, Series
from gwcore._results import model_fields, wald_fields
from gwcore._search.result import Search
from gwcore._spatial.bandwidths import Bandwidth, check_bandwidth
from gwcore._spatial.spacetime import SpaceTime
from gwcore._spec import ModelSpec
from gwcore._time.request import PLACE_CV, refuse_per_location

PANEL_FAMILIES = ("gaussian", "poisson")


@warns_if_fragile
@rows_in_one_order
def fit_panel(
    X: ArrayLike,
    y: ArrayLike,
    coords: ArrayLike,
    *,
    places: ArrayLike,
    times: ArrayLike,
    effects: str = "place",
    family: str = "gaussian",
    kernel: str = "bisquare",
    bandwidth: Bandwidth | None = None,
    exposure: ArrayLike | None = None,
    distance: str = "euclidean",
    standard_errors: str = "cluster",
    kind: str = "neighbours",
    criterion: str = PLACE_CV,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> PanelFit:
    """Fits a GW panel regression: every place has its own effect, and local slopes that hold for all its periods.

    The slopes rest only on how places change from period to period. The panel need not be balanced.

    Parameters
    ----------
    X : array_like, (n, p)
        The predictors, without an intercept. Each must change within some place.
    y : array_like, (n,)
        The response.
    coords : array_like, (n, 2)
        x or longitude first, and the same in all the rows of a place.
    places : array_like, (n,)
        Each row's place, as a number or text.
    times : array_like, (n,)
        Each row's period, as a number.
    effects : {"place", "place-and-period"}
        Period effects take out what all places share in a period.
    family : {"gaussian", "poisson"}
        The response's distribution.
    bandwidth : Bandwidth, optional
        `Neighbours` and `Fraction` count places. With none, it is searched for.
    standard_errors : {"cluster", "independent"}
        The first allows a place's rows to be correlated, and counts to be overdispersed.
    kind : {"neighbours", "distance", "fraction"}
        The kind of bandwidth to search for.
    criterion : {"place-cv", "aicc", "aic", "bic"}
        The first predicts each place's changes with slopes from the other places.
    kernel, exposure, distance, executor, progress
        As in `gwcore.fit`.

    Returns
    -------
    PanelFit

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> places, years = np.divmod(np.arange(200), 5)
    >>> coords, x = rng.random((40, 2))[places], rng.normal(size=200)
    >>> y = rng.normal(size=40)[places] + 3 * coords[:, 0] * x + rng.normal(0, 0.3, 200)
    >>> found = gwcore.fit_panel(x, y, coords, places=places, times=years)
    >>> found.bandwidth, found.coef.shape
    (Neighbours(k=5), (200, 2))
    """
    spec = ModelSpec(family, kernel, distance, kind=kind)
    if family not in PANEL_FAMILIES:
        message = f"A panel model is not offered for the {family} family. Use gaussian or poisson, or fit with times."
        raise InputError(message, argument="family")
    require_choice("criterion", criterion, PANEL_CRITERIA)
    require_choice("standard_errors", standard_errors, ("cluster", "independent"))
    refuse_per_location(kind, bandwidth)
    model = spec.model(spec.problem(X, y, exposure), coords)
    if bandwidth is not None:
        check_bandwidth(bandwidth, len(model.problem))
    labels, when = place_labels(places, len(model.problem)), _checks.numbers(times, "times", rows=len(model.problem))
    panel, space = panel_model(model, labels, when, effects)
    with Runner(panel, executor, progress) as runner:
        layout, search = Layout(panel), None
        if bandwidth is None:
            with runner.stage(0.9):
                search = search_panel(layout, kind, criterion, runner)
            bandwidth = search.best
        return fit_panel_model(layout, space, labels, bandwidth, standard_errors, runner, search)


def panel_model(model: Model, labels: np.ndarray, times: Floats, effects: str) -> tuple[PanelModel, SpaceTime]:
    """The model of the places, and the space of the rows."""
    checked = Effects.checked(labels, times, effects)
    space = SpaceTime(model.space, times, checked.place_of)
    away = np.abs(space.points - space.sites.points[space.place_of]).max(axis=1) > 1e-9 * space.diameter
    if away.any():
        rows = np.flatnonzero(away)
        message = (
            f"Row {_checks.listed(rows)} (counting from 0) lies elsewhere than the first row of its place. "
            "Give all the rows of a place the same coordinates."
        )
        raise InputError(message, "moved", argument="coords", rows=rows)
    return PanelModel(model.problem, space.sites, model.kernel, Series.of(model.problem, checked)), space


@np.errstate(all="ignore")
def fit_panel_model(
    layout: Layout,
    space: SpaceTime,
    labels: np.ndarray,
    bandwidth: Bandwidth,
    standard_errors: str,
    runner: Runner,
    search: Search | None = None,
) -> PanelFit:
    panel = layout.model
    assert isinstance(panel, PanelModel)
    problem, series, place = panel.problem, panel.series, space.place_of
    with runner.stage(0.5):
        slopes = estimate_slopes(layout, bandwidth, runner)
    own = series.own_fit(slopes.values)
    pull, spread = (
        np.einsum("ib,ijb,jb->b", own.roots, matrices[:, :, place], own.roots)
        for matrices in (slopes.inverse, slopes.variation)
    )
    of_effects = own.shares + (series.effects.parameters - series.places) / len(problem)
    whole = model_fields(problem, own.eta, np.ones(len(problem)), of_effects + pull, float((of_effects + spread).sum()))
    if problem.family.estimates_scale:
        whole["residual_df"] = df = float(np.nansum(1 - of_effects - 2 * pull + spread))
        squares = max(np.nansum(np.square(whole["residuals"])), problem.least_loss)
        whole["sigma2"] = float(squares / df) if df > 1e-6 else np.nan

    covariance, test_df = (
        slopes.variation * whole["sigma2"],
        np.where(np.isnan(slopes.values), np.nan, whole["residual_df"]),
    )
    if standard_errors == "cluster":
        with runner.stage(0.6):
            covariance, test_df = clustered(layout, bandwidth, slopes, runner)
        # Rounding error must not look significant.
        covariance = covariance + slopes.variation * max(problem.least_loss, 0.0) / len(problem)
    coef, covariance = _in_users_units(series, slopes, own, covariance)
    test_df = np.vstack([np.full(series.places, np.nan), test_df]).T[place]
    tests = wald_fields(coef[place], covariance[place], np.inf)
    tests["p_values"] = 2 * stdtr(test_df, -np.abs(tests["statistic"]))

    local_fit, within_explained = _explained(layout, bandwidth, series, own, runner)
    return PanelFit(
        **whole,
        **tests,
        coef=coef[place],
        covariance=covariance[place],
        status=STATUS_NAMES[slopes.status[place]],
        caution=CAUTION_NAMES[slopes.caution[place]],
        culprit=slopes.culprit[place],
        theta=None,
        bandwidth=bandwidth,
        radius=slopes.radius[place],
        local_fit=local_fit[place],
        term_parameters=np.append(series.places, np.full(series.slopes, max(np.nansum(pull) / series.slopes, 1.0))),
        search=search,
        effects=EFFECTS[series.effects.of_periods],
        standard_errors=standard_errors,
        test_df=test_df,
        period_effects=series.period_offsets - series.start[:, 0] @ series.period_parts
        if series.effects.of_periods
        else None,
        within_explained=within_explained,
        _model=Model(_within(series), space, panel.kernel),
        _panel=panel,
        _labels=labels[space.first_rows],
        _slopes=slopes.values,
    )


def _in_users_units(series: Series, slopes: Slopes, own: OwnFit, covariance: Floats) -> tuple[Floats, Floats]:
    """The coefficients and their covariance, the places first."""
    problem, effects = series.problem, series.effects
    means = effects.place_means(problem.X[1:] - series.period_parts[:, effects.period_of])
    effect = own.effect - np.einsum("ib,ib->b", means, slopes.values)
    coef = np.vstack([effect, slopes.values]).T @ problem.to_user.T
    if not problem.family.estimates_scale:
        coef[series.by_place(problem.y[None])[0] == 0, 0] = np.nan
    scale, whole = problem.scalings[0].scale, np.full((series.places, problem.terms, problem.terms), np.nan)
    whole[:, 1:, 1:] = covariance.transpose(2, 0, 1) / np.outer(scale, scale)
    return coef, whole


def _explained(
    layout: Layout, bandwidth: Bandwidth, series: Series, own: OwnFit, runner: Runner
) -> tuple[Floats, float]:
    """The share of the deviance of the effects alone that the slopes explain: around each place, and over all."""
    family, y = series.problem.family, series.problem.y
    deviances = series.by_place(np.array([family.deviance(y, eta) for eta in (own.eta, series.effects_alone())]))
    missing = np.isnan(deviances[0])
    left, whole = window_sums(layout, bandwidth, np.where(missing, 0.0, deviances), runner)
    local = np.where(missing | (whole <= 1e-12 * deviances[1].mean()), np.nan, 1 - left / whole)
    return local, float(1 - deviances[0].sum() / deviances[1].sum())


def _within(series: Series) -> Problem:
    """An ordinary regression of the rows on what the effects leave of the predictors, with the global effects given."""
    problem, own = series.problem, series.own_fit(np.repeat(series.start, series.places, axis=1))
    centred = series.effects.within(series.X, own.shares)
    design, given = np.vstack([problem.X[:1], centred]), own.eta - series.start[:, 0] @ centred
    if problem.family.estimates_scale:
        return replace(problem, X=design, y=problem.y - given)
    return replace(problem, X=design, offset=np.maximum(given, -30.0))
