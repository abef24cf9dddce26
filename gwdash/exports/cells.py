"""Keeps a user's text harmless in files that other programs open."""

import re
from collections.abc import Iterable
from typing import Any

# XML forbids these, and so do Word and Excel; a terminal would obey some of them.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\n]")


def printable(text: str) -> str:
    """The text with each control character shown as the replacement character."""
    return _CONTROL.sub("\ufffd", text)


def never_formula(text: str) -> str:
    """For CSV, which cannot mark a cell as text: an apostrophe before whatever a spreadsheet would calculate."""
    text = re.sub("\r\n?", "\n", printable(text))  # a lone CR would go unquoted, and start a row of its own
    return f"'{text}" if _FORMULA.match(text) else text


def write_text(sheet: Any, row: int, column: int, text: str, *look: Any) -> None:
    """To a cell of an XlsxWriter sheet."""
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *look)
    elif text:
        sheet.write_string(row, column, text, *look)


def unique_names(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Number those that would clash where case is ignored, as among a database's fields or Windows' files."""
    seen, unique = {name.casefold() for name in taken}, []
    for name in names:
        candidate, number = name, 1
        while candidate.casefold() in seen:
            number += 1
            candidate = f"{name}_{number}"
        seen.add(candidate.casefold())
        unique.append(candidate)
    return unique
