"""Small analyses of every kind, with the awkward rows and names that real data have."""

from dataclasses import replace
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.texts import Translator

EN, ID = Translator("en"), Translator("id")
FAMILIES = ("gaussian", "poisson", "binomial", "negbin", "zip")
KINDS = (*FAMILIES, "mixed", "multiscale", "per-location", "global", "awkward", "nothing-fitted")

FORMULA = '=HYPERLINK("x")'
MARKUP = "</script><b>{{7*7}}</b>&amp;"
ODD_NAMES = ("=1+1", "@SUM(A1)", "-2+3", MARKUP, "<r><t>x</t></r>", "bell\x07\x00", 'a;"b",\nc', "$x^2$ 北京")
GAP_ROW, UNPLACED_ROW, FAR_ROW = 10, 11, 12


def grid_dataset(side=8):
    """Squares of a tenth of a degree. The slope of `rain` rises from west to east."""
    random = np.random.default_rng(5)
    count = side * side
    east, north = (axis.ravel() for axis in np.meshgrid(np.arange(side), np.arange(side)))
    rain, clinics = random.normal(size=(2, count))
    people = random.integers(500, 2000, count).astype(float)
    signal = 1.4 * east / side * rain - 0.4 * clinics
    counts = random.poisson(people / 150 * np.exp(signal))
    columns = {
        "gaussian": 50 + 4 * signal + random.normal(size=count),
        "poisson": counts,
        "binomial": random.random(count) < 1 / (1 + np.exp(-signal)),
        "negbin": random.poisson(people / 100 * np.exp(signal) * random.gamma(3, 1 / 3, count)),
        "zip": counts * (random.random(count) < 0.7),
        "rain": rain,
        "clinics": clinics,
        "people": people,
    }
    x, y = 110 + east / 10, -7 + north / 10
    return Dataset(
        title="grid.csv",
        frame=pd.DataFrame(columns).astype(float),
        names=tuple(f"Desa {number + 1}" for number in range(count)),
        row_numbers=np.arange(count) + 2,
        coords=np.column_stack([x, y]),
        unit="degree",
        shapes=gpd.GeoSeries(shapely.box(x - 0.05, y - 0.05, x + 0.05, y + 0.05), crs=4326),
        credit="Boundaries: a grid",
    )


def _awkward():
    """Points on a plane of unknown CRS, with a gap, a row without a place and a place too far away to fit."""
    grid = grid_dataset()
    frame = grid.frame.rename(columns={"rain": FORMULA, "clinics": MARKUP, "gaussian": "FID"})
    frame["Name"] = pd.Series(["+coast", "hills"] * (len(frame) // 2), dtype="str")
    frame.loc[GAP_ROW, FORMULA] = np.nan
    coords = 10 * (grid.coords - grid.coords[0])
    coords[UNPLACED_ROW], coords[FAR_ROW] = np.nan, (16, 3)
    points = [None if row == UNPLACED_ROW else shapely.Point(point) for row, point in enumerate(coords)]
    names = (*ODD_NAMES, *grid.names[len(ODD_NAMES) :])
    dataset = replace(grid, frame=frame, names=names, coords=coords, unit="unit", shapes=gpd.GeoSeries(points))
    settings = Settings("FID", (FORMULA, MARKUP, "Name"), bandwidth_type="distance", bandwidth=6.0)
    return replace(analyse(dataset, settings), labels=Labels(f"{MARKUP}\x0b"))


@cache
def analysis_of(kind):
    if kind == "awkward":
        return _awkward()
    family = kind if kind in FAMILIES else "gaussian"
    options = {
        "poisson": {"exposure": "people"},
        "negbin": {"exposure": "people", "bandwidth": 50},
        "binomial": {"bandwidth": 60},
        "zip": {"exposure": "people", "bandwidth": 60, "zero_predictors": ("clinics",)},
        "mixed": {"global_predictors": ("clinics",)},
        "multiscale": {"multiscale": True},
        "per-location": {"bandwidth_type": "per-location", "criterion": "cv", "kernel": "gaussian"},
        "global": {"bandwidth": np.inf},
        "nothing-fitted": {"bandwidth_type": "distance", "bandwidth": 1.0},
    }.get(kind, {})
    labels = Labels("Rain and illness", {"rain": "rainfall", family: "cases"}, {"rain": "mm"})
    return replace(analyse(grid_dataset(), Settings(family, ("rain", "clinics"), family, **options)), labels=labels)
