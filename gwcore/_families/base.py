"""What every family provides."""

from abc import ABC, abstractmethod

import numpy as np

from gwcore._estimation.solver import Controls, Evaluation, Solution, newton
from gwcore._estimation.windows import Block, Windows
from gwcore._numerics.arrays import Flags, Floats
from gwcore._numerics.linalg import unpack

Extra = Floats | float


def softplus(values: Floats) -> Floats:
    """ln(1 + eˣ), several times faster than `logaddexp`."""
    return np.maximum(values, 0.0) + np.log1p(np.exp(-np.abs(values)))


class Family(ABC):
    """A distribution with its link.

    Row by row, it is described by `eta`, the linear predictor with its offset, and `extra`: the variance of a
    Gaussian, 1/θ of a negative binomial, the logit of a structural zero, a proportion's trials. The others ignore
    `extra`. All broadcast. A window's parameters are the coefficients of X, then those of Z, then any `ancillary`
    ones.
    """

    name: str
    range_text: str
    takes_exposure = False
    has_zero_part = False
    estimates_scale = False
    """Whether one variance is estimated from all the residuals, which makes the tests t tests."""
    canonical = True
    """Whether the solver's curvature is the expected information."""
    quadratic = False
    """Whether one step reaches the estimate, so that the start does not matter."""
    concave = True
    unimodal = True
    """If not, where the solver starts may decide which maximum it finds."""
    ancillary_start: tuple[float, ...] = ()
    """Where the solver starts each parameter that is no coefficient."""
    deviance_measures_noise: bool
    """Whether deviance over its degrees of freedom estimates a scale. A 0/1 response has none, and a dispersion
    parameter has taken it up already."""
    outcomes: tuple[int, ...] = ()
    """The kinds of row, by whether y > 0, of which a window needs several."""

    @property
    def ancillary(self) -> int:
        return len(self.ancillary_start)

    def for_response(self, y: Floats, *, shared_dispersion: bool) -> "Family":
        """The family as one model uses it."""
        return self

    def theta(self, parameters: Floats) -> Floats | None:
        """The `theta` that results report, for each window."""
        return None

    @property
    def pooled(self) -> "Family":
        """The family of the global model, which estimates whatever the windows share."""
        return self

    @abstractmethod
    def in_range(self, y: Floats) -> Flags: ...

    @abstractmethod
    def link(self, mean: Floats) -> Floats: ...

    @abstractmethod
    def mean(self, eta: Floats, extra: Extra = 1.0) -> Floats: ...

    @abstractmethod
    def variance(self, eta: Floats, extra: Extra = 1.0) -> Floats: ...

    @abstractmethod
    def log_likelihood(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        """Of each row, with no constant dropped."""

    @abstractmethod
    def deviance(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        """Of each row."""

    @abstractmethod
    def simulate(self, rng: np.random.Generator, eta: Floats, extra: Extra = 1.0) -> Floats:
        """One response for each entry of `eta`."""

    @abstractmethod
    def evaluate(self, windows: Windows, parameters: Floats) -> Evaluation: ...

    def working_weights(self, eta: Floats, extra: Extra = 1.0) -> Floats:
        """The expected information about eta, at unit scale."""
        return self.variance(eta, extra)

    def score(self, y: Floats, eta: Floats, extra: Extra = 1.0) -> Floats:
        """The log-likelihood's slope in eta, at unit scale. The working response is eta + score / working weight."""
        return y - self.mean(eta, extra)

    def level(self, total: Floats, exposure: Floats, extra: Extra = 1.0) -> Floats:
        """The constant eta, before the offset, at which the means add up to `total`."""
        return self.link(total / exposure)

    def extra(self, parameters: Floats, Z: Floats | None) -> Floats:
        """For one row under each window; `Z` is (terms, windows)."""
        return np.ones(parameters.shape[1])

    def dispersion_cost(self, trace: Floats, terms: int) -> Floats | float:
        """What the information criteria charge beyond tr S."""
        return 0.0

    def loss(self, y: Floats, eta: Floats, extra: Extra) -> Floats:
        """Each row's share of the sum that `total_log_likelihood` needs."""
        return -self.log_likelihood(y, eta, extra)

    def total_log_likelihood(self, loss: Floats, n: float) -> Floats:
        return -loss

    def solve(self, windows: Windows, start: Floats, controls: Controls) -> Solution:
        return newton(self.evaluate, windows, start, controls, concave=self.concave)

    def solve_cold(self, windows: Windows, start: Floats, controls: Controls) -> Solution:
        """As `solve`, from a start that may be far from the answer."""
        return self.solve(windows, start, controls)

    def information(self, windows: Windows, parameters: Floats) -> Floats:
        """The expected information X'WAX of the coefficients, (q, q, windows)."""

        def sums(block: Block, parameters: Floats, extra: Floats) -> Floats:
            working = self.working_weights(block.data.linear(parameters), extra[:, None])
            working *= block.weights
            return block.data.products @ working.T

        return unpack(windows.total(sums, parameters, self.extra(parameters, None)))

    def error_information(self, windows: Windows, parameters: Floats) -> Floats | None:
        """The information that standard errors rest on, if it is not the expected one."""
        return None

    def information_roots(self, X: Floats, Z: Floats | None, eta: Floats, extra: Floats) -> list[Floats]:
        """Vectors v, each (q, rows), such that a row's expected information is Σ vv'."""
        return [X * np.sqrt(self.working_weights(eta, extra))]
