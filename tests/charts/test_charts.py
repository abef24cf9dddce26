import html
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gwdash import charts
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.spec.settings import Settings
from gwdash.charts.curve_plot import bandwidth_plot
from gwdash.charts.printing import curve_figure, curve_image
from gwdash.charts.style import escaped
from gwdash.learn.sketch import Axis, Sketch
from gwdash.texts import Translator
from tests.analysis.helpers import simulated
from tests.maps.helpers import AWKWARD, troubled_study

EN, ID = Translator("en"), Translator("id")
CURVE = charts.CurvePlot.of(
    "b", "$\\frac{a$", np.array([40, 2, 4, 6, 10, 20, np.inf]), np.array([9, np.inf, np.inf, 900, 7, 5.5, 8]), 8.0
)


def named(figure):
    return {trace.name: trace for trace in figure.data}


def test_users_text_holds_nothing_that_plotly_would_read():
    text = escaped(AWKWARD + " %{x}")
    assert html.unescape(text) == AWKWARD + " %{x}"
    assert not set("<>$%") & set(text)


def test_no_chart_carries_a_users_tag():
    values = np.arange(5.0)
    figures = [
        charts.histogram(values, AWKWARD, EN),
        charts.scatter(values, values**2, [AWKWARD] * 5, (AWKWARD, AWKWARD), EN),
        charts.correlation_chart(np.eye(2), [AWKWARD, AWKWARD], EN),
        charts.global_local_chart(troubled_study(), EN),
    ]
    for figure in figures:
        assert "&lt;img" in str(figure.to_dict())
        assert "<img" not in str(figure.to_dict())


def test_a_sketch_places_its_marks_by_percentages_and_keeps_users_text_as_text():
    sketch = Sketch(Axis(AWKWARD, 1, 100, logarithmic=True), Axis("y", 0, 0.5), ID)
    sketch.dots([10], [0.125], 4, "red", [AWKWARD])
    sketch.line([1, 10, 100, 100], [0, np.nan, 0.25, 0.5], "blue", AWKWARD)
    root = ElementTree.fromstring(sketch.markup())
    assert (root.find(".//circle").get("cx"), root.find(".//circle").get("cy")) == ("50.00%", "75.00%")
    assert root.find(".//path").get("d") == "M0.00 100.00M100.00 50.00L100.00 0.00"
    assert list(root.itertext()).count(AWKWARD) == 3
    assert "0,1" in root.itertext()


@given(st.lists(st.floats(-1e9, 1e9).map(lambda value: round(value, 4)) | st.just(np.nan), min_size=1, max_size=50))
def test_a_histogram_counts_every_value_once(values):
    figure = charts.histogram(np.array(values), "v", EN)
    assert sum(sum(trace.y) for trace in figure.data) == np.isfinite(values).sum()


def test_a_scatter_plots_line_is_that_of_all_rows_even_when_a_sample_is_drawn():
    random = np.random.default_rng(0)
    x = random.normal(size=20_000)
    y = 1 + 0.5 * x + random.normal(size=len(x))
    y[0] = np.nan
    points, line = charts.scatter(x, y, ["p"] * len(x), ("x", "y"), ID).data
    assert points.name == "5.000 dari 19.999 baris, diambil merata"
    assert np.polyfit(line.x, line.y, 1) == pytest.approx(np.polyfit(x[1:], y[1:], 1))


def test_the_curve_marks_the_optimum_the_global_level_the_infeasible_range_and_the_choice():
    figure = charts.curve_chart(replace(CURVE, chosen=10.0, interval=(12.0, np.inf)), ID)
    traces = named(figure)
    assert (traces["Optimum: 20"].x, traces["Optimum: 20"].y) == ((20,), (5.5,))
    assert set(traces["Model global: 8"].y) == {8}
    assert set(traces["Tidak dapat diduga"].x) == {2, 5}
    assert set(traces["Dipilih: 10"].x) == {10}
    assert set(traces["Selang bandwidth"].x) == {12, 40}
    assert figure.layout.separators == ",."
    assert figure.layout.yaxis.range[1] < 20


def test_the_curve_says_when_the_global_model_is_best():
    traces = named(charts.curve_chart(replace(CURVE, global_score=5.0), EN))
    assert {"Global model, the optimum: 5", "Best local model: 20"} <= traces.keys()


def test_a_curve_with_nothing_feasible_is_one_grey_band():
    plot = replace(CURVE, scores=np.full(6, np.inf), global_score=np.inf)
    assert plot.infeasible == [(2, 40)]
    assert set(named(charts.curve_chart(plot, EN))) == {"Cannot be fitted", None}
    assert [text.get_text() for text in curve_figure(plot, EN).legends[0].texts] == ["Cannot be fitted"]


def test_the_printed_curve_has_decimal_commas_and_takes_dollars_as_typed():
    figure = curve_figure(replace(CURVE, scores=CURVE.scores / 10, global_score=0.8), ID)
    figure.draw_without_rendering()
    assert "0,8" in [label.get_text() for label in figure.axes[0].get_yticklabels()]


def test_the_chart_of_a_search_shows_the_bandwidth_in_use():
    analysis = analyse(simulated(), Settings("y", ("a", "b")))
    assert f"Optimum: {analysis.local.bandwidth:.0f}" in named(charts.bandwidth_chart(analysis, EN))
    assert curve_image(bandwidth_plot(analysis), EN).startswith(b"\x89PNG")


def test_with_a_bandwidth_for_each_location_each_has_its_own_curve():
    analysis = analyse(simulated(30), Settings("y", ("a",), bandwidth_type="per-location", criterion="cv"))
    assert charts.bandwidth_chart(analysis, EN) is None
    row = int(np.flatnonzero(np.isfinite(analysis.local.radius))[0])
    assert f"Optimum: {EN.number(analysis.local.radius[row])}" in named(charts.place_curve_chart(analysis, row, EN))


def test_global_against_local_has_a_dot_for_each_fitted_place_and_term():
    analysis = troubled_study()
    strip = [trace for trace in charts.global_local_chart(analysis, EN).data if trace.xaxis == "x2"]
    dots = np.concatenate([trace.x for trace in strip if trace.mode == "markers"])
    assert np.sort(dots) == pytest.approx(np.sort(analysis.local.coef[analysis.local.has_fit, 1]))
    assert next(trace.x[0] for trace in strip if trace.mode == "lines") == analysis.global_fit.coef[1]
