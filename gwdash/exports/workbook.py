"""The Excel workbook: a summary, the priority list, the local results, the report's tables by section, and the data."""

import io
import math
import tempfile
from collections.abc import Callable, Iterator
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from gwdash.analysis.fitting.matrices import MOST_PLACES, Matrices, matrices_of
from gwdash.analysis.report.briefing import Briefing, Wording, three_things
from gwdash.analysis.report.briefing.trends import trend_table
from gwdash.analysis.report.conclusion.discussion import numbered_conclusions
from gwdash.analysis.report.describe import bandwidth_of, describe, significance_rule
from gwdash.analysis.report.outcome import rate_table
from gwdash.analysis.report.priorities import all_reasons, priority_table, tally
from gwdash.analysis.report.records import local_frame, versions
from gwdash.analysis.report.table import P_VALUE, Column, ResultTable
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.report.warnings import published_doubts
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.analysis.spec.settings import choice_name
from gwdash.arrays import Floats
from gwdash.cancelling import stage, steps
from gwdash.disk import no_scratch_room
from gwdash.exports.cells import printable, write_text
from gwdash.sections.contents import SECTIONS, Section
from gwdash.texts import Message, Text, Translator
from gwdash.texts.translator import catalogue

_LONGEST_CELL = 32_767
_NARROWEST, _WIDEST = 11, 60
_SAMPLED_ROWS = 200
_SUMMARISED = 5
_FORMATS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 13},
    "header": {"bold": True, "bottom": 1, "bg_color": "#E8EEF2", "text_wrap": True, "valign": "vcenter"},
    "text": {"valign": "top"},
    "paragraph": {"text_wrap": True, "valign": "top"},
    "note": {"italic": True, "font_color": "#555555"},
    "p_value": {"num_format": "0.0000"},
    # Excel shows such a cell as typed even after the user has clicked into it and pressed Enter.
    "like_formula": {"quote_prefix": True, "valign": "top"},
}
_BY_TERM = ("coef", "se", "p", "evidence", "placebo_p", "low", "high")
_CODED = {"status": "model.status_", "caution": "columns.caution_", "evidence": "placebo.grade_"}


def workbook(study: AnyStudy, t: Translator) -> bytes:
    try:
        with tempfile.TemporaryDirectory(prefix="gwdash-", ignore_cleanup_errors=True) as scratch:
            return _workbook(study, t, scratch)
    except (OSError, FileCreateError) as error:
        raise no_scratch_room(error) from error


def _workbook(study: AnyStudy, t: Translator, scratch: str) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True, "use_zip64": True, "tmpdir": scratch}) as book:
        book.set_properties({"title": printable(t.text(study.title))[:255]})
        formats = {name: book.add_format(look) for name, look in _FORMATS.items()}

        def sheet(name: str) -> _Sheet:
            return _Sheet(book.add_worksheet(t(name)), formats, t)

        with stage(0.7):
            if isinstance(study, Analysis):
                _model_sheets(study, sheet, t)
            else:
                _briefing_sheets(Briefing(study), sheet, t)
        with stage(0.4):  # the rest is for closing the book, which packs it
            sheet("export.sheet_input").write_frame(study.dataset.frame)
    return content.getvalue()


def _model_sheets(analysis: Analysis, sheet: Callable[[str], "_Sheet"], t: Translator) -> None:
    matrices = matrices_of(analysis)
    sheet("export.sheet_summary").write_paragraphs(_summary(analysis, matrices, t))

    def write_section(section: Section) -> None:
        if section.in_workbook and (tables := section.tables(analysis)):
            sheet(f"report.{section.key}_sheet").write_tables(tables)

    priorities = next(section for section in SECTIONS if section.key == "priorities")
    write_section(priorities)
    frame = local_frame(analysis)
    if t.language != "en":
        with stage(0.3):
            sheet("columns.sheet").write_labelled(labelled_columns(analysis, frame), list(frame))
    with stage(0.5):
        sheet("export.sheet_results").write_frame(frame)
    with stage(0.5 if matrices else 1.0):
        for section in steps(SECTIONS):
            if section is not priorities:
                write_section(section)
    if matrices:
        design, kernel = analysis.design, choice_name("kernel", analysis.settings.kernel)
        distance, unit = choice_name("distance", design.distance), Message(f"model.unit_{design.distance_unit}")
        title = Message("chapter.distances", distance=distance, unit=unit)
        with stage(0.5):
            sheet("chapter.sheet_distances").write_matrix(title, matrices.names, matrices.distances)
        if matrices.weights is not None:
            title = Message("chapter.weights", kernel=kernel, bandwidth=bandwidth_of(analysis))
            sheet("chapter.sheet_weights").write_matrix(title, matrices.names, matrices.weights)


