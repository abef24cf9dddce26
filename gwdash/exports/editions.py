"""What makes one round's maps comparable with the next round's."""

from dataclasses import replace

from gwdash.analysis.report.outcome import outcome_of
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.map_style import MOST_CLASSES, MapStyle
from gwdash.maps.outcome import outcome_layer


def with_classes_kept(study: AnyStudy) -> Labels:
    """Its labels, with the breaks that the outcome's map now has as typed ones, so that no new figure moves them."""
    outcome, labels = outcome_of(study), study.labels
    layer = outcome_layer(outcome)
    style = labels.maps.get(layer.key, MapStyle())
    if layer.scale is None or layer.scale.open_ended:
        return labels
    # The target is a break in any case, and leaves none behind when it is changed.
    inner = (float(f"{value:.12g}") for value in layer.scale.breaks[1:-1] if value != outcome.indicator.target)
    if not 0 < len(breaks := tuple(inner)) <= MOST_CLASSES:
        return labels
    return replace(labels, maps=labels.maps | {layer.key: replace(style, classes="typed", breaks=breaks)})
