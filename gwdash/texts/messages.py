"""Things to say, before a language is chosen."""

import math
from dataclasses import dataclass
from typing import Any, Literal

Level = Literal["good", "info", "warning", "error"]
LEVEL_MARKS: dict[Level, str] = {"good": "+", "info": "-", "warning": "!", "error": "!"}
"""For plain text, which has no colours."""


class PValue(float):
    """A number to be written as a p-value: four decimals, or "< 0.0001"."""


class Ratio(float):
    """A number whose distance from 1 is what matters, so it is written with enough digits to show that."""

    other_end = math.nan

    @classmethod
    def interval(cls, low: float, high: float) -> tuple["Ratio", "Ratio"]:
        """The two ends, which are written to the same decimals."""
        ends = cls(low), cls(high)
        ends[0].other_end, ends[1].other_end = high, low
        return ends

    @property
    def decimals(self) -> int | None:
        """None if it is far enough from 1 to be written as any number is."""
        gaps = [abs(end - 1) for end in (self, self.other_end) if 0 < abs(end - 1) < 0.1]
        return min(2 - math.floor(math.log10(min(gaps))), 14) if gaps and 0.1 <= self < 10 else None


@dataclass(frozen=True, init=False)
class Message:
    """A key of the text catalogue, ``"<area>.<name>"``, and the values for its placeholders.

    A value is the user's text (`str`), a number, another `Message`, or a list of these.
    """

    key: str
    values: dict[str, Any]

    def __init__(self, key: str, /, **values: Any) -> None:
        object.__setattr__(self, "key", key)
        object.__setattr__(self, "values", values)

    def __hash__(self) -> int:
        return hash((self.key, *sorted(self.values)))


# A plain string is always the user's own text, and is never translated or interpreted.
Text = Message | str


@dataclass(frozen=True)
class Notice:
    """Something the user should know, which does not stop the work."""

    level: Level
    message: Message
