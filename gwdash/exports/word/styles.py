"""An empty A4 document in the look of a thesis. Everything is a named style, so that a user can restyle it at once."""

from datetime import UTC, datetime
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from gwdash.texts import Language

TEXT_WIDTH = Cm(16)
TABLE_POINTS = 9
TABLE_STYLE = "ReportTable"

_SERIF = "Times New Roman"
_PROOFING: dict[Language, str] = {"id": "id-ID", "en": "en-GB"}
_LEFT, _CENTRE, _RIGHT = WD_ALIGN_PARAGRAPH.LEFT, WD_ALIGN_PARAGRAPH.CENTER, WD_ALIGN_PARAGRAPH.RIGHT
# Name: size, bold, space before and after (all in points), and alignment.
_STYLES = {
    "Normal": (11, False, 0, 6, _LEFT),
    "Title": (20, True, 0, 8, _LEFT),
    "Subtitle": (12, False, 0, 12, _LEFT),
    "Heading 1": (14, True, 18, 6, _LEFT),
    "Caption": (10, True, 10, 4, _LEFT),
    "Footer": (9, False, 0, 0, _CENTRE),
    "Table Text": (TABLE_POINTS, False, 1.5, 1.5, _LEFT),
    "Table Number": (TABLE_POINTS, False, 1.5, 1.5, _RIGHT),
    "Table Sentence": (TABLE_POINTS, False, 0, 5, _LEFT),
    "Reference": (10, False, 0, 4, _LEFT),
    "Table Note": (9, False, 3, 3, _LEFT),
    "Lead In": (11, False, 10, 4, _LEFT),
    "After Table": (11, False, 10, 6, _LEFT),
    "Equation": (11, False, 2, 6, _CENTRE),
    "Figure": (11, False, 8, 0, _CENTRE),
    "Figure Caption": (10, True, 4, 10, _CENTRE),
    "Code": (8.5, False, 2, 8, _LEFT),
}
_RULE = 'w:val="single" w:space="0" w:color="000000"'
_THREE_RULES = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="{TABLE_STYLE}">
  <w:name w:val="Report Table"/><w:basedOn w:val="TableNormal"/>
  <w:tblPr>
    <w:tblBorders><w:top w:sz="8" {_RULE}/><w:bottom w:sz="8" {_RULE}/></w:tblBorders>
    <w:tblCellMar><w:left w:w="85" w:type="dxa"/><w:right w:w="85" w:type="dxa"/></w:tblCellMar>
  </w:tblPr>
  <w:tblStylePr w:type="firstRow">
    <w:tcPr><w:tcBorders><w:bottom w:sz="4" {_RULE}/></w:tcBorders><w:vAlign w:val="bottom"/></w:tcPr>
  </w:tblStylePr>
</w:style>"""


def new_document(title: str, language: Language) -> Document:
    document = docx.Document()
    # The template's second copy of the styles, for Word 2010, would disagree with ours.
    for name, relation in list(document.part.rels.items()):
        if relation.reltype.endswith("stylesWithEffects"):
            del document.part.rels[name]
    properties = document.core_properties
    properties.title, properties.language = title[:255], _PROOFING[language]
    properties.author = properties.comments = ""
    properties.created = properties.modified = datetime.now(UTC)
    page = document.sections[0]
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(2.5)
    for name, look in _STYLES.items():
        _set_style(document, name, *look)
    styles = document.styles
    styles["Table Sentence"].font.italic = True
    for name, indent, first in (("Table Sentence", 0.4, 0), ("Reference", 1, -1)):
        styles[name].paragraph_format.left_indent, styles[name].paragraph_format.first_line_indent = (
            Cm(indent),
            Cm(first),
        )
    styles["Code"].font.name = "Consolas"
    for name in ("Normal", "After Table"):
        styles[name].paragraph_format.line_spacing = 1.15
    for name in ("Caption", "Figure", "Lead In"):
        styles[name].paragraph_format.keep_with_next = True
    for name in ("List Bullet", "List Number"):
        for squeezed in styles[name].element.xpath(".//w:contextualSpacing"):
            squeezed.getparent().remove(squeezed)
    for border in styles["Title"].element.xpath(".//w:pBdr"):
        border.getparent().remove(border)
    for proofing in styles.element.xpath(".//w:lang"):
        proofing.set(qn("w:val"), _PROOFING[language])
    styles.element.append(parse_xml(_THREE_RULES))
    add_field(page.footer.paragraphs[0], "PAGE", "1")
    return document


def _set_style(document: Document, name: str, size: float, bold: bool, before: float, after: float, side: Any) -> None:
    styles = document.styles
    style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    for inherited in style.element.xpath("./w:rPr"):  # the template's theme fonts would override ours
        style.element.remove(inherited)
    style.font.name, style.font.size, style.font.bold = _SERIF, Pt(size), bold
    style.font.color.rgb = RGBColor(0, 0, 0)
    spacing = style.paragraph_format
    spacing.space_before, spacing.space_after, spacing.alignment, spacing.line_spacing = Pt(before), Pt(after), side, 1


def add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """A number that Word keeps up to date, such as a page's or a caption's."""
    field = f'<w:fldSimple {nsdecls("w")} w:instr="{instruction}"><w:r><w:t>{shown}</w:t></w:r></w:fldSimple>'
    paragraph._p.append(parse_xml(field))
