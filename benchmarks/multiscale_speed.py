"""Gaussian multiscale search with inference: time against mgwr, and memory. ``python benchmarks/multiscale_speed.py``.

Both get the same standardised predictors and an adaptive bisquare kernel. mgwr is timed at one job and at one for each
core on the smallest size, and keeps the better for the next.
"""

import contextlib
import io
import os
from functools import partial
from typing import Any

from harness import print_header, print_row, smooth_surfaces, timed, with_peak_memory

import gwcore
from gwcore._numerics.arrays import Floats

COMPARED, LARGE = (514, 2000), 10_000


def simulate(n: int) -> tuple[Floats, Floats, Floats]:
    X, y, coords = smooth_surfaces("gaussian", n)
    return (X - X.mean(axis=0)) / X.std(axis=0), y, coords


def fit_mgwr(X: Floats, y: Floats, coords: Floats, jobs: int) -> Any:
    # Imported here, so that it does not count towards the large fit's memory.
    from mgwr.gwr import MGWR
    from mgwr.sel_bw import Sel_BW

    with contextlib.redirect_stderr(io.StringIO()):
        selector = Sel_BW(coords, y[:, None], X, multi=True, n_jobs=jobs)
        selector.search()
        return MGWR(coords, y[:, None], X, selector, n_jobs=jobs).fit()


def compare() -> None:
    print_header("Rows", "gwcore (s)", "mgwr (s)", "mgwr's jobs", "Ratio", "Our AICc", "mgwr's AICc")
    job_counts = sorted({1, os.cpu_count() or 1})
    fit_mgwr(*simulate(60), job_counts[-1])  # imports it, and starts its workers
    for n in COMPARED:
        data = simulate(n)
        ours, fit = timed(partial(gwcore.fit_multiscale, *data), 3)
        runs = {jobs: timed(partial(fit_mgwr, *data, jobs)) for jobs in job_counts}
        jobs, (theirs, other) = min(runs.items(), key=lambda run: run[1][0])
        job_counts = [jobs]
        scores = f"{fit.aicc:.1f}", f"{other.aicc:.1f}"
        print_row(f"{n:,}", f"{ours:.2f}", f"{theirs:.1f}", jobs, f"{theirs / ours:.0f}", *scores)


def fit_large() -> tuple[str, str, bool]:
    seconds, fit = timed(partial(gwcore.fit_multiscale, *simulate(LARGE)))
    return f"{seconds:.0f}", ", ".join(f"{float(bandwidth):.0f}" for bandwidth in fit.bandwidths), fit.converged


if __name__ == "__main__":
    compare()
    print_header("Rows", "Seconds", "Neighbours", "Converged", "Peak memory (MB)")
    megabytes, figures = with_peak_memory(fit_large)
    print_row(f"{LARGE:,}", *figures, f"{megabytes:,.0f}")
