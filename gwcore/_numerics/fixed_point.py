"""Solves x = step(x) by Anderson's acceleration, which tames slow and oscillating iterations alike."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gwcore._numerics.arrays import Floats


@dataclass(frozen=True, eq=False)
class FixedPoint:
    value: Floats
    change: Floats
    """What the last step added."""
    steps: int
    converged: bool


def fixed_point(
    step: Callable[[Floats], Floats], start: Floats, tolerance: float, *, limit: int, memory: int, floor: float = 0.0
) -> FixedPoint:
    """Ends when a step's length is at most `tolerance` times the larger of the point's length and `floor`.

    The next point is the mix of the last `memory` results whose steps come nearest to cancelling.
    """
    point, products = start, np.empty((0, 0))
    results: list[Floats] = []
    changes: list[Floats] = []
    for steps in range(1, limit + 1):
        result = step(point)
        change = result - point
        square = float(np.vdot(change, change))
        converged = square <= tolerance**2 * max(float(np.vdot(result, result)), floor**2)
        if converged or steps == limit or not np.isfinite(square):
            break
        results.append(result)
        changes.append(change)
        products = np.pad(products, (0, 1))
        products[-1] = products[:, -1] = [np.vdot(change, other) for other in changes]
        point = _mix(results, products)
        if len(results) == memory:
            results, changes, products = results[1:], changes[1:], products[1:, 1:]
    return FixedPoint(result, change, steps, converged)


def _mix(results: list[Floats], products: Floats) -> Floats:
    if len(results) == 1:
        return results[0]
    lengths = np.sqrt(np.diag(products))
    ridge = 10 * np.finfo(results[0].dtype).eps * len(results) * np.eye(len(results))
    shares = np.linalg.solve(products / np.outer(lengths, lengths) + ridge, 1 / lengths) / lengths
    # As corrections to the last result, so that large shares of opposite signs lose no digits.
    mixed, scratch = results[-1].copy(), np.empty_like(results[-1])
    for share, result in zip((shares / shares.sum()).tolist(), results[:-1], strict=False):
        np.subtract(result, results[-1], out=scratch)
        scratch *= share
        mixed += scratch
    return mixed
