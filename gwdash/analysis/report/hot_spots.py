"""Hot spots in a sentence and in tables."""

import numpy as np

from gwdash.analysis.fitting.hot_spots import FALSE_DISCOVERIES, FEWEST_PLACES, HotSpots
from gwdash.analysis.report.outcome import Outcome
from gwdash.analysis.report.table import P_VALUE, Column, ResultTable
from gwdash.texts import Message, PValue


def spot_names(outcome: Outcome, spots: HotSpots, kind: str) -> list[str]:
    """The most extreme first."""
    places = np.flatnonzero(spots.kinds == kind)
    return [outcome.places.names[place] for place in places[np.argsort(-np.abs(spots.standardised[places]))]]


def spots_in_words(outcome: Outcome, spots: HotSpots) -> list[Message]:
    found = [
        Message(f"spots.{kind}_are", names=names, count=len(names))
        for kind in ("hot", "cold")
        if (names := spot_names(outcome, spots, kind))
    ]
    if found:
        return found
    clustered = spots.overall.rejects() and spots.overall.statistic > 0
    return [Message("spots.only_overall" if clustered else "spots.none_found")]


def overall_clustering(spots: HotSpots) -> Message:
    test = spots.overall
    key = "random" if not test.rejects() else "alike" if test.statistic > 0 else "unlike"
    return Message("spots.overall", index=test.estimate, p=PValue(test.p_value), reading=Message(f"spots.{key}"))


def spots_method(spots: HotSpots) -> Message:
    return Message("spots.method", neighbours=spots.neighbours, draws=spots.draws, rate=100 * FALSE_DISCOVERIES)


def spot_columns(spots: HotSpots) -> list[Column]:
    return [
        Column(Message("spots.local_moran"), spots.moran, ".3f"),
        Column(Message("spots.getis_ord"), spots.getis_ord, ".2f"),
        Column(Message("table.p_value"), spots.p_values, P_VALUE),
        Column(Message("spots.adjusted"), spots.adjusted, P_VALUE),
    ]


def spot_table(outcome: Outcome, spots: HotSpots, *, only_found: bool = False) -> ResultTable:
    """The strongest evidence first. `only_found` leaves out the places in no cluster, but for the first few."""
    listed = np.isfinite(spots.p_values).sum()
    if only_found:
        listed = max(np.sum(spots.adjusted <= FALSE_DISCOVERIES), FEWEST_PLACES)
    order = np.argsort(spots.p_values, kind="stable")[:listed]
    columns = (
        Column(Message("table.place"), [outcome.places.names[place] for place in order]),
        Column(outcome.dated_title, outcome.values[order]),
        Column(Message("spots.kind"), [Message(f"spots.short_{kind}") for kind in spots.kinds[order]]),
        *(Column(column.header, np.asarray(column.cells)[order], column.spec) for column in spot_columns(spots)),
    )
    return ResultTable(Message("spots.table"), columns, (overall_clustering(spots), spots_method(spots)))
