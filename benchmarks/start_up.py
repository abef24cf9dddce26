"""`gwdash fit` on 24 rows, beside the time it takes only to import pandas, SciPy and shapely."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from harness import print_header, print_row, timed

TABLE = Path(__file__).resolve().parents[1] / "data" / "examples" / "hdi_south_sulawesi_2014.csv"
MODEL = ("--response", "hdi", "--predictors", "poverty_pct", "grdp_per_capita")


def seconds(*arguments: str) -> float:
    return timed(partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True), 9)[0]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        fitting = seconds("-m", "gwdash", "fit", str(TABLE), *MODEL, "--out", folder)
    print_header("Imports", "Their time (s)", "gwdash fit (s)", "Ratio")
    for modules in ("pandas, scipy, shapely", "pandas, scipy.special, scipy.spatial, shapely"):
        importing = seconds("-c", f"import {modules}")
        print_row(modules, f"{importing:.2f}", f"{fitting:.2f}", f"{fitting / importing:.1f}")
