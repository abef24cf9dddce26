"""Lays the slides out. A file cannot measure its text, so sizes come from counting letters."""

import io
import textwrap
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.lang import MSO_LANGUAGE_ID
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Pt

from gwdash.analysis.report.table import Column
from gwdash.cancelling import steps
from gwdash.exports.cells import printable
from gwdash.exports.slides.charts import ACCENT, INK, SOFT, Frame, add_bars, add_trend
from gwdash.exports.slides.content import Bars, Listing, Slide, SlidePicture, Trend
from gwdash.texts import Message, Text, Translator

# All lengths are in points.
_WIDTH, _HEIGHT, _MARGIN, _GAP = 960, 540, 36, 10
_INSIDE = _WIDTH - 2 * _MARGIN
_TITLE = (_MARGIN, 18, _INSIDE, 68)
_COVER_TITLE = (2 * _MARGIN, 60, _WIDTH - 4 * _MARGIN, 190)
_BESIDE_A_PICTURE = 215
_LETTER, _LINE = 0.52, 1.22
"""A letter's mean width and a line's height, for letters of one point."""
_CELL_SIZES, _CELL_PADDING = (18, 16, 14, 13), 16
_WHITE, _BAND = RGBColor.from_string("FFFFFF"), RGBColor.from_string("F2F6F7")
_LANGUAGES = {"id": MSO_LANGUAGE_ID.INDONESIAN, "en": MSO_LANGUAGE_ID.ENGLISH_UK}


def write_deck(slides: Sequence[Slide], t: Translator) -> bytes:
    deck = _Deck(t)
    for slide in steps(slides):
        deck.add(slide, is_cover=slide is slides[0])
    return deck.finish(slides[0].title)


