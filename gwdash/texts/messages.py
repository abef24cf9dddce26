"""Things to say, before a language is chosen."""

from dataclasses import dataclass
from typing import Any, Literal

Level = Literal["good", "info", "warning", "error"]
LEVEL_MARKS: dict[Level, str] = {"good": "+", "info": "-", "warning": "!", "error": "!"}
"""For plain text, which has no colours."""


class PValue(float):
    """A number to be written as a p-value: four decimals, or "< 0.0001"."""


class Ratio(float):
    """A number whose distance from 1 is what matters, so it is written with enough digits to show that."""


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
