"""`gwdash brief`: where to act first, from a file and with no model."""

import argparse
import math
import sys
from pathlib import Path

from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.report.priorities import all_reasons, priority_frame, priority_notes, tally
from gwdash.analysis.report.verdict.data import without_flag
from gwdash.analysis.report.warnings import notices_without_model
from gwdash.analysis.results.outcome_study import OutcomeStudy
from gwdash.analysis.spec.indicator import likely_indicator
from gwdash.cli.export import reports, require_folder, write_files
from gwdash.exports import WITHOUT_MODEL, csv_bytes
from gwdash.flags.briefing import add_briefing_flags, study_from
from gwdash.texts import Message, Translator, UserError

PRIORITIES_FILE = "priorities.csv"
_PRINTED = 10


def add_arguments(parser: argparse.ArgumentParser, t: Translator) -> None:
    parser.usage = "gwdash brief FILE --response COL [--exposure COL | --trials COL] [--target X] --out DIR [...]"
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help=t("priority.flag_out"))
    formats = t("command.export_formats")
    parser.add_argument("--export", nargs="+", action="extend", default=[], choices=WITHOUT_MODEL, help=formats)
    add_briefing_flags(parser, t)


def run(arguments: argparse.Namespace, t: Translator) -> int:
    require_folder(arguments.out)
    write_briefing(study_from(arguments), arguments.export, arguments.out, t)
    return 0


def write_briefing(study: OutcomeStudy, exports: list[str], out: Path, t: Translator) -> None:
    """Nothing is said until all is written, so that a refusal is the only message."""
    briefing = Briefing(study)
    if (priorities := briefing.priorities) is None:
        raise UserError(Message("priority.no_figures", columns=study.indicator.columns))
    files = {PRIORITIES_FILE: csv_bytes(priority_frame(priorities))} | reports(study, exports, t)
    write_files(out, files)
    for remark in _remarks(study):
        print(t(remark), file=sys.stderr, flush=True)
    print(t.sentence(briefing.title))
    print(" ".join(map(t.sentence, tally(priorities))))
    names, listed = briefing.outcome.places.names, priorities.listed
    for place in listed[:_PRINTED]:
        rank = f"{priorities.ranks[place]}." if priorities.signals[place] else "-"
        value = priorities.values[place]
        figure = t.value(None if math.isnan(value) else briefing.outcome.bare(value))
        print(f"{rank} {names[place]} ({figure}). {t.text(all_reasons(priorities, place))}")
    if listed[_PRINTED:]:
        print(t("priority.more", count=len(listed) - _PRINTED))
    print(" ".join(map(t.sentence, priority_notes(priorities))))
    print(t("command.written", files=list(files), folder=str(out)))


def _remarks(study: OutcomeStudy) -> list[Message]:
    asked, likely = study.indicator, likely_indicator(study.dataset, study.indicator.response)
    said = (notice.message for notice in notices_without_model(study.dataset))
    remarks = [message for message in said if without_flag(message).key != "prepare.pooled"]
    if asked.denominator is None and likely and likely.denominator:
        flag = "--trials" if likely.trials else "--exposure"
        remarks.append(
            Message("priority.perhaps_out_of", response=asked.response, flag=flag, column=likely.denominator)
        )
    return remarks
