"""Panel models against GWPR.light, plm, and regressions with a dummy for every place."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.linalg import sqrtm

import gwcore
from gwcore import Distance, Global, Neighbours, diagnostics
from tests.gwcore.helpers import reference, with_intercept
from tests.gwcore.time.panels import dummies, place_weights, published, simulated

BOTH = "place-and-period"
each_family = pytest.mark.parametrize("family", ["gaussian", "poisson"])
each_effects = pytest.mark.parametrize("effects", ["place", BOTH])


def with_dummies(X, y, places, weights, options):
    """The slopes, then the places' effects."""
    rows, counts = weights > 0, options["family"] == "poisson"
    family, offset = (sm.families.Poisson(), np.log(options["exposure"][rows])) if counts else (None, None)
    design = np.column_stack([X[rows], dummies(places[rows])])
    return sm.GLM(y[rows], design, family, offset=offset, var_weights=weights[rows]).fit(tol=1e-12)


@pytest.mark.parametrize(
    ("case", "options"),
    [
        ("A", {"kernel": "gaussian", "bandwidth": Distance(2.5)}),
        ("B", {"bandwidth": Neighbours(10)}),
        ("C", {"kernel": "gaussian", "bandwidth": Distance(2.5), "effects": BOTH}),
    ],
)
def test_the_slopes_of_gwpr_light_are_reproduced(case, options):
    X, y, coords, places, years = published()
    expected = reference("time/gwpr_light").set_index(["case", "place"]).loc[case].loc[places]
    fit = gwcore.fit_panel(X, y, coords, places=places, times=years, **options)
    assert_allclose(fit.coef[:, 1:], expected[["b1", "b2"]], atol=1e-11, rtol=0)


def test_the_fits_and_tests_of_plm_are_reproduced():
    X, y, coords, places, years = published()
    models = diagnostics.panel_models(X, y, places=places, times=years)
    fixed, hausman = models.fixed, models.hausman
    found = [*fixed.coef[1:], *fixed.se[1:], *models.random.coef, models.theta, models.chow.statistic, *models.chow.df]
    found += [hausman.statistic, hausman.p_value, models.breusch_pagan.statistic]
    assert_allclose(found, reference("time/panel_global_plm")["value"], rtol=1e-9)
    assert hausman.estimate < 0 and models.deciding is models.mundlak and models.preferred() == "fixed"
    fit = gwcore.fit_panel(X, y, coords, places=places, times=years, bandwidth=Global(), standard_errors="independent")
    assert_allclose(
        [fit.coef[0, 1:], fit.se[0, 1:], fit.p_values[0, 1:]], [fixed.coef[1:], fixed.se[1:], fixed.p_values[1:]]
    )


@each_effects
def test_the_global_models_of_an_unbalanced_panel(effects):
    X, y, _, places, times, _ = simulated()
    models = diagnostics.panel_models(X, y, places=places, times=times, effects=effects)
    design = np.column_stack([with_intercept(X), dummies(times)[:, 1 : None if effects == BOTH else 1]])
    pooled, fixed = sm.OLS(y, design).fit(), sm.OLS(y, np.column_stack([design, dummies(places)[:, 1:]])).fit()
    errors = models.error_variance * np.eye(len(y)) + models.place_variance * (places[:, None] == places)
    for found, expected in (
        (models.pooled, pooled),
        (models.fixed, fixed),
        (models.random, sm.GLS(y, design, errors).fit()),
    ):
        assert_allclose([found.coef[1:], found.se[1:]], [expected.params[1:3], expected.bse[1:3]])
    assert_allclose([models.chow.statistic, models.chow.p_value], fixed.compare_f_test(pooled)[:2])


def test_the_global_tests_keep_their_level_and_the_variance_of_places_is_unbiased():
    X, _, _, places, times, _ = simulated(count=40, kept=0.7)
    rng, rejections, variances = np.random.default_rng(3), [], []
    for _ in range(200):
        noise = rng.normal(size=len(X))
        plain, random = (
            diagnostics.panel_models(X, y, places=places, times=times)
            for y in (noise, noise + rng.normal(size=40)[places])
        )
        rejections.append([test.rejects() for test in (plain.breusch_pagan, random.mundlak)])
        variances.append(random.place_variance)
    assert (np.mean(rejections, axis=0) < 0.1).all() and (np.mean(rejections, axis=0) > 0.01).all()
    assert np.mean(variances) == pytest.approx(1, abs=0.07)


