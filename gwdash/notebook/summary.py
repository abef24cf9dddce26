"""A result on one page, as plain text and as HTML: the verdict, then the tables that other programs print."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from gwdash.analysis.report import model_tables
from gwdash.analysis.report.conclusion import conclusion_lines
from gwdash.analysis.report.describe import describe
from gwdash.analysis.report.scales import held_tables, scale_tables
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.report.term_answers import term_answers
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.report.verdict.data import data_notices
from gwdash.analysis.report.warnings import moran_warnings
from gwdash.analysis.results.analysis import Analysis
from gwdash.flags.scales import findings
from gwdash.texts import LEVEL_MARKS, Level, Message, Notice, Translator

_WIDTH = 100
_COLOURS: dict[Level, str] = {"good": "#2e8b57", "info": "#8a99a1", "warning": "#d99000", "error": "#d03030"}


@dataclass(frozen=True)
class _Statements:
    title: Message
    lines: Sequence[tuple[Level, str]]


class Summary:
    """As in statsmodels: it shows at the end of a cell, or when printed."""

    def __init__(self, analysis: Analysis, t: Translator) -> None:
        self._analysis, self._t = analysis, t

    def as_text(self) -> str:
        return as_text(self._analysis, self._t)

    def as_html(self) -> str:
        return as_html(self._analysis, self._t)

    __repr__, _repr_html_ = as_text, as_html


class SummaryDict(dict[str, Any]):
    """Programs read ``result.summary`` as a dict, and users of mgwr and statsmodels call it."""

    def __init__(self, items: Any = (), readable: Summary | None = None) -> None:
        super().__init__(items)
        self._readable = readable

    def __call__(self, as_str: bool = False) -> Summary | str | None:
        return str(self._readable) if as_str else self._readable

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy or a pickle is a plain dict, without the analysis."""
        return dict, (dict(self),)


def as_text(analysis: Analysis, t: Translator) -> str:
    lines = [*_wrapped(t(describe(analysis))), "=" * _WIDTH, *_wrapped(t(_data_line(analysis)))]
    for block in _blocks(analysis, t):
        lines += ["", t.sentence(block.title), "-" * _WIDTH]
        if isinstance(block, ResultTable):
            lines += map("  ".join, zip(*(_padded(column, t) for column in block.columns), strict=True))
            lines += [line for note in block.notes for line in _wrapped(t.text(note))]
        else:
            lines += [line for level, text in block.lines for line in _wrapped(text, f"{LEVEL_MARKS[level]} ")]
    return "\n".join(line.rstrip() for line in lines)


def as_html(analysis: Analysis, t: Translator) -> str:
    """In the notebook's own colours and type, light or dark. The class keeps MathJax from a user's dollar signs."""
    parts = [f"<h4>{escape(t(describe(analysis)))}</h4><p>{escape(t(_data_line(analysis)))}</p>"]
    for block in _blocks(analysis, t):
        parts.append(f'<p style="margin:1.1em 0 .3em"><strong>{escape(t.sentence(block.title))}</strong></p>')
        if isinstance(block, ResultTable):
            parts.append(_html_table(block, t))
            continue
        for level, text in block.lines:
            style = f"margin:.3em 0;padding-left:.6em;border-left:4px solid {_COLOURS[level]}"
            mark = "<strong>!</strong> " if LEVEL_MARKS[level] == "!" else ""
            parts.append(f'<div style="{style}">{mark}{escape(text)}</div>')
    return (
        f'<div class="tex2jax_ignore mathjax_ignore" lang="{t.language}" style="max-width:62em">{"".join(parts)}</div>'
    )


def _data_line(analysis: Analysis) -> Message:
    design, dataset = analysis.design, analysis.dataset
    response, places = analysis.labels.variable(analysis.settings.response), dataset.count_places(design.rows)
    return Message("notebook.data_line", response=response, used=len(design), rows=len(dataset), places=places)


def _blocks(analysis: Analysis, t: Translator) -> Iterator[_Statements | ResultTable]:
    yield _Statements(Message("notebook.verdict"), [(one.level, t(one.message)) for one in verdict(analysis)])
    # The conclusion's answers take the place of this one model's, which could contradict them.
    if analysis.conclusion:
        paragraphs = (" ".join(map(t, paragraph)) for paragraph in conclusion_lines(analysis))
        yield _Statements(Message("conclusion.title"), [("info", text) for text in paragraphs])
    elif answers := list(term_answers(analysis)):
        yield _Statements(Message("notebook.predictors"), [("info", t(answer)) for answer in answers])
    yield model_tables.global_table(analysis.baseline, analysis.settings, analysis.labels)
    yield from (*scale_tables(analysis), *held_tables(analysis))
    yield from (model_tables.spread_table(analysis), model_tables.fit_table(analysis))
    in_verdict = [finding.message for finding in verdict(analysis)]
    notes = [one for one in (*data_notices(analysis), *analysis.design.notices) if one.message not in in_verdict]
    notes += [Notice("warning", message) for message in moran_warnings(analysis)]
    if notes:
        yield _Statements(Message("notebook.data"), [(note.level, t(note.message)) for note in notes])
    if further := findings(analysis):
        yield _Statements(Message("notebook.further"), [("info", t(one)) for one in further])


def _wrapped(text: str, mark: str = "") -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent=mark, subsequent_indent=" " * len(mark), break_on_hyphens=False)


def _is_words(column: Column) -> bool:
    return any(isinstance(cell, str | Message) for cell in column.cells)


def _padded(column: Column, t: Translator) -> list[str]:
    """A long header takes two lines, so that the table stays narrow."""
    cells, header = column.written(t), t.text(column.header)
    widths = range(max(map(len, [*cells, *header.split(), " "])), len(header) + max(map(len, cells)) + 2)
    width = next(width for width in widths if len(textwrap.wrap(header, width)) <= 2)
    lines = [*["", "", *textwrap.wrap(header, width)][-2:], *cells]
    return [line.ljust(width) if _is_words(column) else line.rjust(width) for line in lines]


def _html_table(table: ResultTable, t: Translator) -> str:
    sides = ["left" if _is_words(column) else "right" for column in table.columns]

    def row(tag: str, cells: Sequence[str]) -> str:
        aligned = zip(sides, map(escape, cells), strict=True)
        return f"""<tr>{"".join(f'<{tag} style="text-align:{side}">{cell}</{tag}>' for side, cell in aligned)}</tr>"""

    head = row("th", [t.text(column.header) for column in table.columns])
    body = "".join(row("td", cells) for cells in zip(*(column.written(t) for column in table.columns), strict=True))
    notes = f'<p style="font-size:.85em;opacity:.75">{escape(" ".join(map(t.text, table.notes)))}</p>'
    return f'<table style="margin:0 0 .3em"><thead>{head}</thead><tbody>{body}</tbody></table>{notes}'
