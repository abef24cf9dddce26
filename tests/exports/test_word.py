import io
import re
from functools import cache

import docx
import numpy as np
import pytest

from gwdash import maps
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.exports import EXPORTS
from gwdash.exports.repeat import repeat_command
from gwdash.exports.word.writer import ReportWriter
from gwdash.sections.contents import SECTIONS
from gwdash.texts.translator import catalogue
from tests.exports.helpers import EN, FAR_ROW, ID, MARKUP, analysis_of


@cache
def report_of(kind, t):
    return docx.Document(io.BytesIO(EXPORTS["docx"].write(analysis_of(kind), t)))


def styled(document, style):
    return ["".join(p._p.xpath(".//w:t/text()")) for p in document.paragraphs if p.style.name == style]


def rows_of(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def laid_out(table):
    writer = ReportWriter("A table", EN)
    writer.table(table)
    return docx.Document(io.BytesIO(writer.finish()))


def test_every_section_has_its_words():
    keys = {f"report.{section.key}{ending}" for section in SECTIONS for ending in ("", "_introduction")}
    assert keys and keys <= set(catalogue())


def test_formulas_are_words_own_and_listings_wait_for_the_appendix():
    body = report_of("awkward", EN).element.body
    assert len(body.xpath(".//m:oMath")) >= 2 and body.xpath(".//m:oMath//m:f | .//m:oMath//m:sSub")
    appendix = body.xpath("./w:p[w:pPr/w:pStyle[@w:val='Heading1']][contains(., 'Appendix')]")[0]
    before, after = (appendix.xpath(f"{side}-sibling::w:tbl") for side in ("preceding", "following"))
    assert max(len(table.tr_lst) for table in before) <= 21 < max(len(table.tr_lst) for table in after)


def test_sections_come_in_the_order_of_a_thesis():
    headings = [heading.split("  ", 1) for heading in styled(report_of("awkward", EN), "Heading 1")]
    assert [title for number, title in headings if number.isdigit() and title != "Prediction"] == [
        "Data",
        "Method",
        "Descriptive statistics",
        EN("report.outcome"),
        EN("report.priorities"),
        EN("report.predictor_maps"),
        "Multicollinearity",
        "Global model",
        "Spatial tests",
        "Bandwidth",
        "Local estimates",
        "Tests of the local model",
        "Groups of locations",
        "Maps",
        "Comparison of models",
        "One place, worked through",
        "Cautions",
        "References",
    ]
    assert headings[-2:] == [["Appendix D", "The equation of each location"], ["Appendix E", "Settings and versions"]]


@pytest.mark.parametrize(("kind", "curves"), [("zip", 1), pytest.param("multiscale", 3, marks=pytest.mark.slow)])
def test_an_indonesian_report_has_numbered_captions_every_map_and_decimal_commas(kind, curves):
    analysis, report = analysis_of(kind), report_of(kind, ID)
    captions = [caption for caption in styled(report, "Caption") if "(lanjutan)" not in caption]
    assert [caption.split(".")[0] for caption in captions] == [f"Tabel {n + 1}" for n in range(len(captions))]
    assert len(styled(report, "Caption")) == len(report.tables)
    assert len(styled(report, "Figure Caption")) == len(report.inline_shapes)
    figures = [caption.split(". ", 1)[1] for caption in styled(report, "Figure Caption")]
    assert sum("terhadap bandwidth" in figure for figure in figures) == curves
    offers = [offer for offer in maps.offered(analysis) if offer.kind != "diagnostic"]
    left_out = [offer for offer in offers if ID.sentence(offer.name) not in figures]
    assert len(left_out) <= 1 and not any(np.ptp(offer.build().entry_of) for offer in left_out)  # of one colour
    by_place = [rows for rows in map(rows_of, report.tables) if rows[0][:2] == ["Lokasi", "Intersep"]]
    local = analysis.local
    for rows, values in zip(by_place[:2], (local.coef[0], local.coef[0] / local.se[0]), strict=True):
        for cell, value in zip(next(row for row in rows if row[0] == "Desa 1")[1:], values, strict=True):
            decimals = len(re.fullmatch(r"-?\d+,(\d\d+)", cell)[1])
            assert float(cell.replace(",", ".")) == round(value, decimals)


def test_users_text_failed_places_and_the_command_are_in_the_report():
    analysis, report = analysis_of("awkward"), report_of("awkward", EN)
    rows = [row for table in report.tables for row in rows_of(table)]
    assert styled(report, "Title") == [f"{MARKUP}\ufffd"]
    assert [MARKUP] in [row[:1] for row in rows]
    assert [analysis.dataset.names[FAR_ROW], "too few neighbours"] in rows
    assert repeat_command(analysis) in [paragraph.text for paragraph in report.paragraphs]


def test_a_long_listing_is_cut_and_says_so():
    document = laid_out(ResultTable("Long", (Column("n", np.arange(84_000)),)))
    assert len(document.tables[0].rows) == 601
    assert "first 600 of 84,000 rows" in styled(document, "Table Note")[0]


def test_a_wide_table_continues_with_its_first_column_and_loses_none():
    numbers = [Column(f"X{number}", [-0.001234 * number]) for number in range(1, 31)]
    document = laid_out(ResultTable("Wide", (Column("Place", ["Pacitan"]), *numbers)))
    parts = [rows_of(table) for table in document.tables]
    assert len(parts) > 2
    assert {cells[0] for _, cells in parts} == {"Pacitan"}
    assert [header for headers, _ in parts for header in headers[1:]] == [column.header for column in numbers]
