from dataclasses import replace
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy.special import expit

from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.briefing import Briefing, Wording, card_of
from gwdash.analysis.report.briefing.cautions import reliability_of
from gwdash.analysis.spec.studies import STUDIES
from gwdash.dataset import Dataset, Sources, load, suggest
from gwdash.dataset.panel import find_panel
from gwdash.dataset.prepare import Preparation
from gwdash.reading import ReadOptions, Upload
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
    if study.simulated and recommended:
        return example_analysis(key)
    analysis = analyse(study.dataset(recommended=recommended), study.recommended if recommended else study.published)
    return replace(analysis, labels=study.labels(), example=key)


def cards_of(analysis):
    wording = Wording(Briefing(analysis))
    return [card_of(wording, place) for place in range(len(wording.outcome.places))]


def panel_frame(places=40, years=4, seed=3):
    """Each place has its own level. The slope of `a` rises to the east, that of `b` is 0.5, and `idle` has none."""
    rng = np.random.default_rng(seed)
    longitude, latitude, level, area = np.tile(
        rng.uniform((108, -7.9, -0.3, 1), (113, -6.9, 0.3, 9), (places, 4)).T, years
    )
    a, b, idle, error = rng.normal(size=(4, places * years))
    eta, people = level + 0.4 * (longitude - 109) * a + 0.5 * b, rng.integers(500, 900, len(a))
    columns = {"site": [f"S{row}" for row in range(places)] * years, "year": np.repeat(2020 + np.arange(years), places)}
    columns |= {"longitude": longitude, "latitude": latitude, "a": a, "b": b, "idle": idle, "area": area}
    cases = rng.poisson(0.02 * people * np.exp(eta / 2))
    return pd.DataFrame(columns | {"level": eta + 0.2 * error, "people": people, "cases": cases})


def loaded(frame, name="data.csv"):
    """As the Data page would open it, with every period kept."""
    sources = Sources({name: [Upload(name, frame.to_csv(index=False).encode())]})
    panel = find_panel(sources.table(name, ReadOptions()).frame)
    return load(sources, replace(suggest(sources, name), preparation=Preparation(panel=panel and panel.choice())))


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


def briefing_cautions(analysis):
    found = reliability_of(analysis)
    return [*found.of_data, *found.of_model]
