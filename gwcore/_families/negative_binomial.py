"""The negative binomial family."""

from dataclasses import replace

import numpy as np
from scipy.special import gammaln, xlogy

from gwcore._estimation.solver import Controls, Evaluation, Prior, Solution, newton
from gwcore._estimation.windows import Block, Windows
from gwcore._families.base import Extra
from gwcore._families.poisson import Poisson
from gwcore._numerics.arrays import Floats
from gwcore._numerics.linalg import unpack

_POISSON_FLOOR = 1e-4
"""A variance within this share of the mean is Poisson's. Nearer than that, the derivatives in α drown in rounding."""
_DISPERSION_PRIOR_SD = 5.0
"""Of the half-normal prior on t in a stabilised fit."""
_TINY_ALPHA = 1e-100
_SMALL_COUNTS = 48


class NegativeBinomial(Poisson):
    """Log link and variance μ + αμ², with α = 1/θ; α = 0 is the Poisson distribution.

    Each window estimates its own α along with the coefficients; a `shared` α stays at its start, the global model's.
    The solver sees t = ln(1 + α · typical), `typical` being the size of a count: linear near the Poisson edge,
    logarithmic far from it.
    """

    name = "negbin"
    canonical = False
    ancillary_start = (0.5,)
    deviance_measures_noise = False

    def __init__(self, typical: float = 1.0, *, shared: bool = False) -> None:
        self.typical, self.shared, self.concave = typical, shared, shared

    def for_response(self, y: Floats, *, shared_dispersion: bool) -> "NegativeBinomial":
        return NegativeBinomial(float(y.mean()), shared=shared_dispersion)

    @np.errstate(divide="ignore")
    def theta(self, parameters: Floats) -> Floats:
        return 1 / self.extra(parameters, None)

    @property
    def pooled(self) -> "NegativeBinomial":
        return NegativeBinomial(self.typical)

    def variance(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        mean = np.exp(eta)
        return mean * (1 + extra * mean)

    def working_weights(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        return 1 / (np.exp(-np.clip(eta, -300.0, 300.0)) + extra)

    def score(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        mean = np.exp(eta)
        return (y - mean) / (1 + extra * mean)

    def log_likelihood(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        theta = 1 / np.maximum(extra, _TINY_ALPHA)
        return _log_rising(y, theta) + y * eta - (y + theta) * np.log1p(np.exp(eta) / theta) - gammaln(y + 1)

    def deviance(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        theta = 1 / np.maximum(extra, _TINY_ALPHA)
        return 2 * (xlogy(y, y) - y * eta - (y + theta) * (np.log1p(y / theta) - np.log1p(np.exp(eta) / theta)))

    def simulate(self, rng: np.random.Generator, eta: Floats, extra: Extra = 1.0) -> Floats:
        alpha = np.broadcast_to(np.maximum(extra, _TINY_ALPHA), eta.shape)
        return super().simulate(rng, eta + np.log(np.maximum(rng.gamma(1 / alpha, alpha), 1e-300)))

    def extra(self, parameters: Floats, Z: Floats | None) -> Floats:
        return np.expm1(parameters[-1]) / self.typical

    def dispersion_cost(self, trace: Floats, terms: int) -> Floats | float:
        """A local dispersion is as flexible as one more coefficient."""
        return 1.0 if self.shared else trace / terms

    def solve(self, windows: Windows, start: Floats, controls: Controls) -> Solution:
        if self.shared:
            return super().solve(windows, start, controls)
        if controls.prior is not None:
            # Where all counts are zero, the likelihood rises for ever with α.
            rest = controls.prior.leading(-1)
            prior = Prior(np.append(rest.mean, _POISSON_FLOOR), np.append(rest.precision, _DISPERSION_PRIOR_SD**-2))
            controls = replace(controls, prior=prior)
        floor = np.append(np.full(len(start) - 1, -np.inf), _POISSON_FLOOR)
        solution = newton(self.evaluate, windows, start, controls, concave=False, floor=floor)
        edge = solution.fitted & (solution.parameters[-1] <= _POISSON_FLOOR)
        if edge.any():
            plain = Poisson().solve(windows.take(edge), solution.parameters[:-1, edge], controls.leading(-1))
            solution.parameters[:-1, edge], solution.parameters[-1, edge] = plain.parameters, 0.0
            solution.status[edge] = plain.status
        return solution

    def information(self, windows: Windows, parameters: Floats) -> Floats:
        def sums(block: Block, negated: Floats, alpha: Floats) -> Floats:
            spread = negated[: len(block.data.X)].T @ block.data.X
            if block.data.offset is not None:
                spread -= block.data.offset
            np.exp(spread.clip(-300.0, 300.0, out=spread), out=spread)
            spread += alpha[:, None]
            return block.data.products @ np.divide(block.weights, spread, out=spread).T

        return unpack(windows.total(sums, -parameters, self.extra(parameters, None)))

    def evaluate(self, windows: Windows, parameters: Floats, *, guarded: bool = True) -> Evaluation:
        terms, alpha = windows.terms, np.maximum(self.extra(parameters, None), _TINY_ALPHA)
        totals = windows.total(self._sums, parameters, 1 / alpha)
        value = totals[0] + np.einsum("ib,ib->b", parameters[:terms], windows.moments)
        gradient, joint = np.zeros(parameters.shape), np.zeros((terms + 1, terms + 1, windows.size))
        gradient[:terms] = windows.moments - totals[4 : 4 + terms]
        joint[:-1, :-1], joint[-1, -1] = unpack(totals[4 + terms : 4 + terms + terms * (terms + 1) // 2]), 1.0
        if self.shared:
            return Evaluation(value, gradient, joint)
        gamma = _small_count_terms(windows.fixed_total(_tail_weights), 1 / alpha) + totals[1:4]
        # From derivatives in θ to derivatives in t.
        stretch = (alpha + 1 / self.typical) / alpha
        first = -stretch / alpha
        slope, bend = gamma[1] * first, -first * (gamma[2] * first + gamma[1] * (1 - 2 * stretch))
        free = (parameters[-1] > _POISSON_FLOOR) | (slope > 0)
        gradient[-1], joint[-1, -1] = np.where(free, slope, 0.0), np.where(free, bend, 1.0)
        joint[-1, :-1] = joint[:-1, -1] = np.where(free, totals[len(totals) - terms :] * stretch, 0.0)
        return Evaluation(value + gamma[0], gradient, joint)

    def _sums(self, block: Block, parameters: Floats, theta: Floats) -> Floats:
        """Short of the terms in X'Wy and in small counts, these rows in turn:

        the value; more of it, with two derivatives in θ; minus the gradient in β; the curvature in β; θ ∂²/∂β∂θ.
        """
        data, weights, column = block.data, block.weights, theta[:, None]
        share = data.linear(parameters)
        np.exp(share.clip(-300.0, 300.0, out=share), out=share)
        share *= 1 / column
        logarithm = np.log1p(share)
        rest = share + 1
        share *= np.reciprocal(rest, out=rest)  # μ / (θ + μ), and `rest` is what it lacks of 1.
        sized = data.y + column
        sized *= weights
        value, in_theta = -np.vecdot(sized, logarithm), np.zeros((3, len(theta)))
        sized *= share
        expected = data.X @ sized.T
        pulled = expected[0] if data.intercept else sized.sum(axis=1)
        sized *= rest
        curvature = data.products @ sized.T
        if self.shared:
            return np.concatenate([[value], in_theta, expected, curvature])
        share *= weights
        bent, shared = (curvature[: len(data.X)] if data.intercept else data.X @ sized.T), data.X @ share.T
        bent_sum, share_sum = (bent[0], shared[0]) if data.intercept else (sized.sum(axis=1), share.sum(axis=1))
        in_theta[1] = pulled / theta - np.vecdot(logarithm, weights)
        in_theta[2] = (2 * share_sum - (pulled + bent_sum) / theta) / theta
        in_theta += _large_count_terms(data.y, weights, column)
        return np.concatenate([[value], in_theta, expected, curvature, bent - theta * shared])


# The likelihood holds G = ln Γ(y + θ) - ln Γ(θ) - y ln θ = Σ ln(1 + j/θ) over j < y. The first terms of that sum are
# taken once a window, and the rest from Stirling's series. Both stay exact for huge θ.


def _tail_weights(block: Block) -> Floats:
    """(j, windows): the weight on counts above j."""
    count, bins = len(block.weights), _SMALL_COUNTS + 1
    cells = np.minimum(block.data.y + 0.5, _SMALL_COUNTS).astype(np.intp) + bins * np.arange(count)[:, None]
    tally = np.bincount(cells.ravel(), block.weights.ravel(), count * bins).reshape(count, bins)
    return np.cumsum(tally.T[:0:-1], axis=0, dtype=float)[::-1]


def _small_count_terms(tails: Floats, theta: Floats) -> Floats:
    """Their share of Σ wG, with two derivatives in θ."""
    tails = tails[: np.count_nonzero(tails.any(axis=1))]
    ratio = np.arange(len(tails))[:, None] / theta
    share = ratio / (1 + ratio)
    value, slope, bend = (np.einsum("jb,jb->b", tails, term) for term in (np.log1p(ratio), share, share * (2 - share)))
    return np.array([value, -slope / theta, bend / theta**2])


def _large_count_terms(y: Floats, weights: Floats, theta: Floats) -> Floats | float:
    large = np.flatnonzero((y > _SMALL_COUNTS).reshape(-1, y.shape[-1]).any(axis=0))
    if not len(large):
        return 0.0
    counts, weights = np.maximum(y[..., large], _SMALL_COUNTS), weights[:, large]
    if y.ndim == 1:
        order = np.argsort(counts)
        counts, firsts = np.unique(counts[order], return_index=True)
        weights = np.add.reduceat(weights[:, order], firsts, axis=1)
    return np.vecdot(_stirling(counts, theta) - _stirling(np.array(_SMALL_COUNTS), theta), weights)


def _stirling(y: Floats, theta: Floats) -> Floats:
    """G and two derivatives in θ, short of terms in θ alone. For y + θ of `_SMALL_COUNTS` or more."""
    total, ratio = y + theta, y / theta
    logarithm, inverse = np.log1p(ratio), 1 / total
    gap, square = ratio * inverse, inverse * inverse
    return np.array(
        [
            (total - 0.5) * logarithm - y + _stirling_remainder(inverse),
            logarithm - ratio + 0.5 * gap - square * (1 / 12 - square * (1 / 120 - square / 252)),
            gap * (ratio - 0.5 * (1 / theta + inverse)) + inverse * square * (1 / 6 - square / 30),
        ]
    )


def _stirling_remainder(inverse: Floats) -> Floats:
    """ln Γ(x) - (x - ½) ln x + x - ½ ln 2π, from 1/x, for large x."""
    square = inverse * inverse
    return inverse * (1 / 12 - square * (1 / 360 - square / 1260))


def _log_rising(y: Floats, theta: Floats) -> Floats:
    """G itself."""
    huge, modest = np.maximum(theta, _SMALL_COUNTS), np.minimum(theta, _SMALL_COUNTS)
    by_series = _stirling(y, huge)[0] - _stirling_remainder(1 / huge)
    return np.where(theta > _SMALL_COUNTS, by_series, gammaln(y + modest) - gammaln(modest) - y * np.log(modest))