class _Deck:
    def __init__(self, t: Translator) -> None:
        self.t = t
        self.file: Any = Presentation()
        # The library's template is 4:3. Slides that the user adds should fit too.
        stretch = Pt(_WIDTH) / self.file.slide_width
        self.file.slide_width, self.file.slide_height = Pt(_WIDTH), Pt(_HEIGHT)
        for layout in (*self.file.slide_layouts, self.file.slide_master):
            for shape in layout.placeholders:
                left, top, width, height = shape.left, shape.top, shape.width, shape.height
                shape.left, shape.top, shape.width, shape.height = (
                    int(left * stretch),
                    top,
                    int(width * stretch),
                    height,
                )

    def add(self, slide: Slide, *, is_cover: bool) -> None:
        shapes = self.file.slides.add_slide(self.file.slide_layouts.get_by_name("Title Only")).shapes
        left, top, width, height = title = _COVER_TITLE if is_cover else _TITLE
        shapes.title.left, shapes.title.top, shapes.title.width, shapes.title.height = _placed(title)
        self._write(shapes.title, [slide.title], title, 38 if is_cover else 28, ACCENT, bold=True)
        shapes.title.text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM if is_cover else MSO_ANCHOR.MIDDLE
        top, bottom = top + height + _GAP, _HEIGHT - _MARGIN // 2
        if slide.notes:
            size = 12 if slide.body else 16
            height = min(_height(list(map(self.words, slide.notes)), width, size), (bottom - top) // 2)
            self._text(shapes, slide.notes, (left, bottom - height, width, height), size, SOFT)
            bottom -= height + _GAP
        self._body(shapes, slide, (left, top, width, bottom - top))

    def _body(self, shapes: Any, slide: Slide, room: Frame) -> None:
        left, top, width, height = room
        if isinstance(slide.body, SlidePicture):
            width -= _BESIDE_A_PICTURE
            self._picture(shapes, slide.body, (left, top, width - _GAP, height))
            self._text(shapes, slide.sentences, (left + width, top, _BESIDE_A_PICTURE, height), 18, INK)
            return
        if slide.sentences:
            taken = min(_height(list(map(self.words, slide.sentences)), width, 18), height // 3)
            taken, size = (taken, 18) if slide.body else (height, 22)
            self._text(shapes, slide.sentences, (left, top, width, taken), size, INK)
            room = (left, top + taken, width, height - taken)
        match slide.body:
            case Bars():
                add_bars(shapes, slide.body, _placed(room), self.words)
            case Trend():
                add_trend(shapes, slide.body, _placed(room), self.words)
            case Listing():
                self._table(shapes, slide.body, room)

    def _picture(self, shapes: Any, picture: SlidePicture, room: Frame) -> None:
        left, top, width, height = _placed(room)
        shape = shapes.add_picture(io.BytesIO(picture.png), left, top, width)
        if shape.height > height:
            shape.width, shape.height = shape.width * height // shape.height, height
        shape._element.nvPicPr.cNvPr.set("descr", self.words(picture.description))

    def _table(self, shapes: Any, listing: Listing, room: Frame) -> None:
        left, top, width, height = room
        columns = [[self.words(one.header), *self._cells(one)] for one in listing.table.columns]
        rows, below = list(zip(*columns, strict=True)), 26
        for size in _CELL_SIZES:
            widths = _column_widths(columns, width, size)
            heights = [_row_height(row, widths, size) for row in rows]
            if sum(heights) <= height - below:
                break
        while len(rows) > 2 and sum(heights) > height - below:
            rows, heights = rows[:-1], heights[:-1]
        table = shapes.add_table(len(rows), len(columns), *_placed((left, top, width, sum(heights)))).table
        for column, each in zip(table.columns, widths, strict=True):
            column.width = Pt(each)
        numeric = [any(isinstance(cell, int | float) for cell in column.cells) for column in listing.table.columns]
        for number, (row, cells) in enumerate(zip(table.rows, rows, strict=True)):
            row.height, is_header = Pt(heights[number]), number == 0
            for cell, words, is_numeric in zip(row.cells, cells, numeric, strict=True):
                cell.fill.solid()
                cell.fill.fore_color.rgb = ACCENT if is_header else _WHITE if number % 2 else _BAND
                (paragraph,) = cell.text_frame.paragraphs
                paragraph.alignment = PP_ALIGN.RIGHT if is_numeric else PP_ALIGN.LEFT
                self._run(paragraph, words, size, _WHITE if is_header else INK, bold=is_header)
        if len(rows) - 1 < listing.total:
            more = Message("slides.more_rows", count=len(rows) - 1, total=listing.total)
            self._text(shapes, [more], (left, top + height - below, width, below), 12, SOFT)

    def _cells(self, column: Column) -> list[str]:
        pairs = zip(column.cells, column.written(self.t), strict=True)
        return [self.words(cell if isinstance(cell, Message) else written) for cell, written in pairs]

    def _text(self, shapes: Any, texts: Sequence[Text], frame: Frame, size: int, colour: RGBColor) -> None:
        if texts:
            self._write(shapes.add_textbox(*_placed(frame)), texts, frame, size, colour)

    def _write(
        self, shape: Any, texts: Sequence[Text], frame: Frame, size: int, colour: RGBColor, *, bold: bool = False
    ) -> None:
        """At the largest size, up to the one given, that fits."""
        lines, box = list(map(self.words, texts)), shape.text_frame
        size = next((each for each in range(size, 8, -1) if _height(lines, frame[2], each) <= frame[3]), 8)
        box.word_wrap, box.auto_size, box.margin_left, box.margin_right = True, MSO_AUTO_SIZE.NONE, 0, 0
        for number, line in enumerate(lines):
            paragraph = box.add_paragraph() if number else box.paragraphs[0]
            paragraph.alignment, paragraph.space_before = PP_ALIGN.LEFT, Pt(size / 2 if number else 0)
            self._run(paragraph, line, size, colour, bold=bold)

    def _run(self, paragraph: Any, words: str, size: int, colour: RGBColor, *, bold: bool) -> None:
        run = paragraph.add_run()
        run.text, run.font.size, run.font.bold, run.font.color.rgb = " ".join(words.split()), Pt(size), bold, colour
        run.font.language_id = _LANGUAGES[self.t.language]

    def words(self, text: Text) -> str:
        """The user's own text keeps its capitals as they were typed."""
        return printable(text if isinstance(text, str) else self.t.sentence(text))

    def finish(self, title: Text) -> bytes:
        about, content = self.file.core_properties, io.BytesIO()
        about.title, about.author, about.last_modified_by, about.comments = self.words(title)[:255], "", "gwdash", ""
        about.created = about.modified = datetime.now()
        self.file.save(content)
        return content.getvalue()


def _placed(frame: Frame) -> Frame:
    left, top, width, height = map(Pt, frame)
    return left, top, width, height


def _height(paragraphs: Sequence[str], width: int, size: int) -> int:
    letters = max(int(width / (_LETTER * size)), 1)
    lines = sum(max(len(textwrap.wrap(paragraph, letters)), 1) for paragraph in paragraphs)
    return round(size * (_LINE * lines + len(paragraphs) / 2))


def _row_height(cells: Sequence[str], widths: list[int], size: int) -> int:
    return max(_height([cell], width - _CELL_PADDING, size) for cell, width in zip(cells, widths, strict=True)) + 2


def _column_widths(columns: list[list[str]], width: int, size: int) -> list[int]:
    """Headers wrap before cells do, but never within a word. The last column takes what is left."""
    letters = [max(*map(len, cells + header.split()), len(header) / 2.5) + 1 for header, *cells in columns[:-1]]
    widths = [round(min(1.2 * _LETTER * size * each + _CELL_PADDING, width / (len(columns) + 0.5))) for each in letters]
    return [*widths, width - sum(widths)]
