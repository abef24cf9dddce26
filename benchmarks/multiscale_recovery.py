"""Fits multiscale models to data simulated from known surfaces: ``python benchmarks/multiscale_recovery.py``."""

import numpy as np
from scipy.special import expit, ndtri

import gwcore
from gwcore._numerics.arrays import Floats
from gwcore._numerics.parallel import Serial

PLACES, DATA_SETS = 600, 40
TERMS = ("intercept (broad hill)", "constant", "plane", "short waves")
# Each family's surfaces are scaled so that its data say about as much; the counts' intercept is also raised.
STRENGTH = {"gaussian": 1.0, "poisson": 0.5, "binomial": 2.0, "negbin": 0.5}
_THETA = 5.0
_CRITICAL = ndtri(0.975)


def surfaces(coords: Floats, family: str) -> Floats:
    u, v = coords.T
    hill, waves = np.sin(np.pi * u) * np.sin(np.pi * v) - 0.4, np.sin(2 * np.pi * u) * np.sin(2 * np.pi * v)
    coef = STRENGTH[family] * np.column_stack([hill, np.full(len(u), 0.5), 0.6 * (u - v), waves])
    coef[:, 0] += 1.5 * (family in ("poisson", "negbin"))
    return coef


def response(rng: np.random.Generator, X: Floats, coef: Floats, family: str) -> Floats:
    eta = coef[:, 0] + np.vecdot(coef[:, 1:], X)
    if family == "gaussian":
        return rng.normal(eta, 0.5)
    if family == "binomial":
        return 1.0 * (rng.random(len(eta)) < expit(eta))
    frailty = rng.gamma(_THETA, 1 / _THETA, len(eta)) if family == "negbin" else 1.0
    return 1.0 * rng.poisson(np.exp(eta) * frailty)


def _covered(fits: list, centre: Floats) -> Floats:
    return np.nanmean([np.abs(fit.coef - centre) <= _CRITICAL * fit.se for fit in fits], axis=(0, 1))


def _error(fits: list, truth: Floats) -> Floats:
    return np.sqrt(np.nanmean([np.square(fit.coef - truth) for fit in fits], axis=1))


def study(family: str) -> tuple[list[str], str]:
    """The places and predictors stay the same in all data sets, so that the estimates have a mean to cover."""
    rng = np.random.default_rng(2026)
    coords, X = rng.random((PLACES, 2)), rng.normal(size=(PLACES, 3))
    truth, many, one, mixed = surfaces(coords, family), [], [], []
    for _ in range(DATA_SETS):
        data = X, response(rng, X, truth, family), coords
        many.append(gwcore.fit_multiscale(*data, family=family, centre=True, executor=Serial()))
        one.append(gwcore.fit(*data, family=family, dispersion="shared", executor=Serial()))
        bandwidth = one[-1].bandwidth
        mixed.append(gwcore.fit(*data, family=family, dispersion="shared", bandwidth=bandwidth, global_terms=[1]))
    counts = np.array([[float(bandwidth) for bandwidth in fit.bandwidths] for fit in many])
    quartiles = np.quantile(counts, [0.25, 0.5, 0.75], axis=0, method="nearest")
    reaches_global = np.mean([[s is not None and s.interval[1] == np.inf for s in f.term_searches] for f in many], 0)
    errors = _error(many, truth), _error(one, truth)
    coverage = _covered(many, truth), _covered(one, truth), _covered(many, np.nanmean([f.coef for f in many], axis=0))
    rows = [
        f"| {family} | {name} | {quartiles[1, at]:.0f} ({quartiles[0, at]:.0f}–{quartiles[2, at]:.0f}) "
        f"| {reaches_global[at]:.0%} | {errors[0][:, at].mean():.3f} | {errors[1][:, at].mean():.3f} | "
        + " | ".join(f"{share[at]:.0%}" for share in coverage)
        + " |"
        for at, name in enumerate(TERMS)
    ]
    wins = np.sum(np.square(errors[0]).sum(axis=1) < np.square(errors[1]).sum(axis=1))
    overall = (
        f"| {family} | {sum(fit.converged and fit.complete for fit in many)} | {wins} "
        f"| {np.median([float(fit.bandwidth) for fit in one]):.0f} | {_error(mixed, truth)[:, 1].mean():.3f} "
        f"| {_covered(mixed, truth)[1]:.0%} |"
    )
    return [row.replace("inf", "∞") for row in rows], overall


def main() -> None:
    print(f"{DATA_SETS} data sets of {PLACES} places for each family.\n")
    results = [study(family) for family in STRENGTH]
    print(
        "| Family | Term | Neighbours: median (quartiles) | Interval reaches global | Error | Error, one bandwidth "
        "| Covers truth | Covers truth, one bandwidth | Covers mean estimate |\n" + "|---" * 9 + "|"
    )
    print(*(row for rows, _ in results for row in rows), sep="\n")
    print(
        "\n| Family | Converged | Lower error than one bandwidth | One bandwidth: median neighbours "
        "| Mixed: error of the constant | Mixed: covers truth |\n" + "|---" * 6 + "|"
    )
    print(*(overall for _, overall in results), sep="\n")


if __name__ == "__main__":
    main()
