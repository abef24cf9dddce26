"""From how few rows a parameter on does a model predict worse than no model at all?"""

import warnings

import numpy as np
from harness import print_header, print_row
from scipy.special import expit
from variation import geography

import gwcore
from gwcore._numerics.parallel import one_blas_thread

RUNS = 2000
EDGES = (0, 1.5, 2, 2.5, 3, 4, 5, 8, np.inf)
# The family, the intercept, the standard deviation of the linear predictor, and the mean that it gives.
RESPONSES = {
    "Measurements": ("gaussian", 0.0, 1.0, lambda eta: eta),
    "Counts": ("poisson", 2.0, 0.35, np.exp),
    "Mostly zeros": ("poisson", -1.0, 1.0, np.exp),
    "Yes or no": ("binomial", 0.0, 2.5, expit),
}


def trial(response: str, seed: int) -> tuple[float, bool] | None:
    """Rows a parameter, and whether the plain mean is nearer the truth for new values of the predictors."""
    (family, intercept, strength, mean), rng = RESPONSES[response], np.random.default_rng(seed)
    coords, root = geography(int(rng.choice([38, 38, 119])))
    n, width = len(coords), int(rng.integers(2, 8))
    X, slope = root @ rng.normal(size=(n, width)), strength / width**0.5
    fresh = 0.7 * X + 0.51**0.5 * root @ rng.normal(size=X.shape)
    truth = mean(intercept + slope * X.sum(axis=1))
    y = (
        rng.normal(truth)
        if family == "gaussian"
        else rng.poisson(truth)
        if family == "poisson"
        else rng.random(n) < truth
    )
    neighbours = gwcore.Neighbours(int(np.exp(rng.uniform(np.log(width + 4), np.log(n + 1)))))
    try:
        fit = gwcore.fit(X, y, coords, family=family, bandwidth=neighbours if seed % 5 else gwcore.Global())
    except gwcore.InputError:
        return None
    if not fit.complete:
        return None
    with np.errstate(over="ignore"):
        predicted = mean(fit.coef[:, 0] + np.vecdot(fit.coef[:, 1:], fresh))
        truth = mean(intercept + slope * fresh.sum(axis=1))
        useless = np.square(predicted - truth).mean() > np.square(y.mean() - truth).mean()
    events = int((y > 0).sum())
    rows = min(events, n - events) if family == "binomial" else events if (y == 0).mean() > 0.5 else n
    return rows / fit.parameters, bool(useless)


if __name__ == "__main__":
    warnings.simplefilter("ignore", gwcore.FragileFitWarning)
    print_header("Response", *(f"from {edge}" for edge in EDGES[:-1]))
    for response in RESPONSES:
        with one_blas_thread:
            ratios, useless = np.array([found for seed in range(RUNS) if (found := trial(response, seed))]).T
        bins = [useless[np.digitize(ratios, EDGES) == number] for number in range(1, len(EDGES))]
        print_row(response, *(f"{100 * one.mean():.0f} ({len(one)})" if len(one) >= 20 else "–" for one in bins))
