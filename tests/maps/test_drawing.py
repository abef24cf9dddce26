"""The data sent to the browser, and the printed map."""

import io
import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from matplotlib.image import imread

from gwdash import maps
from gwdash.analysis.report.table import P_VALUE, Column
from gwdash.maps import web
from gwdash.maps.printing import map_image, map_sheet
from gwdash.texts import Translator
from tests.maps.helpers import AWKWARD, dataset_of, squares

EN, ID = Translator("en"), Translator("id")


def test_a_script_carries_any_text_unchanged_and_nothing_that_html_or_a_template_would_read():
    data = {"names": [AWKWARD, "\u2028 alert(coords); é \\u0041"], "row": np.int64(3)}
    literal = web.as_script(data).removeprefix("JSON.parse(").removesuffix(")")
    assert not re.search(r"[<>&{}`_(]", literal)
    assert json.loads(json.loads(literal)) == data


def test_corners_decode_to_within_a_step_of_where_they_were():
    dataset = dataset_of(
        [shapely.box(0, 0, 9, 9).difference(shapely.box(1, 1, 2, 2)), shapely.Point(3, 20), *squares(1)]
    )
    data = web.geometry_data(dataset, maps.display_geometry(dataset))
    corners = np.reshape(data["corners"], (-1, 2)).cumsum(axis=0) * data["step"] + data["bounds"][:2]
    assert (data["rings"], data["lengths"]) == ([2, 0, 1], [5, 5, 5])
    assert corners == pytest.approx(shapely.get_coordinates(dataset.shapes[[0, 2]]), abs=data["step"])


def test_tooltips_are_written_in_the_language_and_gaps_give_no_line():
    dataset = dataset_of(squares(2))
    p_values = Column("p", np.array([0.5, 1e-9, 0.25, 0.125]), P_VALUE)
    layer = maps.sequential("v", [1234.5, np.nan, 1234.5, 2]).described(details=[p_values])
    assert web.layer_data(layer, maps.display_geometry(dataset), EN)["details"][0]["texts"] == ["1,234.5", "2"]
    value, p_value = web.layer_data(layer, maps.display_geometry(dataset), ID)["details"]
    assert (value["texts"], value["textOf"]) == (["1.234,5", "2"], [0, -1, 0, 1])
    assert (p_value["texts"], p_value["textOf"]) == (["0,5000", "< 0,0001", "0,2500", "0,1250"], None)


def words_of(sheet):
    return " ".join(text.get_text() for text in sheet.axes.texts)


def test_a_printed_map_has_its_furniture_and_the_users_text_as_typed():
    dataset = dataset_of(squares(2))
    layer = maps.categories("$a$ {b}", [AWKWARD, "$x_1$", "$x_1$", None])
    words = words_of(map_sheet(dataset, layer, ID))
    for wanted in ("$a$ {b}", AWKWARD, "$x_1$", "Tidak ada nilai", " km", " U ", dataset.credit):
        assert wanted in words
    assert ElementTree.fromstring(map_image(dataset, layer, ID, "svg")).tag.endswith("svg")


def test_printed_areas_are_true_to_scale_and_holes_stay_empty():
    hollow = shapely.Polygon(shapely.box(100, 60, 104, 62).exterior, [shapely.box(101, 60.5, 103, 61.5).exterior])
    dataset, layer = dataset_of([hollow]), maps.categories("v", ["a"], entries={"a": maps.Entry("a", "#ff0000")})
    pixels = imread(io.BytesIO(map_image(dataset, layer, EN, dpi=100)))
    red = (pixels[:-50, :, :3] == (1, 0, 0)).all(axis=2)
    height, width = red.any(axis=1).sum(), red.any(axis=0).sum()
    assert width / height == pytest.approx(2 * np.cos(np.radians(61)), rel=0.02)
    assert red.sum() / (width * height) == pytest.approx(0.75, abs=0.02)

    sheet = map_sheet(dataset, layer, EN)
    stated = float(re.search(r"(\d+) km", words_of(sheet))[1])
    bar = 2 * sheet.axes.patches[1].get_width()
    assert stated / bar == pytest.approx(222.4 / (height / 100), rel=0.02)


def test_a_plane_of_unknown_direction_gets_no_north_arrow():
    dataset = dataset_of(shapely.points([(0, 0), (5, 9), (9, 2)]), crs=None)
    words = words_of(map_sheet(dataset, maps.variable(dataset, "value"), EN))
    assert "coordinate units" in words
    assert " N " not in words


def test_printing_leaves_pyplot_alone():
    code = "import sys, gwdash.maps.printing, gwdash.charts.printing; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
