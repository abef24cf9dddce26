"""`gwdash fit`: one analysis, from a file to a folder of results."""

import argparse
import json
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from gwdash.analysis.report.conclusion import conclusion_lines
from gwdash.analysis.report.describe import describe
from gwdash.analysis.report.records import summary
from gwdash.analysis.report.term_answers import term_answers
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.report.verdict.data import is_outdated, without_flag
from gwdash.analysis.report.warnings import moran_warnings
from gwdash.analysis.results.analysis import Analysis
from gwdash.cli.export import reports, require_folder, write_files
from gwdash.cli.running import executor_at, progress_bar
from gwdash.exports import EXPORTS, csv_bytes, local_csv
from gwdash.exports.repeat import command_line, usual_shell
from gwdash.flags.fitting import CommandResult, add_analysis_flags, carry_out
from gwdash.flags.model import flags_for as model_flags
from gwdash.flags.scales import PREDICTIONS_FILE
from gwdash.texts import LEVEL_MARKS, Translator


def add_arguments(parser: argparse.ArgumentParser, t: Translator) -> None:
    parser.usage = "gwdash fit FILE --response COL --predictors COL [COL ...] --out DIR [...]"
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help=t("command.out"))
    parser.add_argument("--export", nargs="+", action="extend", default=[], choices=EXPORTS, help=t("command.export"))
    parser.add_argument("--scheduler", metavar="ADDRESS", help=t("command.scheduler"))
    add_analysis_flags(parser, t)


def run(arguments: argparse.Namespace, t: Translator) -> int:
    require_folder(arguments.out)
    with executor_at(arguments.scheduler) as executor:
        outcome = carry_out(arguments, partial(progress_bar, t("command.fitting")), executor)
    write_results(outcome, arguments.export, arguments.out, t)
    return 0


def write_results(outcome: CommandResult, exports: list[str], out: Path, t: Translator) -> None:
    files = _files(outcome, exports, t)
    write_files(out, files)
    # Nothing is said until all is written, so that a refusal is the only message.
    findings = verdict(outcome.analysis)
    in_verdict = {t(finding.message) for finding in findings}
    with_flags = {
        t(without_flag(remark)): t(remark) for remark in outcome.remarks if not is_outdated(outcome.analysis, remark)
    }
    for remark, flagged in with_flags.items():
        if remark not in in_verdict:
            print(flagged, file=sys.stderr)
    print(t(describe(outcome.analysis)), flush=True)
    for finding in findings:
        is_caution = finding.level in ("warning", "error")
        said = with_flags.get(t(finding.message), t(finding.message))
        print(LEVEL_MARKS[finding.level], said, file=sys.stderr if is_caution else sys.stdout, flush=True)
    for warning in moran_warnings(outcome.analysis):
        print(LEVEL_MARKS["warning"], t(warning), file=sys.stderr, flush=True)
    # The conclusion's answers take the place of this one model's, which could contradict them.
    answers = map(t, term_answers(outcome.analysis))
    for line in _conclusion(outcome.analysis, t) if outcome.analysis.conclusion else answers:
        print(line, flush=True)
    others = [PREDICTIONS_FILE, *(f"report.{export.extension}" for export in EXPORTS.values())]
    if stale := [name for name in others if name not in files and (out / name).exists()]:
        print(t("command.left_from_before", files=stale, folder=str(out)), file=sys.stderr, flush=True)
    print(t("command.written", files=list(files), folder=str(out)))


def _conclusion(analysis: Analysis, t: Translator) -> Iterator[str]:
    conclusion, settings = analysis.conclusion, analysis.settings
    assert conclusion is not None
    yield f"\n{t('conclusion.title')}"
    yield from (" ".join(map(t, paragraph)) for paragraph in conclusion_lines(analysis))
    if (adopted := conclusion.adopting(settings)) and not conclusion.is_on_screen(settings, analysis.local.bandwidth):
        yield t("conclusion.to_adopt", flags=command_line(model_flags(adopted), usual_shell()))
    yield ""


def _files(outcome: CommandResult, exports: list[str], t: Translator) -> dict[str, bytes]:
    analysis = outcome.analysis
    record = json.dumps(summary(analysis, t), indent=2, ensure_ascii=False, allow_nan=False)
    files = {"local.csv": local_csv(analysis), "summary.json": f"{record}\n".encode()}
    files |= {name: csv_bytes(frame) for name, frame in outcome.tables.items()}
    return files | reports(analysis, exports, t)
