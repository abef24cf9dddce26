"""The flags that describe a briefing with no model."""

import argparse
from dataclasses import replace
from pathlib import Path

from gwdash.analysis.report.outcome import outcome_of, with_target
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy, OutcomeStudy
from gwdash.analysis.spec.indicator import Indicator, check_indicator, sounds_good
from gwdash.flags import model, places
from gwdash.flags.map_styles import add_map_flag
from gwdash.flags.reading import add_read_flags
from gwdash.texts import Translator


def add_briefing_flags(parser: argparse.ArgumentParser, t: Translator) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=t("command.file"))
    group = parser.add_argument_group(t("priority.flags"))
    group.add_argument("--response", required=True, metavar="COL", help=t("priority.flag_response"))
    out_of = group.add_mutually_exclusive_group()
    out_of.add_argument("--exposure", metavar="COL", help=t("priority.flag_exposure"))
    out_of.add_argument("--trials", metavar="COL", help=t("priority.flag_trials"))
    group.add_argument("--target", type=float, metavar="X", help=t("priority.flag_target"))
    group.add_argument("--higher-is-better", action="store_true", help=t("priority.flag_higher_is_better"))
    group.add_argument("--no-map", action="store_true", help=t("priority.flag_no_map"))
    group.add_argument("--title", default="", metavar="TEXT", help=t("command.title"))
    for name in ("label", "variable_unit"):
        flag, about = "--" + name.replace("_", "-"), t(f"command.{name}")
        group.add_argument(flag, nargs=2, action="append", default=[], metavar=("COL", "TEXT"), help=about)
    add_map_flag(group, t)
    places.add_place_flags(parser, t)
    add_read_flags(parser, t)


def add_target_flags(parser: argparse.ArgumentParser, t: Translator) -> None:
    """For a model, whose exports begin with the priority list too."""
    group = parser.add_argument_group(t("priority.flags"))
    group.add_argument("--target", type=float, metavar="X", help=t("priority.flag_target"))
    about = t("priority.flag_higher_is_better")
    group.add_argument("--higher-is-better", action=argparse.BooleanOptionalAction, help=about)


def with_given_target(arguments: argparse.Namespace, analysis: Analysis) -> Analysis:
    if arguments.target is None and arguments.higher_is_better is None:
        return analysis
    indicator = with_target(outcome_of(analysis), arguments.target)
    if arguments.higher_is_better is not None:
        indicator = replace(indicator, higher_is_better=arguments.higher_is_better)
    return replace(analysis, indicator=indicator)


def target_flags(study: AnyStudy) -> list[str]:
    """The command takes a target in the unit that it would quote by itself."""
    outcome, flags = outcome_of(study), []
    indicator = outcome.indicator
    if indicator.target is not None:
        target = indicator.target * (replace(outcome, asked=None).quoted_for / outcome.quoted_for)
        flags += model.with_values("--target", [f"{target:.12g}"])
    if indicator.higher_is_better != (isinstance(study, Analysis) and sounds_good(indicator.response)):
        flags.append("--higher-is-better" if indicator.higher_is_better else "--no-higher-is-better")
    return flags


def study_from(arguments: argparse.Namespace) -> OutcomeStudy:
    denominator = arguments.exposure or arguments.trials
    indicator = Indicator(arguments.response, denominator, bool(arguments.trials), arguments.higher_is_better)
    dataset = places.dataset_mapped_or_not(arguments, indicator.columns)
    check_indicator(dataset, indicator)
    study = OutcomeStudy(dataset, indicator, model.model_labels(arguments, dataset))
    return replace(study, indicator=with_target(outcome_of(study), arguments.target))


def flags_for(study: OutcomeStudy) -> list[str]:
    """The arguments, after the file's name, that repeat this briefing, but for its labels."""
    indicator, recipe = study.indicator, study.dataset.recipe
    flags = model.with_values("--response", [indicator.response])
    if indicator.denominator:
        flags += model.with_values("--trials" if indicator.trials else "--exposure", [indicator.denominator])
    return flags + target_flags(study) + (places.flags_for(recipe) if recipe else [])
