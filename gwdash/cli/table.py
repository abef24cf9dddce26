"""`gwdash table`: print a file's table as it was understood."""

import argparse
import csv
import io
import sys
from pathlib import Path

import pandas as pd

from gwdash.arranging.steps import arrange
from gwdash.flags.reading import add_read_flags, question_message, read_options, uploads_from, with_flag
from gwdash.reading import cell_text, read
from gwdash.texts import Message, Translator, UserError

_CELLS_AT_ONCE = 500_000
# A sign before digits alone, as in -7° 30', can call nothing, and is left as typed.
_FORMULA = r"^(?:[=@＝＠]|[-+＋－].*[A-Za-z(|])"


def add_arguments(parser: argparse.ArgumentParser, t: Translator) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=t("reading.flag_file"))
    add_read_flags(parser, t)


def run(arguments: argparse.Namespace, t: Translator) -> int:
    try:
        options = read_options(arguments)
        table = arrange(read(uploads_from(arguments.file), options), options)
    except UserError as error:
        raise UserError(with_flag(error.message)) from error
    frame, guarded = _without_formulas(table.frame)
    messages = [with_flag(notice.message) for notice in table.notices]
    messages += map(question_message, table.questions)
    messages += [Message("reading.formulas_guarded", columns=guarded)] if guarded else []
    for message in messages:
        print(t(message), file=sys.stderr)
    _print_csv(frame)
    return 0


def _without_formulas(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The output is often opened in a spreadsheet. Also returns the columns in which something was changed."""
    headers = pd.Series(frame.columns, dtype="str")
    changed = set(headers[headers.str.contains(_FORMULA)])
    frame = frame.copy(deep=False)
    for name in frame.select_dtypes(exclude="number"):
        if frame[name].str.contains(_FORMULA).any():
            frame[name] = _guarded(frame[name])
            changed.add(name)
    return frame.set_axis(_guarded(headers), axis="columns"), [name for name in headers if name in changed]


def _guarded(text: pd.Series) -> pd.Series:
    return text.mask(text.str.contains(_FORMULA), "'" + text)


def _print_csv(frame: pd.DataFrame) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # The same bytes on Windows as anywhere.
        sys.stdout.reconfigure(newline="\n")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(frame.columns)
    step = max(1, _CELLS_AT_ONCE // max(1, frame.shape[1]))
    for start in range(0, len(frame), step):
        columns = (map(cell_text, column.tolist()) for _, column in frame.iloc[start : start + step].items())
        writer.writerows(zip(*columns, strict=True))
    # A closed pipe must show itself here, where it is handled, and not as Python exits.
    sys.stdout.flush()
