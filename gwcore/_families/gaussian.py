"""The Gaussian family."""

import numpy as np

from gwcore._estimation.solver import Controls, Evaluation, Solution
from gwcore._estimation.status import Status
from gwcore._estimation.windows import Windows
from gwcore._families.base import Extra, Family
from gwcore._numerics.arrays import Flags, Floats
from gwcore._numerics.linalg import Cholesky


class Gaussian(Family):
    """Identity link. The log-likelihood of a whole model is taken at the variance RSS/n."""

    name = "gaussian"
    range_text = "any number"
    deviance_measures_noise = True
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
