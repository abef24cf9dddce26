"""Regressions that a few wild responses cannot drag away, for a batch of windows."""

import numpy as np

from gwcore._estimation.solver import Controls, Evaluation, Solution, newton
from gwcore._estimation.windows import Block, Observations, Windows
from gwcore._numerics.arrays import Floats
from gwcore._numerics.linalg import unpack

_TAIL_CURVATURE = 1e-3
"""Huber's loss is straight in its tails. This share of a tail row's weight keeps Newton's system regular."""
_MOST_STEPS = 60
_TO_THE_EDGE = 0.9995


def huber(windows: Windows, start: Floats, threshold: float, controls: Controls) -> Solution:
    """Minimises Σ w ρ(r), with ρ(r) = r²/2 up to |r| = `threshold` and straight from there."""

    def sums(block: Block, parameters: Floats) -> Floats:
        residuals = block.data.y - block.data.linear(parameters)
        clipped = residuals.clip(-threshold, threshold)
        pull = clipped * block.weights
        value = np.vecdot(pull, clipped / 2 - residuals)
        bend = np.where(clipped == residuals, block.weights, _TAIL_CURVATURE * pull / residuals)
        return np.concatenate([[value], block.data.X @ pull.T, block.data.products @ bend.T])

    def evaluate(windows: Windows, parameters: Floats) -> Evaluation:
        totals, terms = windows.total(sums, parameters), len(parameters)
        return Evaluation(totals[0], totals[1 : terms + 1], unpack(totals[terms + 1 :]))

    return newton(evaluate, windows, start, controls)


def least_absolute(weights: Floats, data: Observations, start: Floats, slack: float) -> Floats:
    """Minimises Σ w |r| for (windows, m) weights, to within `slack` Σ w, by Mehrotra's interior-point method.

    The weighted residuals are `above` - `below`, and `share`, between 0 and 1, is each row's dual variable. At the
    minimum X'W(share - ½) = 0, and share · below = (1 - share) · above = 0.
    """
    best, going = start.copy(), np.arange(len(weights))
    residuals = weights * (data.y - start.T @ data.X)
    margin = 0.1 * np.abs(residuals).mean(axis=1, keepdims=True) + slack
    above, below, share = residuals.clip(0) + margin, margin - residuals.clip(None, 0), np.full(weights.shape, 0.5)
    allowed = slack * weights.sum(axis=1) + 1e-13 * np.abs(residuals).sum(axis=1)
    for _ in range(_MOST_STEPS):
        step, share, above, below = _interior_step(weights, data, share, above, below)
        best[:, going] += step
        more = np.vecdot(share, below) + np.vecdot(1 - share, above) > allowed
        if not more.any():
            break
        if not more.all():
            going, weights, allowed = going[more], weights[more], allowed[more]
            share, above, below = share[more], above[more], below[more]
    return best


def _interior_step(
    weights: Floats, data: Observations, share: Floats, above: Floats, below: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    rest = 1 - share
    up, down = above / rest, below / share
    ease = 1 / (up + down)
    eased = ease * weights
    system = unpack(data.products @ (eased * weights).T).transpose(2, 0, 1) * (1 + 1e-14 * np.eye(len(data.X)))

    def direction(for_below: Floats, for_above: Floats) -> tuple[Floats, ...]:
        """The changes, and how far along them the dual and the primal variables stay positive."""
        aim = for_below - for_above
        coef = np.linalg.solve(system, ((eased * aim) @ data.X.T)[:, :, None])[:, :, 0].astype(float, copy=False)
        moved = ease * aim - eased * (coef @ data.X)
        lower, upper = for_below - down * moved, for_above + up * moved
        dual = np.maximum((moved / rest).max(axis=1), -(moved / share).min(axis=1))
        primal = -np.minimum((lower / below).min(axis=1), (upper / above).min(axis=1))
        return (
            coef,
            moved,
            lower,
            upper,
            *(1 / np.maximum(fall / _TO_THE_EDGE, 1.0)[:, None] for fall in (dual, primal)),
        )

    _, moved, lower, upper, dual, primal = direction(-below, -above)
    gap, reached = np.vecdot(share, below) + np.vecdot(rest, above), share + dual * moved
    left = np.vecdot(reached, below + primal * lower) + np.vecdot(1 - reached, above + primal * upper)
    centre = ((left / gap) ** 3 * gap / (2 * share.shape[1]))[:, None]
    coef, moved, lower, upper, dual, primal = direction(
        (centre - moved * lower) / share - below, (centre + moved * upper) / rest - above
    )
    return (
        (primal * coef).T,
        (share + dual * moved).clip(1e-15, 1 - 1e-15),
        above + primal * upper,
        below + primal * lower,
    )
