"""Maps. A `Layer` says what to show; `web` and `leaflet` draw it in a browser, and `printing` on paper."""

from gwdash.maps.builders import LEFT_OUT, NO_FIT, NO_VALUE, categories, diverging, sequential, variable, weights
from gwdash.maps.geometry import DisplayGeometry, display_geometry
from gwdash.maps.layer import Entry, Layer

__all__ = [
    "LEFT_OUT",
    "NO_FIT",
    "NO_VALUE",
    "DisplayGeometry",
    "Entry",
    "Layer",
    "categories",
    "display_geometry",
    "diverging",
    "sequential",
    "variable",
    "weights",
]
