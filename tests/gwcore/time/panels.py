"""Panels to test on."""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit

from tests.gwcore.helpers import reference


def published():
    """X, y, coords, places, years of the panel that other programs were run on."""
    frame = reference("time/panel_30x6")
    X, coords = frame[["x1", "x2"]].to_numpy(), frame[["u", "v"]].to_numpy()
    return X, frame["y"].to_numpy(), coords, frame["place"].to_numpy(), frame["year"].to_numpy()


def simulated(family="gaussian", count=30, periods=5, seed=0, drift=0.15, kept=0.85, levels=0.3):
    """X, y, coords, places, times and options of an unbalanced panel, its rows in no order."""
    rng = np.random.default_rng(seed)
    places, times = np.divmod(rng.permutation(count * periods)[: round(kept * count * periods)], periods)
    coords, X = rng.random((count, 2))[places], rng.normal(size=(len(places), 2))
    eta = rng.normal(0, levels, count)[places] + (coords[:, 0] + drift * (times - 2) - 0.3) * X[:, 0] + 0.3 * X[:, 1]
    options = {"family": family}
    if family == "gaussian":
        y = eta + rng.normal(0, 0.3, len(eta))
    elif family == "binomial":
        y = rng.random(len(eta)) < expit(eta)
    else:
        options["exposure"] = rng.uniform(3, 9, len(eta))
        mean = np.exp(eta) * options["exposure"]
        y = rng.poisson(mean * rng.gamma(5, 1 / 5, len(eta)) if family == "negbin" else mean)
        if family == "zip":
            y, options["X_zero"] = y * (rng.random(len(eta)) > 0.35), X[:, :0]
    return X, y.astype(float), coords, places, 2015.0 + times, options


def place_weights(coords, k):
    """(rows, rows): bisquare weights out to the k-th nearest distinct point."""
    radius = np.sort(cdist(coords, np.unique(coords, axis=0)), axis=1)[:, k - 1 : k]
    return np.clip(1 - (cdist(coords, coords) / radius) ** 2, 0, None) ** 2


def time_weights(times, bandwidth):
    return np.clip(1 - ((times[:, None] - times) / bandwidth) ** 2, 0, None) ** 2


def dummies(labels):
    return (labels[:, None] == np.unique(labels)).astype(float)