@each_family
def test_each_place_has_the_weighted_fit_with_a_dummy_for_every_place(family):
    X, y, coords, places, times, options = simulated(family)
    fit = gwcore.fit_panel(X, y, coords, places=places, times=times, bandwidth=Neighbours(12), **options)
    for row, weights in list(enumerate(place_weights(coords, 12)))[::20]:
        expected, own = with_dummies(X, y, places, weights, options), np.count_nonzero(weights[:row])
        effect = expected.params[2 + np.searchsorted(np.unique(places[weights > 0]), places[row])]
        assert_allclose(fit.coef[row], [effect, *expected.params[:2]], atol=1e-7)
        assert fit.fitted[row] == pytest.approx(expected.mu[own])
        assert fit.influence[row] == pytest.approx(expected.get_hat_matrix_diag()[own], rel=1e-5)


@each_family
def test_the_global_fit_with_both_effects_is_the_fit_with_all_dummies(family):
    X, y, coords, places, times, options = simulated(family)
    given = {"effects": BOTH, "bandwidth": Global(), "standard_errors": "independent"}
    fit = gwcore.fit_panel(X, y, coords, places=places, times=times, **given, **options)
    expected = with_dummies(np.column_stack([X, dummies(times)[:, 1:]]), y, places, np.ones(len(y)), options)
    assert_allclose([fit.coef[0, 1:], fit.se[0, 1:]], [expected.params[:2], expected.bse[:2]], rtol=1e-6)
    assert_allclose(fit.fitted, expected.mu, atol=1e-6)
    assert_allclose(fit.period_effects[1:] - fit.period_effects[0], expected.params[2:6], atol=1e-6)
    assert fit.trace_s == pytest.approx(36)


def test_independent_errors_charge_for_the_effects():
    X, y, coords, places, years = published()
    fit = gwcore.fit_panel(
        X, y, coords, places=places, times=years, bandwidth=Neighbours(10), standard_errors="independent"
    )
    within = np.eye(180) - (places[:, None] == places) / 6
    changes = within @ X
    C = np.array([np.linalg.solve(changes.T * row @ changes, changes.T * row) for row in place_weights(coords, 10)])
    S = np.einsum("ij,ijk->ik", changes, C)
    variance = np.square(within @ y - S @ y).sum() / (180 - 30 - 2 * np.trace(S) + np.square(S).sum())
    assert_allclose(fit.se[:, 1:], np.sqrt(np.square(C).sum(axis=2) * variance))
    assert np.isnan(fit.p_values[:, 0]).all()


def test_clustered_errors_of_the_global_model_are_bell_and_mccaffreys():
    X, y, coords, places, times, _ = simulated()
    fit = gwcore.fit_panel(X, y, coords, places=places, times=times, bandwidth=Global())
    changes = sm.OLS(X, dummies(places)).fit().resid
    bread, scores = np.linalg.inv(changes.T @ changes), []
    for rows in dummies(places).T > 0:
        shrinking = sqrtm(np.eye(rows.sum()) - changes[rows] @ bread @ changes[rows].T)
        scores.append(changes[rows].T @ np.linalg.solve(shrinking, fit.residuals[rows]))
    assert_allclose(fit.covariance[0, 1:, 1:], bread @ np.transpose(scores) @ scores @ bread)


def test_clustered_errors_keep_their_level_when_a_places_rows_are_correlated():
    rng, (places, times) = np.random.default_rng(0), np.divmod(np.arange(400), 10)
    coords, rates = rng.random((40, 2))[places], {"cluster": [], "independent": []}
    for _ in range(60):
        x, y = rng.normal(size=(2, 40, 10)).cumsum(axis=2).reshape(2, -1)
        for kind, found in rates.items():
            fit = gwcore.fit_panel(
                x, y, coords, places=places, times=times, bandwidth=Neighbours(20), standard_errors=kind
            )
            found.append(np.mean(fit.p_values[:, 1] < 0.05))
    assert 0.015 < np.mean(rates["cluster"]) < 0.08 and np.mean(rates["independent"]) > 0.2


