"""The way in: from uploads to the one table that is wanted of them."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from gwdash.reading.archive import File, files_in, open_zip
from gwdash.reading.formats import ZIP_MAGIC, Sheets, sheets_of, workbook_format
from gwdash.reading.frames import FrameUpload, frame_table
from gwdash.reading.limits import check_upload
from gwdash.reading.options import SHAPEFILE_PARTS, ReadOptions, Upload
from gwdash.reading.table import Table
from gwdash.reading.words import SERIAL_HEADER
from gwdash.texts import Message, Notice, UserError

# In the order in which a zip's members are preferred.
_MAIN_EXTENSIONS = (
    *("shp", "gpkg", "geojson", "topojson", "kml", "xlsx", "xlsm", "xlsb", "xls", "ods", "csv", "tsv"),
    *("sav", "zsav", "dta", "rds", "rdata", "rda", "dbf", "json", "txt"),
)
_ZIPS = ("zip", "kmz")
EXTENSIONS = (*_MAIN_EXTENSIONS, *_ZIPS, "shx", "prj", "cpg", "dat", "html", "htm")
"""What an upload box should accept. The format itself is told by content."""

_SHEETS_TRIED = 8
_ROWS_OF_A_TABLE = 5
_NOT_A_TABLE = ("reading.empty", "reading.no_rows")
_logger = logging.getLogger(__name__)


def read(uploads: Sequence[Upload], options: ReadOptions | None = None) -> Table:
    """Read a file, a zip, or a shapefile's parts. Whatever the bytes, the only exception is `UserError`."""
    if not uploads:
        raise UserError(Message("reading.empty"))
    if isinstance(uploads[0], FrameUpload):
        return frame_table(uploads[0], options or ReadOptions())
    check_upload(sum(len(upload.content) for upload in uploads))
    name = next((upload.name for upload in uploads if upload.name.lower().endswith(".shp")), uploads[0].name)
    try:
        return replace(_read_files(_unpacked(uploads), options or ReadOptions()), name=name)
    except UserError:
        raise
    except MemoryError as error:
        raise UserError(Message("reading.out_of_memory", name=name)) from error
    except Exception as error:
        # Zip, XML, JSON, SQLite, GDAL and GEOS each have errors of their own for a damaged file.
        _logger.debug("Could not read an upload", exc_info=True)
        raise UserError(Message("reading.damaged", name=name)) from error


def _unpacked(uploads: Sequence[Upload]) -> list[File]:
    files = []
    for upload in uploads:
        archive = open_zip(upload.content) if upload.content.startswith((ZIP_MAGIC, b"PK\x05\x06")) else None
        if archive is None or workbook_format(archive):
            files.append(File(upload.name, partial(bytes, upload.content)))
            continue
        members = [file for file in files_in(archive) if file.suffix[1:] in set(EXTENSIONS) - set(_ZIPS)]
        if not members:
            raise UserError(Message("reading.nothing_in_zip", names=archive.namelist()))
        files += members
    return files


def _read_files(files: list[File], options: ReadOptions) -> Table:
    """With several files, each is a choice named by its path, and its sheets are "path: sheet"."""
    sources = _sources(files, options)
    if len(sources) == 1:
        return _choose(next(iter(sources.values()))(), options.sheet)
    wanted = options.sheet or next(iter(sources))
    name = next((name for name in sources if wanted.startswith(f"{name}: ")), None) or _match(wanted, list(sources))
    table = _choose(sources[name](), wanted.removeprefix(f"{name}: ") if wanted.startswith(f"{name}: ") else None)
    inner = [f"{name}: {sheet}" for sheet in table.sheets] if len(table.sheets) > 1 else [name]
    chosen = f"{name}: {table.understood.sheet}" if len(inner) > 1 else name
    choices = [choice for source in sources for choice in (inner if source == name else [source])]
    notices = tuple(notice for notice in table.notices if notice.message.key != "reading.sheet_chosen")
    return _as_sheet(replace(table, notices=notices), chosen, choices, announce=options.sheet != chosen)


def _sources(files: list[File], options: ReadOptions) -> dict[str, Callable[[], Sheets]]:
    shapefiles = {file.stem for file in files if file.suffix == ".shp"}
    mains = [
        file
        for file in files
        if file.suffix not in SHAPEFILE_PARTS
        or file.suffix == ".shp"
        or (file.suffix == ".dbf" and file.stem not in shapefiles)
    ]
    if not mains:
        raise UserError(Message("reading.no_shp", names=[file.name for file in files]))
    order = {f".{extension}": rank for rank, extension in enumerate(_MAIN_EXTENSIONS)}
    mains.sort(key=lambda file: order.get(file.suffix, len(order)))
    return {file.name: partial(_sheets_of_file, file, files, options) for file in mains}


def _sheets_of_file(file: File, files: list[File], options: ReadOptions) -> Sheets:
    if file.suffix not in (".shp", ".dbf"):
        return sheets_of(file.load(), file.suffix, options)
    from gwdash.reading.spatial.shapefile import read_shapefile

    parts = {part.suffix: part.load() for part in files if part.stem == file.stem and part.suffix in SHAPEFILE_PARTS}
    return {"": partial(read_shapefile, parts, options)}


def _choose(sheets: Sheets, wanted: str | None) -> Table:
    if list(sheets) == [""]:
        return sheets[""]()
    if wanted is not None:
        name = _match(wanted, list(sheets))
        return _as_sheet(sheets[name](), name, list(sheets), announce=False)
    name, table = _first_table(sheets)
    return _as_sheet(table, name, list(sheets), announce=True)


def _match(wanted: str, names: list[str]) -> str:
    """By name, then ignoring case, spaces, folder and extension, then by number."""
    if wanted in names:
        return wanted
    for name in names:
        file_name = name.rpartition("/")[2]
        if wanted.strip().casefold() in (
            text.strip().casefold() for text in (name, file_name, file_name.rpartition(".")[0])
        ):
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise UserError(Message("reading.no_sheet", sheet=wanted, sheets=names))


def _first_table(sheets: Sheets) -> tuple[str, Table]:
    """The first sheet that is not empty, a cover or a list of contents; failing that, the one with most numbers."""
    lesser: list[tuple[tuple[int, int], str, Table]] = []
    refusal = UserError(Message("reading.empty"))
    for name in list(sheets)[:_SHEETS_TRIED]:
        try:
            table = sheets[name]()
        except UserError as error:
            if error.message.key not in (*_NOT_A_TABLE, "reading.no_column"):
                raise
            refusal = refusal if error.message.key == "reading.empty" else error
            continue
        numbers = table.frame.select_dtypes("number")
        count = sum(int(numbers[column].count()) for column in numbers if not SERIAL_HEADER.fullmatch(column))
        if table.geometry is not None or (count >= _ROWS_OF_A_TABLE and table.frame.shape[1] > 1):
            return name, table
        lesser.append(((count, table.frame.size), name, table))
    if not lesser:
        raise refusal
    return max(lesser, key=lambda candidate: candidate[0])[1:]


def _as_sheet(table: Table, name: str, names: list[str], announce: bool) -> Table:
    notices = table.notices
    if announce and len(names) > 1:
        others = [other for other in names if other != name]
        notices = (Notice("info", Message("reading.sheet_chosen", sheet=name, others=others)), *notices)
    return replace(table, understood=replace(table.understood, sheet=name), sheets=tuple(names), notices=notices)
