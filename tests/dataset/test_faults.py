"""Small tables that imitate real ones which were once placed wrongly, or not at all."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from gwdash.dataset import OtherFile, Placement, follow
from gwdash.dataset.uploads import suggest_for_files
from gwdash.reading import Upload
from gwdash.texts import Translator, UserError

FILES = Path(__file__).parent / "files"
EN = Translator("en")


def opened(*names, **contents):
    contents = {name: (FILES / name).read_bytes() for name in names} | contents
    return suggest_for_files({name: [Upload(name, content)] for name, content in contents.items()})


def followed(*names, **contents):
    return follow(*opened(*names, **contents))


@pytest.mark.parametrize("columns", [("", ""), ("kode_desa", "KODE_DESA")])
def test_an_exact_code_matches_though_other_shapes_share_one_and_names_are_misspelt(columns):
    sources, recipe = opened("village-codes.csv", "village-codes.geojson")
    placement = Placement("regions", names=columns[0], boundaries=OtherFile("village-codes.geojson", column=columns[1]))
    regions = follow(sources, replace(recipe, placement=placement)).placed.regions
    assert regions.columns.left == "kode_desa" and list(regions.matching.positions) == list(range(24))


def test_villages_merge_into_districts_whatever_else_they_list():
    dataset = followed("districts.csv", "districts-as-villages.geojson").dataset
    villages = gpd.read_file(FILES / "districts-as-villages.geojson")
    assert dataset.placed.sum() == 12
    assert shapely.area(dataset.shapes.to_numpy()).sum() == pytest.approx(
        shapely.area(villages.geometry.to_numpy()).sum()
    )


def test_whole_numbers_are_a_key_under_any_header():
    regions = followed("numeric-key.csv", "numeric-key.geojson").placed.regions
    assert regions.columns.left == "NPSN" and regions.matching.matched.sum() == 20


def test_a_label_beside_a_block_holds_for_the_whole_block():
    matching = followed("block-labels.csv").placed.regions.matching
    assert matching.matched.sum() == 8 and matching.targets[matching.positions[3]] == "Kabupaten Serang"


def test_jakartas_title_without_its_kind():
    matching = followed("seribu.csv").placed.regions.matching
    assert matching.targets[matching.positions[0]] == "Kabupaten Kepulauan Seribu"


@pytest.mark.parametrize("name", ["tenfold-latitudes.csv", "tenfold-and-lost-point.csv"])
@pytest.mark.parametrize("dropped", [[], ["kabupaten"]])
def test_tenfold_latitudes_are_not_fitted_in_antarctica(name, dropped):
    content = pd.read_csv(FILES / name).drop(columns=dropped).to_csv(index=False).encode()
    loaded = followed(**{name: content})
    bad = loaded.placed.bad_points
    assert not loaded.dataset.placed.any() and "ten times too large" in EN(bad[0].why)
    assert bad[3].suggestion == (115.2914, -8.4815)


def test_points_in_china_and_australia_are_left_alone():
    assert followed(**{"a.csv": b"lon,lat,y\n116.4,39.9,1\n115.9,-31.9,2\n121.5,31.2,3"}).dataset.placed.all()


def test_rows_and_shapes_without_a_key_are_paired_by_order_only_when_asked():
    table = pd.read_csv(FILES / "numeric-key.csv").drop(columns="NPSN").to_csv(index=False).encode()
    sources, recipe = opened("numeric-key.geojson", **{"a.csv": table})
    with pytest.raises(UserError, match="both have 20 rows"):
        follow(sources, recipe)
    dataset = follow(sources, replace(recipe, placement=replace(recipe.placement, by_order=True))).dataset
    centres = shapely.get_coordinates(
        shapely.centroid(gpd.read_file(FILES / "numeric-key.geojson").geometry.to_numpy())
    )
    np.testing.assert_allclose(dataset.coords, centres, atol=1e-6)
    (warning,) = [EN(notice.message) for notice in dataset.notices if notice.level == "warning"]
    assert "by order alone" in warning and "Sukamaju" in warning
