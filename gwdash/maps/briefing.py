"""The briefing's maps. Their arrays follow `Outcome.places`."""

from dataclasses import replace

import numpy as np

from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.report.briefing.factors import CLEAR, NONE, SUGGESTIVE, Factor
from gwdash.analysis.report.briefing.links import Wording
from gwdash.analysis.report.briefing.summary import three_things
from gwdash.analysis.report.dating import dated
from gwdash.analysis.report.predictions import scenario_title
from gwdash.maps import colours
from gwdash.maps.builders import LEFT_OUT, NO_FIT, categories
from gwdash.maps.layer import Entry, Layer
from gwdash.maps.mentions import mentioned_in
from gwdash.maps.outcome import outcome_layer, spot_layer
from gwdash.maps.predictions import scenario_layer
from gwdash.maps.results import styled_for
from gwdash.texts import Message, Text, Translator

_FIRST_NAMED = 5
_CLEAR = {
    1: Entry(Message("handout.clear_more"), colours.POSITIVE[2], mark="+"),
    -1: Entry(Message("handout.clear_less"), colours.NEGATIVE[2], mark="−"),
    0: Entry(Message("handout.clear_differs"), colours.CATEGORIES[7]),
}
_WEAKER = {
    SUGGESTIVE: Entry(Message("handout.suggestive"), "#d9cfae", "dotted"),
    NONE: Entry(Message("handout.grade_none"), colours.NOTHING),
}


def briefing_layers(briefing: Briefing) -> list[tuple[Text, Layer]]:
    """Each with a short name: the outcome, any hot spots, each factor that is clear in some places, any scenario."""
    outcome, spots = briefing.outcome, briefing.outcome.spots
    layers: list[tuple[Text, Layer]] = [(outcome.name, outcome_layer(outcome))]
    if spots and np.isin(spots.kinds, ("hot", "cold")).any():
        layers.append((Message("explore.tab_spots"), spot_layer(outcome, spots, figures=False)))
    layers += [(factor.label, _factor_layer(briefing, factor)) for factor in briefing.mapped_factors]
    if briefing.has_model and (scenario := briefing.analysis.scenario):
        layer = scenario_layer(briefing.analysis, scenario).in_period(outcome.period)
        layers.append((scenario_title(briefing.analysis, scenario), layer))
    mentioned = _mentioned(briefing)
    return [
        (name, replace(layer, named=not any(entry.mark for entry in layer.entries), mentioned=mentioned))
        for name, layer in layers
    ]


def _mentioned(briefing: Briefing) -> tuple[str, ...]:
    """The places in which to act first, and those in the things to know. Names are the same in every language."""
    places, t = briefing.outcome.places, Translator("en")
    first = briefing.priorities.first[:_FIRST_NAMED] if briefing.priorities else []
    said = [t(each) for point in three_things(Wording(briefing)) for each in (point.title, *point.sentences)]
    return mentioned_in("; ".join([*(places.names[place] for place in first), *said]), places)


def _factor_layer(briefing: Briefing, factor: Factor) -> Layer:
    layer = categories(factor.label, factor.grades, entries=_WEAKER | {CLEAR: _CLEAR[0], -1: NO_FIT})
    for sign, entry in _CLEAR.items():
        layer = layer.painted(factor.clear & (factor.signs == sign), entry)
    layer = layer.painted(factor.grades < NONE, replace(NO_FIT, label=Message("maps.untold")))
    subtitle = dated(Message("handout.map_subtitle", response=briefing.outcome.name), briefing.outcome.period)
    layer = layer.painted(briefing.positions < 0, LEFT_OUT).described(subtitle=subtitle)
    return styled_for(briefing.analysis, layer, "evidence", factor.column)
