"""TopoJSON, KML, curved GeoPackage shapes and long GeoJSON positions, some of them checked against GDAL."""

import json
import sqlite3
import struct
from contextlib import closing

import geopandas as gpd
import numpy as np
import pytest
import shapely

from gwdash.reading import limits
from gwdash.reading.spatial.curves import straightened
from tests.reading.helpers import columns_of, notices_of, refusal, table_of, zipped

RING = [(110, -8), (111, -8), (111, -7), (110, -7), (110, -8)]
SQUARE = shapely.Polygon(RING)
TOPOLOGY = {
    "type": "Topology",
    "transform": {"scale": [0.5, 0.25], "translate": [110, -8]},
    "arcs": [
        [[2, 0], [0, 4]],
        [[2, 4], [-2, 0], [0, -4], [2, 0]],
        [[2, 0], [2, 0], [0, 4], [-2, 0]],
        [[8, 0], [1, 0], [0, 1], [-1, -1]],
    ],
    "objects": {
        "kec": {
            "type": "GeometryCollection",
            "geometries": [
                {"type": "Polygon", "arcs": [[0, 1]], "id": "01", "properties": {"nama": "Barat", "y": 1.5}},
                {"type": "MultiPolygon", "arcs": [[[2, -1]], [[3]]], "id": "02", "properties": {"nama": "Timur"}},
            ],
        },
        "pos": {"type": "Point", "coordinates": [1, 2], "properties": {"nama": "Pos"}},
    },
}


def kml(body, head=""):
    return f'<?xml version="1.0"?>{head}<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def point_mark(inside=""):
    return f"<Placemark><name>A</name>{inside}<Point><coordinates> 110.5, -7.5,0 </coordinates></Point></Placemark>"


def binary(kind, parts):
    """Well-known binary of a type that holds other shapes, or positions."""
    packed = (part if isinstance(part, bytes) else struct.pack(f"<{len(part)}d", *part) for part in parts)
    return struct.pack("<BII", 1, kind, len(parts)) + b"".join(packed)


def test_topojson_gives_the_shapes_that_gdal_reads(tmp_path):
    path = tmp_path / "a.topojson"
    path.write_text(json.dumps(TOPOLOGY), encoding="utf-8")
    table = table_of(path.read_bytes(), "a.json")
    assert columns_of(table) == {"nama": ["Barat", "Timur"], "y": [1.5, None], "id": ["01", "02"]}
    assert table.geometry[0].equals(SQUARE)
    assert shapely.equals(table.geometry.to_numpy(), gpd.read_file(path, layer="kec").geometry.to_numpy()).all()
    assert (table.geometry.crs.to_epsg(), table.sheets) == (4326, ("kec", "pos"))
    assert table_of(path.read_bytes(), "a.json", sheet="pos").geometry[0] == shapely.Point(110.5, -7.5)


def test_topojson_with_a_lost_arc_keeps_the_row_and_one_that_unfolds_without_end_is_refused():
    def with_arcs(arcs):
        shapes = [{"type": "Polygon", "arcs": one, "properties": {"y": 1}} for one in ([[0, 1]], arcs)]
        return json.dumps(TOPOLOGY | {"objects": {"a": {"type": "GeometryCollection", "geometries": shapes}}})

    assert table_of(with_arcs([[9]]), "a.topojson").geometry.isna().tolist() == [False, True]
    assert refusal(with_arcs([[1] * 1000]), "a.topojson").key == "reading.out_of_proportion"


@pytest.mark.parametrize("packed", [False, True])
def test_kml_as_gdal_writes_it(tmp_path, packed):
    holed = SQUARE.difference(shapely.box(110.25, -7.75, 110.5, -7.5))
    shapes = [holed, shapely.MultiPolygon([shapely.box(112, -8, 113, -7), shapely.box(114, -8, 115, -7)])]
    values = {"kode": ["01", "02"], "nama": ["Béjé", "A & B"], "y": [1.25, 3.0]}
    gpd.GeoDataFrame(values, geometry=shapes, crs=4326).to_file(tmp_path / "a.kml", driver="KML")
    content = (tmp_path / "a.kml").read_bytes()
    table = table_of(zipped({"doc.kml": content, "files/icon.png": "?"}), "a.kmz") if packed else table_of(content)
    assert columns_of(table) == values
    assert shapely.equals(table.geometry.to_numpy(), shapes).all()


