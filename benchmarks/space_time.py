"""Space-time Poisson beside Gaussian, in an earlier commit's engine and in this one, in one run.

python benchmarks/space_time.py [PLACES ...] [--before COMMIT]. By default 514 and 7,000 places, against the first
release, which takes several minutes at 7,000. With `--before ""` only this engine runs. Lower scores are better.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from functools import partial
from pathlib import Path
from typing import Any

from engine_models import YEARS, panel
from harness import print_header, print_row, timed, with_peak_memory

import gwcore

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "87c2ddc"
REPEATS, REPEATED_UP_TO = 3, 1000


def measure(family: str, places: int) -> dict[str, Any]:
    X, y, coords, years = panel(family, places)
    repeats, start = REPEATS if places <= REPEATED_UP_TO else 1, time.process_time()
    seconds, fit = timed(partial(gwcore.fit, X, y, coords, times=years, family=family), repeats)
    return {
        "engine": gwcore.__file__,
        "seconds": seconds,
        "processor": (time.process_time() - start) / repeats,
        "pair": f"{float(fit.search.best):g}, {fit.search.time_bandwidth:g}",
        "score": fit.search.score,
    }


def measure_in(source: Path, family: str, places: int) -> dict[str, Any]:
    """In a process that finds `gwcore` in `source`."""
    command = [sys.executable, __file__, str(places), "--only", family]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(source)})
    found: dict[str, Any] = json.loads(output)
    assert Path(found["engine"]).is_relative_to(source)
    return found


def compare(engines: dict[str, Path], sizes: list[int]) -> None:
    times = ("Gaussian (s)", "Poisson (s)", "Ratio", "Ratio of processor time")
    print_header(f"Places, in {YEARS} years", "Engine", *times, "Poisson's peak (MB)", "Its bandwidths", "Its score")
    for places in sizes:
        for name, source in engines.items():
            plain, counts = (measure_in(source, family, places) for family in ("gaussian", "poisson"))
            seconds = (f"{each['seconds']:.2f}" for each in (plain, counts))
            ratios = (f"{counts[clock] / plain[clock]:.1f}" for clock in ("seconds", "processor"))
            rest = f"{counts['peak']:.0f}", counts["pair"], f"{counts['score']:.2f}"
            print_row(f"{places:,}", name, *seconds, *ratios, *rest)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="*", type=int, default=[514, 7000])
    parser.add_argument("--before", default=FIRST_RELEASE, metavar="COMMIT")
    parser.add_argument("--only", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.only:
        peak, found = with_peak_memory(partial(measure, arguments.only, *arguments.places))
        print(json.dumps(found | {"peak": peak}))
        return
    with tempfile.TemporaryDirectory() as folder:
        engines = {}
        if arguments.before:
            archive = Path(folder, "engine.zip")
            subprocess.run(["git", "archive", "-o", archive, arguments.before, "gwcore"], cwd=ROOT, check=True)
            with zipfile.ZipFile(archive) as files:
                files.extractall(folder)
            engines["before"] = Path(folder)
        compare(engines | {"now": ROOT}, arguments.places)


if __name__ == "__main__":
    main()
