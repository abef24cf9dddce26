"""Places grouped by the set of predictors that are significant there."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Group:
    terms: tuple[int, ...]
    """Positions in the design's terms; empty where nothing is significant."""
    numbers: tuple[int, ...]
    """The same predictors as X1, X2, ... of their part. They identify the group at every alpha."""
    members: NDArray[np.int64]
    """Positions in the model's arrays."""

    @property
    def label(self) -> str:
        """Short enough to print on the map: "1+3" for X1 and X3, "0" for none."""
        return "+".join(map(str, self.numbers)) or "0"


def find_groups(
    significant: NDArray[np.bool_], has_fit: NDArray[np.bool_], numbers: dict[int, int]
) -> tuple[Group, ...]:
    """By the terms that `numbers` holds. The largest group first. Places with no fit are in none."""
    fitted, slopes = np.flatnonzero(has_fit), list(numbers)
    if not slopes:
        return (Group((), (), fitted),) if len(fitted) else ()
    patterns, pattern_of = np.unique(significant[fitted][:, slopes], axis=0, return_inverse=True)
    groups = [
        Group(
            terms=tuple(slopes[at] for at in np.flatnonzero(pattern)),
            numbers=tuple(sorted(numbers[slopes[at]] for at in np.flatnonzero(pattern))),
            members=fitted[pattern_of == index],
        )
        for index, pattern in enumerate(patterns)
    ]
    return tuple(sorted(groups, key=lambda group: (-len(group.members), group.numbers)))
