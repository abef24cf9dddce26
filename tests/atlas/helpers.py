"""An invented official file: square villages, four to a district, under real names of districts."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gwdash.dataset import follow
from gwdash.dataset.uploads import suggest_for_files
from gwdash.reading import Upload

SURABAYA = Path(__file__).parents[1] / "dataset" / "files" / "surabaya-districts.csv"
SIDE = 0.01


def villages():
    regencies = {
        ("Kota Surabaya", 3578, 112.62): list(pd.read_csv(SURABAYA)["Kecamatan"]),
        ("Madiun", 3519, 111.5): ["Sawahan", "Geger", "Dagangan", "Wungu"],
        ("Kota Padang", 1371, 100.35): ["Kuranji", "Pauh", "Nanggalo"],
    }
    rows = []
    for (regency, code, west), districts in regencies.items():
        for number, district in enumerate(districts):
            for part, village in enumerate(["Sukamaju", f"{district} Wetan", f"{district} Kulon", f"{district} Lor"]):
                x, y = (2 * (number % 6) + part % 2), (2 * (number // 6) + part // 2)
                box = shapely.box(
                    *(
                        round(v, 4)
                        for v in (west + SIDE * x, SIDE * y - 7.35, west + SIDE * (x + 1), SIDE * (y + 1) - 7.35)
                    )
                )
                pcode = f"ID{code}{number + 1:02}0{part + 1:03}"
                rows.append(
                    (
                        regency,
                        district,
                        village,
                        pcode,
                        shapely.set_precision(shapely.segmentize(box, SIDE / 19.9), 1e-7),
                    )
                )
    return gpd.GeoDataFrame(rows, columns=["ADM2_EN", "ADM3_EN", "ADM4_EN", "ADM4_PCODE", "geometry"], crs=4326)


def followed(table, **placement):
    content = pd.DataFrame(table).assign(y=lambda frame: np.arange(len(frame)) + 0.5).to_csv(index=False).encode()
    sources, recipe = suggest_for_files({"a.csv": [Upload("a.csv", content)]})
    return follow(sources, replace(recipe, placement=replace(recipe.placement, **placement)))


def matched(table, **placement):
    matching = followed(table, **placement).placed.regions.matching
    return [matching.targets[position] if position >= 0 else None for position in matching.positions]


def squares(**columns):
    """A row of unit cells with these attributes."""
    frame = pd.DataFrame(columns)
    west = 110 + SIDE * np.arange(len(frame))
    return gpd.GeoDataFrame(frame, geometry=shapely.box(west, -7, west + SIDE, SIDE - 7), crs=4326)
