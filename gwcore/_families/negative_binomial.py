"""The negative binomial family."""

import numpy as np
from scipy.special import digamma, gammaln, xlogy

from gwcore._arrays import Floats
from gwcore._families.base import Extra
from gwcore._families.canonical import Poisson
from gwcore._linalg import unpack
from gwcore._solver import Controls, Evaluation, Solution, newton
from gwcore._windows import Block, Windows

_POISSON_FLOOR = 1e-4
"""A variance within this share of the mean is Poisson's. Nearer than that, the derivatives in α drown in rounding."""
_TINY_ALPHA = 1e-100
_SERIES_FROM = 12


class NegativeBinomial(Poisson):
    """Log link and variance μ + αμ², with α = 1/θ; α = 0 is the Poisson distribution.

    Each window estimates its own α along with the coefficients; a `shared` α stays at its start, the global model's.
    The solver sees t = ln(1 + α · typical), `typical` being the size of a count: linear near the Poisson edge,
    logarithmic far from it.
    """

    name = "negbin"
    canonical = False
    ancillary = 1

    def __init__(self, typical: float = 1.0, *, shared: bool = False) -> None:
        self.typical, self.shared, self.concave = typical, shared, shared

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
        return _gamma_terms(y, theta)[0] + y * eta - (y + theta) * np.log1p(np.exp(eta) / theta) - gammaln(y + 1)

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
        floor = np.append(np.full(len(start) - 1, -np.inf), _POISSON_FLOOR)
        solution = newton(self.evaluate, windows, start, controls, concave=False, floor=floor)
        edge = solution.fitted & (solution.parameters[-1] <= _POISSON_FLOOR)
        if edge.any():
            plain = Poisson().solve(windows.take(edge), solution.parameters[:-1, edge], controls.leading(-1))
            solution.parameters[:-1, edge], solution.parameters[-1, edge] = plain.parameters, 0.0
            solution.status[edge] = plain.status
        return solution

    def evaluate(self, windows: Windows, parameters: Floats) -> Evaluation:
        terms, alpha = windows.terms, np.maximum(self.extra(parameters, None), _TINY_ALPHA)
        totals = windows.total(self._sums, parameters, 1 / alpha)
        value, gradient, curvature = totals[0], totals[1 : terms + 1], totals[terms + 1 :]
        # From derivatives in θ to derivatives in t.
        stretch = (alpha + 1 / self.typical) / alpha
        first = -stretch / alpha
        second = first * (1 - 2 * stretch)
        slope, bend = curvature[-2] * first, -curvature[-1] * first**2 - curvature[-2] * second
        held = self.shared | ((parameters[-1] <= _POISSON_FLOOR) & (slope <= 0))
        joint = np.empty((terms + 1, terms + 1, windows.size))
        joint[:-1, :-1] = unpack(curvature[: -terms - 2])
        joint[-1, :-1] = joint[:-1, -1] = np.where(held, 0.0, -curvature[-terms - 2 : -2] * first)
        joint[-1, -1] = np.where(held, 1.0, bend)
        return Evaluation(value, np.concatenate([gradient, [np.where(held, 0.0, slope)]]), joint)

    def _sums(self, block: Block, parameters: Floats, theta: Floats) -> Floats:
        """The value, the gradient and curvature in β, and then ∂²/∂β∂θ, ∂/∂θ and ∂²/∂θ²."""
        data, weights, column = block.data, block.weights, theta[:, None]
        ratio = data.linear(parameters)
        linear = np.vecdot(ratio, weights * data.y)
        np.exp(ratio.clip(-300.0, 300.0, out=ratio), out=ratio)
        ratio /= column
        logarithm = np.log1p(ratio)
        rest = np.reciprocal(ratio + 1)
        share = np.multiply(ratio, rest, out=ratio)  # μ / (θ + μ)
        sized = (data.y + column) * weights
        value = linear - np.vecdot(sized, logarithm)
        sized *= share
        residual = weights * data.y - sized
        sized *= rest
        in_beta = [data.X @ residual.T, data.products @ sized.T]
        if self.shared:
            return np.concatenate([[value], *in_beta, np.zeros((len(data.X) + 2, len(weights)))])
        counts, weight_of = _tally(data.y, weights)
        gamma, gamma_slope, gamma_bend = (np.vecdot(term, weight_of) for term in _gamma_terms(counts, column))
        surplus = weights * data.y
        slope = gamma_slope + np.vecdot(share - logarithm, weights) + np.vecdot(surplus, share) / theta
        squares = np.vecdot(np.square(share), weights) / theta
        bend = gamma_bend + squares - np.vecdot(surplus * share, rest + 1) / theta**2
        residual *= share
        return np.concatenate([[value + gamma], *in_beta, data.X @ residual.T / theta, [slope, bend]])


def _tally(y: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The distinct counts and each window's weight on them, so that gamma functions are taken once a count."""
    if y.ndim == 2:
        return y, weights
    counts, which = np.unique(y, return_inverse=True)
    if 3 * len(counts) > len(y):
        return y, weights
    return counts, weights @ (which[:, None] == np.arange(len(counts))).astype(float)


def _gamma_terms(y: Floats, theta: Floats) -> tuple[Floats, Floats, Floats]:
    """ln Γ(y + θ) - ln Γ(θ) - y ln θ and two derivatives in θ, in a form that stays exact for huge θ."""
    total, ratio = y + theta, y / theta
    logarithm, gap = np.log1p(ratio), ratio / total
    above, below = _stirling_remainder(total), _stirling_remainder(np.asarray(theta))
    return (
        (total - 0.5) * logarithm - y + (above[0] - below[0]),
        logarithm - ratio + 0.5 * gap + (above[1] - below[1]),
        gap * (ratio - 0.5 * (1 / theta + 1 / total)) + (above[2] - below[2]),
    )


def _stirling_remainder(x: Floats) -> Floats:
    """R = ln Γ(x) - (x - ½) ln x + x - ½ ln 2π, with R′ and R″."""
    remainder = _stirling_series(x)
    small = x < _SERIES_FROM
    if small.any():
        low = x[small]
        logarithm, shifted = np.log(low), low + _SERIES_FROM
        trigamma = _stirling_series(shifted)[2] + (1 + 0.5 / shifted) / shifted
        for step in range(_SERIES_FROM):
            trigamma += 1 / np.square(low + step)
        remainder[0, small] = gammaln(low) - (low - 0.5) * logarithm + low - 0.5 * np.log(2 * np.pi)
        remainder[1, small] = digamma(low) - logarithm + 0.5 / low
        remainder[2, small] = trigamma - (1 + 0.5 / low) / low
    return remainder


def _stirling_series(x: Floats) -> Floats:
    inverse = 1 / x
    s = inverse * inverse
    return np.array(
        [
            inverse * (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188)))),
            -s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s * (1 / 240 - s / 132)))),
            inverse * s * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s / 30))),
        ]
    )
