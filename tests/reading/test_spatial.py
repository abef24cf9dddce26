import json
import sqlite3
from contextlib import closing

import geopandas as gpd
import pytest
import shapely

from gwdash.reading import Upload, read
from tests.reading.helpers import columns_of, notices_of, refusal, table_of, zipped

SQUARES = [shapely.box(110 + step, -8, 111 + step, -7) for step in range(3)]
ATTRIBUTES = {"nama": ["Béjé", "Batu", "Total"], "kode": ["01", "02", "10"], "y": [1.125, None, 3.0]}
BOW_TIE = shapely.Polygon([(110, -8), (111, -7), (111, -8), (110, -7)])


def layer(shapes=SQUARES, crs=4326):
    return gpd.GeoDataFrame(ATTRIBUTES, geometry=shapes, crs=crs)


def parts_of(frame, folder, **settings):
    frame.to_file(folder / "peta.shp", **settings)
    return {path.name: path.read_bytes() for path in folder.glob("peta.*")}


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    return parts_of(layer(), tmp_path_factory.mktemp("shapefile"))


def assert_is_layer(table, epsg=4326):
    assert columns_of(table) == ATTRIBUTES
    assert shapely.equals(table.geometry.to_numpy(), SQUARES).all()
    assert (table.geometry.crs and table.geometry.crs.to_epsg()) == epsg


@pytest.mark.parametrize("rename", [str, str.upper, "data/Peta Jatim/{}".format, "data\\{}".format, "../../{}".format])
def test_zipped_shapefile(parts, rename):
    members = {rename(name): content for name, content in parts.items()} | {"__MACOSX/._peta.shp": "junk"}
    table = table_of(zipped(members), "peta.zip")
    assert_is_layer(table)
    assert table.sheets == ()


@pytest.mark.parametrize("absent", [".shx", ".cpg", ".prj"])
def test_loose_parts_with_one_missing(parts, absent):
    table = read([Upload(name, content) for name, content in parts.items() if not name.endswith(absent)])
    assert_is_layer(table, None if absent == ".prj" else 4326)
    assert (table.name, table.geometry.crs is None) == ("peta.shp", absent == ".prj")


def test_parts_on_their_own(parts):
    table = table_of(parts["peta.dbf"], "peta.dbf")
    assert (columns_of(table), table.geometry) == (ATTRIBUTES, None)
    shapes = table_of(parts["peta.shp"], "peta.shp")
    assert (len(shapes.frame), len(shapes.geometry), "no_dbf" in notices_of(shapes)) == (3, 3, True)
    assert refusal(parts["peta.prj"], "peta.prj").key == "reading.no_shp"


def test_parts_that_do_not_fit(parts, tmp_path):
    shorter = parts_of(layer()[:2], tmp_path)
    assert refusal(zipped(parts | {"peta.dbf": shorter["peta.dbf"]}), "a.zip").key == "reading.parts_differ"
    for name in ("peta.shp", "peta.dbf"):
        assert refusal(zipped(parts | {name: parts[name][:-40]}), "a.zip").key == "reading.cut_short"


def test_code_page_and_projection(tmp_path):
    table = table_of(zipped(parts_of(layer(crs=32749), tmp_path, encoding="cp1252")), "a.zip")
    assert_is_layer(table, 32749)


@pytest.mark.parametrize("extension", ["shp", "gpkg", "geojson"])
def test_invalid_and_empty_shapes(tmp_path, extension):
    layer([BOW_TIE, None, shapely.force_3d(SQUARES[2])]).to_file(tmp_path / f"peta.{extension}")
    table = read([Upload(path.name, path.read_bytes()) for path in tmp_path.iterdir()])
    assert (table.geometry[0].is_valid, table.geometry[0].area, table.geometry[1]) == (True, 0.5, None)
    assert not table.geometry[2].has_z
    assert (notices_of(table)["repaired"], notices_of(table)["empty_shapes"]) == ({"rows": [1]}, {"rows": [2]})


def test_several_shapefiles(parts, tmp_path):
    second = {name.replace("peta", "kota"): content for name, content in parts_of(layer()[:2], tmp_path).items()}
    content = zipped(parts | second)
    assert table_of(content, "a.zip").sheets == ("peta.shp", "kota.shp")
    assert len(table_of(content, "a.zip", sheet="kota").geometry) == 2


def test_geopackage(tmp_path):
    path = tmp_path / "a.gpkg"
    layer().to_file(path, layer='the "first"')
    layer(crs=32749)[:2].to_file(path, layer="second")
    with closing(sqlite3.connect(path)) as database:
        database.execute('CREATE INDEX by_name ON "the ""first""" (nama)')
        database.execute("PRAGMA journal_mode = WAL")
    assert_is_layer(table_of(path.read_bytes(), "a.gpkg"))
    second = table_of(path.read_bytes(), "a.gpkg", sheet="second", drop_rows=(1,))
    assert (second.geometry.crs.to_epsg(), second.geometry.tolist(), second.row_numbers.tolist()) == (
        32749,
        [SQUARES[1]],
        [2],
    )


@pytest.mark.parametrize("epsg", [4326, 32749])
def test_geojson(tmp_path, epsg):
    layer(crs=epsg).to_file(tmp_path / "a.geojson")
    assert_is_layer(table_of(b"\xef\xbb\xbf" + (tmp_path / "a.geojson").read_bytes(), "a.json"), epsg)


def test_geojson_written_by_hand():
    features = [
        {"id": "a", "properties": None, "geometry": {"type": "Point", "coordinates": [650000, 9100000]}},
        {"id": "b", "properties": {"y": "1,5"}, "geometry": {"type": "Polygon", "coordinates": [[[1, 2]]]}},
    ]
    table = table_of(json.dumps({"type": "FeatureCollection", "features": features}), "a.geojson")
    assert columns_of(table) == {"id": ["a", "b"], "y": [None, 1.5]}
    assert (table.geometry.crs, table.geometry[1]) == (None, None)
    assert refusal('{"type": "FeatureCollection",\n"features": [', "a.geojson").values["row"] == 2
