"""The binomial family."""

import numpy as np
from scipy.special import expit, logit

from gwcore._estimation.solver import Evaluation
from gwcore._estimation.windows import Block, Windows
from gwcore._families.base import Extra, softplus
from gwcore._families.concave import ConcaveFamily
from gwcore._numerics.arrays import Flags, Floats
from gwcore._numerics.linalg import unpack


class Binomial(ConcaveFamily):
    """A 0/1 response with the logit link."""

    name = "binomial"
    range_text = "0 or 1"
    deviance_measures_noise = False
    outcomes: tuple[int, ...] = (0, 1)

    def in_range(self, y: Floats) -> Flags:
        return (y == 0) | (y == 1)

    def link(self, mean: Floats) -> Floats:
        return logit(mean)

    def mean(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        return expit(eta)

    def variance(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        odds = np.exp(-np.abs(eta))
        return odds / np.square(1 + odds)

    def log_likelihood(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        return y * eta - softplus(eta)

    def deviance(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        return -2 * self.log_likelihood(y, eta)

    def simulate(self, rng: np.random.Generator, eta: Floats, extra: Extra = 1.0) -> Floats:
        return (rng.random(eta.shape) < expit(eta)).astype(float)

    def evaluate(self, windows: Windows, parameters: Floats, *, guarded: bool = True) -> Evaluation:
        def sums(block: Block, parameters: Floats) -> Floats:
            # With the sign turned for y = 1, every term is that of the outcome not seen, and nothing cancels.
            data, signs = block.data, 1 - 2 * block.data.y
            signed = data.X * signs if signs.ndim == 1 and data.offset is None else None
            odds = data.linear(parameters) * signs if signed is None else parameters.T @ signed
            np.exp(odds.clip(-300.0, 300.0, out=odds) if guarded else odds, out=odds)
            total = odds + 1
            value = np.vecdot(np.log(total), block.weights) if guarded else np.zeros(len(odds))
            odds /= total
            odds *= block.weights
            gradient = np.dot(data.X, (odds * signs).T) if signed is None else np.dot(signed, odds.T)
            odds /= total
            return np.concatenate([[value], gradient, data.products @ odds.T])

        totals, terms = windows.total(sums, parameters), len(parameters)
        return Evaluation(-totals[0], -totals[1 : terms + 1], unpack(totals[terms + 1 :]))
