"""Every threshold that decides which bandwidths a search scores, and how finely."""

import math
from typing import TypeVar

Value = TypeVar("Value")

# Sizes of data, in rows
EXHAUSTIVE_UP_TO = 100
"""With no more rows than this the curve is jagged and cheap, so every neighbour count is tried."""
EXHAUSTIVE_BOXCAR_UP_TO = 300
"""The same where rows enter a window abruptly, which makes the curve rough at every scale."""
SUBSAMPLE_ABOVE = 10_000
"""With more rows, wide bandwidths are first tried on a sample of places."""
FINE_SEARCH_UP_TO = 20_000
"""With more rows a score takes seconds, so only the curve's shape is followed, and not its small dips."""
SCAN_RATIOS: dict[float, float] = {EXHAUSTIVE_UP_TO: 1.03, 300: 1.3, 10_000: 1.7, math.inf: 2.5}
"""Between scanned bandwidths, by the most rows: wider as scores grow costlier and the curve smoother."""
PER_LOCATION_CANDIDATES: dict[float, int] = {EXHAUSTIVE_UP_TO: 150, 1000: 60, math.inf: 20}
"""Distances tried at each place, by the most rows."""
NEGLIGIBLE_GAIN: dict[float, float] = {EXHAUSTIVE_UP_TO: 3e-6, math.inf: 5e-4}
"""Of the score per row. A criterion is a few units a row, so this is at most about a thousandth of a unit."""

# The grid
NODES_PER_E = 2**16
"""Nodes of a continuous bandwidth for each factor of e."""
DISTANCE_STRIDE = 0.6
"""The rows within a distance grow as its square, so distances are scanned in this share of the usual stride."""
FINE_GAP = 0.1
"""In the logarithm of the bandwidth: a gap this narrow shows the curve's jaggedness and not its shape."""
PER_LOCATION_RANGE = (0.05, 10.0)
"""In units of a location's distance to the farthest row."""
WIDEST_INTERPOLATED_GAP = 140
"""In neighbours. Halving a wider gap is cheaper than measuring all the radii in it."""
INTERPOLATION_MARGIN = 2.5
"""The standard deviations of the interpolation's error by which a neighbour count must be behind."""
SUBSAMPLE_PLACES = 2048
SUBSAMPLE_MARGIN = 3.0
"""The standard errors by which a bandwidth must be behind on the sample."""
CHEAP_REACH = 10
"""A bandwidth that reaches less than one row in so many is scored without asking the sample."""
TIE = 1e-9
"""Of the score. A space-time model must not beat a wider one by a rounding error."""
REFINED_TIMINGS = 2
"""A space-time search refines the spatial bandwidth at this many of the best time bandwidths."""

# The fits behind a score
WHOLE_SURFACE_UP_TO = 3000
"""With more rows, a space-time search that must fit each pair of bandwidths follows the slope instead of scanning."""
GUIDED_ABOVE = 1000
"""With more rows, it fits only the pairs to which a least-squares approximation points, if the model has one."""
RUNNERS_UP = 3
"""Up to `WHOLE_SURFACE_UP_TO` rows, where the curve is jagged, so many pairs are fitted though expected to lose."""
CHARTED_STEPS = 2
"""And the scanned pairs up to so many steps from the best, in space and in time, for the charts."""
RISES_BEFORE_STOPPING = 2
SEARCH_TOLERANCE = 1e-3
"""The last Newton step is taken, so this leaves about 1e-6 in each linear predictor."""
WINNER_TOLERANCE = 1e-6
"""The best bandwidth is scored again, this finely."""
MODEST_PREDICTOR = 30.0
"""While no linear predictor lies further than this from the mean's, any start leads to the same estimate."""


def for_rows(table: dict[float, Value], n: int) -> Value:
    return next(value for most, value in table.items() if n <= most)
