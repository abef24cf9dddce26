"""What matching a column of names yields, whatever they were matched with."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from rapidfuzz import fuzz, process

from gwdash.regions.spelling import bare, plain
from gwdash.texts import Message, UserError

Mismatch = Literal["blank", "unknown", "ambiguous", "repeated", "taken", "conflict", "province", "code", "elsewhere"]
NOWHERE = -1
_SUGGESTED_AT_MOST = 3
_ROWS_WITH_SUGGESTIONS = 200
_LEAST_LIKENESS = 70


@dataclass(frozen=True)
class Match:
    """The user's own word on where one row, or every row with this name, belongs. No region leaves it out."""

    region: str
    name: str = ""
    row: int = 0


@dataclass(frozen=True)
class Unmatched:
    name: str
    rows: tuple[int, ...]
    """As numbered in the file. Rows that share a name but may be different regions are listed apart."""
    doubt: Mismatch
    suggestions: tuple[str, ...] = ()

    @property
    def why(self) -> Message:
        return Message(f"places.doubt_{self.doubt}")

    @property
    def message(self) -> Message:
        key = "places.unmatched_suggested" if self.suggestions else "places.unmatched_row"
        return Message(key, name=self.name, rows=self.rows, why=self.why, suggestions=self.suggestions)

    def settled(self, region: str) -> tuple[Match, ...]:
        if self.doubt in ("repeated", "blank"):
            return tuple(Match(region, row=row) for row in self.rows)
        return (Match(region, self.name),)


@dataclass(frozen=True, eq=False)
class Matching:
    targets: tuple[str, ...]
    """The unique names of all that a row could be matched with."""
    positions: NDArray[np.intp]
    """For each row its target, or NOWHERE."""
    unmatched: tuple[Unmatched, ...]
    inferred: tuple[tuple[str, str], ...] = ()
    """Names that fit several regions and were settled by the rest of the table, with the region each was given."""

    @property
    def matched(self) -> NDArray[np.bool_]:
        return self.positions != NOWHERE

    @property
    def unused(self) -> list[str]:
        used = set(self.positions.tolist())
        return [name for position, name in enumerate(self.targets) if position not in used]


@dataclass(frozen=True, eq=False)
class Rows:
    """The part of a table that matching looks at."""

    frame: pd.DataFrame
    numbers: NDArray[np.int64]
    sections: tuple[str, ...] = ()

    def texts(self, column: str) -> pd.Series:
        """A column as tidy text: 3501 and not 3501.0, single spaces, and nothing for a gap."""
        positions, values = pd.factorize(self.frame[column])
        written = [" ".join(value.split()) if isinstance(value, str) else f"{value:.15g}" for value in values]
        return pd.Series(np.array([*written, ""], dtype=object)[positions], dtype=object)


def by_hand(names: pd.Series, numbers: NDArray[np.int64], matches: Sequence[Match]) -> pd.Series:
    """The region that the user gave to each row, or NaN. A row's own match comes before its name's."""
    if not matches:
        return pd.Series(np.nan, index=names.index, dtype=object)
    by_name = {plain(match.name): match.region for match in matches if not match.row}
    by_row = {match.row: match.region for match in matches if match.row}
    given = [by_row.get(number, by_name.get(plain(name), np.nan)) for name, number in zip(names, numbers, strict=True)]
    return pd.Series(given, dtype=object)


def no_such_region(region: str, targets: Sequence[str], fitting: Sequence[int] = ()) -> UserError:
    near = [targets[position] for position in fitting] or likely(region, targets, range(len(targets)))
    return UserError(Message("places.no_such_region", region=region, suggestions=near or targets))


def report(
    names: pd.Series,
    numbers: NDArray[np.int64],
    doubts: dict[int, tuple[Mismatch, Sequence[int]]],
    targets: Sequence[str],
    free: Sequence[int],
) -> tuple[Unmatched, ...]:
    """Gather the rows in doubt by name. Those with no candidates get suggestions from the `free` targets."""
    groups: dict[tuple[str, Mismatch, int], list[int]] = {}
    for row, (doubt, _) in sorted(doubts.items()):
        groups.setdefault((names.iat[row], doubt, row if doubt in ("repeated", "blank") else 0), []).append(row)
    unmatched: list[Unmatched] = []
    for (name, doubt, _), rows in groups.items():
        suggestions = tuple(targets[position] for position in sorted(doubts[rows[0]][1])[:10])
        if doubt == "unknown" and not suggestions and len(unmatched) < _ROWS_WITH_SUGGESTIONS:
            suggestions = likely(name, targets, free)
        unmatched.append(Unmatched(name, tuple(numbers[rows].tolist()), doubt, suggestions))
    return tuple(unmatched)


def likely(name: str, targets: Sequence[str], among: Sequence[int]) -> tuple[str, ...]:
    """Targets whose initials or spelling are like the name's. For the user to choose from, never to match by."""
    choices = [targets[position] for position in among]
    if len(choices) > 5000:
        choices = [choice for choice, *_ in process.extract(name.lower(), choices, scorer=fuzz.ratio, limit=50)]
    key = plain(bare(name)) or plain(name)
    scores = {
        choice: 100 if _initials(choice) == key else fuzz.ratio(key, plain(bare(choice)) or plain(choice))
        for choice in choices
    }
    ranked = sorted((choice for choice in choices if scores[choice] >= _LEAST_LIKENESS), key=lambda c: -scores[c])
    containing = [choice for choice in choices if len(key) > 3 and key in plain(choice) and choice not in ranked]
    return tuple([*ranked, *containing][:_SUGGESTED_AT_MOST])


def _initials(name: str) -> str:
    return "".join(re.findall(r"\b\w", bare(name)))
