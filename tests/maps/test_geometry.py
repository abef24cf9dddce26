import numpy as np
import pyproj
import pytest
import shapely

from gwdash import maps
from gwdash.maps.geometry import ring_around
from gwdash.texts import Translator
from tests.maps.helpers import dataset_of, squares, wiggly


def test_simplifying_meets_the_budget_and_opens_no_gap_between_neighbours():
    shapes = wiggly(squares(6), 1 / 512)
    assert shapely.coverage_is_valid(shapes)
    simple = maps.display_geometry(dataset_of(shapes), 1_500).shapes
    assert 400 < shapely.get_num_coordinates(simple).sum() <= 1_500
    assert shapely.coverage_is_valid(simple)
    assert shapely.get_num_interior_rings(shapely.union_all(simple)) == 0
    assert shapely.area(simple) == pytest.approx(shapely.area(shapes), rel=0.03)


def test_shapes_are_prepared_once_for_a_dataset():
    dataset = dataset_of(squares(2))
    assert maps.display_geometry(dataset) is maps.display_geometry(dataset)


def test_the_rows_of_a_panel_share_a_shape_which_shows_the_last_value():
    dataset = dataset_of([*squares(2), *squares(2), None])
    geometry = maps.display_geometry(dataset)
    layer = maps.sequential("v", [1, 2, 3, np.nan, 5, np.nan, 7, np.nan, 9])
    assert geometry.shape_of.tolist() == [0, 1, 2, 3, 0, 1, 2, 3, -1]
    assert geometry.shown_rows(layer).tolist() == [4, 1, 6, 7]
    notes = " ".join(Translator("en").text(note) for note in geometry.notes(layer))
    assert "One row has no place" in notes
    assert "last row with a value" in notes


def test_a_label_sits_inside_the_largest_part_even_of_a_hollow_shape():
    frame = shapely.box(0, 0, 9, 9).difference(shapely.box(1, 1, 8, 8))
    geometry = maps.display_geometry(dataset_of([shapely.MultiPolygon([shapely.box(20, 0, 22, 2), frame])]))
    assert frame.contains(shapely.Point(geometry.anchors[0]))


def test_lines_collections_and_empty_shapes_become_points_polygons_or_nothing():
    line, box = shapely.LineString([(0, 0), (1, 1), (2, 0)]), shapely.box(3, 3, 4, 4)
    shapes = [line, shapely.GeometryCollection([line, box]), shapely.Polygon(), shapely.Point(1, 2, 3)]
    geometry = maps.display_geometry(dataset_of(shapes))
    assert geometry.shape_of.tolist() == [0, 1, -1, 2]
    assert geometry.is_point.tolist() == [True, False, True]


def test_a_country_across_the_date_line_stays_in_one_piece():
    geometry = maps.display_geometry(dataset_of([shapely.box(178, -18, 180, -17), shapely.box(-180, -18, -179, -17)]))
    assert geometry.bounds.tolist() == [178, -18, 181, -17]


@pytest.mark.parametrize("points", [[(5, 5)], [(0, 1), (4, 1)]])
def test_one_point_or_a_row_of_them_still_has_an_extent(points):
    assert 0 < maps.display_geometry(dataset_of(shapely.points(points), crs=None)).aspect < np.inf


@pytest.mark.parametrize(("unit", "radius"), [("degree", 50), ("km", 50), ("m", 50_000)])
def test_the_bandwidth_is_a_circle_on_the_ground(unit, radius):
    dataset = dataset_of(squares(3, south=55), unit=unit)
    ring = ring_around(dataset, 4, radius, great_circle=unit == "degree")
    metres = pyproj.Geod(ellps="WGS84").inv(*np.broadcast_arrays(*dataset.coords[4], *ring.T))[2]
    assert metres == pytest.approx(50_000, rel=0.02)
    assert ring_around(dataset, 4, np.inf, great_circle=True) is None
