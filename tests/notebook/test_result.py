import json
import pickle
import sys
import warnings

import folium
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from geopandas.testing import assert_geoseries_equal
from lxml import html
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.text import Text

import gwdash
from gwdash.cli import running
from gwdash.exports.repeat import repeat_python
from gwdash.project import open_project
from gwdash.resources import DATA

QUICK = {"bandwidth": 30, "correction": "none"}


def test_the_summary_has_the_verdict_and_the_usual_numbers(frame):
    result, ols = gwdash.fit(frame, "y ~ a + b", **QUICK), smf.ols("y ~ a + b", frame).fit()
    for shown in (str(result), " ".join(html.fromstring(result._repr_html_()).itertext())):
        words = " ".join(shown.split())
        assert all(finding["text"] in words for finding in result.summary["verdict"])
        assert f"{ols.tvalues['a']:.3f}" in words
        assert f"AICc {result.summary['global']['aicc']:.3f} {result.summary['aicc']:.3f}" in words
        assert f"R² {ols.rsquared:.3f}" in words
    assert "30 nearest neighbours" in repr(result) and "\n" not in repr(result)


def test_the_summary_is_a_dict_that_can_also_be_called(frame):
    result = gwdash.fit(frame, "y ~ a", **QUICK)
    assert str(result.summary()) == repr(result.summary()) == result.summary(as_str=True) == str(result)
    assert result.summary()._repr_html_() == result._repr_html_()
    stored = pickle.loads(pickle.dumps(result.summary))
    assert type(stored) is dict and json.dumps(stored) == json.dumps(result.summary)


def test_a_prediction_asks_for_the_column_that_a_term_is_made_from(frame):
    result = gwdash.fit(frame, "y ~ a + log(b) + a:log(b)", **QUICK)
    with pytest.raises(ValueError, match=r"columns: b\. Add them: the model needs a(,| and) b\."):
        result.predict(frame.drop(columns="b"))


@pytest.mark.parametrize(("theirs", "hint"), [("bw", "bandwidth=30"), ("fixed", "distance"), ("spherical", "Leave it")])
def test_a_keyword_of_mgwr_gets_a_hint(theirs, hint, frame):
    with pytest.raises(ValueError, match=hint):
        gwdash.fit(frame, "y ~ a", **{theirs: True})


def test_a_users_text_stays_text(frame):
    name = "<b>{{ 7 * 7 }}</b></script>"
    result = gwdash.fit(frame.rename(columns={"a": name}), response="y", predictors=[name], **QUICK)
    page = html.fromstring(result._repr_html_())
    assert name in page.text_content() and not page.findall(".//b")
    assert "<b>{{" not in result.explore(name).get_root().render()


def test_the_geodataframe_has_the_frames_own_index_and_shapes(shaped):
    shaped.index = [7, 7, *shaped.index[2:]]
    before = shaped.copy()
    result = gwdash.fit(shaped, "y ~ a", drop_rows=4, **QUICK)
    pd.testing.assert_frame_equal(shaped, before)
    shaped.iloc[0, -1] = None
    found, kept = result.to_geodataframe(), before.iloc[np.arange(60) != 3]
    assert_geoseries_equal(found.geometry, kept.geometry)
    assert found.observed.tolist() == kept.y.tolist()
    assert list(found) == [*result.local, "geometry"]


def test_predictions_go_by_name_and_keep_the_index(shaped):
    result = gwdash.fit(shaped, "y ~ a + log(b)", **QUICK)
    new = shaped.iloc[::-7][["geometry", "b", "a"]].to_crs(4326)
    with warnings.catch_warnings(action="error", category=gwdash.DataWarning):
        predicted = result.predict(new)
    pd.testing.assert_series_equal(predicted.predicted, result.local.fitted[new.index], check_names=False, rtol=1e-6)
    with pytest.warns(gwdash.DataWarning, match="DataFrame"):
        assert result.predict(new.assign(a=50.0)).out_of_range.all()
    with pytest.raises(ValueError, match="lacks"):
        result.predict(new.drop(columns="a"))


