"""From uploaded files to a `Dataset`: reading, joining, preparing and placing, as one repeatable recipe."""

from gwdash.dataset.dataset import Dataset
from gwdash.dataset.loading import Loaded, follow, load, suggest
from gwdash.dataset.places import Period, Places
from gwdash.dataset.recipe import Join, OtherFile, Placement, Recipe
from gwdash.dataset.sources import Sources
from gwdash.dataset.timeline import Timeline
from gwdash.regions import CoordinateUnit

__all__ = [
    "CoordinateUnit",
    "Dataset",
    "Join",
    "Loaded",
    "OtherFile",
    "Period",
    "Placement",
    "Places",
    "Recipe",
    "Sources",
    "Timeline",
    "follow",
    "load",
    "suggest",
]
