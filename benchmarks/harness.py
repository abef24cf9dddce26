"""What the engine's benchmarks share: simulated data, clocks and tables."""

import contextlib
import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, wait
from typing import Any

import numpy as np
import psutil
from scipy.special import expit

from gwcore._numerics.arrays import Floats


def smooth_surfaces(
    family: str, n: int, predictors: int = 4, *, clustered: bool = False, seed: int = 0
) -> tuple[Floats, Floats, Floats]:
    """(X, y, coords) on the unit square. The intercept and three slopes vary smoothly; the others are constant."""
    rng = np.random.default_rng([seed, n])
    coords, X = rng.random((n, 2)), rng.normal(size=(n, predictors))
    if clustered:
        town = rng.choice(30, n, p=rng.dirichlet(np.ones(30)))
        coords = rng.random((30, 2))[town] + rng.normal(size=(n, 2)) * np.geomspace(0.003, 0.05, 30)[town, None]
    u, v = coords.T
    slopes = np.column_stack([u - v, 0.5 * np.sin(4 * v), np.exp(-8 * ((u - 0.5) ** 2 + (v - 0.5) ** 2))])
    eta = 0.5 * np.sin(5 * u) * np.cos(3 * v) + np.vecdot(slopes, X[:, :3]) + 0.2 * X[:, 3:].sum(axis=1)
    mean = np.exp(1.5 + 0.5 * eta)
    responses: dict[str, Callable[[], Any]] = {
        "gaussian": lambda: rng.normal(eta, 0.5),
        "poisson": lambda: rng.poisson(mean),
        "binomial": lambda: rng.random(n) < expit(1.5 * eta),
        "negbin": lambda: rng.poisson(mean * rng.gamma(5, 1 / 5, n)),
        "zip": lambda: rng.poisson(mean) * (rng.random(n) > expit(0.5 * X[:, 0] - 1)),
    }
    return X, responses[family]().astype(float), coords


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median wall-clock seconds, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds)), result


def with_peak_memory(work: Callable[[], Any]) -> tuple[float, Any]:
    """The most megabytes resident in a fresh process that does the `work`, and the result."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        process, peak = psutil.Process(pool.submit(_process_id).result()), 0
        future = pool.submit(work)
        while not wait([future], 0.02).done:
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, process.memory_info().rss)
        return peak / 1e6, future.result()


def _process_id() -> int:
    return psutil.Process().pid


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print("|---" * len(titles) + "|", flush=True)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
