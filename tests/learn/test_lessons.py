import math

import numpy as np
import pytest
import statsmodels.api as sm

from gwdash.analysis.fitting.window import window_at
from gwdash.learn import chance, experiments
from gwdash.learn.bandwidth_grid import mean_along, simulated_grid
from gwdash.learn.simulation import province, true_coefficients
from gwdash.learn.steps import newton_table, normal_equations, weight_table
from tests.ui.helpers import MODEL, App, simulated, t

FAMILIES = {"gaussian": sm.families.Gaussian, "poisson": sm.families.Poisson, "binomial": sm.families.Binomial}


def cells(table):
    return [np.asarray(column.cells) for column in table.columns]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_best_bandwidth_is_inside_the_grid_and_recovers_the_true_surface(family):
    grid = simulated_grid(family, "bisquare")
    readings = [grid.against_best(step) for step in grid.bandwidths]
    assert list(dict.fromkeys(readings)) == ["infeasible", "narrow", "best", "wide", "global"]
    assert np.corrcoef(grid.at(grid.best).local.coef[:, 1], grid.truth[:, 1])[0, 1] > 0.85


@pytest.mark.parametrize("family", FAMILIES)
def test_a_student_can_repeat_a_places_fit_from_the_tables_alone(family):
    analysis = simulated_grid(family, "bisquare").at(60.0)
    window = window_at(analysis, 80)
    _, names, distances, scaled, weights, y, x = cells(weight_table(analysis, window))
    assert names[0] == province().names[80]
    assert scaled == pytest.approx(distances / distances[59], rel=1e-6)
    assert weights == pytest.approx((1 - np.minimum(scaled, 1) ** 2) ** 2, abs=1e-12)
    used = weights > 0
    expected = sm.GLM(y[used], sm.add_constant(x[used]), FAMILIES[family](), var_weights=weights[used]).fit()
    _, intercepts, slopes, likelihoods, *_ = cells(newton_table(analysis, window))
    assert (intercepts[0], slopes[0]) == pytest.approx(analysis.global_fit.coef)
    assert (intercepts[-1], slopes[-1]) == pytest.approx(expected.params, abs=1e-6)
    assert (np.diff(likelihoods) > -1e-9).all()
    curve = mean_along(analysis, analysis.local.coef[80], 1, x[used], window.weights)
    assert curve == pytest.approx(expected.fittedvalues, abs=1e-5)


def test_the_normal_equations_solve_to_the_local_estimate():
    analysis = simulated_grid("gaussian", "bisquare").at(60.0)
    _, *left, right = cells(normal_equations(analysis, window_at(analysis, 80)))
    assert np.linalg.solve(left, right) == pytest.approx(analysis.local.coef[80])


def test_the_exact_bias_and_variance_match_repeated_samples():
    bandwidth, truth = 40.0, true_coefficients("waves")[:, 1]
    slopes = np.array([experiments.fit_sample("waves", 2, sample, bandwidth).coef[:, 1] for sample in range(150)])
    errors, step = experiments.slope_errors("waves", 2), experiments.bandwidths().index(bandwidth)
    assert errors.variance[step] == pytest.approx(slopes.var(axis=0, ddof=1).mean(), rel=0.08)
    assert errors.total[step] == pytest.approx(((slopes - truth) ** 2).mean(), rel=0.05)


def test_the_optimum_moves_as_the_lesson_says():
    def optimum(surface, noise):
        return experiments.slope_errors(surface, noise).total.argmin()

    assert optimum("hill", 0.5) < optimum("hill", 1) < optimum("hill", 3)
    assert optimum("waves", 1) < optimum("hill", 1) < optimum("trend", 1)


def test_noise_looks_significant_on_most_maps_until_it_is_corrected():
    _, with_any, places = cells(chance.false_alarm_table("independent", 26.0))
    assert places[0] / len(province()) == pytest.approx(0.05, abs=0.015)
    assert with_any[0] > 0.8
    assert (places[1:] < places[0] / 8).all()
    assert (with_any[-2:] < 0.08).all()


def test_where_neighbours_are_alike_only_the_placebo_test_holds_its_level():
    _, with_any, _ = cells(chance.false_alarm_table("alike", 26.0))
    assert with_any[:-1].min() > 0.3
    assert with_any[-1] < 0.08


@pytest.mark.parametrize("bandwidth", [1, math.inf])
@pytest.mark.parametrize("lesson", ["bandwidth", "accuracy", "chance", "steps"])
def test_each_lesson_works_with_nothing_loaded_at_both_ends_of_the_slider(lesson, bandwidth):
    ends = dict.fromkeys(("learn.bandwidth", "learn.accuracy_bandwidth", "learn.chance_bandwidth"), bandwidth)
    app = App("learn", choices={"learn": lesson, "learn.source": "binomial", **ends})
    assert app.errors == []
    assert app.at.get("component_instance")


def test_the_visitors_own_model_is_offered_once_it_is_fitted():
    app = App("learn", dataset=simulated(), settings=MODEL)
    assert t("learn.source_own") not in app.control("learn.source").options
    app.go("results").go("learn").set("learn.source", "own")
    assert "At **P0** the coefficient is" in app.text
    app.set("learn", "steps").set("learn.step", "tests")
    assert app.errors == []
    assert f"= {t.number(app.space.last_analysis.local.coef[0, 1])} /" in app.text
