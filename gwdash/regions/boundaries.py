"""The built-in boundaries of Indonesia's regencies and provinces."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from gwdash.resources import DATA

if TYPE_CHECKING:
    import geopandas as gpd

BuiltIn = Literal["regencies", "provinces-34", "provinces-38"]
LAYERS: tuple[BuiltIn, ...] = get_args(BuiltIn)
LONGITUDE_LATITUDE = "EPSG:4326"
CREDIT = "BPS/WFP/OCHA via geoBoundaries (CC BY 3.0 IGO), simplified; idn-area-data (ODbL)"


@dataclass(frozen=True, eq=False)
class Boundaries:
    names: tuple[str, ...]
    """Unique, so that a manual match can name its region."""
    shapes: "gpd.GeoSeries"
    credit: str

    @cached_property
    def points(self) -> NDArray[np.float64]:
        return interior_points(self.shapes)


@cache
def register(layer: BuiltIn) -> pd.DataFrame:
    """Kemendagri `code` and `name`, and for regencies the codes `province_34` and `province_38`. Do not change it."""
    columns = ["code", "name", *(["province_34", "province_38"] if layer == "regencies" else [])]
    return pd.read_parquet(DATA / "boundaries" / f"{layer}.parquet", columns=columns)


@cache
def built_in(layer: BuiltIn) -> Boundaries:
    import geopandas as gpd  # slow to load, and matching names does not need it

    packed = pd.read_parquet(DATA / "boundaries" / f"{layer}.parquet", columns=["shape"])["shape"]
    shapes = gpd.GeoSeries(shapely.from_wkb(packed.to_numpy()), crs=LONGITUDE_LATITUDE)
    return Boundaries(tuple(register(layer)["name"]), shapes, CREDIT)


def interior_points(shapes: "gpd.GeoSeries") -> NDArray[np.float64]:
    """Each shape's centroid; where that is outside it, a point well inside its largest part. NaN for no shape."""
    geometry = np.array(shapes.to_numpy(), dtype=object)
    geometry[shapely.is_empty(geometry)] = None
    points = shapely.centroid(geometry)
    for row in np.flatnonzero((shapely.area(geometry) > 0) & ~shapely.intersects(geometry, points)):
        parts = shapely.get_parts(geometry[row])
        largest = parts[np.argmax(shapely.area(parts))]
        points[row] = largest.centroid if largest.contains(largest.centroid) else largest.representative_point()
    return np.column_stack([shapely.get_x(points), shapely.get_y(points)])
