"""The examples and analysts' real files, from bytes to places."""

import numpy as np
import pandas as pd
import pytest

from gwdash.dataset import Placement, Recipe, follow
from gwdash.dataset.examples import EXAMPLES, example_sources, load_example
from gwdash.resources import DATA
from gwdash.texts import UserError
from tests.regions.helpers import csv, found, keys, opened, sources


@pytest.mark.parametrize(
    ("key", "count", "unit"),
    [("tuberculosis", 34, "degree"), ("poverty", 38, "km"), ("hdi", 24, "degree"), ("tetanus", 38, "m")],
)
def test_an_example_has_its_published_coordinates_and_a_polygon_for_each_row(key, count, unit):
    dataset, recipe = load_example(key), EXAMPLES[key]
    published = pd.read_csv(DATA / "examples" / recipe.file)
    np.testing.assert_allclose(dataset.coords, published[[recipe.placement.x, recipe.placement.y]], rtol=1e-14)
    assert (dataset.unit, dataset.shapes.to_wkb().nunique()) == (unit, count)
    assert dataset.shapes.geom_type.str.endswith("Polygon").all()
    assert dataset is load_example(key, interior_points=False)


@pytest.mark.parametrize("key", ["poverty", "tetanus"])
def test_east_javas_points_are_outside_and_the_interior_ones_inside(key):
    assert len(follow(example_sources(key), EXAMPLES[key]).placed.strays) == 33
    inside = load_example(key, interior_points=True)
    assert inside.shapes.contains(inside.shapes.from_xy(*inside.coords.T, crs=4326)).all()
    assert inside.numeric_variables == load_example(key).numeric_variables


def test_a_row_without_a_place_stays():
    dataset = opened(csv(prov=["Aceh", "Atlantis", "Bali"], y=[1, 2, 3])).dataset
    assert (list(dataset.placed), dataset.shapes[1], dataset.names[1]) == ([True, False, True], None, "Atlantis")
    assert dataset.recipe.placement.skip_unplaced


def test_districts_are_not_placed_at_their_regency():
    table = csv(kabupaten=["Garut", "Ciamis"] * 3, kecamatan=["Aa", "Bb", "Cc", "Dd", "Ee", "Ff"], y=range(6))
    with pytest.raises(UserError, match=r"boundaries have not been added.*cod-ab-idn"):
        opened(table)


def test_a_repeated_region_is_pointed_out_but_a_panel_is_not():
    assert "places.same_region" in keys(opened(csv(kab=["Toba", "Nias", "Toba Samosir"], y=[1, 2, 3])).dataset)
    panel = opened(csv(kab=["Toba", "Nias"] * 2, tahun=[2020, 2020, 2021, 2021], y=range(4))).dataset
    assert "places.same_region" not in keys(panel)
    assert (panel.names[2], panel.numeric_variables) == ("Toba (2021)", ["y"])


@pytest.mark.parametrize(
    ("number", "method", "placed", "regions"),
    [
        ("01", "coordinates", 23, 23),
        ("02", "coordinates", 42, 31),
        ("04", "coordinates", 35, 35),
        ("06", "coordinates", 33, 33),
        ("07", "regions", 38, 38),
        ("08", "coordinates", 204, 34),
        ("10", "regions", 514, 514),
        ("11", "regions", 33, 33),
        ("13", "regions", 27, 27),
        ("15", "regions", 38, 38),
    ],
)
def test_real_files_are_placed_with_no_choice_made(real_files, number, method, placed, regions):
    path = next(real_files.glob(f"{number}_*"))
    loaded = opened(path.read_bytes(), path.name)
    names = found(loaded.placed.regions.matching)
    assert (loaded.dataset.recipe.placement.method, loaded.dataset.placed.sum()) == (method, placed)
    assert len(set(names) - {None}) == regions
    if number == "02":
        assert [(bad.row, bad.suggestion) for bad in loaded.placed.bad_points] == [(2, (116.19432, -1.90987))]
    if number == "07":
        assert [name.startswith("Kota ") for name in names] == list(loaded.dataset.frame["KODE2010"] > 3570)
    if number == "15":
        assert "places.old_papua" in keys(loaded.dataset)


def test_districts_that_bear_the_names_of_regencies_are_not_taken_for_them():
    names = ["Batang", "Blora", "Demak", "Kendal"]
    points = {"lon": [110.1, 110.2, 110.3, 110.25], "lat": [-7.1, -7.2, -7.15, -7.3]}
    assert opened(csv(Kabupaten=names, **points)).placed.regions is not None
    assert opened(csv(Nama_Kecamatan=names, **points)).placed.regions is None
    files = sources({"a.csv": csv(Kecamatan=names, y=[1, 5, 2, 4])})
    with pytest.raises(UserError) as caught:
        follow(files, Recipe("a.csv", placement=Placement("regions", names="Kecamatan")))
    assert caught.value.message.key == "places.small_areas"
    stated = Recipe("a.csv", placement=Placement("regions", names="Kecamatan", layer="regencies"))
    assert follow(files, stated).dataset.placed.all()