def test_predictions_are_those_of_the_command(frame, tmp_path):
    new = frame.head(5).assign(lon=frame.lon + 0.01, name=list("vwxyz")).reset_index(drop=True)
    new.to_csv(tmp_path / "new.csv", index=False)
    result = gwdash.fit(frame, "y ~ a + b", predict=tmp_path / "new.csv", **QUICK)
    pd.testing.assert_frame_equal(result.predict(new), result.tables["predictions.csv"])


def test_maps_are_found_by_name(shaped):
    result = gwdash.fit(shaped, "y ~ a + log(b)", **QUICK)
    axes = result.plot("b")
    assert axes.figure is pyplot.gcf() and axes.collections
    assert any("log(b)" in text.get_text() for text in axes.figure.findobj(Text))
    pyplot.close(axes.figure)
    own = Figure().subplots()
    assert result.plot("residuals", ax=own) is own and np.ptp(own.images[0].get_array()) > 200
    web = result.explore("a")
    assert isinstance(web, folium.Map)
    assert not html.fromstring(web.get_root().render()).xpath("//script[@src] | //link")
    with pytest.raises(ValueError, match=r"no map of “c”.*log\(b\).*residuals"):
        result.explore("c")


def test_a_map_carries_the_warnings_about_the_data(shaped):
    result = gwdash.fit(shaped.set_crs(None, allow_override=True), "y ~ a", **QUICK)
    warning = next(one["text"] for one in result.summary["verdict"] if one["topic"] == "data")
    assert " ".join(warning.split()[1:5]) in result.explore("a").get_root().render()


def test_the_project_opens_with_the_same_numbers(shaped, tmp_path):
    result = gwdash.fit(shaped, "y ~ a + I(b**2)", **QUICK)
    result.export("project", tmp_path / "study.gwdash")
    opened = open_project((tmp_path / "study.gwdash").read_bytes())
    np.testing.assert_array_equal(opened.local.coef[:, 2], result.local["coef_I(b ** 2)"])
    assert "# The data came from a frame" in repeat_python(opened)


@pytest.mark.parametrize(("progress", "is_shown"), [(None, True), (False, False)])
def test_a_notebook_shows_progress(frame, monkeypatch, capsys, progress, is_shown):
    monkeypatch.setattr(running, "_QUIET_SECONDS", 0)
    monkeypatch.setitem(sys.modules, "ipykernel", None)
    gwdash.fit(frame, "y ~ a", progress=progress, **QUICK)
    assert ("%|" in capsys.readouterr().out) == is_shown


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"multiscale": True},
        {"global_predictors": ["b"]},
        {"penalty": "lasso"},
        {"robust": "huber"},
        {"bandwidth": "global"},
        {"conclude": True, "block_cv": True, "language": "id"},
    ],
    ids=str,
)
def test_every_kind_of_model_shows_and_predicts(frame, options):
    result = gwdash.fit(frame, "y ~ a + b", **options)
    assert result.summary["verdict"][0]["text"] in " ".join(str(result).split())
    assert isinstance(result.explore("a"), folium.Map)
    np.testing.assert_allclose(result.predict(frame).predicted, result.local.fitted, rtol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("time_model", ["panel", "space-time"])
def test_counts_over_years_with_an_index_of_place_and_year(time_model):
    frame = pd.read_csv(DATA / "examples" / "simulated_java_2019_2024.csv").set_index(["regency", "year"])
    formula = "cases ~ log(rainfall_mm) + immunised_pct + offset(log(population))"
    result = gwdash.fit(frame, formula, family="poisson", time_model=time_model, correction="none", bandwidth=40)
    assert "Places: 119" in str(result)
    assert result.to_geodataframe().observed.to_dict() == frame.cases.to_dict()
    new = frame.xs(2022, level="year", drop_level=False)
    np.testing.assert_allclose(result.predict(new).predicted, result.local.fitted[new.index], rtol=1e-6)
