"""How often the conclusion is right: idle predictors, planted effects and the detectable effect, on real geography.

python benchmarks/conclusion.py [38] [119] [years] [copies] [counts] [speed] [--runs N] [--keep FILE]
python benchmarks/conclusion.py --real FILE RESPONSE PREDICTOR...
"""

import argparse
import json
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from geography import errors_of, fields_in_time, geography, response_of, western_zero
from harness import print_header, print_row, smooth_surfaces, timed
from scipy.spatial.distance import cdist

import gwcore
from gwcore._numerics.arrays import Floats
from gwcore._numerics.parallel import Serial, one_blas_thread
from gwcore.diagnostics import SpatialWeights
from gwdash.analysis.fitting.conclusion import conclude
from gwdash.analysis.results.conclusion import Answer, Conclusion
from gwdash.analysis.spec.families import Family
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset, Sources, Timeline, load, suggest
from gwdash.dataset.panel import find_panel
from gwdash.dataset.prepare import Preparation
from gwdash.reading import ReadOptions, Upload

Record = dict[str, Any]
Study = Callable[[np.random.Generator], Record]
YEARS, CONSTANT_SLOPE, COUNT_SCALE = 5, 0.5, 0.3
PREDICTORS = ("planted", "idle", "other")
COLUMNS = ("idle holds", "idle depends", "classical", "holds", "depends", "varies", "covered", "detectable")


def dataset_at(coords: Floats, columns: dict[str, Any], years: int = 1) -> Dataset:
    """The rows are year by year."""
    places, periods = np.tile(np.arange(len(coords)), years), np.repeat(np.arange(years), len(coords))
    names, labels = tuple(map(str, range(len(coords)))), tuple(map(str, range(years)))
    return Dataset(
        title="simulated",
        frame=pd.DataFrame(columns, dtype=float),
        names=tuple(map(str, range(len(places)))),
        row_numbers=np.arange(len(places)) + 2,
        coords=coords[places],
        unit="degree",
        shapes=gpd.GeoSeries.from_xy(*coords[places].T, crs=4326),
        timeline=Timeline(places, periods, labels, tuple(range(years)), "year", names) if years > 1 else None,
    )


def idle_record(answers: list[Answer]) -> Record:
    return {
        "idle holds": np.mean([answer.outcome == "holds" for answer in answers]),
        "idle depends": np.mean([answer.outcome == "depends" for answer in answers]),
        "classical": np.mean([answer.classical_p <= 0.05 for answer in answers]),
    }


def simulated(
    rng: np.random.Generator,
    n: int,
    errors: str = "clustered",
    *,
    varies: bool = False,
    family: Family = "gaussian",
    years: int = 1,
    copies: float = 0.0,
) -> Record:
    """Then the first idle predictor is given its detectable effect, with new errors."""
    coords, root = geography(n)
    X = fields_in_time(n, years, 3, rng) if years > 1 else root @ rng.normal(size=(n, 3))
    X[:, 1] = copies * X[:, 0] + np.sqrt(1 - copies**2) * X[:, 1]
    slope = np.tile(western_zero(coords), years) if varies else CONSTANT_SLOPE
    scale = 1.0 if family == "gaussian" else COUNT_SCALE

    def concluded(added: float) -> Conclusion:
        error = fields_in_time(n, years, 1, rng)[:, 0] if years > 1 else errors_of(errors, n, rng)
        made = response_of(family, slope * X[:, 0] + added / scale * X[:, 1] + error, rng)
        columns = {name: made[name] for name in ("y", "exposure") if name in made}
        settings = Settings("y", PREDICTORS, family=family, exposure="exposure" if "exposure" in made else None)
        dataset = dataset_at(coords, columns | dict(zip(PREDICTORS, X.T, strict=True)), years)
        return conclude(dataset, settings, executor=Serial())

    planted, idle, other = map(concluded(0.0).leading, PREDICTORS)
    record = idle_record([idle] if copies else [idle, other])
    record |= {name: planted.outcome == name for name in ("holds", "depends")} | {
        "varies": planted.variation == "varies"
    }
    if not varies:
        record["covered"] = planted.low <= scale * CONSTANT_SLOPE <= planted.high
    return record | ({} if copies else {"detectable": concluded(idle.detectable).leading("idle").outcome == "holds"})


