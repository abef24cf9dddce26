"""Data frames in the engine: columns by name, rows in one order, and results that print in a line or two."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gwcore
from gwcore import InputError, Neighbours, diagnostics
from tests.gwcore.helpers import simulate

pytestmark = pytest.mark.filterwarnings("ignore::gwcore.FragileFitWarning")
WIDE = {"bandwidth": Neighbours(25)}
PLACES, YEARS = np.arange(90) % 30, np.arange(90) // 30
FITTERS = {
    "gw": lambda X, y, coords: gwcore.fit(X, y, coords, **WIDE),
    "mixed": lambda X, y, coords: gwcore.fit(X, y, coords, global_terms=[0], **WIDE),
    "ridge": lambda X, y, coords: gwcore.fit(X, y, coords, penalty="ridge", strength=1, **WIDE),
    "robust": lambda X, y, coords: gwcore.fit(X, y, coords, robust="huber", **WIDE),
    "multiscale": gwcore.fit_multiscale,
    "space-time": lambda X, y, coords: gwcore.fit(X, y, coords, times=YEARS, time_bandwidth=3, **WIDE),
    "panel": lambda X, y, coords: gwcore.fit_panel(X, y, coords, places=PLACES, times=YEARS, **WIDE),
}


def frames(family="gaussian"):
    X, y, coords = simulate(family, 90)
    return pd.DataFrame(X, columns=["a", "b"]), pd.Series(y), pd.DataFrame(coords[PLACES], columns=["east", "north"])


def refusal(function, *arguments, **options):
    with pytest.raises(InputError) as raised:
        function(*arguments, **options)
    return raised.value.code, raised.value.argument


@pytest.mark.parametrize("kind", FITTERS)
def test_every_model_matches_columns_by_name_and_refuses_rows_out_of_order(kind):
    X, y, coords = frames()
    fit = FITTERS[kind](X, y, coords)
    assert fit.term_names == ("intercept", "a", "b") and "'a', 'b'" in repr(fit)
    expected = FITTERS[kind](*map(np.asarray, (X, y, coords))).predict(X.to_numpy(), coords.to_numpy())
    assert_allclose(fit.predict(X.assign(name="x")[["b", "name", "a"]], coords[["north", "east"]]), expected)
    assert_allclose(fit.predict(X.to_numpy(), coords.set_axis(["x", "y"], axis=1)), expected)
    assert refusal(fit.predict, X.rename(columns={"b": "c"}), coords) == ("names", "X")
    assert refusal(fit.predict, X, coords[::-1]) == ("names", "coords")
    assert refusal(FITTERS[kind], X, y[::-1], coords) == ("names", "y")


def test_a_zero_part_has_names_of_its_own():
    X, y, _ = frames("zip")
    fit = gwcore.fit_global(X[["a"]], y, family="zip", X_zero=X[["b"]])
    assert fit.term_names == ("intercept", "a", "zero_intercept", "zero_b")
    assert_allclose(fit.predict(X[["b", "a"]]), fit.fitted)
    both = gwcore.fit_global(X, y, family="zip")
    assert_allclose(both.predict(X[["b", "a"]]), both.fitted)


@pytest.mark.parametrize(
    "function",
    [gwcore.search_bandwidth, gwcore.select_variables, gwcore.nonstationarity_test, gwcore.suggest_global_terms],
)
def test_other_entries_refuse_rows_out_of_order(function):
    X, y, coords = frames("poisson")
    exposure = pd.Series(np.arange(90) + 1.0)[::-1]
    assert refusal(function, X, y, coords, family="poisson", exposure=exposure) == ("names", "exposure")


def test_unrelated_indexes_go_by_position():
    X, y, _ = frames()
    assert_allclose(gwcore.fit_global(X, y.set_axis(y.index + 500)).coef, gwcore.fit_global(X, y).coef)


def test_global_terms_take_names():
    X, y, coords = frames()
    assert gwcore.fit(X, y, coords, global_terms=["b", "intercept"], **WIDE).global_terms == (0, 2)
    assert gwcore.fit(X.to_numpy(), y, coords, global_terms="x1", **WIDE).global_terms == (1,)
    with pytest.raises(InputError, match="'a', 'b'"):
        gwcore.fit(X, y, coords, global_terms=["c"], **WIDE)


def test_a_repr_names_the_terms_and_their_scales():
    X, y, coords = frames()
    mixed = gwcore.fit(X, y, coords, global_terms=["b"], **WIDE)
    assert f"bandwidth={WIDE['bandwidth']!r}, global_terms=['b']" in repr(mixed)
    multiscale = FITTERS["multiscale"](X, y, coords)
    assert f"bandwidths={list(multiscale.bandwidths)}" in repr(multiscale)
    lagged = gwcore.fit_spatial(X, y, diagnostics.SpatialWeights.neighbours(coords, 4), model="lag")
    assert "('intercept', 'a', 'b')" in repr(lagged)


def test_results_print_briefly():
    X, y, coords = simulate("gaussian", 90)
    fit, weights = gwcore.fit(X, y, coords), diagnostics.SpatialWeights.neighbours(coords, 4)
    timed = FITTERS["space-time"](X, y, coords[PLACES])
    results = [
        *(fit, fit.search, fit.predict_details(X, coords), gwcore.placebo_test(fit, draws=99), weights),
        *(gwcore.select_variables(X, y, coords), gwcore.suggest_global_terms(X, y, coords)),
        *(gwcore.local_summary(X, coords, **WIDE), gwcore.hold_out_last_period(timed), gwcore.PerLocation(fit.radius)),
        *(diagnostics.local_clusters(y, weights), diagnostics.local_collinearity(fit), diagnostics.leung_tests(fit)),
        diagnostics.panel_models(X, y, places=PLACES, times=YEARS),
        diagnostics.slope_variation(gwcore.fit_global(X, y), coords),
    ]
    assert [repr(result) for result in results if len(repr(result)) > 330] == []
    assert f"best={fit.bandwidth!r}" in repr(fit.search)


def test_the_engine_imports_no_pandas():
    code = "import sys, gwcore.diagnostics; gwcore.fit_global([0, 1, 2], [1, 3, 4]); print('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "False"
