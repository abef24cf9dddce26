"""Predictions with their intervals: as columns for programs, and as sentences and tables for readers."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import gwcore
from gwdash.analysis.fitting.prediction.scenario import impossible_values, scenario_interval
from gwdash.analysis.report.amounts import amount_in, unit_of_difference
from gwdash.analysis.report.dating import said_of
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.report.time_tables import last_period_tables
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.effects import interval, mean_of
from gwdash.analysis.results.predictions import Change, HeldOut, NewPlaces, Scenario
from gwdash.arrays import Floats
from gwdash.dataset import Period
from gwdash.texts import Message, Notice, Text

_ABOUT_EQUAL = 0.02


def expected_name(analysis: Analysis) -> Message:
    key = "predict.probability" if analysis.settings.traits.link == "logit" else "predict.expected"
    return Message(key, response=analysis.labels.variable(analysis.settings.response))


def _legible(analysis: Analysis, values: Floats) -> Floats:
    """Probabilities to four decimals: below that their digits mean nothing."""
    return np.round(values, 4) if analysis.settings.traits.link == "logit" else values


def range_column(analysis: Analysis, key: str, low: Floats, high: Floats) -> Column:
    cells = [
        Message("table.range", low=start, high=end) if np.isfinite(start + end) else None
        for start, end in zip(_legible(analysis, low), _legible(analysis, high), strict=True)
    ]
    return Column(Message(key, level=100 * (1 - analysis.settings.alpha)), cells)


def places_frame(analysis: Analysis, predicted: NewPlaces) -> pd.DataFrame:
    settings, local = analysis.settings, analysis.local
    bounds = interval(predicted.linear, predicted.se, settings.alpha, local.residual_df)
    columns: dict[str, Any] = {"name": list(predicted.places.names), "status": predicted.status}
    for name, values in zip(("predicted", "low", "high"), (predicted.linear, *bounds), strict=True):
        columns[name] = mean_of(values, settings.family)
    if settings.traits.least_squares:
        spread = np.sqrt(np.square(predicted.se) + _error_variance(analysis))
        single = interval(predicted.linear, spread, settings.alpha, local.residual_df)
        columns["observation_low"], columns["observation_high"] = single
    marks = {"far": predicted.far, "out_of_range": predicted.out_of_range, "caution": _cautions(predicted)}
    timeline = predicted.places.timeline
    return pd.DataFrame(columns | marks | (timeline.columns() if timeline else {}))


def _error_variance(analysis: Analysis) -> float:
    """A robust fit's leaves out the outliers that it discounted. One stored without its scale has `sigma2`."""
    local = analysis.local
    if local.scale is not None:
        return local.scale**2
    if local.row_weights is not None and local.sigma2 is not None:
        return local.sigma2
    return float(np.nansum(np.square(local.residuals)) / local.residual_df)


def _cautions(predicted: NewPlaces) -> NDArray[np.str_]:
    return np.full(len(predicted.places), "") if predicted.caution is None else predicted.caution


def places_table(analysis: Analysis, predicted: NewPlaces) -> ResultTable:
    frame = places_frame(analysis, predicted)
    columns = [
        Column(Message("predict.place"), predicted.places.names),
        Column(expected_name(analysis), _legible(analysis, frame["predicted"].to_numpy())),
    ]
    if lacking := _why_no_interval(analysis):
        notes = [lacking]
    else:
        columns.append(range_column(analysis, "predict.mean_interval", frame["low"], frame["high"]))
        notes = [Message("predict.interval_note")]
        if "observation_low" in frame:
            low, high = frame["observation_low"], frame["observation_high"]
            columns.append(range_column(analysis, "predict.single_interval", low, high))
            notes += [Message("predict.outliers_aside")] * analysis.settings.kind.discounts_outliers
    remarks = map(_remarks, predicted.status, _cautions(predicted), predicted.far, predicted.out_of_range)
    columns.append(Column(Message("predict.remarks"), list(remarks)))
    notes.append(Message("predict.far_note"))
    return ResultTable(Message("predict.places_table", file=predicted.places.title), tuple(columns), tuple(notes))


def _why_no_interval(analysis: Analysis) -> Message | None:
    kind = analysis.settings.kind
    if kind.shrinks:
        return Message("predict.no_interval_shrunk")
    return Message("predict.no_interval_effects") if kind.has_place_effects else None


def _remarks(status: str, caution: str, far: bool, out_of_range: bool) -> list[Message]:
    keys = {"predict.far": far, "predict.out_of_range": out_of_range, "predict.fragile": bool(caution)}
    keys["predict.gap" if status == "excluded" else f"model.status_{status}"] = status != "ok"
    return [Message(key) for key, applies in keys.items() if applies]


