"""The expected response at given predictors, from each place's coefficients."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit

from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.settings import Settings
from gwdash.analysis.spec.terms import term_matrix
from gwdash.arrays import Floats


@dataclass(frozen=True, eq=False)
class Inputs:
    """Rows of a table as the model takes them."""

    X: Floats
    X_zero: Floats | None
    exposure: Floats | None

    @classmethod
    def of(cls, frame: pd.DataFrame, design: Design, settings: Settings) -> "Inputs":
        X_zero = None if design.X_zero is None else term_matrix(frame, design.terms, "zero")
        exposure = frame[settings.exposure].to_numpy(float) if settings.exposure else None
        return cls(term_matrix(frame, design.terms), X_zero, exposure)

    def out_of_range(self, design: Design) -> NDArray[np.bool_]:
        outside = np.zeros(len(self.X), dtype=bool)
        for new, seen in ((self.X, design.X), (self.X_zero, design.X_zero)):
            if new is not None and seen is not None:
                outside |= ((new < seen.min(axis=0)) | (new > seen.max(axis=0))).any(axis=1)
        return outside

    def linear(self, coef: Floats) -> tuple[Floats, Floats]:
        """The expected response on the link's scale, and its gradient in the coefficients.

        For a zero-inflated model that is ln((1 - π)μ).
        """
        ones = np.ones((len(coef), 1))
        gradient = np.hstack([ones, self.X])
        linear = np.vecdot(gradient, coef[:, : gradient.shape[1]])
        if self.exposure is not None:
            linear += np.log(self.exposure)
        if self.X_zero is not None:
            zero_terms = np.hstack([ones, self.X_zero])
            logit = np.vecdot(zero_terms, coef[:, gradient.shape[1] :])
            with np.errstate(invalid="ignore"):
                linear -= np.logaddexp(0, logit)
            gradient = np.hstack([gradient, -expit(logit)[:, None] * zero_terms])
        return linear, gradient


def standard_error(gradient: Floats, covariance: Floats) -> Floats:
    """By the delta method."""
    return np.sqrt(np.maximum(np.einsum("ni,nij,nj->n", gradient, covariance, gradient), 0.0))
