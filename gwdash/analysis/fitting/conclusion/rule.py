"""The rule that recommends a rival, stated in advance.

1. A model whose slopes vary may be recommended only if the test of slopes finds that one does. Nor may a
   multiscale model be if predictors nearly copy each other: it can give one of them the effect of the other.
2. Among those that may, find the best: by AICc, or over several periods by left-out error.
3. A rival is close if it is within the margin of that best, or better. Recommend the simplest close one that may be.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from gwdash.analysis.results.conclusion import AICC_MARGIN, ERROR_MARGIN, Rival
from gwdash.analysis.spec.rivals import RivalName


def score(rival: Rival, by_error: bool) -> float:
    value = rival.held_out_error if by_error else rival.aicc
    return value if math.isfinite(value) else math.inf


def judged(
    rivals: Sequence[Rival], *, by_error: bool, slopes_vary: bool, near_copies: bool = False
) -> tuple[list[Rival], RivalName | None]:
    """The rivals, given with the simpler first, marked as close or not; and the one recommended."""

    def is_supported(rival: Rival) -> bool:
        if near_copies and rival.settings and rival.settings.kind.is_per_term:
            return False
        return slopes_vary or not rival.kind.has_local_slopes

    marked = [replace(rival, is_supported=is_supported(rival)) for rival in rivals]
    adoptable = [rival for rival in marked if rival.settings and score(rival, by_error) < math.inf]
    allowed = [rival for rival in adoptable if rival.is_supported] or adoptable
    if not allowed:
        return marked, None
    best = min(score(rival, by_error) for rival in allowed)
    limit = best * (1 + ERROR_MARGIN) if by_error else best + AICC_MARGIN
    recommended = next(rival.name for rival in allowed if score(rival, by_error) <= limit)
    return [replace(rival, is_close=score(rival, by_error) <= limit) for rival in marked], recommended
