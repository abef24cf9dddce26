"""The user's own shapes and boundary files, and second tables."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

from gwdash.dataset import Join, OtherFile, Placement, Recipe, follow, load, suggest
from gwdash.dataset.uploads import grouped, suggest_for_files
from gwdash.reading import Upload
from gwdash.regions import Match
from gwdash.texts import UserError
from tests.regions.helpers import csv, geopackage, keys, opened, sources, squares


def on_boundaries(table, shapes, **placement):
    recipe = Recipe("t.csv", placement=Placement("regions", boundaries=OtherFile("b.geojson"), **placement))
    return follow(sources({"t.csv": table, "b.geojson": shapes}), recipe)


def square_numbers(loaded):
    return [None if np.isnan(x) else round((x - 10.05) / 0.1) for x in loaded.dataset.coords[:, 0]]


def test_names_of_any_country_with_the_leftovers_of_each_side():
    shapes = squares(FID=[1, 2, 3, 4], NAME=["São Paulo", "Köln", "Appling County", "เชียงใหม่"])
    loaded = on_boundaries(csv(ID=[1, 2, 3, 4], place=["APPLING", "sao  paulo", "Koeln", "เชียงใหม่"]), shapes)
    assert square_numbers(loaded) == [2, 0, None, 3]
    assert [(one.name, one.suggestions) for one in loaded.placed.unmatched] == [("Koeln", ("Köln",))]
    assert loaded.placed.regions.matching.unused == ["Köln"]
    assert {"places.unused", "places.unplaced"} <= set(keys(loaded.dataset))
    assert square_numbers(
        on_boundaries(csv(place=["Koeln", "Appling"]), shapes, matches=(Match("koln", "Koeln"),))
    ) == [1, 2]


def test_codes_match_without_their_zeros_and_dots():
    shapes = squares(GEOID=["01001", "01003", "35.10"])
    assert square_numbers(on_boundaries(csv(fips=[3510, 1003, 1001], y=[1, 2, 3]), shapes)) == [2, 1, 0]


def test_serial_numbers_are_no_key():
    with pytest.raises(UserError, match="shares names or codes"):
        on_boundaries(csv(ID=[1, 2, 3], y=[5, 6, 7]), squares(ID=[1, 2, 3], name=["a", "b", "c"]))


def test_villages_of_one_name_are_told_apart_by_their_district_or_asked_about():
    shapes = squares(WADMKC=["Cibinong", "Jonggol", "Jonggol"], NAMOBJ=["Sukamaju", "Sukamaju", "Bendungan"])
    villages = ["Desa Sukamaju", "Bendungan", "Sukamaju"]
    with_district = csv(kec=["Kec. Jonggol", "Kec. Jonggol", "Kec. Cibinong"], desa=villages)
    assert square_numbers(on_boundaries(with_district, shapes, names="desa")) == [1, 2, 0]
    assert square_numbers(on_boundaries(csv(desa=villages, y=[1, 2, 3]), shapes)) == [None, 2, None]


def test_villages_are_merged_for_a_table_of_districts():
    shapes = squares(kec=["Alas", "Alas", "Alas", "Beji", "Beji", "Beji"], desa=list("pqrstu"))
    loaded = on_boundaries(csv(kecamatan=["BEJI", "ALAS"], y=[1, 2]), shapes)
    assert square_numbers(loaded) == [4, 1]
    assert shapely.area(loaded.dataset.shapes.to_numpy()) == pytest.approx(0.03)


def test_indonesian_names_match_through_the_official_list():
    shapes = squares(NAME_2=["Toba Samosir", "Kota Medan", "Danau Toba", "Nias"])
    assert square_numbers(on_boundaries(csv(kab=["01 N i a s", "Kab. Toba", "MEDAN"], y=[1, 2, 3]), shapes)) == [
        3,
        0,
        1,
    ]


def test_codes_of_two_systems_are_not_believed_against_the_names():
    shapes = squares(kode=["11.09", "11.07", "11.71"], nama=["Simeulue", "Pidie", "Kota Banda Aceh"])
    table = csv(kode=[1109, 1171], kab=["Pidie", "Banda Aceh"])
    assert square_numbers(on_boundaries(table, shapes)) == [1, 2]
    by_code = on_boundaries(table, shapes, names="kode")
    assert square_numbers(by_code) == [None, 2]
    assert by_code.placed.unmatched[0].doubt == "conflict"


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize(("crs", "unit"), [(32749, "m"), (None, "unit")])
def test_a_projected_file_keeps_its_metres(crs, unit):
    ring = shapely.box(5e5, 91e5, 5.3e5, 91.3e5).difference(shapely.box(5.1e5, 91.1e5, 5.2e5, 91.2e5))
    layer = gpd.GeoDataFrame({"nama": ["ring", "none"], "y": [1.0, 2.0]}, geometry=[ring, None], crs=crs)
    dataset = opened(geopackage(layer), "a.gpkg").dataset
    assert (dataset.unit, dataset.names, list(dataset.placed)) == (unit, ("ring", "none"), [True, False])
    assert ring.contains(shapely.Point(dataset.coords[0]))
    assert dataset.shapes.total_bounds[0] == pytest.approx(111.0 if crs else 5e5)


MAIN = csv(kab=["Bogor", "Kota Bogor", "Garut", "Ciamis"], **{"2022": [1, 2, 3, 4]})


def joined(main, second, **join):
    files = sources({"main.csv": main, "ipm.csv": second})
    return load(files, replace(suggest(files, "main.csv"), joins=(Join(OtherFile("ipm.csv"), **join),)))


def test_a_second_table_is_joined_by_region_in_any_order():
    second = csv(Wilayah=["KAB. GARUT", "KOTA BOGOR", "KOTA DEPOK", "KAB. BOGOR"], **{"2022": [30, 20, 90, 10]})
    dataset = joined(MAIN, second)
    np.testing.assert_array_equal(dataset.frame["2022 (ipm)"], [10, 20, 30, np.nan])
    assert {"places.not_joined", "places.unused"} <= set(keys(dataset))
    assert joined(MAIN, second, matches=(Match("Kota Depok", "Ciamis"),)).frame["2022 (ipm)"][3] == 90


def test_a_bare_name_in_the_second_table_is_not_given_to_either_twin():
    dataset = joined(MAIN, csv(kab=["Bogor", "Garut", "Ciamis"], z=[9, 3, 4]))
    np.testing.assert_array_equal(dataset.frame["z"], [np.nan, np.nan, 3, 4])


def test_panels_are_joined_year_by_year():
    names, years = ["Aceh", "Bali", "Riau"] * 2, [2020] * 3 + [2021] * 3
    second = csv(provinsi=names[::-1], Tahun=years[::-1], z=range(6, 0, -1))
    assert list(joined(csv(prov=names, tahun=years, y=range(6)), second).frame["z"]) == [1, 2, 3, 4, 5, 6]
    with pytest.raises(UserError, match="each period"):
        joined(csv(prov=names[:3], y=range(3)), second)


def test_files_that_come_together_find_their_roles():
    files = {
        "b.geojson": squares(name=["North", "South"]),
        "a.csv": csv(area=["south", "north"], y=[1, 2]),
        "c.csv": csv(area=["NORTH", "SOUTH"], z=[20, 10]),
    }
    dataset = load(*suggest_for_files(grouped([Upload(*file) for file in files.items()])))
    assert (list(dataset.frame["z"]), dataset.credit) == ([10, 20], "b.geojson")
    assert dataset.coords[:, 0] == pytest.approx([10.15, 10.05])


def test_a_shapefiles_parts_are_one_file():
    uploads = [Upload(name, b"") for name in ("Desa.DBF", "desa.shp", "desa.prj", "data.csv")]
    assert {name: len(parts) for name, parts in grouped(uploads).items()} == {"desa.shp": 3, "data.csv": 1}
