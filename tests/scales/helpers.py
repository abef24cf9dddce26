import numpy as np
import pandas as pd
from scipy.special import expit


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
