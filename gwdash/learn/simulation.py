"""An imaginary province whose true coefficients are known. Everything is seeded, so a lesson can be rehearsed."""

from functools import cache
from string import ascii_uppercase
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import special
from scipy.spatial.distance import pdist, squareform

from gwdash.arrays import Floats
from gwdash.dataset import Dataset

Surface = Literal["hill", "trend", "waves"]
SimulatedFamily = Literal["gaussian", "poisson", "binomial"]

_COLUMNS, _ROWS = 17, 12
_SPACING_KM = 10.0
# Each family's intercept, and the size of its slopes beside the surface's.
_SCALES: dict[SimulatedFamily, tuple[float, float]] = {"gaussian": (2, 1), "poisson": (1.6, 0.3), "binomial": (0, 1.5)}


@cache
def province() -> Dataset:
    """204 districts named like a spreadsheet's cells, a predictor ``x``, and a response named for each family."""
    random = np.random.default_rng(12)
    column, row = (index.ravel() for index in np.meshgrid(np.arange(_COLUMNS), np.arange(_ROWS)))
    coords = _SPACING_KM * (np.column_stack([column, _ROWS - 1 - row]) + random.uniform(0.15, 0.85, (len(row), 2)))
    border = shapely.box(0, 0, _COLUMNS * _SPACING_KM, _ROWS * _SPACING_KM)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(coords), extend_to=border, ordered=True))
    x = random.normal(size=len(coords)).round(2)
    linear = {family: linear_predictor(_coefficients(coords, "hill", family), x) for family in _SCALES}
    responses = {
        "gaussian": random.normal(linear["gaussian"]).round(2),
        "poisson": random.poisson(np.exp(linear["poisson"])),
        "binomial": random.binomial(1, special.expit(linear["binomial"])),
    }
    return Dataset(
        title="simulation",
        frame=pd.DataFrame({"x": x, **responses}, dtype=float),
        names=tuple(f"{ascii_uppercase[across]}{down + 1}" for across, down in zip(column, row, strict=True)),
        row_numbers=np.arange(1, len(coords) + 1),
        coords=coords,
        unit="km",
        shapes=gpd.GeoSeries(shapely.intersection(cells, border)),
    )


def predictor() -> Floats:
    return np.asarray(province().frame["x"])


def true_coefficients(surface: Surface = "hill", family: SimulatedFamily = "gaussian") -> Floats:
    """(districts, 2): the intercept and the slope."""
    return _coefficients(province().coords, surface, family)


def linear_predictor(coef: Floats, x: Floats) -> Floats:
    return np.asarray(coef[:, 0] + coef[:, 1] * x)


def noise(sample: int) -> Floats:
    """Standard normal, the same for the same number."""
    return np.random.default_rng([7, sample]).normal(size=len(province()))


def _coefficients(coords: Floats, surface: Surface, family: SimulatedFamily) -> Floats:
    east, north = (coords / (_SPACING_KM * np.array([_COLUMNS, _ROWS]))).T

    def bump(x: float, y: float) -> Floats:
        return np.asarray(np.exp(-((east - x) ** 2 + 0.5 * (north - y) ** 2) / 0.06))

    slopes = {
        "hill": 2.4 * bump(0.72, 0.62) - 1.9 * bump(0.22, 0.32),
        "trend": 2.8 * (east - 0.5) + 1.2 * (north - 0.5),
        "waves": 1.9 * np.sin(3 * np.pi * east) * np.cos(1.5 * np.pi * north),
    }
    intercept, size = _SCALES[family]
    return np.column_stack([intercept + size * (north - 0.5), size * slopes[surface]])


def clustered(sample: int) -> tuple[Floats, Floats]:
    """A predictor and errors that have nothing to do with each other, but are each alike among neighbours."""
    x, errors = np.random.default_rng([8, sample]).normal(size=(2, len(province()))) @ _clustering().T
    return x, errors


def as_table(**columns: Floats) -> pd.DataFrame:
    """The districts, their coordinates in km, and these columns."""
    east, north = province().coords.T
    return pd.DataFrame({"district": province().names, "easting_km": east, "northing_km": north, **columns})


@cache
def _clustering() -> Floats:
    likeness = np.exp(-squareform(pdist(province().coords)) / (3 * _SPACING_KM))
    return np.linalg.cholesky(0.8 * likeness + 0.2 * np.eye(len(likeness)))
