import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer

from gwdash.regions import Point, built_in, find_coordinates, locate, parse_crs
from gwdash.regions.degrees import parse_angle
from gwdash.texts import UserError
from tests.regions.helpers import csv, keys, official, opened, rows

EAST_JAVA = official("35")
NAMES = list(EAST_JAVA["name"])
POINTS = built_in("regencies").points[EAST_JAVA.index].round(5)
LON, LAT = POINTS.T
UTM = np.column_stack(Transformer.from_crs(4326, 32749, always_xy=True).transform(LON, LAT)).round(1)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("7°15'36\" LS", -7.26),
        ("112° 45′ 00″ BT", 112.75),
        ("S 7 15,6", -7.26),
        ("7o15’36,0’’LS", -7.26),
        ("-0°30'", -0.5),
        ("3,5 LU", 3.5),
        ("84:30:00 W", -84.5),
        ("−7,26", -7.26),
    ],
)
def test_angles(text, degrees):
    assert parse_angle(text) == pytest.approx(degrees)


@pytest.mark.parametrize("text", ["", "LS", "7°75'", "7.5 30", "7°10' - 7°20' LS", "112.752.083"])
def test_what_is_no_angle(text):
    assert math.isnan(parse_angle(text))


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 5999), st.sampled_from(["LS", "LU", "BT", "BB"]))
def test_degrees_minutes_and_seconds_read_back(degrees, minutes, hundredths, side):
    value = (degrees + minutes / 60 + hundredths / 360_000) * (-1 if side in ("LS", "BB") else 1)
    assert parse_angle(f"{degrees}° {minutes:02}' {hundredths / 100:.2f}\" {side}") == pytest.approx(value)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Lintang": LAT, "Bujur": LON}, ("Bujur", "Lintang")),
        ({"y": LAT, "x1": LON, "lon": LON, "lat": LAT}, ("lon", "lat")),
        ({"Y": LAT, "X": LON}, ("X", "Y")),
        ({"Y": LON, "X": LAT}, ("Y", "X")),
        ({"Y": LON * 3, "U": LAT, "V": LON}, ("V", "U")),
        ({"X": UTM[:, 0], "Y": UTM[:, 1]}, ("X", "Y")),
        ({"X": LON / 4, "Y": -LAT * 9}, None),
        ({"population": LON, "inflation": LAT}, None),
    ],
)
def test_finding_the_columns(columns, expected):
    assert find_coordinates(pd.DataFrame(columns)) == expected


def written(value, sides):
    minutes, seconds = divmod(round(abs(value) * 3600, 3), 60)
    return f"{minutes // 60:.0f}°{minutes % 60:.0f}'{seconds:.3f}\" {sides[value < 0]}"


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"lon": LON, "lat": LAT}, "places.by_coordinates_degree"),
        ({"lon": LAT, "lat": LON}, "places.swapped"),
        ({"lon": LON, "lat": -LAT}, "places.made_south"),
        ({"Koordinat": [f"{y}, {x}" for x, y in POINTS]}, "places.by_coordinates_degree"),
        (
            {
                "Bujur": [written(x, ["BT", "BB"]) for x in LON.tolist()],
                "Lintang": [written(y, ["LU", "LS"]) for y in LAT.tolist()],
            },
            "places.by_coordinates_degree",
        ),
    ],
)
def test_degrees_in_any_form_give_the_same_points(columns, said):
    dataset = opened(csv(name=NAMES, value=range(38), **columns)).dataset
    np.testing.assert_allclose(dataset.coords, POINTS, atol=1e-6)
    assert said in keys(dataset)
    assert "places.outside" not in keys(dataset)
    assert dataset.numeric_variables == ["value"]
    assert dataset.shapes.geom_type.str.endswith("Polygon").all()


@pytest.mark.parametrize(("unit", "scale", "order"), [("m", 1, 1), ("km", 1000, 1), ("m", 1, -1)])
def test_the_utm_zone_and_unit_are_found_from_the_regions(unit, scale, order):
    x, y = (UTM / scale).T[::order]
    loaded = opened(csv(name=NAMES, easting=x, northing=y))
    assert loaded.dataset.unit == unit
    np.testing.assert_allclose(loaded.dataset.coords, UTM / scale)
    assert not loaded.placed.strays


