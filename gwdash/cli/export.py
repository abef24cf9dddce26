"""`gwdash export`: a saved project's exports. `gwdash fit` writes its own in the same way."""

import argparse
import sys
from pathlib import Path

from gwdash.analysis.report.warnings import data_warnings, grave_warnings
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.cancelling import reporting
from gwdash.cli.running import progress_bar
from gwdash.exports import EXPORTS, WITHOUT_MODEL
from gwdash.exports.files import write_all
from gwdash.project import read_project
from gwdash.texts import Message, Translator, UserError


def add_arguments(parser: argparse.ArgumentParser, t: Translator) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT", help=t("command.project"))
    formats = t("command.export_formats")
    parser.add_argument("--export", nargs="+", action="extend", required=True, choices=EXPORTS, help=formats)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help=t("command.export_out"))


def run(arguments: argparse.Namespace, t: Translator) -> int:
    require_folder(arguments.out)
    analysis = read_project(arguments.project)
    if not isinstance(analysis, Analysis) and (
        lacking := [one for one in arguments.export if EXPORTS[one].needs_model]
    ):
        raise UserError(Message("priority.needs_model", names=lacking, possible=WITHOUT_MODEL))
    files = reports(analysis, arguments.export, t)
    write_files(arguments.out, files)
    for notice in grave_warnings(analysis) if isinstance(analysis, Analysis) else data_warnings(analysis.dataset):
        print(t(notice.message), file=sys.stderr)
    print(t("command.written", files=list(files), folder=str(arguments.out)))
    return 0


def require_folder(out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise UserError(Message("command.not_a_folder", path=str(out)))


def reports(analysis: AnyStudy, exports: list[str], t: Translator) -> dict[str, bytes]:
    """Made in memory, so that Ctrl+C leaves nothing on the disk."""
    files = {}
    for name in exports:
        with progress_bar(t(f"export.{name}")) as progress, reporting(progress):
            files[f"report.{EXPORTS[name].extension}"] = EXPORTS[name].write(analysis, t)
    return files


def write_files(out: Path, files: dict[str, bytes]) -> None:
    try:
        write_all(out, files)
    except OSError as error:
        path = str(error.filename or out)
        raise UserError(Message("command.cannot_write", path=path, reason=error.strerror or "")) from error
