import tomllib

import geopandas as gpd
import pytest
import shapely

from gwdash.regions import LAYERS, built_in
from gwdash.regions.boundaries import register
from gwdash.regions.indonesia import SAME_CODES
from gwdash.regions.spelling import kinds
from gwdash.resources import DATA


@pytest.mark.parametrize(("layer", "count"), [("regencies", 514), ("provinces-34", 34), ("provinces-38", 38)])
def test_every_region_has_a_valid_shape_with_its_point_inside(layer, count):
    boundaries = built_in(layer)
    shapes = boundaries.shapes.to_numpy()
    assert len(set(boundaries.names)) == count
    assert shapely.is_valid(shapes).all()
    assert shapely.intersects(shapes, shapely.points(boundaries.points)).all()
    assert shapely.coverage_is_valid(shapes[shapely.area(shapes) > 0])


def test_there_are_98_cities_and_the_files_are_small():
    assert kinds("regencies").count("city") == 98
    assert sum(path.stat().st_size for path in (DATA / "boundaries").iterdir()) < 4_000_000


@pytest.mark.parametrize(
    ("name", "neighbours"),
    [
        ("Kota Yogyakarta", {"Kabupaten Sleman", "Kabupaten Bantul"}),
        ("Kota Surabaya", {"Kabupaten Gresik", "Kabupaten Sidoarjo"}),
        ("Kabupaten Simeulue", set()),
    ],
)
def test_neighbours_touch(name, neighbours):
    regencies = built_in("regencies")
    touching = regencies.shapes.touches(regencies.shapes[regencies.names.index(name)])
    assert {other for other, touches in zip(regencies.names, touching, strict=True) if touches} == neighbours


def test_the_old_papua_is_the_four_provinces_made_of_it():
    old, new = (dict(zip(built_in(layer).names, built_in(layer).shapes, strict=True)) for layer in LAYERS[1:])
    parts = ("Papua", "Papua Selatan", "Papua Tengah", "Papua Pegunungan")
    assert old["Papua"].area == pytest.approx(sum(new[name].area for name in parts), rel=1e-3)


def test_other_names_belong_to_real_regions():
    others = tomllib.loads((DATA / "boundaries" / "other-names.toml").read_text(encoding="utf-8"))
    assert set(others["regencies"]) <= set(register("regencies")["name"])
    assert set(others["provinces"]) <= set(register("provinces-38")["name"])


def test_an_independent_file_agrees_on_places_and_on_the_codes_taken_as_shared(real_files):
    theirs = gpd.read_file(real_files / "boundaries" / "idn_regencies.geojson").set_index("kemendagri_code")
    theirs = theirs.loc[register("regencies")["code"]]
    assert shapely.dwithin(theirs.geometry.to_numpy(), shapely.points(built_in("regencies").points), 0.01).all()
    shared = theirs[theirs.index.str[:2].isin(SAME_CODES)]
    assert list(shared["bps_code"]) == list(shared.index.str.replace(".", ""))
