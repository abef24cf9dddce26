"""Headings, paragraphs, and numbered tables and figures, in one language."""

import io
from collections import Counter

from docx.shared import Cm

from gwdash.analysis.report.place_tables import MOST_LISTED
from gwdash.analysis.report.table import ResultTable
from gwdash.exports.cells import printable
from gwdash.exports.word.equations import equation_element
from gwdash.exports.word.grid import WrittenColumn, across_pages, set_apart, table_element
from gwdash.exports.word.styles import TEXT_WIDTH, add_field, new_document
from gwdash.texts import Message, Text, Translator

_TALLEST_FIGURE = Cm(10.7)  # two to a page, with their captions


class ReportWriter:
    def __init__(self, title: Text, t: Translator) -> None:
        self.t = t
        self._document = new_document(self._plain(title), t.language)
        self._numbers: Counter[str] = Counter()
        self.paragraph(title, "Title")

    def paragraph(self, text: Text, style: str = "Normal", *, with_next: bool = False) -> None:
        self._document.add_paragraph(self._plain(text), style).paragraph_format.keep_with_next = with_next or None

    def heading(self, text: Text) -> None:
        self._numbers["heading"] += 1
        self.paragraph(f"{self._numbers['heading']}  {self._plain(text)}", "Heading 1")

    def appendix(self, text: Text) -> None:
        self._numbers["appendix"] += 1
        title = f"{self.t('report.appendix')} {chr(ord('A') - 1 + self._numbers['appendix'])}  {self._plain(text)}"
        heading = self._document.add_paragraph(title, "Heading 1")
        heading.paragraph_format.page_break_before = self._numbers["appendix"] == 1 or None

    def equation(self, source: str) -> None:
        self._document.add_paragraph(style="Equation")._p.append(equation_element(source))

    def table(self, table: ResultTable) -> None:
        notes = list(table.notes)
        if len(table) > MOST_LISTED:
            notes.insert(0, Message("report.first_rows", shown=MOST_LISTED, rows=len(table)))
        columns, beneath = set_apart([WrittenColumn.of(column, MOST_LISTED, self.t) for column in table.columns])
        parts = across_pages(columns)
        self._caption("table", table.title, "Caption")
        for part in parts:
            if part is not parts[0]:
                self.paragraph(Message("report.continued", number=self._numbers["table"]), "Caption")
            element = table_element(
                part, beneath if part is parts[-1] else None, has_notes=bool(notes) and part is parts[-1]
            )
            self._document.element.body.sectPr.addprevious(element)
        for note in notes:
            self.paragraph(self._plain(note).removeprefix("⚠ "), "Table Note")

    def figure(self, png: bytes, caption: Text) -> None:
        picture = self._document.add_paragraph(style="Figure").add_run().add_picture(io.BytesIO(png), TEXT_WIDTH)
        if picture.height > _TALLEST_FIGURE:
            picture.width, picture.height = picture.width * _TALLEST_FIGURE // picture.height, _TALLEST_FIGURE
        picture._inline.docPr.set("descr", self._plain(caption))
        self._caption("figure", caption, "Figure Caption")

    def finish(self) -> bytes:
        content = io.BytesIO()
        self._document.save(content)
        return content.getvalue()

    def _caption(self, kind: str, text: Text, style: str) -> None:
        """Numbered by a field, so that Word can list it and renumbers it when it is pasted into a thesis."""
        self._numbers[kind] += 1
        label = self.t(f"report.{kind}")
        caption = self._document.add_paragraph(f"{label} ", style)
        add_field(caption, rf"SEQ {label} \* ARABIC", str(self._numbers[kind]))
        caption.add_run(f". {self._plain(text)}")

    def _plain(self, text: Text) -> str:
        return printable(self.t.text(text))
