"""`gwdash table`: print a file's table as it was understood."""

import argparse
import csv
import io
import sys
from pathlib import Path

import pandas as pd

from gwdash.cli.read_options import add_read_flags, read_options, report_reading, uploads_from
from gwdash.reading import cell_text, read
from gwdash.texts import Translator

_CELLS_AT_ONCE = 500_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a table, a workbook, a spatial file or a zip")
    add_read_flags(parser)


def run(arguments: argparse.Namespace, t: Translator) -> int:
    table = read(uploads_from(arguments.file), read_options(arguments))
    report_reading(table, t)
    _print_csv(table.frame)
    return 0


def _print_csv(frame: pd.DataFrame) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows would write its own code page, and its own line ends.
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(frame.columns)
    step = max(1, _CELLS_AT_ONCE // max(1, frame.shape[1]))
    for start in range(0, len(frame), step):
        columns = (map(cell_text, column.tolist()) for _, column in frame.iloc[start : start + step].items())
        writer.writerows(zip(*columns, strict=True))