def test_utm_without_names_or_zone_is_a_plane():
    dataset = opened(csv(easting=UTM[:, 0], northing=UTM[:, 1])).dataset
    assert (dataset.unit, dataset.shapes.crs, dataset.names[0]) == ("unit", None, "#2")
    assert "places.unknown_crs" in keys(dataset)


def test_a_stated_zone_places_kilometres_and_refuses_degrees():
    located = locate(rows(x=UTM[:, 0] / 1000, y=UTM[:, 1] / 1000), "x", "y", "49S")
    assert located.unit == "km"
    np.testing.assert_allclose(located.degrees, POINTS, atol=1e-5)
    with pytest.raises(UserError, match="look like longitude"):
        locate(rows(x=LON, y=LAT), "x", "y", "32749")


def test_a_simulated_square_is_a_plane_and_another_country_is_not():
    x, y = np.random.default_rng(0).uniform(0, 1, (2, 100))
    assert locate(rows(u=25 * x, v=25 * y), "u", "v").unit == "unit"
    assert locate(rows(u=4 * x - 85, v=4 * y + 31), "u", "v").unit == "degree"


def test_bad_points_are_named_with_a_suggestion_and_not_repaired():
    lon = [112.5, 112.6, 112.7, -7.4, 0, np.nan, 112.8, 112.9, 113.0]
    lat = [-7.1, -7.2, -73456, 112.75, 0, -7.3, -7.5, -7.6, -7.7]
    located = locate(rows(lon=lon, lat=lat), "lon", "lat")
    assert [(bad.row, bad.fault, bad.suggestion) for bad in located.bad] == [
        (4, "decimal_point", (112.7, -7.3456)),
        (5, "swapped", (112.75, -7.4)),
        (6, "impossible", None),
        (7, "blank", None),
    ]
    assert np.isnan(located.coords[2:6]).all()
    corrected = locate(rows(lon=lon, lat=lat), "lon", "lat", corrections=[Point(4, 112.7, -7.3456)])
    assert tuple(corrected.coords[2]) == (112.7, -7.3456)


def test_a_whole_column_without_decimal_points_is_not_taken_for_a_plane():
    loaded = opened(csv(name=NAMES, lon=(LON * 1e5).round(), lat=(LAT * 1e5).round()))
    assert not loaded.dataset.placed.any()
    np.testing.assert_allclose([bad.suggestion for bad in loaded.placed.bad_points], POINTS)


def test_repeated_and_far_points_are_pointed_out():
    lon, lat = LON.copy(), LAT.copy()
    lon[1], lat[1], lat[5] = lon[0], lat[0], lat[5] + 60
    notices = {one.message.key: one.message.values for one in opened(csv(lon=lon, lat=lat)).dataset.notices}
    assert [row.values["row"] for row in notices["places.same_point"]["rows"]] == [2, 3]
    assert [row.values["row"] for row in notices["places.far"]["rows"]] == [7]


def test_one_lost_minus_sign_is_a_warning():
    dataset = opened(csv(name=NAMES, lon=LON, lat=[-LAT[0], *LAT[1:]])).dataset
    notice = dataset.notices[keys(dataset).index("places.far_outside")]
    assert (notice.level, [row.values["name"] for row in notice.message.values["rows"]]) == ("warning", NAMES[:1])


def test_many_points_in_each_regency_are_drawn_as_points():
    dataset = opened(csv(kab=NAMES[:2] * 19, lon=LON, lat=LAT)).dataset
    assert set(dataset.shapes.geom_type) == {"Point"}


@pytest.mark.parametrize("typed", ["", "99999", "+proj=longlat", "4978", "61S"])
def test_only_codes_and_zones_are_reference_systems(typed):
    with pytest.raises(UserError, match="EPSG"):
        parse_crs(typed)
