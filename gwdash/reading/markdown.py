"""A table in Markdown, as chat programs and web pages hand it out."""

import re
from collections.abc import Iterable, Iterator

from gwdash.reading.grid import NumberedRow
from gwdash.reading.limits import LAYOUT_ROWS, check_shape

_BAR = re.compile(r"(?<!\\)\|")
_RULE = re.compile(r":?-+:?")
_EMPHASIS = re.compile(r"(\*\*\*|\*\*|__|[*`])(?=\S)([^*`]*[^*`\s])\1")
_LINES_SAMPLED = 50


def holds_markdown_table(sample: str) -> bool:
    """By the rule under its header. A row of lone dashes may as well be missing values."""
    lines = sample.splitlines()[:_LINES_SAMPLED]
    is_rule = [_is_rule(_cells(line)) and bool(re.search("--|:", line)) for line in lines if "|" in line]
    return is_rule[1:2] == [True]


def markdown_records(lines: Iterable[str]) -> Iterator[NumberedRow]:
    """Numbered as the lines are. Text around the table stays, to be set aside like any title or note."""
    above = 0
    for number, line in enumerate(lines, 1):
        cells = _cells(line)
        check_shape(number - LAYOUT_ROWS, len(cells))
        if not (above == 1 and _is_rule(cells)):
            yield number, list(map(_plain, cells))
        above = above + 1 if "|" in line else 0


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in _BAR.split(re.sub(r"^\||(?<!\\)\|$", "", line.strip()))]


def _is_rule(cells: list[str]) -> bool:
    return all(map(_RULE.fullmatch, cells))


def _plain(cell: str) -> str:
    cell = marked[2] if (marked := _EMPHASIS.fullmatch(cell)) else cell
    return cell.replace("\\|", "|").replace("<br>", " ")
