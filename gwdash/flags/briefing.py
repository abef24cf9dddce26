"""The flags that describe a briefing with no model."""

import argparse
from dataclasses import replace
from pathlib import Path

from gwdash.analysis.report.outcome import outcome_of, with_target
from gwdash.analysis.results.outcome_study import OutcomeStudy
from gwdash.analysis.spec.indicator import Indicator, check_indicator
from gwdash.flags import model, places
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
    places.add_place_flags(parser, t)
    add_read_flags(parser, t)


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
    if indicator.target is not None:
        per_now = outcome_of(replace(study, indicator=replace(indicator, target_per=None))).quoted_for
        target = indicator.target * (per_now / (indicator.target_per or per_now))
        flags += model.with_values("--target", [f"{target:.12g}"])
    return flags + ["--higher-is-better"] * indicator.higher_is_better + (places.flags_for(recipe) if recipe else [])
