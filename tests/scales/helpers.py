import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from scipy.special import expit


def simulate(family, n=120, seed=0):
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


def study_frame(n=90, seed=1):
    """Points in Java with a response for each family. The slope of `a` rises to the east; that of `b` is constant."""
    rng = np.random.default_rng(seed)
    longitude, latitude, (a, b) = rng.uniform(108, 113, n), rng.uniform(-7.9, -6.9, n), rng.normal(size=(2, n))
    eta, people = 0.2 * (longitude - 110) * a + 0.3 * b, rng.integers(500, 900, n)
    cases = rng.poisson(0.01 * people * np.exp(eta))
    columns = {"site": [f"S{row}" for row in range(n)], "longitude": longitude, "latitude": latitude, "a": a, "b": b}
    columns |= {"kind": rng.choice(["town", "village"], n), "people": people, "level": eta + rng.normal(0, 0.1, n)}
    columns |= {"cases": cases, "sparse": cases * (rng.random(n) > 0.3), "event": 1 * (rng.random(n) < expit(eta))}
    return pd.DataFrame(columns)


def bisquare(coords, k, targets=None):
    distances = cdist(coords if targets is None else targets, coords)
    return np.clip(1 - (distances / np.sort(distances, axis=1)[:, k - 1 : k]) ** 2, 0, None) ** 2


def with_intercept(X):
    return np.column_stack([np.ones(len(X)), X])
