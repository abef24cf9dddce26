"""Kernels, as functions of z² = (distance / bandwidth)². Each overwrites its argument with the weights."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gwcore._numerics.arrays import Floats

NEGLIGIBLE_WEIGHT = 1e-12
"""A row with no more weight than this does not count as a neighbour."""

_LAST_EXPONENT = 50.0
"""exp(-50) is 2e-22, far below the rounding error of any sum it joins, so endless kernels may stop there."""


@dataclass(frozen=True)
class Kernel:
    weigh: Callable[[Floats], Floats]
    reach: float
    """The z beyond which rows can be ignored."""
    smooth: bool = True


def _bisquare(z2: Floats) -> Floats:
    np.subtract(1.0, z2, out=z2)
    z2.clip(0.0, 1.0, out=z2)
    return np.square(z2, out=z2)


def _tricube(z2: Floats) -> Floats:
    z2.clip(0.0, 1.0, out=z2)
    z2 *= np.sqrt(z2)
    np.subtract(1.0, z2, out=z2)
    z2 *= np.square(z2)
    return z2


def _decay(exponent: Floats) -> Floats:
    # The floor keeps out denormal numbers, which slow every product they enter.
    return np.exp(exponent.clip(-4 * _LAST_EXPONENT, 0.0, out=exponent), out=exponent)


def _gaussian(z2: Floats) -> Floats:
    return _decay(np.multiply(z2, -0.5, out=z2))


def _exponential(z2: Floats) -> Floats:
    return _decay(np.negative(np.sqrt(z2, out=z2), out=z2))


def _boxcar(z2: Floats) -> Floats:
    return np.less_equal(z2, 1.0 + 1e-12, out=z2)


KERNEL_TABLE = {
    "bisquare": Kernel(_bisquare, 1.0),
    "gaussian": Kernel(_gaussian, (2 * _LAST_EXPONENT) ** 0.5),
    "tricube": Kernel(_tricube, 1.0),
    "exponential": Kernel(_exponential, _LAST_EXPONENT),
    "boxcar": Kernel(_boxcar, 1.0, smooth=False),
}
KERNELS = tuple(KERNEL_TABLE)
