"""An office's rounds, as tables and as files."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gwdash.analysis.results.outcome_study import OutcomeStudy
from gwdash.analysis.spec.indicator import Indicator
from gwdash.dataset import follow, updating
from gwdash.dataset.reopening import reopened
from gwdash.dataset.uploads import suggest_for_files
from gwdash.project import open_project, save_project
from gwdash.reading import Upload
from tests.regions.helpers import official

NAMES = list(official("35")["name"])
YEARS = (2021, 2022, 2023, 2024)


def rounds(names=NAMES, periods=YEARS, seed=3):
    """The sixth place trebles in the last period."""
    rng = np.random.default_rng(seed)
    measured, level = rng.integers(2000, 9000, len(names)), rng.uniform(0.06, 0.2, len(names))
    frames = []
    for period in periods:
        rate = level * np.where((np.arange(len(names)) == 5) & (period == periods[-1]), 3, 1)
        base = measured + rng.integers(-80, 80, len(names))
        cells = {
            "Stunting": rng.binomial(base, rate),
            "Balita Diukur": base,
            "Air": rng.uniform(40, 95, len(names)).round(1),
        }
        frames.append(pd.DataFrame({"Kabupaten": names, "Tahun": period, **cells}))
    return pd.concat(frames, ignore_index=True)


def files(**tables):
    """By file name, less its ending."""
    made = {
        f"{name}.geojson" if isinstance(one, gpd.GeoDataFrame) else f"{name}.csv": (
            one.to_json() if isinstance(one, gpd.GeoDataFrame) else one.to_csv(index=False)
        )
        for name, one in tables.items()
    }
    return {name: [Upload(name, text.encode())] for name, text in made.items()}


def write(folder, **tables):
    for name, (upload,) in files(**tables).items():
        (folder / name).write_bytes(upload.content)
    return [str(folder / name) for name in files(**tables)]


def opened(change=lambda recipe: recipe, **tables):
    """The dataset, the sources and the recipe."""
    sources, recipe = suggest_for_files(files(**tables))
    return follow(sources, change(recipe)).dataset, sources, change(recipe)


def as_project(study):
    dataset = study[0]
    dataset = open_project(save_project(OutcomeStudy(dataset, Indicator(dataset.numeric_variables[0])))).dataset
    return dataset, *reopened(dataset)


def updated(study, needed=(), *, replaces=False, **tables):
    update = updating.propose(*study, files(**tables), replaces=replaces)
    result = updating.carry_out(update, needed)
    return result.loaded.dataset, update.sources, result.recipe


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.frame, other.frame, check_like=True)
    assert one.digest == other.digest or list(one.frame) != list(other.frame)
    assert (one.names, one.areas, one.unit) == (other.names, other.areas, other.unit)
    np.testing.assert_array_equal(one.coords, other.coords)


def keys(dataset):
    return {notice.message.key for notice in dataset.notices}


DISTRICTS = ["Ampel", "Bulu", "Cepu", "Dawe", "Eromoko", "Gabus"]


def villages():
    """Four square villages in each of six districts."""
    rows = [
        {"Kecamatan": district, "Desa": f"{district}{ending}", "geometry": shapely.box(x, y, x + 0.1, y + 0.1)}
        for number, district in enumerate(DISTRICTS)
        for at, ending in enumerate(["sari", "rejo", "mulyo", "jaya"])
        for x, y in [
            (round(110 + 0.2 * (number % 3) + 0.1 * (at % 2), 1), round(-7 - 0.2 * (number // 3) + 0.1 * (at // 2), 1))
        ]
    ]
    return gpd.GeoDataFrame(rows, crs=4326)


def centres(periods=YEARS):
    """Two in each district, named after their villages."""
    names = [f"{district}{ending}" for district in DISTRICTS for ending in ("sari", "mulyo")]
    frame = rounds(names, periods).rename(columns={"Kabupaten": "Puskesmas"})
    frame.insert(0, "Kecamatan", frame["Puskesmas"].str.replace("sari|mulyo", "", regex=True))
    return frame


def villages_by_centre():
    listed = pd.DataFrame(villages()[["Desa"]])
    return listed.assign(Puskesmas=listed["Desa"].str.replace("rejo", "sari").str.replace("jaya", "mulyo"))
