import numpy as np
import pytest

from gwdash.analysis.fitting.local_statistics import local_statistic
from gwdash.analysis.spec.settings import Settings
from tests.analysis.helpers import loaded, panel_frame
from tests.maps.helpers import AWKWARD, dataset_of, squares
from tests.ui.helpers import MODEL, App, simulated, t


def test_local_statistics_skip_rows_with_gaps_and_match_a_plain_loop():
    x, y = np.random.default_rng(0).normal(size=(2, 25))
    x[3] = np.nan
    dataset = dataset_of(squares(5), crs=None, x=x, y=y)
    kept = np.arange(25) != 3
    distances = np.hypot(*(dataset.coords[kept] - dataset.coords[7]).T)
    weights = np.exp(-0.5 * (distances / np.sort(distances)[9]) ** 2)
    covariance = np.cov(x[kept], y[kept], aweights=weights, bias=True)
    correlation = local_statistic(dataset, "correlation", ("x", "y"), 10, "gaussian")
    assert correlation[7] == pytest.approx(covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]), rel=1e-5)
    assert np.isnan(correlation[3])
    mean = local_statistic(dataset, "mean", ("x",), 10, "gaussian")
    assert mean[7] == pytest.approx(np.average(x[kept], weights=weights), rel=1e-5)


def test_the_page_asks_for_data_first():
    assert t.markdown("shell.needs_data") in App("explore").text


def test_the_vif_leaves_out_the_models_response():
    app = App("explore", dataset=simulated(), settings=MODEL)
    assert "Coeff. of variation" in app.text
    assert "The response, y, is left out" in app.set("explore", "pairs").text


@pytest.mark.parametrize(
    "columns",
    [
        {"empty": np.full(9, np.nan), "flat": np.ones(9), AWKWARD: np.arange(9.0), "kind": list("abcabcabc")},
        {"only": np.arange(9.0)},
    ],
)
def test_empty_constant_text_and_lone_columns_bring_no_failure(columns):
    app = App("explore", dataset=dataset_of(squares(3), **columns))
    for view in ("variables", "pairs", "local"):
        app.set("explore", view)
        for column in columns if len(columns) > 1 else ():
            if column != "kind" or view == "variables":
                app.set("explore.variable", column)
            assert all("Local statistics need at least 6 rows" in error for error in app.errors), (view, column)
    assert app.at.get("component_instance")


def test_the_table_of_rates_is_of_the_period_that_the_slider_was_left_at():
    counts = Settings("cases", ("a",), "poisson", "people")
    app = App("explore", dataset=loaded(panel_frame(12)), settings=counts, choices={"slid_to_period": "2021"})
    assert ("people), 2021" in app.text, "people), 2023" in app.text) == (True, False)
