from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset, Timeline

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


def troubled_study():
    """An 8 x 8 grid with awkward names. Row 9 has a gap, and the dummy `west` cannot be estimated in the east."""
    random = np.random.default_rng(4)
    column = np.arange(64) % 8
    a, b = random.normal(size=(2, 64))
    west = ((column < 4) & (random.random(64) < 0.5)).astype(float)
    y = 2 + 0.25 * column * a + 0.3 * b + random.normal(0, 0.5, 64)
    y[9] = np.nan
    names = [AWKWARD, *(f"Place {row}" for row in range(1, 64))]
    dataset = dataset_of(squares(8), names=names, y=y, b=b, west=west, **{AWKWARD: a})
    return analyse(dataset, Settings("y", (AWKWARD, "b", "west"), bandwidth=16))


def colours_of(layer):
    return [layer.entries[entry].colour for entry in layer.entry_of]


def panel_of(values, labels=("2020", "2021", "2022")):
    """Four squares, and a value for each in each period, period by period. None stands for no row."""
    rows = np.flatnonzero([value is not None for value in values])
    places, periods, names = rows % 4, rows // 4, ("A", "B", "C", "D")
    row_names = [f"{names[place]} ({labels[period]})" for place, period in zip(places, periods, strict=True)]
    dataset = dataset_of(squares(2)[places], names=row_names, value=[float(values[row]) for row in rows])
    timeline = Timeline(places, periods, labels, tuple(map(float, range(len(labels)))), "year", names)
    return replace(dataset, timeline=timeline)
