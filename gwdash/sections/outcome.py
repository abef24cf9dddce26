"""The response before any model: its rates, its map and its hot spots."""

from collections.abc import Iterator
from functools import partial

from gwdash.analysis.report.hot_spots import spot_table, spots_in_words
from gwdash.analysis.report.outcome import outcome_of, rate_table
from gwdash.analysis.results.analysis import Analysis
from gwdash.charts.moran import moran_image
from gwdash.maps.outcome import getis_ord_layer, outcome_map, spot_layer
from gwdash.sections.blocks import Block, Map, Paragraph, Picture
from gwdash.sections.priorities import first_priorities
from gwdash.texts import Message


def outcome_blocks(analysis: Analysis) -> Iterator[Block]:
    outcome = outcome_of(analysis)
    drawn, layer = outcome_map(outcome)
    yield Map(drawn, lambda: layer, beside=tuple(first_priorities(analysis)))
    if outcome.rates:
        yield rate_table(outcome, outcome.rates)
    if outcome.kind == "count":
        yield Paragraph(Message("plain.not_ranked"), "note")
    if spots := outcome.spots:
        yield from (Paragraph(sentence, "bullet") for sentence in spots_in_words(outcome, spots))
        yield Picture(partial(moran_image, spots), Message("spots.scatter"))
        yield from (
            Map(outcome.places, partial(spot_layer, outcome, spots)),
            Map(outcome.places, partial(getis_ord_layer, outcome, spots), is_diagnostic=True),
        )
        yield spot_table(outcome, spots, only_found=True)
