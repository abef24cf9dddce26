"""`gwdash update`: a project's next round."""

import argparse
import sys
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.report.changes import change_sentences, last_round, revision_frame, round_heading, what_changed
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.next_round import Choices
from gwdash.analysis.results.outcome_study import AnyStudy, OutcomeStudy
from gwdash.analysis.spec.indicator import check_indicator
from gwdash.cli.brief import write_briefing
from gwdash.cli.export import require_folder, write_files
from gwdash.cli.fit import write_results
from gwdash.cli.running import executor_at, progress_bar
from gwdash.dataset import Dataset, updating
from gwdash.dataset.reopening import reopened
from gwdash.dataset.sources import free_name
from gwdash.exports import EXPORTS, WITHOUT_MODEL, csv_bytes
from gwdash.exports.editions import with_classes_kept
from gwdash.flags import fitting, inference, model, places, reading, scales
from gwdash.flags.joins import matches_from, round_with_flag
from gwdash.flags.parser import RaisingParser
from gwdash.project import read_project
from gwdash.reading import Upload
from gwdash.texts import Message, Translator, UserError

REVISIONS_FILE = "revisions.csv"
_PROJECT = "project"
_FLAG_FOR_REFUSAL = {
    "rounds.which_period": "--file-period VALUE | --old-period VALUE",
    "rounds.lacks_columns": "--rename THEIRS=OURS",
    "rounds.lacks_needed": "--rename THEIRS=OURS",
    "rounds.nothing_new": "--sheet NAME | --file-period VALUE",
    "rounds.other_periods": "--file-period VALUE | --replace",
    "rounds.merged_project": "--replace",
}


def add_arguments(parser: argparse.ArgumentParser, t: Translator) -> None:
    parser.usage = "gwdash update PROJECT FILE [FILE ...] --out DIR [...]"
    add = parser.add_argument
    add("project", type=Path, metavar="PROJECT", help=t("rounds.flag_project"))
    add("files", type=Path, nargs="+", metavar="FILE", help=t("rounds.flag_files"))
    add("--out", type=Path, required=True, metavar="DIR", help=t("rounds.flag_out"))
    add("--export", nargs="+", action="extend", default=[], choices=EXPORTS, help=t("command.export_formats"))
    add("--replace", action="store_true", help=t("rounds.flag_replace"))
    add("--revised", choices=["take", "keep-old"], default="take", help=t("rounds.flag_revised"))
    add("--file-period", metavar="VALUE", help=t("rounds.flag_file_period"))
    add("--old-period", metavar="VALUE", help=t("rounds.flag_old_period"))
    add("--rename", action="append", default=[], metavar="THEIRS=OURS", help=t("rounds.flag_rename"))
    add("--same-place", action="append", default=[], metavar="THEIRS=OURS", help=t("rounds.flag_same_place"))
    add("--match", nargs="+", action="extend", default=[], metavar="NAME=REGION", help=t("places.flag_match"))
    add("--match-row", nargs="+", action="extend", default=[], metavar="ROW=REGION", help=t("places.flag_match_row"))
    add("--skip-unplaced", action="store_true", help=t("places.flag_skip_unplaced"))
    add("--scheduler", metavar="ADDRESS", help=t("command.scheduler"))
    reading.add_read_flags(parser, t)


def run(arguments: argparse.Namespace, t: Translator) -> int:
    out, exports = arguments.out, list(dict.fromkeys([*arguments.export, _PROJECT]))
    require_folder(out)
    study = read_project(arguments.project)
    if (target := out / f"report.{EXPORTS[_PROJECT].extension}").exists() and target.samefile(arguments.project):
        raise UserError(Message("rounds.same_project", path=str(target)))
    if isinstance(study, OutcomeStudy) and (lacking := [name for name in exports if name not in WITHOUT_MODEL]):
        raise UserError(Message("priority.needs_model", names=lacking, possible=WITHOUT_MODEL))
    dataset, choices = _next_round(arguments, study)
    if isinstance(study, Analysis):
        result = _refitted(arguments, study, dataset, choices, t)
        after: AnyStudy = result.analysis
        write_results(result, exports, out, t)
    else:
        assert choices.indicator is not None
        check_indicator(dataset, choices.indicator)
        after = OutcomeStudy(dataset, choices.indicator, choices.labels)
        write_briefing(after, exports, out, t)
    _report_changes(after, out, t)
    return 0


