"""Search plus fit along every other path, so that none is left slow. Each row changes one thing from the plain case."""

from functools import partial
from typing import Any

from harness import print_header, print_row, smooth_surfaces, timed

import gwcore

SIZES = {514: 3, 5000: 1}
"""Rows, and how often to repeat."""
PATHS: dict[str, dict[str, Any]] = {
    "plain": {},
    "clustered points": {"clustered": True},
    "great-circle distance": {"distance": "great-circle"},
    "Gaussian kernel": {"kernel": "gaussian"},
    "CV": {"criterion": "cv"},
    "fixed distance": {"kind": "distance"},
    "fraction": {"kind": "fraction"},
    "stabilised": {"stabilise": True},
    "12 predictors": {"predictors": 12},
}


def seconds(family: str, n: int, predictors: int = 4, clustered: bool = False, **options: Any) -> float:
    X, y, coords = smooth_surfaces(family, n, predictors, clustered=clustered)
    degrees = coords * (46, 17) + (95, -11) if "distance" in options else coords
    return timed(partial(gwcore.fit, X, y, degrees, family=family, **options), SIZES[n])[0]


def paths() -> None:
    cases = [(family, n) for family in ("gaussian", "poisson") for n in SIZES]
    print_header("Path", *(f"{family}, {n:,} rows (s)" for family, n in cases))
    for name, options in PATHS.items():
        print_row(name, *(f"{seconds(*case, **options):.3f}" for case in cases))


def families() -> None:
    print_header("Family", *(title for n in SIZES for title in (f"{n:,} rows (s)", "Times Poisson's")))
    poisson = [seconds("poisson", n) for n in SIZES]
    for name, family, options in (
        ("negative binomial", "negbin", {}),
        ("negative binomial, shared θ", "negbin", {"dispersion": "shared"}),
        ("zero-inflated Poisson", "zip", {}),
    ):
        times = zip((seconds(family, n, **options) for n in SIZES), poisson, strict=True)  # type: ignore[arg-type]
        print_row(name, *(cell for ours, base in times for cell in (f"{ours:.2f}", f"{ours / base:.1f}")))


if __name__ == "__main__":
    paths()
    families()
