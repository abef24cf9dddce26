"""Simulated fields on the real geography of Indonesia's regencies."""

from functools import cache

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit

from gwcore._numerics.arrays import Floats
from gwdash.regions.boundaries import built_in, register

ERRORS = ("independent", "clustered", "uneven", "heavy-tailed")


@cache
def geography(n: int) -> tuple[Floats, Floats]:
    """East Java's, Java's or all regencies, or points scattered around them; and the root of a clustered covariance."""
    points, provinces = built_in("regencies").points, register("regencies")["code"].astype(str).str[:2].astype(int)
    coords = {38: points[provinces == 35], 119: points[provinces.between(31, 36)]}.get(n, points)
    if n > len(points):
        rng = np.random.default_rng(0)
        coords = points[rng.integers(len(points), size=n)] + rng.normal(0, 0.15, (n, 2))
    distances = cdist(coords, coords)
    reach = np.median(np.sort(distances, axis=1)[:, max(8, n // 25)])
    return coords, np.linalg.cholesky(0.7 * np.exp(-distances / reach) + 0.3 * np.eye(n))


def errors_of(kind: str, n: int, rng: np.random.Generator) -> Floats:
    """Of variance about 1. All but the independent ones are clustered. Uneven ones are 4 times wider in the east."""
    coords, root = geography(n)
    shocks = rng.standard_t(3, n) / 3**0.5 if kind == "heavy-tailed" else rng.normal(size=n)
    errors = shocks if kind == "independent" else root @ shocks
    return errors * (0.4 + 1.2 * coords[:, 0].argsort().argsort() / n if kind == "uneven" else 1.0)


def fields_in_time(n: int, years: int, count: int, rng: np.random.Generator) -> Floats:
    """(years × n, count), all clustered. Half the variance is a place's own level; the rest has an AR(1) of 0.7."""
    series = np.linalg.cholesky(0.5 + 0.5 * 0.7 ** np.abs(np.arange(years)[:, None] - np.arange(years)))
    shocks = rng.normal(size=(years, n, count))
    return np.einsum("ts,spv->tpv", series, geography(n)[1] @ shocks).reshape(-1, count)


def western_zero(coords: Floats) -> Floats:
    """A slope that is 0 in the western 30% of the map, and rises to 1.5."""
    east = (coords[:, 0] - coords[:, 0].min()) / np.ptp(coords[:, 0])
    return 1.5 * np.clip(2 * east - 0.6, 0, 1)


def response_of(family: str, latent: Floats, rng: np.random.Generator) -> dict[str, object]:
    """The arguments of a fit. Counts have 0.3 times `latent` added to a log exposure, so they are overdispersed."""
    n = len(latent)
    if family == "gaussian":
        return {"y": latent}
    if family == "binomial":
        return {"y": 1.0 * (rng.random(n) < expit(latent)), "family": family}
    exposure = np.exp(rng.normal(4, 0.6, n))
    if family == "trials":
        trials = np.ceil(3 * exposure)
        return {"y": rng.binomial(trials.astype(int), expit(0.3 * latent - 1)), "family": "binomial", "trials": trials}
    y = rng.poisson(exposure * np.exp(0.3 * latent.clip(-15, 15))) * (rng.random(n) > 0.25 * (family == "zip"))
    return {"y": y, "family": family, "exposure": exposure, "X_zero": np.empty((n, 0)) if family == "zip" else None}
