"""The flags that say how to read a file, shared by every command that reads one."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from gwdash.reading import MarkQuestion, ReadOptions, Upload
from gwdash.reading.limits import check_upload
from gwdash.reading.options import SEPARATORS, SHAPEFILE_PARTS, format_rows, parse_header_rows, parse_rows
from gwdash.texts import Message, Translator, UserError

_FLAG_FOR_MESSAGE = {
    "reading.sheet_chosen": "--sheet",
    "reading.encoding_guessed": "--encoding",
    "reading.one_column": "--separator",
    "reading.header_joined": "--header-rows",
    "reading.no_header": "--header-rows",
    "reading.set_aside": "--keep-rows",
    "reading.maybe_total": "--drop-rows",
    "reading.long_rows": "--drop-rows",
    "reading.short_rows": "--drop-rows",
    "reading.filled_down": "--text-columns",
    "reading.stray_text": "--number-columns",
    "reading.codes": "--number-columns",
    "reading.thousands": "--decimal-columns",
    "reading.three_decimals": "--thousands-columns",
    "reading.dashes": "--dash-is-zero",
    "arrange.looks_long": "--spread COL | --where COL=VALUE",
    "arrange.looks_across": "--places-across",
    "across.looks_wide": "--periods-across",
    "across.every_period": "--periods-across",
    "arrange.spread_blank": "--drop-rows",
    "arrange.spread_repeats": "--drop-rows",
}


def add_read_flags(parser: argparse.ArgumentParser, t: Translator) -> None:
    group = parser.add_argument_group(t("reading.flags"), t("reading.flags_about"))

    def add(name: str, **settings: Any) -> None:
        group.add_argument(_flag(name), help=t(f"reading.flag_{name}"), **settings)

    add("sheet", metavar="NAME")
    add("encoding", metavar="NAME")
    add("separator", metavar="CHARACTER")
    add("decimal", choices=["point", "comma", ".", ","], metavar="point|comma")
    add("header_rows", metavar="ROWS")
    for name in ("keep_rows", "drop_rows"):
        add(name, nargs="+", action="extend", default=[], metavar="ROWS")
    for name in ("thousands_columns", "decimal_columns", "number_columns", "text_columns"):
        add(name, nargs="+", action="extend", default=[], metavar="COL")
    add("dash_is_zero", action="store_true")
    add("where", action="append", default=[], metavar="COL=VALUE")
    add("spread", nargs="+", action="extend", default=[], metavar="COL")
    add("places_across", action="store_true")
    group.add_argument("--periods-across", action="store_true", help=t("across.flag"))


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
        places_across=arguments.places_across,
        where=tuple(arguments.where),
        spread=tuple(dict.fromkeys(arguments.spread)),
        periods_across=arguments.periods_across,
    )


def flags_for(options: ReadOptions) -> list[str]:
    """The arguments from which `read_options` would make these options."""
    flags = []
    for field in fields(options):
        flag, value = _flag(field.name), getattr(options, field.name)
        words = _as_words(field.name, value) if value else None
        if words and any(word.startswith("-") for word in words):
            flags += [f"{flag}={word}" for word in words]
        elif words and field.name == "where":
            flags += [part for word in words for part in (flag, word)]
        elif words is not None:
            flags += [flag, *words]
    return flags


def uploads_from(path: Path | str | Upload) -> list[Upload]:
    """A file's bytes, and for a .shp those of its other parts. What is in memory already stands for itself."""
    if isinstance(path, Upload):
        return [path]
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


def question_message(question: MarkQuestion) -> Message:
    """The question, with the flags that answer it."""
    return Message("reading.question_flags", question=question.message, column=question.column)


def with_flag(message: Message) -> Message:
    """A notice or a refusal of the reader's, with the flag that overrules it if there is one."""
    flag = _FLAG_FOR_MESSAGE.get(message.key)
    return Message("reading.with_flag", notice=message, flag=flag) if flag else message


def _as_words(name: str, value: Any) -> list[str]:
    if name == "separator":
        return [next((word for word, character in SEPARATORS.items() if character == value), value)]
    if name == "decimal":
        return ["point" if value == "." else "comma"]
    if name.endswith("_rows"):
        return format_rows(range(value[0], value[1] + 1) if name == "header_rows" else value).split(", ")
    return [] if value is True else [value] if isinstance(value, str) else list(value)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
