"""Search plus fit with standard errors, against mgwr: adaptive bisquare, AICc, four predictors, uniform points.

mgwr is timed at one job and at one for each core, and the better counts. Once several jobs have won, larger data are
not tried on one. The last column is our AICc at our bandwidth less our AICc at mgwr's, and must not pass 0.01.
"""

import os
from functools import partial

from harness import print_header, print_row, smooth_surfaces, timed
from mgwr.gwr import GWR
from mgwr.sel_bw import Sel_BW
from spglm import family as spglm

import gwcore
from gwcore._numerics.arrays import Floats

SIZES = (514, 1500, 5000)


def fit_mgwr(family: str, data: tuple[Floats, Floats, Floats], jobs: int) -> int:
    X, y, coords = data
    options = {"family": getattr(spglm, family.title())(), "n_jobs": jobs}
    neighbours = Sel_BW(coords, y[:, None], X, **options).search()
    assert GWR(coords, y[:, None], X, neighbours, **options).fit().bse.shape == (len(y), X.shape[1] + 1)
    return int(neighbours)


def compare(family: str) -> None:
    job_counts = sorted({1, os.cpu_count() or 1})
    for n in SIZES:
        data = smooth_surfaces(family, n)
        ours, fit = timed(partial(gwcore.fit, *data, family=family), repeats=5)
        theirs, neighbours, jobs = min((*timed(partial(fit_mgwr, family, data, jobs)), jobs) for jobs in job_counts)
        job_counts = [count for count in job_counts if count >= jobs]
        excess = fit.aicc - gwcore.fit(*data, family=family, bandwidth=gwcore.Neighbours(neighbours)).aicc
        times = f"{ours:.3f}", f"{theirs:.2f}", jobs, f"{theirs / ours:.0f}"
        print_row(family, f"{n:,}", *times, f"{float(fit.bandwidth):.0f}", neighbours, f"{excess:.3f}")


if __name__ == "__main__":
    fit_mgwr("gaussian", smooth_surfaces("gaussian", 100), os.cpu_count() or 1)  # starts its workers
    print_header("Family", "Rows", "gwcore (s)", "mgwr (s)", "mgwr's jobs", "Ratio", "Our k", "mgwr's k", "AICc gap")
    for name in ("gaussian", "poisson", "binomial"):
        compare(name)
