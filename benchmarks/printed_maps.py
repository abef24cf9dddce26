"""What the Word report and the map images cost, beside the analysis itself, in seconds of processor time.

It uses only `gwdash.fit`, so it also measures another commit: `PYTHONPATH=THAT_CHECKOUT python printed_maps.py`.
Each case runs in a fresh process, so an export pays for loading its libraries and for simplifying the shapes.
"""

import multiprocessing
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import gwdash
from gwdash.regions.boundaries import built_in, register

PREDICTORS = list("abcde")
_OVER_TIME = {"time_model": "space-time", "bandwidth": 15, "time_bandwidth": 60}


def write_table(path: Path, province: str, weeks: int) -> int:
    """The regencies whose code starts with `province`, with slopes that vary smoothly. Returns how many they are."""
    regencies, random = built_in("regencies"), np.random.default_rng(0)
    chosen = np.flatnonzero(register("regencies")["code"].astype(str).str.startswith(province))
    rows = np.tile(chosen, weeks)
    X = random.normal(size=(len(rows), len(PREDICTORS)))
    coords = regencies.points[rows] / np.ptp(regencies.points[rows], axis=0).max()
    slopes = 0.6 * np.sin(coords @ random.normal(0, 6, (2, len(PREDICTORS))))
    frame = pd.DataFrame(X, columns=PREDICTORS).assign(y=(slopes * X).sum(axis=1) + random.normal(size=len(rows)))
    frame.insert(0, "kabupaten", np.array(regencies.names)[rows])
    if weeks > 1:
        frame.insert(1, "date", np.repeat(pd.date_range("2024-01-01", periods=weeks, freq="7D"), len(chosen)))
    frame.to_csv(path, index=False)
    return len(chosen)


def measure(province: str, weeks: int, export: str) -> tuple[int, float, float]:
    """The places, and the seconds of the analysis and of the export."""
    warnings.simplefilter("ignore")
    options: dict[str, Any] = _OVER_TIME if weeks > 1 else {}
    with tempfile.TemporaryDirectory() as folder:
        places = write_table(Path(folder) / "table.csv", province, weeks)
        fit = gwdash.fit  # which loads the libraries that both need
        start = time.process_time()
        result = fit(Path(folder) / "table.csv", response="y", predictors=PREDICTORS, **options)
        fitted = time.process_time()
        result.export(export, Path(folder) / "export")
        return places, fitted - start, time.process_time() - fitted


def main() -> None:
    print("| Places | Weeks | Export | Analysis | Export | Ratio |\n|---|---|---|---|---|---|")
    for province, weeks, export in (("", 1, "docx"), ("", 1, "png"), ("35", 52, "png")):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            places, analysis, cost = pool.submit(measure, province, weeks, export).result()
        print(f"| {places} | {weeks} | {export} | {analysis:.1f} | {cost:.1f} | {cost / analysis:.1f} |", flush=True)


if __name__ == "__main__":
    main()
