"""The Poisson family."""

import numpy as np
from scipy.special import gammaln, xlogy

from gwcore._estimation.solver import Evaluation
from gwcore._estimation.windows import Block, Windows
from gwcore._families.base import Extra
from gwcore._families.concave import ConcaveFamily
from gwcore._numerics.arrays import Flags, Floats
from gwcore._numerics.linalg import unpack


class Poisson(ConcaveFamily):
    """Log link; the offset is the logarithm of the exposure."""

    name = "poisson"
    range_text = "whole numbers of 0 or more"
    deviance_measures_noise = True
    takes_exposure = True
    outcomes: tuple[int, ...] = (1,)

    def in_range(self, y: Floats) -> Flags:
        return (y >= 0) & (np.abs(y - np.rint(y)) < 1e-8)

    def link(self, mean: Floats) -> Floats:
        return np.log(mean)

    def mean(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        return np.exp(eta)

    def variance(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        return np.exp(eta)

    def log_likelihood(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        return y * eta - np.exp(eta) - gammaln(y + 1)

    def deviance(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        return 2 * (xlogy(y, y) - y - y * eta + np.exp(eta))

    def simulate(self, rng: np.random.Generator, eta: Floats, extra: Extra = 1.0) -> Floats:
        return rng.poisson(np.exp(np.minimum(eta, 40.0))).astype(float)

    def evaluate(self, windows: Windows, parameters: Floats, *, guarded: bool = True) -> Evaluation:
        terms, intercept = len(parameters), windows.blocks[0].data.intercept
        pairs = terms * (terms + 1) // 2

        def sums(block: Block, parameters: Floats) -> Floats:
            mean = block.data.linear(parameters)
            # Rows of no weight may lie anywhere, and must not overflow.
            np.exp(mean.clip(-300.0, 300.0, out=mean) if guarded else mean, out=mean)
            mean *= block.weights
            curvature = block.data.products[:pairs] @ mean.T
            return curvature if intercept else np.concatenate([curvature, block.data.X @ mean.T, [mean.sum(axis=1)]])

        totals = windows.total(sums, parameters)
        # With an intercept, the first row of X'WAX is already X'Wμ, and its corner Σwμ.
        expected, total = (totals[:terms], totals[0]) if intercept else (totals[pairs:-1], totals[-1])
        value = np.einsum("ib,ib->b", parameters, windows.moments) - total
        return Evaluation(value, windows.moments - expected, unpack(totals[:pairs]))
