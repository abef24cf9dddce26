"""Turns messages and numbers into the words and digits of one language."""

import math
import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from numbers import Integral, Real
from string import Formatter
from typing import Any, Literal

import numpy as np

from gwdash.resources import ASSETS
from gwdash.texts.agreement import in_singular, of_one_row
from gwdash.texts.messages import Message, PValue, Ratio, Text

Language = Literal["id", "en"]
LANGUAGES: dict[Language, str] = {"id": "Bahasa Indonesia", "en": "English"}

NO_NUMBER = "–"
_LISTED_AT_MOST = 8
_SWAP_MARKS = str.maketrans(",.", ".,")
_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# A screen reader speaks a label's backslashes, so marks that cannot start anything go without one.
_HARMLESS = re.compile(r"\\\\|(?<=[^\W_])\\([-_.])(?=[^\W_])|\\([%,/()])")
_LIST_ITEM = re.compile(r"^(\d+)\)")
# Streamlit makes links, emoji and arrows of these even when their punctuation is escaped.
_ACTIVE_SEQUENCES = re.compile(r"(?<=:)(?=\S)|(?<=www)(?=\.)|(?=@)|(?<=[-<>~])(?=[-=>])", re.IGNORECASE)
_LOWER_CASE_WORD = re.compile(r"[a-z]{2,}\b")
_WORD_JOINER = "\u2060"


@cache
def catalogue() -> dict[str, dict[str, str]]:
    """Every text by its key, ``"<file stem>.<name>"``, and then by language."""
    return {key: texts for path in sorted((ASSETS / "texts").glob("*.toml")) for key, texts in _area(path.stem).items()}


@cache
def _area(stem: str) -> dict[str, dict[str, str]]:
    """One file's texts. The command needs few of the files."""
    path = next((path for path in (ASSETS / "texts").glob("*.toml") if path.stem == stem), None)
    texts = tomllib.loads(path.read_text(encoding="utf-8")) if path else {}
    return {f"{stem}.{name}": wordings for name, wordings in texts.items()}


def escape_markdown(text: str) -> str:
    """Make a user's text show as typed wherever Streamlit reads Markdown: labels, alerts, captions."""
    escaped = _PUNCTUATION.sub(r"\\\1", _ACTIVE_SEQUENCES.sub(_WORD_JOINER, " ".join(text.split())))
    return _LIST_ITEM.sub(r"\1\\)", _HARMLESS.sub(lambda found: found[1] or found[2] or found[0], escaped))


@dataclass(frozen=True)
class Translator:
    """Writes in one language: ``t("data.title")``, ``t(message)``, ``t.number(0.5)``.

    In a template ``{rows}`` writes a whole number bare (it may be a year or a row number), a float to four significant
    digits and a list as "a, b, c and 5 more". ``{count:,}`` and ``{share:.1f}`` work as in Python, with the language's
    marks, and ``{names:all}`` lists every item. An entry's ``en_one`` is used in English when its ``count`` is 1.
    Without one, a noun and its verb still agree with any number that is 1: see `agreement`.
    """

    language: Language

    def __call__(self, message: Message | str, /, **values: Any) -> str:
        """Plain text, from a message or from a key and its values."""
        return self._render(_as_message(message, values), str)

    def markdown(self, message: Message | str, /, **values: Any) -> str:
        """The same for a place that reads Markdown: the values are escaped, the template is not."""
        return self._render(_as_message(message, values), escape_markdown)

    def text(self, text: Text) -> str:
        """A message translated, or a user's own text unchanged."""
        return self(text) if isinstance(text, Message) else text

    def sentence(self, text: Text) -> str:
        """The same with a capital first letter, unless it starts with a name such as pH or poor_pct."""
        written = self.text(text)
        return written[0].upper() + written[1:] if _LOWER_CASE_WORD.match(written) else written

    def value(self, value: Any) -> str:
        """Anything that may stand in a placeholder or a table's cell."""
        return self._value(value, "", str)

    def number(self, value: float, spec: str = "") -> str:
        """A number in Python's format `spec`, by default to four significant digits. NaN is a dash."""
        if math.isnan(value):
            return NO_NUMBER
        if math.isinf(value):
            return "∞" if value > 0 else "-∞"
        written = format(value, spec) if spec else _significant(value)
        return written.translate(_SWAP_MARKS) if self.language == "id" else written

    def p_value(self, value: float) -> str:
        return f"< {self.number(1e-4, '.4f')}" if value < 1e-4 else self.number(value, ".4f")

    def _render(self, message: Message, escape: Callable[[str], str]) -> str:
        wordings = _area(message.key.partition(".")[0])[message.key]
        template = wordings[self.language]
        if message.values.get("count") == 1:
            template = wordings.get(f"{self.language}_one", template)
        parts = list(Formatter().parse(template))
        values = [self._value(message.values[name], spec or "", escape) if name else "" for _, name, spec, _ in parts]
        for (_, name, _, _), value in zip(parts, values, strict=True):
            if self.language == "en" and name and value == "1" and isinstance(message.values[name], Real):
                template = in_singular(template, name)
            elif self.language == "en" and name and _is_list_of_one(message.values[name]):
                template = of_one_row(template, name)
        written = ""
        for (literal, *_), value in zip(Formatter().parse(template), values, strict=True):
            # A value that ends a sentence needs no second full stop.
            is_doubled = written.endswith(".") and (literal == "." or literal.startswith(". "))
            written += literal[is_doubled:] + value
        return written

    def _value(self, value: Any, spec: str, escape: Callable[[str], str]) -> str:
        if isinstance(value, Message):
            return self._render(value, escape)
        if value is None:
            return NO_NUMBER
        if isinstance(value, bool | np.bool_):
            return self("common.yes" if value else "common.no")
        if isinstance(value, PValue):
            return self.p_value(value)
        if isinstance(value, Ratio) and value.decimals:
            return self.number(value, f".{value.decimals}f")
        if isinstance(value, Integral):
            return self.number(int(value), spec or "d")
        if isinstance(value, Real):
            return self.number(float(value), spec)
        if isinstance(value, list | tuple | np.ndarray):
            shown = len(value) if spec == "all" else _LISTED_AT_MOST
            listed = ", ".join(self._value(item, "", escape) for item in value[:shown])
            return listed if len(value) <= shown else self("common.and_more", listed=listed, more=len(value) - shown)
        return escape(str(value))


def _is_list_of_one(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray) and len(value) == 1 and isinstance(value[0], Integral)


def _as_message(message: Message | str, values: dict[str, Any]) -> Message:
    return message if isinstance(message, Message) else Message(message, **values)


def _significant(value: float) -> str:
    """Four significant digits, but never fewer than two decimals below 100,000, and no trailing zeros."""
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(value)))
    if not -7 <= magnitude < 15:
        return f"{value:.3e}"
    written = f"{value:,.{0 if magnitude >= 5 else max(2, 3 - magnitude)}f}"
    return written.rstrip("0").rstrip(".") if "." in written else written


class UserError(ValueError):
    """Input that cannot be used. The message says what is wrong, where, and what to do."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message

    def __str__(self) -> str:
        return Translator("en")(self.message)
