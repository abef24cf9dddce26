"""Writes the simulated example: six years of counts on Java's regencies. data/examples/README.md gives its truth."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from scipy.special import expit

from gwdash.regions.boundaries import built_in, register

TARGET = Path(__file__).parents[1] / "data" / "examples" / "simulated_java_2019_2024.csv"
YEARS = np.arange(2019, 2025)
_JAVA = (31, 36)
_REACH_DEGREES = 0.6
_LASTING_SHARE = 0.6


def simulated() -> pd.DataFrame:
    regions, rng = register("regencies"), np.random.default_rng(2019)
    on_java = regions["code"].astype(str).str[:2].astype(int).between(*_JAVA).to_numpy()
    points, count = built_in("regencies").points[on_java], int(on_java.sum())
    root = np.linalg.cholesky(0.6 * np.exp(-cdist(points, points) / _REACH_DEGREES) + 0.4 * np.eye(count))

    def field() -> NDArray[np.float64]:
        """By year and place, of variance 1: alike among neighbours, and from year to year."""
        lasting, passing = root @ rng.normal(size=count), rng.normal(size=(len(YEARS), count)) @ root.T
        return np.asarray(_LASTING_SHARE**0.5 * lasting + (1 - _LASTING_SHARE) ** 0.5 * passing)

    step = (YEARS - YEARS[0])[:, None]
    sanitation = np.round(100 * expit(0.45 * field() - 0.8 - 0.04 * step), 1)
    immunised = np.round(100 * expit(0.5 * field() + 1.2 + 0.04 * step), 1)
    rainfall = np.round(2200 + 350 * field()).astype(int)
    population = np.round(np.exp(rng.normal(13.8, 0.5, count)) * 1.008**step).astype(int)
    slope = 0.03 * np.clip((points[:, 0] - 108.5) / 3, 0, 1)
    log_rate = np.log(40e-5) + slope * (sanitation - 30) - 0.015 * (immunised - 77) + 0.08 * field()
    columns = {
        "regency": np.tile(regions["name"][on_java], len(YEARS)),
        "year": np.repeat(YEARS, count),
        "cases": rng.poisson(population * np.exp(log_rate)),
        "population": population,
        "poor_sanitation_pct": sanitation,
        "immunised_pct": immunised,
        "rainfall_mm": rainfall,
    }
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


if __name__ == "__main__":
    simulated().to_csv(TARGET, index=False, lineterminator="\n")
