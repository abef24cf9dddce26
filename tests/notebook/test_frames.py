import re
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import gwdash
from gwdash.notebook.messages import with_keywords
from gwdash.reading import ReadOptions, read
from gwdash.reading.frames import FrameUpload
from gwdash.resources import DATA

QUICK = {"bandwidth": 30, "correction": "none"}
POVERTY = DATA / "examples" / "poverty_east_java_2015.csv"


def table_of(frame, **options):
    return read([FrameUpload(frame=frame)], ReadOptions(**options)).frame


def test_columns_keep_their_names_and_types():
    frame = pd.DataFrame(
        {
            "two  spaces ": [1.033, 2.5, np.inf],
            2020: pd.array([1, None, 3], "Int64"),
            "yes": [True, False, True],
            "from sql": [Decimal("1.5"), None, 2],
            "code": ["1", "2", None],
            "class": pd.Categorical([1, 2, None]),
            "day": pd.to_datetime(["2020-01-31", None, "2020-03-31"]),
            "month": pd.period_range("2020-01", periods=3, freq="M"),
        },
        index=pd.Index(["x", "y", "z"], name="place"),
    )
    expected = {
        "place": ["x", "y", "z"],
        "two  spaces ": [1.033, 2.5, np.inf],
        "2020": [1, np.nan, 3],
        "yes": [1.0, 0, 1],
        "from sql": [1.5, np.nan, 2],
        "code": ["1", "2", None],
        "class": ["1", "2", None],
        "day": ["2020-01-31", None, "2020-03-31"],
        "month": ["2020-01", "2020-02", "2020-03"],
    }
    pd.testing.assert_frame_equal(table_of(frame), pd.DataFrame(expected))


def test_the_readers_options_apply_to_a_frame():
    frame = pd.DataFrame({"typed": ["1,5", "2,25", "9"], "code": [11, 12, 13]})
    found = table_of(frame, number_columns=("typed",), text_columns=("code",), drop_rows=(3,))
    assert found.to_dict("list") == {"typed": [1.5, 2.25], "code": ["11", "12"]}


def test_region_names_alone_place_the_rows_as_in_a_file(tmp_path):
    frame = pd.read_csv(POVERTY).drop(columns=["easting_km", "northing_km"])
    frame.to_csv(tmp_path / "names.csv", index=False)
    from_file = gwdash.fit(tmp_path / "names.csv", response="poverty_pct", predictors=["schooling_years"], **QUICK)
    from_frame = gwdash.fit(frame.set_index("regency"), "poverty_pct ~ schooling_years", **QUICK)
    pd.testing.assert_frame_equal(from_frame.local.reset_index(drop=True), from_file.local)
    shapes = from_frame.to_geodataframe()
    assert shapes.geometry["Kota Surabaya"].centroid.coords[0] == pytest.approx((112.73, -7.27), abs=0.05)


def test_boundaries_may_be_a_frame(shaped):
    shaped["desa"] = [f"Unit {number}" for number in shaped.index]
    table = pd.DataFrame(shaped.drop(columns="geometry"))
    joined = gwdash.fit(table, "y ~ a", boundaries=shaped[["desa", "geometry"]].sort_index(), **QUICK)
    np.testing.assert_allclose(joined.local.coef_a, gwdash.fit(shaped, "y ~ a", **QUICK).local.coef_a)


def test_a_dropped_row_is_a_warning_from_the_users_own_line(frame):
    with warnings.catch_warnings(action="error", category=gwdash.DataWarning):
        gwdash.fit(frame, "y ~ a", **QUICK)
    frame.iloc[4, frame.columns.get_loc("a")] = np.nan
    with pytest.warns(gwdash.DataWarning, match="baris 5") as caught:
        result = gwdash.fit(frame, "y ~ a", language="id", **QUICK)
    assert caught.pop(gwdash.DataWarning).filename == __file__
    assert result.local.query("status == 'excluded'").index.tolist() == [frame.index[4]]


def test_a_family_that_was_guessed_is_a_warning(frame):
    frame["cases"] = np.random.default_rng(0).poisson(np.exp(1 + 0.3 * frame.a))
    with pytest.warns(gwdash.DataWarning, match="Poisson"):
        gwdash.fit(frame, "cases ~ a", **QUICK)


def test_typed_values_and_the_released_words_mean_the_same(frame):
    frame = frame.rename(columns={"a": "-a", "b": 2020})
    typed = gwdash.fit(frame, response="y", predictors=frame.columns[2:4], bandwidth=np.float64(30), preset="textbook")
    words = {"predictors": [["-a"], [2020]], "bandwidth": "30", "alpha": "0.10", "exposure": False, "family": None}
    assert gwdash.fit(file=frame, response="y", preset="textbook", **words).summary == typed.summary


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"kernel": "gauss"}, "kernel= cannot be 'gauss'. Choose one of: bisquare"),
        ({"bandwith": 30}, "The nearest: bandwidth"),
        ({"alpha": "small"}, "takes a number"),
        ({"multiscale": "yes"}, "multiscale= cannot be"),
        ({"coords": np.zeros((60, 2))}, "names of columns"),
        ({"coords": "lon"}, "two columns"),
        ({"coords": ["lon", "lat"], "region": "zone"}, "not both"),
        ({"predictors": ["b"]}, "already gives predictors"),
        ({"join": pd.DataFrame()}, "takes no frame"),
        ({"family": "poisson"}, "[family=…]"),
        ({"kernel": "gauss", "language": "id"}, "Pilih salah satu"),
    ],
)
def test_a_wrong_argument_is_refused_in_pythons_terms(frame, options, said):
    with pytest.raises(ValueError, match=re.escape(said)):
        gwdash.fit(frame, "y ~ a", **options)


def test_wrong_data_are_refused(frame):
    for data, formula, said in [
        ("y ~ a", frame, "data come first"),
        (frame.to_numpy(), "y ~ a", "ndarray"),
        (frame, None, "Say what to fit"),
        (frame.iloc[:0], "y ~ a", "No rows"),
        (frame[["y", "a", "a", "lon", "lat"]], "y ~ a", "more than one column named a"),
        (frame[["y", "a"]], "y ~ a", 'coords=["X", "Y"]'),
    ]:
        with pytest.raises(ValueError, match=re.escape(said)):
            gwdash.fit(data, formula)


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("[--allow-global | --stabilise]", "[allow_global=True | stabilise=True]"),
        ("[--level provinces-34 --skip-unplaced]", '[level="provinces-34" skip_unplaced=True]'),
        ("Use --match NAME=REGION for each.", 'Use match="NAME=REGION" for each.'),
        ('with --decimal-columns "a b" or so', 'with decimal_columns="a b" or so'),
        ("A --dash and a--b stay.", "A --dash and a--b stay."),
    ],
)
def test_flags_are_written_as_keywords(flags, keywords):
    assert with_keywords(flags) == keywords