def real(rng: np.random.Generator, dataset: Dataset, settings: Settings) -> Record:
    """A clustered random column. Its detectable effect is then added to the real response."""
    points, place = np.unique(dataset.coords[dataset.placed], axis=0, return_inverse=True)
    distances = cdist(points, points)
    reach = np.median(np.sort(distances, axis=1)[:, max(8, len(points) // 25)])
    root = np.linalg.cholesky(0.7 * np.exp(-distances / reach) + 0.3 * np.eye(len(points)))
    period = dataset.timeline.periods[dataset.placed] if dataset.timeline else np.zeros_like(place)
    column = np.full(len(dataset), np.nan)
    column[dataset.placed] = (root @ rng.normal(size=(len(points), period.max() + 1))).cumsum(axis=1)[place, period]

    def answer(added: float) -> Answer:
        frame = dataset.frame.assign(random=column)
        frame[settings.response] += added * column
        asked = replace(settings, predictors=(*settings.predictors, "random"))
        return conclude(replace(dataset, frame=frame), asked, executor=Serial()).leading("random")

    idle = answer(0.0)
    return idle_record([idle]) | {"detectable": answer(idle.detectable).outcome == "holds"}


def opened(path: str) -> Dataset:
    """With every period kept."""
    sources = Sources({path: [Upload(Path(path).name, Path(path).read_bytes())]})
    panel = find_panel(sources.table(path, ReadOptions()).frame)
    preparation = Preparation(panel=panel.choice() if panel else None)
    return load(sources, replace(suggest(sources, path), preparation=preparation))


def table(studies: dict[str, Study], runs: int, kept: Path | None) -> None:
    """The studies take turns, so that runs which were kept and then stopped are as many for each."""
    lines = kept.read_text("utf-8").splitlines() if kept and kept.exists() else []
    records = {(record["study"], record["seed"]): record for record in map(json.loads, lines)}
    for seed, name in product(range(runs), studies):
        if (name, seed) not in records:
            found = studies[name](np.random.default_rng([seed, *name.encode()]))
            records[name, seed] = {"study": name, "seed": seed} | {key: float(value) for key, value in found.items()}
            if kept:
                with kept.open("a", encoding="utf-8") as file:
                    file.write(json.dumps(records[name, seed]) + "\n")
    print_header("Study", "Runs", *COLUMNS)
    for name in studies:
        frame = pd.DataFrame([records[name, seed] for seed in range(runs)])
        print_row(name, runs, *(f"{100 * frame[column].mean():.1f}" if column in frame else "" for column in COLUMNS))


def speed() -> None:
    print_header("Work", "Places", "Seconds", "CPU s", "Left out")

    def row(name: str, n: int, work: Callable[[], Any]) -> None:
        start = time.process_time()
        seconds, found = timed(work)
        left_out = [rival.name for rival in getattr(found, "rivals", ()) if rival.left_out]
        print_row(name, n, f"{seconds:.1f}", f"{time.process_time() - start:.1f}", ", ".join(left_out))

    for n in (38, 514, 7000):
        for family in ("gaussian", "poisson", "negbin"):
            X, y, coords = smooth_surfaces(family, n)
            dataset = dataset_at(coords, {"y": y} | dict(zip("abcd", X.T, strict=True)))
            row(family, n, partial(conclude, dataset, Settings("y", tuple("abcd"), family=family)))
    X, y, coords = smooth_surfaces("gaussian", 7000)
    for model in ("lag", "error"):
        row(f"{model} model", 7000, partial(gwcore.fit_spatial, X, y, SpatialWeights.neighbours(coords), model))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--real", nargs="+", action="append", default=[], metavar="ARGUMENT")
    parser.add_argument("--keep", type=Path, metavar="FILE", help="stores each run, and goes on from those it has")
    arguments = parser.parse_args()
    arguments.parts = arguments.parts or ([] if arguments.real else ["38", "119", "years", "copies", "counts"])
    studies: dict[str, Study] = {}
    for path, response, *predictors in arguments.real:
        studies[Path(path).name] = partial(real, dataset=opened(path), settings=Settings(response, tuple(predictors)))
    for n in (int(part) for part in arguments.parts if part.isdigit()):
        studies |= {f"{n} {errors}": partial(simulated, n=n, errors=errors) for errors in ("independent", "clustered")}
        studies[f"{n} varying"] = partial(simulated, n=n, varies=True)
    others: dict[str, Record] = {
        "years": {"n": 38, "years": YEARS},
        "copies": {"n": 119, "varies": True, "copies": 0.97},
        "counts": {"n": 38, "family": "poisson"},
    }
    studies |= {name: partial(simulated, **options) for name, options in others.items() if name in arguments.parts}
    if studies:
        table(studies, arguments.runs, arguments.keep)
    if "speed" in arguments.parts:
        speed()


if __name__ == "__main__":
    warnings.simplefilter("ignore", gwcore.FragileFitWarning)
    with one_blas_thread:
        main()
