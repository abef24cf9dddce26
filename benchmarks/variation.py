"""How often each test says that a slope varies, on real geography with clustered predictors.

python benchmarks/variation.py [slopes] [villages] [parametric]
"""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
from geography import errors_of, geography
from harness import print_header, print_row
from scipy.special import expit

import gwcore
from gwcore import diagnostics
from gwcore._numerics.arrays import Floats
from gwcore._numerics.parallel import one_blas_thread

CASES = ("independent", "clustered", "uneven", "heavy-tailed", "varying")
FAMILIES = ("gaussian", "poisson", "negbin", "binomial", "zip")
Sample = tuple[Floats, Floats, Floats]


def sample(family: str, n: int, case: str, seed: int) -> Sample:
    """(X, y, coords). All errors but the independent ones are clustered. Only in "varying" does a slope vary."""
    (coords, root), rng = geography(n), np.random.default_rng([seed, n])
    X, east = root @ rng.normal(size=(n, 3)), coords[:, 0].argsort().argsort() / n
    errors = errors_of(case, n, rng)
    signal = 0.5 * X.sum(axis=1) + (case == "varying") * 3 * (east - 0.5) * X[:, 0]
    if family == "gaussian":
        return X, signal + errors, coords
    eta = signal + (case != "independent") * errors.clip(-6, 6)
    if family == "binomial":
        return X, 1.0 * (rng.random(n) < expit(eta)), coords
    mean = np.exp(2.5 + 0.3 * eta) * (rng.gamma(10, 0.1, n) if family == "negbin" else 1.0)
    return X, 1.0 * rng.poisson(mean) * (rng.random(n) > 0.25 * (family == "zip")), coords


def slope_test(family: str, X: Floats, y: Floats, coords: Floats) -> bool | None:
    fit = gwcore.fit_global(X, y, family=family, X_zero=X[:, :0] if family == "zip" else None)
    test = diagnostics.slope_variation(fit, coords, draws=199).overall
    return test.rejects() if test.defined else None


def aicc_gain(family: str, X: Floats, y: Floats, coords: Floats) -> bool:
    found = gwcore.search_bandwidth(X, y, coords, family=family)
    return bool(found.global_score - np.min(found.scores) >= 4)


def overall_bootstrap(family: str, X: Floats, y: Floats, coords: Floats) -> bool:
    return gwcore.nonstationarity_test(X, y, coords, family=family, draws=19).rejects()


def term_bootstrap(family: str, X: Floats, y: Floats, coords: Floats) -> bool:
    return gwcore.nonstationarity_test(X, y, coords, family=family, draws=19, term=1).rejects()


def rates(test: Callable[..., bool | None], family: str, n: int, runs: int, cases: tuple[str, ...]) -> Iterator[str]:
    for case in cases:
        answers = []
        for seed in range(runs):
            with suppress(gwcore.InputError):
                answers.append(test(family, *sample(family, n, case, seed)))
        given = [answer for answer in answers if answer is not None]
        yield f"{100 * np.mean(given):.1f}" + (f" ({len(given)})" if len(given) < runs else "")


def table(rows: list[tuple[Callable[..., bool | None], str, int, int]], cases: tuple[str, ...] = CASES) -> None:
    print_header("Test", "Family", "Places", "Runs", *cases, "CPU s")
    for test, family, n, runs in rows:
        start = time.process_time()
        print_row(
            test.__name__, family, n, runs, *rates(test, family, n, runs, cases), round(time.process_time() - start)
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", gwcore.FragileFitWarning)
    parts, fewer = sys.argv[1:] or ["slopes", "villages", "parametric"], ("independent", "clustered", "varying")
    with one_blas_thread:
        if "slopes" in parts:
            table([(slope_test, family, n, 200) for n in (38, 119) for family in FAMILIES])
        if "villages" in parts:
            table([(slope_test, family, 2000, 100) for family in ("gaussian", "poisson")])
            table([(slope_test, "gaussian", 514, 100)], ("clustered", "uneven", "heavy-tailed"))
        if "parametric" in parts:
            tests = (aicc_gain, overall_bootstrap, term_bootstrap)
            table([(test, "gaussian", n, runs) for n, runs in ((38, 200), (119, 60)) for test in tests], fewer)
