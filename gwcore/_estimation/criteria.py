"""Information criteria, all on the full log-likelihood, so that families can be compared."""

import numpy as np

from gwcore._numerics.arrays import Floats

CRITERIA = ("aicc", "aic", "bic", "cv")


def information_criterion(name: str, log_likelihood: Floats | float, parameters: Floats | float, n: int) -> Floats:
    """-2 ll plus 2k (AIC), k ln n (BIC), or 2k + 2k(k + 1)/(n - k - 1) (AICc, infinite from k = n - 1 on)."""
    k = np.asarray(parameters, dtype=float)
    penalty = k * np.log(n) if name == "bic" else 2 * k
    if name == "aicc":
        with np.errstate(divide="ignore"):
            penalty = penalty + 2 * k * (k + 1) / np.maximum(n - k - 1, 0.0)
    return -2 * log_likelihood + penalty
