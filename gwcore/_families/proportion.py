"""The binomial family with several trials a row."""

import numpy as np
from scipy.special import expit, gammaln, xlogy

from gwcore._estimation.solver import Evaluation
from gwcore._estimation.windows import Block, Windows
from gwcore._families.base import Extra, softplus
from gwcore._families.binomial import Binomial
from gwcore._numerics.arrays import Flags, Floats
from gwcore._numerics.linalg import unpack


class Proportion(Binomial):
    """The response counts the successes, and `extra` is the number of trials."""

    range_text = "whole numbers of successes, from 0 to the trials"
    deviance_measures_noise = True
    outcomes = (1,)

    def in_range(self, y: Floats) -> Flags:
        return (y >= 0) & (np.abs(y - np.rint(y)) < 1e-8)

    def mean(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        return extra * expit(eta)

    def variance(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        return extra * super().variance(eta)

    def log_likelihood(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        return y * eta - extra * softplus(eta) + gammaln(extra + 1) - gammaln(y + 1) - gammaln(extra - y + 1)

    def deviance(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        return 2 * (xlogy(y, y / extra) + xlogy(extra - y, 1 - y / extra) - y * eta + extra * softplus(eta))

    def simulate(self, rng: np.random.Generator, eta: Floats, extra: Extra = 1.0) -> Floats:
        return rng.binomial(np.rint(extra).astype(np.int64), expit(eta)).astype(float)

    def information(self, windows: Windows, parameters: Floats) -> Floats:
        return self.evaluate(windows, parameters).curvature

    def evaluate(self, windows: Windows, parameters: Floats, *, guarded: bool = True) -> Evaluation:
        def sums(block: Block, parameters: Floats) -> Floats:
            data, eta = block.data, block.data.linear(parameters)
            assert data.trials is not None
            odds = np.exp(eta.clip(-300.0, 300.0, out=eta) if guarded else eta)
            failures, total = data.trials - data.y, odds + 1
            value = np.zeros(len(odds))
            if guarded:
                value = np.vecdot(failures * np.log1p(odds) + data.y * np.log1p(1 / odds), block.weights)
            # Each outcome times the chance of the other, so that nothing cancels where a chance nears 0 or 1.
            share = block.weights / total
            gradient = data.X @ ((data.y - failures * odds) * share).T
            odds *= share
            odds /= total
            return np.concatenate([[-value], gradient, (data.products * data.trials) @ odds.T])

        totals, terms = windows.total(sums, parameters), len(parameters)
        return Evaluation(totals[0], totals[1 : terms + 1], unpack(totals[terms + 1 :]))