def places_notices(analysis: Analysis, predicted: NewPlaces) -> list[Notice]:
    done, count = np.isfinite(mean_of(predicted.linear, analysis.settings.family)), predicted.places.count_places
    counts = {
        "unpredicted": ~done,
        "some_far": predicted.far & done,
        "some_out_of_range": predicted.out_of_range & done,
        "some_fragile": (_cautions(predicted) != "") & done,
    }
    return [
        Notice("warning", Message(f"predict.{key}", count=count(chosen), total=count()))
        for key, chosen in counts.items()
        if chosen.any()
    ]


def change_words(analysis: Analysis, change: Change) -> Message:
    """For instance "unfit housing down 5 points"."""
    way = "set" if change.kind == "set" else f"{change.kind}_{'down' if change.amount < 0 else 'up'}"
    units = {"add": unit_of_difference(analysis, change.variable), "set": analysis.labels.unit(change.variable)}
    amount = amount_in(float(change.amount if change.kind == "set" else abs(change.amount)), units.get(change.kind, ""))
    return Message(f"predict.{way}", variable=analysis.labels.variable(change.variable), amount=amount)


def scenario_title(analysis: Analysis, scenario: Scenario) -> Message:
    return Message("predict.scenario_title", changes=[change_words(analysis, change) for change in scenario.changes])


def scenario_significant(analysis: Analysis, scenario: Scenario) -> NDArray[np.bool_]:
    """Corrected as the most local of the changed predictors is."""
    terms = analysis.design.terms_of([change.variable for change in scenario.changes])
    if analysis.graded_by:
        # Several clear changes may still cancel out.
        low, high = scenario_interval(analysis, scenario)
        return np.asarray(analysis.significant[:, terms].any(axis=1) & (low * high > 0))
    parameters, settings = analysis.local.term_parameters[terms].max(keepdims=True), analysis.settings
    found = gwcore.significant(scenario.p_values[:, None], settings.alpha, settings.correction, parameters)[:, 0]
    return np.asarray(found & analysis.is_graded[terms].any())


def scenario_notices(analysis: Analysis, scenario: Scenario, period: Period | None = None) -> list[Notice]:
    """Of one period, or else of the latest."""
    period = period or analysis.latest_period
    shown = analysis.in_period(period)
    done = shown & np.isfinite(scenario.difference)
    known = _legible(analysis, scenario.difference[done])
    if not len(known):
        return [Notice("warning", said_of(Message("predict.no_difference"), period))]
    message = Message(
        "predict.same_everywhere" if np.allclose(known, known[0], rtol=1e-6, atol=0) else "predict.scenario_summary",
        expected=expected_name(analysis),
        low=known.min(),
        high=known.max(),
        median=np.median(known),
        count=int(scenario_significant(analysis, scenario)[done].sum()),
        total=len(known),
    )
    notices = [Notice("info", said_of(message, period)), Notice("warning", Message("predict.association"))]
    if impossible := impossible_values(analysis, scenario.changes):
        notices.append(Notice("warning", impossible))
    if lost := int((np.isfinite(analysis.local.fitted) & shown & ~done).sum()):
        notices.append(Notice("warning", Message("predict.some_too_large", count=lost)))
    if beyond := int((scenario.out_of_range & done).sum()):
        notices.append(Notice("warning", Message("predict.some_out_of_range", count=beyond, total=len(known))))
    if fragile := int(((analysis.local.caution != "") & done).sum()):
        notices.append(Notice("warning", Message("predict.some_fragile", count=fragile, total=len(known))))
    return notices


def scenario_frame(analysis: Analysis, scenario: Scenario) -> pd.DataFrame:
    known = {"name": list(analysis.design.names), "status": analysis.local.status, "fitted": expected_now(analysis)}
    timeline = analysis.dataset.timeline
    when = timeline.take(analysis.design.rows).columns() if timeline else {}
    return pd.DataFrame(known | _scenario_columns(analysis, scenario) | when)


def _scenario_columns(analysis: Analysis, scenario: Scenario) -> dict[str, NDArray[Any]]:
    low, high = scenario_interval(analysis, scenario)
    columns = {"difference": scenario.difference, "low": low, "high": high, "out_of_range": scenario.out_of_range}
    return {f"scenario_{name}": values for name, values in columns.items()}


