"""The data of the examples: four studies, with the coordinates they published, and a simulation."""

from dataclasses import replace
from functools import cache

from gwdash.dataset.dataset import Dataset
from gwdash.dataset.loading import load
from gwdash.dataset.panel import PanelChoice
from gwdash.dataset.recipe import Placement, Preparation, Recipe
from gwdash.dataset.sources import Sources
from gwdash.reading import Upload
from gwdash.resources import DATA

_UTM_49_SOUTH = "EPSG:32749"
EXAMPLES = {
    "tuberculosis": Recipe(
        "tuberculosis_indonesia_2018.csv",
        placement=Placement("coordinates", "longitude", "latitude", names="province"),
    ),
    "poverty": Recipe(
        "poverty_east_java_2015.csv",
        placement=Placement("coordinates", "easting_km", "northing_km", _UTM_49_SOUTH, "km", names="regency"),
    ),
    "hdi": Recipe(
        "hdi_south_sulawesi_2014.csv",
        placement=Placement("coordinates", "longitude", "latitude", names="regency"),
    ),
    "tetanus": Recipe(
        "tetanus_east_java_2014.csv",
        placement=Placement("coordinates", "easting_m", "northing_m", _UTM_49_SOUTH, "m", names="regency"),
    ),
    "simulated": Recipe(
        "simulated_java_2019_2024.csv",
        placement=Placement("regions", names="regency"),
        preparation=Preparation(panel=PanelChoice("pool", "year", ("regency",))),
    ),
}


def example_sources(key: str) -> Sources:
    name = EXAMPLES[key].file
    return Sources({name: [Upload(name, (DATA / "examples" / name).read_bytes())]})


def load_example(key: str, *, interior_points: bool = False) -> Dataset:
    """The same object each time. With `interior_points`, the regions' own points replace the published ones."""
    return _loaded(key, interior_points)


@cache
def _loaded(key: str, interior_points: bool) -> Dataset:
    recipe = EXAMPLES[key]
    if interior_points:
        recipe = replace(recipe, placement=Placement("regions", names=recipe.placement.names))
    return load(example_sources(key), recipe)
