from dataclasses import replace
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.special import expit

from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.spec.studies import STUDIES
from gwdash.dataset import Dataset
from gwdash.sections.contents import SECTIONS


def dataset_of(columns, seed=0):
    """Rows named P0, P1, ... at random points in Java, as if read from a file with one header row."""
    frame = pd.DataFrame(columns)
    frame = frame.astype(dict.fromkeys(frame.select_dtypes("number"), float))
    coords = np.random.default_rng(seed).uniform((108, -8), (113, -6.5), (len(frame), 2))
    return Dataset(
        title="trial.csv",
        frame=frame,
        names=tuple(f"P{row}" for row in range(len(frame))),
        row_numbers=np.arange(len(frame)) + 2,
        coords=coords,
        unit="degree",
        shapes=gpd.GeoSeries.from_xy(*coords.T, crs=4326),
    )


def simulated(rows=80, seed=0, **replaced):
    """The slope of `a` runs from -1 in the west to 1 in the east; `b` has one slope everywhere and `noise` none."""
    east = (dataset_of({"a": np.zeros(rows)}, seed).coords[:, 0] - 110.5) / 2.5
    random = np.random.default_rng(seed + 1)
    a, b, noise = random.normal(size=(3, rows))
    linear = east * a + 0.5 * b
    columns = {
        "a": a,
        "b": b,
        "noise": noise,
        "y": 3 + linear + random.normal(0, 0.2, rows),
        "count": random.poisson(np.exp(2 + 0.5 * linear)),
        "yes": random.binomial(1, 1 / (1 + np.exp(-linear))),
        "people": random.uniform(500, 1500, rows),
    }
    return dataset_of(columns | replaced, seed)


@cache
def example_analysis(key, *, recommended=False):
    study = STUDIES[key]
    analysis = analyse(study.dataset(recommended=recommended), study.recommended if recommended else study.published)
    return replace(analysis, labels=study.labels(), example=key)


def all_tables(analysis):
    return [table for section in SECTIONS for table in section.tables(analysis)]


def study_frame(n=90, seed=1):
    """Points in Java with a response for each family. The slope of `a` rises to the east; that of `b` is constant."""
    rng = np.random.default_rng(seed)
    longitude, latitude, (a, b) = rng.uniform(108, 113, n), rng.uniform(-7.9, -6.9, n), rng.normal(size=(2, n))
    eta, people = 0.2 * (longitude - 110) * a + 0.3 * b, rng.integers(500, 900, n)
    cases = rng.poisson(0.01 * people * np.exp(eta))
    columns = {"site": [f"S{row}" for row in range(n)], "longitude": longitude, "latitude": latitude, "a": a, "b": b}
    columns |= {"kind": rng.choice(["town", "village"], n), "people": people, "level": eta + rng.normal(0, 0.1, n)}
    columns |= {"cases": cases, "sparse": cases * (rng.random(n) > 0.3), "event": 1 * (rng.random(n) < expit(eta))}
    return pd.DataFrame(columns)
