"""The features of a GeoJSON file of any size, each parsed just as the reader of small files would parse it."""

import json
import re
from collections.abc import Iterator
from typing import Any, TextIO

from gwdash.reading.limits import MEGABYTE
from gwdash.reading.spatial.geojson import as_shape

BLOCK = 4 * MEGABYTE
LONGEST_VALUE = 48 * MEGABYTE
"""As lists, its coordinates take up to twenty-five times this."""
# A number, a constant or an escape that ends this near the end of a block may go on in the next.
_MARGIN = 32
_NOT_SPACE = re.compile(r"[^ \t\r\n]")
_DECODER = json.JSONDecoder(object_hook=as_shape, strict=False)


class BadJson(Exception):
    """The text is cut short, or is not JSON."""


class OutOfProportion(Exception):
    """One value is too long or too deeply nested to parse."""


def features_in(text: TextIO) -> Iterator[Any]:
    """The items of the outermost object's `features`, with their geometries as shapes."""
    cursor = _Cursor(text)
    for _ in cursor.members("{", "}"):
        name = cursor.value()
        cursor.take(":")
        if name == "features" and cursor.peek() == "[":
            yield from (cursor.value() for _ in cursor.members("[", "]"))
        else:
            cursor.value()
    if cursor.peek():
        raise BadJson


class _Cursor:
    """A place in a text, of which only a block or one value is held."""

    def __init__(self, text: TextIO) -> None:
        self._text, self._held, self._at, self._is_whole = text, "", 0, False

    def members(self, opening: str, closing: str) -> Iterator[None]:
        """Stops before each member of an object or array, for the caller to take."""
        self.take(opening)
        mark = self.take(closing) if self.peek() == closing else ","
        while mark == ",":
            yield
            mark = self.take("," + closing)

    def peek(self) -> str:
        """The next character that is no space; empty at the end."""
        while not (found := _NOT_SPACE.search(self._held, self._at)):
            self._at = len(self._held)
            if self._is_whole:
                return ""
            self._read_more()
        self._at = found.start()
        return found[0]

    def take(self, marks: str) -> str:
        if not (mark := self.peek()) or mark not in marks:
            raise BadJson
        self._at += 1
        return mark

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._held, self._at)
            except RecursionError as error:
                raise OutOfProportion from error
            except json.JSONDecodeError as error:
                may_go_on = error.pos > len(self._held) - _MARGIN or error.msg.startswith("Unterminated")
                if self._is_whole or not may_go_on:
                    raise BadJson from error
            except ValueError as error:  # a whole number of thousands of digits
                raise BadJson from error
            else:
                if self._is_whole or end <= len(self._held) - _MARGIN:
                    self._at = end
                    return value
            self._read_more()

    def _read_more(self) -> None:
        rest = self._held[self._at :]
        if len(rest) >= LONGEST_VALUE:
            raise OutOfProportion
        block = self._text.read(min(max(BLOCK, 3 * len(rest)), LONGEST_VALUE - len(rest)))
        self._held, self._at, self._is_whole = rest + block, 0, not block