def _briefing_sheets(briefing: Briefing, sheet: Callable[[str], "_Sheet"], t: Translator) -> None:
    outcome, said = briefing.outcome, [t.sentence(briefing.title), *_first_priorities(briefing, t)]
    if briefing.priorities:
        with stage(0.4):
            sheet("report.priorities_sheet").write_tables([priority_table(briefing.priorities)])
    said += [t.sentence(notice.message) for notice in briefing.reliability.of_data]
    for point in three_things(Wording(briefing)):
        said += [t.sentence(point.title), " ".join(map(t.sentence, point.sentences)), ""]
    sheet("export.sheet_summary").write_paragraphs([*said, t("priority.method"), _made_with(t)])
    if outcome.rates:
        with stage(0.8):
            sheet("priority.sheet_places").write_tables([rate_table(outcome, outcome.rates)])
    if briefing.trends:
        sheet("priority.sheet_trend").write_tables([trend_table(outcome, briefing.trends)])


def _first_priorities(briefing: Briefing, t: Translator) -> list[str]:
    if (priorities := briefing.priorities) is None:
        return []
    names = priorities.outcome.places.names
    lines = [f"{names[place]}. {t.text(all_reasons(priorities, place))}" for place in priorities.first[:_SUMMARISED]]
    return [" ".join(map(t.sentence, tally(priorities))), *lines, ""]


def _made_with(t: Translator) -> str:
    return t("export.made_with", versions=[f"{name} {version}" for name, version in versions().items()])


def _summary(analysis: Analysis, matrices: Matrices | None, t: Translator) -> list[str]:
    concluded = [" ".join(map(t, point)) for point in numbered_conclusions(analysis)] if analysis.conclusion else []
    left_out = [t("chapter.matrices_too_large", most=MOST_PLACES)] if matrices is None else []
    left_out += [t("chapter.weights_per_term")] if matrices and matrices.weights is None else []
    return [
        t.text(analysis.title),
        t(describe(analysis)),
        t(significance_rule(analysis.settings)),
        "",
        *([*concluded, ""] if concluded else []),
        *_first_priorities(Briefing(analysis), t),
        *(t(finding.message) for finding in verdict(analysis)),
        *map(t, published_doubts(analysis)),
        "",
        t("export.results_key", sheet=Message("export.sheet_results")),
        *left_out,
        _made_with(t),
    ]


