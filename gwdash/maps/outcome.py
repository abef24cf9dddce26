"""The maps of an outcome. Their arrays follow `Outcome.places`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gwdash.analysis.fitting.hot_spots import KINDS, HotSpots
from gwdash.analysis.report.area_figures import area_figures
from gwdash.analysis.report.hot_spots import spot_columns
from gwdash.analysis.report.outcome import Outcome
from gwdash.analysis.report.table import Column
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.map_keys import map_key, rate_key
from gwdash.dataset import Dataset, Period
from gwdash.maps import colours
from gwdash.maps.builders import categories, diverging, sequential, variable
from gwdash.maps.layer import Entry, Layer
from gwdash.maps.styling import styled
from gwdash.texts import Message, Text

SPOT_COLOURS = dict(
    zip(
        KINDS,
        (colours.POSITIVE[2], colours.NEGATIVE[2], colours.POSITIVE[0], colours.NEGATIVE[0], colours.NOTHING),
        strict=True,
    )
)


def column_layer(dataset: Dataset, column: str, labels: Labels) -> Layer:
    """Any column, as it stands."""
    layer = variable(dataset, column, labels.variable(column)).described(subtitle=labels.unit(column))
    return styled(layer, labels, map_key(column, "values"))


def outcome_layer(outcome: Outcome) -> Layer:
    return _styled_values(outcome, _values(outcome))


def _styled_values(outcome: Outcome, layer: Layer) -> Layer:
    column, denominator = outcome.column, outcome.denominator
    key = rate_key(column, denominator, outcome.quoted_for) if denominator else map_key(column, "values")
    return styled(layer, outcome.labels, key)


def _of_areas(outcome: Outcome, period: Period | None) -> Layer:
    """Units that share an area are all painted by its figure. The tooltip lists their own. None is every period."""
    places, figures = outcome.dataset.places, area_figures(outcome)
    names = list(places.names) if period else [places.names[place] for place in places.of_row]
    details = [
        Column(Message("units.in_area"), names),
        Column(Message("units.own_figures"), outcome.values if period else outcome.values_by_row),
    ]
    if period:
        # A unit that did not report still lies in an area that did.
        figures = pd.Series(period.values(figures)).groupby(list(places.drawn.coords.T)).transform("first").to_numpy()
    note = Message("units.map_means" if outcome.kind in ("measure", "binary") else "units.map_sums")
    layer = sequential(outcome.title, figures, target=outcome.indicator.target if outcome.ranked else None)
    subtitle = _with_target(outcome, outcome.subtitle if period else "")
    return layer.described(subtitle=subtitle, details=details, notes=[note])


def _values(outcome: Outcome) -> Layer:
    if outcome.dataset.areas:
        return _of_areas(outcome, outcome.period)
    if outcome.kind == "binary":
        entries = {
            1.0: Entry(Message("common.yes"), colours.SEQUENTIAL[5]),
            0.0: Entry(Message("common.no"), colours.SEQUENTIAL[0]),
        }
        return categories(outcome.title, outcome.values, entries=entries).described(subtitle=outcome.subtitle)
    layer = sequential(outcome.title, outcome.values, target=outcome.indicator.target)
    layer = layer.described(subtitle=_with_target(outcome, outcome.subtitle))
    if rates := outcome.rates:
        counted = [
            Column(outcome.labels.variable(name), outcome.period.values(name))
            for name in (outcome.column, outcome.denominator or "")
        ]
        recorded = np.where(rates.smoothed, outcome.quoted(rates.recorded), np.nan)
        layer = layer.described(details=[Column(Message("rates.recorded"), recorded), *counted], notes=outcome.notes)
    return layer


def outcome_map(outcome: Outcome) -> tuple[Dataset, Layer]:
    """With every period, where there are several."""
    if outcome.dataset.timeline is None or outcome.kind == "binary":
        return outcome.places, outcome_layer(outcome)
    if outcome.dataset.areas:
        return outcome.dataset, _styled_values(outcome, _of_areas(outcome, None))
    notes = [Message("rates.smoothed_by_period")] if outcome.rates and outcome.in_single_cases else []
    layer = sequential(outcome.title, outcome.values_by_row, target=outcome.indicator.target)
    return outcome.dataset, _styled_values(outcome, layer.described(subtitle=_with_target(outcome, ""), notes=notes))


def _with_target(outcome: Outcome, subtitle: Text) -> Text:
    if outcome.target is None:
        return subtitle
    target = Message("priority.target_line", target=outcome.target)
    return Message("priority.joined", first=subtitle, second=target) if subtitle else target


def spot_layer(outcome: Outcome, spots: HotSpots, *, figures: bool = True) -> Layer:
    """With `figures`, tooltips give each place's statistics."""
    entries = {kind: Entry(Message(f"spots.kind_{kind}"), colour) for kind, colour in SPOT_COLOURS.items()}
    layer = categories(Message("spots.title"), [kind or None for kind in spots.kinds.tolist()], entries=entries)
    details = [Column(outcome.title, outcome.values), *(spot_columns(spots) if figures else ())]
    layer = layer.described(subtitle=outcome.dated_title, details=details)
    return styled(layer, outcome.labels, map_key(outcome.column, "hot-spots"))


def getis_ord_layer(outcome: Outcome, spots: HotSpots) -> Layer:
    shown = np.isin(spots.kinds, KINDS[:-1])
    layer = diverging(Message("spots.getis_ord"), spots.getis_ord, significant=shown)
    layer = replace(layer, subtitle=outcome.dated_title).described(details=spot_columns(spots)[2:])
    return styled(layer, outcome.labels, map_key(outcome.column, "getis-ord"))