@each_family
@each_effects
def test_the_search_finds_the_lowest_criterion_of_the_fits(family, effects):
    X, y, coords, places, times, options = simulated(family, 20)
    options |= {"places": places, "times": times, "effects": effects}
    fit = gwcore.fit_panel(X, y, coords, criterion="aicc", **options)
    scores = [gwcore.fit_panel(X, y, coords, bandwidth=Neighbours(k), **options).aicc for k in (8, 12, 16, 20)]
    assert_allclose(fit.search.scores[np.isin(fit.search.candidates, (8, 12, 16, 20))], scores)
    assert fit.aicc == pytest.approx(fit.search.score) and fit.aicc <= min(scores)


def test_the_default_score_predicts_each_places_changes_from_the_others():
    X, y, coords, places, times, options = simulated(count=20)
    search, total = gwcore.fit_panel(X, y, coords, places=places, times=times).search, 0
    for row in np.unique(places, return_index=True)[1]:
        own = places == places[row]
        errors = y[own] - X[own] @ with_dummies(X, y, places, place_weights(coords, 12)[row] * ~own, options).params[:2]
        total += np.square(errors - errors.mean()).sum()
    assert search.scores[search.candidates == 12] == pytest.approx(total)


@each_family
@each_effects
def test_prediction_and_the_held_out_period(family, effects):
    X, y, coords, places, times, options = simulated(family)
    names, exposure, early = np.char.add("P", places.astype(str)), options.get("exposure"), times < times.max()

    def fitted(rows):
        some = None if exposure is None else exposure[rows]
        given = {"effects": effects, "family": family, "bandwidth": Neighbours(15), "exposure": some}
        return gwcore.fit_panel(X[rows], y[rows], coords[rows], places=names[rows], times=times[rows], **given)

    fit = fitted(slice(None))
    assert_allclose(fit.predict(X, coords, exposure, times=times), fit.fitted)
    expected = fitted(early).predict(X, coords, exposure, places=names, times=times)[~early]
    assert_allclose(gwcore.hold_out_last_period(fit).predicted, expected)
    with pytest.raises(gwcore.InputError, match="no effect of its own"):
        fit.predict(X, coords + 0.01, exposure)


@each_effects
def test_a_place_with_no_events_has_slopes_but_no_effect(effects):
    X, y, coords, places, times, options = simulated("poisson")
    y[places == 3] = 0
    fit = gwcore.fit_panel(X, y, coords, places=places, times=times, effects=effects, **options)
    assert fit.complete and np.isfinite(fit.aicc) and np.isfinite(fit.p_values[:, 1:]).all()
    assert (np.isnan(fit.coef[:, 0]) == (places == 3)).all() and fit.fitted[places == 3].max() < 1e-100


@each_family
def test_a_predictor_that_stands_still_in_one_area_is_blamed_there(family):
    X, y, coords, places, times, options = simulated(family, 40)
    X[:, 1] = np.where(coords[:, 0] < 0.6, coords[:, 1] * 0.7, X[:, 1])
    fit = gwcore.fit_panel(X, y, coords, places=places, times=times, bandwidth=Neighbours(8), **options)
    still = place_weights(coords, 8) @ (coords[:, 0] >= 0.6) < 1e-12
    assert still.any() and (fit.status[still] == "singular").all() and (fit.culprit[still] == 2).all()
    assert np.isnan(fit.coef[still]).all() and np.isfinite(fit.coef[~still]).all()


def test_what_a_panel_cannot_use_is_named():
    X, y, coords, places, times, _ = simulated()

    def refusal(X=X, y=y, coords=coords, **options):
        with pytest.raises(gwcore.InputError) as raised:
            gwcore.fit_panel(X, y, coords, **{"places": places, "times": times} | options)
        return raised.value.code, raised.value.argument, raised.value.columns

    assert refusal(np.column_stack([X, coords[:, 0]])) == ("time_invariant", "X", (2,))
    assert refusal(np.column_stack([times + places, X]), effects=BOTH) == ("place_invariant", "X", (0,))
    assert refusal(np.column_stack([X, X[:, 0] + places])) == ("collinear", "X", (0, 2))
    assert refusal(y=places)[:2] == ("time_invariant", "y")
    assert refusal(times=times // 2)[0] == "repeated"
    assert refusal(places=np.arange(len(y)))[0] == "one_period"
    assert refusal(places=[None, *places[1:]])[0] == "not_finite"
    assert refusal(coords=coords + times[:, None])[0] == "moved"
    assert refusal(y=places * (times > 2015), family="poisson", effects=BOTH)[0] == "no_period_effects"
    assert refusal(family="negbin")[1] == "family"
    assert refusal(criterion="cv")[1] == "criterion"
