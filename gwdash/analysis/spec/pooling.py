"""Several periods under a model that has no time: how far its windows and its criterion go by place."""

from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.kinds import Criterion
from gwdash.analysis.spec.settings import Settings


def is_pooled_by_place(design: Design, settings: Settings) -> bool:
    """Then neighbours are places, each with all its rows, and a search leaves out whole places."""
    return design.times is not None and settings.kind.pools_by_place and settings.bandwidth_type != "per-location"


def is_pooled_by_row(design: Design, settings: Settings) -> bool:
    """The other kinds have no such fit, so their nearest neighbours are rows, a place's own first."""
    return design.times is not None and not settings.is_timed and not is_pooled_by_place(design, settings)


def criterion_for(design: Design, settings: Settings) -> Criterion:
    """Any other than "place-cv" would reward a pooled place for predicting itself."""
    return "place-cv" if is_pooled_by_place(design, settings) else settings.criterion_used