class _Sheet:
    """Written from top to bottom, so that only one row is in memory."""

    def __init__(self, worksheet: Any, formats: dict[str, Any], t: Translator) -> None:
        self._sheet, self._formats, self._t = worksheet, formats, t
        self._row = 0

    def write_paragraphs(self, paragraphs: list[str]) -> None:
        self._sheet.set_column(0, 0, 2 * _WIDEST)
        self._sheet.hide_gridlines(2)
        for index, paragraph in enumerate(paragraphs):
            self._line(paragraph, "paragraph" if index else "title")

    def write_frame(self, frame: pd.DataFrame) -> None:
        columns = [Column(name, frame[name].to_numpy()) for name in frame]
        self._fit_widths([columns])
        self._grid(columns)
        self._sheet.freeze_panes(1, 1)
        self._sheet.autofilter(0, 0, len(frame), len(columns) - 1)

    def write_labelled(self, columns: list[Column], names: list[str]) -> None:
        """Under a first row of the names that the same columns have for programs."""
        self._fit_widths([columns])
        for index, name in enumerate(names):
            self._text(index, name, "note")
        self._row += 1
        self._grid(columns)
        self._sheet.freeze_panes(2, 1)
        self._sheet.autofilter(1, 0, self._row - 1, len(columns) - 1)

    def write_tables(self, tables: list[ResultTable]) -> None:
        grids = [[half for column in table.columns for half in _split_ranges(column)] for table in tables]
        self._fit_widths(grids)
        for table, columns in zip(steps(tables), grids, strict=True):
            self._line(self._t.text(table.title), "title")
            self._grid(columns)
            for note in table.notes:
                self._line(self._t.text(note), "note")
            self._row += 1

    def write_matrix(self, title: Message, names: list[str], values: Floats) -> None:
        self._sheet.set_column(0, 0, min(max(map(len, names)) + 3, _WIDEST))
        self._sheet.set_column(1, len(names), _NARROWEST + 3)
        self._sheet.freeze_panes(2, 1)
        self._line(self._t(title), "title")
        self._grid([Column(Message("table.place"), []), *(Column(name, []) for name in names)])
        for name, row in zip(steps(names), values.tolist(), strict=True):
            self._cell(0, name, None)
            for index, value in enumerate(row, 1):
                if math.isfinite(value):
                    self._sheet.write_number(self._row, index, value)
            self._row += 1

    def _fit_widths(self, grids: list[list[Column]]) -> None:
        widths: dict[int, int] = {}
        for columns in grids:
            for index, column in enumerate(columns):
                sample = Column(column.header, column.cells[:_SAMPLED_ROWS], column.spec).written(self._t)
                needed = max(map(len, [*self._t.text(column.header).split(), *sample]), default=0) + 3
                widths[index] = max(widths.get(index, _NARROWEST), min(needed, _WIDEST))
        for index, width in widths.items():
            self._sheet.set_column(index, index, width)

    def _line(self, text: str, look: str) -> None:
        self._text(0, text, look)
        self._row += 1

    def _grid(self, columns: list[Column]) -> None:
        for index, column in enumerate(columns):
            self._text(index, self._t.text(column.header), "header")
        looks = [self._formats["p_value"] if column.spec == P_VALUE else None for column in columns]
        rows = steps(range(len(columns[0].cells)))
        for _, *cells in zip(rows, *(column.cells for column in columns), strict=True):
            self._row += 1
            for index, cell in enumerate(cells):
                self._cell(index, cell, looks[index])
        self._row += 1

    def _cell(self, index: int, cell: Any, look: Any) -> None:
        if isinstance(cell, float | Real) and not isinstance(cell, bool | np.bool_):
            if math.isfinite(cell):
                self._sheet.write_number(self._row, index, float(cell), look)
            elif math.isinf(cell):
                self._text(index, self._t.number(float(cell)), "text")
        elif cell is not None:
            text = cell if isinstance(cell, str) else Column("", [cell]).written(self._t)[0]
            self._text(index, text, "like_formula" if text.startswith(("=", "+", "-", "@")) else "text")

    def _text(self, index: int, text: str, look: str) -> None:
        text = printable(text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…")
        write_text(self._sheet, self._row, index, text, self._formats[look])


def _split_ranges(column: Column) -> Iterator[Column]:
    """A column of intervals becomes two of numbers."""
    filled = [] if isinstance(column.cells, np.ndarray) else [cell for cell in column.cells if cell is not None]
    if not filled or not all(isinstance(cell, Message) and cell.key == "table.range" for cell in filled):
        yield column
        return
    for end in ("low", "high"):
        yield Column(Message(f"export.range_{end}", header=column.header), [c and c.values[end] for c in column.cells])


def labelled_columns(analysis: Analysis, frame: pd.DataFrame) -> list[Column]:
    """A column for each of the frame's, in its order."""
    terms = {
        f"{kind}_{term.name}": (kind, analysis.term_label(index))
        for index, term in enumerate(analysis.design.terms)
        for kind in _BY_TERM
    }
    columns = []
    for name in frame:
        kind, term = terms.get(name, (name, ""))
        cells = frame[name].to_numpy()
        if kind in _CODED:
            cells = frame[name].map({code: _worded(_CODED[kind] + code, code) for code in set(cells)}).to_numpy()
        columns.append(Column(_worded(f"columns.{kind}", name, term=term), cells))
    return columns


def _worded(key: str, otherwise: str, **values: Text) -> Text:
    return Message(key, **values) if key in catalogue() else otherwise