def expected_now(analysis: Analysis) -> Floats:
    """On the scale of a scenario's differences, which with trials are in the chance of success."""
    trials = analysis.design.trials
    return analysis.local.fitted if trials is None else analysis.local.fitted / trials


def scenario_table(analysis: Analysis, scenario: Scenario) -> ResultTable:
    fitted, known = expected_now(analysis), np.isfinite(scenario.difference)
    significant = [
        bool(is_so) if ok else None for is_so, ok in zip(scenario_significant(analysis, scenario), known, strict=True)
    ]
    remarks = map(
        _remarks, analysis.local.status, analysis.local.caution, np.zeros(len(known), bool), scenario.out_of_range
    )
    columns = (
        Column(Message("predict.place"), analysis.design.names),
        Column(Message("predict.now"), _legible(analysis, fitted)),
        Column(Message("predict.then"), _legible(analysis, fitted + scenario.difference)),
        Column(Message("predict.difference"), _legible(analysis, scenario.difference)),
        range_column(analysis, "table.interval", *scenario_interval(analysis, scenario)),
        Column(Message("predict.significant"), significant),
        Column(Message("predict.remarks"), list(remarks)),
    )
    notes = (Message("predict.association"), Message(f"{'placebo' if analysis.graded_by else 'predict'}.interval_note"))
    return ResultTable(scenario_title(analysis, scenario), columns, notes)


def held_out_errors(analysis: Analysis, held_out: HeldOut) -> dict[str, tuple[float, float]]:
    """Each measure for the global and the local model, over the rows that both predicted."""
    both = np.isfinite(held_out.local + held_out.overall)
    if not both.any():
        return {}
    errors = np.abs(np.array([held_out.overall, held_out.local]) - analysis.design.y)[:, both]
    measures = {"rmse": np.sqrt(np.square(errors).mean(axis=1)), "mae": errors.mean(axis=1)}
    if analysis.settings.traits.response == "binary":
        measures["misclassified"] = (errors > 0.5).mean(axis=1)
    return {name: (float(overall), float(local)) for name, (overall, local) in measures.items()}


def held_out_summary(analysis: Analysis, held_out: HeldOut) -> Notice:
    if not (errors := held_out_errors(analysis, held_out)):
        return Notice("warning", Message("predict.nothing_held_out"))
    overall, local = errors["rmse"]
    y = analysis.design.y
    if min(overall, local) > np.ptp(y):
        worst = int(np.nanargmax(np.abs(held_out.local + held_out.overall - 2 * y)))
        wild = {"place": analysis.design.names[worst], "predicted": held_out.local[worst], "observed": y[worst]}
        return Notice("warning", Message("predict.both_wild", **wild))
    if (local - overall) * (errors["mae"][1] - errors["mae"][0]) < 0 or abs(local - overall) <= _ABOUT_EQUAL * overall:
        return Notice("info", Message("predict.about_equal"))
    key = "predict.local_better" if local < overall else "predict.global_better"
    return Notice("good" if local < overall else "warning", Message(key, local=local, overall=overall))


def held_out_table(analysis: Analysis, held_out: HeldOut) -> ResultTable:
    missed = ~np.isfinite(held_out.local + held_out.overall)
    notes: list[Text] = [
        Message("predict.blocks_note", blocks=held_out.blocks, folds=held_out.folds),
        Message("predict.searched_again" if held_out.searched_again else "predict.bandwidth_kept"),
    ]
    if missed.any():
        notes.append(Message("predict.missed", count=int(missed.sum()), names=analysis.design.names_where(missed)))
    rows = [(Message(f"predict.{name}"), *pair) for name, pair in held_out_errors(analysis, held_out).items()]
    headers = [Message(f"table.{name}") for name in ("measure", "global_model", "local_model")]
    return ResultTable.from_rows(Message("predict.held_out_table"), headers, rows, notes)


def prediction_tables(analysis: Analysis) -> Iterator[ResultTable]:
    yield from last_period_tables(analysis)
    if analysis.held_out:
        yield held_out_table(analysis, analysis.held_out)
    if analysis.scenario:
        yield scenario_table(analysis, analysis.scenario)
    if analysis.new_places:
        yield places_table(analysis, analysis.new_places)


def prediction_columns(analysis: Analysis) -> dict[str, NDArray[Any]]:
    """What a scenario and a cross-validation add to the table of local results."""
    columns = _scenario_columns(analysis, analysis.scenario) if analysis.scenario else {}
    if held_out := analysis.held_out:
        columns |= {"block": held_out.block + 1, "held_out": held_out.local, "held_out_global": held_out.overall}
    return columns
