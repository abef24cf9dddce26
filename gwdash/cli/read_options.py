"""The flags that say how to read a file, shared by every command that reads one."""

import argparse
import sys
from dataclasses import fields
from pathlib import Path

from gwdash.reading import Question, ReadOptions, Table, Upload
from gwdash.reading.limits import check_upload
from gwdash.reading.options import SEPARATORS, SHAPEFILE_PARTS, format_rows, parse_header_rows, parse_rows
from gwdash.texts import Message, Notice, Translator, UserError

_COLUMN_FLAGS = {
    "thousands_columns": "columns in which 1.033 means 1033",
    "decimal_columns": "columns in which 1.033 is a little over 1",
    "number_columns": "columns to read as numbers, any other text in them as missing",
    "text_columns": "columns to keep as typed",
}
_FLAG_FOR_NOTICE = {
    "reading.sheet_chosen": "--sheet",
    "reading.encoding_guessed": "--encoding",
    "reading.one_column": "--separator",
    "reading.header_joined": "--header-rows",
    "reading.no_header": "--header-rows",
    "reading.set_aside": "--keep-rows",
    "reading.maybe_total": "--drop-rows",
    "reading.short_rows": "--drop-rows",
    "reading.stray_text": "--number-columns",
    "reading.codes": "--number-columns",
    "reading.thousands": "--decimal-columns",
    "reading.dashes": "--dash-is-zero",
}


def add_read_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the file", "Each overrules a guess. Rows are numbered as in the file.")
    group.add_argument("--sheet", metavar="NAME", help="the sheet, the layer, or the file inside a zip")
    group.add_argument("--encoding", metavar="NAME", help="such as utf-8, utf-16 or cp1252")
    group.add_argument("--separator", metavar="CHARACTER", help=f"one character, or one of: {', '.join(SEPARATORS)}")
    group.add_argument("--decimal", choices=["point", "comma", ".", ","], metavar="point|comma", help="decimal mark")
    group.add_argument("--header-rows", metavar="ROWS", help="such as 1 or 3-4; 0 for a file with no header")
    group.add_argument("--keep-rows", nargs="+", default=[], metavar="ROWS", help="rows set aside that are data")
    group.add_argument("--drop-rows", nargs="+", default=[], metavar="ROWS", help="rows to leave out, such as 5 40-42")
    for name, explanation in _COLUMN_FLAGS.items():
        group.add_argument(_flag(name), nargs="+", action="extend", default=[], metavar="COL", help=explanation)
    group.add_argument("--dash-is-zero", action="store_true", help="read a lone dash among numbers as 0, not missing")


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    separator = "\t" if arguments.separator == r"\t" else arguments.separator
    return ReadOptions(
        sheet=arguments.sheet,
        encoding=arguments.encoding,
        separator=SEPARATORS.get(separator, separator),
        decimal=None if arguments.decimal is None else "." if arguments.decimal in ("point", ".") else ",",
        header_rows=parse_header_rows(arguments.header_rows or ""),
        keep_rows=parse_rows(" ".join(arguments.keep_rows)),
        drop_rows=parse_rows(" ".join(arguments.drop_rows)),
        thousands_columns=tuple(arguments.thousands_columns),
        decimal_columns=tuple(arguments.decimal_columns),
        number_columns=tuple(arguments.number_columns),
        text_columns=tuple(arguments.text_columns),
        dash_is_zero=arguments.dash_is_zero,
    )


def flags_for(options: ReadOptions) -> list[str]:
    """The arguments from which `read_options` would make these options."""
    separator_names = {character: name for name, character in SEPARATORS.items()}
    flags = []
    for field in fields(options):
        value = getattr(options, field.name)
        if not value:
            continue
        flags.append(_flag(field.name))
        if field.name == "separator":
            flags.append(separator_names.get(value, value))
        elif field.name == "decimal":
            flags.append("point" if value == "." else "comma")
        elif field.name == "header_rows":
            flags.append(format_rows(range(value[0], value[1] + 1)))
        elif field.name.endswith("_rows"):
            flags.extend(format_rows(value).split(", "))
        elif value is not True:
            flags.extend([value] if isinstance(value, str) else value)
    return flags


def uploads_from(path: Path | str) -> list[Upload]:
    """A file's bytes, and for a .shp those of its other parts."""
    path = Path(path)
    try:
        paths = [path]
        if path.suffix.lower() == ".shp":
            others = {path.stem.lower() + suffix for suffix in SHAPEFILE_PARTS if suffix != ".shp"}
            paths += sorted(part for part in path.parent.iterdir() if part.name.lower() in others)
        if not path.is_file():
            raise UserError(Message("reading.no_file", name=str(path)))
        check_upload(sum(part.stat().st_size for part in paths))
        return [Upload(part.name, part.read_bytes()) for part in paths]
    except OSError as error:
        raise UserError(Message("reading.cannot_open", name=str(path), reason=error.strerror or "")) from error


def question_message(question: Question) -> Message:
    """The question, with the flags that answer it."""
    return Message("reading.question_flags", question=question.message, column=question.column)


def notice_message(notice: Notice) -> Message:
    """A notice, with the flag that overrules it if there is one."""
    flag = _FLAG_FOR_NOTICE.get(notice.message.key)
    return Message("reading.with_flag", notice=notice.message, flag=flag) if flag else notice.message


def report_reading(table: Table, t: Translator) -> None:
    """Print every notice and open question on standard error."""
    for message in (*map(notice_message, table.notices), *map(question_message, table.questions)):
        print(t(message), file=sys.stderr)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
