"""The time that the placebo test, the models of time and the remedies take.

python benchmarks/engine_models.py [placebo] [time] [remedies] [mgtwr]; the last needs ``pip install mgtwr``.
"""

import sys
from functools import partial
from typing import Any

import numpy as np
from harness import print_header, print_row, smooth_surfaces, timed, with_peak_memory

import gwcore
from gwcore._numerics.arrays import Floats

YEARS = 5


def fit_and_placebos(family: str, n: int) -> tuple[float, float]:
    seconds, fit = timed(partial(gwcore.fit, *smooth_surfaces(family, n), family=family))
    return seconds, timed(partial(gwcore.placebo_test, fit))[0]


def placebos() -> None:
    print_header("Family", "Rows", "Search plus fit (s)", "Placebo test (s)", "Peak memory (MB)")
    for n in (514, 5000, 84_000):
        for family in ("gaussian", "poisson"):
            peak, (fitting, testing) = with_peak_memory(partial(fit_and_placebos, family, n))
            print_row(family, f"{n:,}", f"{fitting:.2f}", f"{testing:.2f}", f"{peak:.0f}")


def panel(family: str, places: int) -> tuple[Floats, Floats, Floats, Floats]:
    """(X, y, coords, years): one slope varies over space, and another over space and time."""
    rng, (years, place) = np.random.default_rng(places), np.divmod(np.arange(places * YEARS), places)
    coords, X = rng.random((places, 2))[place], rng.normal(size=(len(place), 4))
    u, v = coords.T
    eta = np.sin(5 * u) * np.cos(3 * v) / 2 + (u - v) * X[:, 0] + (np.sin(4 * v) / 2 + 0.15 * years) * X[:, 1]
    eta += 0.2 * X[:, 2:].sum(axis=1)
    y = rng.normal(eta, 0.5) if family == "gaussian" else rng.poisson(np.exp(1.5 + eta / 2))
    return X, y.astype(float), coords, years.astype(float)


def fit_in_time(model: str, family: str, places: int) -> float:
    X, y, coords, years = panel(family, places)
    if model == "panel":
        labels = np.arange(len(y)) % places
        return timed(partial(gwcore.fit_panel, X, y, coords, places=labels, times=years, family=family))[0]
    tau = "search" if model == "combined distance" else None
    return timed(partial(gwcore.fit, X, y, coords, times=years, tau=tau, family=family))[0]


def in_time() -> None:
    print_header("Model", "Family", "Places", "Search plus fit (s)", "Peak memory (MB)")
    cases = [(m, f, n) for n in (514, 7000) for m in ("panel", "space-time") for f in ("gaussian", "poisson")]
    for case in [*cases, ("combined distance", "gaussian", 514)]:
        peak, seconds = with_peak_memory(partial(fit_in_time, *case))
        print_row(*case, f"{seconds:.2f}", f"{peak:.0f}")


def against_mgtwr() -> None:
    from mgtwr.model import GTWR
    from mgtwr.sel import SearchGTWRParameter

    X, y, coords, years = panel("gaussian", 514)
    data, options = (10 * coords, years[:, None], X, y[:, None]), {"kernel": "bisquare", "fixed": False}
    searching, (bandwidth, tau) = timed(SearchGTWRParameter(*data, **options).search)
    fitting = timed(GTWR(*data, bandwidth, tau, **options).fit)[0]
    print(f"\nmgtwr, 514 places in {YEARS} years: {searching + fitting:.1f} s")


def remedies() -> None:
    print_header("Remedy", "Family", "Search plus fit at 514 rows (s)")
    cases: list[tuple[str, dict[str, Any]]] = [("gaussian", {"robust": name}) for name in ("huber", "lad")]
    cases += [(family, {"penalty": p}) for p in ("ridge", "lasso") for family in ("gaussian", "poisson", "binomial")]
    for family, options in cases:
        seconds = timed(partial(gwcore.fit, *smooth_surfaces(family, 514), family=family, **options), 3)[0]
        print_row(*options.values(), family, f"{seconds:.2f}")


if __name__ == "__main__":
    parts = {"placebo": placebos, "time": in_time, "remedies": remedies, "mgtwr": against_mgtwr}
    for name in sys.argv[1:] or ["placebo", "time", "remedies"]:
        parts[name]()
