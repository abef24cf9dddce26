"""Telling a file's format by its content, since names lie: an ".xls" is often HTML or plain text."""

import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from gwdash.reading.archive import compression_of, open_stream, open_zip, unpacked_size
from gwdash.reading.cells import Kind, matching
from gwdash.reading.delimited import read_delimited
from gwdash.reading.encoding import Encoding, find_encoding, looks_binary
from gwdash.reading.grid import Grid, build_grid
from gwdash.reading.layout import tabulate
from gwdash.reading.markdown import holds_markdown_table, markdown_records
from gwdash.reading.markup import MarkupTable, holds_markup_table, read_markup
from gwdash.reading.options import ReadOptions
from gwdash.reading.packages.tables import package_tables
from gwdash.reading.signatures import SHAPEFILE_MAGIC, is_dbase, statistics_format
from gwdash.reading.table import Table, Understood
from gwdash.reading.workbook import read_sheet, sheet_names
from gwdash.reading.xlsx_survey import survey_sheet
from gwdash.texts import Message, Notice, UserError

Sheets = dict[str, Callable[[], Table]]
"""How to read each table in a file, by name. A file that can hold only one has the name ""."""

ZIP_MAGIC = b"PK\x03\x04"
_OLE_MAGIC = b"\xd0\xcf\x11\xe0"
_SQLITE_MAGIC = b"SQLite format 3\x00"
_WORKBOOK_MEMBERS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
_OTHER_FORMATS = {
    b"%PDF": "PDF",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"Rar!": "RAR",
    b"7z\xbc\xaf": "7z",
    b"PAR1": "Parquet",
}
_NEVER_TEXT = {
    ".gpkg": "GeoPackage",
    ".geojson": "GeoJSON",
    ".topojson": "TopoJSON",
    ".kml": "KML",
    ".kmz": "KMZ",
    ".zip": "zip",
    ".xlsx": "xlsx",
    ".ods": "ods",
}
_SAMPLE_CHARACTERS = 65_536


def workbook_format(archive: zipfile.ZipFile) -> str | None:
    members = {name.replace("\\", "/").lower() for name in archive.namelist()}
    return next((name for member, name in _WORKBOOK_MEMBERS.items() if member in members), None)


def sheets_of(content: bytes, suffix: str, options: ReadOptions) -> Sheets:
    """The spatial readers are imported only when needed: they double the command's start-up time."""
    if not content:
        raise UserError(Message("reading.empty"))
    if content.startswith((ZIP_MAGIC, _OLE_MAGIC)):
        return _workbook_sheets(content, options)
    if content.startswith(_SQLITE_MAGIC):
        from gwdash.reading.spatial.geopackage import layer_names, read_layer

        return {name: partial(read_layer, content, name, options) for name in layer_names(content)}
    if package := statistics_format(open_stream(content).read(64)):
        return package_tables(content, package, options)
    if compression := compression_of(content):
        raise UserError(Message("reading.other_format", format=compression))
    if content.startswith(SHAPEFILE_MAGIC) or is_dbase(content):
        from gwdash.reading.spatial.shapefile import read_shapefile

        return {"": partial(read_shapefile, {".dbf" if is_dbase(content) else ".shp": content}, options)}
    for magic, name in _OTHER_FORMATS.items():
        if content.startswith(magic):
            raise UserError(Message("reading.other_format", format=name))
    return _text_sheets(content, suffix, options)


def _workbook_sheets(content: bytes, options: ReadOptions) -> Sheets:
    archive = open_zip(content) if content.startswith(ZIP_MAGIC) else None
    name = workbook_format(archive) if archive else "xls"
    if name is None:
        raise UserError(Message("reading.unknown_format"))
    size = unpacked_size(archive) if archive else len(content)

    def read_one(sheet: str) -> Table:
        notices = survey_sheet(archive, sheet) if archive else []
        return _from_grid(read_sheet(content, size, sheet), Understood(name), options, notices)

    return {sheet: partial(read_one, sheet) for sheet in sheet_names(content, size)}