def _next_round(arguments: argparse.Namespace, study: AnyStudy) -> tuple[Dataset, Choices]:
    before = study.dataset
    choices = Choices(study.settings if isinstance(study, Analysis) else None, study.indicator, study.labels)
    files: dict[str, list[Upload]] = {}
    for uploads in map(reading.uploads_from, arguments.files):
        files[free_name(uploads[0].name, files)] = uploads
    sources, recipe = reopened(before)
    try:
        update = updating.propose(before, sources, recipe, files, replaces=arguments.replace, sheet=arguments.sheet)
        update = replace(update, matches=matches_from(arguments.match, arguments.match_row))
        first, *others = update.arrivals
        arrivals = (_as_told(arguments, update, first), *others)
        arrivals = tuple(
            replace(one, round=round_with_flag(one.round, "--revised", arguments.revised)) for one in arrivals
        )
        updated = updating.carry_out(replace(update, arrivals=arrivals), choices.columns)
    except UserError as error:
        flag = _FLAG_FOR_REFUSAL.get(error.message.key)
        message = (
            Message("reading.with_flag", notice=error.message, flag=flag) if flag else reading.with_flag(error.message)
        )
        raise UserError(message) from error
    if updated.recipe.changes and updated.recipe.changes.added:
        choices = replace(choices, labels=with_classes_kept(study))
    choices = choices.after(before, updated)
    # A briefing lists the rows that have no place; a model would lose them.
    may_skip = arguments.skip_unplaced or not choices.settings or not updated.newly_unplaced
    return places.refuse_doubts(updated.loaded, choices.columns, skip_unplaced=may_skip), choices


def _as_told(arguments: argparse.Namespace, update: updating.Update, arrival: updating.Arrival) -> updating.Arrival:
    told, later = reading.read_options(arguments), arrival.round
    overruled = {each.name: value for each in fields(told) if (value := getattr(told, each.name))}
    if overruled:
        later = updating.reread(update, arrival, replace(later, reading=replace(later.reading, **overruled))).round
    for flag, values in (("--rename", arguments.rename), ("--same-place", arguments.same_place)):
        for value in values:
            later = round_with_flag(later, flag, value)
    later = replace(later, period=arguments.file_period or later.period)
    return replace(arrival, round=later, old_period=arguments.old_period or arrival.old_period)


def _refitted(
    arguments: argparse.Namespace, study: Analysis, dataset: Dataset, choices: Choices, t: Translator
) -> fitting.CommandResult:
    """By the flags of the project's own command. A prediction at new places would need their file."""
    assert choices.settings is not None
    flags = model.flags_for(choices.settings) + inference.flags_for(study)
    flags += scales.flags_for(replace(study, new_places=None))
    parser = RaisingParser(add_help=False)
    fitting.add_analysis_flags(parser, t)
    with executor_at(arguments.scheduler) as executor:
        watch = partial(progress_bar, t("command.fitting"))
        result = fitting.carry_out(parser.parse_args(["project", *flags]), watch, executor, dataset)
    remarks = (Message("rounds.no_predictions", file=study.new_places.places.title),) if study.new_places else ()
    analysis = replace(result.analysis, labels=choices.labels, indicator=choices.indicator)
    return replace(result, analysis=analysis, remarks=(*result.remarks, *remarks))


def _report_changes(study: AnyStudy, out: Path, t: Translator) -> None:
    changes, what = last_round(study.dataset), what_changed(Briefing(study))
    assert changes is not None and what is not None
    print(f"\n{t(round_heading(study.dataset, changes))}")
    print("\n".join(map(t.sentence, change_sentences(what))))
    # An empty list is written too, so that none is left over from an earlier round.
    write_files(out, {REVISIONS_FILE: csv_bytes(revision_frame(changes))})
    if changes.revised:
        print(t("rounds.see_revisions", file=REVISIONS_FILE), file=sys.stderr)
