"""The families with a canonical link, where the response enters only through X'Wy."""

import numpy as np
from scipy.special import expit, gammaln, logit, xlogy

from gwcore._estimation.solver import Controls, Evaluation, Solution, Status
from gwcore._estimation.windows import Block, Windows
from gwcore._families.base import Extra, Family
from gwcore._families.concave import ConcaveFamily
from gwcore._numerics.arrays import Flags, Floats
from gwcore._numerics.linalg import Cholesky, unpack


def softplus(values: Floats) -> Floats:
    """ln(1 + eˣ), several times faster than `logaddexp`."""
    return np.maximum(values, 0.0) + np.log1p(np.exp(-np.abs(values)))


class Gaussian(Family):
    """Identity link. The log-likelihood of a whole model is taken at the variance RSS/n."""

    name = "gaussian"
    range_text = "any number"
    estimates_scale = True
    quadratic = True

    def in_range(self, y: Floats) -> Flags:
        return np.isfinite(y)

    def link(self, mean: Floats) -> Floats:
        return mean

    def mean(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        return eta

    def variance(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        return np.ones_like(eta) * extra

    def working_weights(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        return np.ones_like(eta)

    def log_likelihood(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        return -0.5 * (np.square(y - eta) / extra + np.log(2 * np.pi * extra))

    def deviance(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        return np.square(y - eta)

    def simulate(self, rng: np.random.Generator, eta: Floats, extra: Extra = 1.0) -> Floats:
        return rng.normal(eta, np.sqrt(extra))

    def dispersion_cost(self, trace: Floats, terms: int) -> float:
        return 1.0

    def loss(self, y: Floats, eta: Floats, extra: Extra) -> Floats:
        return self.deviance(y, eta)

    def total_log_likelihood(self, loss: Floats, n: float) -> Floats:
        # The floor keeps a perfect fit's criteria finite.
        return -0.5 * n * (np.log(2 * np.pi * np.maximum(loss, 1e-300) / n) + 1)

    def information(self, windows: Windows, parameters: Floats) -> Floats:
        return windows.gram()

    def evaluate(self, windows: Windows, parameters: Floats) -> Evaluation:
        gram, moments = windows.gram(), windows.moments
        if windows.blocks[0].data.offset is not None:
            moments = moments - windows.total(lambda block: block.weighted(block.data.offset, block.data.X))
        gradient = moments - np.einsum("ijb,jb->ib", gram, parameters)
        return Evaluation(0.5 * np.einsum("ib,ib->b", parameters, moments + gradient), gradient, gram)

    def solve(self, windows: Windows, start: Floats, controls: Controls) -> Solution:
        """The objective is quadratic, so Newton's first step is its last."""
        if controls.observe:
            controls.observe(start, np.ones(windows.size))
        found = self.evaluate(windows, start).penalised(start, controls.prior)
        factor = Cholesky.of(found.curvature)
        status = np.where(factor.singular, Status.SINGULAR, Status.OK)
        return Solution(start + factor.solve(found.gradient), found.curvature, start, found.value, status)


class Poisson(ConcaveFamily):
    """Log link; the offset is the logarithm of the exposure."""

    name = "poisson"
    range_text = "whole numbers of 0 or more"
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


class Binomial(ConcaveFamily):
    """A 0/1 response with the logit link."""

    name = "binomial"
    range_text = "0 or 1"
    outcomes = (0, 1)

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
