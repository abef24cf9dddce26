"""`gwdash fit` on 24 rows, beside the time it takes only to import pandas, SciPy and shapely."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from harness import print_header, print_row, timed

TABLE = Path(__file__).resolve().parents[1] / "data" / "examples" / "hdi_south_sulawesi_2014.csv"
MODEL = ("--response", "hdi", "--predictors", "poverty_pct", "grdp_per_capita")
IMPORTS = ("pandas, scipy, shapely", "pandas, scipy.special, scipy.spatial, shapely")


def seconds(*arguments: str) -> float:
    return timed(partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True))[0]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        # Compiled once, as an installed package is. The commands take turns, since the machine's pace drifts.
        os.environ |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
        commands: list[tuple[str, ...]] = [("-m", "gwdash", "fit", str(TABLE), *MODEL, "--out", folder)]
        commands += [("-c", f"import {modules}") for modules in IMPORTS]
        fitting, *importing = np.median([[seconds(*each) for each in commands] for _ in range(12)][1:], axis=0)
    print_header("Imports", "Their time (s)", "gwdash fit (s)", "Ratio")
    for modules, alone in zip(IMPORTS, importing, strict=True):
        print_row(modules, f"{alone:.2f}", f"{fitting:.2f}", f"{fitting / alone:.1f}")
