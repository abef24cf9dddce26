"""The example studies, simulated data, and a plain one-location-at-a-time reference."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from scipy.special import expit

TESTS = Path(__file__).resolve().parents[1]
STUDIES = {
    "tuberculosis": "indonesia_2018",
    "poverty": "east_java_2015",
    "hdi": "south_sulawesi_2014",
    "tetanus": "east_java_2014",
}


def reference(name):
    return pd.read_csv(TESTS / "reference" / f"{name}.csv")


def example(name):
    return pd.read_csv(TESTS.parent / "data" / "examples" / f"{name}_{STUDIES[name]}.csv")


def study(name):
    """(X, y, coords) of an example, with its published predictors."""
    frame = example(name)
    response, predictors, coords = {
        "tuberculosis": (1, slice(2, 6), ["longitude", "latitude"]),
        "poverty": (2, slice(3, 8), ["easting_km", "northing_km"]),
        "hdi": (1, slice(2, 7), ["longitude", "latitude"]),
        "tetanus": (1, slice(2, 6), ["easting_m", "northing_m"]),
    }[name]
    return frame.iloc[:, predictors].to_numpy(float), frame.iloc[:, response].to_numpy(float), frame[coords].to_numpy()


def simulate(family, n, p=2, seed=0, variation=1.0):
    """(X, y, coords) on the unit square, with an intercept and a first slope that vary smoothly."""
    rng = np.random.default_rng(seed)
    coords, X = rng.random((n, 2)), rng.normal(size=(n, p))
    eta = variation * (0.5 * np.sin(4 * coords[:, 0]) + (coords[:, 1] - 0.5) * X[:, 0]) + 0.3 * X.sum(axis=1)
    mean = np.exp(1 + eta)
    y = {
        "gaussian": lambda: eta + 0.3 * rng.normal(size=n),
        "poisson": lambda: rng.poisson(mean),
        "binomial": lambda: rng.random(n) < 1 / (1 + np.exp(-2 * eta)),
        "negbin": lambda: rng.poisson(mean * rng.gamma(3, 1 / 3, n)),
        "zip": lambda: rng.poisson(2 * mean) * (rng.random(n) > 1 / (1 + np.exp(0.7 - 0.5 * X[:, 0]))),
    }[family]()
    return X, y.astype(float), coords


def simulate_scales(family, n=120, seed=0):
    """A rough intercept, a sloping first coefficient and a constant second one. Returns X, y, coords, options."""
    rng = np.random.default_rng(seed)
    coords, X = rng.random((n, 2)), rng.normal(size=(n, 2))
    eta = 0.6 * np.sin(5 * coords[:, 0]) + (coords[:, 1] - 0.3) * X[:, 0] + 0.5 * X[:, 1]
    options = {"family": family}
    if family == "gaussian":
        return X, eta + rng.normal(0, 0.3, n), coords, options
    if family == "binomial":
        return X, rng.random(n) < expit(eta), coords, options
    options["exposure"] = rng.uniform(3, 9, n)
    mean = np.exp(eta) * options["exposure"]
    y = rng.poisson(mean * rng.gamma(5, 1 / 5, n) if family == "negbin" else mean)
    if family == "zip":
        options["X_zero"] = X[:, 1:]
        y = y * (rng.random(n) > 0.35)
    return X, y, coords, options


def with_intercept(X):
    return np.column_stack([np.ones(len(X)), X])


def bisquare_weights(coords, point, k):
    distances = np.hypot(*(coords - point).T)
    return np.clip(1 - (distances / np.sort(distances)[k - 1]) ** 2, 0, None) ** 2


def bisquare(coords, k, targets=None):
    distances = cdist(coords if targets is None else targets, coords)
    return np.clip(1 - (distances / np.sort(distances, axis=1)[:, k - 1 : k]) ** 2, 0, None) ** 2
