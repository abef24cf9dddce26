"""The engine on large data: 84,000 rows, growth with the rows, the arithmetic rate, and a million rows on Dask."""

import os
from collections import Counter
from concurrent.futures import Executor
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
from harness import print_header, print_row, smooth_surfaces, timed, with_peak_memory
from threadpoolctl import threadpool_limits

import gwcore
from gwcore._estimation.windows import Windows
from gwcore._numerics.parallel import Serial

VILLAGES = 84_000
FIXED = gwcore.Neighbours(200)


def search_and_fit(family: str) -> tuple[float, float, int]:
    seconds, fit = timed(partial(gwcore.fit, *smooth_surfaces(family, VILLAGES), family=family))
    return seconds, float(fit.bandwidth), len(fit.search.scores)


def villages() -> None:
    print_header("Family", "Rows", "Search plus fit (s)", "Peak memory (MB)", "k", "Bandwidths scored")
    for family in ("gaussian", "poisson"):
        peak, (seconds, neighbours, scored) = with_peak_memory(partial(search_and_fit, family))
        print_row(family, f"{VILLAGES:,}", f"{seconds:.1f}", f"{peak:.0f}", f"{neighbours:.0f}", scored)


def fixed_fit(family: str, n: int, executor: Executor | None = None, repeats: int = 3) -> tuple[float, gwcore.Fit]:
    data = smooth_surfaces(family, n)
    return timed(partial(gwcore.fit, *data, family=family, bandwidth=FIXED, executor=executor), repeats)


def growth() -> None:
    print_header(f"One fit at k = {FIXED.k}", f"{VILLAGES // 10:,} rows (s)", f"{VILLAGES:,} rows (s)", "Ratio")
    for family in ("gaussian", "poisson"):
        few, many = (fixed_fit(family, n)[0] for n in (VILLAGES // 10, VILLAGES))
        print_row(family, f"{few:.2f}", f"{many:.2f}", f"{many / few:.1f}")


def product_rate() -> float:
    """Operations a second of one core, on large square matrices."""
    square = np.random.default_rng(0).random((2000, 2000))
    with threadpool_limits(1):
        return 2 * 2000**3 / min(timed(lambda: square @ square)[0] for _ in range(4))


def arithmetic(family: str, predictors: int) -> tuple[float, float, float]:
    """The operations in a search's matrix products, the seconds in the loop over blocks, and the seconds in all."""
    spent, total = Counter[str](), Windows.total

    def counted(windows: Windows, function: Any, *arrays: Any) -> Any:
        seconds, sums = timed(partial(total, windows, function, *arrays))
        # One product gives the sums, and another the linear predictors if there are coefficients.
        rows = sums.size // windows.size + (windows.terms if arrays else 0)
        spent["operations"] += 2 * rows * sum(block.weights.size for block in windows.blocks)
        spent["nanoseconds"] += int(1e9 * seconds)
        return sums

    data = smooth_surfaces(family, 5000, predictors)
    with mock.patch.object(Windows, "total", counted):
        seconds, _ = timed(partial(gwcore.search_bandwidth, *data, family=family, executor=Serial()))
    return spent["operations"], spent["nanoseconds"] / 1e9, seconds


def rates() -> None:
    peak = product_rate()
    print(f"\nOne core multiplies large matrices at {peak / 1e9:.1f} GFLOP/s. A search of 5,000 rows on one core:")
    print_header(
        "Family", "Predictors", "Main loop's share of that rate", "Its share of the time", "Whole search's rate"
    )
    for family in ("gaussian", "poisson"):
        for predictors in (4, 12):
            operations, in_loop, in_all = arithmetic(family, predictors)
            shares = operations / in_loop / peak, in_loop / in_all, operations / in_all / peak
            print_row(family, predictors, *(f"{share:.0%}" for share in shares))


def million() -> None:
    from distributed import Client, LocalCluster  # here, so that it does not count towards the peak memory

    print_header(f"One Gaussian fit of 1,000,000 rows at k = {FIXED.k}", "Seconds", "AICc")
    seconds, fit = fixed_fit("gaussian", 10**6, repeats=1)
    print_row("threads", f"{seconds:.0f}", f"{fit.aicc:.6f}")
    workers = os.cpu_count() or 1
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=workers, **options) as cluster, Client(cluster) as client:
        seconds, fit = fixed_fit("gaussian", 10**6, client.get_executor(), repeats=1)
    print_row(f"Dask, {workers} workers on this machine", f"{seconds:.0f}", f"{fit.aicc:.6f}")


if __name__ == "__main__":
    villages()
    growth()
    rates()
    million()