def test_kml_from_arcgis_has_its_attributes_in_a_web_table():
    cells = "<tr><td>DESA</td><td>Mas &amp; Ubud</td></tr><tr bgcolor='x'><td>y</td><td>4,5</td></tr>"
    table = table_of(kml(point_mark(f"<description><![CDATA[<table>{cells}</table>]]></description>")), "a.kml")
    assert columns_of(table) == {"Name": ["A"], "DESA": ["Mas & Ubud"], "y": [4.5]}
    assert table.geometry[0] == shapely.Point(110.5, -7.5)


def test_kml_follows_no_link_and_no_entity(tmp_path):
    other = tmp_path / "other.kml"
    other.write_text(kml(point_mark()), encoding="utf-8")
    link = f"<NetworkLink><Link><href>{other.as_uri()}</href></Link></NetworkLink>"
    assert refusal(kml(link), "a.kml").key == "reading.no_placemarks"
    table = table_of(kml(link + point_mark()), "a.kml")
    assert (len(table.frame), "links_not_followed" in notices_of(table)) == (1, True)
    entity = f'<!DOCTYPE kml [<!ENTITY other SYSTEM "{other.as_uri()}">]>'
    assert refusal(kml(point_mark("<description>&other;</description>"), entity), "a.kml").key == "reading.kml_doctype"


def test_kml_that_is_cut_short_or_nested_without_end():
    assert refusal(kml(point_mark())[:-20], "a.kml").key == "reading.bad_kml"
    assert refusal(kml("<Folder>" * 500), "a.kml").key == "reading.out_of_proportion"


@pytest.mark.parametrize("content", [kml(point_mark() * 2), json.dumps(TOPOLOGY)], ids=["KML", "TopoJSON"])
def test_the_limit_on_rows_holds(content, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 1)
    assert refusal(content).key == "reading.too_many_rows"


@pytest.mark.parametrize("extra", [[0, 0], [0, None], [5, -1.797e308]])
def test_geojson_positions_of_four_numbers(extra):
    shape = {"type": "MultiPolygon", "coordinates": [[[[*corner, *extra] for corner in RING]]]}
    feature = {"type": "Feature", "properties": {"y": 1}, "geometry": shape}
    table = table_of(json.dumps({"type": "FeatureCollection", "features": [feature]}), "a.geojson")
    assert table.geometry[0].equals(SQUARE)


@pytest.mark.filterwarnings("ignore:geometry column type")
def test_a_geopackage_of_multisurfaces_gives_the_shapes_that_gdal_reads(tmp_path):
    path = tmp_path / "a.gpkg"
    layer = gpd.GeoDataFrame({"y": [1, 2, 3]}, geometry=[SQUARE] * 3, crs=4326)
    layer.to_file(path, layer="a", SPATIAL_INDEX="NO")
    half_disc = binary(9, [binary(8, [(110, -8), (111, -7), (112, -8)]), binary(2, [(112, -8), (110, -8)])])
    with_heights = binary(3010, [binary(3002, [(*corner, 5, 0) for corner in RING])])
    shapes = [binary(12, [SQUARE.wkb]), binary(12, [binary(10, [half_disc])]), binary(3012, [with_heights])]
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE gpkg_geometry_columns SET geometry_type_name = 'MULTISURFACE'")
        for number, shape in enumerate(shapes, 1):
            database.execute(
                "UPDATE a SET geom = ? WHERE fid = ?", (b"GP\0\1" + struct.pack("<i", 4326) + shape, number)
            )
    found = table_of(path.read_bytes(), "a.gpkg").geometry.to_numpy()
    assert shapely.equals(found[[0, 2]], SQUARE).all()
    assert found[1].area == pytest.approx(np.pi / 2, rel=1e-3)
    assert (shapely.hausdorff_distance(found, gpd.read_file(path, force_2d=True).geometry.to_numpy()) < 1e-3).all()


@pytest.mark.parametrize("seed", range(5))
def test_an_arc_stays_on_its_circle_and_passes_its_middle_point(seed):
    rng = np.random.default_rng(seed)
    angles = rng.uniform(0, 6) + rng.choice([-1, 1]) * np.sort(rng.uniform(0, 6, 3))
    three = np.column_stack([np.cos(angles), np.sin(angles)]) * 2 + (110, -7)
    line = shapely.from_wkb(straightened(binary(8, three.tolist())))
    np.testing.assert_allclose(np.hypot(*(shapely.get_coordinates(line) - (110, -7)).T), 2)
    assert line.length == pytest.approx(2 * np.ptp(angles), rel=1e-3)
    assert line.distance(shapely.Point(three[1])) < 2e-3


def test_a_damaged_curve_is_no_shape():
    assert straightened(binary(12, [SQUARE.wkb])[:-9]) is None