def _text_sheets(content: bytes, suffix: str, options: ReadOptions) -> Sheets:
    encoding = find_encoding(content, options.encoding)
    sample = encoding.open(content).read(_SAMPLE_CHARACTERS)
    if looks_binary(sample):
        raise UserError(Message("reading.unknown_format"))
    if re.match(r'\s*(?:\{\s*["}]|\[\s*[{\[\]])', sample):
        from gwdash.reading.spatial.geojson import read_geojson
        from gwdash.reading.spatial.topojson import topojson_layers

        if re.search(rb'"type"\s*:\s*"Topology"', content) and b'"arcs"' in content:
            return topojson_layers(content, encoding, options)
        return {"": partial(read_geojson, content, encoding, options)}
    if sample.lstrip().startswith("<") and re.search(r"<(?:\w{1,9}:)?kml[\s>]", sample):
        from gwdash.reading.spatial.kml import read_kml

        return {"": partial(read_kml, content, encoding, options)}
    if holds_markup_table(sample) and not _is_csv_with_tags(sample, suffix):
        tables = read_markup(encoding.open(content))
        return {name: partial(_from_markup, table, encoding, options) for name, table in tables.items()}
    if re.match(r"\s*<(?:[?!]|OGR|VRT|GDAL|kml|gml|svg)", sample, re.IGNORECASE):
        raise UserError(Message("reading.other_format", format="XML"))
    if suffix in _NEVER_TEXT and (suffix != ".xlsx" or not re.search("[,;\t]", sample)):
        raise UserError(Message("reading.not_format", format=_NEVER_TEXT[suffix]))
    if options.separator in (None, "|") and holds_markdown_table(sample):
        return {"": partial(_from_markdown, content, encoding, options)}
    return {"": partial(_from_text, content, encoding, options)}


def _is_csv_with_tags(sample: str, suffix: str) -> bool:
    return suffix in (".csv", ".tsv") and not re.search(r"<tr\b|<html\b", sample, re.IGNORECASE)


def _from_text(content: bytes, encoding: Encoding, options: ReadOptions) -> Table:
    grid, separator, notices = read_delimited(partial(encoding.open, content), options.separator)
    understood = Understood("CSV", encoding=encoding.name, separator=separator)
    return _from_grid(grid, understood, options, [*encoding.notices, *notices])


def _from_markdown(content: bytes, encoding: Encoding, options: ReadOptions) -> Table:
    grid = build_grid(markdown_records(encoding.open(content)))
    return _from_grid(grid, Understood("Markdown", encoding=encoding.name), options, list(encoding.notices))


def _from_markup(table: MarkupTable, encoding: Encoding, options: ReadOptions) -> Table:
    understood = Understood("HTML/XML", encoding=encoding.name)
    return _from_grid(build_grid(table.records, table.merges), understood, options, list(encoding.notices))


def _from_grid(grid: Grid, understood: Understood, options: ReadOptions, notices: list[Notice]) -> Table:
    if (split := _split_single_column(grid, options)) is not None:
        grid, understood = split[0], replace(understood, separator=split[1])
        notices = [*notices, Notice("info", Message("reading.split_column")), *split[2]]
    table = tabulate(grid, understood, options)
    return replace(table, notices=(*notices, *table.notices))


def _split_single_column(grid: Grid, options: ReadOptions) -> tuple[Grid, str, list[Notice]] | None:
    """A CSV file opened with the wrong separator, and saved again, has each whole line in one cell."""
    if len(grid.columns) > 1 or (grid.kinds == Kind.TEXT).mean() < 0.9:
        return None
    text = grid.columns[0].text
    if not any(matching(text, mark).mean() >= 0.9 for mark in ",;"):
        return None
    gaps = np.diff(grid.row_numbers, prepend=0).tolist()
    lines = "".join("\n" * (gap - 1) + line + "\n" for gap, line in zip(gaps, text.to_pylist(), strict=True))
    return read_delimited(partial(io.StringIO, lines), options.separator)
