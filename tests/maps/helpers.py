import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gwdash.dataset import Dataset

AWKWARD = "<img src=x onerror=alert(1)> **b** {{7*7}} {% x %} ${a} `q` </script> $\\frac{a$ _div_1 map_div2 &amp;"


def dataset_of(shapes, crs="EPSG:4326", names=None, unit=None, **columns):
    shapes = gpd.GeoSeries(list(shapes), crs=crs)
    centres = shapely.centroid(shapes.to_numpy())
    drawn = ~shapely.is_missing(centres) & ~shapely.is_empty(centres)
    coords = np.full((len(shapes), 2), np.nan)
    coords[drawn] = shapely.get_coordinates(centres[drawn])
    return Dataset(
        title="trial",
        frame=pd.DataFrame(columns or {"value": np.arange(len(shapes), dtype=float)}),
        names=tuple(names or (f"Place {row}" for row in range(len(shapes)))),
        row_numbers=np.arange(len(shapes)) + 2,
        coords=coords,
        unit=unit or ("degree" if crs else "unit"),
        shapes=shapes,
        credit="Boundaries: a test",
    )


def squares(side, west=110.0, south=-8.0, size=0.25):
    x, y = (corner.ravel() * size for corner in np.meshgrid(np.arange(side), np.arange(side)))
    return shapely.box(west + x, south + y, west + x + size, south + y + size)


def wiggly(polygons, step):
    """The same coverage with many more corners, and borders that neighbours still share exactly."""
    dense = shapely.set_precision(shapely.segmentize(polygons, step), step / 64)
    return shapely.transform(dense, lambda points: points + 2 * step * np.sin(points[:, ::-1] / (9 * step)))
