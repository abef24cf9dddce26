"""All the flags that describe one analysis, and the work they ask for. The command and `gwdash.fit` share them."""

import argparse
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from gwdash.analysis.fitting.family import suggest_for_model
from gwdash.analysis.fitting.multiscale import at_scales
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.fitting.suggestion import analyse_suggested
from gwdash.analysis.report.verdict.data import data_notices
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.build import check_column
from gwdash.analysis.spec.settings import choice_name
from gwdash.dataset import Dataset
from gwdash.flags import briefing, inference, model, places, scales
from gwdash.flags.inference import Watch
from gwdash.flags.map_styles import check_model_maps
from gwdash.flags.reading import add_read_flags
from gwdash.texts import Message, Translator, UserError

_FLAG_FOR_REFUSAL = {
    "input.text_among_numbers": "--number-columns",
    "input.no_feasible_bandwidth": "--stabilise",
    "input.no_local_bandwidth": "--allow-global | --stabilise",
    "input.not_binary": "--derive | --family | --trials",
    "input.exposure_needs_counts": "--family",
    "input.fractional_counts": "--family",
    "scales.needs_multiscale": "--multiscale",
    "scales.no_cv": "--criterion",
    "scales.no_single_bandwidth": "--term-bandwidth",
    "input.no_zeros": "--family",
    "time.time_invariant": "--predictors | --time-model space-time",
    "time.criterion_needs_time": "--time-model",
}


@dataclass(frozen=True, eq=False)
class CommandResult:
    analysis: Analysis
    remarks: tuple[Message, ...]
    """What was understood, chosen or left out on the way."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Further results, by file name."""


def add_analysis_flags(parser: argparse.ArgumentParser, t: Translator) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=t("command.file"))
    model.add_model_flags(parser, t)
    inference.add_inference_flags(parser, t)
    scales.add_scale_flags(parser, t)
    briefing.add_target_flags(parser, t)
    places.add_place_flags(parser, t)
    add_read_flags(parser, t)


def carry_out(
    arguments: argparse.Namespace, watch: Watch, executor: Executor | None, dataset: Dataset | None = None
) -> CommandResult:
    """Given a `dataset`, the flags about files are not read."""
    try:
        return _carry_out(arguments, watch, executor, dataset)
    except UserError as error:
        if flag := _FLAG_FOR_REFUSAL.get(error.message.key):
            raise UserError(Message("reading.with_flag", notice=error.message, flag=flag)) from error
        raise


def _carry_out(
    arguments: argparse.Namespace, watch: Watch, executor: Executor | None, dataset: Dataset | None
) -> CommandResult:
    settings = model.given_settings(arguments)
    if arguments.suggest_global and settings.global_predictors:
        raise UserError(Message("scales.suggest_or_hold"))
    if dataset is None:
        dataset = places.dataset_from(arguments, settings.columns)
    labels = model.model_labels(arguments, dataset)
    remarks = []
    if arguments.family is None and settings.trials:
        settings = replace(settings, family="binomial")
    elif arguments.family is None and settings.robust == "none":
        check_column(dataset, settings.response)
        suggested = suggest_for_model(dataset, settings)
        settings, family = replace(settings, family=suggested.family), choice_name("family", suggested.family)
        remarks.append(Message("command.family_chosen", family=family, reason=suggested.reason))
    candidates = settings.predictors
    settings, selection, said = inference.select(arguments, dataset, settings, watch, executor)
    check_model_maps(labels.maps, dataset, settings, candidates)
    remarks += said
    with watch() as progress:
        fit = analyse_suggested if arguments.suggest_global else analyse
        analysis = replace(fit(dataset, settings, progress=progress, executor=executor), labels=labels)
    analysis = inference.extend(arguments, replace(analysis, selection=selection), watch, executor)
    analysis = briefing.with_given_target(arguments, scales.extend(arguments, analysis, watch, executor))
    remarks[:0] = [notice.message for notice in data_notices(analysis)]
    remarks += [*(notice.message for notice in analysis.design.notices), *scales.remarks(analysis)]
    return CommandResult(analysis, tuple(remarks), scales.tables(analysis))


def flags_for(analysis: Analysis) -> list[str]:
    """The arguments, after the file's name, that repeat this analysis."""
    recipe, settings = analysis.dataset.recipe, analysis.settings
    if analysis.scales and analysis.scales.cancelled:
        settings = at_scales(analysis.design, settings, analysis.scales)
    return (
        model.flags_for(settings)
        + inference.flags_for(analysis)
        + scales.flags_for(analysis)
        + briefing.target_flags(analysis)
        + (places.flags_for(recipe) if recipe else [])
    )
