"""The flags that ask for a suggestion of global predictors, and for predictions."""

import argparse
import math
import re
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

import pandas as pd

from gwdash.analysis.fitting.fits import refit
from gwdash.analysis.fitting.prediction.held_out import BLOCKS, cross_validate, usual_blocks
from gwdash.analysis.fitting.prediction.loading import load_places
from gwdash.analysis.fitting.prediction.new_places import predict_places
from gwdash.analysis.fitting.prediction.scenario import run_scenario
from gwdash.analysis.report import predictions as words
from gwdash.analysis.report.scales import scale_sentence, suggestion_sentence
from gwdash.analysis.report.time_tables import last_period_summary
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.predictions import Change, NewPlaces
from gwdash.flags.inference import Watch
from gwdash.flags.model import bandwidth_text, with_values
from gwdash.flags.reading import uploads_from
from gwdash.texts import Message, Notice, Translator, UserError

_CHANGE = re.compile(r"(?P<column>.+?)(?P<sign>[-+]?)=(?P<amount>[^=%]+)(?P<percent>%?)", re.DOTALL)

PREDICTIONS_FILE = "predictions.csv"


def add_scale_flags(parser: argparse.ArgumentParser, t: Translator) -> None:
    def add(group: argparse._ArgumentGroup, flag: str, **options: object) -> None:
        explanation = t(f"scales.flag_{flag.replace('-', '_')}", blocks=BLOCKS).replace("%", "%%")
        group.add_argument(f"--{flag}", help=explanation, **options)  # type: ignore[arg-type]

    structure = parser.add_argument_group(t("scales.flags"))
    add(structure, "suggest-global", action="store_true")
    prediction = parser.add_argument_group(t("scales.prediction_flags"))
    add(prediction, "predict", type=Path, metavar="FILE")
    add(prediction, "scenario", metavar="CHANGE", nargs="+", action="extend", default=[])
    add(prediction, "block-cv", nargs="?", type=int, const=True, metavar="BLOCKS")


def _change(typed: str) -> Change:
    found = _CHANGE.fullmatch(typed)
    try:
        amount = float(found["amount"]) if found else math.nan
    except ValueError:
        amount = math.nan
    if not found or math.isnan(amount) or (found["percent"] and not found["sign"]):
        raise UserError(Message("predict.bad_flag", typed=typed))
    if not found["sign"]:
        return Change(found["column"], amount, "set")
    return Change(
        found["column"], -amount if found["sign"] == "-" else amount, "percent" if found["percent"] else "add"
    )


def extend(
    arguments: argparse.Namespace,
    analysis: Analysis,
    watch: Watch,
    executor: Executor | None,
) -> Analysis:
    """The analysis with the predictions that were asked for."""
    changes = [_change(typed) for typed in arguments.scenario]
    places = load_places(analysis, uploads_from(arguments.predict)) if arguments.predict else None
    if changes or places is not None:
        with watch() as progress:
            fit = refit(analysis, progress, executor)
        scenario = run_scenario(analysis, fit, changes) if changes else None
        predicted = None if places is None else predict_places(analysis, fit, places)
        analysis = replace(analysis, scenario=scenario, new_places=predicted)
    if arguments.block_cv is not None:
        blocks = usual_blocks(analysis.design) if arguments.block_cv is True else arguments.block_cv
        with watch() as progress:
            analysis = replace(analysis, held_out=cross_validate(analysis, blocks, progress, executor))
    return analysis


def tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
    return {PREDICTIONS_FILE: words.places_frame(analysis, analysis.new_places)} if analysis.new_places else {}


def remarks(analysis: Analysis) -> list[Message]:
    notices = place_notices(analysis, analysis.new_places) if analysis.new_places else []
    return [*findings(analysis), *(notice.message for notice in notices)]


def place_notices(analysis: Analysis, predicted: NewPlaces) -> list[Notice]:
    notices = [*predicted.places.notices, *words.places_notices(analysis, predicted)]
    return [
        Notice(one.level, Message("scales.about", name=predicted.places.title, text=one.message)) for one in notices
    ]


def findings(analysis: Analysis) -> list[Message]:
    said = [suggestion_sentence(analysis).message] if analysis.suggestion else []
    for term in range(len(analysis.scales.terms) if analysis.scales else 0):
        said.append(Message("scales.about", name=analysis.term_label(term), text=scale_sentence(analysis, term)))
    if analysis.scenario:
        said += [notice.message for notice in words.scenario_notices(analysis, analysis.scenario)]
    if analysis.last_period:
        said.append(last_period_summary(analysis).message)
    if analysis.held_out:
        said.append(words.held_out_summary(analysis, analysis.held_out).message)
    return said


def flags_for(analysis: Analysis) -> list[str]:
    """The arguments that repeat the predictions."""
    lists = {
        "--predict": [analysis.new_places.places.title] if analysis.new_places else [],
        "--scenario": [_written_change(change) for change in analysis.scenario.changes] if analysis.scenario else [],
        "--block-cv": [str(analysis.held_out.blocks)] if analysis.held_out else [],
    }
    return [word for flag, values in lists.items() if values for word in with_values(flag, values)]


def _written_change(change: Change) -> str:
    if change.kind == "set":
        return f"{change.variable}={bandwidth_text(change.amount)}"
    amount = bandwidth_text(abs(change.amount)) + ("%" if change.kind == "percent" else "")
    return f"{change.variable}{'-' if change.amount < 0 else '+'}={amount}"
