"""The zero-inflated Poisson family."""

from functools import partial

import numpy as np
from scipy.special import expit, gammaln, xlogy

from gwcore._estimation.solver import Controls, Evaluation, Solution
from gwcore._estimation.windows import Block, Windows
from gwcore._families.base import Extra, softplus
from gwcore._families.poisson import Poisson
from gwcore._numerics.arrays import Floats
from gwcore._numerics.linalg import Cholesky, unpack

_EM_STEPS = 4


class ZeroInflatedPoisson(Poisson):
    """A structural zero with probability π = expit(Zγ), or else a Poisson count with mean μ = exp(Xβ + offset)."""

    name = "zip"
    has_zero_part = True
    canonical = False
    concave = False
    unimodal = False
    outcomes = (0, 1)

    def __init__(self, ample_weight: float = 6.0) -> None:
        self.ample_weight = ample_weight
        """With this much weight for each coefficient, a window is solved from one start only."""

    @property
    def pooled(self) -> "ZeroInflatedPoisson":
        return ZeroInflatedPoisson(np.inf)

    def mean(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        return np.exp(eta - softplus(np.asarray(extra)))

    def variance(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        return self.mean(eta, extra) * (1 + expit(extra) * np.exp(eta))

    def working_weights(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        return _expected_information(eta, np.asarray(extra))[0]

    def score(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        mean = np.exp(eta)
        return y - mean * np.where(y == 0, expit(-extra - mean), 1.0)

    def log_likelihood(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        return _log_kernel(y, eta, np.asarray(extra)) - gammaln(y + 1)

    def deviance(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        return 2 * (xlogy(y, y) - y - _log_kernel(y, eta, np.asarray(extra)))

    def simulate(self, rng: np.random.Generator, eta: Floats, extra: Extra = 1.0) -> Floats:
        return super().simulate(rng, eta) * (rng.random(eta.shape) >= expit(extra))

    def level(self, total: Floats, exposure: Floats, extra: Extra = 1.0) -> Floats:
        return np.log(total / exposure) + softplus(np.asarray(extra))

    def extra(self, parameters: Floats, Z: Floats | None) -> Floats:
        assert Z is not None
        return np.einsum("ib,ib->b", parameters[len(parameters) - len(Z) :], Z)

    def evaluate(
        self, windows: Windows, parameters: Floats, *, guarded: bool = True, complete: bool = False
    ) -> Evaluation:
        """With the observed information; or with that of the `complete` data, which gives EM's step."""
        totals, count = windows.total(partial(_sums, complete=complete), parameters), len(parameters)
        gradient = totals[1 : count + 1]
        gradient[: windows.terms] += windows.moments
        value = totals[0] + np.einsum("ib,ib->b", parameters[: windows.terms], windows.moments)
        return Evaluation(value, gradient, _assemble(totals[count + 1 :], windows.terms, count))

    def solve_cold(self, windows: Windows, start: Floats, controls: Controls) -> Solution:
        """The best of several starts in a window that is small or has failed, where there may be a lower mode."""
        best = self.solve(windows, start, controls)
        doubtful = ~best.fitted | (windows.weight_sums < self.ample_weight * len(start))
        if controls.observe or not doubtful.any():
            return best
        windows, where = windows.take(doubtful), np.flatnonzero(doubtful)
        others = self._other_starts(windows, start[:, doubtful], controls)
        both = Windows.join([windows] * len(others))
        found = self.solve(both, self._expectation_maximisation(both, np.hstack(others), controls), controls)
        for attempt in np.arange(both.size).reshape(len(others), -1):
            margin = 1e-6 * (1 + np.abs(found.value[attempt]))
            margin[found.fitted[attempt] & ~best.fitted[where]] *= -1
            better = found.value[attempt] - best.value[where] > margin
            best.put(where[better], found, attempt[better])
        return best

    def _other_starts(self, windows: Windows, start: Floats, controls: Controls) -> list[Floats]:
        """The count part as if no zero were structural, and as if all were; the zero part flat."""
        terms, starts = windows.terms, []
        positive = [Block(block.start, block.weights * (block.data.y > 0), block.data) for block in windows.blocks]
        rough = Controls(controls.extent[:terms], controls.leading(terms).prior, 0.3)
        for counted, logit in ((windows, -1.0), (Windows(positive, windows.size), 0.0)):
            plain = Poisson().solve(counted, start[:terms], rough)
            other = np.zeros(start.shape)
            other[:terms], other[terms : terms + 1] = np.where(plain.fitted, plain.parameters, start[:terms]), logit
            starts.append(other)
        return starts

    def _expectation_maximisation(self, windows: Windows, parameters: Floats, controls: Controls) -> Floats:
        """A few EM steps, each M step being one bounded Newton step."""
        for _ in range(_EM_STEPS):
            found = self.evaluate(windows, parameters, complete=True).penalised(parameters, controls.prior)
            step = np.nan_to_num(Cholesky.of(found.curvature).solve(found.gradient))
            parameters = parameters + step / np.maximum(controls.extent @ np.abs(step) / 6, 1.0)
        return parameters

    def information(self, windows: Windows, parameters: Floats) -> Floats:
        def sums(block: Block, parameters: Floats) -> Floats:
            eta, logit = block.data.linear(parameters), block.data.zero_linear(parameters)
            return _pair_sums(block, *(part * block.weights for part in _expected_information(eta, logit)))

        return _assemble(windows.total(sums, parameters), windows.terms, len(parameters))

    def error_information(self, windows: Windows, parameters: Floats) -> Floats:
        return self.evaluate(windows, parameters).curvature

    def information_roots(self, X: Floats, Z: Floats | None, eta: Floats, extra: Floats) -> list[Floats]:
        assert Z is not None
        count, cross, zero = _expected_information(eta, extra)
        root = np.sqrt(count + 1e-300)
        rest = np.sqrt(np.maximum(zero - np.square(cross / root), 0.0))
        return [np.concatenate([X * root, Z * (cross / root)]), np.concatenate([np.zeros(X.shape), Z * rest])]


def _log_kernel(y: Floats, eta: Floats, logit: Floats) -> Floats:
    mean = np.exp(eta)
    return np.where(y == 0, np.logaddexp(logit, -mean), y * eta - mean) - softplus(logit)


def _expected_information(eta: Floats, logit: Floats) -> tuple[Floats, Floats, Floats]:
    """Of one row, in (η, η), (η, logit π) and (logit π, logit π)."""
    mean, odds = np.exp(np.clip(eta, -300.0, 100.0)), np.exp(np.clip(logit, -100.0, 100.0))
    counted, empty = 1 / (1 + odds), np.exp(-np.minimum(mean, 300.0))
    structural = odds * counted
    hidden = structural * empty / (odds + empty)
    return mean * (counted - mean * hidden), -mean * hidden, structural * counted - hidden


def _sums(block: Block, parameters: Floats, complete: bool) -> Floats:
    """The value and gradient, short of their terms in X'Wy, and the curvature's three blocks."""
    data, weights = block.data, block.weights
    assert data.Z is not None
    mean, logit = data.linear(parameters), data.zero_linear(parameters)
    np.exp(mean.clip(-300.0, 100.0, out=mean), out=mean)
    odds = np.exp(logit.clip(-300.0, 300.0, out=logit), out=logit)
    is_zero = (data.y == 0).astype(float)
    # A row's likelihood is (structural + sampled) / (1 + odds), times the Poisson term if it is no zero.
    zero_mean = mean * is_zero
    sampled = np.exp(-zero_mean.clip(0.0, 400.0))
    structural = odds * is_zero
    either = structural + sampled
    counted = np.reciprocal(odds + 1)
    value = np.vecdot(np.log(either * counted) - (mean - zero_mean), weights)
    np.reciprocal(either, out=either)
    structural *= either
    sampled *= either
    sampled *= weights
    odds *= counted
    odds *= weights
    hidden = np.zeros(mean.shape) if complete else structural * sampled
    sampled *= mean
    structural *= weights
    structural -= odds
    gradient = [-data.X @ sampled.T, data.Z @ structural.T]
    odds *= counted
    odds -= hidden
    hidden *= mean
    sampled -= hidden * mean
    return np.concatenate([[value], *gradient, _pair_sums(block, sampled, np.negative(hidden, out=hidden), odds)])


def _pair_sums(block: Block, count: Floats, cross: Floats, zero: Floats) -> Floats:
    data = block.data
    assert data.Z is not None
    first = len(data.X) * (len(data.X) + 1) // 2
    second = first + len(data.X) * len(data.Z)
    products = data.products
    return np.concatenate([products[:first] @ count.T, products[first:second] @ cross.T, products[second:] @ zero.T])


def _assemble(sums: Floats, terms: int, count: int) -> Floats:
    first = terms * (terms + 1) // 2
    second = first + terms * (count - terms)
    matrix = np.empty((count, count, sums.shape[1]))
    matrix[:terms, :terms], matrix[terms:, terms:] = unpack(sums[:first]), unpack(sums[second:])
    matrix[:terms, terms:] = sums[first:second].reshape(terms, count - terms, sums.shape[1])
    matrix[terms:, :terms] = matrix[:terms, terms:].transpose(1, 0, 2)
    return matrix
