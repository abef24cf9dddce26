"""Maps of a scenario's differences, and of the predictions at new places."""

import numpy as np

from gwdash.analysis.fitting.prediction.scenario import scenario_interval
from gwdash.analysis.report import predictions as words
from gwdash.analysis.report.describe import significance_rule
from gwdash.analysis.report.table import Column
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.predictions import HeldOut, NewPlaces, Scenario
from gwdash.maps.builders import NO_FIT, diverging, sequential
from gwdash.maps.layer import Layer
from gwdash.maps.results import model_layer, styled_for, without_left_out
from gwdash.texts import Message


def scenario_layer(analysis: Analysis, scenario: Scenario) -> Layer:
    spread, expected = analysis.spread, words.expected_name(analysis)
    layer = diverging(
        words.scenario_title(analysis, scenario),
        spread(scenario.difference),
        significant=spread(words.scenario_significant(analysis, scenario), False),
        label=Message("predict.difference"),
    ).described(
        subtitle=Message("predict.difference_in", expected=expected),
        details=[
            words.range_column(analysis, "table.interval", *map(spread, scenario_interval(analysis, scenario))),
            Column(Message("predict.now"), spread(words.expected_now(analysis))),
        ],
        notes=[significance_rule(analysis.settings), Message("predict.association")],
    )
    marked = spread(scenario.out_of_range & analysis.local.has_fit, False)
    layer = model_layer(analysis, layer).flagging(marked, Message("predict.extrapolation"))
    return styled_for(analysis, layer, "scenario")


def held_out_layer(analysis: Analysis, held_out: HeldOut) -> Layer:
    spread = analysis.spread
    details = [
        Column(Message("predict.predicted"), spread(held_out.local)),
        Column(Message("predict.block"), spread(held_out.block + 1)),
    ]
    errors = spread(analysis.design.y - held_out.local)
    layer = diverging(Message("predict.held_out_map"), errors, label=Message("predict.difference"))
    return styled_for(analysis, without_left_out(analysis, layer.described(details=details)), "held-out")


def places_layer(analysis: Analysis, predicted: NewPlaces) -> Layer:
    """To be drawn on `predicted.places`."""
    _, values, *details = words.places_table(analysis, predicted).columns
    known = np.isfinite(np.asarray(values.cells))
    layer = sequential(values.header, values.cells, label=Message("predict.predicted")).described(details=details)
    layer = layer.painted(~known & (predicted.status != "excluded"), NO_FIT)
    layer = layer.flagging((predicted.far | predicted.out_of_range) & known, Message("predict.extrapolation"))
    return styled_for(analysis, layer, "predictions")
